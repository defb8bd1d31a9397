"""Working days in Belarus, and the business days of TARGET."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache

import holidays

DAY = timedelta(days=1)


@cache
def _published(year: int) -> tuple[frozenset[date], frozenset[date]]:
    """The year's holidays and moved days off, and the weekend days worked in exchange."""
    # A day off may be exchanged for a Saturday of the year before or after.
    known = holidays.country_holidays("BY", years=range(year - 1, year + 2))
    worked = (day for day in known.weekend_workdays if day.year == year)
    return frozenset(known), frozenset(worked)


@cache
def _target_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("XECB", years=year))


@dataclass(frozen=True)
class Calendar:
    """The published calendar, under decrees entered since: a date, and whether it is worked."""

    decreed: Mapping[date, bool] = field(default_factory=dict)

    def is_working_day(self, day: date) -> bool:
        if day in self.decreed:
            return self.decreed[day]
        days_off, worked = _published(day.year)
        return day in worked or (day.weekday() < 5 and day not in days_off)

    def is_provisional(self, day: date) -> bool:
        """No decree is known for the year, so its working days may yet move."""
        _, worked = _published(day.year)
        return not worked and all(known.year != day.year for known in self.decreed)

    def following(self, day: date) -> date:
        """`day` if it is worked, or else the next working day."""
        while not self.is_working_day(day):
            day += DAY
        return day

    def preceding(self, day: date) -> date:
        """`day` if it is worked, or else the working day before."""
        return self.working_days_before(day + DAY, 1)

    def working_days_before(self, day: date, count: int) -> date:
        return self._step(day, count, -DAY)

    def working_days_after(self, day: date, count: int) -> date:
        return self._step(day, count, DAY)

    def _step(self, day: date, count: int, step: timedelta) -> date:
        while count:
            day += step
            count -= self.is_working_day(day)
        return day


def months_after(day: date, count: int) -> date:
    """The same day of a later month, or that month's last day if it has no such day."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def target_day_on_or_before(day: date) -> date:
    while day.weekday() >= 5 or day in _target_holidays(day.year):
        day -= DAY
    return day
