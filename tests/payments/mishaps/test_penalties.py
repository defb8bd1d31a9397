from decimal import Decimal

import pytest

from issues.decrees import cancel_move, move_day
from payments.entitlements.explaining import explain_penalty
from payments.models import Penalty
from payments.settlement.confirming import confirm, date_returned, record_return
from payments.settlement.directions import hold_line, lift_hold
from payments.settlement.penalties import list_penalties, running_on_list
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, move, new_account, real_issue
from tests.payments.mishaps.steps import (
    amend,
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    listed,
    paid,
    pay_part,
    receive,
)
from tests.payments.steps import depositary_pays, lines, pay, release


def test_no_penalty_runs_on_bonds_under_arrest_over_maturity():
    issue = real_issue("belaz-3")
    new_account("01", currencies=["USD"], kind="company")
    move(issue, "opening", "2017-12-01", 10, target="01")
    entry(issue, "arrest", "2018-01-10", 10)
    payout = approved(issue, 36, on=issue.maturity)
    entry(issue, "arrest_lifting", "2018-05-28", 10)
    pay(approve(payout, "2018-05-28"), "2018-05-28")
    assert (lines(payout, "principal", "status"), fines()) == ([("1000000.00", "paid")], [])


@pytest.mark.parametrize("made", ["approved on time", "computed on time", "afterwards"])
def test_nominal_freed_from_a_pledge_falls_due_on_the_next_working_day(made):
    issue = fined_issue()
    entry(issue, "pledge", "2024-11-01", 100)
    if made == "approved on time":
        pay(approved(issue, 4))
    elif made == "computed on time":
        listed(issue, 4)
    entry(issue, "pledge_release", "2025-04-15", 100)
    payout = approved(issue, 4, "2025-04-15")
    assert line_of(payout, redeemed=100).due_on == day("2025-04-16")
    pay(payout, "2025-04-15")
    # The coupon was never held: 3,018.00 for 90 days, unless it was paid on time.
    assert fines() == ([] if made == "approved on time" else [("01", "271.62")])


def test_only_the_unfunded_part_earns_a_penalty():
    issue = fined_issue({"01": 500, "02": 500})
    depositary_pays(issue)
    payout = approved(issue, 4)
    receive(payout, "1030000.00", "2025-01-15")
    assert running_on_list(payout, day("2025-02-04")) == Decimal("3.60")
    receive(payout, "180.00", "2025-02-14")
    pay(payout, "2025-02-17")
    assert fines() == [("01", "2.70"), ("02", "2.70")]


def test_each_late_receipt_runs_until_its_own_day():
    issue = fined_issue()
    depositary_pays(issue)
    payout = approved(issue)
    receive(payout, "1000.00", "2024-04-17")
    receive(payout, "1984.00", "2024-04-25")
    pay(payout, "2024-04-26")
    formula = explain_penalty(Penalty.objects.get()).replace("\xa0", "").replace(",", ".")
    assert formula.startswith("1000.00 × 0.1% × 2 + 1984.00 × 0.1% × 10 = 21.84")


def test_holding_one_line_does_not_erase_what_ran_on_another_that_was_short_of_funds():
    issue = fined_issue({"01": 500, "02": 500})
    depositary_pays(issue)
    payout = approved(issue)
    receive(payout, "20000.00", "2024-04-15")
    hold_line(at("2024-04-25"), line=line_of(payout), ground="Определение суда")
    pay(payout, "2024-04-30")
    assert fines() == [("01", "49.20"), ("02", "49.20")]


@pytest.mark.parametrize("is_sent", [False, True])
def test_the_payment_day_follows_a_decree_after_approval(is_sent):
    payout = approved(fined_issue())
    dispatch = send(at("2024-04-11"), payout) if is_sent else None
    move_day(at("2024-04-12"), day("2024-04-15"), day("2024-04-20"), "Постановление № 1")
    dispatch = dispatch or send(at("2024-04-16"), payout)
    confirm(at("2024-04-16"), dispatch, None, day("2024-04-16"), "п/п 1")
    assert (payout.payment_date, fines()) == (day("2024-04-16"), [])


def test_the_payment_day_goes_back_when_the_decree_is_cancelled():
    payout = approved(fined_issue())
    cancel_move(at("2024-04-12"), move_day(at("2024-04-12"), day("2024-04-15"), None, "Ошибка"))
    pay(payout, "2024-04-16")
    assert fines() == [("01", "2.98")]


def test_a_return_does_not_erase_the_penalty_of_a_default():
    payout = approved(fined_issue(), 4)
    payment = send(at("2025-01-15"), payout).payments.get()
    record_return(at("2025-04-15"), payment, day("2025-04-15"), "Нет денег")
    payout.refresh_from_db()
    assert (fines(), running_on_list(payout, day("2025-05-15"))) == ([("01", "9271.62")], 0)


def test_a_debit_that_becomes_known_after_the_return_dates_the_penalty():
    payout = approved(fined_issue())
    dispatch = send(at("2024-04-15"), payout)
    payment = record_return(at("2024-04-19"), dispatch.payments.get(), day("2024-04-19"), "Закрыт")
    date_returned(dispatch, [payment.pk], day("2024-04-16"), "Выписка")
    assert fines() == [("01", "2.98")]


@pytest.mark.parametrize("start", [listed, approved])
def test_an_arrest_during_a_default_stops_the_penalty_on_its_own_bonds_alone(start):
    issue = fined_issue()
    payout = start(issue)
    entry(issue, "arrest", "2024-04-25", 30)
    assert fines() == [("01", "8.95")]  # 895.20 for 10 days
    entry(issue, "arrest_lifting", "2024-05-21", 30)
    pay(approve(payout, "2024-05-24"), "2024-05-24")
    # 2,088.80 for 39 days; the 895.20 for two more, rounded together with its first ten.
    assert fines() == [("01", "8.95"), ("01", "81.46"), ("01", "1.79")]


def test_a_cancelled_payment_is_held_from_the_day_of_an_arrest_laid_meanwhile():
    issue = fined_issue()
    payout = approved(issue)
    dispatch = send(at("2024-04-15"), payout)
    entry(issue, "arrest", "2024-04-25", 100)
    cancel_dispatch(at("2024-04-30"), dispatch=dispatch, reason="Нет денег")
    assert (lines(payout, "hold"), fines()) == ([("arrest",)], [("01", "29.84")])
    assert lines(list_penalties(at("2024-04-30"), payout), "income", "hold") == [
        ("29.84", "arrest")
    ]


def test_a_line_held_by_hand_runs_before_the_hold_and_after_it():
    payout = approved(fined_issue())
    hold_line(at("2024-04-18"), line=line_of(payout), ground="Определение суда")
    assert lift_hold(at("2024-04-26"), line=line_of(payout), ground="Отмена").due_on == day(
        "2024-04-29"
    )
    pay(payout, "2024-04-30")
    assert fines() == [("01", "8.95"), ("01", "2.99")]  # 4 days in all: 11.936


def test_each_late_instalment_has_its_own_penalty_and_all_can_be_paid():
    payout = approved(fined_issue())
    pay_part(payout, "1000.00", "2024-04-18")
    pay(payout, "2024-04-25")
    assert fines() == [("01", "3.00"), ("01", "19.84")]
    pay(approve(list_penalties(at("2024-04-26"), payout), "2024-04-26"))
    assert paid()[2:] == [("01", "3.00"), ("01", "19.84")]


def test_a_new_percent_applies_only_from_the_amendment():
    issue = fined_issue()
    payout = approved(issue)
    amend(issue, "2024-04-25", payment={"issuer_penalty": "0.05"})
    pay(payout, "2024-04-29")
    assert fines() == [("01", "29.84"), ("01", "5.97")]


def test_a_funded_line_is_fined_only_from_the_day_a_part_payment_shares_its_money_out():
    new_account("02", currencies=[])
    issue = fined_issue({"01": 100, "02": 100})
    depositary_pays(issue)
    payout = approved(issue)
    receive(payout, "2984.00", "2024-04-15")
    release(line_of(payout, "02"), "2024-04-17")
    pay_part(payout, "2984.00", "2024-04-22")
    receive(payout, "2984.00", "2024-04-25")
    pay(payout, "2024-04-25")
    # 01: 1,492.00 for 3 days. 02: 1,492.00 for 4 days and 1,492.00 for 7, rounded as one sum.
    assert fines() == [("02", "5.97"), ("01", "4.48"), ("02", "10.44")]
