import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core import approvals
from payments.admin import statements
from payments.models import BankStatement, Booking
from payments.settlement.statements.resolving import alarms, match_by_hand
from tests.builders import at, press, refused, run_queued_jobs
from tests.payments.bank import came_back, camt, debit, entry, imported, states
from tests.printed import body

UPLOAD = "/admin/payments/bankstatement/add/"


def upload(client, content):
    return press(client, UPLOAD, file=SimpleUploadedFile("bank.xml", content.encode()))


def test_a_clerk_imports_a_statement_once(client, approve, batch, payments):
    content = camt(debit(payments[0]), entry("1.50"))
    upload(client, content)
    approve()
    statement = BankStatement.objects.get()
    assert statement.imported_by == "clerk"
    assert "already_imported" in upload(client, content).text
    url = f"/admin/payments/bankstatement/{statement.pk}"
    assert "it names no single payment of ours" in client.get(f"{url}/change/").text
    assert body(client.get(f"{url}/original/")) == content.encode()
    press(client, f"{url}/set-aside/", doubt="no_reference", reason="Комиссия")
    assert Booking.objects.get(state="set_aside").reason == "Комиссия"


def test_a_large_statement_is_a_job(client, approve, batch, payments, monkeypatch):
    monkeypatch.setattr(statements, "MOST_BYTES_AT_ONCE", 10)
    upload(client, camt(debit(payments[0])))
    assert not approvals.waiting().exists()
    run_queued_jobs()
    assert states(batch)[0] == "sent"
    approve()
    assert states(batch)[0] == "sent"
    run_queued_jobs()
    assert (states(batch)[0], BankStatement.objects.get().imported_by) == ("paid", "clerk")


def test_an_auditor_only_looks(client, auditor, batch):
    booking = imported(camt(entry("1.50"))).bookings.get()
    client.force_login(auditor)
    assert client.get(f"/admin/payments/booking/{booking.pk}/change/").status_code == 200
    for url in (UPLOAD, f"/admin/payments/booking/{booking.pk}/set-aside/"):
        assert press(client, url, reason="Так").status_code == 403


def test_matching_by_hand_takes_a_second_person(client, approve, batch, payments):
    booking = imported(camt(entry("298.40"))).bookings.get()
    url = f"/admin/payments/booking/{booking.pk}/match/"
    page = client.get(url).text
    assert [each.reference in page for each in payments] == [False, True, True]
    press(client, url, payment=payments[2].pk, reason="Письмо банка")
    assert states(batch) == ["sent"] * 3
    approve()
    assert states(batch) == ["sent", "sent", "paid"]


def test_a_short_return_is_matched_by_hand_and_only_once(batch, payments):
    first = payments[0]
    statement = imported(camt(debit(first), came_back(first, kept=5), came_back(first, kept=6)))
    one, other = statement.bookings.filter(doubt="short")
    match_by_hand(at(), booking=one, payment=first, reason="Комиссия банка")
    assert states(batch)[0] == "returned"
    for booking, payment in ((other, first), (one, payments[1])):
        with refused("already_matched"):
            match_by_hand(at(), booking=booking, payment=payment, reason="Ещё раз")


@pytest.mark.parametrize("booked", [entry("298.39"), entry("298.40", currency="USD")])
def test_too_little_or_another_currency_pays_nothing(batch, payments, booked):
    booking = imported(camt(booked)).bookings.get()
    with refused("bad_value"):
        match_by_hand(at(), booking=booking, payment=payments[1], reason="Похоже")


def test_a_double_payment_is_shown_until_two_people_explain_it(client, approve, batch, payments):
    first = payments[0]
    statement = imported(camt(debit(first), debit(first)))
    booking = alarms().get()
    records = [statement, booking, batch, batch.payout, first, first.line]
    pages = [f"/admin/payments/{each._meta.model_name}/{each.pk}/change/" for each in records]
    pages.append("/admin/")
    press(client, f"/admin/payments/booking/{booking.pk}/set-aside/", reason="Банк вернул")
    assert all("Possible double payment" in client.get(page).text for page in pages)
    approve()
    assert not any("Possible double payment" in client.get(page).text for page in pages)
