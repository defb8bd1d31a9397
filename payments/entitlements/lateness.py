"""The issuer's penalty: it runs day by day on money that could have been paid and was not.

A line runs from its due date. When it is paid, held or rescheduled, what has run is fixed as a
`Penalty`, so nothing that happens to the line afterwards can erase it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from depository.core import sql
from depository.core.money import ZERO, round_half_up
from depository.core.packing import pack, unpack
from issues.models import Issue
from payments.entitlements import former_sums
from payments.entitlements.amounts import has_offsets
from payments.entitlements.funding_queue import UNSENT, Cover, Slice
from payments.entitlements.returned_money import Returns
from payments.models import Arrangement, Payer, Payment, Payout, PayoutLine, Penalty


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


def ran_through(penalty: Penalty) -> date:
    return penalty.ran_through or penalty.met_on


def set_delays(penalty: Penalty, delays: list[Delay]) -> None:
    penalty.base = sum((each.base for each in delays), ZERO)
    penalty.delays = pack(delays) if len(delays) > 1 else []
    if delays:
        penalty.due_on, penalty.met_on = delays[0].due_on, delays[-1].through


class Lateness:
    """Works out an issue's penalties. Ask it before the lines concerned are changed."""

    def __init__(self, issue: Issue) -> None:
        self.issue, self.percent = issue, issue.issuer_penalty
        self._covers: dict[tuple[int, str], Cover] = {}

    @cached_property
    def returns(self) -> Returns:
        return Returns(self.issue.pk)

    @cached_property
    def _depositary_pays(self) -> bool:
        return Arrangement.objects.filter(issue=self.issue, payer=Payer.DEPOSITARY).exists()

    def needs_funding_anew(self, line: PayoutLine, currency: str, day: date) -> bool:
        """An overdue line changes currency. Until then, receipts in the old one were its cover."""
        is_changing = line.status == PayoutLine.Status.READY and line.pay_currency != currency
        return is_changing and self.is_queued(line, day)

    def is_queued(self, line: PayoutLine, day: date) -> bool:
        """Whether a payable line is overdue, and its penalty depends on the money that we hold."""
        return self._is_late(line, due_on(line), day) and self._depositary_pays

    def of_line(
        self, line: PayoutLine, through: date, returned_payment: int | None = None
    ) -> list[Delay]:
        """For a line that is payable and not sent. An unsaved one names its returned payment."""
        due = due_on(line)
        if not self._is_late(line, due, through):
            return []
        shares: Iterable[Slice] = [Slice(Fraction(1), due)]
        if self._depositary_pays:
            cover = self._cover(line.carried_by or line.payout, line.pay_currency)
            returned = returned_payment or self.returns.last_of(line.pk, due)
            place = cover.place_of(line.payout_id, line.account_id, due, returned)
            shares = cover.shares(place, UNSENT, due, line.pay_amount)
        return _delays(line.due, due, through, shares)

    def of_payment(self, payment: Payment, through: date) -> list[Delay]:
        """The issuer's duty is met when the money leaves its account: for us, if we pay."""
        if not self._is_late(payment.line, payment.due_on, through):
            return []
        shares = self._shares_of(payment, payment.due_on, through)
        return _delays(payment.line.due, payment.due_on, through, shares)

    def of_fixed(self, penalty: Penalty) -> list[Delay]:
        """The delays of a fixed penalty, by the receipts that are known now."""
        due, through, line = penalty.due_on, ran_through(penalty), penalty.late_line
        assert line
        shares: Iterable[Slice] = [Slice(Fraction(1), due)]
        if penalty.payment:
            shares = self._shares_of(penalty.payment, due, through)
        elif penalty.funded_with:
            cover = self._cover(penalty.funded_with, penalty.pay_currency)
            # Under a new percent the line queues by the amendment's date.
            queued = due if penalty.stopped_on else through
            returned = self.returns.last_of(line.pk, due)
            place = cover.place_of(line.payout_id, line.account_id, queued, returned)
            shares = cover.shares(place, cover.turn_on(through, place), due, penalty.pay_amount)
        return _delays(penalty.whole or penalty.base, due, through, shares)

    def pay(self, payment: Payment, day: date) -> Penalty | None:
        """What has run on a payment that left on `day`. `fix` saves it."""
        penalty = self._fixed(payment.line, self.of_payment(payment, day), day)
        if penalty:
            penalty.payment = payment
        return penalty

    def stop(
        self, line: PayoutLine, day: date, returned_payment: int | None = None
    ) -> Penalty | None:
        """What has run on a line that stops being payable on `day`. `fix` saves it.

        A funded line gives a penalty of nothing, from which `fix` records its days in the queue.
        """
        delays = self.of_line(line, day, returned_payment)
        if not delays and self.is_queued(line, day):
            delays = [Delay(ZERO, due_on(line), day)]
        penalty = self.penalty(line, delays, day)
        if penalty:
            penalty.stopped_on = day
        return penalty

    def penalty(self, line: PayoutLine, delays: list[Delay], through: date) -> Penalty | None:
        """For a line that no payment has met. It keeps what is needed to work it out again."""
        penalty = self._fixed(line, delays, through)
        is_priced = line.pay_amount and line.payout.per_bond(line.pay_currency)
        if penalty and is_priced and self._depositary_pays:
            penalty.pay_currency, penalty.pay_amount = line.pay_currency, former_sums.net_of(line)
            penalty.funded_with_id = line.carried_by_id or line.payout_id
        return penalty

    def _fixed(self, line: PayoutLine, delays: list[Delay], through: date) -> Penalty | None:
        if not delays:
            return None
        penalty = Penalty(
            issue=self.issue,
            debtor=Penalty.Debtor.ISSUER,
            account_id=line.account_id,
            late_line=line,
            rate=self.percent or ZERO,
            whole=line.due,
            ran_through=through,
        )
        set_delays(penalty, delays)
        return penalty

    def _shares_of(self, payment: Payment, due: date, through: date) -> Iterable[Slice]:
        if payment.dispatch.payer != Payer.DEPOSITARY:
            return [Slice(Fraction(1), due)]
        cover = self._cover(payment.dispatch.payout, payment.currency)
        returned = self.returns.last_of(payment.line_id, due, payment.pk)
        place = cover.place_of(payment.line.payout_id, payment.line.account_id, due, returned)
        return cover.shares(place, payment.dispatch_id, due)

    def _is_late(self, line: PayoutLine, due: date, through: date) -> bool:
        return bool(self.percent) and through > due and line.payout.earns_penalty

    def _cover(self, payout: Payout, currency: str) -> Cover:
        if (payout.pk, currency) not in self._covers:
            self._covers[payout.pk, currency] = Cover(payout, currency, self.returns)
        return self._covers[payout.pk, currency]


def _delays(base: Decimal, due: date, through: date, shares: Iterable[Slice]) -> list[Delay]:
    by_days: dict[tuple[date, date], Fraction] = defaultdict(Fraction)
    for share, since, funded_on in shares:
        by_days[min(funded_on, through), since] += share
    delays = [
        Delay(round_half_up(Fraction(base) * share), since, last)
        for (last, since), share in sorted(by_days.items())
    ]
    delays = [each for each in delays if each.base and each.days]
    if delays and delays[0].due_on != due:
        delays.insert(
            0, Delay(ZERO, due, due)
        )  # the record keeps the day on which the sum fell due
    return delays


def fix(penalties: Iterable[Penalty | None]) -> None:
    """Saves penalties whose lines are saved."""
    for batch in sql.batches(filter(None, penalties), 1000):
        former_sums.record(former_sums.of_stopped(batch))
        round_together(batch)
        Penalty.objects.bulk_create([penalty for penalty in batch if penalty.amount])


def round_together(penalties: Sequence[Penalty]) -> None:
    """Sets their amounts, so that all the records of one line are rounded as one sum."""
    unrounded: dict[Hashable, Fraction] = defaultdict(Fraction)
    own = {each.pk for each in penalties}
    for earlier in _earlier(penalties) if penalties else ():
        if earlier.pk not in own:
            unrounded[debt_of(earlier)] += _exact(earlier) - Fraction(earlier.amount)
    for penalty in penalties:
        owed = unrounded[debt_of(penalty)] + _exact(penalty)
        penalty.amount = max(round_half_up(owed), ZERO) if penalty.base else ZERO
        unrounded[debt_of(penalty)] = owed - Fraction(penalty.amount)


def _earlier(penalties: Sequence[Penalty]) -> Iterable[Penalty]:
    return Penalty.objects.filter(
        issue=penalties[0].issue_id,
        account__in={each.account_id for each in penalties},
        late_line__isnull=False,
    ).select_related("late_line")


def debt_of(penalty: Penalty) -> Hashable:
    """A line that was paid in parts is still one line."""
    line = penalty.late_line
    assert line
    return (line.payout_id, line.account_id, line.part) if has_offsets(line) else line.pk


def _exact(penalty: Penalty) -> Fraction:
    return sum((each.exact(penalty.rate) for each in delays_of(penalty)), Fraction())
