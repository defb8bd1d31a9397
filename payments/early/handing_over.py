"""An heir of bonds that were redeemed early takes over their unpaid money."""

from depository.core.actors import Actor
from holders.ledger.planning import Entry
from issues.models import Issue
from payments.early.execution import make_list
from payments.entitlements import heirs
from payments.models import EarlyRedemption
from payments.models.early import in_force


def hand_over(actor: Actor, issue: Issue, entry: Entry, *more: Entry) -> None:
    """For posted entries that move bonds awaiting return. Their money needs a list to move on."""
    for redemption in in_force(issue).filter(state=EarlyRedemption.State.DONE):
        make_list(actor, redemption)
    heirs.pass_claims(actor, issue, [entry, *more])
