import gc
import os

import pytest
from django.contrib.contenttypes.models import ContentType
from django.core.cache import cache
from django.db import connection
from django.db.backends.base.operations import BaseDatabaseOperations
from hypothesis import HealthCheck, settings

from depository.core import guards
from depository.core.models import Approval
from tests.builders import NO_SHARED, new_user, press

pytest_plugins = ["tests.copies", "tests.schema", "tests.selection", "tests.servers"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _flush_past_the_guards():
    """Django empties the tables after a test that commits, and puts the guards back by signal."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def lift_and_flush(operations, statements):
        guards.lift()
        flush(operations, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", lift_and_flush)
        yield


@pytest.fixture(autouse=True)
def _own_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    cache.clear()
    ContentType.objects.clear_cache()  # a copy of data brings its own ids


@pytest.fixture
def remote_storage(settings):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "tests.storages.Remote"}}
    yield
    assert not settings.MEDIA_ROOT.exists()


@pytest.fixture
def clerk(db):
    return new_user("clerk")


@pytest.fixture
def controller(db):
    return new_user("controller")


@pytest.fixture
def auditor(db):
    return new_user("auditor")


@pytest.fixture
def administrator(db):
    return new_user("administrator")


@pytest.fixture
def approve(client, clerk, controller):
    """Signs the clerk in. Calling it has the controller approve the one waiting request."""

    def approve_the_last():
        client.force_login(controller)
        press(client, f"/admin/core/approval/{Approval.objects.get(state='waiting').pk}/approve/")
        client.force_login(clerk)

    client.force_login(clerk)
    return approve_the_last


def pytest_collection_finish():
    """What is loaded by now lives to the end, so the garbage collector need not look through it."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgresql") and connection.vendor != "postgresql":
        pytest.skip("it needs PostgreSQL: set DATABASE_URL")


def pytest_terminal_summary(terminalreporter):
    if connection.vendor == "sqlite":
        terminalreporter.write_line("Ran on SQLite. Set DATABASE_URL to run on PostgreSQL too.")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    skipped = reporter.stats.get("skipped", []) if reporter else []
    if os.environ.get("CI") and any(NO_SHARED not in str(each.longrepr) for each in skipped):
        reporter.write_line("\nIn CI a test may be skipped only for want of ../shared.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
