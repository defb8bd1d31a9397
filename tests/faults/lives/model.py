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

# Where all kinds of event cross, bonds pass by law, or to the other depositary, only among `KIN`.
CORRESPONDENT, KIN, SINGLES = "90", ("04", "05", "06"), ("01", "02", "03")


def rounded(amount):
    return floor(Fraction(amount) * 100 + Fraction(1, 2)) * KOPECK


def pooled(counts, moves):
    """Counts by account, but as one sum for accounts that these moves connect."""
    pools, sums = {}, Counter()
    for move in moves:
        both = {*pools.get(move.source, [move.source]), *pools.get(move.target, [move.target])}
        pools |= dict.fromkeys(both, tuple(sorted(both)))
    for account, count in counts.items():
        sums[pools.get(account, account)] += count
    return {key: count for key, count in sums.items() if count}


class Period(NamedTuple):
    first: date
    end: date
    printed_record: date

    @property
    def length(self):
        return (self.end - self.first).days + 1


class Move(NamedTuple):
    """Bonds that change hands, with no money through us. An empty side is the issuer's."""

    day: date
    source: str
    target: str
    bonds: int
    by_law: bool = False  # after the redemption register, it takes the nominal along


class Exit(NamedTuple):
    """Bonds that an event takes out of circulation, and pays for through a day."""

    account: str
    bonds: int
    posted_on: date
    through: date
    principal: Decimal
    has_accrued: bool = True  # an agreed price includes it, and a converted discount has none
    rise: Fraction = Fraction(0)  # of an indexed nominal
    is_sale: bool = False


class Dues(NamedTuple):
    """By account: the money, the bonds repaid, and those that earn a period through some day."""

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
    passed_redeemed: list[Move] = field(default_factory=list)  # bonds that awaited return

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
        """What each account gives up in an early redemption."""
        held = self.holdings(record_date)
        total = sum(held.values())
        wanted = min(wanted or total, total)
        return +Counter(
            {key: (2 * bonds * wanted + total) // (2 * total) for key, bonds in held.items()}
        )

    def moves_between(self, record_date, last_day):
        """Those from holder to holder after a register, which may take a claim along."""
        return [x for x in self.moves if record_date < x.day <= last_day and x.source and x.target]

    def moves_with_income(self, through):
        """Whether these took the period's income along depends on whether it had been sent."""
        period = next(each for each in self.periods if through <= each.end)
        record_date, moves = self.record_date(period), list(self.passed_redeemed)
        if period == self.periods[-1]:
            return moves + self.moves_between(record_date, date.max)
        left = [x.posted_on for x in self.exits if x.through < period.end]
        return moves + self.moves_between(record_date, max(left, default=date.min))

    def moves_with_nominal(self):
        """The model knows who gets the nominal of all other bonds."""
        later = self.moves_between(self.record_date(self.periods[-1]), date.max)
        return self.passed_redeemed + [each for each in later if not each.by_law]

    def _rise(self, gone, formula):
        """It is rounded together with the income that the same list pays."""
        if not gone.rise:
            return 0
        period = next(each for each in self.periods if gone.through <= each.end)
        has_coupon = gone.is_sale and gone.posted_on <= self.record_date(period)
        is_together = gone.through < period.end or has_coupon
        beside = formula.income(period, gone.through) if is_together else 0
        return rounded(beside + gone.rise) - rounded(beside)

    def dues(self, formula):
        dues = Dues(Counter(), Counter(), Counter())

        def earn(account, bonds, period, through):
            dues.earning[account, through] += bonds
            dues.money[account] += bonds * rounded(formula.income(period, through))

        for period in self.periods:
            for account, bonds in self.holdings(self.record_date(period)).items():
                earn(account, bonds, period, period.end)
            for gone in self.exits:
                if gone.posted_on > self.record_date(period):
                    earn(gone.account, -gone.bonds, period, period.end)
                if gone.through >= period.end:
                    earn(gone.account, gone.bonds, period, period.end)
                elif gone.through >= period.first and gone.has_accrued:
                    earn(gone.account, gone.bonds, period, gone.through)
        # The nominal goes with the bonds to their last holder.
        at_maturity = [(*each, NOMINAL) for each in self.holdings(date.max).items()]
        earlier = [
            (gone.account, gone.bonds, gone.principal + self._rise(gone, formula))
            for gone in self.exits
        ]
        for account, bonds, amount in at_maturity + earlier:
            dues.repaid[account] += bonds * bool(amount)
            dues.money[account] += bonds * amount
        return dues
