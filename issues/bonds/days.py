"""The day count that every kind of income uses."""

from calendar import isleap
from datetime import date
from fractions import Fraction


def count_days(first: date, last: date) -> tuple[int, int]:
    """T365 and T366: the days from `first` through `last` in common and in leap years.

    This is not Actual/Actual ISDA, which counts the day before `first` and not `last`.
    """
    days = {False: 0, True: 0}
    for year in range(first.year, last.year + 1):
        within = min(last, date(year, 12, 31)) - max(first, date(year, 1, 1))
        days[isleap(year)] += within.days + 1
    return days[False], days[True]


def years(first: date, last: date) -> Fraction:
    """Y: the days from `first` through `last`, in years."""
    common, leap = count_days(first, last)
    return Fraction(common, 365) + Fraction(leap, 366)
