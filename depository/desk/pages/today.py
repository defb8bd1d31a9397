"""The home page."""

from dataclasses import replace
from itertools import groupby
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.models import Office
from depository.core.pages.panels import Facts, fields_of
from depository.desk.models import Verification
from depository.desk.pages.oversight import access_changes
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda, by_section, coming
from depository.desk.today.first_steps import first_steps
from depository.desk.today.items import Remedy
from depository.desk.today.reconciliation import last_reconciliation

UNFOLDED = 7  # items of a section


def add_today(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    actor, portfolio, may = Actor.of(request), Portfolio(), request.user.has_perm

    def allowed(link: Remedy | None) -> Remedy | None:
        return link if link and may(link.permission) else None

    items = [
        replace(item, remedy=allowed(item.remedy), see_also=allowed(item.see_also))
        for item in agenda(actor, portfolio, may)
    ]
    events = [event for event in coming(portfolio, actor.today) if may(event.permission)]
    last_check = Verification.objects.first() if may("desk.view_verification") else None
    reconciled = last_reconciliation(actor.today) if may("holders.view_reconciliation") else None
    office = Office.get()
    return context | {
        "title": _("Today"),
        "today": actor.today,
        "panels": list(access_changes(request)),
        "last_runs": Facts(
            "",
            [
                *fields_of(office, ["scheduler_ran_at"]),
                (_("last check of the books"), last_check),
                (_("reconciliation with the central depositary"), reconciled),
            ],
        ),
        "steps": [(step, may(step.remedy.permission)) for step in first_steps(office)],
        "sections": [
            (section, len(own), own[:UNFOLDED], own[UNFOLDED:])
            for section, own in by_section(items).items()
        ],
        "coming": [(day, list(own)) for day, own in groupby(events, lambda each: each.day)],
    }
