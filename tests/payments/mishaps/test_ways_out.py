"""Slips and late news that meet a paid or finished procedure. A bond redeems for 1,030.18."""

from collections import Counter
from decimal import Decimal

import pytest

from depository.core.pages.panels import url_of
from holders.accounts import find_account
from holders.closing import close_account
from holders.corrections import correct, reverse_entry
from holders.ledger.positions import holdings
from payments.buybacks import applications
from payments.conversion.execution import execute
from payments.models import Difference
from payments.settlement.bank_returns import undo_return
from payments.settlement.closing import annul_returned, close_issue, reopen_issue
from payments.settlement.confirming import record_return
from payments.settlement.named_owners import name_owner
from payments.settlement.returns import return_bonds
from tests.builders import at, day, held, move, new_account, press, refused
from tests.payments import early
from tests.payments.buybacks.steps import accepted, deal, issue_with
from tests.payments.conversion.steps import consent, offered
from tests.payments.corrections.steps import fresh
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
    listed,
    paid,
    pay_part,
    prolong,
)
from tests.payments.mishaps.test_instalments import LATER, TO_MID_MAY, reshape, unpaid
from tests.payments.mishaps.test_later_orders import disclose, with_correspondent
from tests.payments.steps import pay, release

long = pytest.mark.long


def paid_in_all():
    sums = Counter()
    for number, amount in paid():
        sums[number] += Decimal(amount)
    return {number: str(total) for number, total in sums.items()}


def name(taken, number, on="2025-01-14"):
    name_owner(at(on), entry=taken, owner=find_account(number), ground="Решение суда")


def missed(issue, on, kind, date, quantity, target="02"):
    right = {"kind": kind, "date": day(date), "quantity": quantity}
    right |= {"from_account": find_account("01"), "to_account": find_account(target)}
    correct(at(on), issue=issue, wrong=None, right=right, ground="Акт")


def overpaid():
    return [(each.account.number, str(-each.amount)) for each in Difference.objects.all()]


@pytest.mark.parametrize("is_disclosed", [pytest.param(False, marks=long), True])
def test_a_court_order_off_a_correspondent_account_is_charged_to_the_named_owner(is_disclosed):
    """Ivanov (900/1) has 25 bonds and Petrov (900/2) has 15, of which the court takes 10."""
    issue = with_correspondent()
    payout = listed(issue, 4)
    if is_disclosed:
        disclose(payout.register, "2025-01-13")
        approve(fresh(payout), "2025-01-13")
    taken = entry(issue, "court_order", "2025-01-13", 10, "900", new_account("02").number)
    if not is_disclosed:
        disclose(payout.register, "2025-01-13")
    waiting = {"900/1 unnamed": "19573.42", "900/2 unnamed": "11331.98"}
    assert unpaid(payout) == {"01": "61810.80", "02": "10301.80", **waiting}
    name(taken, "900/1")
    name(taken, "900/2")
    pay(approve(fresh(payout), "2025-01-14"))
    owners = {"900/1": "25754.50", "900/2": "5150.90"}
    assert paid_in_all() == {"01": "61810.80", "02": "10301.80", **owners}
    assert [held(issue, x) for x in ("900", "02")] == [{"awaiting_return": n} for n in (30, 10)]
    assert fines() == []


@long
def test_the_owner_is_named_on_the_entrys_page_and_a_reversal_gives_the_claim_back(client, approve):
    issue = with_correspondent()
    payout = listed(issue, 4)
    disclose(payout.register, "2025-01-13")
    taken = entry(issue, "inheritance", "2025-01-13", 20, "900", new_account("02").number)
    with refused("insufficient_bonds"):
        name(taken, "900/2")
    assert url_of(taken) in client.get(url_of(payout)).text
    button = url_of(taken).replace("change/", "name-owner/")
    assert button in client.get(url_of(taken)).text
    press(client, button, owner=find_account("900/1").pk, ground="Акт")
    approve()
    assert unpaid(payout)["900/1"] == "5150.90"
    reverse_entry(at("2025-01-14"), entry=taken, day=day("2025-01-14"), ground="Ошибка")
    assert unpaid(payout) == {"01": "61810.80", "900/1": "25754.50", "900/2": "15452.70"}


@long
def test_enforcing_a_pledge_on_a_correspondent_account_leaves_the_paid_coupon_with_the_owners():
    issue = with_correspondent()
    payout = listed(issue, 4)
    disclose(payout.register, "2025-01-13")
    entry(issue, "pledge", "2025-01-13", 8, "900")
    batch = pay(approve(fresh(payout), "2025-01-14"))
    taken = entry(issue, "enforcement", "2025-01-20", 3, "900", new_account("02").number)
    name(taken, "900/2", "2025-01-20")
    assert unpaid(payout) == {"02": "3000.00", "900/1 pledge": "5000.00"}
    entry(issue, "arrest", "2025-01-21", 1, "02")
    assert unpaid(payout) == {"02": "2000.00", "02 arrest": "1000.00", "900/1 pledge": "5000.00"}
    payment = batch.payments.get(line__number="900/2")
    record_return(at("2025-01-22"), payment, day("2025-01-22"), "Счёт закрыт")
    assert unpaid(payout)["900/2 returned"] == "12362.16"  # the coupon follows the 3 bonds now


@pytest.mark.parametrize(
    ("part", "rest", "fine"),
    [("50000.00", "53018.00", "530.18"), pytest.param("1000.00", "102018.00", None, marks=long)],
)
def test_added_periods_are_taken_back_after_a_part_payment(part, rest, fine):
    issue = fined_issue()
    pay_part(approved(issue, 4), part, "2025-01-15")
    prolong(issue, "2025-01-25")
    amend(issue, "2025-01-28")
    pay(approved(issue, 4, "2025-01-28"), "2025-01-28")
    assert paid() == [("01", part), ("01", rest)]
    assert held(issue, "01") == {"awaiting_return": 100}
    # Ten days on the nominal, and thirteen on the 2,018.00 of income that stayed overdue.
    assert [amount for _number, amount in fines()] == ([fine] if fine else ["1000.00", "26.23"])


@long
def test_taking_periods_back_follows_an_heir():
    new_account("03", currencies=[])
    issue = fined_issue({"01": 100, "02": 10, "03": 50})
    payout = approved(issue, 4)
    pay_part(payout, "56659.90", "2025-01-15")  # half of each ready line
    release(line_of(payout, "03"), "2025-01-15", has_statement=True)
    prolong(issue, "2025-01-25")
    entry(issue, "inheritance", "2025-01-27", 40, "01", new_account("04").number)
    amend(issue, "2025-01-28")
    owed = {"01": "30905.40", "02": "5150.90", "03": "51509.00", "04": "20603.60"}
    assert (unpaid(payout), unpaid(listed(issue, 4, "2025-01-28"))) == ({}, owed)


@long
@pytest.mark.parametrize("schedule", [ADDED_PERIODS, LONGER_PERIOD])
def test_bonds_redeemed_before_a_restructuring_are_not_paid_again_when_it_is_taken_back(schedule):
    new_account("02", currencies=[])
    issue = fined_issue({"01": 100, "02": 10})
    pay(approved(issue, 4))
    prolong(issue, "2025-01-20", schedule)
    amend(issue, "2025-01-21")
    assert unpaid(listed(issue, 4, "2025-01-21")) == {"02 no_account": "10301.80"}


@long
def test_a_part_payment_counts_against_a_maturity_that_is_brought_forward():
    issue = fined_issue()
    pay_part(approved(issue, 4), "50000.00", "2025-01-15")
    prolong(issue, "2025-01-15", [ADDED_PERIODS[0], ADDED_PERIODS[1]])
    pay_part(approved(issue, 5, "2025-04-10"), "1000.00", "2025-04-15")
    amend(issue, "2025-04-16")
    assert unpaid(listed(issue, 4, "2025-04-16")) == {"01": "52018.00"}


@long
def test_periods_are_not_taken_back_past_a_sale():
    issue = fined_issue()
    listed(issue, 4)
    prolong(issue, "2025-01-15")
    entry(issue, "sale", "2025-01-20", 10, "01", new_account("02").number)
    with refused("bad_terms"):
        amend(issue, "2025-01-28")
    prolong(issue, "2025-01-28", [("2025-01-31", "2025-01-28")])


@long
@pytest.mark.parametrize(
    ("schedule", "rest"), [(ADDED_PERIODS, "102992.00"), (LONGER_PERIOD, "108968.00")]
)
def test_a_mistaken_return_of_money_that_was_rescheduled_becomes_an_overpayment(schedule, rest):
    issue = fined_issue()
    payment = pay_part(approved(issue, 4), "50000.00", "2025-01-15").payments.get()
    record_return(at("2025-01-16"), payment, day("2025-01-16"), "Счёт закрыт")
    prolong(issue, "2025-01-20", schedule)
    undo_return(at("2025-01-21"), payment=payment, ground="Деньги не возвращались")
    assert paid() == overpaid() == [("01", "50000.00")]
    assert unpaid(listed(issue, 3 + len(schedule), "2025-07-10")) == {"01": rest}


def test_an_heir_is_back_dated_into_a_reservation_that_has_ended():
    issue = issue_with()
    applications.withdraw(at("2024-04-05"), application=accepted(issue, quantity=90), reason="Акт")
    for on, bonds in (("2024-04-03", 30), ("2024-04-02", 50)):
        move(issue, "inheritance", on, bonds, "01", "02")
    with refused("insufficient_bonds"):
        move(issue, "inheritance", "2024-04-02", 21, "01", "02")
    by_day = [holdings(find_account("01"), day(f"2024-04-0{n}")) for n in (2, 3, 5)]
    assert [{section: n for (_code, section), n in each.items()} for each in by_day] == [
        {"reserved": 50},
        {"reserved": 20},
        {"free": 20},
    ]
    assert unpaid(listed(issue)) == {"01": "596.80", "02": "3879.20"}


@long
def test_a_wrong_entry_is_corrected_though_its_bonds_were_reserved_for_a_time():
    issue = issue_with()
    wrong = move(issue, "sale", "2024-03-01", 50, "02", "01")
    application = accepted(issue, quantity=150)
    values = {"issue": issue, "wrong": wrong, "right": None, "ground": "Ошибка"}
    with refused("insufficient_bonds"):
        correct(at("2024-04-05"), **values)
    applications.withdraw(at("2024-04-05"), application=application, reason="Письмо")
    correct(at("2024-04-05"), **values)
    assert unpaid(listed(issue)) == {"01": "2984.00", "02": "1492.00"}


@pytest.mark.parametrize(
    ("event", "on", "price", "kept"),
    [
        ("buyback", "2024-04-25", "10032.80", {"01": "298.40"}),
        pytest.param("buyback", "2024-04-15", "10000.00", {"01": "298.40"}, marks=long),
        pytest.param("early", "2024-04-25", "10032.80", {"01": "298.40"}, marks=long),
        pytest.param("early", "2024-04-15", "10000.00", {"01": "298.40"}, marks=long),
        pytest.param("early", "2024-04-12", "10288.50", {}, marks=long),
    ],
)
def test_an_overdue_coupon_moves_past_a_paid_buyback_or_early_redemption(event, on, price, kept):
    """Ten bonds leave. They earn 29.84 through 15.04, and 3.28 in the ten days after."""
    issue = fined_issue(**early.AT_WILL)
    if event == "early":
        early.run(issue, on, redemption := early.announced(issue, on, 10))
        own = redemption.payout
    payout = approved(issue, 1, on)
    if event == "buyback":
        own = deal(issue, on).payouts.get()
    pay(approve(own, on))
    if on == "2024-04-25":
        with refused("bad_terms"):
            reshape(issue, "2024-04-26", [("2024-04-24", "2024-04-19"), *LATER], **early.AT_WILL)
    reshape(issue, "2024-04-26", TO_MID_MAY, **early.AT_WILL)
    assert (paid(), unpaid(own), unpaid(payout)) == ([("01", price)], {}, kept)
    assert unpaid(listed(issue, 1, "2024-05-10")) == {"01": "3570.30"}


@long
def test_an_overdue_coupon_moves_past_a_paid_conversion():
    convertible = {"conversion": {"allowed": True}}
    issue = fined_issue(**convertible)
    consent(offer := offered(issue, on="2024-04-25"), "01", 10, contract=True)
    payout = approved(issue)
    execute(at("2024-04-25"), offer=offer)
    pay(approve(issue.payouts.get(kind="conversion"), "2024-04-25"))
    reshape(issue, "2024-04-26", TO_MID_MAY, **convertible)
    assert (paid(), unpaid(payout)) == ([("01", "32.80")], {"01": "298.40"})
    assert unpaid(listed(issue, 1, "2024-05-10")) == {"01": "3570.30"}


@long
def test_a_moved_coupon_does_not_lose_bonds_that_were_bought_back_before_its_old_date():
    issue = issue_with(["2024-04-12"])
    accepted(issue, date="2024-04-12")
    early.run(issue, "2024-04-12")
    pay(approve(issue.payouts.get(kind="buyback"), "2024-04-12"))
    reshape(issue, "2024-04-26", TO_MID_MAY)
    assert unpaid(listed(issue, 1, "2024-05-10")) == {"01": "3570.30", "02": "1983.50"}


@long
def test_a_closed_account_is_reopened_to_correct_its_entry(client, approve):
    issue = fined_issue()
    wrong = entry(issue, "sale", "2024-03-01", 100, "01", new_account("02").number)
    seller = close_account(at("2024-03-04"), account=find_account("01"), ground="Заявление")
    values = {"issue": issue, "wrong": wrong, "right": None, "ground": "Ошибка"}
    with refused("account_closed"):
        correct(at("2024-03-05"), **values)
    press(client, url_of(seller).replace("change/", "reopen/"), ground="Ошибка")
    approve()
    correct(at("2024-03-05"), **values)
    assert unpaid(listed(issue)) == {"01": "2984.00"}


def finish(issue, on):
    return_bonds(at(on), issue=issue, day=day(on))
    annul_returned(at(on), issue=issue, day=day(on))


@pytest.mark.parametrize("is_closed", [pytest.param(False, marks=long), True])
def test_a_correction_goes_behind_annulled_bonds(is_closed):
    issue = fined_issue(payment={"holder_penalty": "0.1"})
    new_account("02")
    for period in (1, 2, 3, 4):
        pay(payout := approved(issue, period))
    finish(issue, "2025-01-16")
    if is_closed:
        close_issue(at("2025-01-17"), issue=issue, day=day("2025-01-17"))
        with refused("issue_closed"):
            missed(issue, "2025-02-03", "sale", "2024-12-02", 40)
        reopen_issue(at("2025-02-03"), issue=issue, ground="Пропущено поручение")
    missed(issue, "2025-02-03", "sale", "2024-12-02", 40)
    assert (overpaid(), unpaid(payout)) == ([("01", "41207.20")], {"02 correction": "41207.20"})
    release(line_of(payout, "02"), "2025-02-03", has_statement=True)
    payout = fresh(payout)
    pay(payout if payout.is_approved else approve(payout, "2025-02-03"), "2025-02-04")
    finish(issue, "2025-02-04")
    close_issue(at("2025-02-04"), issue=issue, day=day("2025-02-04"))
    assert not issue.balances.filter(quantity__gt=0).exists()
    assert not issue.penalties.exists()


@long
@pytest.mark.parametrize(("wanted", "amount"), [(50, "20393.40"), (None, "40786.80")])
def test_a_correction_goes_behind_bonds_redeemed_early_and_annulled(wanted, amount):
    """On 15.03.2024 a bond is redeemed for 1,019.67."""
    issue = early.redeemable({"01": 100})
    new_account("02")
    early.run(issue, "2024-03-15", redemption := early.announced(issue, "2024-03-15", wanted))
    pay(payout := approve(redemption.payout, "2024-03-15"))
    finish(issue, "2024-03-18")
    missed(issue, "2024-03-20", "sale", "2024-02-05", 40)
    assert (overpaid(), unpaid(payout)) == ([("01", amount)], {"02 correction": amount})
    release(line_of(payout, "02"), "2024-03-20", has_statement=True)
    payout = fresh(payout)
    pay(payout if payout.is_approved else approve(payout, "2024-03-20"), "2024-03-21")
    finish(issue, "2024-03-21")
    assert [held(issue, x) for x in ("01", "02")] == (
        [{"free": 30}, {"free": 20}] if wanted else [{}, {}]
    )


@long
def test_an_overdue_coupon_does_not_move_past_a_resale_of_its_bonds():
    issue = fined_issue()
    approved(issue)
    pay(approve(deal(issue, "2024-04-25").payouts.get(), "2024-04-25"))
    entry(issue, "resale", "2024-04-26", 10, "", new_account("02").number)
    with refused("bad_terms"):
        reshape(issue, "2024-04-29", TO_MID_MAY)


@long
def test_the_days_between_a_longer_period_and_its_taking_back_earn_no_penalty():
    issue = fined_issue()
    pay_part(approved(issue, 4), "50000.00", "2025-01-15")
    prolong(issue, "2025-01-25", LONGER_PERIOD)
    amend(issue, "2025-01-28")
    pay(approved(issue, 4, "2025-01-28"), "2025-02-07")
    assert fines() == [("01", "530.18"), ("01", "530.18")]


@long
def test_the_penalty_of_overdue_owners_follows_the_naming():
    issue = with_correspondent()
    payout = listed(issue, 4)
    disclose(payout.register, "2025-01-13")
    approve(fresh(payout), "2025-01-13")
    taken = entry(issue, "court_order", "2025-01-20", 10, "900", new_account("02").number)
    name(taken, "900/1", "2025-01-21")
    name(taken, "900/2", "2025-01-22")
    assert fines() == [("900/1", "128.77"), ("900/2", "25.75")]  # 25 and 5 bonds for five days


@long
@pytest.mark.parametrize(
    ("wanted", "owed"),
    [
        (None, {"01": "61180.20", "02": "10196.70", "900/1": "25491.75", "900/2": "5098.35"}),
        (40, {"01": "24472.08", "02": "4078.68", "900/1": "10196.70", "900/2": "2039.34"}),
    ],
)
def test_an_early_redemption_waits_for_the_owner_to_be_named(wanted, owed):
    issue = with_correspondent(**early.AT_WILL)
    early.run(issue, "2024-03-13", redemption := early.announced(issue, "2024-03-15", wanted))
    disclose(redemption.payout.register, "2024-03-13")
    taken = entry(issue, "court_order", "2024-03-14", 10, "900", new_account("02").number)
    assert set(unpaid(redemption.payout)) == {"01", "02", "900/1 unnamed", "900/2 unnamed"}
    early.run(issue, "2024-03-15", redemption)
    name(taken, "900/2", "2024-03-15")
    assert unpaid(redemption.payout) == owed
    pay(approve(fresh(redemption.payout), "2024-03-15"))
    finish(issue, "2024-03-18")
    assert paid_in_all() == owed


@long
@pytest.mark.parametrize("is_early", [False, True])
def test_the_wrong_owner_was_named_and_everyone_is_paid(is_early):
    issue = with_correspondent(**early.AT_WILL)
    if is_early:
        early.run(issue, "2024-03-13", redemption := early.announced(issue, "2024-03-15"))
    payout = redemption.payout if is_early else listed(issue, 4)
    before, on = ("2024-03-14", "2024-03-15") if is_early else ("2025-01-14", "2025-01-15")
    amount = "10196.70" if is_early else "10301.80"
    disclose(payout.register, before)
    taken = entry(issue, "court_order", before, 10, "900", new_account("02").number)
    name(taken, "900/1", before)
    pay(approve(fresh(payout), on))
    name(taken, "900/2", on)
    assert (overpaid(), unpaid(payout)) == ([("900/2", amount)], {"900/1 correction": amount})
    release(line_of(payout, "900/1", status="held"), on, has_statement=True)
    payout = fresh(payout)
    pay(payout if payout.is_approved else approve(payout, on))
    if is_early:
        early.run(issue, on)
    finish(issue, on)
    assert [held(issue, x) for x in ("900", "02")] == [{}, {}]
    assert not issue.returns.filter(returned_on=None).exists()
