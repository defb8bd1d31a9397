"""Checks everything that is stored against the journal."""

from collections.abc import Iterator

from django.db import transaction
from django.utils.translation import gettext as _

from depository.core import guards
from depository.core.refusals import Problem
from holders.digests import digest_problems
from holders.verification import ledger_problems, register_problems
from issues.models import Issue
from payments.verification import payout_problems


def verify() -> list[Problem]:
    message = _("the guard %(name)s is missing; run the command “migrate” to put it back")
    problems = [Problem("guard_missing", message % {"name": name}) for name in guards.missing()]
    for issue in Issue.objects.all():
        # Under the issue's lock, work in progress cannot look like a fault.
        with transaction.atomic():
            issue.lock()
            problems += _issue_problems(issue)
    return problems


def _issue_problems(issue: Issue) -> Iterator[Problem]:
    yield from ledger_problems(issue)
    for register in issue.registers.all():
        yield from register_problems(register)
        yield from digest_problems(register)
    for payout in issue.payouts.select_related("register"):
        yield from payout_problems(payout)
