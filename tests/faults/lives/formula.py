"""What one bond comes to under each kind of income. It imports no product code."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tests.faults.lives.model import DAY, NOMINAL, Model, Period, rounded

PERCENT_DAYS = 36600  # in the year 2024


class Own(NamedTuple):
    """A period's own figures. For a discount bond, `rate` is the stated yield."""

    rate: Decimal | None = None
    spread: Decimal | None = None
    amount: Decimal | None = None


@dataclass
class Indexation:
    series: str
    values: dict[date, Decimal]
    base: Decimal | None
    income_floor: bool
    of_nominal: bool

    def factor(self, day):
        return Fraction(self.values[day]) / Fraction(self.base or self.values[min(self.values)])


@dataclass
class Formula:
    """It knows each late figure in advance, and the day on which the clerks will learn it."""

    model: Model
    own: dict[Period, Own] = field(default_factory=dict)
    former: list[Period] = field(default_factory=list)  # those that a restructuring lengthened
    spread: Decimal = Decimal(0)
    floor: Decimal = Decimal(0)
    cap: Decimal = Decimal(100)
    fixing_days: int = 0
    resets: tuple[date, ...] = ()  # the first days of the periods that take a new fixing
    indexation: Indexation | None = None
    first_price: Decimal | None = None
    rate_days: int = 0
    late: dict[Period | date, date] = field(default_factory=dict)  # a period's rate, or a value

    def own_of(self, period):
        return self.own.get(period, Own())

    def period_after(self, day):
        """That in which an event of this day accrues, as the terms then stood."""
        return next(x for x in sorted(self.former + self.model.periods) if day < x.end)

    def period_to(self, end):
        return next(each for each in self.former + self.model.periods if each.end == end)

    def value_day(self, end):
        return self.model.working_days_before(end, self.rate_days)

    def is_known(self, period):
        is_last = period == self.model.periods[-1]
        has_rise = is_last and self.indexation and self.indexation.of_nominal
        needs_value = has_rise or self.own_of(period).amount is None
        return not (
            period in self.late or (needs_value and self.value_day(period.end) in self.late)
        )

    def coupon(self, period, *, is_last):
        """Unrounded, as is all income here: a rise is added before the one rounding."""
        day = self.value_day(period.end)
        return self._earned(period, period.end, day) + (self.rise(day) if is_last else 0)

    def income(self, period, through):
        if through < period.end:
            return self.accrued(through)
        return self.coupon(period, is_last=period == self.model.periods[-1])

    def accrued(self, day):
        return self._earned(self.period_after(day), day, day)

    def rise(self, day):
        if not (self.indexation and self.indexation.of_nominal):
            return 0
        return Fraction(NOMINAL) * max(self.indexation.factor(day) - 1, 0)

    def principal(self, day):
        """The nominal, or the price of a discount bond."""
        if not self.first_price or day >= self.model.periods[-1].end:
            return NOMINAL
        period, first = self.period_after(day), Fraction(self.first_price)
        if stated := self.own_of(period).rate:
            a_day = first * Fraction(stated) / PERCENT_DAYS
        else:
            a_day = (Fraction(NOMINAL) - first) / period.length
        return min(rounded(first + a_day * ((day - period.first).days + 1)), NOMINAL)

    def lengthen(self, old, new):
        own = self.own_of(old)
        amount = own.amount and rounded(Fraction(own.amount) * new.length / old.length)
        self.own[new] = Own() if self.first_price else own._replace(amount=amount)
        self.former.append(old)

    def _earned(self, period, through, value_day):
        own, count = self.own_of(period), (through - period.first).days + 1
        if self.first_price:
            return 0
        if own.amount is not None:
            return Fraction(own.amount) * count / period.length
        percent = sum(own.rate or self._rate(own, period.first + n * DAY) for n in range(count))
        interest = Fraction(NOMINAL * percent) / PERCENT_DAYS
        if not self.indexation:
            return interest
        factor = self.indexation.factor(value_day)
        return interest * (max(factor, 1) if self.indexation.income_floor else factor)

    def _rate(self, own, day):
        rates = self.model.rates
        if self.resets:
            reset = max(each for each in self.resets if each <= day)
            day = self.model.working_days_before(reset - DAY, self.fixing_days)
        index = rates[max(each for each in rates if each <= day)]
        if self.resets:
            index = rounded(index / 10) * 10  # a fixing has one decimal
        spread = self.spread if own.spread is None else own.spread
        return min(max(index + spread, self.floor), self.cap)
