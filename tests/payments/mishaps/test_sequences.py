"""Short sequences in which one mishap meets another."""

from decimal import Decimal

import pytest

from holders.accounts import find_account
from issues.decrees import move_day
from issues.rates import record_rates
from payments.buybacks.arranging import arrange
from payments.buybacks.undoing import undo_delivery
from payments.early.announcing import announce
from payments.entitlements.tax_rules import add_tax_rule
from payments.settlement.bank_returns import enter_return
from payments.settlement.directions import hold_line, redirect_line
from payments.settlement.penalties import list_penalties
from payments.settlement.sending import send
from tests.builders import at, day, made_up_iban, new_account, periods, refused
from tests.payments.conversion.steps import nominal_owed, run
from tests.payments.mishaps.steps import (
    FIRST_THREE,
    LONGER_PERIOD,
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    pay_part,
    prolong,
    receive,
)
from tests.payments.steps import depositary_pays, fund, lines, pay

pytestmark = pytest.mark.long


@pytest.mark.parametrize(("kind", "heir"), [("arrest", ""), ("inheritance", "02")])
def test_an_instalment_for_sold_bonds_does_not_follow_the_other_bonds(kind, heir):
    new_account("02")
    issue, on = fined_issue(), "2024-02-01"
    deal = {"day": day(on), "quantity": 4, "contract": "Договор", "price": Decimal(990)}
    sale = arrange(at(on), issue=issue, account=find_account("01"), **deal)
    payout = approve(sale.payouts.get(), on)
    payment = pay_part(payout, "1000.00", on).payments.get()
    enter_return(at(on), payment=payment, day=day(on), reason="Счёт закрыт")
    entry(issue, kind, "2024-02-02", 10, target=heir)
    assert lines(payout, "hold", "principal") == [("", "2960.00"), ("returned", "1000.00")]


def test_holding_one_line_does_not_fund_another():
    issue = fined_issue({"01": 100, "02": 100})
    depositary_pays(issue)
    payout = approved(issue)
    hold_line(at("2024-04-17"), line=line_of(payout), ground="Определение суда")
    receive(payout, "2984.00", "2024-04-25")
    pay(payout, "2024-04-25")
    assert fines() == [("01", "5.97"), ("02", "29.84")]


def test_days_that_were_funded_stay_so_when_the_payee_changes_currency():
    """2,984.00 USD came on time. The roubles were asked for on the 22nd, and came on the 24th."""
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.27")})
    new_account("01", currencies=["USD"])
    terms = {"currencies": ["USD", "BYN"], "issuer_penalty": "0.1"}
    depositary_pays(issue := fined_issue(currency="USD", payment=terms))
    fund(payout := approved(issue))
    bank = ["BYN", made_up_iban("999"), "ALFABY2X"]
    redirect_line(at("2024-04-22"), line=line_of(payout), bank=bank, ground="Заявление")
    fund(payout, "2024-04-24")
    pay(payout, "2024-04-24")
    assert fines() == [("01", "5.97")]


def test_a_pledge_of_bonds_already_sent_for_leaves_arrested_money_under_its_arrest():
    issue = fined_issue()
    entry(issue, "arrest", "2025-01-08", 30)
    send(at("2025-01-15"), payout := approved(issue, 4))
    entry(issue, "pledge", "2025-01-16", 20)
    assert lines(payout, "hold", "redeemed") == [("", 70), ("arrest", 30)]


def test_a_decree_that_brings_a_record_date_forward_does_not_redeem_bonds_twice():
    """The register of Monday 13.01 would have missed the bonds. That of Sunday shows them."""
    issue = fined_issue(
        record={"on_day_off": "following"},
        schedule={"periods": periods("2024-01-15", *FIRST_THREE, ("2025-01-15", "2025-01-12"))},
        early_redemption={"record_working_days_before": 3, "notice_working_days": 0},
    )
    dates = {"decided_on": day("2025-01-03"), "notified_on": day("2025-01-03")}
    early = {"ground": "at_will", "document": "Письмо", "day": day("2025-01-13"), "wanted": 30}
    announce(at("2025-01-03"), issue=issue, **dates, **early)
    run(issue, "2025-01-10 09:00")
    move_day(at("2025-01-10"), day("2025-01-20"), day("2025-01-12"), "Постановление")
    run(issue, "2025-01-14 09:00")
    assert nominal_owed(issue) == {"01": 100}


def test_a_penalty_on_a_superseded_list_is_paid_as_the_new_terms_allow():
    """103,018.00 USD is five days late, and 515.09 USD comes to 1,684.34 BYN."""
    record_rates(at(), "USD", {day("2025-01-15"): Decimal("3.27")})
    new_account("01", currencies=["USD", "BYN"])
    terms = {"currencies": ["USD", "BYN"], "issuer_penalty": "0.1"}
    payout = approved(issue := fined_issue(currency="USD", payment=terms), 4)
    only_roubles = terms | {"currencies": ["BYN"]}
    prolong(issue, "2025-01-20", LONGER_PERIOD, currency="USD", payment=only_roubles)
    penalties = list_penalties(at("2025-01-21"), payout)
    assert lines(penalties, "pay_currency", "pay_amount") == [("BYN", "1684.34")]


def test_a_decree_that_moves_the_payment_day_under_a_tax_rule_withholds_the_tax():
    payout = approved(fined_issue())
    add_tax_rule(at("2024-04-11"), rate=Decimal(13), first_day=day("2024-04-16"), ground="Закон")
    move_day(at("2024-04-12"), day("2024-04-15"), None, "Постановление")
    assert lines(payout, "tax", "pay_amount") == [("387.92", "2596.08")]


def test_an_undone_buyback_no_longer_owes_the_instalments_that_came_back():
    issue, on = fined_issue(), "2024-02-01"
    deal = {"day": day(on), "quantity": 4, "contract": "Договор", "price": Decimal(990)}
    sale = arrange(at(on), issue=issue, account=find_account("01"), **deal)
    payout = approve(sale.payouts.get(), on)
    batches = [pay_part(payout, "3000.00", on), pay_part(payout, "500.00", on)]
    with refused("already_paid"):
        undo_delivery(at(on), application=sale, reason="Ошибка")
    batches.append(send(at(on), payout))
    for batch in batches:
        enter_return(at(on), payment=batch.payments.get(), day=day(on), reason="Счёт закрыт")
    undo_delivery(at("2024-02-02"), application=sale, reason="Ошибка")
    assert lines(payout, "principal") == []
