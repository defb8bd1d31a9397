"""What is due and not done. The answer comes from the database alone, so asking twice is safe."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.db import InterfaceError, OperationalError, transaction
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.refusals import Problem, Refusal
from depository.desk.steps import Step, buybacks, conversion, deadlines, early, schedule
from issues.models import Issue

logger = logging.getLogger(__name__)

SOURCES = [
    schedule.withdrawal,
    buybacks.steps,
    conversion.steps,
    schedule.periods,
    early.steps,
    schedule.refreshes,
    deadlines.steps,
]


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
