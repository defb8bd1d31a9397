"""What an early redemption would come to. Nothing is stored."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.money import ZERO
from depository.core.refusals import refuse_if_any
from depository.core.tables.table import Column, Row, Table
from holders import registers
from holders.models.journal import ENCUMBERED_SECTIONS
from holders.tables import ACCOUNT_LINK
from issues.bonds.income import Due, Income
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import bond_of, discount_of, principal_of, rates_required
from payments.early import checks
from payments.early.allotment import Bonds, allot, by_section, free_first, shares_of
from payments.early.shares import shows_bonds
from payments.models.early import in_force


class Holding(NamedTuple):
    account_id: int
    number: str
    name: str
    held: int
    quantity: int  # of them, those redeemed


@dataclass(frozen=True)
class WhatIf:
    issue: Issue
    day: date
    record_date: date
    wanted: int | None
    income: Income | None  # see `income_of`
    holdings: list[Holding]

    @property
    def due_per_bond(self) -> Due:
        income = self.income or Income(self.issue.nominal, ())
        return Due(self.day, self.principal_per_bond, income, discount_of(self.issue))

    @property
    def principal_per_bond(self) -> Decimal:
        return principal_of(self.issue, self.day)

    @property
    def income_per_bond(self) -> Decimal:
        return self.income.amount if self.income else ZERO

    @property
    def held(self) -> int:
        return sum(row.held for row in self.holdings)

    @property
    def quantity(self) -> int:
        return sum(row.quantity for row in self.holdings)

    @property
    def due(self) -> Decimal:
        return (self.principal_per_bond + self.income_per_bond) * self.quantity

    def remarks(self) -> Iterator[str]:
        if self.wanted and self.wanted != self.quantity:
            yield miss_in_words(self.wanted, self.quantity)
        if self.income is None or is_rise_alone(self.income):
            yield coupon_apart_in_words()
        elif self.income.provisional:
            yield _("The income is provisional: the index is not confirmed through the period.")

    def table(self, *, with_names: bool = True) -> Table:
        currency = self.issue.currency
        principal_title = _("current price") if discount_of(self.issue) else _("nominal")
        columns = [
            Column("account", _("depo account"), link=ACCOUNT_LINK, width=16),
            *([Column("name", _("name or full name"), width=42)] if with_names else []),
            Column("held", _("bonds held"), numeric=True),
            Column("quantity", _("bonds to redeem"), numeric=True),
            Column("principal", f"{principal_title}, {currency}", numeric=True),
            Column("income", f"{_('income')}, {currency}", numeric=True),
        ]
        principal, income = self.principal_per_bond, self.income_per_bond

        def amounts(held: int, quantity: int) -> Row:
            money = {"principal": principal * quantity, "income": income * quantity}
            return {"held": held, "quantity": quantity, **money}

        rows = [
            {"account_id": pk, "account": number, "name": name, **amounts(held, quantity)}
            for pk, number, name, held, quantity in self.holdings
        ]
        title = _("Estimate for %(code)s on %(date)s")
        title %= {"code": self.issue.code, "date": show(self.day)}
        return Table(title, columns, rows, amounts(self.held, self.quantity))


def what_if(
    issue: Issue,
    day: date,
    wanted: int | None = None,
    record_date: date | None = None,
    named: Collection[int] = (),
) -> WhatIf:
    """By the holdings on the record date or, if that is still to come, by today's."""
    record_date = record_date or checks.record_date_of(issue, day, None)
    refuse_if_any(checks.date_problems(issue, day, record_date))
    lines = list(_holdings(issue, record_date))
    held = {pk: bonds for pk, _number, _name, bonds in lines}
    total = sum(bonds.total() for bonds in held.values())
    refuse_if_any(checks.quantity_problems(wanted, total))
    income = income_of(issue, day)
    shares = shares_of(issue, record_date, held, wanted)
    holdings = [
        Holding(pk, number, name, bonds.total(), shares[pk])
        for pk, number, name, bonds in lines
        if not named or pk in named
    ]
    return WhatIf(issue, day, record_date, wanted, income, holdings)


def _holdings(issue: Issue, record_date: date) -> Iterator[tuple[int, str, str, Bonds]]:
    """Less the bonds that an announced redemption will have taken by then."""
    leaving = [
        allot(each).taken
        for each in in_force(issue).filter(withdrawn_on=None)
        if each.withdrawal_day <= record_date
    ]
    for line in registers.preview(issue, record_date):
        pk = line["account_id"]
        bonds = by_section({name: int(line[name]) for name in ("quantity", *ENCUMBERED_SECTIONS)})
        for taken in leaving:
            bonds -= free_first(bonds, taken[pk].total())
        if bonds:
            yield pk, line["number"], line["name"], bonds


def income_of(
    issue: Issue, day: date, rate_day: date | None = None, *, is_refund: bool = False
) -> Income | None:
    """The income paid with one bond's principal, or None where a period's list pays all of it."""
    bond = bond_of(issue)
    period = bond.period_on(day)
    assert period
    earns = day < period.end or not shows_bonds(period, current_calendar().following(day))
    with rates_required():
        income = bond.due_on(day, earns=earns, redeems=not is_refund, rate_day=rate_day).income
    return income if earns or income.nominal_factor else None


def is_rise_alone(income: Income) -> bool:
    return bool(income.nominal_factor and not income.stretches)


def miss_in_words(wanted: int, quantity: int) -> str:
    if quantity > wanted:
        message = _("The rounded shares add up to %(quantity)s: %(miss)s more than %(wanted)s.")
    else:
        message = _("The rounded shares add up to %(quantity)s: %(miss)s fewer than %(wanted)s.")
    facts = {"quantity": quantity, "miss": abs(quantity - wanted), "wanted": wanted}
    return message % {name: show(count) for name, count in facts.items()}


def coupon_apart_in_words() -> str:
    return _("The date ends a period, so the income on these bonds is paid by that period's list.")
