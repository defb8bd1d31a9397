"""Bonds that holders must give back, and penalties."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, DayForm, ReasonForm
from depository.core.pages.panels import Facts, Notice, Panel, fields_of, render_money
from depository.core.pages.records import RecordAdmin, column
from payments import penalties, returns
from payments.models import BondReturn, Payout, Penalty


class ReturnForm(DayForm):
    quantity = forms.IntegerField(label=_("bonds"), min_value=1)

    def prepare(self) -> None:
        super().prepare()
        self.initial["quantity"] = self.subject.quantity


class ReceivedForm(ActionForm):
    ground = forms.CharField(label=_("payment document and its date"), max_length=500)


class Progress(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "progress"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("awaited", _("awaiting return")),
            ("late", _("late")),
            ("returned", _("given back")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        conditions: dict[Any, dict[str, Any]] = {
            "awaited": {"returned_on": None},
            "late": {"returned_on": None, "due_on__lt": timezone.localdate()},
            "returned": {"returned_on__isnull": False},
        }
        return queryset.filter(**conditions.get(self.value(), {}))


@admin.display(description=_("days late"))
def days_late(duty: BondReturn) -> str:
    days = ((duty.returned_on or timezone.localdate()) - (duty.due_on or date.max)).days
    return str(days) if days > 0 else ""


@admin.display(description=_("penalty"))
def running(duty: BondReturn) -> str:
    amount = penalties.running_on_return(duty, timezone.localdate())
    return render_money(amount, duty.issue.currency) if amount else ""


@admin.register(BondReturn)
class BondReturnAdmin(RecordAdmin):
    list_display = ["account", "issue", "quantity", "due_on", "returned_on", days_late, running]
    list_filter = [Progress, "issue"]
    list_select_related = ["issue", "account__holder"]
    search_fields = ["account__number", "account__holder__name", "issue__code"]
    ordering = ["-due_on", "-id"]
    facts = ["issue", "account", "quantity", "due_on", "returned_on"]
    intro = _(
        "Holders give redeemed or converted bonds back by the working day after they are paid."
    )

    def panels(self, request: HttpRequest, record: BondReturn) -> Iterable[Panel]:
        amount = penalties.running_on_return(record, Actor.of(request).today)
        if amount and not record.returned_on:
            text = _("The return is late. The holder's penalty so far is %(amount)s.")
            yield Notice(text % {"amount": show_money(amount, record.issue.currency)}, "bad")
        yield from super().panels(request, record)

    @Action(
        _("Record the return"),
        "payments.change_bondreturn",
        when=lambda duty: duty.is_withdrawn and not duty.returned_on,
        primary=True,
        form=ReturnForm,
        consequence=_("The bonds move to the issuer. A late holder owes a penalty."),
    )
    def record(self, actor: Actor, duty: BondReturn, **values: Any) -> Approval:
        return returns.return_bonds.submit(actor, issue=duty.issue, duty=duty, **values)


def _is_due(penalty: Penalty, debtor: str | None = None) -> bool:
    return penalty.state == Penalty.State.DUE and debtor in (None, penalty.debtor)


def _close(actor: Actor, penalty: Penalty, state: str, ground: str) -> Approval:
    return penalties.close_penalties.submit(
        actor, issue=penalty.issue, penalty_ids=[penalty.pk], state=state, ground=ground
    )


@admin.register(Penalty)
class PenaltyAdmin(RecordAdmin):
    list_display = [
        "__str__",
        "debtor",
        "account",
        "due_on",
        column("days", _("days late")),
        "state",
    ]
    list_filter = ["state", "debtor", "issue"]
    list_select_related = ["issue", "account__holder"]
    search_fields = ["account__number", "account__holder__name", "issue__code"]
    intro = _(
        "A penalty is fixed when the late payment or return is made. Until then it runs on the"
        " list's page, or among the returns of bonds."
    )

    def panels(self, request: HttpRequest, record: Penalty) -> Iterable[Panel]:
        names = [
            "state",
            "debtor",
            "issue",
            "account",
            "payment",
            "base",
            "due_on",
            "met_on",
            "rate",
        ]
        days = (_("days late"), record.days)
        yield Facts(
            "", [*fields_of(record, names), days, *fields_of(record, ["amount", "line", "ground"])]
        )

    @Action(
        _("Pay the penalties"),
        "payments.add_payout",
        when=lambda penalty: _is_due(penalty, Penalty.Debtor.ISSUER),
        consequence=_(
            "The issuer's penalties for this list go onto a new list, to approve and send."
        ),
    )
    def pay(self, actor: Actor, penalty: Penalty) -> Payout:
        assert penalty.payment
        return penalties.list_penalties(actor, penalty.payment.line.payout)

    @Action(
        _("The holder has paid"),
        "payments.change_penalty",
        when=lambda penalty: _is_due(penalty, Penalty.Debtor.HOLDER),
        form=ReceivedForm,
    )
    def received(self, actor: Actor, penalty: Penalty, ground: str) -> Approval:
        return _close(actor, penalty, Penalty.State.PAID, ground)

    @Action(
        _("Waive"),
        "payments.change_penalty",
        when=_is_due,
        form=ReasonForm,
        consequence=_("This penalty will no longer be owed."),
    )
    def waive(self, actor: Actor, penalty: Penalty, reason: str) -> Approval:
        return _close(actor, penalty, Penalty.State.WAIVED, reason)
