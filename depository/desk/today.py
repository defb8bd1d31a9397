"""The home page: what went wrong, and what is coming."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core import jobs
from depository.core.actors import Actor
from depository.core.models import Job, Office
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.tables.table import Column, Table
from depository.desk.due import open_issues
from depository.desk.models import Verification
from depository.desk.oversight import access_changes, control_notices
from holders.models.journal import ISSUE
from payments.admin.statements import alarm_notices
from payments.scheduled import periods_to_list

COMING = timedelta(days=14)
COLUMNS = [Column("date", _("date")), Column("issue", ISSUE), Column("event", _("event"))]


def add_today(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    return context | {"title": _("Today"), "is_own": True, "panels": list(_panels(request))}


def _panels(request: HttpRequest) -> Iterator[Panel]:
    if request.user.has_perm("payments.view_booking"):
        yield from alarm_notices()
    yield from control_notices(request)
    if request.user.has_perm("core.view_job"):
        for job in Job.objects.exclude(state=Job.State.DONE).exclude(problems=[]):
            yield Notice(f"{job} — {jobs.problems_of(job)[0]}", "bad", url_of(job))
    if request.user.has_perm("issues.view_issue"):
        today = Actor.of(request).today
        events = [
            {"date": day, "issue": issue, "event": event}
            for issue in open_issues()
            for period in periods_to_list(issue)
            for day, event in (
                (period.record_date, _("record date")),
                (period.payment_date, _("payment date")),
            )
            if today <= day <= today + COMING
        ]
        events.sort(key=lambda event: str(event["date"]))
        yield Rows(request, Table(_("The next two weeks"), COLUMNS, events))
    yield from access_changes(request)
    last_check = (_("last check of the books"), Verification.objects.first())
    yield Facts("", [*fields_of(Office.get(), ["scheduler_ran_at"]), last_check])
