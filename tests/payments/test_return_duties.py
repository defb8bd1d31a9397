"""Each bond that is paid for is owed back once, by the account on which it stands."""

import pytest

from holders.accounts import find_account
from holders.corrections import correct
from holders.imports import DisclosureResource
from payments.entitlements.return_duties import outstanding
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import record_return
from payments.settlement.returns import return_bonds
from tests.builders import at, day, held, made_up_iban, move, new_account
from tests.importing import imported
from tests.payments.early import announced, bonds, redeemable, run
from tests.payments.steps import pay, release

pytestmark = pytest.mark.django_db


def redeemed(issue, on, wanted):
    redemption = announced(issue, on, wanted)
    run(issue, on, redemption)
    return redemption.payout


def paid(payout, on):
    return pay(approve_payout(at(), payout=payout), on)


def owed_back(issue):
    duties = {}
    for number, quantity in outstanding(issue).values_list("account__number", "quantity"):
        duties[number] = duties.get(number, 0) + quantity
    return duties


def inherit(issue, on, quantity, source, target):
    move(issue, "inheritance", on, quantity, source, target, from_section="awaiting_return")


def test_an_heir_takes_the_unpaid_claims_of_two_redemptions():
    issue = redeemable({"01": 10})
    new_account("02")
    first, second = redeemed(issue, "2024-03-01", 4), redeemed(issue, "2024-03-15", 3)
    inherit(issue, "2024-03-18", 5, "01", "02")
    assert (bonds(first), bonds(second)) == (
        {"01": (1, 1), "02": (3, 3)},
        {"01": (1, 1), "02": (2, 2)},
    )
    paid(first, "2024-03-19"), paid(second, "2024-03-19")
    assert owed_back(issue) == {"01": 2, "02": 5}


def test_only_a_list_whose_bonds_are_owed_back_offers_to_record_their_return(client, clerk):
    issue = redeemable({"01": 10})
    first, second = redeemed(issue, "2024-03-01", 4), redeemed(issue, "2024-03-15", 3)
    paid(first, "2024-03-19")
    client.force_login(clerk)
    pages = [client.get(f"/admin/payments/payout/{each.pk}/change/") for each in (first, second)]
    assert ["/return-bonds/" in page.text for page in pages] == [True, False]


def test_a_returned_payment_whose_line_is_replaced_is_owed_back_once():
    issue = redeemable({"01": 10, "02": 10})
    payout = redeemed(issue, "2024-03-15", 8)
    dispatch = paid(payout, "2024-03-15")
    record_return(at(), dispatch.payments.get(line__number="01"), day("2024-03-18"), "Счёт закрыт")
    missed = {"kind": "placement", "date": day("2024-03-01"), "quantity": 5}
    missed |= {"from_account": None, "to_account": find_account("01")}
    correct(at(), issue=issue, wrong=None, right=missed, ground="Акт")
    kept = payout.lines.filter(number="01", status="held").order_by("id")
    assert [(line.redeemed, line.hold) for line in kept] == [(4, "returned"), (1, "correction")]
    for line in kept:
        release(line)
    pay(payout, "2024-03-19")
    assert owed_back(issue) == {"01": 5, "02": 3}
    assert held(issue, "01")["awaiting_return"] == 5


def test_a_depositary_whose_owners_were_overpaid_returns_only_the_bonds_that_it_has():
    issue = redeemable({"01": 20})
    correspondent = new_account("900", account_kind="correspondent", kind="company")
    wrong = move(issue, "to_depositary", "2024-02-01", 10, "01", "900")
    payout = redeemed(issue, "2024-03-15", 10)
    rows = [["Счёт депо", "Наименование", "Вид владельца", "IBAN", "Количество"]]
    rows.append(["11", "Иванов Иван", "физ. лицо", made_up_iban(11), 10])
    imported(DisclosureResource, rows, register=payout.register, correspondent=correspondent)
    paid(payout, "2024-03-15")
    assert owed_back(issue) == {"01": 5, "900": 5}
    right = {"kind": "from_depositary", "date": wrong.date, "quantity": 4}
    right |= {"from_account": correspondent, "to_account": find_account("01")}
    correct(at(), issue=issue, wrong=None, right=right, ground="Акт")
    assert owed_back(issue) == {"01": 5, "900": 3}
    return_bonds(at(), issue=issue, day=day("2024-03-18"))


def test_a_depositary_owes_all_its_bonds_after_an_overpaid_owners_money_came_back():
    issue = redeemable({"01": 20})
    correspondent = new_account("900", account_kind="correspondent", kind="company")
    move(issue, "to_depositary", "2024-02-01", 17, "01", "900")
    payout = redeemed(issue, "2024-03-15", 15)
    rows = [["Счёт депо", "Наименование", "Вид владельца", "IBAN", "Количество"]]
    rows.append(["11", "Иванов Иван", "физ. лицо", made_up_iban(11), 2])
    rows.append(["12", "Петров Пётр", "физ. лицо", made_up_iban(12), 15])
    imported(DisclosureResource, rows, register=payout.register, correspondent=correspondent)
    dispatch = paid(payout, "2024-03-15")
    assert owed_back(issue) == {"01": 2, "900": 13}
    missed = {"kind": "placement", "date": day("2024-03-01"), "quantity": 1}
    missed |= {"from_account": None, "to_account": find_account("01")}
    correct(at(), issue=issue, wrong=None, right=missed, ground="Акт")
    overpaid = dispatch.payments.get(line__number="900/11")
    record_return(at(), overpaid, day("2024-03-18"), "Счёт закрыт")
    assert bonds(payout)["900/11"] == (1, 1)
    for line in payout.lines.filter(status="held"):
        release(line)
    pay(payout, "2024-03-19")
    assert owed_back(issue) == {"01": 3, "900": 12}
    return_bonds(at(), issue=issue, day=day("2024-03-20"))
    assert owed_back(issue) == {}


def test_a_second_correction_brings_back_the_duty_that_the_first_took_away():
    issue = redeemable({"01": 10, "02": 10})
    paid(redeemed(issue, "2024-03-15", 10), "2024-03-15")
    sale = {"kind": "sale", "date": day("2024-03-01"), "quantity": 4}
    sale |= {"from_account": find_account("01"), "to_account": find_account("02")}
    wrong = correct(at(), issue=issue, wrong=None, right=sale, ground="Акт")
    assert owed_back(issue) == {"01": 3, "02": 5}
    correct(at(), issue=issue, wrong=wrong, right=None, ground="Акт")
    assert owed_back(issue) == {"01": 5, "02": 5}


def test_bonds_paid_for_ahead_of_their_date_hold_up_no_other_return():
    issue = redeemable({"01": 10})
    paid(redeemed(issue, "2024-03-01", 4), "2024-03-01")
    ahead = announced(issue, "2024-03-15", 3)
    run(issue, "2024-03-12", ahead)
    paid(ahead.payout, "2024-03-13")
    return_bonds(at("2024-03-13"), issue=issue, day=day("2024-03-13"))
    assert (held(issue, "01"), owed_back(issue)) == ({"free": 6}, {"01": 3})
