"""An uploaded statement waits for a second person."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core import approvals
from depository.core.figures import thaw
from depository.core.models import Approval, Import, Job
from depository.core.office import change_settings
from payments.admin import statements
from payments.entitlements.scheduled import compute_payout
from payments.models import BankStatement, Booking
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import confirm
from payments.settlement.sending import send
from payments.settlement.statements import previews
from payments.settlement.statements.importing import import_later
from tests.builders import at, day, new_issue, place, press, refused, run_queued_jobs
from tests.payments.bank import came_back, camt, debit, entry, imported, states
from tests.printed import body


@pytest.fixture(params=["small", "large"])
def upload(request, client, clerk, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(statements, "MOST_BYTES_AT_ONCE", 10)

    def send_file(content, name="bank.xml"):
        client.force_login(clerk)
        file = SimpleUploadedFile(name, content.encode())
        page = press(client, "/admin/payments/bankstatement/add/", file=file)
        run_queued_jobs()
        return page

    return send_file


def shown():
    figures = thaw(approvals.waiting().get().figures)
    return [(each.label, " ".join(str(each.new).split())) for each in figures]


def test_a_typed_statement_does_not_pay_a_redemption(upload, client, clerk, controller):
    issue = place(new_issue(payment={"issuer_penalty": "0.1"}), {"01": 100})
    payout = approve_payout(at(), payout=compute_payout(at(), issue, 4))
    batch = send(at("2025-01-15"), payout)
    typed = f"Дата;Сумма;Валюта;Назначение\n15.01.2025;-103018,00;BYN;{batch.reference}\n"
    upload(typed, "выписка.csv")
    record = Import.objects.get()
    press(client, f"/admin/core/import/{record.pk}/confirm/", fingerprint=record.fingerprint)
    assert ("payments to be marked as paid", "1") in shown()
    assert "103 018,00 BYN" in dict(shown())["will be marked as paid"]
    request = approvals.waiting().get()
    with refused("own_request"):
        approvals.approve(at(user=clerk), request)
    approvals.reject(at(user=controller), request, "Это не файл банка")
    run_queued_jobs()
    assert states(batch) == ["sent"]
    assert issue.balances.get(account__number="01", quantity=100).section == "free"
    assert not issue.returns.exists()
    assert not Booking.objects.exists()


def test_one_approval_settles_the_whole_file(upload, approve, client, batch, payments, monkeypatch):
    monkeypatch.setattr(previews, "MOST_NAMED", 2)
    content = camt(*map(debit, payments), came_back(payments[1]), entry("1.50"))
    upload(content)
    upload(content)
    assert [(label, text.partition(" BYN")[0]) for label, text in shown()[1:-1]] == [
        ("payments to be marked as paid", "3"),
        ("TEST-1: income for period 1", "3 580,80"),
        ("payments to be marked as returned", "1"),
        ("TEST-1: income for period 1", "298,40"),
        ("left to resolve", "1"),
        ("will be marked as paid", "Владелец 01 · 2 984,00"),
        ("will be marked as paid", "Владелец 02 · 298,40"),
        ("will be marked as paid", "and smaller payments: 1"),
        ("will be marked as returned", "Владелец 02 · 298,40"),
    ]
    url = f"/admin/core/approval/{approvals.waiting().get().pk}/statement-file/"
    assert body(client.get(url)) == content.encode()
    assert states(batch) == ["sent"] * 3
    approve()
    run_queued_jobs()
    assert states(batch) == ["paid", "returned", "paid"]
    assert BankStatement.objects.get().imported_by == "clerk"


def test_a_file_that_would_now_do_something_else_is_asked_again(upload, approve, batch, payments):
    content = camt(debit(payments[0]), debit(payments[1]))
    upload(content)
    confirm(at(), batch, [payments[0].pk], day("2024-04-16"), "п/п 1")
    approve()
    run_queued_jobs()
    assert states(batch) == ["paid", "sent", "sent"]
    if Approval.objects.filter(state="lapsed").exists():
        upload(content)
    assert ("possible double payments", "1") in shown()
    assert approvals.waiting().get().maker.username == "clerk"
    approve()
    run_queued_jobs()
    assert states(batch) == ["paid", "paid", "sent"]


def test_a_request_lapses_once_a_command_has_imported_the_file(upload, controller, payments):
    content = camt(debit(payments[0]))
    upload(content)
    imported(content)
    with refused("figures_changed"):
        approvals.approve(at(user=controller), approvals.waiting().get())
    assert Booking.objects.count() == 1


def test_an_unreadable_file_asks_nobody(upload):
    page = upload("<Document")
    assert Job.objects.filter(state="failed").exists() or page.context["form"].errors
    assert not Approval.objects.exists()


def test_a_one_person_office_imports_at_once(upload, batch, payments):
    change_settings(at(), {"four_eyes": False})
    upload(camt(debit(payments[0])))
    assert states(batch)[0] == "paid"


def test_a_stored_job_of_the_older_kind_still_imports(clerk, batch, payments):
    import_later(at(user=clerk), io.BytesIO(camt(debit(payments[0])).encode()), "a.xml", "", "")
    assert Job.objects.get(kind="statement.import").arguments.keys() == {
        *("sha256", "name", "currency", "unsigned")
    }
    run_queued_jobs()
    assert states(batch)[0] == "paid"
