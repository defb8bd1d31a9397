"""Made-up issues dated from today, so that something is always about to happen."""

from datetime import date, timedelta
from typing import Any

import tomli_w

from depository.core.actors import Actor
from depository.desk.demo.security import collateral_terms, net_assets_terms
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.registration import register_issue
from issues.bonds.calendar import DAY
from issues.bonds.generating import table_of_periods
from issues.decrees import current_calendar
from issues.models import HolderKind, Issue

RECORD_DAYS = 3
PERIOD = timedelta(days=91)
HOLDINGS = {
    "0100006": 120, "0100007": 250, "0100008": 80, "0200001": 35, "0200002": 20,
    "0200003": 15, "0200005": 40, "0200008": 10,
}  # fmt: skip

BUILDER = {
    "name": "ООО «Пример-Строй» (вымышленный эмитент)",
    "short_name": "ООО «Пример-Строй»",
    "unp": "190753083",
}
FARM = {
    "name": "ЗАО «Образец-Агро» (вымышленный эмитент)",
    "short_name": "ЗАО «Образец-Агро»",
    "unp": "890000012",
}


def live_issue(
    actor: Actor, code: str, next_end: date, past: int, left: int, **changes: Any
) -> Issue:
    """A placed issue with `past` periods before the one ending on `next_end` and `left` after."""
    calendar = current_calendar()
    ends = [next_end + PERIOD * step for step in range(-past, left + 1)]
    start = calendar.following(ends[0] - PERIOD)
    periods = table_of_periods(start, ends, RECORD_DAYS, calendar)
    terms = {
        "code": code,
        "number": int(code.rpartition("-")[2]),
        "decided_on": start - 30 * DAY,
        "currency": "BYN",
        "nominal": "500.00",
        "quantity": 1000,
        "maturity": ends[-1],
        "issuer": BUILDER,
        "placement": {"start": start, "end": ends[-1], "sale": "open"},
        "circulation": {"holder_kinds": HolderKind.values},
        "coupon": {"type": "fixed", "rate": "14.5"},
        "record": {"working_days_before": RECORD_DAYS},
        "payment": {"currencies": ["BYN"], "issuer_penalty": "0.1", "holder_penalty": "0.1"},
        "schedule": {"periods": periods},
    }
    text = tomli_w.dumps(terms | changes)
    issue = register_issue(actor, text=text, source=f"{code}.toml", serviced_from=start)
    post(
        actor,
        [
            Movement(issue, Kind.PLACEMENT, start, quantity, f"{code}/{number}", to_account=account)
            for number, (account, quantity) in enumerate(HOLDINGS.items(), 1)
        ],
    )
    return issue


def load_live_issues(actor: Actor) -> list[Issue]:
    def ahead(working_days: int) -> date:
        return current_calendar().working_days_after(actor.today, working_days)

    return [
        # Its record date is two working days off.
        live_issue(
            actor,
            "PRIMER-1",
            ahead(RECORD_DAYS + 2),
            past=2,
            left=5,
            **collateral_terms(actor.today),
        ),
        # Its list is ready to be approved, funded and paid.
        live_issue(actor, "PRIMER-9", ahead(1), past=0, left=3),
        # Its list is computed, and the lines in BYN wait for the rate of the payment day.
        live_issue(
            actor,
            "PRIMER-2",
            ahead(2),
            past=0,
            left=7,
            currency="USD",
            nominal="100.00",
            coupon={"type": "fixed", "rate": "7.5"},
            payment={"currencies": ["USD", "BYN"], "issuer_penalty": "0.1"},
        ),
        # Its list is provisional until a clerk confirms the index.
        live_issue(
            actor,
            "OBRAZETS-1",
            ahead(1),
            past=0,
            left=3,
            issuer=FARM,
            coupon={"type": "daily", "index": "refinancing", "spread": "4"},
            **net_assets_terms(actor.today),
        ),
    ]
