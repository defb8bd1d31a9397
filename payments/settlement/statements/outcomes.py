"""What the statements have said of a payment, and what a match does to it."""

from collections import defaultdict
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.sql import execute_many
from payments.models import Booking, Dispatch, Match, Payment
from payments.settlement import confirming

State = Payment.State


class Debit(NamedTuple):
    day: date
    statement_id: int
    payment_id: int | None  # None for a whole block
    member: str = ""  # of the statement's archive
    fingerprint: str = ""


class Effect(NamedTuple):
    """A payment that a booking marks as paid or as returned."""

    is_debit: bool
    dispatch: Dispatch
    day: date
    payment_id: int
    amount: Decimal
    currency: str


@dataclass(slots=True)
class Standing:
    """A payment, with what the statements have said of it so far."""

    id: int
    reference: str
    state: str
    amount: Decimal
    currency: str
    iban: str
    paid_on: date | None
    returned_on: date | None
    payee: str = ""
    debit: Debit | None = None
    is_credited: bool = False
    turn: int = 0  # as on a `Match`


def standings(payments: QuerySet[Payment]) -> list[Standing]:
    stored = [each.name for each in fields(Standing)][:-3]
    found = {row[0]: Standing(*row) for row in payments.values_list(*stored).iterator()}
    matches = Match.objects.filter(payment__in=payments).values_list(
        *("payment", "turn", "is_debit"),
        *("booking__day", "booking__statement", "booking__payment", "booking__member"),
        "booking__fingerprint",
    )
    for payment_id, turn, is_debit, *debit in matches.order_by("turn").iterator():
        payment = found[payment_id]
        if turn > payment.turn:
            payment.turn, payment.is_credited = turn, False
        if is_debit:
            payment.debit = Debit(*debit)
        else:
            payment.is_credited = True
    return list(found.values())


class Outcomes:
    """Matches, gathered so that each batch is confirmed once a day."""

    def __init__(self) -> None:
        self.matches: list[tuple[Booking, int, int]] = []  # with the payment and its turn
        self.effects: list[Effect] = []
        self.paid: dict[tuple[Dispatch, date, str], list[int]] = defaultdict(list)
        self.returned: dict[Dispatch, list[confirming.Return]] = defaultdict(list)

    def add(self, booking: Booking, payment: Standing) -> None:
        assert booking.dispatch
        self.matches.append((booking, payment.id, payment.turn))
        is_known = payment.paid_on if booking.is_debit else payment.state == State.RETURNED
        if not is_known:
            money = (payment.id, payment.amount, payment.currency)
            self.effects.append(Effect(booking.is_debit, booking.dispatch, booking.day, *money))
        if booking.is_debit:
            payment.debit = Debit(
                booking.day,
                booking.statement_id,
                booking.payment_id,
                booking.member,
                booking.fingerprint,
            )
            document = f"Выписка банка «{booking.statement}»"
            self.paid[booking.dispatch, booking.day, document].append(payment.id)
            return
        payment.is_credited = True
        if payment.state != State.RETURNED:
            reason = booking.purpose or "Возврат по выписке банка"
            if (kept := payment.amount - booking.amount) > 0:
                reason = f"Удержано банком {show_money(kept, payment.currency)}. {reason}"
            self.returned[booking.dispatch].append(
                confirming.Return(payment.id, booking.day, reason)
            )

    def store_matches(self) -> None:
        """Once their bookings are saved."""
        execute_many(
            "INSERT INTO payments_match (booking_id, is_debit, payment_id, turn)"
            " VALUES (%s, %s, %s, %s)",
            ((booking.pk, booking.is_debit, *payment) for booking, *payment in self.matches),
        )
        self.matches.clear()

    def carry_out(self, actor: Actor) -> None:
        self.store_matches()
        for (dispatch, day, document), ids in self.paid.items():
            confirming.confirm(actor, dispatch, ids, day, document)
            confirming.date_returned(dispatch, ids, day, document, actor)
        for dispatch, returned in self.returned.items():
            confirming.record_returns(actor, dispatch, returned)
