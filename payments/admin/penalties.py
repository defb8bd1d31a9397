"""Penalties for late payments and late returns of bonds."""

from collections.abc import Iterable

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, ReasonForm
from depository.core.pages.panels import Facts, Panel, fields_of
from depository.core.pages.records import RecordAdmin, column
from payments.entitlements.explaining import explain_penalty
from payments.entitlements.penalty_lines import UNSENT_PENALTY
from payments.models import Payout, Penalty
from payments.settlement import penalties


class ReceivedForm(ActionForm):
    ground = forms.CharField(label=_("payment document and its date"), max_length=500)


def _is_due(penalty: Penalty, debtor: str | None = None) -> bool:
    return penalty.state == Penalty.State.DUE and debtor in (None, penalty.debtor)


def _is_unsent(penalty: Penalty) -> bool:
    return Penalty.objects.filter(UNSENT_PENALTY, pk=penalty.pk).exists()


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
        "A penalty is fixed when the late payment or return is made, or the money is held or"
        " rescheduled. Until then it runs on the list's page, or among the returns of bonds."
    )

    def panels(self, request: HttpRequest, record: Penalty) -> Iterable[Panel]:
        names = [
            "state",
            "debtor",
            "issue",
            "account",
            "late_line",
            "payment",
            "base",
            "due_on",
            "met_on",
            "rate",
        ]
        days = (_("days late"), record.days)
        formula = (_("how it is worked out"), explain_penalty(record))
        yield Facts(
            "",
            [
                *fields_of(record, names),
                days,
                formula,
                *fields_of(record, ["amount", "line", "ground"]),
            ],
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
        assert penalty.late_line
        return penalties.list_penalties(actor, penalty.late_line.payout)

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
        when=_is_unsent,
        form=ReasonForm,
        consequence=_("This penalty will no longer be owed."),
    )
    def waive(self, actor: Actor, penalty: Penalty, reason: str) -> Approval:
        return _close(actor, penalty, Penalty.State.WAIVED, reason)
