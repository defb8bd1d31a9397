"""Debits that wait for the clerk, and turn out to be possible double payments.

They are judged again whenever payments are debited or cancelled, so that the alarm does not
depend on the order in which things became known.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import QuerySet

from depository.core import sql
from payments.models import Booking, Dispatch, Doubt, Payment
from payments.models.statements import ALARMS
from payments.settlement.statements import locks, proposals
from payments.settlement.statements.matching import Matcher, debit_doubt
from payments.settlement.statements.outcomes import Standing, standings

# A charge on top, or another account, does not make a second debit less of one.
DIFFERING = (Doubt.AMOUNT, Doubt.ACCOUNT, Doubt.THIRD_PARTY)


def raise_alarms(matcher: Matcher) -> None:
    """For the matcher's batches, whose issues are locked."""
    if not (dispatches := list(matcher.dispatches.values())):
        return
    waiting = Booking.objects.filter(state=Booking.State.OPEN, kind=Booking.Kind.DEBIT)
    named = waiting.filter(dispatch__in=dispatches).order_by("day", "id")
    proposed = named.filter(doubt=Doubt.PROPOSED)
    proposed.filter(payment__state=Payment.State.CANCELLED).update(doubt=Doubt.CANCELLED)
    proposed.filter(payment__matches__is_debit=True).update(doubt=Doubt.PAID_TWICE)
    _judge_differing(list(named.filter(doubt__in=DIFFERING)), matcher)
    _judge_ambiguous(waiting.filter(doubt=Doubt.SEVERAL), dispatches)


def _judge_differing(debits: Sequence[Booking], matcher: Matcher) -> None:
    payments, seen = _named_by(debits), set()
    for debit in debits:
        key = debit.dispatch_id, debit.payment_id, debit.currency
        # A charge by itself may quote the reference.
        if payments[key] and debit.amount >= sum(each.amount for each in payments[key]):
            fresh = (each for each in payments[key] if not matcher.is_told_again(debit, each))
            alarm = next(filter(None, (debit_doubt(debit, each) for each in fresh)), "")
            debit.doubt = alarm or (Doubt.PAID_TWICE if key in seen else debit.doubt)
            seen.add(key)
    _store_alarms(debits)


def _named_by(
    debits: Sequence[Booking],
) -> dict[tuple[int | None, int | None, str], list[Standing]]:
    """By batch, payment and currency. A debit with no payment names the whole block."""
    found: dict[tuple[int | None, int | None, str], list[Standing]] = defaultdict(list)
    batch_of = {each.payment_id: each.dispatch_id for each in debits if each.payment_id}
    for ids in sql.batches(batch_of):
        for payment in standings(Payment.objects.filter(pk__in=ids)):
            found[batch_of[payment.id], payment.id, payment.currency] = [payment]
    for dispatch, currency in {(x.dispatch_id, x.currency) for x in debits if not x.payment_id}:
        block = Payment.objects.filter(dispatch=dispatch, currency=currency)
        found[dispatch, None, currency] = standings(block)
    return found


def _judge_ambiguous(debits: QuerySet[Booking], dispatches: Iterable[Dispatch]) -> None:
    """Several payments fitted each. Now the debits may outnumber those that are left."""
    payees = Payment.objects.filter(dispatch__in=dispatches).values("iban")
    if bookings := list(debits.filter(party_account__in=payees).order_by("day", "id")):
        alike = proposals.payments_like(bookings)
        ids = (each.dispatch_id for payments in alike.values() for each in payments)
        _store_alarms(proposals.judge(bookings, alike, Matcher(locks.batches_with("pk", ids))))


def _store_alarms(debits: Iterable[Booking]) -> None:
    """A clerk may have resolved one meanwhile, under the lock of another issue."""
    sql.execute_many(
        "UPDATE payments_booking SET doubt = %s, dispatch_id = %s, payment_id = %s"
        f" WHERE id = %s AND state = '{Booking.State.OPEN}'",
        [(str(x.doubt), x.dispatch_id, x.payment_id, x.pk) for x in debits if x.doubt in ALARMS],
    )
