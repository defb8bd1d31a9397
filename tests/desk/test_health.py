import json
import socket
from datetime import timedelta

import pytest
from django.utils import timezone

from depository.core.actors import Actor
from depository.core.models import Job, Office
from depository.desk.tasks import queue_due_work, service_issue
from tests.builders import at, new_issue
from tests.servers import free_port, manage

pytestmark = pytest.mark.django_db


def failing(client):
    reply = client.get("/health/", headers={"Host": "any.example"})
    parts = reply.json()
    assert reply.status_code == (200 if parts.pop("ok") else 503)
    return [name for name, part in parts.items() if not part["ok"]], reply.status_code


def test_the_scheduler_must_have_run_lately(client):
    assert failing(client) == (["scheduler"], 503)
    queue_due_work(Actor.scheduler())
    assert failing(client) == ([], 200)
    Office.objects.update(scheduler_ran_at=timezone.now() - timedelta(minutes=6))
    assert failing(client) == (["scheduler"], 503)


def test_due_work_that_is_late_or_failing_is_counted_and_not_named(client):
    queue_due_work(Actor.scheduler())
    job = Job.objects.filter(pk=service_issue.enqueue(at(), "TEST-1", issue=new_issue()).pk)
    assert failing(client) == ([], 200)
    job.update(queued_at=timezone.now() - timedelta(minutes=16))
    assert failing(client) == (["work"], 503)
    job.update(queued_at=timezone.now(), problems=[{"code": "rate_missing"}])
    assert failing(client) == (["work"], 503)
    assert "TEST-1" not in client.get("/health/").text
    job.update(state="done")
    assert failing(client) == ([], 200)


@pytest.mark.long
def test_a_broker_that_is_silent_or_gone(client, settings, redis_url):
    queue_due_work(Actor.scheduler())
    settings.REDIS_URL = redis_url
    assert failing(client) == ([], 200)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}"
        assert failing(client) == (["broker"], 503)
    assert failing(client) == (["broker"], 503)


def test_a_database_that_is_gone():
    ask = "from django.test import Client; print(Client().get('/health/').text)"
    nowhere = f"postgres://nobody@127.0.0.1:{free_port()}/nothing"
    parts = json.loads(manage("shell", "-v0", "-c", ask, DATABASE_URL=nowhere).stdout)
    assert (parts["ok"], parts["database"], parts["broker"]) == (False, {"ok": False}, {"ok": True})
