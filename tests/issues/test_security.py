"""How the books of collateral and net assets follow the terms."""

from decimal import Decimal

import pytest
import tomli_w

from holders.amendments import amend_terms
from issues.security.books import valuation_on
from issues.security.facts import record_net_assets, revalue
from tests.builders import at, day, new_issue, terms

pytestmark = pytest.mark.django_db

VALUED_ON = day("2023-10-01")


def security(figure):
    item = {"inventory_number": "1", "name": "Склад", "value": figure, "valued_on": VALUED_ON}
    return {"collateral": [item], "net_assets": figure, "net_assets_on": VALUED_ON}


def amend(issue, **changes):
    text = tomli_w.dumps(terms(**changes))
    amend_terms(at(), issue=issue, text=text, source="", day=day("2024-05-02"), ground="Решение")


def in_the_books(issue):
    valuation = valuation_on(issue.pledged_items.get(), VALUED_ON)
    return valuation.value, issue.issuer.net_assets.first().amount


def test_an_amendment_can_bring_back_an_earlier_figure():
    issue = new_issue(security=security("100.00"))
    for figure in ("120.00", "100.00"):
        amend(issue, security=security(figure))
        assert in_the_books(issue) == (Decimal(figure), Decimal(figure))


def test_an_amendment_of_something_else_keeps_a_correction():
    issue = new_issue(security=security("100.00"))
    revalue(at(), issue.pledged_items.get(), VALUED_ON, Decimal(90), "Отчёт")
    record_net_assets(at(), issue.issuer, VALUED_ON, Decimal(90), "Баланс")
    amend(issue, security=security("100.00"), series="А")
    assert in_the_books(issue) == (90, 90)
