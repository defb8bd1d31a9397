"""Background work. The database is the to-do list; the broker only says "look at this row".

Progress and signs of life go through the cache, because a job's own transaction hides its
writes from other connections and, on SQLite, locks them out.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any, Concatenate, Generic, ParamSpec

from django.conf import settings
from django.core.cache import cache
from django.db import InterfaceError, OperationalError, close_old_connections, models, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from depository.core import logs
from depository.core.actors import Actor
from depository.core.language import untranslated
from depository.core.loading import load_pages_and_tasks
from depository.core.models import Channel, Job
from depository.core.packing import pack, unpack
from depository.core.refusals import Problem, Refusal

logger = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")

MOST_PROBLEMS_KEPT = 200
# A job that kills its worker this often would do so for ever.
MOST_ATTEMPTS = 5

_KINDS: dict[str, "Background[...]"] = {}
current_job_id: ContextVar[int | None] = ContextVar("current_job_id", default=None)


@dataclass(frozen=True)
class Background(Generic[Arguments]):
    """Work that can be called directly or queued. It must be safe to run twice."""

    kind: str
    title: StrOrPromise
    run: Callable[Concatenate[Actor, Arguments], object]
    queue: str

    def __call__(self, actor: Actor, *args: Arguments.args, **kwargs: Arguments.kwargs) -> object:
        return self.run(actor, *args, **kwargs)

    @transaction.atomic
    def enqueue(
        self, actor: Actor, key: str, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Job:
        """Queues the work, unless a job with this `key` is under way. A failed one is retried."""
        if args:
            raise TypeError("Arguments are stored by name")
        values = {
            "title": untranslated(self.title),
            "arguments": pack(kwargs),
            "channel": actor.channel,
            "user": actor.user,
            "language": translation.get_language() or settings.LANGUAGE_CODE,
        }
        open_jobs = Job.objects.exclude(state=Job.State.DONE)
        job, created = open_jobs.get_or_create(kind=self.kind, key=key[:200], defaults=values)
        if created:
            logger.info("Queued %s as job %s", self.kind, job.pk)
            _send(job)
        else:
            retry(job, **values)
        return job


def background(
    kind: str, title: StrOrPromise, *, queue: str = "long"
) -> Callable[[Callable[Concatenate[Actor, Arguments], object]], Background[Arguments]]:
    """Declares a kind of job. `kind` is stored, so it never changes.

    The queue "due" is for scheduled work, which must not wait behind imports and files.
    """

    def register(run: Callable[Concatenate[Actor, Arguments], object]) -> Background[Arguments]:
        _KINDS[kind] = work = Background(kind, title, run, queue)
        return work

    return register


def report_progress(done: int, total: int) -> None:
    """Moves the progress bar of the running job, if there is one."""
    if job_id := current_job_id.get():
        with _cache_may_be_down():
            cache.set(f"job:{job_id}:progress", min(100, 100 * done // max(total, 1)), 3600)


def progress_of(job: Job) -> int | None:
    if job.state == Job.State.RUNNING:
        with _cache_may_be_down():
            progress: int | None = cache.get(f"job:{job.pk}:progress")
            return progress
    return None


def problems_of(job: Job) -> list[Problem]:
    return [Problem(**problem) for problem in job.problems]


def retry(job: Job, **values: Any) -> None:
    failed = Job.objects.filter(pk=job.pk, state=Job.State.FAILED)
    if failed.update(state=Job.State.QUEUED, queued_at=timezone.now(), attempts=0, **values):
        job.refresh_from_db()
        _send(job)


def sweep() -> None:
    """Sends again each job whose message was lost or whose worker died."""
    overdue = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    for job in Job.objects.filter(state=Job.State.QUEUED, queued_at__lt=overdue):
        _send(job)
    for job in Job.objects.filter(state=Job.State.RUNNING, started_at__lt=overdue):
        if cache.get(f"job:{job.pk}:alive"):
            continue
        if job.attempts >= MOST_ATTEMPTS:
            _finish(job, problems=[_unexpected(job)])
        elif _same_attempt(job).update(state=Job.State.QUEUED):
            _send(job)


def run(job_id: int) -> None:
    """Runs a queued job. A second delivery finds it taken and does nothing."""
    taken = Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
        state=Job.State.RUNNING, started_at=timezone.now(), attempts=models.F("attempts") + 1
    )
    if not taken:
        return
    job = Job.objects.get(pk=job_id)
    actor = Actor(Channel(job.channel), job.user)
    logger.info("Starting %s, attempt %s", job.kind, job.attempts)
    with translation.override(job.language), _signs_of_life(job):
        try:
            result = _work_of(job)(actor, **unpack(job.arguments))
        except Refusal as refusal:
            _finish(job, problems=refusal.problems)
        except (OperationalError, InterfaceError):
            # The database went away or stayed locked. The job stays running, for the sweep.
            logger.exception("Job %s lost the database", job.pk)
        except Exception:
            logger.exception("Job %s failed", job.pk)
            _finish(job, problems=[_unexpected(job)])
        else:
            _finish(job, result=result, problems=[])


def run_job(job_id: int) -> None:
    close_old_connections()
    with logs.marked(f"job={job_id}"):
        run(job_id)


def _work_of(job: Job) -> Background[...]:
    if job.kind not in _KINDS:
        load_pages_and_tasks()
    return _KINDS[job.kind]


def _send(job: Job) -> None:
    def publish() -> None:
        from depository.celery import job_task  # slow to import

        job_task.apply_async((job.pk,), queue=_work_of(job).queue, retry=False)

    # If the broker is down, the row is saved all the same and the sweep sends it later.
    transaction.on_commit(publish, robust=True)


def _same_attempt(job: Job) -> models.QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


def _finish(job: Job, *, problems: Sequence[Problem], result: object = None) -> None:
    _same_attempt(job).update(
        state=Job.State.FAILED if problems else Job.State.DONE,
        finished_at=timezone.now(),
        result=pack(result) if isinstance(result, models.Model) else None,
        problems=[asdict(problem) for problem in problems[:MOST_PROBLEMS_KEPT]],
    )


def _unexpected(job: Job) -> Problem:
    message = _("an unexpected error stopped the work; ask the administrator to look up job %(id)s")
    return Problem("internal_error", message % {"id": job.pk})


@contextmanager
def _cache_may_be_down() -> Iterator[None]:
    """It holds nothing that the work needs, so its loss must fail no job and no page."""
    try:
        yield
    except Exception as error:
        from redis import RedisError  # slow to import

        if not isinstance(error, RedisError | OSError):
            raise
        logger.warning("Cannot reach the cache: %s", error)


@contextmanager
def _signs_of_life(job: Job) -> Iterator[None]:
    stopped = threading.Event()
    silence = settings.JOB_SILENCE_SECONDS

    def beat() -> None:
        # The first sign comes at once: `started_at` is old if taking the job waited for a lock.
        while not stopped.is_set():
            with _cache_may_be_down():
                cache.set(f"job:{job.pk}:alive", True, silence)
            stopped.wait(silence / 4)

    threading.Thread(target=beat, daemon=True).start()
    token = current_job_id.set(job.pk)
    try:
        yield
    finally:
        current_job_id.reset(token)
        stopped.set()
