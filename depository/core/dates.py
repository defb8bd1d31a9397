"""The check shared by operations that record what has already happened."""

from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.refusals import Refusal


def refuse_future(actor: Actor, day: date, field: str = "day") -> None:
    if day > actor.today:
        message = _("%(day)s has not come yet") % {"day": show(day)}
        raise Refusal("future_date", message, field=field)
