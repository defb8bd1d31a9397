"""The last coupon may be sent while the nominal waits. If the bonds then pass on, it stays sent."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet, Sum

from holders.ledger.planning import Entry
from holders.models.journal import EARNING_SECTIONS
from payments.models import Claim, Payout, PayoutLine
from payments.totals import live_lines

CAUSE = "income_sent"
GONE = (PayoutLine.Status.SENT, PayoutLine.Status.PAID)


def leave_behind(redemption: Payout, entries: Sequence[Entry]) -> None:
    """Lets the entries move only the nominal of such bonds. The caller recomputes the list."""
    if not redemption.is_frozen:
        return
    moves = [
        (entry.from_account_id, entry.to_account_id, entry.quantity)
        for entry in entries
        if entry.from_account_id != entry.to_account_id
        and {entry.from_section, entry.to_section} <= set(EARNING_SECTIONS)
    ]
    unsent, bare = Counter[int | None](), Counter[int | None]()
    claims = redemption.issue.claims.filter(period=redemption.period, cause=CAUSE)
    for account in {source for source, _target, _bonds in moves}:
        own = live_lines(redemption).filter(account=account, part="")
        unsent[account] = _bonds(own.exclude(status__in=GONE))
        bare[account] = _bonds(own.filter(status__in=GONE)) - _bonds(claims.filter(account=account))
    for source, target, bonds in moves:
        left = max(0, min(bonds - unsent[source], bare[source]))
        unsent.update({source: left - bonds, target: bonds - left})
        bare.update({source: -left, target: left})
        Claim.objects.bulk_create(
            Claim(
                issue=redemption.issue,
                period=redemption.period,
                cause=CAUSE,
                account_id=account,
                quantity=quantity,
                redeemed=0,
            )
            for account, quantity in ((source, left), (target, -left))
            if left
        )


def _bonds(rows: QuerySet[Any]) -> int:
    return rows.aggregate(bonds=Sum("quantity", default=0))["bonds"]
