"""The day's price on a placement. A missing rate does not stop the order, which says so."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.money import BYN
from depository.core.refusals import Refusal
from holders.models import Order
from issues.pricing import price_of


def quote(order: Order) -> dict[str, Any]:
    """The order's price fields, as far as the rates on file give them."""
    values: dict[str, Any] = dict.fromkeys(["price", "price_byn", "exchange_rate"])
    values["price_is_provisional"] = False
    if order.kind == Order.Kind.PLACEMENT:
        with suppress(Refusal):
            own = price_of(order.issue, order.date, provisional=True)
            values |= {"price": own.amount, "price_is_provisional": own.accrued.provisional}
            in_byn = price_of(order.issue, order.date, BYN, provisional=True)
            values |= {"price_byn": in_byn.amount, "exchange_rate": in_byn.exchange_rate}
    return values


def price_figures(order: Order) -> Iterator[Figure]:
    """The price of a bond and of the whole order, and what is missing or provisional in it."""
    if order.kind != Order.Kind.PLACEMENT:
        return
    currency = order.issue.currency
    if order.price is None:
        yield Figure(_("price of a bond"), _("unknown: the index for this day is not on file"))
        return
    yield Figure(_("price of a bond"), show_money(order.price, currency))
    if order.quantity:
        yield Figure(_("value of the order"), show_money(order.price * order.quantity, currency))
    if order.price_byn is None:
        missing = _("unknown: the exchange rate for this day is not on file")
        yield Figure(_("price of a bond, BYN"), missing)
    elif currency != BYN:
        yield Figure(_("exchange rate"), order.exchange_rate)
        yield Figure(_("price of a bond, BYN"), order.price_byn)
        if order.quantity:
            yield Figure(_("value of the order, BYN"), order.price_byn * order.quantity)
    if order.price_is_provisional:
        yield Figure(_("note"), _("the price is provisional: the index is not yet confirmed"))
