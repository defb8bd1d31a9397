"""Each day of income is paid once, whenever the bonds are delivered.

Account 01 holds 100 bonds and sells 10. The first coupon is 29.84, recorded on 10.04.2024.
"""

from decimal import Decimal

import pytest

from holders.corrections import reverse_entry
from holders.registers import form_register
from payments.buybacks import applications
from payments.buybacks.undoing import undo_delivery
from payments.settlement.approving import approve_payout
from payments.settlement.sending import send
from tests.builders import at, day, held, move, new_account, periods, refused
from tests.payments.buybacks.steps import (
    accepted,
    apply,
    deal,
    issue_with,
    owed,
    pay,
    run,
    state,
)

pytestmark = pytest.mark.django_db

ON_100, ON_90 = ("0.00", "2984.00"), ("0.00", "2685.60")
NOMINAL = ("10000.00", "0.00")


@pytest.mark.parametrize("downtime", [False, True])
@pytest.mark.parametrize(
    ("days_before", "delivered", "coupon", "buyback"),
    [
        (0, "2024-04-15", ON_100, NOMINAL),
        (2, "2024-04-11", ON_100, NOMINAL),
        (3, "2024-04-10", ON_90, ("10000.00", "298.40")),
        (4, "2024-04-09", ON_90, ("10000.00", "298.40")),
    ],
)
@pytest.mark.sampled
def test_on_a_periods_end(days_before, delivered, coupon, buyback, downtime):
    issue = issue_with(deliver_working_days_before=days_before)
    application = accepted(issue)
    for number in () if downtime else range(9, 16):
        run(issue, f"2024-04-{number:02}")
    run(issue, "2024-07-20")
    assert (state(application), application.delivery.date) == ("delivered", day(delivered))
    assert owed(issue) == {1: coupon, "2024-04-15": buyback, 2: ON_90}


def test_a_register_formed_by_hand_takes_the_delivery_first():
    issue = issue_with(deliver_working_days_before=3)
    accepted(issue)
    assert form_register(at("2024-04-11"), issue, day("2024-04-10")).quantity == 140
    run(issue, "2024-04-11")
    assert owed(issue) == {1: ON_90, "2024-04-15": ("10000.00", "298.40")}


def test_acceptance_after_the_register_of_the_day_of_delivery():
    issue = issue_with(deliver_working_days_before=3)
    application = apply(issue)
    run(issue, "2024-04-10 23:00")
    applications.accept(at("2024-04-10 23:30"), application=application)
    run(issue, "2024-04-11")
    assert owed(issue) == {1: ON_100, "2024-04-15": NOMINAL}


def test_a_contracts_payment_day_does_not_delay_the_coupon():
    issue = issue_with(deliver_working_days_before=3)
    application = apply(issue)
    applications.accept(at("2024-04-01"), application=application, pays_on=day("2024-04-30"))
    run(issue, "2024-04-15")
    coupon, price = application.payouts.order_by("payment_date")
    assert (coupon.payment_date, price.payment_date) == (day("2024-04-15"), day("2024-04-30"))
    assert owed(issue) == {1: ON_90, "2024-04-15": ("10000.00", "298.40")}
    pay(coupon, "2024-04-15")
    assert state(application) == "delivered"
    pay(price, "2024-04-30")
    assert state(application) == "paid"


@pytest.mark.parametrize(
    ("price", "days_before", "wanted"),
    [
        ("nominal", 0, {1: ("0.00", "2918.00"), "2024-04-13": NOMINAL}),
        ("current", 0, {1: ("0.00", "2918.00"), "2024-04-15": ("10000.00", "6.60")}),
        (
            "current",
            3,
            {
                1: ("0.00", "2626.20"),
                "2024-04-13": ("0.00", "291.80"),
                "2024-04-15": ("10000.00", "6.60"),
            },
        ),
    ],
)
def test_on_a_saturday(price, days_before, wanted):
    """The coupon for 89 days is 29.18, and two more days earn 0.66."""
    table = periods("2024-01-15", ("2024-04-13", "2024-04-10"), ("2025-01-15", "2025-01-10"))
    issue = issue_with(
        ["2024-04-13"],
        {"schedule": {"periods": table}},
        price_on_day_off=price,
        deliver_working_days_before=days_before,
    )
    accepted(issue, date="2024-04-13")
    run(issue, "2024-04-15")
    assert owed(issue) == wanted


def test_a_listed_date_within_a_period_pays_the_accrued_income():
    issue = issue_with(["2024-04-12"])
    accepted(issue, date="2024-04-12")
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ON_90, "2024-04-12": ("10000.00", "288.50")}


def test_delivery_before_the_last_periods_record_date_keeps_its_coupon():
    issue = issue_with(["2024-04-16"], deliver_working_days_before=4)
    accepted(issue, date="2024-04-16")
    run(issue, "2024-04-16")
    assert owed(issue) == {
        1: ON_90,
        "2024-04-15": ("0.00", "298.40"),
        "2024-04-16": ("10000.00", "3.30"),
    }


def test_agreed_prices_include_the_accrued_income_and_each_has_its_list():
    issue = issue_with()
    first = deal(issue, "2024-03-01", on="2024-02-20", price=Decimal("990.50"))
    assert held(issue, "01") == {"free": 90, "reserved": 10}
    second = deal(issue, "2024-03-01", number="02", pays_on=day("2024-03-11"))
    run(issue, "2024-04-15")
    assert first.buyback == second.buyback
    assert owed(issue) == {1: ON_90, "2024-03-01": ("9905.00", "0.00")}
    assert owed(issue, "02")["2024-03-01"] == ("10000.00", "150.80")
    assert second.payouts.get().payment_date == day("2024-03-11")


def test_a_later_deal_leaves_an_approved_list_alone():
    issue = issue_with()
    first = deal(issue, "2024-03-01")
    pay(first.payouts.get(), "2024-03-01")
    second = deal(issue, "2024-03-01")
    run(issue, "2024-03-01")
    assert (state(first), state(second)) == ("paid", "delivered")
    assert owed(issue) == {"2024-03-01": ("20000.00", "301.60")}


@pytest.mark.parametrize("arranged_on", ["2024-04-01", "2024-04-11", "2024-04-12"])
def test_an_objector_bought_out_in_the_stop_leaves_the_coupon_list(arranged_on):
    issue = issue_with()
    deal(issue, "2024-04-12", on=arranged_on, basis="objection")
    run(issue, "2024-04-11")
    assert owed(issue)[1] == ON_90
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ON_90, "2024-04-12": ("10000.00", "288.50")}


def test_a_date_is_refused_once_its_coupon_list_is_approved():
    issue = issue_with()
    run(issue, "2024-04-11")
    approve_payout(at("2024-04-11"), payout=issue.payouts.get())
    with refused("already_approved"):
        deal(issue, "2024-04-12", basis="objection")
    deal(issue, "2024-04-15", basis="objection")
    assert owed(issue) == {1: ON_100, "2024-04-15": NOMINAL}


def test_a_withdrawal_gives_the_coupon_back_even_after_its_list_was_paid():
    issue = issue_with()
    application = deal(issue, "2024-04-12", on="2024-04-01", basis="objection")
    run(issue, "2024-04-11")
    pay(issue.payouts.get(), "2024-04-11")
    applications.withdraw(at("2024-04-11"), application=application, reason="Письмо")
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ON_100}
    assert issue.payouts.get().state == "computed"


def test_an_heir_is_not_paid_income_that_the_register_gives_to_the_estate():
    issue = issue_with()
    new_account("03")
    move(issue, "inheritance", "2024-04-11", 10, "01", "03")
    with refused("claim_conflict"):
        deal(issue, "2024-04-12", number="03", basis="objection")


@pytest.mark.parametrize(
    ("date", "undone_on"),
    [("2024-03-01", "2024-03-01"), ("2024-03-01", "2024-04-15"), ("2024-04-12", "2024-04-15")],
)
def test_undoing_a_delivery_gives_back_the_bonds_and_their_coupon(date, undone_on):
    issue = issue_with()
    application = deal(issue, date, basis="objection")
    run(issue, undone_on)
    if coupon := issue.payouts.filter(period=1).first():
        pay(coupon, undone_on)
    undo_delivery(at(undone_on), application=application, reason="Не тот владелец")
    run(issue, "2024-04-15")
    assert state(application) == "withdrawn"
    assert held(issue, "01") == {"free": 100}
    assert owed(issue) == {1: ON_100}


def test_undoing_one_sale_leaves_the_others_on_an_approved_list():
    issue = issue_with()
    wrong, right = deal(issue, "2024-03-01"), deal(issue, "2024-03-01", number="02")
    approve_payout(at("2024-03-01"), payout=right.payouts.get())
    undo_delivery(at("2024-03-01"), application=wrong, reason="Ошибка")
    run(issue, "2024-03-01")
    assert (owed(issue), owed(issue, "02")) == ({}, {"2024-03-01": ("10000.00", "150.80")})


def test_a_delivery_stands_once_its_money_is_sent():
    sold = deal(issue_with(), "2024-03-01")
    send(at("2024-03-01"), approve_payout(at("2024-03-01"), payout=sold.payouts.get()))
    with refused("already_paid"):
        undo_delivery(at("2024-03-04"), application=sold, reason="Ошибка")
    for entry in (sold.reservation, sold.delivery):
        with refused("not_reversible"):
            reverse_entry(at("2024-03-04"), entry=entry, day=day("2024-03-04"), ground="Ошибка")
