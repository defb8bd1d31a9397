"""Which payments a booking settles. Whatever is in any doubt is left to the clerk."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.identifiers import is_valid_iban
from depository.core.money import ZERO
from depository.core.sql import execute_many
from payments.models import Booking, Dispatch, Doubt, Match, Payment
from payments.models.statements import ALARMS
from payments.settlement import confirming
from payments.settlement.payers import payer_accounts

State = Payment.State


class Debit(NamedTuple):
    day: date
    statement_id: int
    payment_id: int | None  # None for a whole block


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
    debit: Debit | None = None
    is_credited: bool = False


def standings(payments: QuerySet[Payment]) -> list[Standing]:
    stored = [each.name for each in fields(Standing)][:-2]
    found = {row[0]: Standing(*row) for row in payments.values_list(*stored).iterator()}
    matches = Match.objects.filter(payment__in=payments).values_list(
        "payment", "is_debit", "booking__day", "booking__statement", "booking__payment"
    )
    for payment_id, is_debit, day, statement_id, named in matches.iterator():
        if is_debit:
            found[payment_id].debit = Debit(day, statement_id, named)
        else:
            found[payment_id].is_credited = True
    return list(found.values())


class Outcomes:
    """Matches, gathered so that each batch is confirmed once a day."""

    def __init__(self) -> None:
        self.matches: list[tuple[Booking, int]] = []
        self.effects: list[Effect] = []
        self.paid: dict[tuple[Dispatch, date, str], list[int]] = defaultdict(list)
        self.returned: dict[Dispatch, list[confirming.Return]] = defaultdict(list)

    def add(self, booking: Booking, payment: Standing) -> None:
        assert booking.dispatch
        self.matches.append((booking, payment.id))
        is_known = payment.paid_on if booking.is_debit else payment.state == State.RETURNED
        if not is_known:
            money = (payment.id, payment.amount, payment.currency)
            self.effects.append(Effect(booking.is_debit, booking.dispatch, booking.day, *money))
        if booking.is_debit:
            payment.debit = Debit(booking.day, booking.statement_id, booking.payment_id)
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
            "INSERT INTO payments_match (booking_id, payment_id, is_debit) VALUES (%s, %s, %s)",
            ((booking.pk, payment_id, booking.is_debit) for booking, payment_id in self.matches),
        )
        self.matches.clear()

    def carry_out(self, actor: Actor) -> None:
        self.store_matches()
        for (dispatch, day, document), ids in self.paid.items():
            confirming.confirm(actor, dispatch, ids, day, document)
            confirming.date_returned(dispatch, ids, day, document, actor)
        for dispatch, returned in self.returned.items():
            confirming.record_returns(actor, dispatch, returned)


class Matcher:
    """For one side of a statement, its debits or its credits, under the issues' locks."""

    def __init__(self, dispatches: Iterable[Dispatch]) -> None:
        self.outcomes = Outcomes()
        self.dispatches = {each.reference: each for each in dispatches}
        self.sent_on = {
            each.pk: timezone.localdate(each.made_at) for each in self.dispatches.values()
        }
        self.accounts = {
            (each.pk, currency): account.iban
            for each in self.dispatches.values()
            for currency, account in payer_accounts(each.payout.issue, each.payer).items()
        }
        self.told_again: set[int] = set()
        alarms = Booking.objects.filter(doubt__in=ALARMS).exclude(state=Booking.State.MATCHED)
        self.debited_again = set(alarms.values_list("dispatch", "payment"))

    def match(self, bookings: Sequence[Booking]) -> None:
        """Saves the bookings, each with its state."""
        named = Payment.objects.filter(reference__in={each.reference for each in bookings})
        payments = {each.reference: each for each in standings(named)}
        blocks: dict[tuple[Dispatch, str], list[Standing]] = {}
        for booking in bookings:
            booking.dispatch = dispatch = self.dispatches.get(booking.reference.partition("-")[0])
            if payment := payments.get(booking.reference):
                booking.payment_id = payment.id
                self._settle(booking, [payment])
            elif dispatch and booking.reference == dispatch.reference:
                if (key := (dispatch, booking.currency)) not in blocks:
                    block = standings(dispatch.payments.filter(currency=booking.currency))
                    # One object a payment, so that each booking sees what the others did to it.
                    blocks[key] = [payments.get(each.reference, each) for each in block]
                self._settle(booking, blocks[key])
            else:
                self._settle(booking, [])
            if booking.pk:
                booking.save()
        Booking.objects.bulk_create([each for each in bookings if not each.pk], batch_size=500)
        self.outcomes.store_matches()

    def _settle(self, booking: Booking, payments: list[Standing]) -> None:
        doubt = booking.doubt or self._doubt_of_whole(booking, payments)
        if doubt in (Doubt.AMOUNT, Doubt.ACCOUNT):
            doubt = _alarm_despite_differences(booking, payments) or doubt
        if not doubt:
            judge = _debit_doubt if booking.is_debit else self._credit_doubt
            for payment in payments:
                if _is_told_again(booking, payment):
                    # Once only: a second such booking in this statement is a second debit.
                    doubt = Doubt.PAID_TWICE if payment.id in self.told_again else doubt
                    self.told_again.add(payment.id)
                elif own := judge(booking, payment):
                    doubt = doubt or own
                else:
                    self.outcomes.add(booking, payment)
        booking.doubt = doubt
        booking.state = Booking.State.OPEN if doubt else Booking.State.MATCHED

    def _doubt_of_whole(self, booking: Booking, payments: list[Standing]) -> str:
        if not booking.reference:
            return Doubt.NO_REFERENCE
        is_block = "-" not in booking.reference
        if not booking.dispatch_id or not (payments or is_block):
            return Doubt.UNKNOWN
        if booking.kind == Booking.Kind.REJECTION:
            return Doubt.REJECTED
        if is_block and booking.kind == Booking.Kind.CREDIT:
            return Doubt.BATCH_CREDIT  # the issuer's funding may quote the batch, too
        if not payments or payments[0].currency != booking.currency:
            return Doubt.AMOUNT
        sent, charges = sum(each.amount for each in payments), booking.charges or ZERO
        if booking.amount not in (sent, sent + charges if booking.is_debit else sent - charges):
            is_short = not booking.is_debit and not is_block and booking.amount < sent
            return Doubt.SHORT if is_short else Doubt.AMOUNT
        if booking.day < self.sent_on[booking.dispatch_id]:
            return Doubt.DATE
        payers = self.accounts.get((booking.dispatch_id, booking.currency), "")
        payees = payments[0].iban if booking.is_debit and not is_block else ""
        if _differ(booking.account, payers) or _differ(booking.party_account, payees):
            return Doubt.ACCOUNT
        return ""

    def _credit_doubt(self, booking: Booking, payment: Standing) -> str:
        if payment.is_credited or payment.state == State.CANCELLED:
            return Doubt.NOT_OUT
        if {(booking.dispatch_id, payment.id), (booking.dispatch_id, None)} & self.debited_again:
            return Doubt.MAYBE_SECOND
        if payment.state == State.SENT and booking.kind != Booking.Kind.RETURN:
            return Doubt.NOT_DEBITED
        return Doubt.DATE if payment.paid_on and booking.day < payment.paid_on else ""


def _debit_doubt(booking: Booking, payment: Standing) -> str:
    if payment.state == State.CANCELLED:
        return Doubt.CANCELLED
    if payment.returned_on and booking.day > payment.returned_on:
        return Doubt.AFTER_RETURN
    if payment.debit:
        return Doubt.PAID_TWICE
    return Doubt.PAID_BY_HAND if payment.paid_on not in (None, booking.day) else ""


def _alarm_despite_differences(booking: Booking, payments: list[Standing]) -> str:
    """A charge on top, or another account, does not make a second debit less of one."""
    if not booking.is_debit or any(each.currency != booking.currency for each in payments):
        return ""
    if booking.amount < sum(each.amount for each in payments):
        return ""  # a charge by itself may quote the reference
    doubts = (_debit_doubt(booking, each) for each in payments if not _is_told_again(booking, each))
    return next(filter(None, doubts), "")


def _is_told_again(booking: Booking, payment: Standing) -> bool:
    """One statement gave the day's debit as a block, and another gives it payment by payment."""
    earlier = payment.debit
    return bool(
        booking.is_debit
        and earlier
        and earlier.day == booking.day
        and earlier.statement_id != booking.statement_id
        and (earlier.payment_id is None) != (booking.payment_id is None)
    )


def _differ(stated: str, on_record: str) -> bool:
    return bool(on_record) and stated not in ("", on_record) and is_valid_iban(stated)
