"""What an early redemption would come to. Nothing is stored."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import refuse_if_any
from depository.core.tables.table import Column, Row, Table
from holders import registers
from holders.tables import ACCOUNT_LINK
from issues.bonds.income import Income
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import bond_of, rates_required
from payments.early import checks
from payments.early.allotment import pro_rata
from payments.early.shares import shows_bonds


@dataclass(frozen=True)
class WhatIf:
    issue: Issue
    date: date
    record_date: date
    wanted: int | None
    income: Income  # of one bond, paid with its nominal
    coupon_apart: bool  # the date ends a period, whose own list pays the coupon
    holdings: list[tuple[int, str, str, int, int]]  # account id, number, name, held, redeemed

    @property
    def held(self) -> int:
        return sum(row[3] for row in self.holdings)

    @property
    def quantity(self) -> int:
        return sum(row[4] for row in self.holdings)

    @property
    def due(self) -> Decimal:
        return (self.issue.nominal + self.income.amount) * self.quantity

    def remarks(self) -> Iterator[str]:
        if self.wanted and self.wanted != self.quantity:
            yield miss_in_words(self.wanted, self.quantity)
        if self.coupon_apart:
            yield coupon_apart_in_words()
        if self.income.provisional:
            yield _("The income is provisional: the index is not confirmed through the period.")

    def table(self, *, with_names: bool = True) -> Table:
        currency = self.issue.currency
        columns = [
            Column("account", _("depo account"), link=ACCOUNT_LINK, width=16),
            *([Column("name", _("name or full name"), width=42)] if with_names else []),
            Column("held", _("bonds held"), numeric=True),
            Column("quantity", _("bonds to redeem"), numeric=True),
            Column("principal", f"{_('nominal')}, {currency}", numeric=True),
            Column("income", f"{_('income')}, {currency}", numeric=True),
        ]
        income = self.income.amount

        def amounts(held: int, quantity: int) -> Row:
            money = {"principal": self.issue.nominal * quantity, "income": income * quantity}
            return {"held": held, "quantity": quantity, **money}

        rows = [
            {"account_id": pk, "account": number, "name": name, **amounts(held, quantity)}
            for pk, number, name, held, quantity in self.holdings
        ]
        title = _("Estimate for %(code)s on %(date)s")
        title %= {"code": self.issue.code, "date": show(self.date)}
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
    lines = [
        (line["account_id"], line["number"], line["name"], int(line["quantity"]))
        for line in registers.preview(issue, record_date)
    ]
    total = sum(line[3] for line in lines)
    refuse_if_any(checks.quantity_problems(wanted, total))
    bond = bond_of(issue)
    period = bond.period_on(day)
    assert period
    apart = day == period.end and shows_bonds(period, current_calendar().following(day))
    with rates_required():
        income = Income(issue.nominal, ()) if apart else bond.income(period, day)
    holdings = [
        (pk, number, name, held, pro_rata(held, wanted or total, total))
        for pk, number, name, held in lines
        if not named or pk in named
    ]
    return WhatIf(issue, day, record_date, wanted, income, apart, holdings)


def miss_in_words(wanted: int, quantity: int) -> str:
    if quantity > wanted:
        message = _("The rounded shares add up to %(quantity)s: %(miss)s more than %(wanted)s.")
    else:
        message = _("The rounded shares add up to %(quantity)s: %(miss)s fewer than %(wanted)s.")
    facts = {"quantity": quantity, "miss": abs(quantity - wanted), "wanted": wanted}
    return message % {name: show(count) for name, count in facts.items()}


def coupon_apart_in_words() -> str:
    return _("The date ends a period, so the income on these bonds is paid by that period's list.")
