"""Instalments that are cancelled or come back, and restructurings that follow part payments."""

from collections import Counter
from decimal import Decimal

import pytest

from holders.accounts import find_account
from holders.corrections import correct
from issues.rates import record_rates
from payments.conversion.execution import execute
from payments.models import Difference
from payments.settlement.bank_returns import undo_return
from payments.settlement.confirming import record_return
from payments.settlement.directions import hold_line
from payments.settlement.part_payment import send_part
from payments.settlement.returns import return_bonds
from payments.settlement.sending import cancel_dispatch
from tests.builders import at, day, held, new_account, periods, refused
from tests.payments.conversion.steps import consent, offered, run
from tests.payments.mishaps.steps import (
    ADDED_PERIODS,
    LONGER_PERIOD,
    amend,
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    pay_part,
    prolong,
)
from tests.payments.steps import DOLLAR_ISSUE, lines, pay, release

pytestmark = pytest.mark.long

LATER = [("2024-07-15", "2024-07-10"), ("2024-10-15", "2024-10-10"), ("2025-01-15", "2025-01-10")]
TO_MID_MAY = [("2024-05-15", "2024-05-10"), *LATER]  # the first coupon is then 39.67


def unpaid(payout):
    """By account and hold."""
    sums = Counter()
    for line in payout.lines.exclude(status__in=["paid", "cancelled"]):
        sums[f"{line.number} {line.hold}".strip()] += line.due
    return {key: str(amount) for key, amount in sums.items()}


def reshape(issue, on, schedule, **changes):
    amend(issue, on, schedule={"periods": periods("2024-01-15", *schedule)}, **changes)


def come_back(dispatch, on="2025-01-16"):
    return record_return(at(on), dispatch.payments.get(), day(on), "Счёт закрыт")


@pytest.mark.parametrize(
    ("kind", "bonds", "target", "owed"),
    [
        ("inheritance", 100, "02", {"02": "103018.00"}),
        ("pledge", 100, "", {"01": "3018.00", "01 pledge": "100000.00"}),
        ("arrest", 30, "", {"01": "72112.60", "01 arrest": "30905.40"}),
    ],
)
def test_a_cancelled_instalment_goes_where_its_bonds_went_meanwhile(kind, bonds, target, owed):
    issue = fined_issue()
    new_account("02")
    payout = approved(issue, 4)
    dispatch = send_part(at("2025-01-14"), payout, "BYN", Decimal(50000))
    entry(issue, kind, "2025-01-15", bonds, "01", target)
    cancel_dispatch(at("2025-01-16"), dispatch=dispatch, reason="Не исполнен")
    assert unpaid(payout) == owed


def test_a_pledge_holds_the_nominal_of_an_instalment_that_came_back():
    issue = fined_issue()
    payout = approved(issue, 4)
    come_back(pay_part(payout, "50000.00", "2025-01-15"))
    entry(issue, "pledge", "2025-01-17", 100)
    assert (unpaid(payout)["01 pledge"], unpaid(payout)["01 returned"]) == ("100000.00", "3018.00")


@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_an_instalment_that_came_back_carries_the_bonds_once_the_rest_is_paid(is_withdrawn):
    issue = fined_issue()
    payout = approved(issue, 4)
    first = pay_part(payout, "50000.00", "2025-01-15")
    if not is_withdrawn:
        come_back(first)
    pay(payout, "2025-01-16")
    if is_withdrawn:
        come_back(first)
    section = "awaiting_return" if is_withdrawn else "free"
    assert held(issue, "01") == {section: 100}
    heir = new_account("02").number
    entry(issue, "inheritance", "2025-01-20", 40, "01", heir, from_section=section)
    assert unpaid(payout) == {"01 returned": "30000.00", "02": "20000.00"}


def test_the_return_of_an_instalment_can_be_undone_after_the_rest_is_paid():
    issue = fined_issue()
    payout = approved(issue, 4)
    first = pay_part(payout, "50000.00", "2025-01-15")
    pay(payout)
    undo_return(at("2025-01-16"), payment=come_back(first), ground="Ошибка")
    return_bonds(at("2025-01-16"), issue=issue, day=day("2025-01-16"))
    assert (unpaid(payout), held(issue, "01"), Difference.objects.count()) == ({}, {}, 0)


def test_a_paid_rest_counts_against_the_new_redemption_when_its_instalment_came_back():
    issue = fined_issue()
    payout = approved(issue, 4)
    come_back(pay_part(payout, "50000.00", "2025-01-15"))
    pay(payout, "2025-01-16")
    prolong(issue, "2025-01-20")
    assert unpaid(payout) == {"01 returned": "3018.00"}
    assert lines(approved(issue, 6, "2025-07-10"), "principal") == [("46982.00",)]


def test_an_instalment_paid_to_the_wrong_holder_is_overpaid_and_the_right_one_is_owed_in_full():
    issue = fined_issue()
    new_account("02")
    payout = approved(issue)
    pay_part(payout, "1000.00", "2024-04-15")
    missed = {"kind": "sale", "date": day("2024-03-01"), "quantity": 100}
    missed |= {"from_account": find_account("01"), "to_account": find_account("02")}
    correct(at("2024-04-16"), issue=issue, wrong=None, right=missed, ground="Акт")
    assert unpaid(payout) == {"02 correction": "2984.00"}
    assert [(x.account.number, x.amount) for x in Difference.objects.all()] == [("01", -1000)]


def test_a_rest_paid_in_another_currency_is_the_same_share_of_the_line():
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.27")})
    new_account("01", currencies=["USD", "BYN"])
    issue = fined_issue(**DOLLAR_ISSUE)
    payout = approved(issue)
    pay_part(payout, "297.99", "2024-04-15", "USD")
    amend(issue, "2024-04-16", **DOLLAR_ISSUE | {"payment": {"currencies": ["BYN"]}})
    assert line_of(payout, status="ready").pay_amount == Decimal("0.03")


def test_two_part_paid_coupons_both_count_against_the_period_that_merges_them():
    issue = fined_issue()
    pay_part(approved(issue), "1000.00", "2024-04-15")
    pay_part(approved(issue, 2), "1000.00", "2024-07-15")
    reshape(issue, "2024-07-25", LATER[1:])
    assert lines(approved(issue, 1, "2024-10-10"), "income") == [("6984.00",)]


def test_income_paid_to_the_dead_holder_counts_against_the_heir_when_the_coupon_is_moved():
    issue = fined_issue()
    pay_part(approved(issue), "1000.00", "2024-04-15")
    entry(issue, "inheritance", "2024-04-17", 100, "01", new_account("02").number)
    reshape(issue, "2024-04-25", TO_MID_MAY)
    assert unpaid(approved(issue, 1, "2024-05-10")) == {"02": "2967.00"}


def test_an_amended_period_cannot_earn_less_than_was_paid_for_it():
    issue = fined_issue()
    pay_part(approved(issue), "2500.00", "2024-04-15")
    with refused("bad_terms"):
        reshape(issue, "2024-04-25", TO_MID_MAY, coupon={"rate": "6"})


@pytest.mark.parametrize("event", ["buyback", "conversion"])
def test_bonds_that_have_left_keep_their_income_when_the_coupon_is_moved(event):
    convertible = {"conversion": {"allowed": True}}
    issue = fined_issue(**convertible)
    if event == "conversion":
        consent(offer := offered(issue, on="2024-04-15"), "01", 10, contract=True)
    payout = approved(issue)
    if event == "conversion":
        execute(at("2024-04-15"), offer=offer)
    else:
        entry(issue, "buyback", "2024-04-15", 10)
    reshape(issue, "2024-04-25", TO_MID_MAY, **convertible)
    assert unpaid(payout) == {"01": "298.40"}
    assert unpaid(approved(issue, 1, "2024-05-10")) == {"01": "3570.30"}


@pytest.mark.parametrize("schedule", [ADDED_PERIODS, LONGER_PERIOD], ids=["added", "longer"])
def test_nominal_that_is_overdue_on_a_supplementary_list_can_be_rescheduled(schedule):
    convertible = {"conversion": {"allowed": True}}
    issue = fined_issue(**convertible)
    offered(issue, on="2025-01-16")
    run(issue, "2025-01-15 09:00")
    pay(approve(issue.payouts.get(period=4), "2025-01-15"))
    run(issue, "2025-01-20 09:00")
    assert unpaid(issue.payouts.get(kind="supplementary")) == {"01": "100000.00"}
    prolong(issue, "2025-01-27", schedule, **convertible)
    rest = "102992.00" if schedule is ADDED_PERIODS else "105950.00"
    assert unpaid(approved(issue, 3 + len(schedule), "2025-07-10")) == {"01": rest}


@pytest.mark.parametrize(
    ("record_date", "rate"), [("2024-04-11", "12"), ("2024-04-10", "6"), ("2024-04-10", "24")]
)
def test_the_days_before_an_amendment_are_fined_once_on_the_old_amount(record_date, rate):
    issue = fined_issue()
    approved(issue)
    reshape(issue, "2024-04-25", [("2024-04-15", record_date), *LATER], coupon={"rate": rate})
    pay(approved(issue, 1, "2024-04-25"), "2024-04-25")
    assert fines() == [("01", "29.84")]


def test_a_held_rest_whose_income_is_paid_leaves_nothing_on_the_old_list():
    issue = fined_issue()
    payout = approved(issue, 4)
    pay_part(payout, "50000.00", "2025-01-15")
    hold_line(at("2025-01-15"), line=line_of(payout, status="ready"), ground="Определение")
    prolong(issue, "2025-01-20")
    assert unpaid(payout) == {}


def test_bonds_are_due_back_when_a_returned_redemption_is_paid_after_a_restructuring():
    issue = fined_issue({"01": 100, "02": 10})
    payout = approved(issue, 4)
    hold_line(at("2025-01-13"), line=line_of(payout, "02"), ground="Определение")
    come_back(pay(payout))
    prolong(issue, "2025-01-20")
    release(line_of(payout), "2025-01-21")
    payout.refresh_from_db()
    pay(payout if payout.is_approved else approve(payout, "2025-01-21"), "2025-01-22")
    assert [each.due_on for each in issue.returns.all()] == [day("2025-01-23")]
