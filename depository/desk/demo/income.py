"""Made-up issues with the other kinds of income. The values of the index are made up too."""

from datetime import date
from decimal import Decimal

from depository.core.actors import Actor
from depository.desk.demo.live import live_issue
from issues.bonds.calendar import DAY
from issues.decrees import current_calendar
from issues.models import Issue
from issues.rates import record_rates

# Not a real currency, so that nobody takes its values for the National Bank's.
SERIES = "демо-курс"


def load_other_income(actor: Actor) -> list[Issue]:
    calendar = current_calendar()
    # Its register is formed, and its list waits for the value of the payment day.
    indexed = live_issue(
        actor,
        "PRIMER-11",
        calendar.working_days_after(actor.today, 1),
        past=2,
        left=5,
        coupon={"type": "fixed", "rate": "7"},
        indexation={"series": SERIES, "income_floor": True, "nominal": True},
        security={"kind": "surety"},
    )
    record_rates(actor, SERIES, _made_up_values(indexed.placement_start, actor.today))
    discount = live_issue(
        actor,
        "PRIMER-12",
        calendar.working_days_after(actor.today, 30),
        past=0,
        left=0,
        coupon={"type": "discount", "yield": "11.5"},
        early_redemption={"record_working_days_before": 3, "notice_working_days": 5},
    )
    return [indexed, discount]


def _made_up_values(first: date, last: date) -> dict[date, Decimal]:
    return {
        first + DAY * step: Decimal(30125 + 6 * step + 37 * (step % 11)).scaleb(-4)
        for step in range((last - first).days + 1)
    }
