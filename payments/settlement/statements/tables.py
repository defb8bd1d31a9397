"""Bookings as tables."""

from dataclasses import replace

from django.db.models import Count, QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from depository.core.tables.table import Column, Table
from payments.models import BankStatement, Booking, Doubt

KIND = Column("kind", pgettext_lazy("bank", "movement"), choices=Booking.Kind)
STATE = Column("state", _("state"), choices=Booking.State)
AMOUNT = Column("amount", _("amount"), numeric=True)
CURRENCY = Column("currency", _("currency"), width=9)
DOUBT = Column("doubt", _("why it was not matched"), choices=Doubt, width=50)


def bookings_table(title: StrOrPromise, bookings: QuerySet[Booking], *, in_doubt: bool) -> Table:
    columns = [
        Column("row", _("row of the file"), numeric=True, on_page=False),
        Column("date", _("date"), "day", link=("payments.booking", "id")),
        KIND,
        AMOUNT,
        CURRENCY,
        Column(
            "reference", _("payment's reference"), link=("payments.payment", "payment_id"), width=28
        ),
        Column("party", _("counterparty"), width=36, on_page=not in_doubt),
        Column("purpose", _("purpose of payment"), width=60, on_page=in_doubt),
        replace(STATE, on_page=not in_doubt),
        replace(DOUBT, on_page=in_doubt),
    ]
    return Table(title, columns, bookings.order_by("id"))


def summary_table(statement: BankStatement) -> Table:
    keys = ("state", "kind", "currency")
    groups = statement.bookings.values(*keys).order_by(*keys)
    columns = [
        STATE,
        KIND,
        Column("count", _("bookings"), numeric=True),
        replace(AMOUNT, source="total"),
        CURRENCY,
    ]
    return Table(
        _("Totals"), columns, list(groups.annotate(count=Count("id"), total=Sum("amount")))
    )
