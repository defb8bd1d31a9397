"""How much of the issuer's money we hold for a list, and what other lists hold for its lines."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet, Sum

from depository.core.money import ZERO
from payments.entitlements.totals import lines_paid_with
from payments.models import LineEvent, Payer, Payment, Payout, PayoutLine

Status = PayoutLine.Status


@dataclass(frozen=True)
class Funding:
    currency: str
    received: Decimal
    sent: Decimal  # and not returned
    unsent: Decimal
    elsewhere: Decimal = ZERO  # kept under another list, for lines that are now on this one

    @property
    def remainder(self) -> Decimal:
        return self.received - self.sent

    @property
    def shortfall(self) -> Decimal:
        return max(self.unsent - self.remainder - self.elsewhere, ZERO)


class Kept(NamedTuple):
    """Money that one list keeps for lines which another list sends."""

    source: Payout
    came_back: bool | None  # as on a `Receipt`
    currency: str
    amount: Decimal
    since: date


def funding_of(payout: Payout, *, with_others: bool = True) -> dict[str, Funding]:
    live = Payment.objects.filter(
        dispatch__payout=payout,
        dispatch__payer=Payer.DEPOSITARY,
        state__in=[Payment.State.SENT, Payment.State.PAID],
    )
    ready = lines_paid_with(payout).filter(status=Status.READY)
    sums = [
        dict(payout.receipts.order_by().values_list("currency").annotate(Sum("amount"))),
        dict(live.values_list("currency").annotate(Sum("amount"))),
        dict(ready.values_list("pay_currency").annotate(Sum("pay_amount"))),
        defaultdict(Decimal),
    ]
    for kept in kept_elsewhere(payout) if with_others else ():
        sums[-1][kept.currency] += kept.amount
    currencies = sorted({currency for each in sums for currency in each})
    return {code: Funding(code, *(each.get(code, ZERO) for each in sums)) for code in currencies}


def funded_on(payout: Payout, funding: Funding) -> date | None:
    """The day from which the receipts have covered all that is sent and ready."""
    covered, received = None, ZERO
    for receipt in payout.receipts.filter(currency=funding.currency):
        received += receipt.amount
        covered = (covered or receipt.date) if received >= funding.sent + funding.unsent else None
    return covered


def returns_to_us() -> QuerySet[LineEvent]:
    """The returns of payments that the depositary made. A line that takes one over has a copy."""
    return LineEvent.objects.filter(
        kind=LineEvent.Kind.RETURNED,
        payment__state=Payment.State.RETURNED,
        payment__dispatch__payer=Payer.DEPOSITARY,
    )


def kept_elsewhere(payout: Payout) -> Iterator[Kept]:
    """What other lists of the issue can spare of the money that they have for this list's lines."""
    returned = list(_returned(payout))
    yield from returned
    yield from _carried(payout)
    yield from _left_behind(payout, returned)


def _returned(payout: Payout) -> Iterator[Kept]:
    ready = lines_paid_with(payout).filter(status=Status.READY)
    came_back = Payment.objects.filter(
        pk__in=returns_to_us().filter(line__in=ready).values("payment")
    ).exclude(dispatch__payout=payout)
    by_list = came_back.values_list("dispatch__payout", "currency").order_by("dispatch__payout")
    for pk, currency, amount, day in by_list.annotate(Sum("amount"), Max("returned_on")):
        source = Payout.objects.get(pk=pk)
        there = funding_of(source, with_others=False).get(currency)
        if there and (spare := min(amount, there.remainder - there.unsent)) > 0:
            yield Kept(source, True, currency, spare, day)


def _carried(payout: Payout) -> Iterator[Kept]:
    """Money that was received for held lines which this redemption has picked up."""
    carried = payout.carried_lines.filter(status=Status.READY)
    never_sent = carried.exclude(pk__in=returns_to_us().values("line"))
    by_source = never_sent.values_list("payout", "pay_currency").order_by("payout")
    for pk, currency, amount in by_source.annotate(Sum("pay_amount")):
        if kept := _funded_and_unsent(Payout.objects.get(pk=pk), currency, amount):
            yield kept


def _funded_and_unsent(source: Payout, currency: str, wanted: Decimal) -> Kept | None:
    there = funding_of(source, with_others=False).get(currency)
    if there is None:
        return None
    waiting = returns_to_us().filter(
        Q(line__status=Status.HELD) | Q(line__status=Status.READY, line__carried_by__isnull=False),
        payment__dispatch__payout=source,
        payment__currency=currency,
    )
    returned = Payment.objects.filter(pk__in=waiting.values("payment"))
    needed = there.unsent + (returned.aggregate(total=Sum("amount"))["total"] or ZERO)
    spare = min(wanted, there.remainder - needed)
    since = funded_on(source, replace(there, unsent=needed + spare)) if spare > 0 else None
    return Kept(source, False, currency, spare, since) if since else None


def _left_behind(payout: Payout, returned: list[Kept]) -> Iterator[Kept]:
    """Money that went to a redemption with this list's lines, which it did not send after all."""
    there_and_back = Q(amount__lt=0, came_back__isnull=False) | Q(amount__gt=0, came_back=None)
    moves = payout.receipts.filter(there_and_back).exclude(other_list=None).order_by("other_list")
    by_list = moves.values_list("other_list", "currency").annotate(Sum("amount"), Max("date"))
    for pk, currency, moved, day in by_list:
        carrier = Payout.objects.get(pk=pk)
        sent = Payment.objects.filter(line__payout=payout, dispatch__payout=pk, currency=currency)
        used = [
            sent.exclude(state=Payment.State.CANCELLED).aggregate(total=Sum("amount")),
            carrier.carried_lines.filter(
                payout=payout, status=Status.READY, pay_currency=currency
            ).aggregate(total=Sum("pay_amount")),
        ]
        left = funding_of(carrier, with_others=False)[currency].remainder
        left -= sum(x.amount for x in returned if (x.source, x.currency) == (carrier, currency))
        if (spare := min(-moved - sum(each["total"] or ZERO for each in used), left)) > 0:
            yield Kept(carrier, None, currency, spare, day)
