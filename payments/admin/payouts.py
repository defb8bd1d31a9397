from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core import approvals
from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.fields import DecimalInput
from depository.core.models import Approval, Job
from depository.core.pages.buttons import OPERATIONS, WITH_FACTS, Action, Download
from depository.core.pages.forms import ActionForm, DayForm, ReasonForm, autocomplete
from depository.core.pages.panels import Panel, render, render_money
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Table
from issues.models import Issue
from payments.admin.payout_panels import payout_panels
from payments.admin.readiness import before_batch
from payments.entitlements import return_duties
from payments.entitlements.lists import refresh
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.totals import due_in_all, has_lines, lines_paid_with, totals_of
from payments.models import Dispatch, Payer, Payout, PayoutLine, Penalty
from payments.settlement import approving, penalties, returns, sending
from payments.settlement.funding import Funding, funding_of, record_receipt
from payments.settlement.part_payment import send_part
from payments.settlement.payers import payer_of
from payments.tables import payout_table, shown_state

# A larger batch is made in the background, with a progress bar.
MOST_LINES_AT_ONCE = 2000


class PeriodForm(ActionForm):
    issue = autocomplete(Payout, "issue")
    period = forms.IntegerField(label=_("period"), help_text=_("Its number in the schedule."))


def _ready_money(form: Any) -> list[Funding]:
    """Also shows, above the form, what is still missing."""
    payout = form.subject
    ready = [each for each in funding_of(payout).values() if each.unsent]
    form.panels = list(before_batch(form.actor, payout, payer_of(payout.issue), ready))
    return ready


class SendingForm(ActionForm):
    currencies = forms.MultipleChoiceField(
        label=_("what to send"), widget=forms.CheckboxSelectMultiple
    )

    def prepare(self) -> None:
        ready = _ready_money(self)
        field: Any = self.fields["currencies"]
        field.choices = [(each.currency, show_money(each.unsent, each.currency)) for each in ready]
        self.initial = {"currencies": [each.currency for each in ready]}


class PartPaymentForm(ActionForm):
    currency = forms.ChoiceField(label=_("owed in all, apart from held money"))
    amount = DecimalInput(
        label=_("amount to share out"),
        max_digits=15,
        decimal_places=2,
        help_text=_("Each share is rounded down, so a few kopecks may be left unsent."),
    )

    def prepare(self) -> None:
        ready = _ready_money(self)
        field: Any = self.fields["currency"]
        field.choices = [(each.currency, show_money(each.unsent, each.currency)) for each in ready]
        if short := next((each for each in ready if 0 < each.shortfall < each.unsent), None):
            available = show(short.unsent - short.shortfall)
            self.initial = {"currency": short.currency, "amount": available}


class ReceiptForm(DayForm):
    currency = forms.ChoiceField(label=_("currency"))
    amount = DecimalInput(
        label=_("amount"),
        max_digits=15,
        decimal_places=2,
        help_text=_("Enter money given back to the issuer with a minus."),
    )
    document = forms.CharField(label=_("payment document"), max_length=200)

    def prepare(self) -> None:
        asked = self.initial.get("currency")
        super().prepare()
        field: Any = self.fields["currency"]
        field.choices = [(code, code) for code in self.subject.currencies]
        lacking = [each for each in funding_of(self.subject).values() if each.shortfall]
        if short := min(lacking, key=lambda each: each.currency != asked, default=None):
            self.initial.update(currency=short.currency, amount=show(short.shortfall))


def _can_ask_approval(payout: Payout) -> bool:
    is_complete = not payout.provisional and not has_lines(payout, PayoutLine.Status.WAITING_RATE)
    return is_complete and not payout.is_approved


def _can_send(payout: Payout) -> bool:
    ready = lines_paid_with(payout).filter(status=PayoutLine.Status.READY)
    return payout.is_approved and ready.exists()


def _sending_consequence(payout: Payout) -> Any:
    if payer_of(payout.issue) == Payer.ISSUER:
        return _("These lines count as handed to the issuer to pay, and cannot be sent again.")
    return _("A bank file is made and kept. These lines cannot go into another one.")


def _takes_receipts(payout: Payout) -> bool:
    is_ours_to_pay = payer_of(payout.issue) == Payer.DEPOSITARY and payout.state not in Payout.ENDED
    if is_ours_to_pay or not payout.receipts.exists():
        return is_ours_to_pay
    return any(each.remainder for each in funding_of(payout).values())


def _has_penalties(payout: Payout) -> bool:
    return penalties.unlisted(payout).exists()


def _awaits_bonds(payout: Payout) -> bool:
    # With a join, SQLite would go through all the list's lines, even if it is a coupon's.
    on_list = payout.lines.filter(pk=OuterRef("line"))
    return return_duties.returnable(payout.issue).filter(Exists(on_list)).exists()


@admin.display(description=_("due in all"))
def due(payout: Payout) -> str:
    return render_money(due_in_all(payout), payout.issue.currency)


@admin.display(description=_("state"), ordering="state")
def state(payout: Payout) -> str:
    return render(shown_state(payout))


@admin.register(Payout)
class PayoutAdmin(RecordAdmin):
    list_display = ["__str__", "payment_date", due, state]
    list_filter = ["state", "kind", "issue"]
    search_fields = ["issue__code"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Payout]:
        return super().get_queryset(request).select_related("issue")

    def panels(self, request: HttpRequest, record: Payout) -> Iterable[Panel]:
        return payout_panels(request, record)

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        if name != "approve":
            return True
        return not approvals.waiting(subject).filter(kind=approving.approve_payout.kind).exists()

    @Action(
        _("Compute a list"),
        "payments.add_payout",
        on_list=True,
        form=PeriodForm,
        consequence=_(
            "Lists appear by themselves on their record dates; use this for an earlier period."
            " Its register is formed too, which seals the issue through the record date."
        ),
    )
    def add(self, actor: Actor, _subject: None, issue: Issue, period: int) -> Payout:
        return compute_payout(actor, issue, period)

    @Action(
        _("Send for approval"),
        "payments.change_payout",
        when=_can_ask_approval,
        primary=True,
        consequence=_("Once a second person approves these amounts, the money can be sent."),
    )
    def approve(self, actor: Actor, payout: Payout) -> Approval:
        return approving.approve_payout.submit(actor, payout=refresh(actor, payout))

    @Action(
        _("Send the payments"),
        "payments.add_dispatch",
        when=_can_send,
        primary=True,
        form=SendingForm,
        template=WITH_FACTS,
        consequence=_sending_consequence,
        instead=["receipt", "pay_part"],
    )
    def send(self, actor: Actor, payout: Payout, currencies: list[str]) -> Dispatch | Job:
        if sum(total.lines for total in totals_of(payout)) <= MOST_LINES_AT_ONCE:
            return sending.send(actor, payout, currencies)
        key = f"{payout} #{payout.pk}"
        return sending.send_in_background.enqueue(actor, key, payout=payout, currencies=currencies)

    @Action(
        _("Pay in part"),
        "payments.add_dispatch",
        when=lambda payout: payout.kind != Payout.Kind.PENALTY and _can_send(payout),
        form=PartPaymentForm,
        template=WITH_FACTS,
        instead=["receipt"],
        consequence=_(
            "The amount is shared among the ready lines in proportion to their sums, income first,"
            " and a batch is made of the shares. The rest stays owed, and its penalty runs."
        ),
    )
    def pay_part(self, actor: Actor, payout: Payout, currency: str, amount: Decimal) -> Dispatch:
        return send_part(actor, payout, currency, amount)

    @Action(
        _("Record the issuer's money"),
        "payments.change_payout",
        when=_takes_receipts,
        form=ReceiptForm,
        consequence=_("Payments on this list can be sent up to the money received for it."),
    )
    def receipt(self, actor: Actor, payout: Payout, **values: Any) -> Approval:
        return record_receipt.submit(actor, payout=payout, **values)

    @Action(
        _("All bonds are returned"),
        "payments.change_bondreturn",
        when=_awaits_bonds,
        form=DayForm,
        consequence=_(
            "The bonds paid for on this list move to the issuer. A late holder owes a penalty."
        ),
    )
    def return_bonds(self, actor: Actor, payout: Payout, day: date) -> Approval:
        return returns.return_bonds.submit(actor, issue=payout.issue, day=day, payout=payout)

    @Action(
        _("Pay the penalties"),
        "payments.add_payout",
        when=_has_penalties,
        group=OPERATIONS,
        consequence=_(
            "The issuer's penalties for this list go onto a new list, to approve and send."
        ),
    )
    def pay_penalties(self, actor: Actor, payout: Payout) -> Payout:
        return penalties.list_penalties(actor, payout)

    @Action(
        _("Waive the penalties"),
        "payments.change_penalty",
        when=lambda payout: penalties.waivable(payout).exists(),
        group=OPERATIONS,
        form=ReasonForm,
        consequence=_("The issuer will no longer owe any penalty for this list."),
    )
    def waive_penalties(self, actor: Actor, payout: Payout, reason: str) -> Approval:
        ids = list(penalties.waivable(payout).values_list("id", flat=True))
        return penalties.close_penalties.submit(
            actor, issue=payout.issue, penalty_ids=ids, state=Penalty.State.WAIVED, ground=reason
        )

    @Action(
        _("Withdraw the list"),
        "payments.change_payout",
        when=penalties.can_withdraw,
        group=OPERATIONS,
        form=ReasonForm,
        consequence=_(
            "The list is closed unpaid. Its penalties stay owed, to be waived or listed again."
        ),
    )
    def withdraw(self, actor: Actor, payout: Payout, reason: str) -> Approval:
        return penalties.withdraw_list.submit(actor, payout=payout, reason=reason)

    @Action(
        _("Take the approval back"),
        "core.approve",
        when=approving.can_reopen,
        group=OPERATIONS,
        form=ReasonForm,
        consequence=_("The list is computed afresh, and will need approving again."),
    )
    def reopen(self, actor: Actor, payout: Payout, reason: str) -> Payout:
        return approving.reopen(actor, payout, reason)

    @Download(_("Payout list"))
    def download(self, actor: Actor, payout: Payout) -> Table:
        return payout_table(payout)
