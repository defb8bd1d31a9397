"""What the clerk does with a booking that was not matched."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.models import Approval
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from payments.models import BankStatement, Booking, Dispatch, Doubt, Match, Payment
from payments.models.statements import ALARMS
from payments.settlement.bank_returns import undo_return
from payments.settlement.statements.matching import Matcher
from payments.settlement.statements.outcomes import Outcomes, Standing, standings
from payments.settlement.statements.second_debits import raise_alarms

State = Payment.State


def open_bookings() -> QuerySet[Booking]:
    return Booking.objects.filter(state=Booking.State.OPEN)


def alarms() -> QuerySet[Booking]:
    """Debits that may have paid somebody twice, and that nobody has explained."""
    return open_bookings().filter(doubt__in=ALARMS)


def alarms_after(statement: BankStatement) -> QuerySet[Booking]:
    """Its own, and others of its batches: a debit of this file can make an earlier one a second."""
    batches = statement.bookings.filter(kind=Booking.Kind.DEBIT).values("dispatch")
    return alarms().filter(dispatch__in=batches)


def candidates(booking: Booking) -> QuerySet[Payment]:
    """The payments that it could be: the one that it names, and others of its amount."""
    alike = Q(amount=booking.amount, state=State.SENT if booking.is_debit else State.PAID)
    taken = Match.objects.filter(payment=OuterRef("pk"), is_debit=booking.is_debit)
    payments = Payment.objects.filter((alike & ~Exists(taken)) | Q(pk=booking.payment_id))
    return payments.filter(currency=booking.currency).exclude(state=State.CANCELLED)


def _booking_figures(booking: Booking) -> Iterator[Figure]:
    yield Figure(_("date"), booking.day)
    yield Figure(_("amount on the statement"), show_money(booking.amount, booking.currency))
    yield Figure(_("counterparty"), f"{booking.party} {booking.party_account}".strip())
    yield Figure(_("purpose of payment"), booking.purpose)


def _match_figures(booking: Booking, payment: Payment, reason: str) -> Iterator[Figure]:
    payment.dispatch.payout.lock()
    payment.refresh_from_db()
    payments = standings(Payment.objects.filter(pk=payment.pk))
    yield from _booking_figures(booking)
    yield Figure(_("payment"), payment.reference)
    yield Figure(_("amount of the payment"), show_money(payment.amount, payment.currency))
    yield Figure(_("payee"), f"{payment.payee} {payment.iban}")
    is_paid = booking.is_debit and (
        payment.state != State.RETURNED or _is_repeated(booking, payments[0])
    )
    yield Figure(_("state"), State.PAID if is_paid else State.RETURNED, State(payment.state))
    yield from _reversal_figures(booking, payment.dispatch, payments)
    yield Figure(_("reason"), reason)


@controlled(
    "booking.match", _("Bank booking matched by hand"), figures=_match_figures, subject="booking"
)
def match_by_hand(actor: Actor, *, booking: Booking, payment: Payment, reason: str) -> Booking:
    """A debit confirms the payment; anything else returns it."""
    payment.dispatch.payout.lock()
    if (payments := Payment.objects.filter(pk=payment.pk)).get().state == State.CANCELLED:
        raise Refusal("not_sent", str(Doubt.CANCELLED.label), field="payment")
    values = {"payment": payment, "dispatch": payment.dispatch, "reason": reason}
    return _match(actor, booking, payments, values)


def _block(booking: Booking, dispatch: Dispatch) -> QuerySet[Payment]:
    return dispatch.payments.filter(currency=booking.currency).exclude(state=State.CANCELLED)


def _batch_figures(booking: Booking, dispatch: Dispatch, reason: str) -> Iterator[Figure]:
    dispatch.payout.lock()
    payments = standings(_block(booking, dispatch))
    yield from _booking_figures(booking)
    yield Figure(_("batch of payments"), dispatch.reference)
    yield Figure(_("payments"), len(payments))
    yield Figure(_("amount"), show_money(sum((x.amount for x in payments), ZERO), booking.currency))
    yield Figure(_("state"), State.PAID if booking.is_debit else State.RETURNED)
    yield from _reversal_figures(booking, dispatch, payments)
    yield Figure(_("reason"), reason)


@controlled(
    "booking.match_batch",
    _("Bank booking matched to a whole batch"),
    figures=_batch_figures,
    subject="booking",
)
def match_batch_by_hand(
    actor: Actor, *, booking: Booking, dispatch: Dispatch, reason: str
) -> Booking:
    """For one sum that stands for all of a batch's payments in its currency."""
    dispatch.payout.lock()
    if not (payments := _block(booking, dispatch)).exists():
        message = _("this batch has no payment in %(currency)s") % {"currency": booking.currency}
        raise Refusal("not_sent", message)
    return _match(
        actor, booking, payments, {"payment": None, "dispatch": dispatch, "reason": reason}
    )


def _match(
    actor: Actor, booking: Booking, chosen: QuerySet[Payment], values: dict[str, Any]
) -> Booking:
    booking = Booking.objects.select_for_update().get(pk=booking.pk)
    if booking.state == Booking.State.MATCHED or booking.matches.exists():
        raise Refusal("already_matched", str(_("this booking is already matched")))
    payments, outcomes = standings(chosen), Outcomes()
    reversal = _reversal(booking, values["dispatch"], payments)
    _check(booking, payments, has_reversal=bool(reversal))
    values = values | {"state": Booking.State.MATCHED, "payout": None}
    for each in filter(None, (reversal, booking)):
        audit.save(actor, _("Bank booking matched by hand"), each, values)
    for payment in payments:
        if reversal:  # it cancels the earlier debit, and the payment stays paid throughout
            outcomes.matches.append((reversal, payment.id, payment.turn))
        if _is_repeated(booking, payment):
            payment.turn += 1
            if payment.state == State.RETURNED:
                undo_return(actor, payment=chosen.get(pk=payment.id), ground=values["reason"])
        outcomes.add(booking, payment)
    outcomes.carry_out(actor)
    raise_alarms(Matcher([values["dispatch"]]))
    return booking


def _check(booking: Booking, payments: list[Standing], *, has_reversal: bool) -> None:
    for each in payments:
        has_come_back = has_reversal or each.is_credited or each.state == State.RETURNED
        if (each.debit and not has_come_back) if booking.is_debit else each.is_credited:
            message = _("another booking is already matched to this payment")
            raise Refusal("already_matched", str(message), field="payment")
    # A bank's charge makes a debit larger and a return smaller, never the other way round.
    sent, currency = sum((each.amount for each in payments), ZERO), payments[0].currency
    charge = (booking.amount - sent) * (1 if booking.is_debit else -1)
    if booking.currency != currency or charge < 0:
        message = _(
            "the payment is for %(amount)s, and a bank's charge cannot explain the difference"
        )
        raise Refusal(
            "bad_value", message % {"amount": show_money(sent, currency)}, field="payment"
        )


def _is_repeated(booking: Booking, payment: Standing) -> bool:
    """Whether the bank has taken the money out once more."""
    is_after_return = payment.returned_on and booking.day > payment.returned_on
    return booking.is_debit and bool(payment.debit or is_after_return)


def _reversal(booking: Booking, dispatch: Dispatch, payments: list[Standing]) -> Booking | None:
    """For a second debit, the unresolved credit that gave one of the two back."""
    if not payments or not booking.is_debit:
        return None
    if not all(x.debit and x.state == State.PAID and not x.is_credited for x in payments):
        return None
    credits = Booking.objects.filter(
        dispatch=dispatch,
        kind__in=(Booking.Kind.CREDIT, Booking.Kind.RETURN),
        currency=booking.currency,
        amount=sum(each.amount for each in payments),
        doubt=Doubt.MAYBE_SECOND,
        matches=None,
    )
    about = Q(payment=None) | Q(payment=payments[0].id if len(payments) == 1 else None)
    return credits.filter(about).order_by("day", "id").first()


def _reversal_figures(
    booking: Booking, dispatch: Dispatch, payments: list[Standing]
) -> Iterator[Figure]:
    if reversal := _reversal(booking, dispatch, payments):
        yield Figure(_("one of the two debits came back as"), reversal)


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
