"""Which dates a person may enter."""

from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.refusals import Refusal

EARLIEST_DATE, LATEST_DATE = date(1990, 1, 1), date(2100, 12, 31)


def is_plausible(day: date) -> bool:
    return EARLIEST_DATE <= day <= LATEST_DATE


def refuse_future(actor: Actor, day: date, field: str = "day") -> None:
    """For an operation that records what has already happened."""
    if day > actor.today:
        message = _("%(day)s has not come yet") % {"day": show(day)}
        raise Refusal("future_date", message, field=field)
