"""What a sale comes to, as pages show it and a second person approves it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from issues.bonds.income import Bond
from issues.pricing import bond_of
from payments.buybacks.money import portions
from payments.buybacks.timetable import Timetable, payment_day, timetable_of
from payments.models import Application


@dataclass(frozen=True)
class Quote:
    """In the issue's currency."""

    quantity: int
    price: Decimal  # of one bond
    income: Decimal  # on one bond, beside the price and not through a coupon's list
    provisional: bool

    @property
    def total(self) -> Decimal:
        return (self.price + self.income) * self.quantity


def quote(application: Application, timetable: Timetable, bond: Bond) -> Quote | None:
    """Nothing while a rate is missing."""
    price = income = ZERO
    provisional = False
    for portion in portions(application, timetable, bond.schedule):
        try:
            earned = portion.income(bond)
        except Refusal:
            return None
        price += portion.principal_per_bond + portion.income_per_bond
        in_price = replace(earned, nominal_factor=None).amount if portion.is_price else ZERO
        price += in_price
        income += earned.amount - in_price
        provisional |= earned.provisional
    return Quote(application.quantity, price, income, provisional)


def sale_figures(application: Application) -> Iterator[Figure]:
    timetable, currency = timetable_of(application), application.issue.currency
    yield Figure(_("buyback date"), timetable.date)
    yield Figure(_("day of delivery"), timetable.deliver_by)
    yield Figure(_("payment date"), payment_day(application, timetable))
    yield Figure(_("bonds"), application.quantity)
    sale = quote(application, timetable, bond_of(application.issue))
    if sale is None:
        yield Figure(_("price per bond"), _("not known until the rate is entered"))
        return
    yield Figure(_("price per bond"), show_money(sale.price, currency))
    if sale.income:
        yield Figure(_("income per bond, paid beside the price"), show_money(sale.income, currency))
    yield Figure(_("the issuer pays"), show_money(sale.total, currency))
    if sale.provisional:
        yield Figure(_("note"), _("income is provisional"))
