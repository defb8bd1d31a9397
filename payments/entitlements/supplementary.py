"""Nominal that falls due after maturity, and so goes from the redemption list to a later one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from depository.core.actors import Actor
from depository.core.sql import batches
from holders.ledger.planning import Entry
from holders.models import Account
from issues.decrees import current_calendar
from payments.entitlements import events, holds
from payments.entitlements.events import Share
from payments.entitlements.lists import recompute
from payments.models import Claim, Hold, Payout, PayoutLine

CAUSE = "supplementary"
Status = PayoutLine.Status

# By account and part: the bonds whose nominal each supplementary list has yet to send.
Unsent = dict[tuple[int, str], dict[int, int]]
# By a supplementary list's id: what it gains from the redemption list, or gives back.
Moves = dict[int, list[Share]]


def shift(actor: Actor, redemption: Payout, day: date, bonds: Mapping[int, int]) -> None:
    """Moves each account's bonds onto a supplementary list, or if negative back as far as it can.

    The caller recomputes the redemption list.
    """
    moves: Moves = defaultdict(list)
    unsent = _unsent(redemption, [account for account, count in bonds.items() if count < 0])
    for account, count in bonds.items():
        for payout_id, taken in _take(unsent[account, ""], -count):
            moves[payout_id].append(Share(account, 0, -taken))
    if gained := [Share(account, 0, count) for account, count in bonds.items() if count > 0]:
        moves[_list_for(actor, redemption, day).pk] += gained
    _apply(actor, redemption, moves)


def follow_bonds(actor: Actor, redemption: Payout, entries: Sequence[Entry]) -> None:
    """An heir, a pledge or an arrest takes a supplementary claim just as it does the others.

    The caller recomputes the redemption list.
    """
    moves: Moves = defaultdict(list)
    unsent = _unsent(redemption, [each.from_account_id for each in entries if each.from_account_id])
    for entry in entries if unsent else ():
        source = _place(entry.from_account_id, entry.from_section)
        target = _place(entry.to_account_id, entry.to_section)
        for payout_id, taken in _take(unsent[source], entry.quantity):
            unsent[target][payout_id] += taken
            moves[payout_id] += [
                Share(source[0], 0, -taken, source[1]),
                Share(target[0], 0, taken, target[1]),
            ]
    _apply(actor, redemption, moves)


def _place(account_id: int | None, section: str) -> tuple[int, str]:
    account = Account.objects.get(pk=account_id or 0)
    own = Hold.UNDISCLOSED if account.kind == Account.Kind.CORRESPONDENT else ""
    return account.pk, holds.hold_of(section).nominal or own


def _unsent(redemption: Payout, account_ids: list[int]) -> Unsent:
    lines = PayoutLine.objects.filter(
        payout__in=redemption.issue.payouts.filter(
            kind=Payout.Kind.SUPPLEMENTARY, superseded_on=None
        ),
        status__in=[Status.READY, Status.HELD, Status.WAITING_RATE],
    )
    found: Unsent = defaultdict(lambda: defaultdict(int))
    for ids in batches(set(account_ids)):
        for line in lines.filter(account__in=ids):
            found[line.account_id, line.part][line.payout_id] += line.redeemed
    return found


def _take(by_list: dict[int, int], wanted: int) -> list[tuple[int, int]]:
    taken = []
    for payout_id in sorted(by_list, reverse=True):
        if (count := min(wanted, by_list[payout_id])) > 0:
            by_list[payout_id] -= count
            wanted -= count
            taken.append((payout_id, count))
    return taken


def _list_for(actor: Actor, redemption: Payout, day: date) -> Payout:
    calendar, issue = current_calendar(), redemption.issue
    due_on = max(calendar.working_days_after(day, 1), calendar.following(actor.today))
    kind = Payout.Kind.SUPPLEMENTARY
    unapproved = issue.payouts.filter(kind=kind, payment_date=due_on, is_frozen=False)
    # It is scheduled for maturity, so that a payment in BYN takes the same rate as the others.
    return unapproved.first() or events.open_list(
        actor,
        issue,
        kind,
        redemption.scheduled_on,
        redemption.principal_per_bond,
        CAUSE,
        [],
        payment_date=due_on,
        exchange_day=redemption.exchange_day,
        register=redemption.register,
    )


def _apply(actor: Actor, redemption: Payout, moves: Moves) -> None:
    issue = redemption.issue
    for payout in issue.payouts.filter(pk__in=list(moves)):
        for shares in batches(moves[payout.pk], 1000):
            Claim.objects.bulk_create(
                Claim(issue=issue, cause=CAUSE, **share._asdict() | side)
                for share in shares
                for side in (
                    {"payout": payout},
                    {"period": redemption.period, "redeemed": -share.redeemed},
                )
            )
        recompute(actor, payout)
        if not payout.totals and not payout.is_frozen:
            events.discard(actor, payout)
