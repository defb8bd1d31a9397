"""Something fails in the middle of each piece of work, which then finishes once, unaided."""

import operator
import sys
from datetime import timedelta

import pytest
import redis
from celery import Celery
from django.db import connection, transaction
from django.utils import timezone

from depository.core import jobs
from depository.core.models import Job
from depository.desk.verification import verify
from tests.faults.trap import Trap
from tests.faults.works import WORKS
from tests.servers import CELERY, free_port, wait_until

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]

SERVE = (sys.executable, "manage.py", "serve", "--port", 0)
WORKER, BEAT = (*CELERY, "worker", "--concurrency=2"), (*CELERY, "beat")
APPLICATION = "depository-trapped"
UNDER_WAY = ["queued", "running"]


@pytest.fixture
def trap(tmp_path):
    return Trap(tmp_path)


@pytest.fixture
def start(spawn, tmp_path):
    """Starts a part of the product that the trap can catch, and that waits seconds, not minutes."""

    def start_part(command, **variables):
        return spawn(
            *command,
            DJANGO_SETTINGS_MODULE="tests.faults.trapped_settings",
            TRAP_FOLDER=str(tmp_path),
            PGAPPNAME=APPLICATION,
            DEPOSITORY_DUE_WORK_SECONDS="1",
            DEPOSITORY_JOB_SILENCE_SECONDS="3",
            **variables,
        )

    return start_part


def kill(process):
    process.kill()
    process.wait()


def begin(work, code, trap=None):
    # In one transaction, so that beat never sees half an issue.
    with transaction.atomic():
        check = work.begin(code)
        # This process has no broker, so its jobs are left to the sweep, which need not wait.
        queued = Job.objects.filter(kind=work.job_kind, state="queued")
        queued.update(queued_at=timezone.now() - timedelta(hours=1))
        if trap:
            trap.arm(work.middle)
    return check


def outcome_of(job):
    wait_until(Job.objects.filter(pk=job.pk, state__in=["done", "failed"]).exists)
    job.refresh_from_db()
    return job.state, job.problems


def interrupt_each_work(trap, fault):
    """`fault(job)` strikes while the job waits in the trap, and releases it. Gives the jobs."""
    interrupted = []
    for code, work in WORKS.items():
        check = begin(work, code, trap)
        wait_until(trap.has_sprung)
        job = Job.objects.get(kind=work.job_kind, key__contains=code, state__in=UNDER_WAY)
        fault(job)
        assert outcome_of(job) == ("done", []), code
        wait_until(lambda: not Job.objects.exclude(state="done").exists())
        check()
        assert verify() == [], code
        interrupted.append(job)
    return interrupted


def were_run_again(interrupted):
    return all(job.attempts > 1 for job in interrupted)


def test_serve_is_killed(start, trap):
    running = [start(SERVE)]

    def kill_and_restart(job):
        kill(running.pop())
        trap.release()
        running.append(start(SERVE))

    assert were_run_again(interrupt_each_work(trap, kill_and_restart))


def test_the_worker_is_killed(start, trap, redis_url):
    start(BEAT, REDIS_URL=redis_url)
    running = [start(WORKER, REDIS_URL=redis_url)]

    def kill_and_restart(job):
        kill(running.pop())
        trap.release()
        running.append(start(WORKER, REDIS_URL=redis_url))

    assert were_run_again(interrupt_each_work(trap, kill_and_restart))


def test_redis_is_lost_with_its_queue(start, trap, start_redis):
    port = free_port()
    url, running = f"redis://127.0.0.1:{port}/0", [start_redis(port)]
    check = begin(WORKS["BANK-FILE"], "QUEUED")
    waiting = Job.objects.get(state="queued")
    with Celery(broker=url, set_as_current=False) as sender:
        sender.send_task("depository.run_job", [waiting.pk], queue="long")
    assert redis.Redis.from_url(url).llen("long") == 1
    kill(running.pop())
    running.append(start_redis(port))
    assert redis.Redis.from_url(url).llen("long") == 0
    start((*CELERY, "worker", "--concurrency=1"), REDIS_URL=url)
    start(BEAT, REDIS_URL=url)
    assert outcome_of(waiting) == ("done", [])
    check()

    def go_on_without_redis(job):
        """The next work then shows that the same worker and beat have found the new Redis."""
        # The queue grows only once the busy worker has a message in hand.
        wait_until(lambda: redis.Redis.from_url(url).llen("due"))
        kill(running.pop())
        trap.release()
        outcome_of(job)
        running.append(start_redis(port))

    interrupt_each_work(trap, go_on_without_redis)


@pytest.mark.postgresql
def test_the_database_connection_is_cut(start, trap):
    start(SERVE)

    def cut(job):
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity"
                " WHERE datname = current_database() AND application_name = %s",
                [APPLICATION],
            )
            assert (True,) in cursor.fetchall()
        trap.release()

    assert were_run_again(interrupt_each_work(trap, cut))


def test_two_beats_ask_for_the_same_work(start, trap, redis_url):
    start(WORKER, REDIS_URL=redis_url)
    beats = [start((*BEAT, "--loglevel=info"), REDIS_URL=redis_url) for _ in range(2)]

    def times_asked():
        return [beat.log.read_text().count("Sending due task") for beat in beats]

    def let_both_ask(job):
        before = times_asked()
        wait_until(lambda: all(map(operator.gt, times_asked(), before)))
        trap.release()

    interrupt_each_work(trap, let_both_ask)


def test_a_job_is_run_again_after_its_work_was_committed():
    """As when its worker dies between the commit and the note that the job is done."""
    for code in ("IMPORT", "BANK-FILE"):
        check = begin(WORKS[code], code)
        job = Job.objects.get(state="queued")
        for _ in range(2):
            Job.objects.filter(pk=job.pk).update(state="queued")
            jobs.run(job.pk)
            assert outcome_of(job) == ("done", [])
        check()
