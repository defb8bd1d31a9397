"""The kinds of coupon. Each says which yearly rate applies to which days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from depository.core.money import round_half_up
from issues.bonds.calendar import DAY, target_day_on_or_before
from issues.bonds.schedule import Period


class RateMissing(Exception):
    def __init__(self, series: str, day: date) -> None:
        super().__init__(series, day)
        self.series, self.day = series, day


@dataclass(frozen=True)
class Stretch:
    """Days from `first` through `last` that earn one rate, in percent a year."""

    first: date
    last: date
    rate: Decimal
    provisional: bool = False


@dataclass(frozen=True)
class Index:
    name: str
    values: Mapping[date, Decimal]
    known_until: date | None = None


class Coupon(Protocol):
    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        """The rates from the period's start through `last`."""


@dataclass(frozen=True)
class FixedCoupon:
    rate: Decimal

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        return [Stretch(period.start, last, self.rate)]


@dataclass(frozen=True)
class DailyCoupon:
    """An index plus a spread. A new value of the index applies from its effective date."""

    index: Index
    spread: Decimal

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        values, known_until = self.index.values, self.index.known_until
        opening = max((day for day in values if day <= period.start), default=None)
        if opening is None:
            raise RateMissing(self.index.name, period.start)
        changes = sorted(day for day in values if period.start < day <= last)
        lasts = [day - DAY for day in changes] + [last]
        return [
            Stretch(
                first=max(since, period.start),
                last=until,
                rate=values[since] + period.spread_or(self.spread),
                provisional=known_until is None or until > known_until,
            )
            for since, until in zip([opening, *changes], lasts, strict=True)
        ]


@dataclass(frozen=True)
class FixingCoupon:
    """A rounded fixing plus a spread, set before each reset period and held until the next."""

    index: Index
    spread: Decimal
    decimals: int
    days_before: int
    reset_periods: frozenset[int]

    def fixing_day(self, schedule: Sequence[Period], period: Period) -> date:
        reset = [each for each in schedule if each.number in self.reset_periods]
        start = max(each.start for each in reset if each.start <= period.start)
        return target_day_on_or_before(start - DAY * (1 + self.days_before))

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        day = self.fixing_day(schedule, period)
        if day not in self.index.values:
            raise RateMissing(self.index.name, day)
        fixing = round_half_up(self.index.values[day], self.decimals)
        return [Stretch(period.start, last, fixing + period.spread_or(self.spread))]
