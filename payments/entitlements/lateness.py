"""The issuer's penalty: it runs day by day on money that could have been paid and was not.

A line runs from its due date. When it is paid, held or rescheduled, what has run is fixed as a
`Penalty`, so nothing that happens to the line afterwards can erase it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import F, Min, Q, Sum
from django.db.models.functions import Coalesce

from depository.core import sql
from depository.core.money import ZERO, round_half_up
from depository.core.packing import pack, unpack
from issues.models import Issue
from payments.entitlements.amounts import has_offsets
from payments.entitlements.totals import lines_paid_with
from payments.models import Arrangement, Payer, Payment, Payout, PayoutLine, Penalty

# A place in the queue for the issuer's money: the due date, then instalments batch by batch.
Place = tuple[date, float]
AFTER_INSTALMENTS = float("inf")


class Delay(NamedTuple):
    """A sum in the issue's currency that stayed unpaid after `due_on`, through `through`."""

    base: Decimal
    due_on: date
    through: date

    @property
    def days(self) -> int:
        return max((self.through - self.due_on).days, 0)

    def exact(self, percent: Decimal | None) -> Fraction:
        return Fraction(self.base) * Fraction(percent or 0) * self.days / 100


def delays_of(penalty: Penalty) -> list[Delay]:
    stored = [Delay(*each) for each in unpack(penalty.delays)]
    return stored or [Delay(penalty.base, penalty.due_on, penalty.met_on)]


def due_on(line: PayoutLine) -> date:
    return line.due_on or line.payout.payment_date


class Cover:
    """When the issuer's money reached the depositary for each sum of a list, in one currency.

    Sums stand in a queue, and those in one place share each receipt in proportion. A sum that
    came back keeps its place, and its money counts again from that day. One that was held leaves
    the queue on that day.
    """

    def __init__(self, payout: Payout, currency: str) -> None:
        self.owed: dict[Place, Decimal] = defaultdict(Decimal)
        self.instalments: dict[int, Place] = {}
        inflows = list(payout.receipts.filter(currency=currency).values_list("date", "amount"))
        payments = Payment.objects.filter(
            dispatch__payout=payout, dispatch__payer=Payer.DEPOSITARY, currency=currency
        ).exclude(state=Payment.State.CANCELLED)
        in_part = payments.filter(dispatch__is_partial=True).values_list("dispatch")
        for pk, day, amount in in_part.annotate(Min("due_on"), Sum("amount")):
            self.instalments[pk] = (day, pk)
            self.owed[day, pk] += amount
        ready = lines_paid_with(payout).filter(
            status=PayoutLine.Status.READY, pay_currency=currency
        )
        stopped = payout.issue.penalties.filter(
            Q(late_line__payout=payout), pay_currency=currency, payment=None
        ).order_by()
        whole = payments.filter(dispatch__is_partial=False)
        for day, amount in (
            *whole.values_list("due_on").annotate(Sum("amount")),
            *ready.values_list(Coalesce("due_on", F("payout__payment_date"))).annotate(
                Sum("pay_amount")
            ),
        ):
            self.owed[day, AFTER_INSTALMENTS] += amount
        came_back = payments.filter(state=Payment.State.RETURNED)
        inflows += came_back.values_list("returned_on").annotate(Sum("amount"))
        self.stopped = list(stopped.values_list("due_on", "stopped_on").annotate(Sum("pay_amount")))
        self.inflows = _net_of_refunds(inflows)

    def shares(self, due: date, dispatch_id: int | None = None) -> Iterator[tuple[Fraction, date]]:
        """The parts of a sum, each with the day it was funded. `date.max` means not yet."""
        place = self.instalments.get(dispatch_id or 0, (due, AFTER_INSTALMENTS))
        days = {day for day, _amount in self.inflows} | {day for _due, day, _sum in self.stopped}
        funded = Fraction(0)
        for day in sorted(days):
            if (share := self._funded_by(day, place)) > funded:
                yield share - funded, day
                funded = share
        if funded < 1:
            yield 1 - funded, date.max

    def _funded_by(self, day: date, place: Place) -> Fraction:
        queue = list(self.owed.items())
        queue += [((due, AFTER_INSTALMENTS), sum_) for due, on, sum_ in self.stopped if on > day]
        received = sum((amount for on, amount in self.inflows if on <= day), ZERO)
        left = received - sum(amount for other, amount in queue if other < place)
        total = sum(amount for other, amount in queue if other == place)
        return min(Fraction(left) / Fraction(total), Fraction(1)) if total else Fraction(0)


def _net_of_refunds(inflows: list[tuple[date, Decimal]]) -> list[tuple[date, Decimal]]:
    """Money that went back to the issuer is the last that had come."""
    kept: list[tuple[date, Decimal]] = []
    for day, amount in sorted(inflows, key=lambda each: (each[0], each[1] < 0)):
        while amount < 0 and kept:
            day, last = kept.pop()
            amount += last
        if amount > 0:
            kept.append((day, amount))
    return kept


class Lateness:
    """Works out an issue's penalties. Ask it before the lines concerned are changed."""

    def __init__(self, issue: Issue) -> None:
        self.issue, self.percent = issue, issue.issuer_penalty
        self._covers: dict[tuple[int, str], Cover] = {}
        self._depositary_pays: bool | None = None

    def of_line(self, line: PayoutLine, through: date) -> list[Delay]:
        """For a line that is payable and not sent."""
        if not self._is_late(line, due_on(line), through):
            return []
        if self._depositary_pays is None:
            arranged = Arrangement.objects.filter(issue=self.issue, payer=Payer.DEPOSITARY)
            self._depositary_pays = arranged.exists()
        shares: Iterable[tuple[Fraction, date]] = [(Fraction(1), through)]
        if self._depositary_pays:
            cover = self._cover(line.carried_by or line.payout, line.pay_currency)
            shares = cover.shares(due_on(line))
        return _delays(line.due, due_on(line), through, shares)

    def of_payment(self, payment: Payment, through: date) -> list[Delay]:
        """The issuer's duty is met when the money leaves its account: for us, if we pay."""
        if not self._is_late(payment.line, payment.due_on, through):
            return []
        shares: Iterable[tuple[Fraction, date]] = [(Fraction(1), through)]
        if payment.dispatch.payer == Payer.DEPOSITARY:
            cover = self._cover(payment.dispatch.payout, payment.currency)
            shares = cover.shares(payment.due_on, payment.dispatch_id)
        return _delays(payment.line.due, payment.due_on, through, shares)

    def stop(self, line: PayoutLine, day: date) -> Penalty | None:
        """What has run on a line that stops being payable on `day`. `fix` saves it."""
        penalty = self.penalty(line, self.of_line(line, day))
        if penalty and line.pay_amount:
            penalty.pay_currency, penalty.pay_amount = line.pay_currency, line.pay_amount
            penalty.stopped_on = day
        return penalty

    def penalty(
        self, line: PayoutLine, delays: list[Delay], payment: Payment | None = None
    ) -> Penalty | None:
        if not delays:
            return None
        return Penalty(
            issue=self.issue,
            debtor=Penalty.Debtor.ISSUER,
            account_id=line.account_id,
            late_line=line,
            payment=payment,
            base=sum((each.base for each in delays), ZERO),
            due_on=delays[0].due_on,
            met_on=delays[-1].through,
            rate=self.percent or ZERO,
            delays=pack(delays) if len(delays) > 1 else [],
        )

    def _is_late(self, line: PayoutLine, due: date, through: date) -> bool:
        return bool(self.percent) and through > due and line.payout.earns_penalty

    def _cover(self, payout: Payout, currency: str) -> Cover:
        if (payout.pk, currency) not in self._covers:
            self._covers[payout.pk, currency] = Cover(payout, currency)
        return self._covers[payout.pk, currency]


def _delays(
    base: Decimal, due: date, through: date, shares: Iterable[tuple[Fraction, date]]
) -> list[Delay]:
    by_day: dict[date, Fraction] = defaultdict(Fraction)
    for share, funded_on in shares:
        by_day[min(funded_on, through)] += share
    delays = (Delay(round_half_up(Fraction(base) * by_day[day]), due, day) for day in by_day)
    return sorted((each for each in delays if each.base and each.days), key=lambda d: d.through)


def fix(penalties: Iterable[Penalty | None]) -> None:
    """Saves penalties whose lines are saved. All the records of one line are rounded as one sum."""
    for batch in sql.batches(filter(None, penalties), 1000):
        unrounded: dict[Hashable, Fraction] = defaultdict(Fraction)
        for earlier in _earlier(batch):
            unrounded[_debt_of(earlier)] += _exact(earlier) - Fraction(earlier.amount)
        for penalty in batch:
            owed = unrounded[_debt_of(penalty)] + _exact(penalty)
            penalty.amount = max(round_half_up(owed), ZERO)
            unrounded[_debt_of(penalty)] = owed - Fraction(penalty.amount)
        Penalty.objects.bulk_create([penalty for penalty in batch if penalty.amount])


def _earlier(penalties: Sequence[Penalty]) -> Iterable[Penalty]:
    return Penalty.objects.filter(
        issue=penalties[0].issue_id,
        account__in={each.account_id for each in penalties},
        late_line__isnull=False,
    ).select_related("late_line")


def _debt_of(penalty: Penalty) -> Hashable:
    """A line that was paid in parts is still one line."""
    line = penalty.late_line
    assert line
    return (line.payout_id, line.account_id, line.part) if has_offsets(line) else line.pk


def _exact(penalty: Penalty) -> Fraction:
    return sum((each.exact(penalty.rate) for each in delays_of(penalty)), Fraction())
