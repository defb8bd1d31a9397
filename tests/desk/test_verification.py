"""`verify` against somebody who edits the database and then puts its guards back."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from depository.core import guards
from depository.core.models import Job, Submission
from depository.desk.models import Verification
from depository.desk.nightly import queue_nightly
from depository.desk.verification import verify
from holders.corrections import correct
from holders.digests import digest_of
from holders.ledger.posting import CHAINED_FIELDS, CONTENT_FIELDS, chain
from holders.models import Transfer
from holders.registers import form_register
from payments.entitlements.scheduled import compute_payout
from tests.builders import at, day, move, new_issue, place, press, refused, run_queued_jobs

SALE = "WHERE reference = 'sale'"
LAST = "WHERE reference = 'last'"
ALTERED_GROUND = f"UPDATE holders_transfer SET ground = 'other' {SALE}"
TAMPERING = {
    f"UPDATE holders_transfer SET quantity = 4 {SALE}": "journal_altered",
    f"UPDATE holders_transfer SET date = '2024-02-02' {SALE}": "journal_altered",
    f"UPDATE holders_transfer SET to_account_id = from_account_id {SALE}": "journal_altered",
    f"UPDATE holders_transfer SET kind = 'gift' {SALE}": "journal_altered",
    f"UPDATE holders_transfer SET recorded_by = 'other' {SALE}": "journal_altered",
    f"UPDATE holders_transfer SET recorded_at = '2024-02-01 10:00:00' {SALE}": "journal_altered",
    f"UPDATE holders_transfer SET reverses_id = id - 1 {SALE}": "journal_altered",
    ALTERED_GROUND: "journal_altered",
    f"DELETE FROM holders_transfer {SALE}": "journal_altered",
    f"DELETE FROM holders_transfer {LAST}": "journal_altered",
    "UPDATE holders_balance SET quantity = quantity + 1": "out_of_balance",
    "UPDATE holders_balance SET quantity = 30 - quantity WHERE section = 'free'": "out_of_balance",
    "UPDATE holders_registerline SET quantity = 30 - quantity": "register_differs",
    "UPDATE holders_registerline SET pledged = 1": "register_differs",
    "UPDATE holders_registerline SET iban = 'other'": "register_altered",
    "DELETE FROM holders_registerline WHERE number = '1'": "register_differs",
    "UPDATE holders_register SET quantity = 31": "register_differs",
    "UPDATE payments_payoutline SET pay_amount = pay_amount + 1": "list_differs",
    "UPDATE payments_payoutline SET pay_amount = NULL": "list_differs",
    "UPDATE payments_payoutline SET pay_amount = NULL, status = 'paid'": "list_differs",
    "UPDATE payments_payoutline SET iban = 'other'": "list_differs",
    "UPDATE payments_payoutline SET income = income + 1": "list_differs",
    "UPDATE payments_payout SET income_per_bond = 1": "list_differs",
    "DELETE FROM payments_payoutline WHERE number = '1'": "list_differs",
    "DELETE FROM holders_ledger": "internal_error",
}


@pytest.fixture
def issue(db):
    issue = place(new_issue(), {"1": 10, "2": 20})
    move(issue, "sale", "2024-02-01", 3, "2", "1", reference="sale")
    digest_of(compute_payout(at(), issue=issue, number=1).register)
    move(issue, "sale", "2024-05-02", 1, "2", "1", reference="last")
    return issue


def tamper(statement):
    connection.check_constraints()
    guards.lift()
    with connection.cursor() as cursor:
        cursor.execute(statement)
    connection.check_constraints()
    guards.install()


def codes():
    return {problem.code for problem in verify()}


@pytest.mark.parametrize("statement", TAMPERING)
@pytest.mark.sampled
def test_a_change_behind_the_applications_back_is_caught(issue, statement):
    assert codes() == set()
    tamper(statement)
    assert TAMPERING[statement] in codes()


def test_the_checksum_leaves_out_no_column_of_the_journal():
    columns = {field.attname for field in Transfer._meta.fields}
    assert columns - set(CHAINED_FIELDS) == {"id", "checksum"}


def test_a_journal_with_checksums_of_its_content_alone_passes_and_grows(issue):
    checksum = ""
    for pk, *content in issue.transfers.order_by("id").values_list("id", *CONTENT_FIELDS):
        checksum = chain(checksum, content)
        tamper(f"UPDATE holders_transfer SET checksum = '{checksum}' WHERE id = {pk}")
    tamper(f"UPDATE holders_ledger SET checksum = '{checksum}'")
    move(issue, "sale", "2024-05-03", 1, "2", "1")
    assert codes() == set()
    tamper(ALTERED_GROUND)
    assert codes() == {"journal_altered"}


def test_a_dropped_guard_is_caught(db):
    guards.lift()
    assert codes() == {"guard_missing"}


def test_an_issue_that_does_not_add_up_forms_no_register(issue):
    tamper("UPDATE holders_balance SET quantity = quantity + 1")
    with refused("out_of_balance"):
        form_register(at(), issue, day("2024-07-10"))
    with refused("out_of_balance"):
        correct(
            at(), issue=issue, wrong=issue.transfers.get(reference="sale"), right=None, ground="Акт"
        )
    assert issue.registers.count() == 1


def test_a_fault_stops_that_issues_registers_until_a_check_passes(issue, clerk, client):
    other = place(new_issue(code="TEST-2", number=2), {"1": 1})
    tamper(ALTERED_GROUND)
    with refused("journal_altered"):
        call_command("verify", stdout=io.StringIO())
    client.force_login(clerk)
    assert "journal_altered" in client.get("/admin/").text
    assert form_register(at(), other, day("2024-07-10")).quantity == 1
    tamper(f"UPDATE holders_transfer SET ground = '' {SALE}")
    with refused("out_of_balance"):
        form_register(at(), issue, day("2024-07-10"))

    press(client, "/admin/desk/verification/add/")
    run_queued_jobs()
    assert "journal_altered" not in client.get("/admin/").text
    assert form_register(at(), issue, day("2024-07-10")).quantity == 30


def test_clerks_work_while_it_runs_and_their_work_is_no_fault(transactional_db, issue):
    def sell():
        move(issue, "sale", "2024-05-03", 1, "2", "1", reference="meanwhile")
        connection.close()

    def sell_in_mid_check(execute, statement, *more):
        # The journal has been read, and the checksum of its last row is about to be.
        if "holders_ledger" in statement:
            pool.submit(sell).result(timeout=60)
        return execute(statement, *more)

    with ThreadPoolExecutor(1) as pool, connection.execute_wrapper(sell_in_mid_check):
        assert verify() == []
    assert issue.transfers.filter(reference="meanwhile").exists()


def test_it_runs_once_a_night(db):
    for moment, runs in [("01 09:00", 1), ("01 09:01", 1), ("02 01:59", 1), ("02 02:00", 2)]:
        queue_nightly(at(f"2026-06-{moment}"))
        run_queued_jobs()
        assert Verification.objects.count() == runs
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}


def test_the_night_clears_only_what_has_expired(db):
    now = timezone.now()
    for number, age in enumerate([timedelta(days=31), timedelta(days=-1)]):
        Submission.objects.create(token=number, at=now - age)
        Session.objects.create(session_key=str(number), expire_date=now - age)
    queue_nightly(at())
    run_queued_jobs()
    assert (Submission.objects.get().token.int, Session.objects.get().pk) == (1, "1")
