from decimal import Decimal

import pytest

from depository.desk.due import service
from depository.desk.verification import verify
from holders.bank_accounts import set_bank_account
from holders.corrections import correct
from holders.ledger.posting import post_one
from holders.ledger.routes import reversal_of
from holders.models import Account
from issues.rates import record_rates
from payments.conversion.contracts import end_consent
from payments.models import Payment, PayoutLine
from payments.settlement import held as held_money
from payments.settlement.bank_returns import enter_return, undo_return
from payments.settlement.confirming import record_return
from payments.settlement.directions import hold_line, redirect_line
from payments.settlement.penalties import list_penalties
from payments.settlement.returns import return_bonds
from payments.settlement.sending import cancel_payment, send
from tests.builders import at, day, held, made_up_iban, new_account, new_order, press, refused
from tests.payments.conversion.steps import consent, offered
from tests.payments.early import AT_WILL, announced, run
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
)
from tests.payments.steps import DOLLAR_ISSUE, lines, pay, release

BAILIFF = ["BYN", made_up_iban("555"), "ALFABY2X", "Отдел принудительного исполнения"]


def to_bailiff(line, on):
    held_money.release(
        at(on), account=line.account, line_ids=[line.pk], bank=BAILIFF, ground="Постановление"
    )


def came_back(dispatch, on):
    return record_return(at(on), dispatch.payments.get(), day(on), "Счёт закрыт")


def new_bank(on, number="01", iban="777"):
    account = Account.objects.get(number=number)
    set_bank_account(at(on), account=account, currency="BYN", iban=made_up_iban(iban), bic="")


def test_an_arrested_coupon_that_comes_back_is_held_under_the_arrest():
    issue = fined_issue()
    entry(issue, "arrest", "2024-03-01", 100)
    payout = approved(issue)
    to_bailiff(line_of(payout), "2024-04-16")
    came_back(pay(payout, "2024-04-17"), "2024-04-18")
    assert lines(payout, "status", "hold") == [("held", "arrest")]
    new_bank("2024-05-02")
    assert held_money.payable_earlier_lines(listed(issue, 4)) == []


def test_money_that_comes_back_after_the_arrest_was_lifted_waits_for_the_holder():
    issue = fined_issue()
    entry(issue, "arrest", "2024-03-01", 100)
    payout = approved(issue)
    to_bailiff(line_of(payout), "2024-04-16")
    dispatch = pay(payout, "2024-04-17")
    entry(issue, "arrest_lifting", "2024-04-18", 100)
    came_back(dispatch, "2024-04-19")
    assert lines(payout, "part", "hold") == [("", "returned")]


@pytest.mark.parametrize("start", [None, listed, approved])
def test_an_arrest_after_the_record_date_holds_the_coupon(start):
    issue = fined_issue()
    if start:
        start(issue)
    entry(issue, "arrest", "2024-04-11", 30)
    payout = approved(issue, on="2024-04-12")
    assert lines(payout, "income", "hold") == [("2088.80", ""), ("895.20", "arrest")]
    entry(issue, "arrest_lifting", "2024-04-12", 30)
    assert lines(payout, "pay_amount", "due_on") == [("2984.00", None)]


def test_an_arrest_holds_old_money_and_its_lifting_does_not_end_the_older_hold():
    new_account("01", currencies=[])
    issue = fined_issue()
    payout = approved(issue)
    entry(issue, "arrest", "2024-08-01", 100)
    assert lines(payout, "hold") == [("arrest",)]
    new_bank("2024-08-02")
    entry(issue, "arrest_lifting", "2024-08-05", 100)
    assert lines(payout, "hold") == [("no_account",)]


def test_each_part_of_a_split_line_keeps_its_named_account_and_due_date():
    new_account("01", currencies=[])
    issue = fined_issue()
    payout = approved(issue)
    release(line_of(payout), "2024-04-22")
    entry(issue, "arrest", "2024-04-23", 30)
    new_bank("2024-04-23")
    entry(issue, "arrest_lifting", "2024-04-24", 30)
    assert lines(payout, "quantity", "iban", "due_on") == [
        (70, made_up_iban("999"), day("2024-04-23")),
        (30, made_up_iban("999"), day("2024-04-25")),
    ]


def test_a_release_does_not_cover_a_second_arrest():
    issue = fined_issue()
    entry(issue, "arrest", "2024-03-01", 30)
    payout = approved(issue)
    to_bailiff(line_of(payout, part="arrest"), "2024-04-11")
    entry(issue, "arrest", "2024-04-12", 20)
    assert lines(payout, "quantity", "status", "payee") == [
        (50, "ready", ""),
        (30, "ready", BAILIFF[3]),
        (20, "held", ""),
    ]


def test_verify_finds_ready_money_on_arrested_bonds():
    issue = fined_issue()
    entry(issue, "arrest", "2024-03-01", 100)
    line = line_of(approved(issue))
    to_bailiff(line, "2024-04-11")
    line.events.update(kind="directed")
    assert ["no release" in each.message for each in verify()] == [True]
    line.events.update(kind="released")


def test_a_court_freezes_the_money_of_an_early_redemption_and_then_names_its_payee():
    issue = fined_issue(**AT_WILL)
    redemption = announced(issue, "2024-03-15")
    run(issue, "2024-03-15", redemption)
    payout = approve(redemption.payout, "2024-03-15")
    hold_line(at("2024-03-15"), line=line_of(payout), ground="Определение суда")
    with refused("nothing_to_send"):
        send(at("2024-03-15"), payout)
    redirect_line(at("2024-04-01"), line=line_of(payout), bank=BAILIFF, ground="Решение суда")
    assert pay(payout, "2024-04-02").payments.get().payee == BAILIFF[3]
    assert fines() == []
    with refused("already_paid"):
        hold_line(at("2024-04-03"), line=line_of(payout), ground="Поздно")


def test_new_bank_details_need_the_list_approved_again():
    payout = approved(fined_issue())
    new_bank("2024-04-11")
    with refused("not_approved"):
        send(at("2024-04-15"), payout)
    assert pay(approve(payout, "2024-04-12")).payments.get().iban == made_up_iban("777")


def test_a_cancelled_payment_takes_the_details_that_came_meanwhile():
    payout = approved(fined_issue())
    payment = send(at("2024-04-12"), payout).payments.get()
    new_bank("2024-04-15")
    cancel_payment(at("2024-04-15"), payment=payment, reason="Счёт закрыт")
    assert lines(payout, "status", "iban", "due_on") == [("ready", made_up_iban("777"), None)]


@pytest.mark.parametrize("start", [listed, approved])
def test_unsent_money_goes_in_a_currency_that_the_terms_now_allow(start):
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.27")})
    new_account("01", currencies=["USD", "BYN"])
    new_account("02", currencies=["USD"])
    issue = fined_issue({"01": 100, "02": 1}, **DOLLAR_ISSUE)
    payout = start(issue)
    amend(issue, "2024-04-11", **DOLLAR_ISSUE | {"payment": {"currencies": ["BYN"]}})
    payout.refresh_from_db()
    assert payout.state == "computed"
    assert lines(payout, "pay_amount", "pay_currency", "hold") == [
        ("974.00", "BYN", ""),
        (None, "", "no_account"),
    ]


@pytest.mark.parametrize("returns_first", [True, False])
def test_a_redemption_that_came_back_goes_to_the_heirs_in_their_shares(returns_first):
    issue = fined_issue()
    payout = approved(issue, 4)
    dispatch = pay(payout)
    if returns_first:
        came_back(dispatch, "2025-01-16")
    for heir in ("02", "03"):
        new_account(heir)
        entry(issue, "inheritance", "2025-03-03", 50, "01", heir, from_section="awaiting_return")
    if not returns_first:
        came_back(dispatch, "2025-03-03")
    assert lines(payout, "number", "principal", "income", "iban") == [
        (heir, "50000.00", "1509.00", made_up_iban(heir)) for heir in ("02", "03")
    ]
    if returns_first:
        assert lines(payout, "due_on") == [(day("2025-03-04"),)] * 2
    pay(approve(payout, "2025-03-04"), "2025-03-04")
    return_bonds(at("2025-03-05"), issue=issue, day=day("2025-03-05"))
    assert [held(issue, number) for number in ("01", "02", "03")] == [{}, {}, {}]
    assert not issue.penalties.exists()


@pytest.mark.parametrize(("keep", "status"), [(True, "ready"), (False, "held")])
def test_a_released_account_can_be_kept_for_later_coupons(keep, status):
    new_account("01", currencies=[])
    issue = fined_issue()
    release(line_of(approved(issue)), "2024-04-22", keep=keep)
    assert lines(listed(issue, 2), "status") == [(status,)]


def test_one_clerk_cannot_return_a_payment_and_a_mistake_can_be_undone(client, approve):
    issue = fined_issue()
    payout = approved(issue)
    payment = pay(payout).payments.get()
    address = f"/admin/payments/payment/{payment.pk}"
    press(client, f"{address}/record-return/", day="17.04.2024", reason="Счёт закрыт")
    assert lines(payout, "status") == [("paid",)]
    approve()
    assert lines(payout, "hold") == [("returned",)]
    entry(issue, "arrest", "2024-04-22", 30)
    press(client, f"{address}/undo-return/", ground="Не тот платёж")
    approve()
    assert lines(payout, "quantity", "status", "pay_amount") == [(100, "paid", "2984.00")]
    new_bank("2024-05-02")
    assert held_money.payable_earlier_lines(listed(issue, 4)) == []


def test_a_return_cannot_be_undone_while_its_money_is_sent_again():
    payout = approved(fined_issue())
    first = came_back(pay(payout), "2024-04-17")
    release(line_of(payout), "2024-04-22")
    second = send(at("2024-04-23"), payout).payments.get()
    with refused("already_paid"):
        undo_return(at("2024-04-23"), payment=first, ground="Ошибка")
    cancel_payment(at("2024-04-23"), payment=second, reason="Не нужен")
    undo_return(at("2024-04-23"), payment=first, ground="Ошибка")
    assert (paid(), lines(payout, "iban")) == ([("01", "2984.00")], [(made_up_iban("01"),)])


def test_undoing_the_return_of_an_unconfirmed_payment_lets_its_penalty_run_on():
    payout = approved(fined_issue())
    payment = send(at("2024-04-15"), payout).payments.get()
    enter_return(at("2024-04-18"), payment=payment, day=day("2024-04-18"), reason="Ошибка")
    undo_return(at("2024-04-19"), payment=payment, ground="Деньги не уходили")
    assert (Payment.objects.get().state, fines()) == ("sent", [])
    left_on, back_on = day("2024-04-25"), day("2024-04-26")
    enter_return(at("2024-04-26"), payment=payment, day=back_on, reason="Закрыт", left_on=left_on)
    assert (PayoutLine.objects.get().hold, fines()) == ("returned", [("01", "29.84")])


def test_money_that_a_court_redirected_is_not_picked_up_for_the_debtor_when_it_comes_back():
    issue = fined_issue()
    payout = approved(issue)
    redirect_line(at("2024-04-11"), line=line_of(payout), bank=BAILIFF, ground="Решение суда")
    came_back(pay(payout), "2024-04-17")
    assert held_money.payable_earlier_lines(listed(issue, 4)) == []


@pytest.mark.parametrize(("lifted", "still_held"), [(0, ["596.80"]), (1, [])])
def test_a_release_ends_with_its_own_arrest_and_with_no_other(lifted, still_held):
    issue = fined_issue()
    new_order(issue, "arrest", 30, "01", on="2024-03-01", beneficiary="Первый суд")
    payout = approved(issue)
    to_bailiff(line_of(payout, part="arrest"), "2024-04-11")
    today = {"on": "2024-04-12", "actor": at("2024-04-12")}
    new_order(issue, "arrest", 20, "01", beneficiary="Второй суд", **today)
    arrest = issue.encumbrances.order_by("id")[lifted]
    new_order(issue, "arrest_lifting", arrest.quantity, "01", encumbrance=arrest, **today)
    assert [amount for amount, hold in lines(payout, "income", "hold") if hold] == still_held


def test_reversing_an_inheritance_brings_back_the_named_payee():
    issue = fined_issue()
    payout = approved(issue, 4)
    redirect_line(at("2025-01-13"), line=line_of(payout), bank=BAILIFF, ground="Решение суда")
    mistake = entry(issue, "inheritance", "2025-01-13", 100, "01", new_account("02").number)
    assert lines(payout, "number", "payee") == [("02", "")]
    post_one(at("2025-01-14"), reversal_of(mistake, day("2025-01-14")))
    assert lines(payout, "number", "payee", "pay_amount") == [("01", BAILIFF[3], "103018.00")]


def test_money_held_after_a_correction_stays_held_for_an_heir():
    issue = fined_issue()
    payout = approved(issue, 4)
    send(at("2025-01-13"), payout)
    missed = {"kind": "sale", "date": day("2024-11-01"), "quantity": 50}
    missed |= {"from_account": Account.objects.get(number="01"), "to_account": new_account("02")}
    correct(at("2025-01-13"), issue=issue, wrong=None, right=missed, ground="Акт")
    entry(issue, "inheritance", "2025-01-14", 50, "02", new_account("03").number)
    assert line_of(payout, "03").hold == "correction"


def test_the_nominal_of_an_ended_consent_joins_the_money_that_a_court_has_frozen():
    issue = fined_issue(conversion={"allowed": True})
    given = consent(offered(issue, by="2024-12-02"), "01", 100, contract=True)
    assert service(at("2025-01-13 09:00"), issue).problems == []
    payout = issue.payouts.get(period=4)
    hold_line(at("2025-01-13"), line=line_of(payout), ground="Определение суда")
    end_consent(at("2025-01-14"), consent=given, ground="Договор расторгнут")
    assert lines(payout, "principal", "income", "hold") == [("100000.00", "3018.00", "by_hand")]


def test_a_penalty_goes_to_the_released_account_and_not_to_one_entered_earlier_that_day():
    payout = approved(fined_issue())
    came_back(pay(payout, "2024-04-18"), "2024-04-19")
    new_bank("2024-04-22")
    release(line_of(payout), "2024-04-22")
    assert lines(list_penalties(at("2024-04-23"), payout), "iban") == [(made_up_iban("999"),)]
