"""Brings a list's lines into line with its claims. Money that was sent is never touched."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.refusals import Refusal
from holders.ledger.routes import Kind
from holders.models import Account, DisclosedHolding, Order, Section
from payments.entitlements import carriers, correspondents, history, lines, payees
from payments.entitlements.amounts import WITHOUT_BONDS
from payments.entitlements.claims import unmatched_claims
from payments.entitlements.payees import held_for as held_for
from payments.entitlements.succession import Bonds, Cause, Place, replace_lines
from payments.entitlements.totals import GONE, UNSENT, live_lines
from payments.models import Hold, Overpayment, Payout, PayoutLine

# These pay for some of a holder's bonds, which an arrest of the others does not reach.
_FOR_SOME_BONDS = (
    *(Payout.Kind.BUYBACK, Payout.Kind.CONVERSION),
    *(Payout.Kind.EARLY_REDEMPTION, Payout.Kind.REFUND),
)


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
        return _follow_arrests(payout, cause.day) | _hold_under_new_arrests(payout, cause.day)
    changes, has_moved = _Changes(), carriers.rejoin(payout, cause.day)
    unmatched = _unmatched(payout, cause.through)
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
        carriers.rejoin(payout, cause.day)
    has_moved |= _hold_under_new_arrests(payout, cause.day)
    return bool(changes.wanted or changes.overpaid != before or has_moved)


def _hold_under_new_arrests(payout: Payout, day: date) -> bool:
    """A release answers for the arrests of its day. Money that now stands on later ones is held."""
    payable = payout.lines.filter(part=Hold.ARREST, status__in=UNSENT, hold="")
    changed, covered = [], Counter[int]()
    for each in history.load(payout, payable.order_by("id"), day):
        line = each.line
        releases = [event.date for event in each.events if event.kind == history.Kind.RELEASED]
        earlier, last = _arrests_since(payout, line.account_id, max(releases, default=date.min))
        covered[line.account_id] += max(line.quantity, line.redeemed)
        if last and max(covered[line.account_id], 1) > earlier:
            each.day = last
            each.add(history.Kind.HELD, hold=Hold.ARREST)
            changed.append(each)
    if changed:
        payees.update(payout, changed)
    return bool(changed)


def _arrests_since(payout: Payout, account_id: int, day: date) -> tuple[int, date | None]:
    """The bonds still under arrests laid by that day, and the date of a later one that stands."""
    account_id = correspondents.correspondents_of([account_id]).get(account_id, account_id)
    entries = payout.issue.transfers.filter(
        Q(from_section=Section.ARRESTED) | Q(to_section=Section.ARRESTED), to_account=account_id
    ).exclude(kind=Kind.REDEMPTION)
    orders = Order.objects.filter(
        issue=payout.issue_id, from_account=account_id, encumbrance__date__lte=day
    )
    of_earlier = {f"order:{order.number}" for order in orders}
    earlier, later, last = 0, 0, None
    for entry in entries.order_by("date", "id"):
        if entry.to_section == Section.ARRESTED:
            if entry.date <= day:
                earlier += entry.quantity
            else:
                later, last = later + entry.quantity, entry.date
            continue
        # A lifting that names no arrest is taken for that of the newest.
        of_later = 0 if entry.reference in of_earlier else min(later, entry.quantity)
        earlier, later = earlier - entry.quantity + of_later, later - of_later
    return earlier, last if later else None


def _follow_arrests(payout: Payout, day: date) -> bool:
    """Money with no bonds of its own, such as a penalty, is held whole while any are arrested."""
    entries = payout.issue.transfers.filter(
        Q(from_section=Section.ARRESTED) | Q(to_section=Section.ARRESTED)
    ).exclude(kind=Kind.REDEMPTION)
    owners = DisclosedHolding.objects.filter(
        disclosure__correspondent__in=entries.values("to_account")
    )
    concerned = payout.lines.filter(
        Q(account__in=entries.values("to_account")) | Q(account__in=owners.values("account")),
        WITHOUT_BONDS,
        status__in=UNSENT,
    )
    changed = []
    for each in history.load(payout, concerned.filter(part__in=["", Hold.ARREST]), day):
        pk = each.line.account_id
        behind = correspondents.correspondents_of([pk]).get(pk)
        own = list(entries.filter(to_account=behind or pk).order_by("id"))
        arrested = sum(x.quantity * (1 if x.to_section == Section.ARRESTED else -1) for x in own)
        if behind:
            arrested = max(0, arrested - correspondents.arrested_of_others(payout.issue, pk))
        if payout.kind in _FOR_SOME_BONDS:
            claims = payout.claims.filter(account=each.line.account_id, part=Hold.ARREST)
            arrested = sum(claims.values_list("quantity", flat=True))
            arrested += sum(claims.values_list("redeemed", flat=True))
        if bool(arrested) != bool(each.line.part):
            each.day, each.line.part = own[-1].date, Hold.ARREST if arrested else ""
            each.add(history.Kind.HELD if arrested else history.Kind.HOLD_ENDED, hold=Hold.ARREST)
            changed.append(each)
    if changed:
        payees.update(payout, changed)
    return bool(changed)


def _unmatched(payout: Payout, through: date) -> dict[int, dict[str, Bonds]]:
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
    parts = sorted({*unmatched, *unsent})
    owed = {part: _plus(unmatched.get(part, (0, 0)), _bonds(unsent[part])) for part in parts}
    for part in parts:
        if min(_plus(unmatched.get(part, (0, 0)), _bonds([x for x in own if x.part == part]))) < 0:
            raise lines.more_than_held(payout)
    # A bond paid for under one part is not paid for again under another.
    excess = [-sum(min(bonds[side], 0) for bonds in owed.values()) for side in (0, 1)]
    left = {part: [max(count, 0) for count in owed[part]] for part in parts}
    # Money that is already held stays under its hold for as long as another part can give way.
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
