"""What a list pays on one bond, to which account, and with what tax. It imports no product code."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tests.faults.lives.model import NOMINAL, Model, rounded

INCOME, PRINCIPAL = "income", "principal"


class Bank(NamedTuple):
    currency: str
    iban: str
    payee: str = ""  # if it is not the holder


@dataclass
class Holder:
    name: str
    country: str
    ibans: dict[str, str]  # the usable ones, by currency


class TaxRule(NamedTuple):
    whom: str  # an account's number, "resident", "non_resident", or "" for everybody
    first_day: date
    percent: int


@dataclass(eq=False)
class Sheet:
    """A payout list."""

    kind: str
    scheduled_on: date
    earns_from: date  # the first day of its income
    agreed_price: Decimal | None = None
    was_approved: bool = False


@dataclass
class Tariff:
    model: Model
    currency: str
    currencies: list[str]
    penalty: Decimal  # percent a day
    exchange_rates: dict[date, Decimal] = field(default_factory=dict)
    holders: dict[str, Holder] = field(default_factory=dict)
    tax_rules: list[TaxRule] = field(default_factory=list)

    def per_bond(self, sheet, side, currency):
        day = sheet.scheduled_on
        principal, income = NOMINAL, self.model.income(sheet.earns_from, day)
        if sheet.agreed_price:
            principal = min(sheet.agreed_price, NOMINAL)
            income = sheet.agreed_price - principal
        if currency != self.currency:
            rate, price = self.exchange_rates[day], principal + income
            principal, income = rounded(principal * rate), rounded(income * rate)
            if sheet.kind == "buyback":
                income = rounded(price * rate) - principal
        return Fraction(income if side == INCOME else principal)

    def bank_of(self, account):
        ibans = self.holders[account].ibans
        return next((Bank(code, ibans[code]) for code in self.currencies if code in ibans), None)

    def tax_rate(self, account, day):
        """That of the most particular rule in force."""
        residence = "resident" if self.holders[account].country == "BY" else "non_resident"
        in_force = {rule.whom: rule.percent for rule in self.tax_rules if rule.first_day <= day}
        percent = next((in_force[whom] for whom in (account, residence, "") if whom in in_force), 0)
        return Fraction(percent, 100)
