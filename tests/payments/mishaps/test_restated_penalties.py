"""Whose money covers a line, and how a fixed penalty follows facts that become known later."""

from decimal import Decimal

import pytest
import time_machine

from depository.core import approvals
from depository.core.models import Approval
from holders.accounts import find_account
from holders.bank_accounts import set_bank_account
from issues.decrees import cancel_move, move_day
from issues.models import DayMove
from payments.models import Penalty
from payments.settlement.approving import reopen
from payments.settlement.confirming import confirm, date_returned, record_return
from payments.settlement.directions import hold_line, lift_hold
from payments.settlement.funding import record_receipt
from payments.settlement.penalties import (
    close_penalties,
    list_penalties,
    running_on_list,
    withdraw_list,
)
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, made_up_iban, new_account, press, refused
from tests.payments.mishaps.steps import (
    amend,
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    paid,
    pay_part,
    receive,
)
from tests.payments.steps import depositary_pays, lines, pay, release

pytestmark = pytest.mark.long


def ours_to_pay(holdings=None):
    issue = fined_issue(holdings)
    depositary_pays(issue)
    return approved(issue)


def comes_back(dispatch, on):
    return record_return(at(on), dispatch.payments.get(line__number="01"), day(on), "Закрыт")


def redemption_after_new_details(issue):
    bank = {"currency": "BYN", "iban": made_up_iban("7"), "bic": "ALFABY2X"}
    set_bank_account(at("2024-12-02"), account=find_account("01"), **bank)
    return approved(issue, 4)


def waive(penalty, on):
    chosen = {"issue": penalty.issue, "penalty_ids": [penalty.pk]}
    close_penalties(at(on), **chosen, state="waived", ground="Соглашение")


@pytest.mark.parametrize("is_released", [False, True])
def test_money_that_came_back_covers_its_own_line_and_no_other(is_released):
    payout = ours_to_pay({"01": 100, "02": 100})
    receive(payout, "2000", "2024-04-15")
    comes_back(pay_part(payout, "2000", "2024-04-15"), "2024-04-17")
    if is_released:
        release(line_of(payout, status="held"), "2024-04-18")
    receive(payout, "3968", "2024-04-25")
    assert running_on_list(payout, day("2024-04-25")) == Decimal("39.68")
    pay(payout, "2024-04-25")
    assert fines() == [("01", "19.84"), ("02", "19.84")]


def test_returned_money_that_went_back_to_the_issuer_must_be_funded_again():
    payout = ours_to_pay()
    receive(payout, "2984", "2024-04-15")
    comes_back(pay(payout), "2024-04-17")
    receive(payout, "-2984", "2024-04-18")
    release(line_of(payout), "2024-05-02")
    receive(payout, "2984", "2024-05-08")
    pay(payout, "2024-05-10")
    assert fines() == [("01", "14.92")]


@pytest.mark.parametrize("came_back", [False, True])
def test_a_funded_coupon_takes_its_money_to_the_late_redemption_that_carries_it(came_back):
    if not came_back:
        new_account("01", currencies=[])
    coupon = ours_to_pay({"01": 100, "02": 1})
    receive(coupon, "3013.84", "2024-04-12")
    dispatch = pay(coupon)
    if came_back:
        comes_back(dispatch, "2024-04-17")
    redemption = redemption_after_new_details(coupon.issue)
    receive(redemption, "104048.18", "2025-02-14")
    coupon.refresh_from_db()
    running = [running_on_list(each, day("2025-02-14")) for each in (coupon, redemption)]
    assert running == [0, Decimal("3121.45")]
    pay(redemption, "2025-02-14")
    assert fines() == [("01", "3090.54"), ("02", "30.91")]
    assert paid().count(("01", "2984.00")) == 1


def test_the_money_goes_back_with_a_line_that_the_redemption_did_not_send():
    new_account("01", currencies=[])
    coupon = ours_to_pay()
    receive(coupon, "2984", "2024-04-12")
    redemption = redemption_after_new_details(coupon.issue)
    receive(redemption, "103018", "2025-01-13")
    cancel_dispatch(at("2025-01-13"), dispatch=send(at("2025-01-13"), redemption), reason="Ошибка")
    reopen(at("2025-01-13"), redemption, "Ошибка")
    release(line_of(coupon), "2025-01-13")
    pay(coupon, "2025-01-15")
    pay(approve(redemption, "2025-01-15"), "2025-01-15")
    assert (paid(), fines()) == ([("01", "2984.00"), ("01", "103018.00")], [])


@pytest.mark.parametrize(("left_on", "owed"), [("15", []), ("17", [("01", "5.97")])])
def test_a_debit_confirmed_after_a_new_percent_ends_the_old_one(left_on, owed):
    payout = approved(fined_issue())
    dispatch = send(at("2024-04-15"), payout)
    amend(payout.issue, "2024-04-25", payment={"issuer_penalty": "0.05"})
    confirm(at("2024-04-26"), dispatch, None, day(f"2024-04-{left_on}"), "п/п 1")
    assert fines() == owed


@pytest.mark.parametrize(("amount", "owed"), [("2984", []), ("1984", [("01", "3.00")])])
def test_a_receipt_typed_after_a_hold_counts_from_its_own_date(amount, owed):
    payout = ours_to_pay()
    entry(payout.issue, "arrest", "2024-04-18", 100)
    money = {"currency": "BYN", "amount": Decimal(amount), "document": "п/п 1"}
    record_receipt(at("2024-04-19"), payout=payout, day=day("2024-04-15"), **money)
    assert fines() == owed


@pytest.mark.parametrize(
    ("left_on", "owed", "state"), [("15", [], "void"), ("16", ["2.98"], "computed")]
)
def test_a_listed_penalty_follows_a_debit_that_becomes_known(left_on, owed, state):
    payout = approved(fined_issue())
    dispatch = send(at("2024-04-15"), payout)
    payment = comes_back(dispatch, "2024-04-25")
    penalties = approve(list_penalties(at("2024-04-26"), payout), "2024-04-26")
    release(line_of(penalties), "2024-04-26")
    date_returned(dispatch, [payment.pk], day(f"2024-04-{left_on}"), "Выписка")
    penalties.refresh_from_db()
    assert ([amount for _number, amount in fines()], penalties.state) == (owed, state)


@pytest.mark.parametrize("is_paid", [False, True])
def test_a_fixed_penalty_follows_a_late_decree_and_its_cancellation(is_paid):
    payout = approved(fined_issue())
    if is_paid:
        pay(payout, "2024-04-16")
    else:
        entry(payout.issue, "arrest", "2024-04-16", 100)
    move = move_day(at("2024-04-17"), day("2024-04-15"), day("2024-04-20"), "Постановление")
    assert fines() == []
    cancel_move(at("2024-04-18"), move)
    assert fines() == [("01", "2.98")]


def test_released_money_falls_due_earlier_when_a_decree_is_cancelled():
    new_account("01", currencies=[])
    payout = approved(fined_issue())
    move = move_day(at("2024-04-12"), day("2024-04-29"), None, "Ошибка")
    release(line_of(payout), "2024-04-26")
    cancel_move(at("2024-04-26"), move)
    pay(payout, "2024-04-30")
    assert fines() == [("01", "2.98")]


def test_a_hold_lifted_on_the_heirs_line_does_not_hold_the_penalty():
    payout = approved(fined_issue(), 4)
    hold_line(at("2025-01-20"), line=line_of(payout), ground="Определение суда")
    entry(payout.issue, "inheritance", "2025-01-22", 100, "01", new_account("02").number)
    lift_hold(at("2025-01-23"), line=line_of(payout, "02"), ground="Отмена")
    assert lines(list_penalties(at("2025-01-24"), payout), "income", "status") == [
        ("515.09", "ready")
    ]


def test_a_list_of_penalties_can_be_withdrawn_and_a_listed_penalty_waived_until_it_is_sent():
    payout = approved(fined_issue({"01": 100, "02": 50}))
    pay(payout, "2024-04-25")
    first = list_penalties(at("2024-04-26"), payout)
    assert withdraw_list(at("2024-04-26"), payout=first, reason="Ошибка").state == "void"
    second = approve(list_penalties(at("2024-04-26"), payout), "2024-04-26")
    waive(Penalty.objects.get(account__number="01"), "2024-04-26")
    assert [str(each.amount) for each in send(at("2024-04-26"), second).payments.all()] == ["14.92"]
    with refused("bad_value"):
        waive(Penalty.objects.get(account__number="02"), "2024-04-26")
    with refused("wrong_state"):
        withdraw_list(at("2024-04-26"), payout=second, reason="Ошибка")


def test_a_decree_that_moves_overdue_money_takes_a_second_person(client, clerk):
    payout = approved(fined_issue())

    def agree():
        approvals.approve(at("2024-04-19"), Approval.objects.get(state="waiting"))
        payout.refresh_from_db()
        return payout.payment_date

    with time_machine.travel(at("2024-04-19").now):
        client.force_login(clerk)
        for day_off in ("15.04.2024", "22.04.2024"):
            page = press(client, "/admin/issues/daymove/add/", day_off=day_off, ground="№ 1")
            assert page.status_code == 200
        assert [each.day_off for each in DayMove.objects.all()] == [day("2024-04-22")]
        assert agree() == day("2024-04-16")
        move = DayMove.objects.get(day_off=day("2024-04-15"))
        press(client, f"/admin/issues/daymove/{move.pk}/cancel/")
        assert DayMove.objects.count() == 2
        assert agree() == day("2024-04-15")
