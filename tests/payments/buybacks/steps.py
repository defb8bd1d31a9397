"""A seller's way through a buyback."""

from collections import Counter

from depository.core.refusals import refuse_if_any
from depository.desk import due
from depository.desk.verification import verify
from holders.accounts import find_account
from payments.buybacks import applications, contents
from payments.buybacks.arranging import arrange
from payments.models import PayoutLine
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import confirm
from payments.settlement.sending import send
from tests.builders import at, day, new_account, new_issue, place

DETAILS = {"document": "MP1234567", "address": "г. Минск", "phone": "+375170000000"}


def issue_with(dates=("2024-04-15",), terms=None, **buyback):
    """Accounts 01 and 02 hold 100 and 50 bonds. Applications close five working days ahead."""
    table = {"dates": [day(each) for each in dates], "notice_working_days": 5} | buyback
    for number in ("01", "02"):
        new_account(number, **DETAILS)
    return place(new_issue(buyback=table, **terms or {}), {"01": 100, "02": 50})


def apply(issue, on="2024-04-01", *, date="2024-04-15", number="01", quantity=10, **changes):
    account = find_account(number)
    paper = contents.known_contents(issue, account, day(date))
    paper |= {"agrees": True, "is_signed": True, "has_statement": True, "received_on": day(on)}
    return applications.receive(
        at(on), issue=issue, account=account, day=day(date), quantity=quantity, **paper | changes
    )


def accepted(issue, on="2024-04-01", **changes):
    return applications.accept(at(on), application=apply(issue, on, **changes))


def deal(issue, date, *, on=None, number="01", quantity=10, **more):
    more = {"account": find_account(number), "contract": "Договор № 7"} | more
    return arrange(at(f"{on or date} 10:00"), issue=issue, day=day(date), quantity=quantity, **more)


def run(issue, moment):
    refuse_if_any(due.service(at(moment), issue).problems)
    assert due.due_steps(at(moment), issue) == []
    assert list(verify()) == []


def pay(payout, on):
    approve_payout(at(on), payout=payout)
    dispatch = send(at(on), payout)
    confirm(at(on), dispatch, None, day(on), "п/п 1")
    return dispatch


def state(application):
    application.refresh_from_db()
    return application.state


def owed(issue, number="01"):
    """The account's nominal and income, by period, and by date on buyback lists."""
    principal, income = Counter(), Counter()
    lines = PayoutLine.objects.filter(payout__issue=issue, number=number)
    for line in lines.exclude(status="cancelled"):
        key = line.payout.period or str(line.payout.scheduled_on)
        principal[key] += line.principal
        income[key] += line.income
    return {key: (f"{principal[key]:.2f}", f"{income[key]:.2f}") for key in income}
