"""The last coupon may be sent while the nominal waits. If the bonds then pass on, it stays sent."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet, Sum

from holders.ledger.planning import Entry
from payments.entitlements import holds
from payments.entitlements.totals import GONE, live_lines
from payments.models import Claim, Payout

CAUSE = "income_sent"

Place = tuple[int, str]  # an account, and the part of its money


def leave_behind(redemption: Payout, entries: Sequence[Entry]) -> None:
    """Lets the entries move only the nominal of such bonds. The caller recomputes the list."""
    if not redemption.is_frozen:
        return
    moves = [
        (
            _place(entry.from_account_id, entry.from_section),
            _place(entry.to_account_id, entry.to_section),
            entry.quantity,
        )
        for entry in entries
    ]
    on_list = {"issue": redemption.issue, "period": redemption.period, "cause": CAUSE}
    # Bonds whose income is still to be sent, and those that no longer carry any.
    unsent, bare = Counter[Place](), Counter[Place]()
    for account, part in {source for source, _target, _count in moves}:
        lines = live_lines(redemption).filter(account=account, part=part)
        kept = Claim.objects.filter(account=account, part=part, **on_list)
        unsent[account, part] = _bonds(lines.exclude(status__in=GONE))
        bare[account, part] = _bonds(lines.filter(status__in=GONE)) - _bonds(kept)
    for source, target, count in moves:
        left = max(0, min(count - unsent[source], bare[source]))
        for place, sign in ((source, 1), (target, -1)) if source != target else ():
            unsent[place] -= sign * (count - left)
            bare[place] -= sign * left
            if left:
                Claim.objects.create(
                    account_id=place[0], part=place[1], quantity=sign * left, redeemed=0, **on_list
                )


def _place(account_id: int | None, section: str) -> Place:
    assert account_id
    return account_id, holds.hold_of(section).income


def _bonds(rows: QuerySet[Any]) -> int:
    return rows.aggregate(bonds=Sum("quantity", default=0))["bonds"]
