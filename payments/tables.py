"""A payout list as tables."""

from django.utils.translation import gettext_lazy as _

from depository.core.money import ZERO
from depository.core.tables.table import Column, Table
from holders.tables import ACCOUNT_LINK
from payments.models import Hold, Payout, PayoutLine
from payments.totals import live_lines, totals_of


def line_columns(currency: str) -> list[Column]:
    return [
        Column("account", _("depo account"), "number", link=ACCOUNT_LINK, width=16),
        Column("name", _("name or full name"), link=("payments.payoutline", "id"), width=42),
        *_amount_columns(currency),
        Column("status", _("state"), choices=PayoutLine.Status, width=18),
        Column("hold", _("held because"), choices=Hold, width=30),
        Column("iban", "IBAN", on_page=False, width=32),
        Column("bic", "BIC", on_page=False),
        Column("provisional", _("provisional"), "payout__provisional", on_page=False),
    ]


def _amount_columns(currency: str) -> list[Column]:
    return [
        Column("quantity", _("bonds"), numeric=True),
        Column("principal", f"{_('nominal')}, {currency}", numeric=True),
        Column("income", f"{_('income')}, {currency}", numeric=True),
        Column("pay_amount", _("to pay"), numeric=True),
        Column("pay_currency", _("paid in"), width=9),
    ]


def _sums(payout: Payout) -> dict[str, object]:
    totals = totals_of(payout)
    return {
        "quantity": sum(total.quantity for total in totals),
        "principal": sum((total.principal for total in totals), ZERO),
        "income": sum((total.income for total in totals), ZERO),
    }


def payout_table(payout: Payout) -> Table:
    columns = line_columns(payout.issue.currency)
    return Table(str(payout), columns, live_lines(payout).order_by("id"), _sums(payout))


def totals_table(payout: Payout) -> Table:
    columns = [
        Column("status", _("state"), choices=PayoutLine.Status),
        Column("lines", _("lines"), numeric=True),
        *_amount_columns(payout.issue.currency),
    ]
    return Table(_("Totals"), columns, map(vars, totals_of(payout)), _sums(payout))
