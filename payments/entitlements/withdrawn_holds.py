"""An arrest or pledge may begin or end while a redemption's money is on its way.

The bonds then leave circulation from another section than their line names. The claims must say
so, or the hold would fall on whatever the account inherits later.
"""

from collections import Counter
from collections.abc import Iterable

from holders.ledger.routes import Movement
from payments.entitlements import holds
from payments.entitlements.revising import unmatched_by_account
from payments.models import BondReturn, Claim, Payment, Payout

CAUSE = "withdrawn"


def follow(withdrawn: Iterable[tuple[BondReturn, Movement]]) -> None:
    """Moves the claims on such bonds to the part under which they were paid."""
    unmatched: dict[int, list[Counter[tuple[int, str]]]] = {}
    for duty, movement in withdrawn:
        line, hold = duty.line, holds.hold_of(movement.from_section or "")
        assert line
        if hold.nominal == line.part or duty.account_id != line.account_id:
            continue
        payment = line.payments.filter(state=Payment.State.PAID).first()
        if not payment or line.payout.kind != Payout.Kind.REDEMPTION or not line.payout.period:
            continue
        if line.payout_id not in unmatched:
            unmatched[line.payout_id] = _unmatched(line.payout)
        # The income of pledged bonds is on the main line.
        paid_under = holds.hold_of(holds.section_held_for(line.part))
        for side, left in enumerate(unmatched[line.payout_id]):
            source, target = (line.account_id, hold[side]), (line.account_id, paid_under[side])
            bonds = min(movement.quantity, left[source], -left[target])
            for place, count in ((source, -bonds), (target, bonds)) if bonds > 0 else ():
                left[place] += count
                Claim.objects.create(
                    issue_id=duty.issue_id,
                    period=line.payout.period,
                    cause=CAUSE,
                    payment=payment,
                    account_id=place[0],
                    part=place[1],
                    quantity=0 if side else count,
                    redeemed=count if side else 0,
                )


def _unmatched(payout: Payout) -> list[Counter[tuple[int, str]]]:
    """The claims less the lines, for the income and for the nominal."""
    found = unmatched_by_account(payout)
    return [
        Counter({(pk, part): bonds[side] for pk in found for part, bonds in found[pk].items()})
        for side in (0, 1)
    ]
