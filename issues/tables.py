"""An issue's schedule as a table."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.tables.table import Column, Table
from issues.bonds.coupons import NotAnnounced, RateMissing
from issues.bonds.income import Income
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import bond_of

SCHEDULE_COLUMNS = [
    Column("number", _("period"), numeric=True, width=8),
    Column("start", _("start")),
    Column("end", _("end")),
    Column("days", _("days"), numeric=True, width=8),
    Column("record_date", _("record date")),
    Column("payment_date", _("payment date")),
    Column("rate", _("rate, % a year"), numeric=True),
    Column("spread", _("spread, points"), numeric=True, on_page=False),
    Column("coupon", _("income per bond"), numeric=True),
    Column("provisional", _("income is provisional"), on_page=False),
    Column("note", _("note"), width=50),
]


def schedule_rows(issue: Issue) -> Iterator[dict[str, Any]]:
    calendar = current_calendar()
    bond = bond_of(issue, calendar)
    for period in bond.schedule:
        row: dict[str, Any] = {**vars(period), "days": period.days, "provisional": False}
        row["spread"] = period.own_spread
        notes = []
        if period.own_spread is not None:
            notes.append(_("spread %(points)s") % {"points": show(period.own_spread)})
        try:
            income = bond.income(period)
        except NotAnnounced:
            notes.append(str(_("the rate is not yet announced")))
        except RateMissing as missing:
            if period.own_amount is None:
                row["rate"] = issue.rate if period.own_rate is None else period.own_rate
            awaits = _("awaits the rate of %(day)s")
            if missing.series == issue.indexation_series:
                awaits = _("awaits the value of %(day)s")
            notes.append(awaits % {"day": show(missing.day)})
        else:
            row |= {"coupon": income.amount, "provisional": income.provisional}
            if len(income.rates) == 1:
                row["rate"] = income.rates[0]
            notes += _notes(income)
        if any(map(calendar.is_provisional, (period.record_date, period.payment_date))):
            notes.append(str(_("dates are provisional: no decree for the year")))
        yield row | {"note": "; ".join(notes)}


def _notes(income: Income) -> Iterator[str]:
    if income.stated:
        yield str(_("stated by the issuer"))
    if len(income.rates) > 1:
        yield " → ".join(f"{show(rate)}%" for rate in income.rates)
    for factor in income.factors[:1]:
        yield _("value %(value)s, base %(base)s") % {
            "value": show(factor.value),
            "base": show(factor.base),
        }
    if income.rise:
        yield str(_("includes the rise of the nominal"))
    if income.provisional:
        yield str(_("income is provisional"))


def schedule_table(issue: Issue) -> Table:
    title = _("Schedule of %(code)s") % {"code": issue.code}
    return Table(title, SCHEDULE_COLUMNS, list(schedule_rows(issue)))
