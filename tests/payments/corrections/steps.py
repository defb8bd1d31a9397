"""Issues whose rates turn out to be wrong."""

from decimal import Decimal

from depository.desk.verification import verify
from issues.rates import record_rates
from payments.corrections.rates import correct_rate
from payments.models import Difference, Payout
from tests.builders import at, day, new_issue, place
from tests.payments.steps import DOLLAR_ISSUE

DAILY = {"type": "daily", "rate": None, "index": "refinancing", "spread": "0"}
PENALTY = {"issuer_penalty": "0.1"}


def floating_issue(holdings=None, **changes):
    """The refinancing rate is 9.5%, so coupon 1 is 23.62."""
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal("9.5")}, day("2025-01-15"))
    return place(new_issue(coupon=DAILY, payment=PENALTY, **changes), holdings or {"01": 100})


def dollar_issue(rate, holdings=None, **changes):
    """Coupon 1 is 2.98 USD, and holders have accounts only in BYN."""
    record_rates(at(), "USD", {day("2024-04-15"): Decimal(rate)})
    terms = DOLLAR_ISSUE | {"payment": DOLLAR_ISSUE["payment"] | PENALTY} | changes
    return place(new_issue(**terms), holdings or {"01": 100})


def correct(code, date, value, on="2024-05-02"):
    value = None if value is None else Decimal(value)
    correct_rate(at(on), code=code, day=day(date), value=value, ground="Опечатка")
    assert list(verify()) == []


def set_index(value, **more):
    """12% from 03.04.2024 makes coupon 1 24.51, and 8% makes it 23.09."""
    correct("refinancing", "2024-04-03", value, **more)


def set_dollar(value, **more):
    correct("USD", "2024-04-15", value, **more)


def differences():
    assert list(verify()) == []
    found = Difference.objects.order_by("account__number", "id")
    return [(each.account.number, str(each.amount), each.state) for each in found]


def shortfall_list():
    return Payout.objects.filter(kind="shortfall").exclude(state__in=Payout.ENDED).get()


def fresh(record):
    return type(record).objects.get(pk=record.pk)
