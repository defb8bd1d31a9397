"""Scheduled work on the calendar of duties."""

from collections.abc import Iterator
from functools import partial

from depository.core.actors import Actor
from depository.desk.steps import Step
from issues.duties import reactions, reports
from issues.models import Issue
from payments.collateral import cover_checks, replacing
from payments.entitlements import rate_duties


def steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    for report in reports.missing_reports(issue, actor.today):
        yield Step("", report.period_end, partial(reports.add_report, issue=issue, report=report))
    if reactions.outdated(issue):
        yield Step("", actor.today, partial(reactions.recount, issue=issue))
    if rate_duties.needs_review(issue, actor.today):
        yield Step("", actor.today, partial(rate_duties.review, issue=issue))
    if cover_checks.needs_review(issue, actor.today):
        yield Step("", actor.today, partial(cover_checks.review, issue=issue))
    if any(replacing.finished_duties(issue, actor.today)):
        yield Step("", actor.today, partial(replacing.close_duties, issue=issue))
