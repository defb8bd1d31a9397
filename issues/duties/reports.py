"""The issuer's periodic reports. Each goes on the calendar once its quarter or year has ended."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from issues.bonds.calendar import DAY, months_after
from issues.duties.calendar import duties_about, put
from issues.models import Issue

QUARTERLY = _("Disclose the report for quarter %(quarter)s of %(year)s")
ANNUAL = _("Disclose the annual report for %(year)s")
APPROVAL = _("Approve the annual report for %(year)s")


@dataclass(frozen=True)
class Report:
    key: str
    title: StrOrPromise
    period_end: date
    due_on: date | None


def approval_key(year: int) -> str:
    return f"report.{year}.approval"


def missing_reports(issue: Issue, today: date) -> list[Report]:
    """A matured issue gets none, so loading an old one does not fill the calendar with history."""
    if today > issue.maturity:
        return []
    first_day = max(issue.serviced_from, issue.placement_start)
    owed = [
        report
        for report in _reports(issue, today)
        if first_day <= (report.due_on or report.period_end) <= issue.maturity
    ]
    if not owed:
        return []
    # One report serves all the issuer's issues, unless this one wants it sooner.
    listed = duties_about(issue.issuer).values_list("key", "issue", "due_on")
    return [
        report
        for report in owed
        if not any(
            key == report.key
            and (other == issue.pk or (due_on or date.max) <= (report.due_on or date.max))
            for key, other, due_on in listed
        )
    ]


def add_report(actor: Actor, issue: Issue, report: Report) -> None:
    end = report.period_end
    values = {"year": str(end.year), "quarter": str(end.month // 3)}
    put(actor, issue, report.key, report.title, report.due_on, about=issue.issuer, values=values)


def _reports(issue: Issue, today: date) -> Iterator[Report]:
    for year in range(issue.placement_start.year - 1, today.year + 1):
        for quarter in range(1, 5):
            end = months_after(date(year, 1, 31), 3 * quarter - 1)
            if end >= today:
                return
            if (days := issue.quarterly_report_days) is not None:
                yield Report(f"report.{year}.q{quarter}", QUARTERLY, end, end + days * DAY)
        if (months := issue.annual_report_months) is not None:
            yield Report(f"report.{year}", ANNUAL, end, months_after(end, months))
        if issue.approved_report_months is not None:
            yield Report(approval_key(year), APPROVAL, end, None)
