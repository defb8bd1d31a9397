from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.pages.buttons import OPERATIONS, Button
from depository.core.pages.panels import Facts, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin, button_on, column
from holders.admin.orders import order_rows, to_order_form
from holders.models import Account, Encumbrance, Order, Transfer
from holders.models.encumbrances import with_counts
from holders.orders.kinds import SHAPES
from holders.tables import ARRESTED, LEFT, journal_table


@admin.register(Encumbrance)
class EncumbranceAdmin(RecordAdmin):
    list_display = ["kind", "date", "issue", "account", "beneficiary", column("left", LEFT)]
    list_filter = ["kind", "issue"]
    list_select_related = ["issue", "account__holder"]
    search_fields = ["beneficiary", "ground", "account__number", "account__holder__name"]
    intro = _("A pledge, an arrest or a block begins with an order, and ends with another.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Encumbrance]:
        return with_counts(super().get_queryset(request))

    def panels(self, request: HttpRequest, record: Any) -> Iterable[Panel]:
        names = ["issue", "account", "beneficiary", "ground", "over", "quantity"]
        counts = [(LEFT, record.left), (ARRESTED, record.arrested or None)]
        yield Facts("", [*fields_of(record, names), *counts])
        entries = Transfer.objects.filter(encumbrance_changes__encumbrance=record)
        orders = Order.objects.filter(Q(encumbrance=record) | Q(transfer__in=entries))
        yield from order_rows(request, orders)
        yield Rows(request, journal_table(entries.order_by("-date", "-id")), "journal")


def _offer(kind: Order.Kind) -> None:
    """A button that opens the order's form, on the page of what such an order acts on."""
    shape = SHAPES[kind]

    def on_encumbrance(request: HttpRequest, charge: Encumbrance) -> HttpResponseBase:
        place = {"issue": charge.issue, "from_account": charge.account}
        return to_order_form(kind=kind, encumbrance=charge, quantity=charge.remaining, **place)

    def on_account(request: HttpRequest, account: Account) -> HttpResponseBase:
        side = "from_account" if "from_account" in shape.needs else "to_account"
        return to_order_form(kind=kind, **{side: account})

    def add(model: Any, method: Callable[..., Any], **options: Any) -> None:
        method.__name__ = f"order_{kind}"
        button_on(model, Button(capfirst(kind.label), "holders.add_order", **options))(method)

    if shape.draws_on:
        add(Encumbrance, on_encumbrance, when=lambda one: one.kind in shape.draws_on and one.left)
    if shape.needs and "encumbrance" not in shape.needs and kind != Order.Kind.FROM_DEPOSITARY:
        add(Account, on_account, when=lambda account: account.takes_orders, group=OPERATIONS)


for each in Order.Kind:
    _offer(each)
