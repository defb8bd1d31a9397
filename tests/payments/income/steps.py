"""The made-up issue with other kinds of income. At a factor of 1.1 its first coupon is 32.82."""

from decimal import Decimal

from depository.core.models import Office
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda
from issues.rates import record_rates
from payments.corrections.announcements import announce_income
from tests.builders import at, day, periods

INDEXED = {"indexation": {"series": "USD", "base": "3", "income_floor": False, "nominal": True}}
ANNOUNCED = {"coupon": {"type": "announced", "rate": None}}
# Its first price is 909.08.
DISCOUNT = {
    "coupon": {"type": "discount", "rate": None, "yield": "10"},
    "schedule": {"periods": periods("2024-01-15", ("2025-01-15", "2025-01-10"))},
}
LAST_PERIOD_ONLY = {"serviced_from": "2024-11-01"}


def dollar(*days, value="3.3", today=None):
    record_rates(at(today) if today else at(), "USD", {day(on): Decimal(value) for on in days})


def announce(issue, period, rate=None, on="2026-06-01", **more):
    rate = rate and Decimal(rate)
    announce_income(at(on), issue=issue, period=period, rate=rate, ground="Письмо", **more)


def home(moment):
    actor = at(moment)
    Office.objects.filter(pk=Office.get().pk).update(scheduler_ran_at=actor.now)
    return agenda(actor, Portfolio(), lambda permission: permission != "core.add_user")
