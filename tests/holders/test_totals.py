import pytest
from django.db.models import Sum

from holders.ledger.totals import bonds_by_section
from tests.builders import move, new_issue, new_order, place


@pytest.mark.django_db
def test_bonds_by_section_are_the_sums_of_the_balances():
    issue = place(new_issue(), {"01": 10, "02": 20})
    other = place(new_issue(code="TEST-2", number=2, quantity=500), {"01": 7})
    new_order(issue, "block", 4, "02")
    move(issue, "annulment", "2024-02-01", 100, from_section="unplaced")
    move(other, "annulment", "2024-02-01", 50, from_section="unplaced")

    found = {section: bonds for section, bonds in bonds_by_section(issue).items() if bonds}

    assert found == {"free": 26, "blocked": 4, "unplaced": 870}
    assert found == dict(issue.balances.values_list("section").annotate(Sum("quantity")))
