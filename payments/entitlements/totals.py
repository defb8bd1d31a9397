"""A list's totals and state, kept beside it so that no page adds up a million lines."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, Q, QuerySet, Sum

from depository.core.money import ZERO
from depository.core.packing import pack, unpack
from payments.models import Payment, Payout, PayoutLine

Status = PayoutLine.Status
# Owed, and neither held nor paid.
UNPAID = (Status.READY, Status.WAITING_RATE, Status.SENT)
# The money has left us, so the line can no longer change.
GONE = (Status.SENT, Status.PAID)
UNSENT = (Status.READY, Status.WAITING_RATE, Status.HELD)
SETTLED = (Status.PAID, Status.CANCELLED)


@dataclass(frozen=True)
class Total:
    """The sum of lines in one status and currency of payment."""

    status: str
    pay_currency: str
    lines: int
    quantity: int
    redeemed: int
    principal: Decimal
    income: Decimal
    tax: Decimal | None
    pay_amount: Decimal | None

    @property
    def due(self) -> Decimal:
        return self.principal + self.income


def totals_of(payout: Payout) -> list[Total]:
    return [Total(*row) for row in unpack(payout.totals)]


def due_in_all(payout: Payout) -> Decimal:
    return sum((total.due for total in totals_of(payout)), ZERO)


def has_lines(payout: Payout, *statuses: str) -> bool:
    return any(total.status in statuses for total in totals_of(payout))


def live_lines(payout: Payout) -> QuerySet[PayoutLine]:
    return payout.lines.exclude(status=Status.CANCELLED)


def lines_paid_with(payout: Payout) -> QuerySet[PayoutLine]:
    """The lines in this list's funding and bank files: its own, and earlier ones it picked up."""
    return PayoutLine.objects.filter(Q(payout=payout, carried_by=None) | Q(carried_by=payout))


def has_money_left(payout: Payout) -> bool:
    """Whether any payment on it or with it was made, or may have been. A cancelled one was not."""
    payments = Payment.objects.exclude(state=Payment.State.CANCELLED)
    return (
        payments.filter(dispatch__payout=payout).exists()
        or payments.filter(line__payout=payout).exists()
    )


def sum_up(payout: Payout) -> None:
    groups = (
        live_lines(payout).values_list("status", "pay_currency").order_by("status", "pay_currency")
    )
    names = ("quantity", "redeemed", "principal", "income", "tax", "pay_amount")
    payout.totals = pack(list(groups.annotate(Count("id"), *map(Sum, names))))
    if payout.is_approved:
        statuses = {total.status for total in totals_of(payout)}
        statuses |= set(payout.carried_lines.values_list("status", flat=True).distinct())
        payout.state = _state_after_approval(statuses - {Status.CANCELLED})
    if payout.superseded_on and not payout.totals:
        payout.state = Payout.State.VOID
    payout.save()


def sum_up_lists_of(lines: QuerySet[PayoutLine]) -> None:
    pairs = lines.order_by().values_list("payout", "carried_by").distinct()
    for payout in Payout.objects.filter(pk__in={pk for pair in pairs for pk in pair if pk}):
        sum_up(payout)


def _state_after_approval(statuses: set[str]) -> str:
    if statuses and not statuses & set(GONE):
        return Payout.State.APPROVED
    return Payout.State.SENT if statuses & {Status.READY, Status.SENT} else Payout.State.PAID
