import io
import logging
import re

import pytest
from django.db import connection, transaction

from depository.core import jobs, logs
from tests.builders import at, new_user

pytestmark = pytest.mark.django_db


@pytest.fixture
def log(settings, caplog):
    caplog.set_level(logging.INFO, "depository")
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(logs.Formatter(settings.LOGGING["formatters"]["plain"]["format"]))
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


@jobs.background("test.quoting", "Quoting a row")
def quoting(actor, *, name):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("UPDATE core_user SET username = %s", [name])


def test_a_request_is_logged_by_its_id_and_route_without_what_was_typed(admin_client, log):
    headers = {"X-Request-ID": "proxy-17"}
    for path in ("/admin/holders/holder/?q=Ivanova", "/admin/Ivanova/", "/Ivanova/Иванова"):
        assert admin_client.get(path, headers=headers)["X-Request-ID"] == "proxy-17"
    lines = log.getvalue().splitlines()
    assert "GET /admin/holders/holder/ 200" in lines[0]
    assert "Not Found: (no route)" in lines[-1]
    assert all("request=proxy-17" in line and "Ivanova" not in line for line in lines)


@pytest.mark.parametrize("given", ["", "two words", "x" * 65, "a\nb", "Иванова"])
def test_an_unfit_id_is_replaced(client, given):
    reply = client.get("/", headers={"X-Request-ID": given})
    assert re.fullmatch("[0-9a-f]{32}", reply["X-Request-ID"])


def test_a_database_error_is_logged_by_its_job_without_the_row(log, monkeypatch):
    monkeypatch.setattr(jobs, "close_old_connections", lambda: None)
    new_user("Ivanova"), new_user("Petrova")
    job = quoting.enqueue(at(), "Ivanova.xlsx", name="Ivanova")
    jobs.run_job(job.pk)
    text = log.getvalue()
    assert f"ERROR job={job.pk} " in text
    assert "in quoting" in text
    assert re.search("23505 core_user_username_key|SQLITE_CONSTRAINT_UNIQUE", text)
    assert "Ivanova" not in text


def test_an_error_given_as_an_argument_loses_its_text(log):
    error = ValueError("Ivanova")
    logging.getLogger("django").error("In on_commit (%s)", error)
    logging.getLogger("celery").error("Task %(id)s raised %(exc)s", {"id": 7, "exc": repr(error)})
    assert "(ValueError)" in log.getvalue()
    assert "Task 7 raised" in log.getvalue()
    assert "Ivanova" not in log.getvalue()
