"""Bookings with no reference: what is proposed, who confirms it, and when the alarm is raised."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core import approvals
from depository.core.office import change_settings
from holders.bank_accounts import set_bank_account
from holders.models import Account
from payments.admin import statements
from payments.models import BankStatement
from payments.settlement.funding import funding_of
from payments.settlement.sending import cancel_dispatch, send
from payments.settlement.statements.confirmation import confirm_proposed
from payments.settlement.statements.resolving import alarms
from tests.builders import (
    at,
    day,
    made_up_iban,
    new_issue,
    place,
    press,
    refused,
    rows,
    run_queued_jobs,
)
from tests.payments.bank import camt, debit, doubts, imported, states
from tests.payments.statements.layouts import Moved, caret, executed
from tests.payments.statements.test_approval import shown
from tests.payments.steps import approved, depositary_pays, fund

PAYDAY = day("2024-04-15")
UPLOAD = "/admin/payments/bankstatement/add/"


@pytest.fixture
def debits(batch):
    return executed(batch, PAYDAY, keeps_reference=False)


def upload(client, moved, **more):
    press(client, UPLOAD, file=SimpleUploadedFile("выписка.txt", caret(moved)), **more)
    run_queued_jobs()


@pytest.mark.parametrize(
    "most_bytes", [10**6, pytest.param(10, marks=pytest.mark.long)], ids=["small", "large"]
)
def test_the_approver_confirms_them_with_the_file(
    client, approve, batch, debits, monkeypatch, most_bytes
):
    monkeypatch.setattr(statements, "MOST_BYTES_AT_ONCE", most_bytes)
    upload(client, [*debits, debits[1].sent_back(day("2024-04-17"))])
    figures = shown()
    assert ("matches proposed by account, amount and currency", "4") in figures
    assert debits[1].account in dict(figures)["proposed as returned"]
    assert states(batch) == ["sent"] * 3
    approve()
    run_queued_jobs()
    assert states(batch) == ["paid", "returned", "paid"]


@pytest.mark.long
def test_left_for_later_one_is_set_aside_and_the_rest_confirmed(client, approve, batch, debits):
    upload(client, debits, defers="on")
    approve()
    statement = BankStatement.objects.get()
    url = f"/admin/payments/bankstatement/{statement.pk}"
    assert "have settled nothing yet" in client.get(f"{url}/change/").text
    wrong = statement.bookings.get(party_account=debits[2].account)
    press(client, f"/admin/payments/booking/{wrong.pk}/set-aside/", reason="Оплата аренды")
    press(client, f"{url}/confirm/")
    assert states(batch) == ["sent"] * 3
    approve()
    assert states(batch) == ["paid", "paid", "sent"]


def test_in_a_one_person_office_they_wait_until_they_are_seen(client, clerk, batch, debits):
    change_settings(at(), {"four_eyes": False})
    client.force_login(clerk)
    upload(client, debits)
    assert states(batch) == ["sent"] * 3
    press(client, f"/admin/payments/bankstatement/{BankStatement.objects.get().pk}/confirm/")
    assert (states(batch), approvals.waiting().count()) == (["paid"] * 3, 0)


def test_the_command_confirms_them_only_when_told_to(batch, payments, debits, tmp_path):
    path = tmp_path / "выписка.txt"
    path.write_bytes(caret(debits))
    printed = rows("import_statement", path)
    assert [(row["doubt"], row["payment"]) for row in printed] == [
        ("proposed", each.reference) for each in payments
    ]
    assert states(batch) == ["sent"] * 3
    printed = rows("import_statement", path, "--confirm-proposed")
    assert ([row["state"] for row in printed], states(batch)) == (["matched"] * 3, ["paid"] * 3)


def test_nothing_is_proposed_unless_all_agrees(batch, debits):
    first = debits[0]
    others = [
        replace(first, account=made_up_iban("55")),
        replace(first, amount=first.amount + 1),
        replace(first, day=day("2024-04-12")),
        first.sent_back(PAYDAY),
    ]
    assert doubts(imported(caret(others))) == ["no_reference"] * 4
    from_elsewhere = caret([first]).replace(
        made_up_iban("1").encode(), made_up_iban("7").encode(), 1
    )
    assert doubts(imported(from_elsewhere)) == ["no_reference"]


def test_a_second_such_debit_raises_the_alarm_before_the_first_is_confirmed(batch, debits):
    statement = imported(caret([debits[0], debits[0], debits[0].sent_back(PAYDAY)]))
    assert doubts(statement) == ["proposed", "paid_twice", "maybe_second"]


def test_a_proposal_becomes_an_alarm_if_its_payment_is_debited_or_cancelled(
    batch, payments, debits
):
    statement = imported(caret(debits[:2]))
    imported(camt(debit(payments[0], on="2024-04-16")))
    cancel_dispatch(at(), dispatch=batch, reason="Банк не принял")
    assert doubts(statement) == ["paid_twice", "cancelled"]
    with refused("double_payment"):
        send(at(), batch.payout)


@pytest.mark.long
def test_last_quarters_equal_coupon_is_no_rival_and_no_alarm(batch, debits):
    confirm_proposed(at(), statement=imported(caret(debits)))
    payout = approved(batch.payout.issue, 2)
    fund(payout)
    second = send(at("2024-07-15"), payout)
    july = executed(second, day("2024-07-15"), keeps_reference=False)
    confirm_proposed(at(), statement=imported(caret([*july, july[0].sent_back(day("2024-07-16"))])))
    assert (states(batch), states(second)) == (["paid"] * 3, ["returned", "paid", "paid"])
    assert not alarms().exists()


@pytest.fixture
def unfunded(db):
    issue = place(new_issue(), {"01": 10, "02": 10})
    depositary_pays(issue)
    return issue


def test_two_payments_that_fit_are_left_to_the_clerk_until_debits_outnumber_them(unfunded):
    details = {"currency": "BYN", "iban": made_up_iban("01"), "bic": "ALFABY2X"}
    set_bank_account(at(), account=Account.objects.get(number="02"), **details)
    fund(payout := approved(unfunded))
    batch = send(at("2024-04-15"), payout)
    assert (
        doubts(imported(caret(executed(batch, PAYDAY, keeps_reference=False)))) == ["several"] * 2
    )
    again = executed(batch, PAYDAY, first_number=11, keeps_reference=False)
    assert doubts(imported(caret(again))) == ["paid_twice"] * 2


def funding(issue, **changes):
    money = Moved(
        day("2024-04-12"), 17, Decimal("596.80"), made_up_iban("55"), "ЭМИТЕНТ", "ДЛЯ ВЫПЛАТЫ",
        is_debit=False, unp=issue.issuer.unp,
    )  # fmt: skip
    return replace(money, **changes)


def test_the_issuers_money_is_proposed_for_the_list_that_lacks_it(client, approve, unfunded):
    payout = approved(unfunded)
    others = [funding(unfunded, unp="196529752"), funding(unfunded, amount=Decimal("596.00"))]
    upload(client, [*others, funding(unfunded), funding(unfunded, number=18)])
    assert "596,80 BYN" in dict(shown())["proposed as the issuer's money"]
    assert not payout.receipts.exists()
    approve()
    assert doubts(BankStatement.objects.get()) == ["no_reference"] * 2 + ["", "no_reference"]
    receipt = payout.receipts.get()
    assert (receipt.date, funding_of(payout)["BYN"].shortfall) == (day("2024-04-12"), 0)


@pytest.mark.parametrize("entered", ["before", "meanwhile"])
def test_money_that_a_clerk_has_entered_is_not_counted_twice(unfunded, entered):
    payout = approved(unfunded)
    if entered == "before":
        fund(payout)
    statement = imported(caret([funding(unfunded)]))
    fund(payout)
    confirm_proposed(at(), statement=statement)
    assert statement.bookings.get().receipt == payout.receipts.get()
