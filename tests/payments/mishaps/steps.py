"""A bad month for the made-up issue, with a penalty of 0.1% a day. Each step has its own date."""

from decimal import Decimal

import tomli_w

from holders.amendments import amend_terms
from payments.entitlements.scheduled import compute_payout
from payments.models import Payment, Penalty
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import confirm
from payments.settlement.funding import record_receipt
from payments.settlement.part_payment import send_part
from tests.builders import at, day, move, new_issue, periods, place, terms

FINED = {"payment": {"issuer_penalty": "0.1"}}
RECORD_DATES = {1: "2024-04-10", 2: "2024-07-10", 3: "2024-10-10", 4: "2025-01-10"}
FIRST_THREE = [(end[:-2] + "15", end) for end in list(RECORD_DATES.values())[:3]]
# Two ways to move maturity to 15.07.2025. The added coupons are 29.59 and 29.92.
ADDED_PERIODS = [
    ("2025-01-15", "2025-01-10"),
    ("2025-04-15", "2025-04-10"),
    ("2025-07-15", "2025-07-10"),
]
# The last coupon is then 120 × (77/366 + 196/365) = 89.68.
LONGER_PERIOD = [("2025-07-15", "2025-07-10")]


def fined_issue(holdings=None, **changes):
    return place(new_issue(**FINED | changes), holdings or {"01": 100})


def listed(issue, period=1, on=None):
    return compute_payout(at(f"{on or RECORD_DATES[period]} 23:59"), issue, period)


def approve(payout, on=None):
    return approve_payout(at(f"{on or payout.register.date} 23:59"), payout=payout)


def approved(issue, period=1, on=None):
    return approve(listed(issue, period, on), on)


def entry(issue, kind, on, quantity, source="01", target="", **more):
    return move(issue, kind, on, quantity, source, target, actor=at(on), **more)


def receive(payout, amount, on):
    money = {"currency": "BYN", "amount": Decimal(amount), "document": f"п/п от {on}"}
    record_receipt(at(on), payout=payout, day=day(on), **money)


def pay_part(payout, amount, on, currency="BYN"):
    dispatch = send_part(at(on), payout, currency, Decimal(amount))
    confirm(at(on), dispatch, None, day(on), "п/п 2")
    payout.refresh_from_db()
    return dispatch


def amend(issue, on, **changes):
    text = tomli_w.dumps(terms(**FINED | changes))
    return amend_terms(at(on), issue=issue, text=text, source="", day=day(on), ground="Протокол 5")


def prolong(issue, on, last_periods=ADDED_PERIODS, **changes):
    schedule = {"periods": periods("2024-01-15", *FIRST_THREE, *last_periods)}
    return amend(issue, on, maturity=day(last_periods[-1][0]), schedule=schedule, **changes)


def fines():
    issuers = Penalty.objects.filter(debtor="issuer").order_by("id")
    return [(each.account.number, str(each.amount)) for each in issuers]


def paid():
    payments = Payment.objects.filter(state="paid").order_by("id")
    return [(each.line.number, str(each.amount)) for each in payments]


def line_of(payout, number="01", **more):
    return payout.lines.exclude(status="cancelled").get(number=number, **more)
