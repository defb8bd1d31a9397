"""Which payments a booking settles. Whatever is in any doubt is left to the clerk."""

import re
from collections.abc import Container, Iterable, Sequence
from datetime import date
from functools import cache, cached_property

from django.db.models import Q
from django.utils import timezone

from depository.core.identifiers import is_valid_iban
from depository.core.money import ZERO
from depository.core.sql import batches, execute_many
from payments.models import Booking, Dispatch, Doubt, Payment
from payments.models.statements import ALARMS
from payments.settlement.payers import payer_accounts
from payments.settlement.statements.issuers import KnownIssuer, own_name
from payments.settlement.statements.outcomes import Debit as Debit  # a released name
from payments.settlement.statements.outcomes import Outcomes, Standing, standings

State = Payment.State
AT_A_TIME = 2000
_FOR_THE_ISSUER = re.compile(r"(?i)эмитенту|эмітэнту|to (the )?issuer")
_GIVEN_BACK = re.compile(r"(?i)\b(возврат|остат|неиспольз|невыплач|вяртанн|return|refund|unused)")
_Telling = tuple[int | None, int | None, str, date]  # batch, payment, currency and day


class Matcher:
    """For one side of a statement, its debits or its credits, under the issues' locks.

    `shown` has the file and the fingerprint of all the statement's bookings, the old ones too.
    """

    def __init__(
        self, dispatches: Iterable[Dispatch], shown: Container[tuple[str, str]] = ()
    ) -> None:
        self.outcomes, self.shown = Outcomes(), shown
        self.dispatches = {each.reference: each for each in dispatches}
        self.sent_on = {
            each.pk: timezone.localdate(each.made_at) for each in self.dispatches.values()
        }
        self.accounts = {
            (each.pk, currency): account.iban
            for each in self.dispatches.values()
            for currency, account in payer_accounts(each.payout.issue, each.payer).items()
        }
        self.drawn_on = {each.pk: each.drawn_on for each in self.dispatches.values()}
        self.issuers = cache(KnownIssuer)
        alarms = Booking.objects.filter(doubt__in=ALARMS).exclude(state=Booking.State.MATCHED)
        self.debited_again = set(alarms.values_list("dispatch", "payment"))

    def match(self, bookings: Sequence[Booking]) -> None:
        """Saves the bookings, each with its state. One that has its payment needs no reference."""
        named = Q(reference__in={each.reference for each in bookings})
        named |= Q(pk__in={each.payment_id for each in bookings if each.payment_id})
        payments = {each.reference: each for each in standings(Payment.objects.filter(named))}
        references = {each.id: each.reference for each in payments.values()}
        blocks: dict[tuple[Dispatch, str], list[Standing]] = {}
        for booking in bookings:
            reference = references.get(booking.payment_id or 0, booking.reference)
            booking.dispatch = dispatch = self.dispatches.get(reference.partition("-")[0])
            if payment := payments.get(reference):
                booking.payment_id = payment.id
                self._settle(booking, [payment])
            elif dispatch and reference == dispatch.reference:
                if (key := (dispatch, booking.currency)) not in blocks:
                    block = standings(dispatch.payments.filter(currency=booking.currency))
                    # One object a payment, so that each booking sees what the others did to it.
                    blocks[key] = [payments.get(each.reference, each) for each in block]
                self._settle(booking, blocks[key])
            else:
                self._settle(booking, [])
        store([each for each in bookings if each.pk])
        Booking.objects.bulk_create([each for each in bookings if not each.pk], batch_size=500)
        self.outcomes.store_matches()

    def match_waiting_credits(self) -> None:
        """Those whose statement came before that of their debit."""
        waiting = Booking.objects.filter(
            state=Booking.State.OPEN, doubt=Doubt.NOT_DEBITED, dispatch__in=self.dispatches.values()
        )
        for batch in batches(list(waiting.order_by("day", "id")), AT_A_TIME):
            for booking in batch:
                booking.doubt = ""
            self.match(batch)

    def could_carry(self, booking: Booking, dispatch_id: int) -> bool:
        """Whether the batch was made by then, to be paid from the statement's account."""
        return booking.day >= self.sent_on[dispatch_id] and self._is_payers(booking, dispatch_id)

    def _is_payers(self, booking: Booking, dispatch_id: int) -> bool:
        """Whether the statement's account is the payer's: its present one, or the batch's own."""
        is_own = booking.account == self.drawn_on[dispatch_id].get(booking.currency)
        present = self.accounts.get((dispatch_id, booking.currency), "")
        return is_own or not differ(booking.account, present)

    def is_debited_again(self, dispatch_id: int | None, payment_id: int) -> bool:
        return bool({(dispatch_id, payment_id), (dispatch_id, None)} & self.debited_again)

    def is_told_again(self, booking: Booking, payment: Standing) -> bool:
        """One file gave the day's debit as a block, and another gives it payment by payment.

        A file that shows both has two debits, and each of the two forms can be told only once.
        """
        earlier = payment.debit
        return bool(
            booking.is_debit
            and earlier
            and earlier.day == booking.day
            and (earlier.payment_id is None) != (booking.payment_id is None)
            and (earlier.statement_id, earlier.member) != (booking.statement_id, booking.member)
            and (booking.member, earlier.fingerprint) not in self.shown
            and _telling(booking) not in self._told
        )

    @cached_property
    def _told(self) -> set[_Telling]:
        debits = Booking.objects.filter(
            Q(payment=None) | Q(matches=None),
            dispatch__in=self.dispatches.values(),
            kind=Booking.Kind.DEBIT,
            state=Booking.State.MATCHED,
        )
        return set(debits.values_list("dispatch", "payment", "currency", "day").distinct())

    def _settle(self, booking: Booking, payments: list[Standing]) -> None:
        doubt = booking.doubt or self._doubt_of_whole(booking, payments)
        if not doubt:
            judge = debit_doubt if booking.is_debit else self._credit_doubt
            fresh = [each for each in payments if not self.is_told_again(booking, each)]
            if len(fresh) < len(payments):
                self._told.add(_telling(booking))
            for payment in fresh:
                if own := judge(booking, payment):
                    doubt = doubt or own
                else:
                    self.outcomes.add(booking, payment)
        booking.doubt = doubt
        booking.state = Booking.State.OPEN if doubt else Booking.State.MATCHED

    def _doubt_of_whole(self, booking: Booking, payments: list[Standing]) -> str:
        if not (booking.reference or booking.payment_id):
            return Doubt.NO_REFERENCE
        is_block = not booking.payment_id and "-" not in booking.reference
        if not booking.dispatch or not (payments or is_block):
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
        if booking.day < self.sent_on[booking.dispatch.pk]:
            return Doubt.DATE
        payees = payments[0].iban if booking.is_debit and not is_block else ""
        if not self._is_payers(booking, booking.dispatch.pk) or differ(
            booking.party_account, payees
        ):
            return Doubt.ACCOUNT
        if booking.kind == Booking.Kind.RETURN:
            return ""
        return self._doubt_of_party(booking, payments, is_block)

    def _doubt_of_party(self, booking: Booking, payments: list[Standing], is_block: bool) -> str:
        """The issuer's own money comes and goes in the same sum, and may quote the same number."""
        assert booking.dispatch
        if len(payments) == 1 and _goes_to_payee(booking, payments[0]):
            return ""
        issuer = self.issuers(booking.dispatch.payout.issue.issuer)
        if not booking.is_debit:
            return Doubt.ACCOUNT if issuer.is_party_of(booking) else ""
        if issuer.is_party_of(booking) or _FOR_THE_ISSUER.search(booking.purpose):
            return Doubt.TO_ISSUER
        if is_block and (booking.party or booking.party_account):
            return Doubt.THIRD_PARTY
        return Doubt.THIRD_PARTY if is_block and _GIVEN_BACK.search(booking.purpose) else ""

    def _credit_doubt(self, booking: Booking, payment: Standing) -> str:
        if payment.is_credited or payment.state == State.CANCELLED:
            return Doubt.NOT_OUT
        if self.is_debited_again(booking.dispatch_id, payment.id):
            return Doubt.MAYBE_SECOND
        if payment.state == State.SENT and booking.kind != Booking.Kind.RETURN:
            return Doubt.NOT_DEBITED
        return Doubt.DATE if payment.paid_on and booking.day < payment.paid_on else ""


def store(bookings: Iterable[Booking]) -> None:
    """Saves what was decided of bookings that are on record."""
    execute_many(
        "UPDATE payments_booking SET state = %s, doubt = %s, dispatch_id = %s, payment_id = %s"
        " WHERE id = %s",
        ((str(x.state), str(x.doubt), x.dispatch_id, x.payment_id, x.pk) for x in bookings),
    )


def _goes_to_payee(booking: Booking, payment: Standing) -> bool:
    if booking.party_account:
        return booking.party_account == payment.iban
    return bool(booking.party) and own_name(booking.party) == own_name(payment.payee)


def debit_doubt(booking: Booking, payment: Standing) -> str:
    if payment.state == State.CANCELLED:
        return Doubt.CANCELLED
    if payment.returned_on and booking.day > payment.returned_on:
        return Doubt.AFTER_RETURN
    if payment.debit:
        return Doubt.PAID_TWICE
    return Doubt.PAID_BY_HAND if payment.paid_on not in (None, booking.day) else ""


def _telling(booking: Booking) -> _Telling:
    return booking.dispatch_id, booking.payment_id, booking.currency, booking.day


def differ(stated: str, on_record: str) -> bool:
    return bool(on_record) and stated not in ("", on_record) and is_valid_iban(stated)
