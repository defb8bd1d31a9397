from decimal import Decimal

import pytest

from depository.desk.due import service
from holders.bank_accounts import set_bank_account
from holders.models import Account
from issues.rates import record_rates
from payments.conversion.execution import execute
from payments.entitlements.tax_rules import add_tax_rule
from payments.settlement.approving import reopen
from payments.settlement.confirming import record_return
from payments.settlement.directions import hold_line
from payments.settlement.funding import funding_of
from payments.settlement.part_payment import send_part
from payments.settlement.penalties import running_on_list
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, held, made_up_iban, new_account, refused
from tests.payments.conversion.steps import consent, offered
from tests.payments.mishaps.steps import (
    ADDED_PERIODS,
    LONGER_PERIOD,
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    paid,
    pay_part,
    prolong,
    receive,
)
from tests.payments.steps import DOLLAR_ISSUE, depositary_pays, fund, lines, pay

BOTH_WAYS = pytest.mark.parametrize(
    "schedule", [ADDED_PERIODS, LONGER_PERIOD], ids=["added", "longer"]
)


def last_list(issue, schedule):
    return approved(issue, 3 + len(schedule), "2025-07-10")


def test_what_arrives_is_shared_in_proportion_and_the_rest_stays_owed():
    issue = fined_issue({"01": 500, "02": 500})
    depositary_pays(issue)
    payout = approved(issue)
    receive(payout, "20000.00", "2024-04-15")
    with refused("not_funded"):
        send(at("2024-04-15"), payout)
    with refused("not_funded"):
        send_part(at("2024-04-15"), payout, "BYN", Decimal("20000.01"))
    pay_part(payout, "20000.00", "2024-04-15")
    assert paid() == [("01", "10000.00"), ("02", "10000.00")]
    assert [line_of(payout, each, status="ready").pay_amount for each in ("01", "02")] == [4920] * 2
    assert running_on_list(payout, day("2024-04-25")) == Decimal("98.40")
    receive(payout, "9840.00", "2024-04-25")
    pay(payout, "2024-04-26")
    assert (payout.state, fines()) == ("paid", [("01", "49.20"), ("02", "49.20")])


def test_shares_are_rounded_down_and_held_lines_get_none():
    new_account("04", currencies=[])
    payout = approved(fined_issue({"01": 1, "02": 1, "03": 1, "04": 9}))
    for amount in ("0.00", "0.02", "89.52", "1.001"):
        with refused("bad_value"):
            send_part(at("2024-04-15"), payout, "BYN", Decimal(amount))
    pay_part(payout, "50.00", "2024-04-15")
    assert paid() == [("01", "16.66"), ("02", "16.66"), ("03", "16.66")]


def test_income_is_paid_before_nominal_and_bonds_leave_only_when_all_is_paid():
    issue = fined_issue()
    payout = approved(issue, 4)
    pay_part(payout, "50000.00", "2025-01-15")
    assert lines(payout, "principal", "income", "status") == [
        ("53018.00", "0.00", "ready"),
        ("46982.00", "3018.00", "paid"),
    ]
    assert held(issue, "01") == {"free": 100}
    pay(payout, "2025-01-16")
    assert held(issue, "01") == {"awaiting_return": 100}


def test_instalments_in_roubles_with_tax_add_up_to_the_whole_payment():
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.27")})
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Статья 1")
    payout = approved(fined_issue(**DOLLAR_ISSUE))
    for amount in ("100.01", "333.33"):
        pay_part(payout, amount, "2024-04-15")
    pay(payout)
    assert paid() == [("01", "100.01"), ("01", "333.33"), ("01", "414.04")]  # 974.00 less 126.62
    own = payout.lines.all()
    assert [sum(x.tax for x in own), sum(x.income for x in own)] == [Decimal("126.62"), 298]


def test_a_cancelled_instalment_goes_back_into_its_line():
    payout = approved(fined_issue())
    dispatch = send_part(at("2024-04-15"), payout, "BYN", Decimal(1000))
    cancel_dispatch(at("2024-04-16"), dispatch=dispatch, reason="Не принят")
    assert lines(payout, "quantity", "pay_amount", "status") == [(100, "2984.00", "ready")]


def test_heirs_share_what_is_left_after_a_part_payment():
    issue = fined_issue()
    payout = approved(issue, 4)
    pay_part(payout, "50000.00", "2025-01-15")
    for heir, bonds in (("02", 25), ("03", 75)):
        entry(issue, "inheritance", "2025-01-20", bonds, "01", new_account(heir).number)
    pay(approve(payout, "2025-01-20"), "2025-01-20")
    assert paid() == [("01", "50000.00"), ("02", "13254.50"), ("03", "39763.50")]
    assert fines() == [("02", "66.27"), ("03", "198.82")]


def test_money_that_came_back_needs_no_second_funding():
    issue = fined_issue({"01": 1})
    depositary_pays(issue)
    coupon = approved(issue)
    fund(coupon)
    record_return(at("2024-04-17"), pay(coupon).payments.get(), day("2024-04-17"), "Закрыт")
    bank = {"currency": "BYN", "iban": made_up_iban("777"), "bic": "ALFABY2X"}
    set_bank_account(at("2024-12-02"), account=Account.objects.get(number="01"), **bank)
    redemption = approved(issue, 4)
    receive(redemption, "1030.18", "2025-01-14")
    pay(redemption)
    assert sorted(paid()) == [("01", "1030.18"), ("01", "29.84")]
    assert [funding_of(each)["BYN"].remainder for each in (coupon, redemption)] == [0, 0]
    assert fines() == []


@BOTH_WAYS
@pytest.mark.parametrize("reopens", [False, True])
def test_maturity_moves_after_a_cancelled_batch(schedule, reopens):
    issue = fined_issue()
    payout = approved(issue, 4)
    dispatch = send(at("2025-01-15"), payout)
    with refused("already_approved"):
        prolong(issue, "2025-02-14", schedule)
    cancel_dispatch(at("2025-02-14"), dispatch=dispatch, reason="Нет денег")
    if reopens:
        reopen(at("2025-02-14"), payout, "Реструктуризация")
    prolong(issue, "2025-02-14", schedule)
    payout.refresh_from_db()
    if schedule is ADDED_PERIODS:
        assert (payout.kind, fines()) == ("coupon", [("01", "3000.00")])
        pay(approve(payout, "2025-02-14"), "2025-02-17")  # the coupon is 33 days late
        pay(last_list(issue, schedule))
        assert paid() == [("01", "3018.00"), ("01", "102992.00")]
        assert fines() == [("01", "3000.00"), ("01", "99.59")]
    else:
        assert payout.state == "void"
        pay(last_list(issue, schedule))
        assert (paid(), fines()) == ([("01", "108968.00")], [("01", "3090.54")])


@pytest.mark.parametrize(
    ("schedule", "rest"), [(ADDED_PERIODS, "56010.00"), (LONGER_PERIOD, "58968.00")]
)
def test_what_was_paid_counts_against_the_rescheduled_debt(schedule, rest):
    issue = fined_issue()
    new_account("02")
    pay_part(approved(issue, 4), "50000.00", "2025-01-15")
    prolong(issue, "2025-01-25", schedule)
    with refused("trading_stopped"):
        entry(issue, "sale", "2025-02-03", 10, "01", "02")
    pay(last_list(issue, schedule))
    assert (paid(), fines()) == ([("01", "50000.00"), ("01", rest)], [("01", "530.18")])
    assert held(issue, "01") == {"awaiting_return": 100}


def test_what_was_paid_follows_the_bonds_to_an_heir_and_through_a_second_restructuring():
    issue = fined_issue()
    pay_part(approved(issue, 4), "53018.00", "2025-01-15")
    prolong(issue, "2025-01-15")
    entry(issue, "inheritance", "2025-02-03", 40, "01", new_account("02").number)
    payout = last_list(issue, ADDED_PERIODS)
    assert lines(payout, "principal", "income") == [
        ("30000.00", "1795.20"),
        ("20000.00", "1196.80"),
    ]
    pay_part(payout, "12992.00", "2025-07-15")
    prolong(issue, "2025-07-15", [*ADDED_PERIODS, ("2025-10-15", "2025-10-10")])
    assert lines(approved(issue, 7, "2025-10-10"), "principal") == [("24000.00",), ("16000.00",)]


@BOTH_WAYS
def test_redeemed_bonds_stay_redeemed_and_a_hold_by_hand_stays_on_the_rest(schedule):
    issue = fined_issue({"01": 100, "02": 10})
    payout = approved(issue, 4)
    hold_line(at("2025-01-13"), line=line_of(payout, "02"), ground="Определение суда")
    pay(payout)
    prolong(issue, "2025-02-14", schedule)
    assert lines(last_list(issue, schedule), "number", "principal", "hold") == [
        ("02", "10000.00", "by_hand")
    ]
    assert (paid(), fines()) == ([("01", "103018.00")], [])


@BOTH_WAYS
def test_maturity_moves_after_a_conversion(schedule):
    convertible = {"conversion": {"allowed": True}}
    issue = fined_issue({"01": 100, "02": 10}, **convertible)
    offer = offered(issue, by="2024-12-02")
    consent(offer, "01", 60, contract=True)
    assert service(at("2025-01-15 09:00"), issue).problems == []
    execute(at("2025-01-15"), offer=offer)
    payout = approve(issue.payouts.get(period=4), "2025-01-15")
    prolong(issue, "2025-01-15", schedule, **convertible)
    income = [("01", 100), ("02", 10)] if schedule is ADDED_PERIODS else [("01", 60)]
    assert lines(payout, "number", "quantity") == income
    assert {principal for (principal,) in lines(payout, "principal")} == {"0.00"}
    assert lines(last_list(issue, schedule), "quantity", "redeemed") == [(40, 40), (10, 10)]


def test_bonds_whose_nominal_is_part_paid_cannot_be_converted():
    convertible = {"conversion": {"allowed": True}}
    issue = fined_issue(**convertible)
    pay_part(approved(issue, 4), "50000.00", "2025-01-15")
    prolong(issue, "2025-01-15", **convertible)
    offer = offered(issue, on="2025-03-03", made="2025-02-03")
    with refused("already_paid"):
        consent(offer, "01", 10, on="2025-02-04")


def test_an_instalment_that_came_back_follows_the_bonds_to_an_heir():
    issue = fined_issue()
    payout = approved(issue, 4)
    payment = pay_part(payout, "50000.00", "2025-01-15").payments.get()
    record_return(at("2025-01-16"), payment, day("2025-01-16"), "Счёт закрыт")
    entry(issue, "inheritance", "2025-01-20", 25, "01", new_account("02").number)
    pay(approve(payout, "2025-01-20"), "2025-01-21")
    assert sorted(paid()) == [("01", "39763.50"), ("02", "12500.00"), ("02", "13254.50")]
    assert line_of(payout, status="held").due == Decimal("37500.00")
    assert [held(issue, each) for each in ("01", "02")] == [{"free": 75}, {"awaiting_return": 25}]
