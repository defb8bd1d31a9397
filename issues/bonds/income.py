"""What one bond earns, and what it is worth on a day."""

from calendar import isleap
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from depository.core.money import round_half_up
from issues.bonds.coupons import Coupon, Stretch
from issues.bonds.schedule import Period


def count_days(first: date, last: date) -> tuple[int, int]:
    """T365 and T366: the days from `first` through `last` in common and in leap years.

    This is not Actual/Actual ISDA, which counts the day before `first` and not `last`.
    """
    days = {False: 0, True: 0}
    for year in range(first.year, last.year + 1):
        within = min(last, date(year, 12, 31)) - max(first, date(year, 1, 1))
        days[isleap(year)] += within.days + 1
    return days[False], days[True]


@dataclass(frozen=True)
class Income:
    """One bond's income, with the stretches that explain it."""

    nominal: Decimal
    stretches: tuple[Stretch, ...]

    @property
    def exact(self) -> Fraction:
        percent = Fraction(0)
        for stretch in self.stretches:
            common, leap = count_days(stretch.first, stretch.last)
            percent += Fraction(stretch.rate) * (Fraction(common, 365) + Fraction(leap, 366))
        return Fraction(self.nominal) * percent / 100

    @property
    def amount(self) -> Decimal:
        return round_half_up(self.exact)

    @property
    def provisional(self) -> bool:
        return any(stretch.provisional for stretch in self.stretches)


@dataclass(frozen=True)
class Bond:
    nominal: Decimal
    schedule: tuple[Period, ...]
    coupon: Coupon

    def period_on(self, day: date) -> Period | None:
        """The period in which `day` earns."""
        return next((each for each in self.schedule if each.start <= day <= each.end), None)

    def income(self, period: Period, through: date | None = None) -> Income:
        """The period's coupon, or the part of it earned through a day."""
        last = through or period.end
        if period.own_rate is not None:
            return Income(self.nominal, (Stretch(period.start, last, period.own_rate),))
        return Income(self.nominal, tuple(self.coupon.stretches(self.schedule, period, last)))

    def income_at_rate_of(self, day: date, period: Period, through: date) -> Income:
        """The period's income through a day, all of it at the rate in force on `day`."""
        day = max(day, self.schedule[0].start)
        model = self.income(self.period_on(day) or period, day).stretches[-1]
        return Income(self.nominal, (replace(model, first=period.start, last=through),))

    def accrued(self, day: date) -> Income:
        """The income in the day's price: none on a period's end, when the coupon pays it."""
        period = self.period_on(day)
        if period is None or day == period.end:
            return Income(self.nominal, ())
        return self.income(period, day)
