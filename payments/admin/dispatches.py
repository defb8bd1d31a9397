from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Sum
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.models import Approval
from depository.core.pages.buttons import (
    OPERATIONS,
    WITH_FACTS,
    Action,
    Button,
    Download,
    send_file,
)
from depository.core.pages.forms import DayForm, GroundForm, ReasonForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Column, Table
from payments.admin.readiness import before_late_file
from payments.models import Dispatch, Payment
from payments.settlement import bank_returns, confirming, late_files, sending
from payments.tables import bank_table, payments_table

SUM_COLUMNS = [
    Column("state", _("state"), choices=Payment.State),
    Column("count", _("payments"), numeric=True),
    Column("total", _("amount"), numeric=True),
    Column("currency", _("currency")),
]
LIST_COLUMNS = [
    Column("currency", _("currency")),
    Column("layout", _("layout of a list of payees")),
    Column("sha256", "SHA-256"),
]
PAID = _("The date is the day the money left the payer's account. A late issuer owes a penalty.")


class PaidForm(DayForm):
    document = forms.CharField(label=_("payment document"), max_length=200)


def _payment_facts(payment: Payment) -> Facts:
    amount = (_("amount"), show_money(payment.amount, payment.currency))
    return Facts("", [amount, *fields_of(payment, ["payee", "iban", "state", "paid_on"])])


class CancellationForm(ReasonForm):
    def prepare(self) -> None:
        self.panels = [_payment_facts(self.subject)]


class UndoingForm(GroundForm):
    def prepare(self) -> None:
        self.panels = [_payment_facts(self.subject)]


class ReturnForm(DayForm):
    day = forms.DateField(label=_("returned on"))
    reason = forms.CharField(label=_("reason"), max_length=300)
    left_on = forms.DateField(
        label=_("the money left the payer's account on"),
        required=False,
        help_text=_(
            "Without this date the issuer's penalty runs through the day of the return."
            " If the money never left, cancel the payment instead."
        ),
    )

    def prepare(self) -> None:
        super().prepare()
        self.panels = [_payment_facts(self.subject)]
        if self.subject.paid_on:
            del self.fields["left_on"]


class LateFileForm(GroundForm):
    is_unpaid = forms.BooleanField(
        label=_("the issuer has not made these payments from the table, and will not")
    )

    def prepare(self) -> None:
        self.fields["ground"].label = late_files.GROUND
        self.fields["ground"].help_text = _("For example, the issuer's letter and its date.")
        facts = [(each.label, each.new) for each in late_files.contents(self.subject)]
        self.panels = [*before_late_file(self.actor, self.subject), Facts("", facts)]


def _file_notices(request: HttpRequest, dispatch: Dispatch) -> Iterable[Panel]:
    if dispatch.cancelled_on:
        yield Notice(_("This batch is cancelled. Do not give it to the bank."), "bad")
    elif late_files.awaits_file(dispatch):
        text = _(
            "This batch has no bank file, since the payer's account was not on record. Give the"
            " issuer the table, or make the file once the account is entered."
        )
        yield Notice(text, "plain")
        yield from before_late_file(Actor.of(request), dispatch)
    elif _is_under_way(dispatch):
        if dispatch.payee_lists.count() + bool(dispatch.file) > 1:
            text = _(
                "This batch has several bank files, with different payments. Give the bank each"
                " once, and not the table, which repeats them all."
            )
            yield Notice(text, "plain")
        if dispatch.payments.filter(state=Payment.State.CANCELLED).exists():
            text = _(
                "Some payments are cancelled, and a file made before that still has them. If the"
                " bank has not got such a file yet, cancel the batch and send the list again."
            )
            yield Notice(text)


def _has_lists(dispatch: Dispatch) -> bool:
    return not dispatch.cancelled_on and dispatch.payee_lists.exists()


def _is_under_way(dispatch: Dispatch) -> bool:
    return dispatch.payments.filter(state=Payment.State.SENT).exists()


@admin.register(Dispatch)
class DispatchAdmin(RecordAdmin):
    list_display = ["reference", "payout", "execute_on", "count", "payer", "cancelled_on"]
    list_select_related = ["payout__issue"]
    search_fields = ["reference", "payout__issue__code"]
    facts = ["payout", "payer", "is_partial", "made_at", "execute_on", "cancelled_on", "sha256"]

    def panels(self, request: HttpRequest, record: Dispatch) -> Iterable[Panel]:
        yield from _file_notices(request, record)
        yield from super().panels(request, record)
        if lists := list(record.payee_lists.values()):
            yield Rows(request, Table(_("Lists of payees"), LIST_COLUMNS, lists), name="lists")
        groups = record.payments.values("state", "currency").order_by("state", "currency")
        sums = list(groups.annotate(count=Count("id"), total=Sum("amount")))
        yield Rows(request, Table(_("Totals"), SUM_COLUMNS, sums), name="totals")
        table = payments_table(record.payments.all())
        yield Rows(request, table, search=["reference", "payee", "iban"], count=record.count)

    @Button(
        _("Bank file · XML"), when=lambda each: each.file and not each.cancelled_on, primary=True
    )
    def bank_file(self, request: HttpRequest, dispatch: Dispatch) -> HttpResponseBase:
        return send_file(Actor.of(request), dispatch.file.open("rb"), f"{dispatch}.xml", dispatch)

    @Button(_("Bank file"), when=_has_lists, shown=False)
    def payee_list(self, request: HttpRequest, dispatch: Dispatch) -> HttpResponseBase:
        lists = {each.currency: each for each in dispatch.payee_lists.all()}
        made = lists.get(request.GET.get("currency", min(lists)))
        if made is None:
            raise Http404
        return send_file(Actor.of(request), made.file.open("rb"), made.name, dispatch)

    def links(self, request: HttpRequest, subject: Any) -> list[tuple[str, Any]]:
        """Each list of payees gets a button of its own."""
        groups = dict(super().links(request, subject))
        if subject and not subject.cancelled_on:
            groups.setdefault("", [])[:0] = [
                {
                    "title": f"{_('Bank file')} · {each.currency} · {each.format.upper()}",
                    "url": f"{self.url('payee_list', subject)}?currency={each.currency}",
                    "primary": True,
                }
                for each in subject.payee_lists.all()
            ]
        return list(groups.items())

    @Action(
        _("Make the bank file"),
        "payments.add_dispatch",
        when=late_files.awaits_file,
        form=LateFileForm,
        template=WITH_FACTS,
        consequence=_(
            "The file holds only the payments that are not yet marked as paid, to the accounts that"
            " the batch has. If the issuer also pays them from the table, holders are paid twice."
        ),
    )
    def make_file(self, actor: Actor, dispatch: Dispatch, ground: str, **_ticked: bool) -> Approval:
        return late_files.order_file.submit(actor, dispatch=dispatch, ground=ground)

    @Download(
        _("Table of payments"),
        when=lambda each: not each.cancelled_on,
        group="",
        linked_formats=["xlsx"],
    )
    def download(self, actor: Actor, dispatch: Dispatch) -> Table:
        return bank_table(dispatch)

    @Action(
        _("Mark all as paid"),
        "payments.change_payment",
        when=_is_under_way,
        form=PaidForm,
        consequence=PAID,
    )
    def mark_paid(self, actor: Actor, dispatch: Dispatch, **values: Any) -> Approval:
        return confirming.mark_paid.submit(actor, dispatch=dispatch, payment=None, **values)

    @Action(
        _("Cancel the batch"),
        "payments.change_dispatch",
        when=_is_under_way,
        group=OPERATIONS,
        form=ReasonForm,
        consequence=_(
            "Its unpaid lines can then be sent again. First make sure that the bank has not made"
            " these payments and never will, or holders will be paid twice."
        ),
    )
    def cancel(self, actor: Actor, dispatch: Dispatch, reason: str) -> Approval:
        return sending.cancel_dispatch.submit(actor, dispatch=dispatch, reason=reason)


@admin.register(Payment)
class PaymentAdmin(RecordAdmin):
    list_display = ["reference", "payee", "amount", "currency", "state", "paid_on"]
    list_filter = ["state"]
    search_fields = ["reference", "payee", "iban"]
    ordering = ["-id"]
    facts = [
        *("state", "payee", "amount", "currency", "iban", "bic", "line", "dispatch", "due_on"),
        *("paid_on", "document", "returned_on", "reason"),
    ]

    @Action(
        _("Mark as paid"),
        "payments.change_payment",
        when=lambda payment: payment.state == Payment.State.SENT,
        form=PaidForm,
        consequence=PAID,
    )
    def mark_paid(self, actor: Actor, payment: Payment, **values: Any) -> Approval:
        return confirming.mark_paid.submit(
            actor, dispatch=payment.dispatch, payment=payment, **values
        )

    @Action(
        _("The bank returned it"),
        "payments.change_payment",
        when=lambda payment: payment.state in (Payment.State.SENT, Payment.State.PAID),
        form=ReturnForm,
        template=WITH_FACTS,
        instead=["cancel"],
        consequence=_(
            "The money is held: under its arrest or pledge if it has one, and otherwise until the"
            " holder applies with new bank details."
        ),
    )
    def record_return(self, actor: Actor, payment: Payment, **values: Any) -> Approval:
        return bank_returns.enter_return.submit(actor, payment=payment, **values)

    @Action(
        _("Cancel the payment"),
        "payments.change_payment",
        when=lambda payment: payment.state == Payment.State.SENT,
        form=CancellationForm,
        template=WITH_FACTS,
        consequence=_(
            "Its line can then be sent again. First make sure that the bank has not made this"
            " payment and never will, or the holder will be paid twice."
        ),
    )
    def cancel(self, actor: Actor, payment: Payment, reason: str) -> Approval:
        return sending.cancel_payment.submit(actor, payment=payment, reason=reason)

    @Action(
        _("Undo the return"),
        "payments.change_payment",
        when=lambda payment: payment.state == Payment.State.RETURNED,
        form=UndoingForm,
        template=WITH_FACTS,
        consequence=_(
            "For a return recorded by mistake. The payment stands as it did before, and its money"
            " is no longer held for the holder."
        ),
    )
    def undo_return(self, actor: Actor, payment: Payment, ground: str) -> Approval:
        return bank_returns.undo_return.submit(actor, payment=payment, ground=ground)
