"""Brings a list's lines into line with its claims. Money that was sent is never touched."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date

from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.refusals import Refusal
from holders.models import Account
from payments.entitlements import arrests, carriers, lines
from payments.entitlements.amounts import WITHOUT_BONDS
from payments.entitlements.claims import unmatched_claims
from payments.entitlements.payees import held_for as held_for
from payments.entitlements.succession import Bonds, Cause, Place, replace_lines
from payments.entitlements.totals import GONE, live_lines
from payments.models import Hold, Overpayment, Payout, PayoutLine


@dataclass
class _Changes:
    wanted: dict[Place, Bonds] = field(default_factory=dict)  # the unsent bonds, where they change
    unsent: list[PayoutLine] = field(default_factory=list)  # the lines in those places
    overpaid: dict[int, Bonds] = field(default_factory=dict)


def already_sent(account: Account, payout: Payout) -> Refusal:
    message = _(
        "the money for these bonds has already been sent to %(account)s under “%(list)s”;"
        " if it is still on its way, first confirm or cancel that payment"
    )
    return Refusal("already_paid", message % {"account": account, "list": payout})


def revise(payout: Payout, *, is_correction: bool, cause: Cause | None = None) -> bool:
    """Replaces the unsent lines of the accounts whose claims changed, and says if any did.

    A change that contradicts money already sent is refused, unless it is a correction. Then the
    overpayment is put on record, and what others are now owed is held until a clerk releases it.
    """
    cause = cause or Cause(payout.eve)
    if not payout.has_bonds:
        return arrests.follow_sums(payout, cause.day) | arrests.hold_released(payout, cause.day)
    changes, has_moved = _Changes(), carriers.rejoin(payout, cause.day)
    unmatched = unmatched_by_account(payout, cause.through)
    for ids in sql.batches(unmatched):
        by_account = defaultdict(list)
        for line in live_lines(payout).filter(~WITHOUT_BONDS, account__in=ids).order_by("id"):
            by_account[line.account_id].append(line)
        for account_id in ids:
            _revise_account(
                payout, account_id, unmatched[account_id], by_account[account_id], changes
            )

    before = {each.account_id: (each.quantity, each.redeemed) for each in payout.overpayments.all()}
    grown = [
        pk for pk, bonds in changes.overpaid.items() if _exceeds(bonds, before.get(pk, (0, 0)))
    ]
    if grown and not is_correction:
        raise already_sent(Account.objects.get(pk=grown[0]), payout)
    if changes.overpaid != before:
        payout.overpayments.all().delete()
        Overpayment.objects.bulk_create(
            Overpayment(payout=payout, account_id=pk, quantity=bonds[0], redeemed=bonds[1])
            for pk, bonds in changes.overpaid.items()
        )
    if changes.wanted:
        cause = replace(cause, is_correction=is_correction, holds_new_money=bool(changes.overpaid))
        replace_lines(payout, changes.wanted, changes.unsent, cause)
        carriers.rejoin(payout, cause.day, {account for account, _part in changes.wanted})
    has_moved |= arrests.hold_released(payout, cause.day)
    return bool(changes.wanted or changes.overpaid != before or has_moved)


def unmatched_by_account(payout: Payout, through: date = date.max) -> dict[int, dict[str, Bonds]]:
    query, parameters = unmatched_claims(payout, through)
    found: dict[int, dict[str, Bonds]] = defaultdict(dict)
    for row in sql.select(
        f"""
        SELECT account_id, part, SUM(quantity) AS quantity, SUM(redeemed) AS redeemed
        FROM ({query}) unmatched GROUP BY account_id, part
        HAVING SUM(quantity) <> 0 OR SUM(redeemed) <> 0
        """,
        parameters,
    ):
        found[row["account_id"]][row["part"]] = (int(row["quantity"]), int(row["redeemed"]))
    return found


def _revise_account(
    payout: Payout,
    account_id: int,
    unmatched: dict[str, Bonds],
    own: list[PayoutLine],
    changes: _Changes,
) -> None:
    unsent: dict[str, list[PayoutLine]] = defaultdict(list)
    for line in own:
        if line.status not in GONE:
            unsent[line.part].append(line)
    # What each part is still owed. It is negative where more was sent than the part now claims.
    parts = sorted({*unmatched, *unsent}, key=lambda part: (part == Hold.ARREST, part))
    owed = {part: _plus(unmatched.get(part, (0, 0)), _bonds(unsent[part])) for part in parts}
    for part in parts:
        if min(_plus(unmatched.get(part, (0, 0)), _bonds([x for x in own if x.part == part]))) < 0:
            raise lines.more_than_held(payout)
    # A bond paid for under one part is not paid for again under another.
    excess = [-sum(min(bonds[side], 0) for bonds in owed.values()) for side in (0, 1)]
    left = {part: [max(count, 0) for count in owed[part]] for part in parts}
    # Money that is already held stays under its hold for as long as another part can give way.
    # An arrest gives way last.
    floors = [(part, _bonds(unsent[part]) if part else (0, 0)) for part in parts]
    for part, floor in (*floors, *((part, (0, 0)) for part in parts)):
        for side in (0, 1):
            offset = min(max(left[part][side] - floor[side], 0), excess[side])
            left[part][side] -= offset
            excess[side] -= offset
    for part, (quantity, redeemed) in left.items():
        if (quantity, redeemed) != _bonds(unsent[part]):
            changes.wanted[account_id, part] = (quantity, redeemed)
            changes.unsent += unsent[part]
    if any(excess):
        changes.overpaid[account_id] = (excess[0], excess[1])


def _bonds(some: list[PayoutLine]) -> Bonds:
    return sum(line.quantity for line in some), sum(line.redeemed for line in some)


def _plus(one: Bonds, other: Bonds) -> Bonds:
    return one[0] + other[0], one[1] + other[1]


def _exceeds(one: Bonds, other: Bonds) -> bool:
    return one[0] > other[0] or one[1] > other[1]
