"""Scheduled work in Celery. Beat only asks what is due; each issue is then a job of its own."""

import logging
from typing import Any

from celery.signals import beat_init
from django.db import close_old_connections
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from depository.celery import app
from depository.core import jobs, logs
from depository.core.actors import Actor
from depository.core.models import Job, Office
from depository.core.pages import prepared
from depository.core.refusals import refuse_if_any
from depository.desk import due
from depository.desk.fetching import queue_daily_fetch
from depository.desk.mail import queue_mail
from depository.desk.nightly import queue_nightly
from holders import digests
from issues.models import Issue

logger = logging.getLogger(__name__)


@jobs.background("issue.service", _("Scheduled work"), queue="due")
def service_issue(actor: Actor, *, issue: Issue) -> Issue:
    refuse_if_any(due.service(actor, issue).problems)
    return issue


def queue_due_work(actor: Actor) -> None:
    jobs.sweep()
    prepared.discard_old()
    digests.queue_missing(actor)
    queue_daily_fetch(actor)
    failed = Job.objects.filter(kind=service_issue.kind, state=Job.State.FAILED)
    # A failed job runs again even with nothing due, which clears it once a clerk has stepped in.
    failed_codes = set(failed.values_list("key", flat=True))
    for issue in Issue.objects.filter(Q(closed_on=None) | Q(code__in=failed_codes)):
        if issue.code in failed_codes or _has_due_work(actor, issue):
            service_issue.enqueue(actor, issue.code, issue=issue)
    Office.objects.filter(pk=Office.get().pk).update(scheduler_ran_at=actor.now)


def _has_due_work(actor: Actor, issue: Issue) -> bool:
    try:
        return bool(due.due_steps(actor, issue))
    except Exception:
        # Its own job will fail in the same way, where clerks see it, and no other issue waits.
        logger.warning("Cannot tell what is due for issue %s", issue.pk)
        return True


@app.task(name="depository.look_for_due_work")
@logs.marked("job=scheduler")
def look_for_due_work() -> None:
    close_old_connections()
    queue_due_work(Actor.scheduler())
    queue_nightly(Actor.scheduler())
    queue_mail(Actor.scheduler())


@beat_init.connect
def look_at_start(**_: Any) -> None:
    look_for_due_work.delay()
