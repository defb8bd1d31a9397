"""Bookings that wait for the clerk, and the warnings of a possible double payment."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Case, Q, When
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.identifiers import compact
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ReasonForm
from depository.core.pages.panels import Notice, Panel, Rows, url_of
from depository.core.pages.records import RecordAdmin, panels_on
from depository.core.refusals import Refusal
from payments.models import Booking, Dispatch, Payment, Payout, PayoutLine
from payments.models.statements import ALARMS
from payments.settlement.statements import resolving
from payments.settlement.statements.tables import bookings_table

CANDIDATES_SHOWN = 10
SEARCHED = ["reference", "party", "party_account", "purpose"]


class MatchForm(ReasonForm):
    payment = forms.TypedChoiceField(
        label=_("payment"), coerce=int, widget=forms.RadioSelect, required=False, empty_value=None
    )
    reference = forms.CharField(
        label=_("payment's reference"),
        max_length=35,
        required=False,
        help_text=_(
            "For a payment that is not offered here; it is on the batch's page. For one sum that"
            " stands for a whole batch, the batch's number."
        ),
    )
    field_order = ["payment", "reference"]

    def prepare(self) -> None:
        booking = self.subject
        likeliest = Case(
            When(pk=booking.payment_id or 0, then=0),
            When(Q(iban=booking.party_account) | Q(payee=booking.party), then=1),
            default=2,
        )
        offered = resolving.candidates(booking).order_by(likeliest, "-id")[:CANDIDATES_SHOWN]
        field: Any = self.fields["payment"]
        field.choices = [
            (each.pk, f"{each.payee} · {show_money(each.amount, each.currency)} · {each}")
            for each in offered
        ]
        if booking.dispatch and not booking.payment_id and not field.choices:
            self.initial.setdefault("reference", booking.dispatch.reference)
        if not field.choices:
            del self.fields["payment"]


def alarm_notices(*conditions: Q) -> Iterator[Notice]:
    """A warning of the possible double payments among those bookings, if there are any."""
    alarms = resolving.alarms().filter(*conditions)
    if first := alarms.order_by("id").first():
        text = _("Possible double payment! Debits to check with the bank: %(count)s.")
        yield Notice(text % {"count": show(alarms.count())}, "bad", url_of(first))


@admin.register(Booking)
class BookingAdmin(RecordAdmin):
    list_display = ["day", "kind", "amount", "currency", "party", "state", "doubt"]
    list_filter = ["state", "doubt"]
    search_fields = SEARCHED
    facts = [
        *("state", "doubt", "reason", "day", "kind", "amount", "currency", "charges", "party"),
        *("party_account", "party_unp", "purpose", "reference", "payment", "dispatch", "payout"),
        *("statement", "member", "row", "account", "number", "bank_reference"),
    ]

    def panels(self, request: HttpRequest, record: Booking) -> Iterable[Panel]:
        if record.state == record.State.OPEN and record.doubt in ALARMS:
            text = _(
                "Possible double payment: %(doubt)s. Check with the bank, and do not send or"
                " release this money again until you know."
            )
            yield Notice(text % {"doubt": record.get_doubt_display()}, "bad")
        yield from super().panels(request, record)
        if record.payment:
            yield from _other_bookings(request, record.payment, but=record.pk)

    @Action(
        _("Match to a payment"),
        "payments.change_booking",
        when=lambda booking: (
            booking.state != booking.State.MATCHED and not booking.matches.exists()
        ),
        primary=True,
        form=MatchForm,
        consequence=lambda booking: (
            _(
                "The payment is marked as paid on this date, unless it already is. If the bank"
                " had reversed its first debit, that return is undone."
            )
            if booking.is_debit
            else _("The payment is marked as returned, and all its money is held for the holder.")
        ),
    )
    def match(
        self,
        actor: Actor,
        booking: Booking,
        reference: str,
        reason: str,
        payment: int | None = None,
    ) -> Approval:
        reference = compact(reference)
        if batch := Dispatch.objects.filter(reference=reference).first():
            return resolving.match_batch_by_hand.submit(
                actor, booking=booking, dispatch=batch, reason=reason
            )
        named = Q(reference=reference) if reference else Q(pk=payment)
        if not (found := Payment.objects.filter(named).first()):
            message = _("choose a payment, or type the reference of one that exists")
            raise Refusal("bad_value", str(message), field="reference")
        return resolving.match_by_hand.submit(actor, booking=booking, payment=found, reason=reason)

    @Action(
        _("Set aside"),
        "payments.change_booking",
        when=lambda booking: booking.state == booking.State.OPEN,
        form=ReasonForm,
        consequence=_("No payment changes. A possible double payment needs a second person."),
    )
    def set_aside(self, actor: Actor, booking: Booking, reason: str) -> object:
        return resolving.set_aside(actor, booking, booking.doubt, reason)


def _other_bookings(request: HttpRequest, payment: Payment, but: int = 0) -> Iterator[Panel]:
    ids = {*payment.bookings.values_list("id", flat=True)}
    ids |= {*payment.matches.values_list("booking", flat=True)}
    if ids := ids - {but}:
        bookings = Booking.objects.filter(pk__in=ids)
        table = bookings_table(_("This payment on bank statements"), bookings, in_doubt=False)
        yield Rows(request, table, "bookings")


panels_on(Payment)(_other_bookings)


@panels_on(Payout, first=True)
@panels_on(PayoutLine, first=True)
@panels_on(Dispatch, first=True)
@panels_on(Payment, first=True)
def double_payments(request: HttpRequest, record: Any) -> Iterator[Panel]:
    """Wherever the same money could be sent once more."""
    if isinstance(record, Payout):
        return alarm_notices(Q(dispatch__payout=record) | Q(payment__line__payout=record))
    if isinstance(record, Dispatch):
        return alarm_notices(Q(dispatch=record))
    payments = Payment.objects.filter(
        line=record.line_id if isinstance(record, Payment) else record
    )
    in_block = Q(payment=None, dispatch__in=payments.values("dispatch"))
    return alarm_notices(Q(payment__in=payments) | in_block)
