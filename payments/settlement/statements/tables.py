"""Bookings as tables."""

from dataclasses import replace

from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.text import capfirst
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
PAYMENT, PAYOUT = ("payments.payment", "payment_id"), ("payments.payout", "payout_id")


def bookings_table(title: StrOrPromise, bookings: QuerySet[Booking], *, in_doubt: bool) -> Table:
    columns = [
        Column("row", _("row of the file"), numeric=True, on_page=False),
        Column("date", _("date"), "day", link=("payments.booking", "id")),
        KIND,
        AMOUNT,
        CURRENCY,
        Column("reference", _("payment's reference"), width=28, on_page=False),
        Column("payment", _("payment or batch"), "about", link=PAYMENT, width=28),
        Column("party", _("counterparty"), width=36, on_page=not in_doubt),
        Column("purpose", _("purpose of payment"), width=60, on_page=in_doubt),
        Column("number", _("document number"), on_page=False),
        Column("party_account", _("counterparty's account"), width=32, on_page=False),
        replace(STATE, on_page=not in_doubt),
        replace(DOUBT, on_page=in_doubt),
    ]
    about = Coalesce("payment__reference", "dispatch__reference")
    return Table(title, columns, bookings.annotate(about=about).order_by("id"))


def proposals_table(bookings: QuerySet[Booking]) -> Table:
    columns = [
        Column("date", _("date"), "day", link=("payments.booking", "id")),
        KIND,
        AMOUNT,
        CURRENCY,
        Column("party", _("counterparty")),
        Column("purpose", _("purpose of payment")),
        Column("payee", _("fits the payment to"), "payment__payee", link=PAYMENT),
        Column("issue", _("fits the money for"), "payout__issue__code", link=PAYOUT),
    ]
    return Table(capfirst(_("proposed matches")), columns, bookings.select_related(None))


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
