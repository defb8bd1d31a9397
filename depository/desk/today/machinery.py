"""Whether the work that runs by itself is running."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from depository.core import jobs
from depository.core.display import show
from depository.core.models import Job, Office
from depository.core.pages.panels import admin_url, url_of
from depository.desk.portfolio import Portfolio
from depository.desk.today.items import Item, Remedy, Section
from payments.entitlements.scheduled import awaits_publication

MISSED_RUNS = 5
GRACE = timedelta(hours=1)
MOST_JOBS = 50


def scheduler_is_alive(ran_at: datetime | None, now: datetime) -> bool:
    silence = timedelta(seconds=MISSED_RUNS * settings.DUE_WORK_SECONDS)
    return ran_at is not None and now - ran_at <= silence


def unattended(now: datetime) -> Q:
    """Jobs that no worker has taken."""
    return Q(state=Job.State.QUEUED, queued_at__lt=now - GRACE)


def overdue_work(now: datetime, portfolio: Portfolio) -> Iterator[Item]:
    """Scheduled work that should have been done by now. Each item's `key` names the cause."""
    office = Office.get()
    ran_at = office.scheduler_ran_at
    if not scheduler_is_alive(ran_at, now):
        text = _("The scheduler has never run.")
        if ran_at:
            text = _("The scheduler has stopped: it last ran on %(when)s.") % {"when": show(ran_at)}
        detail = _("Registers and lists are not being formed. Tell the administrator.")
        yield Item(Section.ALARM, text, "", "issues.view_issue", detail=detail, key="scheduler")
    if Job.objects.filter(unattended(now)).exists():
        text = _("Background work has been queued for over an hour.")
        url = admin_url("core_job_changelist", state__exact=Job.State.QUEUED)
        yield Item(Section.ALARM, text, url, "core.view_job", key="queue")
    closed, named = office.last_closed_day(now - GRACE), set()
    for issue, period in portfolio.unlisted():
        if period.record_date <= closed and issue not in named:
            if awaits_publication(issue, period, timezone.localdate(now)):
                continue
            named.add(issue)
            text = _("%(code)s: the record date of period %(number)s has passed with no list")
            url = admin_url("payments_payout_add", issue=issue.pk, period=period.number)
            yield Item(
                Section.ALARM,
                text % {"code": issue.code, "number": period.number},
                url_of(issue),
                "payments.view_payout",
                Remedy(_("Compute a list"), url, "payments.add_payout"),
                period.record_date,
                key=f"list:{issue.code}:{period.number}",
            )


def failed_jobs() -> Iterator[Item]:
    """A job keeps its problems while it is tried again, so it does not flicker."""
    for job in Job.objects.exclude(state=Job.State.DONE).exclude(problems=[])[:MOST_JOBS]:
        retry = Remedy(_("Try again"), admin_url("core_job_retry", job.pk), "core.change_job")
        text = _("Background work failed: %(work)s") % {"work": _(job.title)}
        yield Item(
            Section.ALARM,
            text,
            url_of(job),
            "core.view_job",
            retry if job.state == Job.State.FAILED else None,
            detail=f"{job.key} — {jobs.problems_of(job)[0]}",
            # Other jobs' keys may be names of files, and so of holders.
            public_text=f"{job.key}: {text}" if job.kind == "issue.service" else "",
            key=f"job:{job.pk}",
        )
