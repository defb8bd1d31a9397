"""What the clerk does with a booking that was not matched."""

from collections.abc import Iterator

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.models import Approval
from depository.core.refusals import Refusal
from payments.models import BankStatement, Booking, Doubt, Payment
from payments.models.statements import ALARMS
from payments.settlement.statements.matching import Outcomes, standings

State = Payment.State


def open_bookings() -> QuerySet[Booking]:
    return Booking.objects.filter(state=Booking.State.OPEN)


def alarms() -> QuerySet[Booking]:
    """Debits that may have paid somebody twice, and that nobody has explained."""
    return open_bookings().filter(doubt__in=ALARMS)


def candidates(booking: Booking) -> QuerySet[Payment]:
    """The payments that it could be: the one that it names, and others of its amount."""
    alike = Q(amount=booking.amount, state=State.SENT if booking.is_debit else State.PAID)
    payments = Payment.objects.filter(alike | Q(pk=booking.payment_id), currency=booking.currency)
    taken = Q(matches__is_debit=booking.is_debit) | Q(state=State.CANCELLED)
    return payments.exclude(taken)


def _match_figures(booking: Booking, payment: Payment, reason: str) -> Iterator[Figure]:
    payment.dispatch.payout.lock()
    payment.refresh_from_db()
    yield Figure(_("date"), booking.day)
    yield Figure(_("amount on the statement"), show_money(booking.amount, booking.currency))
    yield Figure(_("counterparty"), f"{booking.party} {booking.party_account}".strip())
    yield Figure(_("purpose of payment"), booking.purpose)
    yield Figure(_("payment"), payment.reference)
    yield Figure(_("amount of the payment"), show_money(payment.amount, payment.currency))
    yield Figure(_("payee"), f"{payment.payee} {payment.iban}")
    is_paid = booking.is_debit and payment.state != State.RETURNED
    yield Figure(_("state"), State.PAID if is_paid else State.RETURNED, State(payment.state))
    yield Figure(_("reason"), reason)


@controlled(
    "booking.match", _("Bank booking matched by hand"), figures=_match_figures, subject="booking"
)
def match_by_hand(actor: Actor, *, booking: Booking, payment: Payment, reason: str) -> Booking:
    """A debit confirms the payment; anything else returns it."""
    payment.dispatch.payout.lock()
    booking = Booking.objects.select_for_update().get(pk=booking.pk)
    if booking.state == Booking.State.MATCHED or booking.matches.exists():
        raise Refusal("already_matched", str(_("this booking is already matched")))
    (standing,) = standings(Payment.objects.filter(pk=payment.pk))
    if standing.state == State.CANCELLED:
        raise Refusal("not_sent", str(Doubt.CANCELLED.label), field="payment")
    if standing.debit if booking.is_debit else standing.is_credited:
        message = _("another booking is already matched to this payment")
        raise Refusal("already_matched", str(message), field="payment")
    if booking.is_debit and standing.returned_on and booking.day > standing.returned_on:
        raise Refusal("not_sent", str(Doubt.AFTER_RETURN.label), field="payment")
    # A bank's charge makes a debit larger and a return smaller, never the other way round.
    charge = (booking.amount - payment.amount) * (1 if booking.is_debit else -1)
    if booking.currency != payment.currency or charge < 0:
        message = _(
            "the payment is for %(amount)s, and a bank's charge cannot explain the difference"
        )
        amount = show_money(payment.amount, payment.currency)
        raise Refusal("bad_value", message % {"amount": amount}, field="payment")
    values = {"payment": payment, "dispatch": payment.dispatch, "reason": reason}
    audit.save(
        actor, _("Bank booking matched by hand"), booking, values | {"state": Booking.State.MATCHED}
    )
    outcomes = Outcomes()
    outcomes.add(booking, standing)
    outcomes.carry_out(actor)
    return booking


def _chosen(subject: Booking | BankStatement, doubt: str) -> QuerySet[Booking]:
    key = "pk" if isinstance(subject, Booking) else "statement"
    return open_bookings().filter(doubt=doubt, **{key: subject.pk})


def _aside_figures(subject: Booking | BankStatement, doubt: str, reason: str) -> Iterator[Figure]:
    chosen = _chosen(subject, doubt)
    yield Figure(_("why it was not matched"), Doubt(doubt))
    yield Figure(_("bank bookings"), chosen.count())
    by_currency = chosen.values_list("currency").order_by("currency")
    for currency, amount in by_currency.annotate(Sum("amount")):
        yield Figure(_("amount"), show_money(amount, currency))
    yield Figure(_("reason"), reason)


@controlled(
    "booking.set_aside", _("Bank bookings set aside"), figures=_aside_figures, subject="subject"
)
def _set_aside(
    actor: Actor, *, subject: Booking | BankStatement, doubt: str, reason: str
) -> Booking | BankStatement:
    figures = list(_aside_figures(subject, doubt, reason))
    if not _chosen(subject, doubt).update(state=Booking.State.SET_ASIDE, reason=reason):
        raise Refusal("already_matched", str(_("nothing here is left to resolve")))
    audit.record(actor, _("Bank bookings set aside"), subject, figures)
    return subject


def set_aside(
    actor: Actor, subject: Booking | BankStatement, doubt: str, reason: str
) -> Approval | Booking | BankStatement:
    """One booking, or a statement's in one doubt. A possible double payment takes two people."""
    operation = _set_aside.submit if doubt in ALARMS else _set_aside
    return operation(actor, subject=subject, doubt=doubt, reason=reason)
