"""A command imports little, and still finds all that the server finds."""

import json
import subprocess
import sys

import pytest
from django.conf import settings
from django.utils import timezone

from depository.core.models import Approval, Job
from tests.servers import ROOT, environment

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]

SLOW_LIBRARIES = {
    "celery", "docx", "icalendar", "kombu", "num2words", "openpyxl", "psycopg", "pypdf", "redis",
    "requests", "rest_framework.compat", "unfold.admin", "xlsxwriter", "xlwt",
}  # fmt: skip

AS_A_COMMAND = """
from depository.cli import main
main()
"""
AS_THE_SERVER = "import depository.wsgi"
EVERY_MODULE = """
import importlib, pkgutil
for package in ("depository", "issues", "holders", "payments"):
    for each in pkgutil.walk_packages(importlib.import_module(package).__path__, package + "."):
        importlib.import_module(each.name)
"""
FOLLOWERS = """
import gc
from depository.core.hooks import Hook
hooks = [each._followers for each in gc.get_objects() if type(each) is Hook and each._followers]
found = sorted([f"{each.__module__}.{each.__name__}" for each in hook] for hook in hooks)
"""
KINDS = """
from depository.core import approvals, jobs
from depository.core.imports.resources import kinds
found = [sorted(each) for each in (approvals._OPERATIONS, jobs._KINDS, kinds())]
"""


def found_by(*steps, command=("verify",)):
    """Runs the steps in a new process, and gives what they left in `found`."""
    # Frozen objects are hidden from `gc.get_objects`.
    first, *rest = steps
    lines = ["import gc, json, sys", first, "gc.unfreeze()", *rest, "print(json.dumps(found))"]
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(lines), *map(str, command)],
        cwd=ROOT,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_plain_commands_import_no_slow_library_and_no_pages():
    others = """
from django.core.management import get_commands, load_command_class
for name in ("schedule", "payout", "register", "import_holders", "run_due"):
    load_command_class(get_commands()[name], name)
"""
    imported, collects = found_by(AS_A_COMMAND, others, "found = [*sys.modules], gc.isenabled()")
    needed = {"psycopg"} if "postgresql" in settings.DATABASES["default"]["ENGINE"] else set()
    assert SLOW_LIBRARIES.intersection(imported) == needed
    assert "issues.admin" not in imported
    assert collects


def test_a_command_has_every_follower_in_the_servers_order():
    followers = found_by(AS_A_COMMAND, FOLLOWERS)
    assert len(followers) > 10
    assert followers == found_by(AS_THE_SERVER, EVERY_MODULE, FOLLOWERS)


def test_a_command_can_find_every_kind_of_request_job_and_import():
    load = "from depository.core import loading; loading.load_pages_and_tasks()"
    kinds = found_by(AS_A_COMMAND, load, KINDS)
    assert all(kinds)
    assert kinds == found_by(AS_THE_SERVER, EVERY_MODULE, KINDS)


def test_a_command_runs_a_stored_job_whose_module_it_had_not_imported():
    job = Job.objects.create(kind="office.nightly", key="night", arguments={}, channel="command")
    run = f"""
from depository.core import jobs
found = "office.nightly" in jobs._KINDS
jobs.run({job.pk})
"""
    assert found_by(AS_A_COMMAND, run) is False
    job.refresh_from_db()
    assert job.state == Job.State.DONE


def test_a_command_rejects_a_stored_request_whose_module_it_had_not_imported():
    request = Approval.objects.create(
        kind="placement.suspend", arguments={}, figures=[], made_at=timezone.now()
    )
    reject = f"""
from depository.core import actors, approvals, models
found = {request.kind!r} in approvals._OPERATIONS
approvals.reject(actors.Actor.command(), models.Approval.objects.get(), "A slip")
"""
    assert found_by(AS_A_COMMAND, reject) is False
    request.refresh_from_db()
    assert request.state == Approval.State.REJECTED


def test_a_command_makes_links_to_pages():
    link = """
from depository.core.pages.panels import record_url
found = record_url("payments.payout", 7)
"""
    assert found_by(AS_A_COMMAND, link) == "/admin/payments/payout/7/change/"


def test_djangos_own_commands_have_the_pages():
    pages = """
from django.contrib import admin
found = [model._meta.label for model in admin.site._registry]
"""
    assert "payments.Payout" in found_by(AS_A_COMMAND, pages, command=("shell", "-c", "pass"))
