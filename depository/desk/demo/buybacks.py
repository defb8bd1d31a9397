"""A made-up issue with buyback applications at every stage."""

from datetime import date
from typing import Any

from depository.core.actors import Actor
from depository.desk.demo.live import live_issue
from depository.desk.demo.staff import on
from holders.accounts import find_account
from issues.decrees import current_calendar
from issues.models import Issue
from payments.buybacks import applications, contents
from payments.buybacks.arranging import arrange
from payments.models import Application

NOTICE_DAYS = 5


def load_buybacks(actor: Actor) -> Issue:
    """Applications are open for one date, and a late one awaits a decision for today's."""
    calendar = current_calendar()
    today = calendar.following(actor.today)
    coming = calendar.working_days_after(today, NOTICE_DAYS + 5)
    terms = {
        "dates": [today, coming],
        "notice_working_days": NOTICE_DAYS,
        "late_may_be_accepted": True,
        "fax_allowed": True,
        "original_within_working_days": 3,
    }
    issue = live_issue(actor, "PRIMER-5", coming, past=0, left=5, buyback=terms)

    def receive(number: str, quantity: int, day: date = coming, **paper: Any) -> Application:
        account = find_account(number)
        known = contents.known_contents(issue, account, day) | {"agrees": True, "is_signed": True}
        return applications.receive(
            actor,
            issue=issue,
            account=account,
            day=day,
            quantity=quantity,
            received_on=actor.today,
            **known | paper,
        )

    applications.accept(actor, application=receive("0100008", 40))
    receive("0200002", 8)
    receive("0200001", 10, by_fax=True)
    receive("0200005", 5, is_signed=False, refuse_if_defective=True)
    receive("0100008", 15, today)
    earlier = calendar.working_days_before(actor.today, 1)
    arrange(
        on(earlier, actor),
        issue=issue,
        account=find_account("0200001"),
        day=earlier,
        quantity=5,
        contract="Договор купли-продажи № 12",
    )
    return issue
