"""An issue's arrears as tables, for the page, the download and the printed statements."""

from collections.abc import Iterator
from dataclasses import replace

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.tables.table import Column, Row, Table
from holders.tables import ACCOUNT_LINK
from payments.debts.arrears import Arrears
from payments.entitlements.lateness import due_on
from payments.models import Payout, PayoutLine, Penalty
from payments.tables import HOLD, STATUS

ACCOUNT = Column("number", _("depo account"), link=ACCOUNT_LINK, width=16)
NAME = Column("name", _("name or full name"), link=("payments.payoutline", "id"), width=36)
KIND = Column(
    "kind", _("payment of"), choices=Payout.Kind, link=("payments.payout", "payout_id"), width=22
)
DUE_ON = Column("due_on", _("due on"))


def overdue_table(arrears: Arrears) -> Table:
    summary = arrears.summary
    columns = [
        DUE_ON,
        Column("days", _("days late"), numeric=True, width=10),
        _money(arrears, "due", _("overdue")),
        _money(arrears, "penalty", _("penalty running")),
        *([STATUS] if summary.unconfirmed else []),
    ]
    totals = {"due": summary.overdue, "penalty": summary.running}
    return _lines_table(arrears, _("Overdue payments"), columns, arrears.overdue(), totals)


def other_tables(arrears: Arrears) -> dict[str, Table]:
    """By name, those that have rows."""
    summary, amount = arrears.summary, _money(arrears, "due", _("amount"))
    tables = {}
    if summary.fixed:
        tables["fixed"] = _fixed_table(arrears)
    if summary.held:
        title, totals = _("Held money, on which no penalty runs"), {"due": summary.held}
        columns = [replace(DUE_ON, title=_("payment date")), amount, HOLD]
        tables["held"] = _lines_table(arrears, title, columns, arrears.held(), totals)
    if summary.released:
        title, totals = _("Released from a hold, and not yet overdue"), {"due": summary.released}
        columns = [DUE_ON, amount]
        tables["released"] = _lines_table(arrears, title, columns, arrears.released(), totals)
    if summary.part_paid:
        tables["paid"] = _part_payments_table(arrears)
    return tables


def _lines_table(
    arrears: Arrears,
    title: StrOrPromise,
    columns: list[Column],
    lines: QuerySet[PayoutLine],
    totals: Row,
) -> Table:
    def read(some: QuerySet[PayoutLine]) -> Iterator[Row]:
        for line, penalty in arrears.with_penalties(some):
            day = due_on(line)
            own = {"kind": line.payout.kind, "due": line.due, "penalty": penalty}
            yield vars(line) | own | {"due_on": day, "days": (arrears.today - day).days}

    rows = lines.order_by("number", "payout__payment_date", "id")
    return Table(title, [*_whose(arrears, ACCOUNT, NAME), KIND, *columns], rows, totals, read=read)


def _fixed_table(arrears: Arrears) -> Table:
    name = replace(NAME, source="account__holder__name", link=("payments.penalty", "id"))
    columns = [
        *_whose(arrears, replace(ACCOUNT, source="account__number"), name),
        _money(arrears, "base", _("overdue amount")),
        DUE_ON,
        Column("met_on", _("counted through")),
        _money(arrears, "amount", _("penalty")),
        Column("state", _("state"), choices=Penalty.State, width=20),
    ]
    rows = arrears.fixed().order_by("account__number", "id")
    return Table(_("Penalties fixed and unpaid"), columns, rows, {"amount": arrears.summary.fixed})


def _part_payments_table(arrears: Arrears) -> Table:
    account = replace(ACCOUNT, source="line__number", link=("holders.account", "line__account"))
    name = replace(NAME, source="line__name", link=("payments.payment", "id"))
    columns = [
        *_whose(arrears, account, name),
        Column("paid_on", _("paid on")),
        _money(arrears, "line__income", _("income")),
        _money(arrears, "line__principal", _("nominal")),
        Column("amount", _("transferred"), numeric=True),
        Column("currency", _("currency"), width=9),
    ]
    made = arrears.part_payments()
    totals = made.aggregate(**{key: Sum(key) for key in ("line__income", "line__principal")})
    return Table(_("Part payments made"), columns, made.order_by("line__number", "id"), totals)


def _whose(arrears: Arrears, account: Column, name: Column) -> list[Column]:
    return [account] if arrears.holder else [account, name]


def _money(arrears: Arrears, key: str, title: StrOrPromise) -> Column:
    return Column(key, f"{title}, {arrears.issue.currency}", numeric=True)
