"""Mail, received by a real SMTP server on loopback."""

import socket
from decimal import Decimal
from email import message_from_bytes, policy

import environ
import pytest
import time_machine
from aiosmtpd.controller import Controller

from depository.core.actors import Actor
from depository.core.models import Job
from depository.desk.mail import queue_mail
from depository.desk.tasks import queue_due_work
from holders.bank_accounts import set_bank_account
from issues.duties.entering import add_duty
from issues.models import Issue
from issues.rates import record_rates
from tests.builders import at, day, made_up_iban, new_issue, place, run_queued_jobs
from tests.payments.buybacks.steps import apply, issue_with

pytestmark = pytest.mark.django_db


class Inbox(list):
    reply = "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.reply.startswith("250"):
            self.append(message_from_bytes(envelope.content, policy=policy.default))
        return self.reply

    def to(self, name):
        return [each.get_content() for each in self if each["To"] == f"{name}@example.test"]


@pytest.fixture
def inbox(settings):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    for name, value in environ.Env.email_url_config(f"smtp://127.0.0.1:{port}").items():
        setattr(settings, name, value)
    settings.SENDS_MAIL, settings.SITE_ADDRESS = True, "https://depository.example"
    settings.DIGEST_TO, settings.ALERTS_TO = ["desk@example.test"], ["alerts@example.test"]
    server = Controller(letters := Inbox(), hostname="127.0.0.1", port=port, ready_timeout=60)
    server.start()
    yield letters
    server.stop()


def tick(*moments):
    for moment in moments:
        with time_machine.travel(at(moment).now):
            for queue in (queue_due_work, queue_mail):
                queue(Actor.scheduler())
                run_queued_jobs()


def test_the_digest_goes_once_a_working_day_and_names_no_holder(inbox, clerk):
    account = apply(issue_with()).account
    bank = {"currency": "BYN", "iban": made_up_iban("77"), "bic": ""}
    set_bank_account.submit(at(user=clerk), account=account, **bank)
    typed = f"Позвонить: {account}"
    add_duty(at(), issue=Issue.objects.get(), text=typed, party="issuer", due_on=day("2024-04-09"))
    tick("2024-04-05 07:59")
    assert inbox == []
    tick("2024-04-05 08:00", "2024-04-05 08:01", "2024-04-06 09:00")
    (digest,) = inbox.to("desk")
    assert "Waiting for approval" in digest
    assert "https://depository.example/admin/payments/application/" in digest
    assert "10.04.2024 TEST-1: Record date for period 1" in digest
    assert "TEST-1: A duty entered by hand (due 09.04.2024)" in digest
    assert account.holder.name not in digest
    assert bank["iban"] not in digest
    tick("2024-04-08 08:00")
    assert len(inbox) == 2


def test_a_failure_is_reported_once(inbox):
    coupon = {"type": "daily", "rate": None, "index": "refinancing", "spread": "1"}
    place(new_issue(coupon=coupon), {"01": 1})
    tick("2024-04-11 06:00", "2024-04-11 06:01", "2024-04-12 06:00")
    (alert,) = inbox.to("alerts")
    assert "TEST-1: Background work failed: Scheduled work" in alert
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2026-01-01"))
    tick("2024-04-12 06:01")
    assert len(inbox) == 1


def test_a_refused_letter_is_shown_and_sent_later(inbox):
    inbox.reply = "451 Try later"
    tick("2024-04-05 08:00")
    assert Job.objects.get(state="failed").problems[0]["code"] == "mail_failed"
    inbox.reply = "250 OK"
    tick("2024-04-05 08:01", "2024-04-05 08:02")
    assert [letter["Subject"] for letter in inbox] == ["Depository: the work of 05.04.2024"]
    assert not Job.objects.exclude(state="done").exists()


def test_without_settings_nothing_is_queued():
    tick("2024-04-05 08:00")
    assert not Job.objects.filter(kind="desk.mail").exists()
