"""Which rule taxes a line, and what part of a price is income."""

from decimal import Decimal

import pytest

from holders.accounts import find_account
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule
from tests.builders import at, day, new_issue, place, refused
from tests.payments.buybacks.steps import deal, issue_with, run
from tests.payments.steps import lines

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("price", "line"),
    [
        (None, ("50000.00", "918.00", "119.34", "50798.66")),
        (Decimal("1018.36"), ("50000.00", "918.00", "119.34", "50798.66")),
        (Decimal(1100), ("50000.00", "5000.00", "650.00", "54350.00")),
        (Decimal(990), ("49500.00", "0.00", "0.00", "49500.00")),
    ],
)
def test_a_price_is_taxed_however_it_was_arrived_at(price, line):
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Ст. 1")
    issue = issue_with()
    sale = deal(issue, "2024-03-11", quantity=50, price=price)
    run(issue, "2024-03-11")
    assert lines(sale.payouts.get(), "principal", "income", "tax", "pay_amount") == [line]


def test_entered_prices_above_the_nominal_share_a_list_only_if_they_are_equal():
    issue = issue_with()
    prices = [Decimal(1000), Decimal(1010), Decimal(1020), Decimal(1010)]
    sales = [deal(issue, "2024-03-11", price=price) for price in prices]
    assert [lines(sale.payouts.get(), "quantity", "income") for sale in sales] == [
        [(10, "0.00")],
        [(20, "200.00")],
        [(10, "200.00")],
        [(20, "200.00")],
    ]


def test_a_holders_rule_comes_first_then_the_issues_then_one_for_all_issues():
    issue = issue_with()
    other = place(new_issue(code="TEST-2"), {"01": 100, "02": 50})
    lists = [compute_payout(at(), each, 1) for each in (issue, other)]
    rule = {"first_day": day("2024-01-01"), "ground": "Ст. 1"}
    add_tax_rule(at(), rate=Decimal(13), holder_kind="individual", **rule)
    add_tax_rule(at(), rate=Decimal(0), issue=issue, **rule)
    add_tax_rule(at(), rate=Decimal(5), holder=find_account("02").holder, **rule)
    add_tax_rule(at(), rate=Decimal(10), issue=other, holder=find_account("02").holder, **rule)
    with refused("bad_value"):
        add_tax_rule(at(), rate=Decimal(1), issue=issue, **rule)
    assert [lines(each, "tax") for each in lists] == [
        [("0.00",), ("74.60",)],
        [("387.92",), ("149.20",)],
    ]
