"""Bookings that name no payment, but fit one by the payee's account, the amount and the currency.

A proposal settles nothing until a person confirms it. A second such debit raises the alarm at once.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from depository.core import sql
from payments.banks.entries import Entry
from payments.models import Booking, Doubt, Payment, PayoutLine
from payments.settlement.statements.matching import Matcher, debit_doubt, store
from payments.settlement.statements.outcomes import Standing, standings

# A bank sends money back within days. A longer window would let last month's coupon fit too.
RETURN_WINDOW = timedelta(days=20)
# The reference is absent or unknown, or all that is left of it is the batch's number.
UNNAMED = (Doubt.NO_REFERENCE, Doubt.UNKNOWN, Doubt.AMOUNT, Doubt.BATCH_CREDIT)
Key = tuple[str, Decimal, str]


class Alike(NamedTuple):
    payment_id: int
    dispatch_id: int


def key_of(booking: Booking | Entry) -> Key:
    return booking.party_account, booking.amount, booking.currency


def payments_like(bookings: Iterable[Booking | Entry]) -> dict[Key, list[Alike]]:
    keys = {key_of(each) for each in bookings if each.party_account}
    found = defaultdict(list)
    for batch in sql.batches({account for account, _amount, _currency in keys}):
        rows = Payment.objects.filter(iban__in=batch).order_by("id")
        for iban, amount, currency, pk, dispatch_id in rows.values_list(
            "iban", "amount", "currency", "id", "dispatch"
        ).iterator():
            if (iban, amount, currency) in keys:
                found[iban, amount, currency].append(Alike(pk, dispatch_id))
    return found


def unnamed(bookings: QuerySet[Booking]) -> QuerySet[Booking]:
    loose = bookings.filter(state=Booking.State.OPEN, doubt__in=UNNAMED, payment=None)
    return loose.exclude(kind=Booking.Kind.REJECTION).order_by("day", "id")


def propose(bookings: Sequence[Booking], alike: dict[Key, list[Alike]], matcher: Matcher) -> None:
    """For one side of a statement, once the bookings that name their payments have taken them."""
    store(judge(bookings, alike, matcher))


def judge(
    bookings: Sequence[Booking], alike: dict[Key, list[Alike]], matcher: Matcher
) -> Sequence[Booking]:
    """Gives those that are like some payment, each with its new doubt. It saves nothing."""
    if bookings := [each for each in bookings if key_of(each) in alike]:
        proposer = _Proposer(bookings, alike, matcher)
        for booking in bookings:
            proposer.judge(booking)
    return bookings


class _Proposer:
    def __init__(
        self, bookings: Sequence[Booking], alike: dict[Key, list[Alike]], matcher: Matcher
    ) -> None:
        self.alike, self.matcher = alike, matcher
        ids = {each.payment_id for booking in bookings for each in alike[key_of(booking)]}
        self.payments = {
            each.id: each
            for batch in sql.batches(ids)
            for each in standings(Payment.objects.filter(pk__in=batch))
        }
        cancelled = Payment.objects.filter(
            state=Payment.State.CANCELLED, line__status=PayoutLine.Status.READY
        )
        self.ready_again = set(cancelled.values_list("id", flat=True))
        waiting = Booking.objects.filter(state=Booking.State.OPEN)
        self.proposed: dict[tuple[int | None, bool], date] = {
            (each.payment_id, each.is_debit): each.day
            for each in waiting.filter(doubt=Doubt.PROPOSED)
        }
        # Earlier debits that nobody has resolved may each have paid one of the payments that fit.
        self.unresolved: dict[Key, list[date]] = defaultdict(list)
        doubts = (Doubt.SEVERAL, Doubt.NO_REFERENCE)
        earlier = waiting.filter(kind=Booking.Kind.DEBIT, doubt__in=doubts)
        judged = {each.pk for each in bookings}
        for each in earlier.exclude(party_account=""):
            if each.pk not in judged:
                self.unresolved[key_of(each)].append(each.day)

    def judge(self, booking: Booking) -> None:
        alike = [
            each
            for each in self.alike[key_of(booking)]
            if booking.dispatch_id in (None, each.dispatch_id)
            and self.matcher.could_carry(booking, each.dispatch_id)
        ]
        if alike and booking.is_debit:
            self._judge_debit(booking, alike)
        elif alike:
            self._judge_credit(booking, alike)

    def _judge_debit(self, booking: Booking, alike: list[Alike]) -> None:
        fits = [
            each
            for each in alike
            if not debit_doubt(booking, self.payments[each.payment_id])
            and (each.payment_id, True) not in self.proposed
        ]
        unresolved = self.unresolved[key_of(booking)]
        since = min((self.matcher.sent_on[each.dispatch_id] for each in fits), default=date.max)
        if sum(day >= since for day in unresolved) >= len(fits):
            # The alarm stops only its own list, so it goes to the money that could be sent again.
            cancelled = [x for x in alike if x.payment_id in self.ready_again]
            latest = (cancelled or alike)[-1]
            doubt = debit_doubt(booking, self.payments[latest.payment_id]) or Doubt.PAID_TWICE
            self._name(booking, latest, doubt)
        elif len(fits) == 1:
            self._name(booking, fits[0], Doubt.PROPOSED)
        else:
            booking.doubt = Doubt.SEVERAL
            unresolved.append(booking.day)

    def _judge_credit(self, booking: Booking, alike: list[Alike]) -> None:
        fits = [each for each in alike if self._may_come_back(booking, self.payments[each[0]])]
        if len(fits) > 1:
            booking.doubt = Doubt.SEVERAL
        elif fits:
            is_twice = self.matcher.is_debited_again(fits[0].dispatch_id, fits[0].payment_id)
            self._name(booking, fits[0], Doubt.MAYBE_SECOND if is_twice else Doubt.PROPOSED)

    def _may_come_back(self, booking: Booking, payment: Standing) -> bool:
        left_on = payment.debit.day if payment.debit else payment.paid_on
        left_on = left_on or self.proposed.get((payment.id, True))
        return bool(
            left_on
            and left_on <= booking.day <= left_on + RETURN_WINDOW
            and not payment.is_credited
            and (payment.id, False) not in self.proposed
        )

    def _name(self, booking: Booking, payment: Alike, doubt: str) -> None:
        booking.payment_id, booking.dispatch_id = payment
        booking.doubt = doubt
        if doubt == Doubt.PROPOSED:
            self.proposed[payment.payment_id, booking.is_debit] = booking.day
