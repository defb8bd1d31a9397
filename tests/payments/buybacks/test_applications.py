from decimal import Decimal

import pytest

from depository.core import approvals
from holders.bank_accounts import set_bank_account
from holders.closing import close_account
from holders.models import Account
from holders.registers import form_register
from payments.buybacks import applications
from payments.models import Application, Buyback
from payments.settlement.confirming import record_return
from tests.builders import at, day, held, made_up_iban, move, new_account, refused
from tests.payments.buybacks.steps import accepted, apply, deal, issue_with, owed, pay, run, state

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"date": "2024-04-16"}, "not_buyback_date"),
        ({"on": "2024-04-09"}, "late_application"),
        ({"received_on": day("2024-04-02")}, "future_date"),
        ({"received_on": day("2014-04-01")}, "bad_value"),
        ({"quantity": 0}, "bad_value"),
        ({"quantity": 101}, "insufficient_bonds"),
        ({"by_fax": True}, "fax_not_allowed"),
        ({"address": "я" * 301}, "bad_value"),
        *(({name: " "}, "missing_value") for name in ("name", "document", "address", "phone")),
        *(({name: False}, "missing_value") for name in ("agrees", "is_signed")),
        ({"iban": ""}, "missing_value"),
    ],
)
def test_a_defective_application_is_turned_away(changes, code):
    with refused(code):
        apply(issue_with(), **changes)
    assert not Buyback.objects.exists()


def test_a_defective_application_can_be_kept_as_refused_with_every_ground():
    application = apply(issue_with(), "2024-04-09", phone="", refuse_if_defective=True)
    assert state(application) == "refused"
    assert "телефон" in application.reason
    assert "08.04.2024" in application.reason


def test_another_depositarys_account_cannot_sell():
    issue = issue_with()
    new_account("L1", account_kind=Account.Kind.CORRESPONDENT)
    with refused("not_eligible"):
        apply(issue, number="L1")


def test_the_same_bonds_are_not_offered_twice():
    issue = issue_with()
    apply(issue, quantity=60)
    with refused("insufficient_bonds"):
        apply(issue, quantity=60)


def test_bonds_sold_since_receipt_cannot_be_accepted_and_reserved_ones_cannot_be_sold():
    issue = issue_with()
    first, second = apply(issue, quantity=50), apply(issue, quantity=50)
    applications.accept(at("2024-04-01"), application=first)
    with refused("insufficient_bonds"):
        move(issue, "sale", "2024-04-02", 51, "01", "02")
    move(issue, "sale", "2024-04-02", 1, "01", "02")
    with refused("insufficient_bonds"):
        applications.accept(at("2024-04-02"), application=second)
    assert state(second) == "received"


def test_money_goes_only_to_bank_details_on_file():
    issue, other = issue_with(), made_up_iban("77")
    application = apply(issue, iban=other.lower())
    with refused("bank_details_differ"):
        applications.accept(at("2024-04-01"), application=application)
    set_bank_account(at(), account=application.account, currency="BYN", iban=other, bic="")
    applications.accept(at("2024-04-01"), application=application)
    run(issue, "2024-04-15")
    assert application.payouts.get().lines.get().iban == other


def test_acceptance_takes_a_second_person_and_happens_once(clerk, controller):
    issue = issue_with()
    application = apply(issue)
    request = applications.accept.submit(at("2024-04-01", clerk), application=application)
    assert held(issue, "01") == {"free": 100}
    approvals.approve(at("2024-04-02", controller), request)
    assert held(issue, "01") == {"free": 90, "reserved": 10}
    with refused("wrong_state"):
        applications.accept(at("2024-04-02"), application=application)


@pytest.mark.parametrize("ending", [applications.withdraw, applications.refuse])
@pytest.mark.parametrize("on", ["2024-04-02", "2024-04-06", "2024-04-10"])
@pytest.mark.sampled
def test_an_ending_frees_the_bonds_even_on_a_day_off_or_a_record_date(ending, on):
    issue = issue_with()
    application = accepted(issue)
    run(issue, f"{on} 23:00")
    with refused("missing_value"):
        ending(at(on), application=application, reason=" ")
    ending(at(f"{on} 23:30"), application=application, reason="Письмо")
    run(issue, "2024-04-15")
    assert held(issue, "01") == {"free": 100}
    assert owed(issue) == {1: ("0.00", "2984.00")}


def test_delivered_bonds_cannot_be_withdrawn():
    issue = issue_with()
    application = accepted(issue)
    run(issue, "2024-04-15")
    with refused("wrong_state"):
        applications.withdraw(at("2024-04-15"), application=application, reason="Письмо")


def test_one_that_nobody_accepts_lapses_after_the_day_of_delivery():
    issue = issue_with()
    application = apply(issue)
    run(issue, "2024-04-15")
    assert state(application) == "received"
    with refused("late_application"):
        applications.accept(at("2024-04-16"), application=application)
    run(issue, "2024-04-16")
    assert state(application) == "lapsed"


def test_a_timely_application_can_be_entered_after_its_date():
    issue = issue_with()
    application = apply(issue, "2024-04-17", received_on=day("2024-04-01"))
    run(issue, "2024-04-17")
    applications.accept(at("2024-04-17"), application=application)
    assert (state(application), application.delivery.date) == ("delivered", day("2024-04-15"))
    assert owed(issue) == {1: ("0.00", "2984.00"), "2024-04-15": ("10000.00", "0.00")}


def test_a_contract_moves_payment_only_forward_and_only_where_the_terms_allow():
    issue = issue_with()
    application = apply(issue)
    with refused("bad_value"):
        applications.accept(at("2024-04-01"), application=application, pays_on=day("2024-04-12"))
    type(issue).objects.update(buyback_payment_day_fixed=True)
    with refused("bad_value"):
        applications.accept(at("2024-04-01"), application=application, pays_on=day("2024-04-19"))


def test_bonds_that_cannot_be_delivered_lapse_and_hold_up_no_register():
    issue = issue_with()
    application = accepted(issue)
    issue.stops.create(kind="ban", first_day=day("2024-04-12"), ground="Решение")
    form_register(at("2024-04-20"), issue, day("2024-04-19"))
    assert state(application) == "lapsed"
    assert held(issue, "01") == {"free": 100}
    assert not issue.payouts.exists()


def test_sellers_share_a_list_and_money_that_comes_back_is_owed_again():
    issue = issue_with()
    first, second = accepted(issue), accepted(issue, number="02", quantity=5)
    run(issue, "2024-04-15")
    dispatch = pay(issue.payouts.get(kind="buyback"), "2024-04-15")
    assert (state(first), state(second)) == ("paid", "paid")
    payment = dispatch.payments.get(line__number="02")
    record_return(at("2024-04-16"), payment, day("2024-04-16"), "Счёт закрыт")
    run(issue, "2024-04-16")
    assert (state(first), state(second)) == ("paid", "delivered")
    assert not issue.returns.exists()


def test_an_account_with_an_open_application_stays_open():
    issue = issue_with()
    application = apply(issue)
    move(issue, "sale", "2024-04-02", 100, "01", "02")
    with refused("money_owed"):
        close_account(at("2024-04-02"), account=application.account, ground="Заявление")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"date": "2024-04-11"}, "trading_stopped"),
        ({"date": "2024-04-13"}, "trading_stopped"),
        ({"date": "2025-01-10", "basis": "objection"}, "trading_stopped"),
        ({"date": "2025-01-15"}, "bad_value"),
        ({"price": Decimal(0)}, "bad_value"),
        ({"price": Decimal("1000.005")}, "bad_value"),
        ({"price": Decimal(10**13)}, "bad_value"),
        ({"contract": " "}, "missing_value"),
        ({"quantity": 101}, "insufficient_bonds"),
        ({"basis": "terms"}, "bad_value"),
    ],
)
def test_a_bad_deal_is_refused(changes, code):
    with refused(code):
        deal(issue_with(), **{"date": "2024-03-01", "on": "2024-03-01"} | changes)
    assert not Application.objects.exists()
