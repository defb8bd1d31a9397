"""Whose bonds are redeemed, and from which sections. It is worked out from the journal alone."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from fractions import Fraction

from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.display import show
from depository.core.money import round_half_up
from depository.core.refusals import Refusal
from holders.ledger.positions import POSITIONS_SQL
from holders.models import Account, Section, Transfer
from holders.models.journal import EARNING_SECTIONS, ENCUMBERED_SECTIONS
from holders.registers import holdings_sql
from issues.bonds.calendar import DAY
from issues.models import Issue
from payments.early.by_holder import accounts_by_holder, among_accounts, as_registered
from payments.entitlements.claims import CLAIM_MOVING
from payments.models import EarlyRedemption
from payments.settlement.returns import USUAL_ORDER

Bonds = Counter[str]  # by section


def pro_rata(held: int, wanted: int, total: int) -> int:
    return int(round_half_up(Fraction(held * min(wanted, total), total), 0))


def free_first(held: Mapping[str, int], quantity: int) -> Bonds:
    taken: Bonds = Counter()
    for section in USUAL_ORDER:
        if some := min(held.get(section, 0), quantity - taken.total()):
            taken[section] = some
    return +taken


def by_section(line: Mapping[str, int]) -> Bonds:
    """The bonds of a register's line."""
    encumbered: Bonds = Counter({section: line[section] for section in ENCUMBERED_SECTIONS})
    return encumbered + Counter({Section.FREE: line["quantity"] - encumbered.total()})


def shares_of(
    issue: Issue, day: date, held: Mapping[int, Bonds], wanted: int | None
) -> dict[int, int]:
    """How many bonds each account gives up, from the holdings on the record date."""
    totals = {pk: bonds.total() for pk, bonds in held.items()}
    total = sum(totals.values())
    if not wanted or wanted >= total:
        return totals
    shares, held = {}, as_registered(issue, day, held)
    for accounts in accounts_by_holder(issue, held, day):
        share = pro_rata(sum(totals[pk] for pk in accounts), wanted, total)
        if len(accounts) == 1:
            shares[accounts[0]] = share
        else:
            shares |= among_accounts({pk: held[pk] for pk in accounts}, share)
    return shares


class Allotment:
    """Each account's bonds, and those of them that are redeemed, starting from a record date."""

    def __init__(
        self,
        issue: Issue,
        day: date,
        wanted: int | None,
        named: Collection[int] = (),
        *,
        by_holder: bool = True,
    ) -> None:
        self.held: dict[int, Bonds] = defaultdict(Counter)
        self.taken: dict[int, Bonds] = defaultdict(Counter)
        # After going back in time: redeemed bonds that no holder had yet, by their first holder.
        self.unheld: Counter[int] = Counter()
        for line in sql.select(holdings_sql(POSITIONS_SQL), {"issue": issue.pk, "day": day}):
            self.held[line["account_id"]] = by_section({k: int(v) for k, v in line.items()})
        shares = shares_of(issue, day, self.held, wanted) if by_holder else self._by_account(wanted)
        for account in self.held:
            if not named or account in named:
                self._take(account, shares[account])

    def _by_account(self, wanted: int | None) -> dict[int, int]:
        total = sum(bonds.total() for bonds in self.held.values())
        held = self.held.items()
        return {pk: pro_rata(bonds.total(), wanted or total, total) for pk, bonds in held}

    @property
    def quantity(self) -> int:
        return sum(bonds.total() for bonds in self.taken.values())

    @property
    def reserved(self) -> dict[int, int]:
        """The redeemed bonds that stand in a reserve, by account."""
        taken = self.taken.items()
        return {pk: bonds[Section.RESERVED] for pk, bonds in taken if bonds[Section.RESERVED]}

    def apply(self, entry: Transfer) -> None:
        """Bonds that pass by law take their part of the claim. No other way out is open to them."""
        source, target = _holders(entry)
        quotas = {pk: self.taken[pk].total() for pk in (source, target) if pk}
        if source and source != target:
            kind = entry.reverses.kind if entry.reverses else entry.kind
            held, taken = (each[source][entry.from_section] for each in (self.held, self.taken))
            if target and kind in CLAIM_MOVING:
                moved = pro_rata(taken, entry.quantity, held) if taken else 0
                quotas[source] -= moved
                quotas[target] += moved
            elif taken and entry.quantity > held - taken:
                raise to_be_redeemed(source, held - taken)
        self._move(entry, entry.quantity)
        for account, quota in quotas.items():
            self._take(account, quota)

    def undo(self, entry: Transfer) -> None:
        """Traces the redeemed bonds back to where they stood before the entry."""
        source, target = _holders(entry)
        if target and (taken := self.taken[target][entry.to_section]):
            held = self.held[target][entry.to_section]
            if source and source != target:
                moved = pro_rata(taken, entry.quantity, held)
            else:
                moved = max(0, entry.quantity - (held - taken))
            self.taken[target][entry.to_section] -= moved
            if source:
                self.taken[source][entry.from_section] += moved
            else:
                self.unheld[target] += moved
        self._move(entry, -entry.quantity)

    def _move(self, entry: Transfer, quantity: int) -> None:
        source, target = _holders(entry)
        if source:
            self.held[source][entry.from_section] -= quantity
        if target:
            self.held[target][entry.to_section] += quantity

    def _take(self, account: int, quantity: int) -> None:
        self.taken[account] = free_first(+self.held[account], quantity)


def allot(redemption: EarlyRedemption, as_of: date = date.max) -> Allotment:
    """Where the redeemed bonds stood at the close of a day, by default just before they left."""
    issue, start = redemption.issue, redemption.record_date
    named = set(redemption.accounts.values_list("id", flat=True))
    by_holder = redemption.is_by_holder or redemption.state == EarlyRedemption.State.ANNOUNCED
    allotment = Allotment(issue, start, redemption.wanted, named, by_holder=by_holder)
    for entry in _entries(issue, start, min(as_of, redemption.withdrawal_day - DAY)):
        allotment.apply(entry)
    for entry in reversed(list(_entries(issue, as_of, start))):
        allotment.undo(entry)
    return allotment


def to_be_redeemed(account_id: int, spare: int) -> Refusal:
    message = _(
        "these bonds on account %(number)s are on the register of an early redemption or refund;"
        " no more than %(spare)s can be disposed of"
    )
    facts = {"number": Account.objects.get(pk=account_id).number, "spare": show(max(spare, 0))}
    return Refusal("to_be_redeemed", message % facts, field="quantity")


def _entries(issue: Issue, after: date, through: date) -> Iterator[Transfer]:
    """In order, without the pairs of an entry and its reversal."""
    within = issue.transfers.filter(date__gt=after, date__lte=through)
    entries = list(within.select_related("reverses").order_by("date", "id"))
    undone = {entry.reverses_id for entry in entries} & {entry.pk for entry in entries}
    return (entry for entry in entries if not {entry.pk, entry.reverses_id} & undone)


def _holders(entry: Transfer) -> tuple[int | None, int | None]:
    """The accounts on which the bonds earned before the entry, and after it."""
    return (
        entry.from_account_id if entry.from_section in EARNING_SECTIONS else None,
        entry.to_account_id if entry.to_section in EARNING_SECTIONS else None,
    )
