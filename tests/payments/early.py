"""Early redemptions of the made-up issue, whose first period ends on Monday 15.04.2024."""

from depository.desk.due import service
from depository.desk.verification import verify
from payments.early.announcing import announce
from tests.builders import at, day, new_issue, place

AT_WILL = {"early_redemption": {"record_working_days_before": 3, "notice_working_days": 5}}


def redeemable(holdings, **changes):
    return place(new_issue(**AT_WILL | changes), holdings)


def announced(issue, on, wanted=None, *, today="2024-02-01", **more):
    values = {"ground": "at_will", "document": "Решение № 7"}
    values |= {"decided_on": day(today), "notified_on": day(today)}
    return announce(at(today), issue=issue, day=day(on), wanted=wanted, **values | more)


def run(issue, on, *records):
    """The scheduler's work by the close of a day. The records are read again."""
    outcome = service(at(f"{on} 23:59"), issue)
    assert outcome.problems == []
    assert verify() == []
    for record in records:
        record.refresh_from_db()
    return [(step.action, str(step.date)) for step in outcome.done if step.action]


def bonds(payout):
    """By account and part: the bonds whose income is paid, and those whose nominal is."""
    found = {}
    for line in payout.lines.exclude(status="cancelled"):
        key = f"{line.number} {line.part}".strip()
        before = found.get(key, (0, 0))
        found[key] = (before[0] + line.quantity, before[1] + line.redeemed)
    return found


def coupon(issue, number=1):
    return issue.payouts.get(period=number)
