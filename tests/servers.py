"""Real servers, workers and commands, which a test starts and stops itself."""

import os
import shutil
import socket
import subprocess
import sys
import time
import uuid
from urllib.parse import quote, urlsplit

import pytest
import redis
from celery.contrib.testing.worker import start_worker
from django.conf import settings
from django.db import connection

from depository.celery import app
from tests.builders import ROOT

CELERY = (sys.executable, "-m", "celery", "-A", "depository.celery")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=90):
    """Polls for an outcome. The limit only stops a hang; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


def holds_another_up():
    """Whether another connection waits for a lock that this one holds, on PostgreSQL."""
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted"
    waiting += " AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
    return bool(connection.connection.execute(waiting).fetchone())


def environment(**more):
    """What a child process needs to work on this test's database."""
    database = connection.settings_dict
    if connection.vendor == "sqlite":
        url = f"sqlite:///{database['NAME']}"
    else:
        user, password = quote(database["USER"], safe=""), quote(database["PASSWORD"], safe="")
        host = f"{quote(database['HOST'], safe='')}:{database['PORT'] or 5432}"
        url = f"postgres://{user}:{password}@{host}/{database['NAME']}"
    own = {"DATABASE_URL": url, "DJANGO_SETTINGS_MODULE": "depository.settings"}
    return os.environ | own | {"DEPOSITORY_HOME": str(settings.MEDIA_ROOT.parent)} | more


def manage(*arguments, **variables):
    """Runs a command as a user does, in a process of its own."""
    command = [sys.executable, "manage.py", *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT, env=environment(**variables), capture_output=True, text=True, timeout=300
    )


def succeed(*arguments, **variables):
    """What a command prints. It must not fail."""
    result = manage(*arguments, **variables)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture
def empty_homes(tmp_path):
    """Variables of empty installations: on SQLite, and on PostgreSQL if the tests run there."""
    homes = [{"DEPOSITORY_HOME": str(tmp_path / "sqlite"), "DATABASE_URL": ""}]
    if connection.vendor != "postgresql":
        yield homes
        return
    name = f"test_restored_{uuid.uuid4().hex}"
    url = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name}")
    yield [*homes, {"DEPOSITORY_HOME": str(tmp_path / "postgresql"), "DATABASE_URL": url}]
    with connection.cursor() as cursor:
        cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def spawn(tmp_path):
    """Starts a process that ends with the test. Its output goes to the file `process.log`."""
    started = []

    def start(*command, **variables):
        log = tmp_path / f"process-{len(started)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                list(map(str, command)),
                cwd=ROOT,
                env=environment(**variables),
                stdout=output,
                stderr=output,
            )
        process.log = log
        started.append(process)
        return process

    yield start
    for process in reversed(started):
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        print(process.args, process.log.read_text()[-3000:])


@pytest.fixture
def start_redis(spawn):
    """Starts a Redis that keeps nothing on the disk."""
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")

    def answers(port):
        try:
            return redis.Redis("127.0.0.1", port).ping()
        except redis.ConnectionError:
            return False

    def start(port):
        process = spawn("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "")
        wait_until(lambda: answers(port))
        return process

    return start


@pytest.fixture
def redis_url(start_redis):
    port = free_port()
    start_redis(port)
    return f"redis://127.0.0.1:{port}/0"


@pytest.fixture
def worker(transactional_db):
    """A real Celery worker in this process, on the memory transport."""
    app.control.purge()
    options = {"pool": "threads", "concurrency": 2, "prefetch_multiplier": 0}
    with start_worker(app, perform_ping_check=False, shutdown_timeout=60, **options):
        yield
