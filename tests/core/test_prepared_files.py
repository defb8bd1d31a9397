from datetime import timedelta

import pytest
import time_machine
from django.contrib.auth.models import Permission
from django.utils import timezone

from depository.core.models import AuditRecord, Job, User
from depository.core.pages import prepared
from depository.core.pages.buttons import Download
from holders.registers import form_register
from tests.builders import at, day, new_issue, place, run_queued_jobs
from tests.printed import body, pdf_pages

pytestmark = pytest.mark.django_db


@pytest.fixture
def issue(monkeypatch, client):
    """Its two holders make a long file. The client may see registers and the journal."""
    monkeypatch.setattr(Download, "most_rows_at_once", {"pdf": 1, "xlsx": 1, "csv": 1})
    user = User.objects.create_user("reader", is_staff=True)
    names = ["view_register", "view_transfer", "view_account", "view_job"]
    user.user_permissions.set(Permission.objects.filter(codename__in=names))
    client.force_login(user)
    return place(new_issue(), {"1": 100, "2": 50})


@pytest.fixture
def asked(issue):
    register = form_register(at(), issue, day("2024-03-01"))
    return f"/admin/holders/register/{register.pk}/print-register/?format=pdf"


@pytest.mark.usefixtures("remote_storage")
def test_a_long_form_is_made_by_one_job_and_audited_when_taken(client, asked):
    waiting = client.get(asked).url
    assert client.get(asked).url == waiting
    assert "<progress" in client.get(f"{waiting}&fetch=1").text
    run_queued_jobs()
    assert "The file is ready" in client.get(waiting).text
    assert waiting in client.get(f"/admin/core/job/{Job.objects.get().pk}/change/").text
    assert not AuditRecord.objects.filter(event="Downloaded").exists()
    assert "Итого 150" in " ".join(pdf_pages(body(client.get(f"{waiting}&fetch=1"))))
    assert AuditRecord.objects.get(event="Downloaded").username == "reader"


def test_a_long_download_keeps_what_was_asked_for(client, issue):
    asked = {"format": "csv", "issue": issue.pk, "date__gte": "15.01.2024"}
    waiting = client.get("/admin/holders/transfer/download/", asked).url
    run_queued_jobs()
    lines = body(client.get(f"{waiting}&fetch=1")).decode("utf-8-sig").splitlines()
    assert [line.split(",")[-1] for line in lines if "placement" in line] == ["100", "50"]
    assert all(line.startswith("2024-01-15") for line in lines[1:])


def test_only_the_one_who_asked_gets_the_file_and_only_while_they_may(client, admin_client, asked):
    fetch = f"{client.get(asked).url}&fetch=1"
    run_queued_jobs()
    assert admin_client.get(fetch).status_code == 404
    other_button = "/admin/holders/transfer/download/?" + fetch.split("?")[1]
    assert client.get(other_button).status_code == 404
    assert client.get(f"{asked}&prepared=x").status_code == 404
    User.objects.get(username="reader").user_permissions.clear()
    assert client.get(fetch).status_code == 403


@pytest.mark.usefixtures("remote_storage")
def test_a_file_is_kept_for_a_day(client, asked):
    fetch = f"{client.get(asked).url}&fetch=1"
    run_queued_jobs()
    prepared.discard_old()
    assert body(client.get(fetch)).startswith(b"%PDF")
    with time_machine.travel(timezone.now() + prepared.KEPT_FOR + timedelta(minutes=1)):
        prepared.discard_old()
    assert "is gone" in client.get(fetch).text
