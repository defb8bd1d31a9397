"""Who holds what and who is owed what, from the business rules alone. It imports no product code.

It knows only weekends and a 366-day year, which is enough for the first weeks of 2024.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

DAY = timedelta(days=1)
NOMINAL, RATE = Decimal(1000), Decimal(12)

# Bonds pass by law, or to the other depositary, only among these. A claim may then go with them
# in proportion, so their money is compared as one sum. Everybody else's is compared singly.
CORRESPONDENT, KIN, SINGLES = "90", ("04", "05", "06"), ("01", "02", "03")


def payee(account):
    return account if account in SINGLES else "kin"


def following(day):
    return day if day.weekday() < 5 else following(day + DAY)


class Period(NamedTuple):
    first: date
    end: date
    record: date

    def income(self, through):
        days = (through - self.first).days + 1
        return (NOMINAL * RATE * days / 36600).quantize(Decimal("0.01"), ROUND_HALF_UP)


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
    moves: list[Move] = field(default_factory=list)
    exits: list[Exit] = field(default_factory=list)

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
        resumes = [following(period.end) for period in self.periods[:-1]] + [date.max]
        return any(each.record <= day < to for each, to in zip(self.periods, resumes, strict=True))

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
            dues.money[payee(account)] += bonds * period.income(through)

        def repay(account, bonds, amount):
            dues.repaid[payee(account)] += bonds * bool(amount)
            dues.money[payee(account)] += bonds * amount

        for period in self.periods:
            nominal = NOMINAL * (period == self.periods[-1])
            for account, bonds in self.holdings(period.record).items():
                earn(account, bonds, period, period.end)
                repay(account, bonds, nominal)
            for gone in self.exits:
                if gone.posted_on > period.record:
                    earn(gone.account, -gone.bonds, period, period.end)
                    repay(gone.account, -gone.bonds, nominal)
                if gone.through >= period.end:
                    earn(gone.account, gone.bonds, period, period.end)
                elif gone.through >= period.first and not gone.is_all_in:
                    earn(gone.account, gone.bonds, period, gone.through)
        for gone in self.exits:
            repay(gone.account, gone.bonds, gone.principal)
        return dues
