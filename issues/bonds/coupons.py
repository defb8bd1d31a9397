"""The kinds of coupon. Each says which yearly rate applies to which days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from depository.core.money import round_half_up
from issues.bonds.calendar import DAY, Calendar, target_day_on_or_before
from issues.bonds.schedule import Period


class RateMissing(Exception):
    def __init__(self, series: str, day: date) -> None:
        super().__init__(series, day)
        self.series, self.day = series, day


class NotAnnounced(RateMissing):
    """The issuer has yet to name the period's rate, which is needed from its first day."""

    def __init__(self, period: Period) -> None:
        super().__init__("", period.start)
        self.period = period


class NotConfirmed(RateMissing):
    """A daily index is on file, but is not known through the day."""


@dataclass(frozen=True)
class Stretch:
    """Days from `first` through `last` that earn one rate, in percent a year."""

    first: date
    last: date
    rate: Decimal
    provisional: bool = False
    unbounded: Decimal | None = None  # index plus spread, where a floor or cap replaced it


@dataclass(frozen=True)
class Bounds:
    """The floor and the cap on index plus spread."""

    floor: Decimal | None = None
    cap: Decimal | None = None

    def stretch(self, first: date, last: date, rate: Decimal, provisional: bool = False) -> Stretch:
        bounded = rate if self.floor is None else max(rate, self.floor)
        bounded = bounded if self.cap is None else min(bounded, self.cap)
        return Stretch(first, last, bounded, provisional, None if bounded == rate else rate)


@dataclass(frozen=True)
class Index:
    name: str
    values: Mapping[date, Decimal]
    known_until: date | None = None
    lists_changes: bool = False  # a value stays in force until the next, as a key rate does

    def fixing_on(self, day: date) -> Decimal:
        since: date | None = day
        if self.lists_changes and self.known_until and day <= self.known_until:
            since = max((each for each in self.values if each <= day), default=None)
        if since is None or since not in self.values:
            raise RateMissing(self.name, day)
        return self.values[since]


class Coupon(Protocol):
    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        """The rates from the period's start through `last`."""


@dataclass(frozen=True)
class FixedCoupon:
    rate: Decimal

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        return [Stretch(period.start, last, self.rate)]


class NoCoupon:
    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        return []


class AnnouncedCoupon:
    """Only a period's own rate or amount is ever known."""

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        raise NotAnnounced(period)


@dataclass(frozen=True)
class DailyCoupon:
    """An index plus a spread. A new value of the index applies from its effective date."""

    index: Index
    spread: Decimal
    bounds: Bounds = Bounds()

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        values, known_until = self.index.values, self.index.known_until
        opening = max((day for day in values if day <= period.start), default=None)
        if opening is None:
            raise RateMissing(self.index.name, period.start)
        changes = sorted(day for day in values if period.start < day <= last)
        lasts = [day - DAY for day in changes] + [last]
        return [
            self.bounds.stretch(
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
    bounds: Bounds = Bounds()
    calendar: Calendar | None = None  # if `days_before` counts its working days

    def fixing_day(self, schedule: Sequence[Period], period: Period) -> date:
        reset = [each for each in schedule if each.number in self.reset_periods]
        start = max(each.start for each in reset if each.start <= period.start)
        if calendar := self.calendar:
            return calendar.preceding(calendar.working_days_before(start - DAY, self.days_before))
        return target_day_on_or_before(start - DAY * (1 + self.days_before))

    def stretches(self, schedule: Sequence[Period], period: Period, last: date) -> list[Stretch]:
        fixing = self.index.fixing_on(self.fixing_day(schedule, period))
        rate = round_half_up(fixing, self.decimals) + period.spread_or(self.spread)
        return [self.bounds.stretch(period.start, last, rate)]
