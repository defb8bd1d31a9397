"""An issue's buyback dates, and the applications for one of them, as tables."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.money import ZERO
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Table
from holders.tables import ACCOUNT_LINK
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import bond_of
from payments.buybacks.figures import quote
from payments.buybacks.timetable import Timetable, listed_dates, payment_day, timetable_of
from payments.models import Application, Buyback

State = Application.State

APPLICATION_LINK = ("payments.application", "id")
DATE_COLUMNS = [
    Column("date", _("buyback date"), link=("payments.buyback", "buyback_id")),
    Column("apply_by", _("apply by")),
    Column("deliver_by", _("day of delivery")),
    Column("settlement_date", _("day of settlement")),
    Column("price", _("price per bond"), numeric=True),
]


def date_row(timetable: Timetable) -> dict[str, Any]:
    row = {each.key: getattr(timetable, each.key) for each in DATE_COLUMNS}
    try:
        return row | {"price": timetable.price()}
    except Refusal:
        return row | {"price": None}


def dates_table(issue: Issue) -> Table:
    on_file = dict(issue.buybacks.values_list("date", "id"))
    rows = [date_row(each) | {"buyback_id": on_file.get(each.date)} for each in listed_dates(issue)]
    return Table(_("Buyback dates of %(code)s") % {"code": issue.code}, DATE_COLUMNS, rows)


def applications_table(buyback: Buyback) -> Table:
    """Its totals are of what the issuer has undertaken to buy."""
    currency, income = buyback.issue.currency, _("income beside the price")
    columns = [
        Column("number", _("application no."), link=APPLICATION_LINK, width=10),
        Column("account", _("depo account"), link=ACCOUNT_LINK, width=16),
        Column("name", _("name or full name"), link=APPLICATION_LINK, width=42),
        Column("basis", _("bought under"), choices=Application.Basis, on_page=False, width=30),
        Column("state", _("state"), choices=State, width=20),
        Column("offered", _("bonds offered"), numeric=True),
        Column("quantity", _("bonds to buy"), numeric=True),
        Column("price", f"{_('price per bond')}, {currency}", numeric=True),
        Column("income", f"{income}, {currency}", numeric=True),
        Column("total", f"{_('the issuer pays')}, {currency}", numeric=True),
        Column("payment_date", _("payment date")),
    ]
    rows = list(_application_rows(buyback))
    bought = [row for row in rows if "quantity" in row]
    totals: dict[str, Any] = {"quantity": sum(row["quantity"] for row in bought)}
    if all("total" in row for row in bought):
        totals |= {key: sum((row[key] for row in bought), ZERO) for key in ("income", "total")}
    return Table(_("Applications: %(buyback)s") % {"buyback": buyback}, columns, rows, totals)


def _application_rows(buyback: Buyback) -> Iterator[dict[str, Any]]:
    calendar = current_calendar()
    bond = bond_of(buyback.issue, calendar)
    for each in buyback.applications.select_related("account__holder", "delivery").order_by("id"):
        row = {
            "id": each.pk,
            "number": str(each.pk),
            "account": each.account.number,
            "account_id": each.account_id,
            "name": str(each.account.holder),
            "basis": each.basis,
            "state": each.state,
            "offered": each.offered,
        }
        if each.state in (State.ACCEPTED, *Application.SOLD):
            timetable = timetable_of(each, calendar)
            row |= {"quantity": each.quantity, "payment_date": payment_day(each, timetable)}
            if sale := quote(each, timetable, bond):
                income = sale.income * each.quantity
                row |= {"price": sale.price, "income": income, "total": sale.total}
        yield row
