"""Arrests that a list's claims do not show: on sums with no bonds, and on released money."""

from collections import Counter
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from holders.ledger.routes import Kind
from holders.models import DisclosedHolding, Encumbrance, EncumbranceChange, Section, Transfer
from payments.entitlements import correspondents, history, payees
from payments.entitlements.amounts import WITHOUT_BONDS
from payments.entitlements.totals import UNSENT
from payments.models import Hold, Payout


def follow_sums(payout: Payout, day: date) -> bool:
    """Money with no bonds of its own, such as a penalty, is held whole while any are arrested."""
    entries = _entries(payout)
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
        if bool(arrested) != bool(each.line.part):
            each.day, each.line.part = own[-1].date, Hold.ARREST if arrested else ""
            each.add(history.Kind.HELD if arrested else history.Kind.HOLD_ENDED, hold=Hold.ARREST)
            changed.append(each)
    if changed:
        payees.update(payout, changed)
    return bool(changed)


def hold_released(payout: Payout, day: date) -> bool:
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


def _entries(payout: Payout) -> QuerySet[Transfer]:
    """Those that lay or lift an arrest. Redeeming the bonds does not end one."""
    touching = Q(from_section=Section.ARRESTED) | Q(to_section=Section.ARRESTED)
    leaving = Q(kind__in=[Kind.REDEMPTION, Kind.HANDOVER]) | Q(reverses__kind=Kind.HANDOVER)
    undone = Q(kind=Kind.OPENING, reversal__isnull=False)  # its reversal goes to the issuer
    return payout.issue.transfers.filter(touching).exclude(undone | leaving)


def _arrests_since(payout: Payout, account_id: int, day: date) -> tuple[int, date | None]:
    """The bonds still under arrests laid by that day, and the date of a later one that stands."""
    account_id = correspondents.correspondents_of([account_id]).get(account_id, account_id)
    of_earlier = EncumbranceChange.objects.filter(
        transfer=OuterRef("pk"),
        encumbrance__kind=Encumbrance.Kind.ARREST,
        encumbrance__date__lte=day,
    )
    entries = _entries(payout).filter(to_account=account_id).order_by("date", "id")
    earlier, later, last = 0, 0, None
    for entry in entries.annotate(is_of_earlier=Exists(of_earlier)):
        if entry.to_section == Section.ARRESTED:
            if entry.date <= day:
                earlier += entry.quantity
            else:
                later, last = later + entry.quantity, entry.date
            continue
        # A lifting that names no arrest is taken for that of the newest.
        of_later = 0 if entry.is_of_earlier else min(later, entry.quantity)
        earlier, later = earlier - entry.quantity + of_later, later - of_later
    return earlier, last if later else None
