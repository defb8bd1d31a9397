from decimal import Decimal

import pytest

from depository.desk import due
from depository.desk.verification import verify
from holders.imports import DisclosureResource
from holders.models import Account
from holders.registers import form_register
from payments.entitlements import return_duties
from payments.models import Penalty
from payments.settlement import returns
from payments.settlement.closing import annul_returned, close_issue
from payments.settlement.confirming import record_return
from payments.settlement.penalties import running_on_return
from tests.builders import at, day, made_up_iban, move, new_account, new_issue, place, refused
from tests.importing import imported
from tests.payments.steps import approved, pay, release

pytestmark = pytest.mark.django_db


@pytest.fixture
def issue():
    new_account("02", currencies=[])
    yield place(new_issue("2024-10-01", payment={"holder_penalty": "0.1"}), {"01": 10, "02": 5})
    assert verify() == []


def sections(issue):
    held = issue.balances.filter(quantity__gt=0)
    return {(each.account.number[:2], each.section): each.quantity for each in held}


def test_from_redemption_to_the_close(issue):
    move(issue, "block", "2024-02-01", 3, "01")
    coupon = approved(issue, 3)
    pay(coupon)
    redemption = approved(issue, 4)
    pay(redemption)
    assert sections(issue) == {
        ("E1", "unplaced"): 985,
        ("01", "awaiting_return"): 10,
        ("02", "free"): 5,
    }

    duty = return_duties.outstanding(issue).get()
    returns.return_bonds(at(), issue=issue, day=day("2025-01-16"), duty=duty, quantity=4)
    returns.return_bonds(at(), issue=issue, day=day("2025-01-20"), payout=redemption)
    # Six bonds, four days late.
    assert [(each.debtor, each.amount) for each in Penalty.objects.all()] == [
        ("holder", Decimal("24.00"))
    ]
    annul_returned(at(), issue=issue, day=day("2025-01-20"))
    with refused("bonds_outstanding"):
        close_issue(at(), issue=issue, day=day("2025-01-20"))

    claim = redemption.lines.get(number="02")
    with refused("missing_value"):
        release(claim, on="2025-02-03")
    release(claim, on="2025-02-03", has_statement=True)
    pay(redemption, "2025-02-04")
    returns.return_bonds(at(), issue=issue, day=day("2025-02-05"))
    close_issue(at(), issue=issue, day=day("2025-02-05"))
    assert sections(issue) == {}

    release(coupon.lines.get(number="02"))
    assert pay(coupon, "2026-06-01").payments.get().amount == Decimal("150.80")


def test_a_payment_made_again_withdraws_the_bonds_once(issue):
    payout = approved(issue, 4)
    line = record_return(at(), pay(payout).payments.get(), day("2025-01-16"), "Счёт закрыт").line
    assert running_on_return(return_duties.outstanding(issue).get(), day("2025-01-30")) == 0
    release(line, on="2025-01-30", has_statement=True)
    pay(payout, "2025-01-31")
    assert [(each.quantity, each.due_on) for each in return_duties.outstanding(issue)] == [
        (10, day("2025-02-03"))
    ]


def test_an_heir_of_paid_bonds_takes_only_the_duty_to_return_them(issue):
    payout = approved(issue, 4)
    pay(payout)
    move(issue, "inheritance", "2025-01-16", 4, "01", "02", from_section="awaiting_return")
    assert sorted(return_duties.outstanding(issue).values_list("account__number", "quantity")) == [
        ("01", 6),
        ("02", 4),
    ]
    assert payout.lines.get(number="02").redeemed == 5
    returns.return_bonds(at(), issue=issue, day=day("2025-01-16"))
    assert sections(issue)["E1", "redeemed"] == 10


def test_bonds_paid_for_on_a_sealed_day_are_withdrawn_on_the_next(issue):
    due.service(at("2025-01-10"), issue)
    payout = approved(issue, 4)
    form_register(at("2025-01-15"), issue, day("2025-01-15"))
    pay(payout)
    assert ("01", "free") in sections(issue)
    due.service(at("2025-01-16 09:00"), issue)
    assert Account.objects.get(number="01").debits.get().date == day("2025-01-16")


def test_disclosed_owners_are_paid_and_their_depositary_returns_the_bonds(issue):
    correspondent = new_account("900", account_kind="correspondent", kind="company")
    move(issue, "to_depositary", "2024-02-01", 10, "01", "900")
    payout = approved(issue, 4)
    assert payout.lines.get(number="900").hold == "undisclosed"
    owners = [["account", "name", "kind", "iban", "quantity"]]
    owners += [
        [f"1{bonds}", f"Владелец {bonds}", "individual", made_up_iban(bonds), bonds]
        for bonds in (4, 6)
    ]
    imported(DisclosureResource, owners, register=payout.register, correspondent=correspondent)
    assert sorted(pay(approved(issue, 4)).payments.values_list("amount", flat=True)) == [
        Decimal("4120.72"),
        Decimal("6181.08"),
    ]
    assert sections(issue)["90", "awaiting_return"] == 10
    returns.return_bonds(at(), issue=issue, day=day("2025-01-16"))
    assert sections(issue)["E1", "redeemed"] == 10
