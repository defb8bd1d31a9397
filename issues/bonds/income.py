"""What one bond is paid on a day, and why."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from depository.core.money import ZERO, round_half_up
from issues.bonds.coupons import Coupon, Stretch
from issues.bonds.days import count_days as count_days
from issues.bonds.days import years
from issues.bonds.discount import Discount
from issues.bonds.indexation import Factor, Indexation
from issues.bonds.schedule import Period


class Stated(NamedTuple):
    """The income of a whole period, as its issuer published it."""

    amount: Decimal
    first: date
    last: date


@dataclass(frozen=True)
class Income:
    """One bond's income, with all that explains it. It is rounded once, in `amount`."""

    nominal: Decimal
    stretches: tuple[Stretch, ...]
    stated: Stated | None = None  # it takes the place of the stretches' rates
    factor: Factor | None = None  # multiplies the interest
    nominal_factor: Factor | None = None  # adds the rise of an indexed nominal

    @property
    def interest(self) -> Fraction:
        """What the days earn before any indexation."""
        earned = Fraction(0)
        for stretch in self.stretches:
            if self.stated:
                a_year = Fraction(self.stated.amount) / years(self.stated.first, self.stated.last)
            else:
                a_year = Fraction(self.nominal) * Fraction(stretch.rate) / 100
            earned += a_year * years(stretch.first, stretch.last)
        return earned

    @property
    def rise(self) -> Fraction:
        factor = self.nominal_factor
        return Fraction(self.nominal) * (factor.exact - 1) if factor else Fraction(0)

    @property
    def exact(self) -> Fraction:
        return self.interest * (self.factor.exact if self.factor else 1) + self.rise

    @property
    def amount(self) -> Decimal:
        return round_half_up(self.exact)

    @property
    def provisional(self) -> bool:
        return any(stretch.provisional for stretch in self.stretches)

    @property
    def rates(self) -> list[Decimal]:
        return [] if self.stated else list(dict.fromkeys(each.rate for each in self.stretches))

    @property
    def factors(self) -> list[Factor]:
        return [each for each in (self.factor, self.nominal_factor) if each]


@dataclass(frozen=True)
class Due:
    """What one bond comes to on a day."""

    day: date
    principal: Decimal
    income: Income
    discount: Discount | None = None  # if the principal is its price on the day

    @property
    def amount(self) -> Decimal:
        return self.principal + self.income.amount


@dataclass(frozen=True)
class Bond:
    nominal: Decimal
    schedule: tuple[Period, ...]
    coupon: Coupon
    indexation: Indexation | None = None
    discount: Discount | None = None

    def period_on(self, day: date) -> Period | None:
        """The period in which `day` earns."""
        return next((each for each in self.schedule if each.start <= day <= each.end), None)

    def price(self, day: date) -> Due:
        """What a buyer pays. It never includes the rise of an indexed nominal."""
        return self._due(day, self.accrued(day))

    def due_on(
        self, day: date, *, earns: bool = True, redeems: bool = False, rate_day: date | None = None
    ) -> Due:
        """What a bond that leaves its holder on `day` is paid.

        It `earns` its period's income through the day, unless another list pays that. Where the
        issuer `redeems` it, or must buy it, an indexed nominal's rise is added. With `rate_day`,
        all the income is at that day's rate.
        """
        income = Income(self.nominal, ())
        if earns and (period := self.period_on(day)):
            if rate_day:
                income = self.income_at_rate_of(rate_day, period, day)
            else:
                income = self.income(period, day)
        # At maturity the last coupon has the rise in it.
        if redeems and self.indexation and day < self.schedule[-1].end:
            income = replace(income, nominal_factor=self.indexation.nominal_factor(day))
        return self._due(day, income)

    def income(self, period: Period, through: date | None = None) -> Income:
        """The period's coupon, or the part of it earned through a day."""
        last = through or period.end
        return self._indexed(self._interest(period, last), period, last)

    def income_at_rate_of(self, day: date, period: Period, through: date) -> Income:
        """The period's income through a day, all of it at the rate in force on `day`."""
        day = max(day, self.schedule[0].start)
        model = self._interest(self.period_on(day) or period, day)
        whole = [replace(each, first=period.start, last=through) for each in model.stretches[-1:]]
        return self._indexed(replace(model, stretches=tuple(whole)), period, through)

    def accrued(self, day: date) -> Income:
        """The income in the day's price: none on a period's end, when the coupon pays it."""
        period = self.period_on(day)
        if period is None or day == period.end:
            return Income(self.nominal, ())
        return self.income(period, day)

    def missing_values(self, period: Period) -> list[date]:
        """The days whose indexation values the period's coupon needs, and that are not on file."""
        if self.indexation is None:
            return []
        is_indexed = period.own_amount is None or (period.is_last and self.indexation.of_nominal)
        return self.indexation.missing_for(period.value_day) if is_indexed else []

    def _due(self, day: date, income: Income) -> Due:
        if self.discount and day < self.discount.maturity:
            return Due(day, self.discount.price_on(day), income, self.discount)
        return Due(day, self.nominal, income)

    def _interest(self, period: Period, last: date) -> Income:
        if period.own_amount is not None:
            stated = Stated(period.own_amount, period.start, period.end)
            return Income(self.nominal, (Stretch(period.start, last, ZERO),), stated)
        if period.own_rate is not None:
            return Income(self.nominal, (Stretch(period.start, last, period.own_rate),))
        return Income(self.nominal, tuple(self.coupon.stretches(self.schedule, period, last)))

    def _indexed(self, income: Income, period: Period, last: date) -> Income:
        if self.indexation is None:
            return income
        is_coupon = last == period.end
        day = period.value_day if is_coupon else last
        if income.stated is None:
            income = replace(income, factor=self.indexation.income_factor(day))
        if is_coupon and period.is_last:
            income = replace(income, nominal_factor=self.indexation.nominal_factor(day))
        return income
