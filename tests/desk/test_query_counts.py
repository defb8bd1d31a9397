"""The main pages make the checked-in number of queries, however much is on file."""

import json
from pathlib import Path

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from holders.accounts import find_account
from payments.entitlements.scheduled import compute_payout
from payments.settlement.approving import approve_payout
from payments.settlement.directions import hold_line
from payments.settlement.sending import send
from tests.builders import at, new_account, new_issue, new_order, periods, place
from tests.payments.buybacks.steps import DETAILS, apply, issue_with
from tests.payments.mishaps.steps import fined_issue, line_of, pay_part
from tests.payments.steps import approved

COUNTS = json.loads(Path(__file__).with_name("query_counts.json").read_text("utf-8"))


def add_issues(clerk, first):
    """Three more, whose lists await approval, sending and confirmation."""
    issues = [
        place(new_issue(code=f"MORE-{n}", number=n), {"01": 1}) for n in range(first, first + 3)
    ]
    approve_payout.submit(at(user=clerk), payout=compute_payout(at(), issues[0], 1))
    approved(issues[1])
    send(at("2024-04-15"), approved(issues[2]))


def in_default(number, holders):
    """Its first coupon is two months late. Part of it is paid, and one holder's rest is held."""
    schedule = periods("2024-01-15", ("2024-02-15", "2024-02-12"), ("2025-01-15", "2025-01-10"))
    holdings = {f"9{each}": each for each in range(1, holders + 1)}
    issue = fined_issue(
        holdings, code=f"LATE-{number}", number=number, schedule={"periods": schedule}
    )
    payout = approved(issue)
    pay_part(payout, "20.00", "2024-02-20")
    hold_line(at("2024-03-01"), line=line_of(payout, "91", status="ready"), ground="Суд")
    return {"late_issue": issue.pk, "late_payout": payout.pk}


@pytest.mark.django_db
@time_machine.travel("2024-04-15 12:00+03:00")
@pytest.mark.long
def test_query_counts_do_not_grow_with_the_data(client, clerk, controller):
    def counts():
        made = {}
        for page in COUNTS:
            with CaptureQueriesContext(connection) as queries:
                assert client.get("/admin/" + page.format(**ids)).status_code == 200
            made[page] = len(queries)
        return made

    issue = issue_with(dates=["2024-10-15"])
    new_order(issue, "gift", 1, "01", "02")
    apply(issue, date="2024-10-15")
    payout, account = compute_payout(at(), issue, 1), find_account("01")
    ids = {"issue": issue.pk, "holder": account.holder_id, "account": account.pk}
    ids |= {"payout": payout.pk, "register": payout.register_id}
    ids |= in_default(20, holders=2)
    add_issues(clerk, 2)
    client.force_login(controller)
    client.get("/admin/")
    small = counts()

    for number in map(str, range(100, 112)):
        new_account(number, **DETAILS)
        new_order(issue, "gift", 2, "01", number, on="2024-04-16")
        apply(issue, "2024-04-17", date="2024-10-15", number=number, quantity=1)
    longer = compute_payout(at(), issue, 2)
    ids |= {"payout": longer.pk, "register": longer.register_id}
    ids |= in_default(21, holders=8)
    add_issues(clerk, 5)
    large = counts()
    assert large == small
    assert large == COUNTS, json.dumps(large, indent=2)
