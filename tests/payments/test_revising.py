"""What happens to a list when its register or the ledger changes after approval."""

from decimal import Decimal

import pytest

from depository.desk.verification import verify
from holders.accounts import before_closing
from holders.ledger.posting import post
from holders.ledger.routes import Movement
from holders.models import Account
from holders.registers import replace_register
from payments.entitlements.scheduled import compute_payout
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import record_return
from payments.settlement.sending import send
from tests.builders import at, day, move, new_account, new_issue, place, refused
from tests.payments.steps import approved, lines, pay, release

pytestmark = pytest.mark.django_db

NAMES = ("number", "quantity", "status", "hold")


@pytest.fixture
def issue():
    new_account("02", currencies=[])
    new_account("03")
    yield place(new_issue(), {"01": 10, "02": 10})
    assert verify() == []


def correct(payout, quantity, source, target):
    sale = Movement(
        payout.issue, "sale", day("2024-03-01"), quantity, f"late/{source}", source, target
    )
    post(at(), [sale], behind_seal=True)
    replace_register(at(), payout.register)
    payout.refresh_from_db()


@pytest.mark.parametrize("make", [lambda issue: compute_payout(at(), issue, 1), approved])
def test_a_correction_recomputes_an_unpaid_list_which_needs_approving_again(issue, make):
    payout = make(issue)
    correct(payout, 4, "01", "03")
    assert (payout.state, payout.register.version) == ("computed", 2)
    assert lines(payout, "number", "quantity") == [("01", 6), ("02", 10), ("03", 4)]


def test_a_correction_moves_money_that_is_still_held_on_a_paid_list(issue):
    payout = approved(issue)
    pay(payout)
    correct(payout, 4, "02", "03")
    pay(approve_payout(at(), payout=payout))
    assert lines(payout, *NAMES) == [
        ("01", 10, "paid", ""),
        ("02", 6, "held", "no_account"),
        ("03", 4, "paid", ""),
    ]
    assert not payout.overpayments.exists()


def test_on_paid_money_a_correction_shows_the_difference_and_pays_nothing_twice(issue):
    payout = approved(issue)
    payment = pay(payout).payments.get()
    correct(payout, 4, "01", "03")
    overpayment = payout.overpayments.get()
    assert (overpayment.account.number, overpayment.amount) == ("01", Decimal("119.36"))
    assert lines(payout, *NAMES)[2] == ("03", 4, "held", "correction")
    with refused("nothing_to_send"):
        send(at(), payout)

    record_return(at(), payment, day("2024-05-02"), "Возврат")
    assert not payout.overpayments.exists()
    assert lines(payout, "number", "quantity") == [("01", 6), ("02", 10), ("03", 4)]


def test_an_heir_takes_an_approved_claim_but_not_money_on_its_way(issue):
    payout = approved(issue, 4)
    move(issue, "inheritance", "2025-01-13", 4, "01", "03")
    payout.refresh_from_db()
    assert payout.state == "computed"
    send(at(), approve_payout(at(), payout=payout))
    with refused("already_paid"):
        move(issue, "inheritance", "2025-01-14", 1, "01", "03")
    assert lines(payout, "number", "redeemed") == [("01", 6), ("02", 10), ("03", 4)]


def test_an_arrest_after_the_money_is_sent_makes_no_second_line(issue):
    payout = approved(issue, 4)
    send(at(), payout)
    move(issue, "arrest", "2025-01-14", 3, "01")
    assert lines(payout, *NAMES) == [("01", 10, "sent", ""), ("02", 10, "held", "no_account")]


def test_money_on_arrested_bonds_goes_where_the_clerk_records_and_only_once(issue):
    move(issue, "arrest", "2024-12-02", 3, "01")
    payout = approved(issue, 4)
    release(payout.lines.get(part="arrest"), on="2025-01-14")
    send(at(), payout)
    move(issue, "arrest_lifting", "2025-01-16", 3, "01")
    assert lines(payout, *NAMES)[:2] == [("01", 7, "sent", ""), ("01", 3, "sent", "")]


def test_an_account_with_money_owed_cannot_close(issue):
    pay(approved(issue))
    before_closing(at(), Account.objects.get(number="01"))
    with refused("money_owed"):
        before_closing(at(), Account.objects.get(number="02"))
