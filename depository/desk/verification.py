"""Checks everything that is stored against the journal, and stops an issue that fails."""

import logging
from collections.abc import Iterator
from dataclasses import asdict

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import audit, guards, jobs, sql
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.desk.models import Verification
from holders import registers
from holders.digests import digest_problems
from holders.service import empty_registers
from holders.verification import ledger_problems, register_problems, total_problems
from issues.models import Issue
from payments.takeover.service_date import empty_register_problem
from payments.verification import payout_problems, reserve_problems

logger = logging.getLogger(__name__)

ALL_AGREES = _("Everything agrees with the journal.")


def verify() -> list[Problem]:
    return [problem for _issue_id, problem in _faults()]


def check_books(actor: Actor) -> Verification:
    """Verifies, and keeps the result for clerks to see."""
    started_at, issues = timezone.now(), Issue.objects.count()
    faults = [(issue_id, asdict(problem)) for issue_id, problem in _faults()]
    with transaction.atomic():
        verification = Verification.objects.create(
            started_at=started_at, finished_at=timezone.now(), issues=issues, faults=faults
        )
        audit.record(actor, _("Books checked"), verification, [Figure(_("faults"), len(faults))])
    return verification


check_in_background = jobs.background("books.verify", _("Check of the books"))(check_books)


@registers.checks.follow
def refuse_unbalanced(issue: Issue) -> None:
    refuse_if_any(total_problems(issue))
    last = Verification.objects.first()
    if last and last.faults_issue(issue.pk):
        message = _(
            "the check of the books on %(when)s found a fault in %(code)s; "
            "it forms no register until a new check passes"
        )
        facts = {"when": show(last.started_at), "code": issue.code}
        raise Refusal("out_of_balance", message % facts)


def _faults() -> Iterator[tuple[int | None, Problem]]:
    message = _("the guard %(name)s is missing; run the command “migrate” to put it back")
    for name in guards.missing():
        yield None, Problem("guard_missing", message % {"name": name})
    issues = list(Issue.objects.all())
    for done, issue in enumerate(issues):
        jobs.report_progress(done, len(issues))
        yield from ((issue.pk, problem) for problem in _check(issue))
    # These stop no issue: its books add up, and its later payments must go on.
    for register in empty_registers().select_related("issue__ledger").order_by("date"):
        if problem := empty_register_problem(register):
            yield None, problem


def _check(issue: Issue) -> list[Problem]:
    problems: list[Problem] = []
    try:
        # Each operation commits whole, so in a snapshot work in progress cannot look like a fault.
        with sql.snapshot():
            issue.refresh_from_db()
            problems.extend(_issue_problems(issue))
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        # Altered rows can break the check itself. That must neither pass nor hide other issues.
        logger.exception("Cannot verify issue %s", issue.pk)
        message = _("its records could not be checked; ask the administrator to read the log")
        problems.append(Problem("internal_error", str(message), issue.code))
    return problems


def _issue_problems(issue: Issue) -> Iterator[Problem]:
    yield from ledger_problems(issue)
    yield from reserve_problems(issue)
    for register in issue.registers.all():
        yield from register_problems(register)
        yield from digest_problems(register)
    for payout in issue.payouts.select_related("register"):
        yield from payout_problems(payout)
