import re
import sys
import urllib.request
from datetime import timedelta
from decimal import Decimal

import pytest
from celery import Celery
from django.utils import timezone

from depository.core import jobs
from depository.core.models import AuditRecord, Job, Office
from depository.desk import due
from depository.desk.tasks import queue_due_work
from holders.models import Register, RegisterLine
from issues.decrees import move_day
from issues.rates import record_rates
from payments.models import Payout, PayoutLine
from tests.builders import at, day, new_issue, place, run_queued_jobs
from tests.servers import CELERY, free_port, manage, wait_until

pytestmark = pytest.mark.django_db

DAILY = {"type": "daily", "rate": None, "index": "refinancing", "spread": "2"}


def done(moment, issue):
    return [
        (step.action, str(step.date)) for step in due.service(at(moment), issue).done if step.action
    ]


def test_a_register_is_due_at_the_close_of_its_date_and_its_list_follows():
    issue = place(new_issue(), {"01": 1})
    assert done("2024-04-10 17:29", issue) == []
    assert done("2024-04-10 17:30", issue) == [("register", "2024-04-10"), ("payout", "2024-04-10")]
    assert done("2024-04-10 17:31", issue) == []
    Office.objects.update(day_closes_at="16:00")
    assert len(done("2024-07-10 16:00", issue)) == 2


def test_after_downtime_it_catches_up_in_order_from_the_day_that_service_began():
    issue = place(new_issue(serviced_from="2024-04-11"), {"01": 1})
    assert done("2024-12-02", issue) == [
        ("register", "2024-07-10"),
        ("payout", "2024-07-10"),
        ("register", "2024-10-10"),
        ("payout", "2024-10-10"),
    ]


def test_an_unapproved_list_follows_a_new_decree():
    issue = place(new_issue(), {"01": 1})
    done("2024-04-10", issue)
    move_day(at(), day("2024-04-15"), day("2024-04-20"), "Постановление № 1")
    done("2024-04-11", issue)
    assert Payout.objects.get().payment_date == day("2024-04-16")


def test_one_issues_failure_is_shown_and_stops_no_other(client, clerk):
    failing = place(new_issue(code="A-1", coupon=DAILY), {"01": 1})
    sound = place(new_issue(code="B-1"), {"01": 1})
    for _ in range(2):
        queue_due_work(at())
        run_queued_jobs()
    assert (failing.registers.count(), failing.payouts.count(), sound.payouts.count()) == (4, 1, 4)
    assert failing.payouts.get(kind="redemption").awaits_income
    assert Job.objects.filter(state="failed").count() == 1
    client.force_login(clerk)
    assert "[rate_missing]" in client.get("/admin/").text

    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2026-01-01"))
    queue_due_work(at())
    run_queued_jobs()
    assert failing.payouts.filter(awaits_income=False).count() == 4
    assert "[rate_missing]" not in client.get("/admin/").text


def test_the_sweep_takes_back_a_job_whose_worker_died():
    issue = place(new_issue(), {"01": 1})
    queue_due_work(at())
    own = Job.objects.filter(key=issue.code)
    own.update(state="running", attempts=1, started_at=timezone.now())
    jobs.sweep()
    assert own.get().state == "running"
    own.update(started_at=timezone.now() - timedelta(minutes=5))
    jobs.sweep()
    run_queued_jobs()
    assert (own.get().state, issue.payouts.count()) == ("done", 4)


@pytest.mark.django_db(transaction=True)
@pytest.mark.long
def test_a_worker_on_redis_does_due_work_once(spawn, redis_url):
    issue = place(new_issue(), {"01": 3, "02": 4})
    worker = spawn(*CELERY, "worker", "--concurrency=2", REDIS_URL=redis_url)
    spawn(*CELERY, "beat", REDIS_URL=redis_url)
    job = wait_until(Job.objects.filter(key=issue.code, state="done").first)

    def stored():
        formed = AuditRecord.objects.filter(
            subject_type__in=["holders.register", "payments.payout"]
        )
        return [
            model.objects.count() for model in (Register, RegisterLine, Payout, PayoutLine)
        ], formed.count()

    before = stored()
    assert before[0] == [4, 8, 4, 8]
    # The same message again, and the same work again as if its first outcome had been lost.
    Job.objects.filter(pk=job.pk).update(state="queued")
    with Celery(broker=redis_url, set_as_current=False) as sender:
        for _ in range(3):
            sender.send_task("depository.run_job", [job.pk], queue="due")
    wait_until(Job.objects.filter(pk=job.pk, state="done", attempts=2).exists)
    assert stored() == before
    assert "Traceback" not in worker.log.read_text()


@pytest.mark.django_db(transaction=True)
@pytest.mark.long
def test_serve_forms_lists_with_nobody_clicking(spawn):
    issue, port = place(new_issue(), {"01": 3}), free_port()
    server = spawn(sys.executable, "manage.py", "serve", "--port", port)
    wait_until(lambda: issue.payouts.count() == 4)
    with urllib.request.urlopen(f"http://127.0.0.1:{port}/static/depository/desk.css") as reply:
        assert reply.status == 200
    assert len(re.findall(r"admin .*: \S{16}\n", server.log.read_text())) == 1
    taken = manage("serve", "--port", port)
    assert (taken.returncode, "[bad_value]" in taken.stderr) == (1, True)
    server.terminate()
    assert server.wait(60) == 0


@pytest.mark.django_db(transaction=True)
def test_a_refusal_is_a_sentence_in_the_users_language():
    result = manage("schedule", "NONE-1", "--format=json", DEPOSITORY_LANGUAGE="")
    assert (result.returncode, result.stdout) == (1, "")
    assert (
        result.stderr
        == "выпуска NONE-1 нет; проверьте код или сначала загрузите условия [unknown_issue]\n"
    )
