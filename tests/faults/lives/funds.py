"""What the issuer's money covered as each day began, where we pay. It imports no product code."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.faults.lives.tariff import Sheet


class Morning(NamedTuple):
    """How an overdue debt stood as a day began."""

    sheet: Sheet  # the one whose funds it draws on
    currency: str
    due_on: date
    own: Fraction  # the share of it that had come back from the bank


class Wish(NamedTuple):
    """One debt on one morning. Held money asks for nothing, but keeps what came back for it."""

    due_on: date
    asked: Fraction
    own: Fraction  # of what it asks for
    kept: Fraction
    returned: object  # the transfer that came back


@dataclass(eq=False)
class Cut:
    """A part payment of one line."""

    batch: int
    day: date
    net: Fraction
    line: Fraction  # what the line came to before it


@dataclass
class Funds:
    receipts: Counter = field(default_factory=Counter)  # by list, currency and day
    transfers: list = field(default_factory=list)  # a cancelled one was never sent
    wishes: dict = field(default_factory=lambda: defaultdict(list))  # by list, currency and day

    def remainder(self, sheet, currency, before=date.max):
        came = (
            x
            for (*key, day), x in self.receipts.items()
            if key == [sheet, currency] and day < before
        )
        spent = (
            each.terms.net
            for each in self.transfers
            if (each.sheet, each.terms.bank.currency) == (sheet, currency)
            and each.sent_on < before <= each.returned_on
        )
        return sum(came) - sum(spent)

    def covered(self, morning, day):
        """Money that came back is for its own debt. The rest goes by due date, in proportion."""
        wishes = self.wishes[morning.sheet, morning.currency, day]
        held, kept = (
            self.remainder(morning.sheet, morning.currency, day),
            sum(x.kept for x in wishes),
        )
        in_hand = _share(held, kept)
        ahead = sum(x.asked - x.own * in_hand for x in wishes if x.due_on < morning.due_on)
        alike = sum(x.asked - x.own * in_hand for x in wishes if x.due_on == morning.due_on)
        own = morning.own * in_hand
        return own + (1 - own) * _share(held - kept - ahead, alike)

    def funded(self, debt, day):
        """What had come for a line covers its instalment first, and so income before nominal."""
        if debt.transfer and debt.transfer.sent_on < day:
            return 1
        share = self.covered(debt.mornings[day], day) if day in debt.mornings else 0
        for cut in (each for each in debt.cuts if each.day >= day):
            if cut.batch == debt.instalment:
                return _share(share * cut.line, cut.net)
            share = _share(share * cut.line - cut.net, cut.line - cut.net)
        return share

    def forget(self, returned):
        """Its return was a mistake."""
        for wishes in self.wishes.values():
            wishes[:] = [each for each in wishes if each.returned is not returned]


def _share(money, wanted):
    return min(max(Fraction(money) / wanted, 0), 1) if wanted > 0 else 1
