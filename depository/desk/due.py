"""What is due and not done. The answer comes from the database alone, so asking twice is safe."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from django.db import InterfaceError, OperationalError, transaction
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.models import Office
from depository.core.refusals import Problem, Refusal
from depository.desk import buybacks, conversion, deadlines, early
from depository.desk.steps import Step
from holders.registers import form_register
from issues.models import Issue
from issues.pricing import bond_of
from payments import returns
from payments.lists import is_outdated, refresh
from payments.models import Payout
from payments.scheduled import compute_payout, periods_to_list

logger = logging.getLogger(__name__)


@dataclass
class Outcome:
    done: list[Step] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def open_issues() -> list[Issue]:
    return list(Issue.objects.filter(closed_on=None))


def due_steps(actor: Actor, issue: Issue) -> list[Step]:
    """In date order, and on one date in the order of `SOURCES`."""
    steps = [step for source in SOURCES for step in source(actor, issue)]
    return sorted(steps, key=lambda step: step.date)


def service(actor: Actor, issue: Issue) -> Outcome:
    """Does the issue's due work in date order. A list that lacks a rate holds up no register."""
    outcome = Outcome()
    with _noting_failure(outcome, issue):
        for step in due_steps(actor, issue):
            with _noting_failure(outcome, issue), transaction.atomic():
                step.run(actor)
                outcome.done.append(step)
    return outcome


@contextmanager
def _noting_failure(outcome: Outcome, issue: Issue) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        outcome.problems += [each for each in refusal.problems if each not in outcome.problems]
    except (OperationalError, InterfaceError):
        raise  # the database is gone, for every issue alike
    except Exception:
        logger.exception("Scheduled work failed for issue %s", issue.pk)
        message = _("an unexpected error stopped the work; ask the administrator to read the log")
        outcome.problems.append(Problem("internal_error", message))


def _period_steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    closed = Office.get().last_closed_day(actor.now)
    formed = set(issue.registers.values_list("date", flat=True))
    listed = set(issue.payouts.values_list("period", flat=True))
    for period in periods_to_list(issue):
        day = period.record_date
        if day <= closed and period.number not in listed:
            if day not in formed:
                yield Step("register", day, partial(form_register, issue=issue, day=day))
            yield Step("payout", day, partial(compute_payout, issue=issue, number=period.number))


def _refreshing_steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    bond = bond_of(issue)
    for payout in issue.payouts.filter(state=Payout.State.COMPUTED):
        if is_outdated(payout, bond):
            yield Step("", actor.today, partial(refresh, payout=payout))


def _withdrawal_steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    if (day := returns.withdrawal_day(issue)) and day <= actor.today:
        yield Step("", day, partial(returns.withdraw_paid, issue=issue))


SOURCES = [
    _withdrawal_steps,
    buybacks.steps,
    conversion.steps,
    _period_steps,
    early.steps,
    _refreshing_steps,
    deadlines.steps,
]
