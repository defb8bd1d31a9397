"""The limits of a date that a clerk enters."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.refusals import Problem, refuse_if_any

EARLIEST_DATE, LATEST_DATE = date(1990, 1, 1), date(2100, 12, 31)


def is_plausible(day: date) -> bool:
    return EARLIEST_DATE <= day <= LATEST_DATE


def date_problems(
    day: date, field: str, *, earliest: date = date.min, today: date = date.max
) -> Iterator[Problem]:
    if day > today:
        yield Problem(
            "future_date", _("%(day)s has not come yet") % {"day": show(day)}, field=field
        )
    elif day < earliest:
        message = _("the date cannot be before %(earliest)s") % {"earliest": show(earliest)}
        yield Problem("bad_value", message, field=field)


def check_day(actor: Actor, day: date, earliest: date = date.min, *, field: str = "day") -> None:
    """For an operation that records what has already happened."""
    refuse_if_any(date_problems(day, field, earliest=earliest, today=actor.today))
