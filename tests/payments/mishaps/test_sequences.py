"""Short sequences in which one mishap meets another."""

from decimal import Decimal

from holders.accounts import find_account
from payments.buybacks.arranging import arrange
from payments.settlement.bank_returns import enter_return
from payments.settlement.directions import hold_line
from tests.builders import at, day
from tests.payments.mishaps.steps import (
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    pay_part,
    receive,
)
from tests.payments.steps import depositary_pays, lines, pay


def test_an_arrest_of_other_bonds_does_not_hold_an_instalment_for_those_sold():
    issue, on = fined_issue(), "2024-02-01"
    deal = {"day": day(on), "quantity": 4, "contract": "Договор", "price": Decimal(990)}
    sale = arrange(at(on), issue=issue, account=find_account("01"), **deal)
    payout = approve(sale.payouts.get(), on)
    payment = pay_part(payout, "1000.00", on).payments.get()
    enter_return(at(on), payment=payment, day=day(on), reason="Счёт закрыт")
    entry(issue, "arrest", "2024-02-02", 1)
    assert lines(payout, "hold", "principal") == [("", "2960.00"), ("returned", "1000.00")]


def test_holding_one_line_does_not_fund_another():
    issue = fined_issue({"01": 100, "02": 100})
    depositary_pays(issue)
    payout = approved(issue)
    hold_line(at("2024-04-17"), line=line_of(payout), ground="Определение суда")
    receive(payout, "2984.00", "2024-04-25")
    pay(payout, "2024-04-25")
    assert fines() == [("01", "5.97"), ("02", "29.84")]
