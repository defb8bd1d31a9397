"""Entries on a correspondent account, as they fall on its disclosed owners.

An entry made after the record date names only the account, while the claims are the owners'.
So the bonds of an arrest or a pledge are shared among them pro rata. For bonds that leave the
account a clerk names the owner, and until then the owners' money is held.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from django.db.models import F, Q, QuerySet, Sum

from depository.core import sql
from depository.core.money import by_largest_remainder
from holders.models import DisclosedHolding, Section, Transfer
from holders.models.journal import EARNING_SECTIONS
from issues.models import Issue
from payments.entitlements import holds
from payments.entitlements.amounts import BONDS
from payments.entitlements.totals import UNSENT, live_lines
from payments.models import Hold, NamedOwner, Payout

Place = tuple[int, str]  # an account, and a part of its money
Swap = tuple[str, str, int]  # so many bonds leave one part for another


def correspondents_of(account_ids: Iterable[int]) -> dict[int, int]:
    """For those of the accounts that are disclosed owners', the account that has their bonds."""
    found: dict[int, int] = {}
    for ids in sql.batches(account_ids):
        disclosed = DisclosedHolding.objects.filter(account__in=ids)
        found.update(disclosed.values_list("account", "disclosure__correspondent"))
    return found


def correspondents_in(issue: Issue) -> dict[int, int]:
    """The same, for all the owners who were ever disclosed in the issue."""
    disclosed = DisclosedHolding.objects.filter(disclosure__issue=issue)
    return dict(disclosed.values_list("account", "disclosure__correspondent"))


def owners_behind(issue: Issue, account_ids: Iterable[int | None]) -> set[int]:
    disclosed = DisclosedHolding.objects.filter(disclosure__issue=issue)
    return {
        owner
        for ids in sql.batches(account_ids)
        for owner in disclosed.filter(disclosure__correspondent__in=ids).values_list(
            "account", flat=True
        )
    }


def arrested_of_others(issue: Issue, owner_id: int) -> int:
    """The arrested bonds that the last list to name this owner puts down to other owners."""
    own = DisclosedHolding.objects.filter(disclosure__issue=issue, account=owner_id)
    last = own.order_by("disclosure__date", "disclosure").values_list("disclosure").last()
    others = DisclosedHolding.objects.filter(disclosure__in=last or (), section=Section.ARRESTED)
    return others.exclude(account=owner_id).aggregate(bonds=Sum("quantity", default=0))["bonds"]


def net_change(entries: QuerySet[Transfer], account_id: int, section: str) -> int:
    sums = entries.aggregate(
        came=Sum("quantity", filter=Q(to_account=account_id, to_section=section), default=0),
        left=Sum("quantity", filter=Q(from_account=account_id, from_section=section), default=0),
    )
    return int(sums["came"] - sums["left"])


def leaving(later: QuerySet[Transfer], account_ids: Iterable[int]) -> QuerySet[Transfer]:
    """The standing ones among the `later` entries that took earning bonds off these accounts."""
    entries = later.filter(from_account__in=account_ids, from_section__in=EARNING_SECTIONS)
    standing = entries.filter(reverses=None).exclude(reversal__in=later)
    return standing.exclude(to_account=F("from_account")).order_by("date", "id")


def with_holds_on_owners(
    payout: Payout, later: QuerySet[Transfer], claims: str, parameters: dict[str, Any]
) -> str:
    """Adds the rows that pass the holds of the `later` entries from correspondents to owners."""
    assert payout.register
    rows: list[str] = []
    encumbering = later.filter(Q(from_section__in=holds.HOLDS) | Q(to_section__in=holds.HOLDS))
    for disclosure in payout.register.disclosures.all():
        account = disclosure.correspondent_id
        left = list(leaving(later, [account])) if payout.kind == Payout.Kind.REDEMPTION else []
        if left or encumbering.filter(Q(from_account=account) | Q(to_account=account)).exists():
            pool = _Pool(payout, account, disclosure.pk, claims, parameters)
            named = dict(NamedOwner.objects.filter(entry__in=left).values_list("entry", "account"))
            owners = {entry: pool.owner_among(named.get(entry.pk)) for entry in left}
            for entry in sorted(left, key=lambda each: not owners[each]):
                pool.give_up(entry, owners[entry], later)
            # The nominal comes first, so that the income can stay with the same bonds.
            for side in BONDS.values():
                if payout.kind == Payout.Kind.REDEMPTION:
                    pool.share(side, pool.take_from_correspondent(side))
                elif side == "quantity":
                    pool.share(side, _income_swaps(later, account))
            if not all(owners.values()):
                pool.hold_unsent()
            rows += pool.rows()
    if not rows:
        return claims
    return f"""
        {claims}
        UNION ALL SELECT column1, column2, column3, column4 FROM (VALUES {", ".join(rows)}) shared
    """


def _income_swaps(later: QuerySet[Transfer], account_id: int) -> Iterator[Swap]:
    for section, hold in holds.HOLDS.items():
        if hold.income and (bonds := net_change(later, account_id, section)):
            yield ("", hold.income, bonds) if bonds > 0 else (hold.income, "", -bonds)


class _Pool:
    """The claims and lines of one correspondent account and its owners, by side and place."""

    def __init__(
        self, payout: Payout, account: int, disclosure: int, claims: str, parameters: dict[str, Any]
    ) -> None:
        self.account, self.claims, self.parameters = account, claims, parameters
        self.claimed, self.listed, self.unsent, self.added = (
            {side: Counter[Place]() for side in BONDS.values()} for _each in range(4)
        )
        self.nominal_moved: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        owners = DisclosedHolding.objects.filter(disclosure=disclosure)
        in_order = owners.order_by("account__number").values_list("account", flat=True)
        self.owners = list(dict.fromkeys(in_order))
        query = f"""
            SELECT * FROM ({claims}) claims WHERE account_id = {account:d} OR account_id IN (
                SELECT account_id FROM holders_disclosedholding WHERE disclosure_id = {disclosure:d}
            )
        """
        for row in sql.select(query, parameters):
            for side in BONDS.values():
                self.claimed[side][row["account_id"], row["part"]] += int(row[side])
        lines = live_lines(payout).filter(account__in=owners.values("account"))
        rows = lines.values_list("account", "part", "status", *BONDS.values())
        for owner, part, status, *bonds in rows:
            for side, count in zip(BONDS.values(), bonds, strict=True):
                self.listed[side][owner, part] += count
                self.unsent[side][owner, part] += count if status in UNSENT else 0

    def owner_among(self, named: int | None) -> int | None:
        """A later list may no longer show the owner who was named. A sole owner needs no naming."""
        if len(self.owners) == 1:
            return self.owners[0]
        return named if named in self.owners else None

    def give_up(self, entry: Transfer, owner: int | None, later: QuerySet[Transfer]) -> None:
        """The entry's claims were taken off the correspondent's own, which the owners make good."""
        hold, givers = holds.hold_of(entry.from_section), [owner] if owner else self.owners
        if paid := self._take("redeemed", givers, hold.nominal, entry.quantity):
            self._take_paid(givers, paid)
        if sent := self._take("quantity", givers, hold.income, entry.quantity - paid):
            self._add("quantity", (self.account, hold.income or Hold.UNDISCLOSED), sent)
            self._leave_income_behind(entry, sent, later)

    def _take(self, side: str, givers: list[int], first: str, bonds: int) -> int:
        """From claims whose money has not gone. It returns the bonds that those cannot cover."""
        claimed, listed, unsent = self.claimed[side], self.listed[side], self.unsent[side]
        parts = list(dict.fromkeys([first, "", *sorted(holds.PARTS)]))
        on_lines = Counter[int]()
        for (owner, _part), count in listed.items():
            on_lines[owner] += count
        # A share that has already left the lines stays as it is.
        for keeps_lines, part in product((True, False), parts):
            can_give = {}
            for pk in givers:
                spare = sum(claimed[pk, each] for each in parts) - on_lines[pk] * keeps_lines
                gone = listed[pk, part] - unsent[pk, part]
                can_give[pk] = max(0, min(spare, claimed[pk, part] - gone))
            for pk, count in by_largest_remainder(can_give, bonds).items():
                self._add(side, (pk, part), -count)
                self._add(side, (self.account, part or Hold.UNDISCLOSED), count)
                bonds -= count
        return bonds

    def _take_paid(self, givers: list[int], bonds: int) -> None:
        """The list refuses this as already paid, or in a correction shows it as overpaid."""
        paid = {pk: max(0, self.claimed["redeemed"][pk, ""]) for pk in givers}
        for (pk, count), side in product(by_largest_remainder(paid, bonds).items(), BONDS.values()):
            self._add(side, (pk, ""), -count)
            self._add(side, (self.account, Hold.UNDISCLOSED), count)

    def _leave_income_behind(self, entry: Transfer, bonds: int, later: QuerySet[Transfer]) -> None:
        """The last coupon was sent to the owner, so it is taken off wherever the bonds now are."""
        reached = [(entry.to_account_id or 0, holds.hold_of(entry.to_section).income)]
        for each in later.filter(pk__gt=entry.pk).order_by("id"):
            if (each.from_account_id, holds.hold_of(each.from_section).income) in reached:
                reached.append((each.to_account_id or 0, holds.hold_of(each.to_section).income))
        for place in dict.fromkeys(reached):
            query = f"""
                SELECT SUM(quantity) AS bonds FROM ({self.claims}) claims
                WHERE account_id = {place[0]:d} AND part = '{place[1]}'
            """
            (row,) = sql.select(query, self.parameters)
            count = min(bonds, int(row["bonds"] or 0) + self.added["quantity"][place])
            self._add("quantity", place, -count)
            bonds -= count

    def hold_unsent(self) -> None:
        for side, owner in product(BONDS.values(), self.owners):
            gone = self.listed[side][owner, ""] - self.unsent[side][owner, ""]
            bonds = max(0, self.claimed[side][owner, ""] - gone)
            self._move(side, owner, "", Hold.UNNAMED, bonds)

    def take_from_correspondent(self, side: str) -> Iterator[Swap]:
        """A redemption's entries leave the correspondent short in one part and over in another."""
        own = {"": Hold.UNDISCLOSED.value} | {part: part for part in sorted(holds.PARTS)}
        claimed = self.claimed[side]
        for source, short in own.items():
            for target, over in own.items():
                bonds = min(-claimed[self.account, short], claimed[self.account, over])
                if bonds > 0:
                    self._move(side, self.account, over, short, bonds)
                    yield source, target, bonds

    def share(self, side: str, swaps: Iterable[Swap]) -> None:
        for source, target, bonds in swaps:
            left = bonds
            for wishes in self._preferences(side, source, target):
                can_give = {
                    owner: max(0, min(wishes[owner], self.claimed[side][owner, source]))
                    for owner in self.owners
                }
                for owner, count in by_largest_remainder(can_give, left).items():
                    self._move(side, owner, source, target, count)
                    left -= count
                    if side == "redeemed":
                        self.nominal_moved[source, target][owner] += count

    def _preferences(self, side: str, source: str, target: str) -> Iterator[Mapping[int, int]]:
        """Whose bonds move first. Each choice sees the claims that the one before has left."""
        claimed, listed, unsent = self.claimed[side], self.listed[side], self.unsent[side]

        def already_moved(owner: int, spared: int = 0) -> int:
            gained = listed[owner, target] - spared - claimed[owner, target]
            return min(gained, claimed[owner, source] - listed[owner, source])

        if side == "quantity":
            yield self.nominal_moved[source, target]
        # A share that is on the lines stays as it is, above all if its money has gone.
        yield {pk: already_moved(pk, unsent[pk, target]) for pk in self.owners}
        yield {pk: already_moved(pk) for pk in self.owners}
        # Money that has gone can no longer be held or freed, so it comes last.
        yield {
            pk: claimed[pk, source] - listed[pk, source] + unsent[pk, source] for pk in self.owners
        }
        yield {pk: claimed[pk, source] for pk in self.owners}

    def _move(self, side: str, account: int, source: str, target: str, bonds: int) -> None:
        self._add(side, (account, source), -bonds)
        self._add(side, (account, target), bonds)

    def _add(self, side: str, place: Place, bonds: int) -> None:
        self.claimed[side][place] += bonds
        self.added[side][place] += bonds

    def rows(self) -> Iterator[str]:
        quantity, redeemed = self.added["quantity"], self.added["redeemed"]
        for place in dict.fromkeys([*quantity, *redeemed]):
            if quantity[place] or redeemed[place]:
                yield f"({place[0]:d}, '{place[1]}', {quantity[place]:d}, {redeemed[place]:d})"
