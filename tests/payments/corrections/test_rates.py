"""A rate is corrected, inserted or removed after lists have used it."""

from decimal import Decimal

import pytest

from issues.imports import RateResource
from issues.models import Issue
from issues.rates import enter_rate, load_index, record_rates
from payments.corrections.overpayments import close_overpayments
from payments.corrections.rates import correct_rate
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule
from payments.models import Difference, Payout, Penalty
from payments.settlement import penalties
from payments.settlement.approving import approve_payout
from payments.settlement.bank_returns import undo_return
from payments.settlement.confirming import confirm, record_return
from payments.settlement.directions import hold_line, redirect_line
from payments.settlement.part_payment import send_part
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import (
    at,
    day,
    held,
    made_up_iban,
    move,
    new_account,
    new_issue,
    place,
    refused,
)
from tests.importing import refusal_of
from tests.payments.buybacks.steps import run
from tests.payments.corrections.steps import (
    DAILY,
    correct,
    differences,
    dollar_issue,
    floating_issue,
    fresh,
    set_dollar,
    set_index,
    shortfall_list,
)
from tests.payments.steps import approved, depositary_pays, fund, lines, pay, release

pytestmark = pytest.mark.django_db


def approve_and_pay(payout, on="2024-06-03"):
    return pay(approve_payout(at(on), payout=payout), on)


def close(state, **more):
    each = Difference.objects.get(state="open")
    close_overpayments(
        at(), payout=each.payout, difference_ids=[each.pk], state=state, ground="Акт", **more
    )


def tax_13():
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Ст. 1")


def pay_part(payout, amount, on="2024-04-15"):
    dispatch = send_part(at(on), payout, "BYN", Decimal(amount))
    confirm(at(on), dispatch, None, day(on), "п/п 1")


@pytest.mark.parametrize("is_by_command", [False, True])
def test_a_tenfold_rate_is_corrected_after_its_batch_is_cancelled(is_by_command):
    payout = approved(dollar_issue("32.70"))
    assert lines(payout, "pay_amount") == [("9745.00",)]
    cancel_dispatch(at("2024-04-15"), dispatch=send(at("2024-04-15"), payout), reason="Курс")
    if is_by_command:
        enter_rate(at("2024-04-15"), code="USD", day=day("2024-04-15"), value=Decimal("3.27"))
    else:
        set_dollar("3.27", on="2024-04-15")
    with refused("not_approved"):
        send(at("2024-04-15"), payout)
    assert approve_and_pay(payout, "2024-04-15").payments.get().amount == Decimal("974.00")
    assert differences() == []


def test_a_change_of_the_index_that_comes_to_light_pays_89_kopecks_a_bond_more():
    payout = approved(floating_issue())
    pay(payout)
    other = compute_payout(at(), place(new_issue(code="TEST-2", coupon=DAILY), {"01": 1}), 1)
    set_index(12)
    assert lines(other, "pay_amount") == [("24.51",)]
    assert lines(payout, "status", "pay_amount") == [("paid", "2362.00")]
    assert fresh(payout).state == "paid"
    assert approve_and_pay(shortfall_list()).payments.get().amount == Decimal("89.00")
    assert differences() == [("01", "89.00", "listed")]
    assert not Penalty.objects.exists()


def test_the_depositary_pays_a_late_shortfall_of_a_closed_issue_once_it_is_funded():
    issue = floating_issue()
    pay(approved(issue))
    depositary_pays(issue)
    Issue.objects.update(closed_on=day("2024-04-30"))
    set_index(12)
    extra = approve_payout(at("2024-05-02"), payout=shortfall_list())
    with refused("not_funded"):
        send(at("2024-05-02"), extra)
    fund(extra, "2024-06-03")
    payment = pay(extra, "2024-06-03").payments.get()
    assert (payment.amount, fresh(extra).state) == (Decimal("89.00"), "paid")
    assert not Penalty.objects.exists()


def test_nothing_else_changes_a_used_rate_and_the_refusal_says_what_does(clerk):
    pay(approved(floating_issue()))
    with refused("already_approved") as caught:
        record_rates(at(), "refinancing", {day("2024-04-03"): Decimal(12)})
    assert "Correct a used rate" in str(caught.value)
    with refused("already_approved"):
        enter_rate.submit(at(user=clerk), code="refinancing", day=day("2024-04-03"), value=12)
    table = "date,rate\n2024-04-03,12\n"
    assert refusal_of(RateResource, table, code="refinancing")[0][0] == "already_approved"
    assert list(load_index("refinancing").values) == [day("2023-06-28")]


@pytest.mark.parametrize(
    ("date", "value", "ground"),
    [
        ("2023-06-28", "9.5", "Та же"),
        ("2024-04-03", None, "Её нет"),
        ("2024-04-03", "12", " "),
        ("2024-04-03", "1000000", "Слишком велика"),
        ("2023-06-28", "-50", "Доход ниже нуля"),
    ],
)
def test_a_bad_correction_changes_nothing(date, value, ground):
    pay(approved(floating_issue()))
    with refused("bad_value"):
        value = value and Decimal(value)
        correct_rate(at(), code="refinancing", day=day(date), value=value, ground=ground)
    assert load_index("refinancing").values == {day("2023-06-28"): Decimal("9.5")}


def test_unsent_money_follows_while_sent_money_shows_its_difference():
    new_account("02", currencies=["USD"])
    new_account("03", currencies=[])
    payout = approved(dollar_issue("3.00", {"01": 100, "02": 10, "03": 10}))
    pay(payout)
    set_dollar("3.27")
    assert differences() == [("01", "80.00", "listed")]
    assert lines(shortfall_list(), "pay_currency", "pay_amount") == [("BYN", "80.00")]
    release(waiting := payout.lines.get(number="03"))
    assert waiting.pay_amount == Decimal("97.40")


def test_a_second_correction_nets_with_the_first():
    pay(approved(floating_issue()))
    set_index(12)
    approve_payout(at(), payout=shortfall_list())
    set_index(11)
    assert differences() == [("01", "53.00", "listed")]
    assert lines(shortfall_list(), "pay_amount") == [("53.00",)]
    assert shortfall_list().state == "computed"
    set_index(8)
    assert differences() == [("01", "-53.00", "open")]
    assert Payout.objects.get(kind="shortfall").state == "void"
    set_index(None)
    assert differences() == []


def test_a_shortfall_that_was_paid_counts_against_the_next_correction():
    pay(approved(floating_issue()))
    set_index(12)
    batch = send(at("2024-05-02"), approve_payout(at(), payout=shortfall_list()))
    set_index(11)
    assert differences() == [("01", "89.00", "listed"), ("01", "-36.00", "open")]
    cancel_dispatch(at("2024-05-02"), dispatch=batch, reason="Ставка")
    assert differences() == [("01", "53.00", "listed")]
    assert lines(shortfall_list(), "pay_amount") == [("53.00",)]


@pytest.mark.parametrize(("state", "owed"), [("recovered", "142.00"), ("written_off", "89.00")])
def test_only_what_was_given_back_is_paid_again(state, owed):
    pay(approved(floating_issue()))
    set_index(8)
    close(state)
    set_index(12)
    assert differences() == [("01", "-53.00", state), ("01", owed, "listed")]


def test_an_overpayment_is_recovered_net_of_tax_and_in_parts():
    tax_13()
    pay(approved(dollar_issue("32.70")))
    set_dollar("3.27")
    # 8,478.15 was paid for 847.38.
    assert Difference.objects.get().received == Decimal("7630.77")
    with refused("bad_value"):
        close("recovered", amount=Decimal("7630.78"))
    close("recovered", amount=Decimal(7000))
    assert Difference.objects.get(state="open").received == Decimal("630.77")
    close("written_off")
    assert differences() == [("01", "-8045.98", "recovered"), ("01", "-725.02", "written_off")]


def test_a_shortfall_is_taxed_and_held_under_an_arrest():
    tax_13()
    issue = floating_issue({"01": 100, "02": 100})
    pay(approved(issue))
    move(issue, "arrest", "2024-04-22", 100, "02")
    set_index(12)
    assert lines(shortfall_list(), "hold", "income", "tax", "pay_amount") == [
        ("", "89.00", "11.57", "77.43"),
        ("arrest", "89.00", None, None),
    ]


def test_a_shortfall_keeps_the_named_payee_and_its_own_hold():
    payout = approved(floating_issue())
    bank = ["BYN", made_up_iban("777"), "ALFABY2X", "Наследник"]
    redirect_line(at("2024-04-15"), line=payout.lines.get(), bank=bank, ground="Решение суда")
    pay(payout)
    set_index(12)
    assert lines(shortfall_list(), "payee", "iban") == [(bank[3], bank[1])]
    hold_line(at("2024-05-02"), line=shortfall_list().lines.get(), ground="Запрет")
    set_index(11)
    assert lines(shortfall_list(), "hold", "income") == [("by_hand", "53.00")]


@pytest.mark.parametrize(("rate", "right"), [("3.27", "974.00"), ("40", "11920.00")])
def test_a_payment_cancelled_after_the_correction_is_simply_repriced(rate, right):
    payout = approved(dollar_issue("32.70"))
    batch = send(at("2024-04-15"), payout)
    set_dollar(rate, on="2024-04-15")
    cancel_dispatch(at("2024-04-15"), dispatch=batch, reason="Курс")
    assert differences() == []
    assert lines(payout, "income", "pay_amount", "income_offset") == [("298.00", right, None)]
    assert [each.state for each in Payout.objects.all()] == ["computed"]


@pytest.mark.parametrize("is_corrected_first", [True, False])
def test_a_return_takes_the_difference_away_and_undoing_it_brings_it_back(is_corrected_first):
    payout = approved(floating_issue())
    payment = pay(payout).payments.get()
    if is_corrected_first:
        set_index(12)
    record_return(at("2024-05-03"), payment, day("2024-05-03"), "Счёт закрыт")
    if not is_corrected_first:
        set_index(12, on="2024-05-03")
    assert (differences(), lines(payout, "status", "income")) == ([], [("held", "2451.00")])
    undo_return(at("2024-05-06"), payment=payment, ground="Ошибка")
    assert differences() == [("01", "89.00", "listed")]
    assert lines(payout, "status", "pay_amount") == [("paid", "2362.00")]


def test_a_shortfall_that_was_paid_is_not_paid_again_with_returned_money():
    payout = approved(dollar_issue("3.00"))
    payment = pay(payout).payments.get()
    set_dollar("3.27")
    approve_and_pay(shortfall_list())
    record_return(at("2024-06-04"), payment, day("2024-06-04"), "Счёт закрыт")
    release(line := payout.lines.get(), "2024-06-05")
    assert line.pay_amount == Decimal("894.00")
    pay(fresh(payout), "2024-06-06")
    set_dollar("3.30", on="2024-06-07")
    assert differences() == [("01", "80.00", "listed"), ("01", "9.00", "listed")]


def test_the_rest_after_a_part_payment_takes_the_whole_correction():
    payout = approved(floating_issue())
    pay_part(payout, 1000)
    set_index(12)
    assert lines(payout, "status", "pay_amount") == [("ready", "1451.00"), ("paid", "1000.00")]
    assert differences() == []


def test_a_part_payment_above_the_right_sum_redeems_the_bonds_and_is_an_overpayment():
    issue = dollar_issue(3, serviced_from="2024-12-01")
    record_rates(at(), "USD", {day("2025-01-15"): Decimal(30)})
    payout = approved(issue, 4)
    pay_part(payout, 50_000, "2025-01-15")
    correct("USD", "2025-01-15", 3, on="2025-01-16")
    assert approve_payout(at("2025-01-16"), payout=payout).state == "paid"
    assert differences() == [("01", "-19094.00", "open")]
    run(issue, "2025-01-17")
    assert held(issue, "01") == {"awaiting_return": 100}


def test_a_penalty_paid_at_a_wrong_rate_has_its_difference_too():
    payout = approved(dollar_issue("32.70"))
    pay(payout, "2024-04-25")
    fine = penalties.list_penalties(at("2024-04-25"), payout)
    approve_and_pay(fine, "2024-04-25")
    set_dollar("3.27")
    assert differences() == [("01", "-87.71", "open"), ("01", "-8771.00", "open")]


def test_unsent_lines_wait_for_an_exchange_rate_that_was_removed():
    issue = dollar_issue("32.70")
    payout = approved(issue)
    set_dollar(None, on="2024-04-15")
    assert lines(payout, "status", "pay_amount") == [("waiting_rate", None)]
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.27")})
    assert lines(approved(issue), "pay_amount") == [("974.00",)]


def test_money_that_has_gone_gets_its_difference_when_the_removed_rate_is_replaced():
    new_account("02", currencies=[])
    payout = approved(dollar_issue("32.70", {"01": 100, "02": 100}))
    pay(payout)
    set_dollar(None)
    release(payout.lines.get(number="02"), "2024-05-02")
    with refused("rate_missing"):
        send(at("2024-05-03"), payout)
    assert differences() == []
    record_rates(at("2024-05-03"), "USD", {day("2024-04-15"): Decimal("3.27")})
    assert differences() == [("01", "-8771.00", "open")]
    assert approve_and_pay(payout).payments.get().amount == Decimal("974.00")


@pytest.mark.parametrize("is_approved", [True, False])
def test_a_list_whose_fixing_was_removed_waits_but_still_follows_an_arrest(is_approved):
    record_rates(at(), "euribor6m", {day("2024-01-15"): Decimal(40)})
    fixing = {"fixing_decimals": 2, "fixing_days_before": 0, "reset_periods": [1]}
    coupon = DAILY | fixing | {"type": "fixing", "index": "euribor6m"}
    issue = place(new_issue(coupon=coupon), {"01": 100})
    payout = approved(issue) if is_approved else compute_payout(at(), issue, 1)
    correct("euribor6m", "2024-01-15", None, on="2024-04-11")
    move(issue, "arrest", "2024-04-12", 40, "01")
    with refused("rate_missing"):
        approve_payout(at(), payout=payout)
    record_rates(at("2024-04-12"), "euribor6m", {day("2024-01-15"): Decimal(4)})
    approve_payout(at(), payout=payout)
    assert lines(payout, "hold", "income") == [("", "597.00"), ("arrest", "398.00")]


def test_a_cancelled_instalment_that_exceeded_the_corrected_line_is_not_offered_again():
    payout = approved(dollar_issue("32.70"))
    dispatch = send_part(at("2024-04-15"), payout, "BYN", Decimal(5000))
    set_dollar("3.27")
    approve_payout(at("2024-05-02"), payout=fresh(payout))
    cancel_dispatch(at("2024-05-03"), dispatch=dispatch, reason="Не исполнен")
    assert (lines(payout, "quantity", "pay_amount"), differences()) == ([(100, "974.00")], [])
