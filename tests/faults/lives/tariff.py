"""What a list pays on one bond, to which account, and with what tax. It imports no product code."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tests.faults.lives.formula import Formula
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
    agreed_price: Decimal | None = None
    was_approved: bool = False

    @property
    def is_event(self):
        return self.kind in ("buyback", "early_redemption")


@dataclass
class Tariff:
    model: Model
    currency: str
    currencies: list[str]
    penalty: Decimal  # percent a day
    exchange_rates: dict[date, Decimal] = field(default_factory=dict)
    holders: dict[str, Holder] = field(default_factory=dict)
    tax_rules: list[TaxRule] = field(default_factory=list)
    formula: Formula = field(init=False)

    def __post_init__(self):
        self.formula = Formula(self.model)

    def value_day(self, sheet):
        """The day of the list's exchange rate and indexation value."""
        return sheet.scheduled_on if sheet.is_event else self.formula.value_day(sheet.scheduled_on)

    def exchange_rate(self, sheet):
        return self.exchange_rates.get(self.value_day(sheet), 1)

    def has_waiting_list(self, sheets):
        """A redemption does not wait for a late figure, and a buyback is refused without it."""
        formula = self.formula
        return any(
            not formula.is_known(formula.period_to(each.scheduled_on))
            for each in sheets
            if each.kind == "coupon"
        ) or any(
            formula.late.keys() & {each.scheduled_on, formula.period_after(each.scheduled_on)}
            for each in sheets
            if each.kind == "early_redemption"
        )

    def _income(self, sheet):
        formula, day = self.formula, sheet.scheduled_on
        if sheet.is_event:
            rise = formula.rise(day) if sheet.kind == "early_redemption" else 0
            return formula.accrued(day) + rise
        period = formula.period_to(day)
        if sheet.kind == "redemption" and not formula.is_known(period):
            return 0  # the nominal is listed alone
        return formula.coupon(period, is_last=sheet.kind != "coupon")

    def per_bond(self, sheet, side, currency):
        principal = self.formula.principal(sheet.scheduled_on) if sheet.is_event else NOMINAL
        income = rounded(self._income(sheet))
        if sheet.agreed_price:
            principal = min(sheet.agreed_price, NOMINAL)
            income = sheet.agreed_price - principal
        if currency != self.currency:
            rate, price = self.exchange_rate(sheet), principal + income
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
