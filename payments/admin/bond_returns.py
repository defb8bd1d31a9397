"""Bonds that holders must give back."""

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
from depository.core.pages.forms import DayForm
from depository.core.pages.panels import Notice, Panel, render_money
from depository.core.pages.records import RecordAdmin
from payments.models import BondReturn
from payments.settlement import penalties, returns


class ReturnForm(DayForm):
    quantity = forms.IntegerField(label=_("bonds"), min_value=1)

    def prepare(self) -> None:
        super().prepare()
        self.initial["quantity"] = self.subject.quantity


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
