"""An issue's schedule, with each period's register and list."""

from collections.abc import Iterator

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.pages.panels import Panel, Rows
from depository.core.pages.records import panels_on
from depository.core.tables.table import Column, Table
from issues.models import Issue
from issues.tables import SCHEDULE_COLUMNS, schedule_rows
from payments.tables import shown_state

COLUMNS = [
    *(column for column in SCHEDULE_COLUMNS if column.key != "note"),
    Column("holders", _("holders"), link=("holders.register", "register_id"), numeric=True),
    Column("state", _("state"), link=("payments.payout", "payout_id")),
    Column("note", _("note")),
]
PERIODS_SHOWN = 20


@panels_on(Issue)
def schedule(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    registers = {each.date: each for each in issue.registers.filter(is_current=True)}
    payouts = {each.period: each for each in issue.payouts.all()}
    rows = list(schedule_rows(issue))
    today = Actor.of(request).today
    for row in rows:
        if row["record_date"] < issue.serviced_from:
            row["state"] = _("before our service")
        elif row["start"] <= today <= row["end"]:
            row["state"] = _("current period")
        if register := registers.get(row["record_date"]):
            row |= {"holders": register.holders, "register_id": register.pk}
        if payout := payouts.get(row["number"]):
            row |= {"state": shown_state(payout), "payout_id": payout.pk}
    current = min(sum(row["payment_date"] < today for row in rows), len(rows) - 1)
    table = Table(_("Schedule"), COLUMNS, rows)
    yield Rows(request, table, "schedule", per_page=PERIODS_SHOWN, opens_at=current)
