"""Four pieces of background work. Each is begun, and gives back the check that it was done once."""

import hashlib
import io
from collections.abc import Callable
from dataclasses import dataclass

from depository.core import jobs
from depository.core.imports import flow
from depository.core.models import AuditRecord
from holders.imports import TransferResource
from holders.models import RegisterLine
from payments.models import Payment, PayoutLine
from payments.settlement.sending import send_in_background
from tests.builders import at, day, held, new_issue, periods, place
from tests.payments.steps import approved, depositary_pays, fund
from tests.spreadsheets import delimited

HOLDINGS = {"01": 3, "02": 4}


def issue_of_one_period(code, end="2025-01-15", record="2025-01-10", **changes):
    schedule = {"periods": periods("2024-01-15", (end, record))}
    return new_issue(code=code, maturity=day(end), schedule=schedule, **changes)


def times_recorded(event, subject):
    trail = AuditRecord.objects.filter(subject_type=subject._meta.label_lower, event=event)
    return trail.filter(subject_id=subject.pk).count()


def confirmed_import(issue, count, source, target):
    """A file of `count` sales of one bond each, queued to be imported."""
    rows = [["reference", "date", "issue", "type", "from_account", "to_account", "quantity"]]
    rows += [
        [f"{issue.code}/{number}", "2024-02-01", issue.code, "sale", source, target, 1]
        for number in range(count)
    ]
    record = flow.upload(at(), TransferResource, io.BytesIO(delimited(rows)), f"{issue.code}.csv")
    jobs.run(record.job_id)
    record.refresh_from_db()
    flow.confirm(at(), record, record.fingerprint)
    record.refresh_from_db()
    return record


def begin_import(code):
    # Nothing falls due on this issue, so no register seals the days in the file.
    issue = place(issue_of_one_period(code, "2099-01-15", "2099-01-12"), HOLDINGS)
    record = confirmed_import(issue, 2, "01", "02")

    def check():
        record.refresh_from_db()
        assert (record.state, times_recorded("File imported", record)) == ("done", 1)
        assert (held(issue, "01"), held(issue, "02")) == ({"free": 1}, {"free": 6})

    return check


def begin_due_work(code):
    """Nobody queues it: beat finds that the record date has passed."""
    issue = place(issue_of_one_period(code), HOLDINGS)

    def check():
        register, payout = issue.registers.get(), issue.payouts.get()
        assert times_recorded("Register formed", register) == 1
        for lines in (
            RegisterLine.objects.filter(register__issue=issue),
            PayoutLine.objects.filter(payout=payout),
        ):
            assert sorted(lines.values_list("number", "quantity")) == list(HOLDINGS.items())

    return check


def begin_bank_file(code):
    issue = place(issue_of_one_period(code), HOLDINGS)
    depositary_pays(issue)
    payout = approved(issue)
    fund(payout, "2025-01-14")
    send_in_background.enqueue(at(), code, payout=payout, currencies=[])

    def check():
        dispatch = payout.dispatches.get()
        with dispatch.file.open("rb") as file:
            content = file.read()
        assert hashlib.sha256(content).hexdigest() == dispatch.sha256
        payments = Payment.objects.filter(line__payout=payout).order_by("line__number")
        # A bond gets 1,000 + 120 × (351/366 + 15/365) = 1,120.01.
        assert [str(each.amount) for each in payments] == ["3360.03", "4480.04"]
        assert all(f">{each.reference}<".encode() in content for each in payments)
        assert content.count(b"<CdtTrfTxInf>") == 2
        assert times_recorded("Payments sent", payout) == 1

    return check


@dataclass(frozen=True)
class Work:
    begin: Callable
    job_kind: str
    middle: str  # a statement that it runs with part of its writes made and none committed


WORKS = {
    "IMPORT": Work(begin_import, "import.apply", 'INSERT INTO "holders_transfer"'),
    "REGISTER": Work(begin_due_work, "issue.service", "INSERT INTO holders_registerline"),
    "LIST": Work(begin_due_work, "issue.service", "INSERT INTO payments_payoutline"),
    # By then the file is on the disk.
    "BANK-FILE": Work(begin_bank_file, "payout.send", 'UPDATE "payments_dispatch"'),
}
