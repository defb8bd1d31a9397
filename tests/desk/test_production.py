"""The set-up of docs/production.md, with real servers."""

import csv
import http.client
import io
import json
import secrets
import sys
import uuid
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import connection, transaction

from depository.core.models import Job, User
from holders.models import Order
from tests.builders import PASSWORD, ROOT, new_account, new_issue, place
from tests.servers import CELERY, free_port, manage, wait_until

HOST = "depository.example"


@pytest.fixture
def variables():
    lines = (ROOT / "deploy" / "depository.env.example").read_text().splitlines()
    example = dict(line.split("=", 1) for line in lines if line.startswith("DEPOSITORY_"))
    del example["DEPOSITORY_HOME"]
    return example | {"DEPOSITORY_SECRET_KEY": secrets.token_urlsafe(50)}


class Visitor:
    """A browser, as gunicorn sees it from behind the proxy."""

    def __init__(self, port):
        self.port, self.cookies = port, SimpleCookie()

    def send(self, path, **form):
        cookies = {name: morsel.value for name, morsel in self.cookies.items()}
        headers = {
            "Host": HOST,
            "Origin": f"https://{HOST}",
            "X-Forwarded-Proto": "https",
            "Content-Type": "application/x-www-form-urlencoded",
            "Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items()),
            "X-CSRFToken": next((cookies[name] for name in cookies if "csrf" in name), ""),
        }
        server = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        server.request("POST" if form else "GET", path, urlencode(form), headers)
        with server.getresponse() as reply:
            for cookie in reply.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            reply.text = reply.read().decode("utf-8-sig")
        server.close()
        return reply

    def sign_in(self, user):
        hasher = PBKDF2PasswordHasher()
        User.objects.filter(pk=user.pk).update(password=hasher.encode(PASSWORD, hasher.salt(), 1))
        self.send("/admin/login/")
        assert self.send("/admin/login/", username=user.username, password=PASSWORD).status == 302
        return self

    def rows(self, path):
        return list(csv.DictReader(io.StringIO(self.send(f"{path}/download/?format=csv").text)))

    def health(self):
        try:
            return json.loads(self.send("/health/").text)
        except ConnectionError:
            return {}


@pytest.mark.django_db(transaction=True)
@pytest.mark.long
def test_the_deployment_checks_are_clean(variables):
    result = manage("check", "--deploy", "--fail-level=WARNING", **variables)
    assert result.returncode == 0, result.stderr


@pytest.mark.django_db(transaction=True)
@pytest.mark.long
def test_set_up_shows_the_first_password_once():
    assert "User: admin" in manage("set_up").stdout
    again = manage("set_up")
    assert (again.returncode, "User: admin" in again.stdout) == (0, False)


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_an_order_reaches_a_register_and_a_list(spawn, redis_url, variables, clerk, controller):
    issue, buyer, port = place(new_issue(), {"01": 10}), new_account("02"), free_port()
    variables |= {"REDIS_URL": redis_url, "DEPOSITORY_DUE_WORK_SECONDS": "2"}
    gunicorn = (sys.executable, "-m", "gunicorn", "depository.wsgi", "--threads=4")
    servers = [spawn(*gunicorn, f"--bind=127.0.0.1:{port}", "--no-control-socket", **variables)]
    for queue in ("due", "long"):
        options = (f"--queues={queue}", f"--hostname={queue}", "--concurrency=2")
        servers.append(spawn(*CELERY, "worker", *options, **variables))
    assert wait_until(Visitor(port).health)["scheduler"] == {"ok": False, "last_run": None}

    first, second = Visitor(port).sign_in(clerk), Visitor(port).sign_in(controller)
    seller = issue.balances.get(account__number="01").account_id
    order = {"kind": "sale", "issue": issue.pk, "date": "01.02.2024", "quantity": 4}
    order |= {"from_account": seller, "to_account": buyer.pk, "ground": "Договор № 1"}
    assert first.send("/admin/holders/order/add/", token=uuid.uuid4(), **order).status == 302
    approval = f"/admin/core/approval/{Order.objects.get().approval_id}/approve/"
    assert not issue.balances.filter(account=buyer).exists()
    assert second.send(approval, token=uuid.uuid4()).status == 302

    servers += [spawn(*CELERY, "beat", **variables) for _ in range(2)]
    wait_until(Job.objects.filter(key=issue.code, state="done").exists)
    register, payout = issue.registers.earliest("date"), issue.payouts.get(period=1)
    held = first.rows(f"/admin/holders/register/{register.pk}")
    assert [(row["account"], row["quantity"]) for row in held] == [("01", "6"), ("02", "4")]
    paid = first.rows(f"/admin/payments/payout/{payout.pk}")
    assert [row["pay_amount"] for row in paid] == ["179.04", "119.36"]
    wait_until(lambda: first.health()["ok"])
    assert not any("Traceback" in server.log.read_text() for server in servers)
    assert "job=" in servers[1].log.read_text()

    # To the others, this is a restart of the database.
    connection.cursor().execute(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
        " WHERE datname = current_database() AND pid <> pg_backend_pid()"
    )
    with transaction.atomic():
        later = place(new_issue(code="TEST-2", number=2), {"01": 1})
    wait_until(lambda: later.payouts.count() == 4)
    assert (issue.registers.count(), issue.payouts.count()) == (4, 4)
    wait_until(lambda: first.health()["ok"])
