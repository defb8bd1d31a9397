"""The calendar in force, and the decrees that clerks add to it."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.hooks import Hook
from depository.core.refusals import Refusal
from issues.bonds.calendar import Calendar
from issues.models import DayMove

# Follows a change of the calendar, with the calendar as it was.
calendar_changed: Hook[[Actor, Calendar]] = Hook()


def current_calendar() -> Calendar:
    decreed = {}
    for day_off, worked_on in DayMove.objects.values_list("day_off", "worked_on"):
        decreed[day_off] = False
        if worked_on:
            decreed[worked_on] = True
    return Calendar(decreed)


@transaction.atomic
def move_day(actor: Actor, day_off: date, worked_on: date | None, ground: str) -> DayMove:
    calendar = current_calendar()
    if day_off in calendar.decreed or not calendar.is_working_day(day_off):
        message = _("%(day)s is already a day off, or a decree has moved it")
        raise Refusal("bad_value", message % {"day": show(day_off)}, field="day_off")
    if worked_on and (worked_on in calendar.decreed or calendar.is_working_day(worked_on)):
        message = _("%(day)s is already a working day, or a decree has moved it")
        raise Refusal("bad_value", message % {"day": show(worked_on)}, field="worked_on")
    move = DayMove()
    values = {"day_off": day_off, "worked_on": worked_on, "ground": ground}
    audit.save(actor, _("Working day moved"), move, values)
    calendar_changed(actor, calendar)
    return move


@transaction.atomic
def cancel_move(actor: Actor, move: DayMove) -> None:
    audit.record(actor, _("Move of a working day cancelled"), move)
    calendar = current_calendar()
    move.delete()
    calendar_changed(actor, calendar)
