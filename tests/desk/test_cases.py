"""The four real issues, against results computed by a separate model."""

import pytest
from django.db import transaction

from depository.desk.demo.cases import load_cases
from depository.desk.verification import verify
from issues.decrees import current_calendar
from issues.pricing import find_issue
from issues.terms.checks import warnings_in
from issues.terms.writing import terms_of
from tests.builders import at, expected, move, refused, rows, same_as

pytestmark = pytest.mark.django_db


@pytest.fixture
def issues():
    return load_cases(at())


def test_schedules(issues):
    wanted = expected("schedules")
    printed = [
        {"issue": issue.code, **row} for issue in issues for row in rows("schedule", issue.code)
    ]
    assert len(wanted) == 129
    assert same_as(wanted, printed) == wanted


def test_prices(issues):
    wanted = expected("prices")
    printed = [
        {
            "issue": row["issue"],
            **rows("price", row["issue"], row["date"], f"--currency={row['currency']}")[0],
        }
        for row in wanted
    ]
    assert same_as(wanted, printed) == wanted


def test_payouts_made_by_the_scheduler(issues):
    assert len(rows("run_due")) == 2 * 129
    assert rows("run_due") == []
    wanted = expected("payouts")
    printed = [
        {"issue": issue.code, "period": period.number, **row}
        for issue in issues
        for period in issue.periods.all()
        for row in rows("payout", issue.code, period.number)
    ]
    assert same_as(wanted, printed) == wanted
    assert verify() == []


def test_single_transfers(issues):
    for row in expected("single_transfers"):
        terms = (
            row["type"],
            row["date"],
            int(row["quantity"]),
            row["from_account"],
            row["to_account"],
        )
        issue = find_issue(row["issue"])
        with transaction.atomic():
            if row["outcome"] == "accepted":
                assert move(issue, *terms, reference=row["reference"]).quantity == int(
                    row["quantity"]
                )
            else:
                with refused(row["outcome"]):
                    move(issue, *terms, reference=row["reference"])
            transaction.set_rollback(True)


def test_eight_printed_record_dates_and_one_skipped_number_are_warnings(issues):
    warnings = [
        each.message
        for issue in issues
        for each in warnings_in(terms_of(issue), current_calendar())
    ]
    assert sum("the rule gives" in text for text in warnings) == 8
    assert [text for text in warnings if "rule" not in text] == ["the numbering skips period 18"]
