"""How lists follow what happens in the ledger."""

from collections.abc import Sequence

from depository.core.actors import Actor
from holders.ledger.planning import Entry
from holders.ledger.posting import posted
from holders.ledger.routes import Kind
from issues.models import Issue
from payments.claims import CLAIM_MOVING
from payments.models import Payout
from payments.scheduled import recompute


@posted.follow
def move_claims(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """Bonds that change hands after the redemption register take their claim with them."""
    if any(entry.kind in (*CLAIM_MOVING, Kind.REVERSAL) for entry in entries):
        for payout in issue.payouts.filter(kind=Payout.Kind.REDEMPTION):
            recompute(actor, payout)
