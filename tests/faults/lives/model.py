"""Who holds what and who is owed what, from the business rules alone. It imports no product code.

It knows only weekends, decrees and a 366-day year, which is enough for the first weeks of 2024.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import NamedTuple

DAY = timedelta(days=1)
NOMINAL, KOPECK = Decimal(1000), Decimal("0.01")

# Bonds pass by law, or to the other depositary, only among these. A claim may then go with them
# in proportion, so `dues` gives their money as one sum. `debts.py` keeps each heir apart.
CORRESPONDENT, KIN, SINGLES = "90", ("04", "05", "06"), ("01", "02", "03")


def payee(account):
    return account if account in SINGLES else "kin"


def rounded(amount):
    return floor(Fraction(amount) * 100 + Fraction(1, 2)) * KOPECK


class Period(NamedTuple):
    first: date
    end: date
    printed_record: date


class Move(NamedTuple):
    """Bonds that change hands, with no money through us. An empty side is the issuer's."""

    day: date
    source: str
    target: str
    bonds: int


class Exit(NamedTuple):
    """Bonds that an event takes out of circulation, and pays for through a day."""

    account: str
    bonds: int
    posted_on: date
    through: date
    principal: Decimal
    is_all_in: bool = False  # an agreed price includes the accrued income


class Dues(NamedTuple):
    """By payee: the money, the bonds repaid, and the bonds that earn a period through some day."""

    money: Counter
    repaid: Counter
    earning: Counter


@dataclass
class Model:
    periods: list[Period]
    rates: dict[date, Decimal]  # percent a year, by the day from which it applies
    decreed: dict[date, bool] = field(default_factory=dict)  # whether the day is worked
    moves: list[Move] = field(default_factory=list)
    exits: list[Exit] = field(default_factory=list)

    def is_worked(self, day):
        return self.decreed.get(day, day.weekday() < 5)

    def following(self, day):
        return day if self.is_worked(day) else self.following(day + DAY)

    def working_days_before(self, day, count):
        while count:
            day -= DAY
            count -= self.is_worked(day)
        return day

    def record_date(self, period):
        return self.following(period.printed_record)

    def accrues_from(self, day):
        """For an event. On a period's end it gets no income, since the period's list pays it."""
        return next(each.first for each in self.periods if day < each.end)

    def income(self, first, through):
        days = [first + count * DAY for count in range((through - first).days + 1)]
        percent = sum(self.rates[max(each for each in self.rates if each <= day)] for day in days)
        return rounded(Fraction(NOMINAL * percent) / 36600)

    def holdings(self, day):
        held = Counter()
        for move in self.moves:
            if move.day <= day:
                held[move.source] -= move.bonds
                held[move.target] += move.bonds
        for gone in self.exits:
            held[gone.account] -= gone.bonds * (gone.posted_on <= day)
        return {account: bonds for account, bonds in held.items() if account and bonds}

    def is_stopped(self, day):
        resumes = [self.following(period.end) for period in self.periods[:-1]] + [date.max]
        stops = zip(map(self.record_date, self.periods), resumes, strict=True)
        return any(first <= day < to for first, to in stops)

    def shares(self, record_date, wanted):
        """What each payee gives up in an early redemption."""
        held, shares = self.holdings(record_date), Counter()
        total = sum(held.values())
        for account, bonds in held.items():
            shares[payee(account)] += (2 * bonds * min(wanted or total, total) + total) // (
                2 * total
            )
        return +shares

    def dues(self):
        dues = Dues(Counter(), Counter(), Counter())

        def earn(account, bonds, period, through):
            dues.earning[payee(account), through] += bonds
            dues.money[payee(account)] += bonds * self.income(period.first, through)

        def repay(account, bonds, amount):
            dues.repaid[payee(account)] += bonds * bool(amount)
            dues.money[payee(account)] += bonds * amount

        for period in self.periods:
            nominal = NOMINAL * (period == self.periods[-1])
            for account, bonds in self.holdings(self.record_date(period)).items():
                earn(account, bonds, period, period.end)
                repay(account, bonds, nominal)
            for gone in self.exits:
                if gone.posted_on > self.record_date(period):
                    earn(gone.account, -gone.bonds, period, period.end)
                    repay(gone.account, -gone.bonds, nominal)
                if gone.through >= period.end:
                    earn(gone.account, gone.bonds, period, period.end)
                elif gone.through >= period.first and not gone.is_all_in:
                    earn(gone.account, gone.bonds, period, gone.through)
        for gone in self.exits:
            repay(gone.account, gone.bonds, gone.principal)
        return dues
