"""The calendar in force, and the decrees that clerks add to it."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.hooks import Hook
from depository.core.models import Approval
from depository.core.refusals import Refusal
from issues.bonds.calendar import Calendar
from issues.models import DayMove


class MovedDue(NamedTuple):
    payout: models.Model
    old: date
    new: date


# Adds the due days of money that would move if the first calendar became the second.
find_moved_dues: Hook[[Calendar, Calendar, list[MovedDue]]] = Hook()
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


def _dues_moved_by(decreed: dict[date, bool]) -> list[MovedDue]:
    before, moved = current_calendar(), list[MovedDue]()
    if decreed != before.decreed:
        find_moved_dues(before, Calendar(decreed), moved)
    return list(dict.fromkeys(moved))


def _dues_moved_by_adding(day_off: date, worked_on: date | None) -> list[MovedDue]:
    added = {day_off: False} | ({worked_on: True} if worked_on else {})
    return _dues_moved_by({**current_calendar().decreed, **added})


def _dues_moved_by_cancelling(move: DayMove) -> list[MovedDue]:
    own, decreed = (move.day_off, move.worked_on), current_calendar().decreed
    return _dues_moved_by({day: decreed[day] for day in decreed if day not in own})


def _figures(
    day_off: date, worked_on: date | None, ground: str, moved: list[MovedDue]
) -> Iterator[Figure]:
    yield from differences(
        DayMove(), {"day_off": day_off, "worked_on": worked_on, "ground": ground}
    )
    for each in moved:
        yield Figure(_("overdue list whose penalty changes"), each.payout)
        yield Figure(_("due on"), each.new, each.old)


def _adding_figures(day_off: date, worked_on: date | None, ground: str) -> Iterator[Figure]:
    return _figures(day_off, worked_on, ground, _dues_moved_by_adding(day_off, worked_on))


def _cancelling_figures(move: DayMove) -> Iterator[Figure]:
    return _figures(move.day_off, move.worked_on, move.ground, _dues_moved_by_cancelling(move))


@controlled("decree.add", _("Move of a working day"), figures=_adding_figures, subject="ground")
def _move_overdue(actor: Actor, *, day_off: date, worked_on: date | None, ground: str) -> DayMove:
    return move_day(actor, day_off, worked_on, ground)


@controlled(
    "decree.cancel",
    _("Cancellation of a working day's move"),
    figures=_cancelling_figures,
    subject="move",
)
def _cancel_overdue(actor: Actor, *, move: DayMove) -> None:
    cancel_move(actor, move)


@transaction.atomic
def ask_to_move(
    actor: Actor, day_off: date, worked_on: date | None, ground: str
) -> DayMove | Approval:
    """Moving the due day of overdue money changes its penalty, so it takes a second person."""
    if any(each.old < actor.today for each in _dues_moved_by_adding(day_off, worked_on)):
        return _move_overdue.submit(actor, day_off=day_off, worked_on=worked_on, ground=ground)
    return move_day(actor, day_off, worked_on, ground)


@transaction.atomic
def ask_to_cancel(actor: Actor, move: DayMove) -> Approval | None:
    if any(each.old < actor.today for each in _dues_moved_by_cancelling(move)):
        return _cancel_overdue.submit(actor, move=move)
    cancel_move(actor, move)
    return None
