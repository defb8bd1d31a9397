"""The home page."""

from dataclasses import replace
from itertools import groupby
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.models import Office
from depository.core.pages.panels import Facts, fields_of
from depository.desk.events import Kind, events_between
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda, by_section
from depository.desk.today.first_steps import first_steps
from depository.desk.today.items import AHEAD

UNFOLDED = 7  # items of a section


def add_today(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    actor, portfolio, may = Actor.of(request), Portfolio(), request.user.has_perm
    items = [
        item if not item.remedy or may(item.remedy.permission) else replace(item, remedy=None)
        for item in agenda(actor, portfolio, may)
    ]
    coming = [
        event
        for event in events_between(portfolio, actor.today, actor.today + AHEAD)
        if may(event.permission) and event.kind not in (Kind.DUTY, Kind.STOP)
    ]
    office = Office.get()
    return context | {
        "title": _("Today"),
        "today": actor.today,
        "footnotes": [Facts("", fields_of(office, ["scheduler_ran_at"]))],
        "steps": [(step, may(step.remedy.permission)) for step in first_steps(office)],
        "sections": [
            (section, len(own), own[:UNFOLDED], own[UNFOLDED:])
            for section, own in by_section(items).items()
        ],
        "coming": [(day, list(events)) for day, events in groupby(coming, lambda each: each.day)],
    }
