"""The last coupon may be sent while the nominal waits. If the bonds then pass on, it stays sent."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet, Sum

from holders.ledger.planning import Entry
from holders.ledger.routes import Kind
from payments.entitlements import holds
from payments.entitlements.totals import GONE, live_lines
from payments.models import Claim, Payout, PayoutLine

CAUSE = "income_sent"

Place = tuple[int, str]  # an account, and the part of its money


def leave_behind(
    redemption: Payout, entries: Sequence[Entry], *, is_correction: bool = False
) -> None:
    """Lets the entries move only the nominal of such bonds. The caller recomputes the list."""
    if not redemption.is_frozen:
        return
    moves = [
        (
            _place(entry.from_account_id, entry.from_section),
            _place(entry.to_account_id, entry.to_section),
            _bonds_moved(redemption, entry),
        )
        for entry in entries
    ]
    mistaken = {entry.from_account_id for entry in entries if entry.kind == Kind.REVERSAL}
    on_list = {"issue": redemption.issue, "period": redemption.period, "cause": CAUSE}
    # Bonds whose income is still to be sent, and those that no longer carry any.
    unsent, bare = Counter[Place](), Counter[Place]()
    for account, part in {source for source, _target, _count in moves}:
        lines = live_lines(redemption).filter(account=account, part=part)
        kept = Claim.objects.filter(account=account, part=part, **on_list)
        unsent[account, part] = _bonds(lines.exclude(status__in=GONE))
        bare[account, part] = _bonds(lines.filter(status__in=GONE)) - _bonds(kept)
        if is_correction:
            # Income is overpaid if it went to a mistaken owner, or together with the nominal.
            gone = lines.filter(status__in=GONE)
            bare[account, part] -= _bonds(gone if account in mistaken else gone.exclude(redeemed=0))
    for source, target, count in moves:
        left = max(0, min(count - unsent[source], bare[source]))
        for place, sign in ((source, 1), (target, -1)) if source != target else ():
            unsent[place] -= sign * (count - left)
            bare[place] -= sign * left
            if left:
                Claim.objects.create(
                    account_id=place[0], part=place[1], quantity=sign * left, redeemed=0, **on_list
                )


def _bonds_moved(redemption: Payout, entry: Entry) -> int:
    """Within an account, bonds whose income went together with their nominal are not followed."""
    account, part = _place(entry.from_account_id, entry.from_section)
    if account != entry.to_account_id:
        return entry.quantity
    unsent = live_lines(redemption).filter(account=account).exclude(status__in=GONE)
    held_for = holds.hold_of(entry.from_section).nominal
    nominal = unsent.filter(part=held_for) if held_for else unsent.exclude(part__in=holds.PARTS)
    kept = redemption.issue.claims.filter(
        period=redemption.period, cause=CAUSE, account=account, part=part
    )
    followed = _bonds(unsent.filter(part=part)) + max(-_bonds(kept), 0)
    return min(entry.quantity, max(followed, _bonds(nominal, "redeemed")))


def take_back(lines: QuerySet[PayoutLine]) -> None:
    """Income that is unsent again catches up with its bonds. The caller recomputes the lists."""
    for redemption in Payout.objects.filter(
        pk__in=lines.values("payout"), kind=Payout.Kind.REDEMPTION, superseded_on=None
    ):
        on_list = {"issue": redemption.issue, "period": redemption.period, "cause": CAUSE}
        claims = list(Claim.objects.filter(**on_list).order_by("id"))
        # The bonds that went from place to place without their income. Claims come in pairs.
        went: dict[Place, Counter[Place]] = defaultdict(Counter)
        for kept, lost in zip(claims[::2], claims[1::2], strict=True):
            source, target = (kept.account_id, kept.part), (lost.account_id, lost.part)
            went[source][target] += kept.quantity
            went[target][source] -= kept.quantity
        gone = live_lines(redemption).filter(status__in=GONE)
        sent = {each: _bonds(gone.filter(account=each[0], part=each[1])) for each in went}
        while keeper := next((x for x in went if went[x].total() > sent[x]), None):
            target, count = went[keeper].most_common(1)[0]
            count = min(count, went[keeper].total() - sent[keeper])
            for place, other, sign in ((keeper, target, -1), (target, keeper, 1)):
                went[place][other] += sign * count
                Claim.objects.create(
                    account_id=place[0], part=place[1], quantity=sign * count, redeemed=0, **on_list
                )


def _place(account_id: int | None, section: str) -> Place:
    assert account_id
    return account_id, holds.hold_of(section).income


def _bonds(rows: QuerySet[Any], side: str = "quantity") -> int:
    return rows.aggregate(bonds=Sum(side, default=0))["bonds"]
