"""The redeemed bonds as claims: on the redemption's own list, and against the periods' lists."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date

from django.db.models import F, QuerySet

from depository.core.money import by_largest_remainder
from holders.models import Account, Register, Section, Transfer
from holders.models.journal import ENCUMBERED_SECTIONS
from holders.registers import current_register
from issues.bonds.schedule import Period
from issues.pricing import bond_of, schedule_of
from payments.early.allotment import Allotment, Bonds, allot, by_section, free_first
from payments.entitlements import holds
from payments.entitlements.claims import entries_after
from payments.entitlements.correspondents import leaving, net_change
from payments.entitlements.earlier_terms import bond_for
from payments.entitlements.events import Share
from payments.models import EarlyRedemption, Hold, NamedOwner


def shows_bonds(period: Period, withdrawal_day: date) -> bool:
    """Whether the period's register comes too early to miss them."""
    return period.record_date < withdrawal_day


def shortened_periods(redemption: EarlyRedemption) -> list[Period]:
    """Those whose registers show the bonds, and whose lists must leave them out."""
    day = redemption.withdrawal_day
    schedule = schedule_of(redemption.issue)
    return [each for each in schedule if each.end > redemption.date and shows_bonds(each, day)]


def pays_rise_alone(redemption: EarlyRedemption) -> bool:
    """On a period's end, the income on its list is an indexed nominal's rise and no coupon."""
    rises = redemption.issue.indexes_nominal and not redemption.is_refund
    return bool(rises and _period_ending(redemption))


def _period_ending(redemption: EarlyRedemption) -> Period | None:
    """The period that ends on its date, if that period's list pays the coupon on its bonds."""
    schedule = schedule_of(redemption.issue)
    if redemption.payout and redemption.payout.terms_version:
        schedule = bond_for(redemption.payout, bond_of(redemption.issue)).schedule
    period = next(each for each in schedule if each.end >= redemption.date)
    pays = period.end == redemption.date and shows_bonds(period, redemption.withdrawal_day)
    return period if pays else None


def _unshown(redemption: EarlyRedemption, period: Period) -> list[Share]:
    """The coupon on redeemed bonds that the period's register does not show."""
    unheld = allot(redemption, period.record_date).unheld
    rest = {pk: Counter({Section.FREE.value: count}) for pk, count in unheld.items()}
    return [share._replace(redeemed=0) for share in _shares(rest, redemption.register)]


def own_shares(redemption: EarlyRedemption, allotment: Allotment) -> list[Share]:
    later = redemption.issue.transfers.filter(
        from_account=F("to_account"),
        date__gt=redemption.record_date,
        date__lt=redemption.withdrawal_day,
    )
    shares = list(_shares(allotment.taken, redemption.register, later, redemption.withdrawal_day))
    period = _period_ending(redemption)
    if period is None or pays_rise_alone(redemption):
        return shares
    # On a period's end its list pays the coupon, on all the bonds that its register shows.
    return [*(share._replace(quantity=0) for share in shares), *_unshown(redemption, period)]


def coupon_shares(redemption: EarlyRedemption) -> list[Share]:
    """A list has one income per bond. Beside a rise, the coupon on the rest needs a second list."""
    period = _period_ending(redemption) if pays_rise_alone(redemption) else None
    return _unshown(redemption, period) if period else []


def period_shares(redemption: EarlyRedemption, allotment: Allotment) -> dict[int, list[Share]]:
    """What changes on each period's list, by the period's number."""
    issue, changes = redemption.issue, {}
    for period in shortened_periods(redemption):
        # The list at maturity follows the bonds after its register. A coupon's list does not.
        then = allotment if period.is_last else allot(redemption, period.record_date)
        before = redemption.withdrawal_day if period.is_last else date.min
        changes[period.number] = [
            share._replace(quantity=-share.quantity, redeemed=-share.redeemed * period.is_last)
            for share in _shares(
                then.taken, current_register(issue, period.record_date), None, before
            )
        ]
    for period in schedule_of(issue):
        # A record date that moved off a day off can fall after the bonds have left.
        if period.end < redemption.date and not shows_bonds(period, redemption.withdrawal_day):
            shares = _shares(allotment.taken, redemption.register)
            changes[period.number] = [share._replace(redeemed=0) for share in shares]
    return changes


def _shares(
    taken: Mapping[int, Bonds],
    register: Register | None,
    later: QuerySet[Transfer] | None = None,
    before: date = date.min,
) -> Iterator[Share]:
    """`taken` has followed the entries up to `before`. Only its own list passes `later`."""
    correspondents = Account.objects.filter(kind=Account.Kind.CORRESPONDENT).in_bulk()
    for account_id, bonds in taken.items():
        if account_id not in correspondents:
            yield from _parts(account_id, bonds)
            continue
        held = _owners_of(correspondents[account_id], register)
        is_named = _take_off_owners(held, account_id, register, before)
        owners = _among_owners(held, account_id, bonds.total(), later)
        for owner_id, own in owners.items():
            yield from _parts(owner_id, own, "" if is_named or later is None else Hold.UNNAMED)
        left = bonds.total() - sum(own.total() for own in owners.values())
        yield from _parts(account_id, free_first(bonds, left), Hold.UNDISCLOSED)


def _parts(account_id: int, bonds: Bonds, main: str = "") -> Iterator[Share]:
    for part, quantity, redeemed in holds.parts_of(bonds, main):
        yield Share(account_id, quantity, redeemed, part)


def _owners_of(account: Account, register: Register | None) -> dict[int, Bonds]:
    if register is None:
        return {}
    lines = register.lines.filter(
        account__kind=Account.Kind.DISCLOSED, number__startswith=f"{account.number}/"
    )
    return {
        line["account"]: by_section(line)
        for line in lines.order_by("id").values("account", "quantity", *ENCUMBERED_SECTIONS)
    }


def _take_off_owners(
    held: dict[int, Bonds], account_id: int, register: Register | None, before: date
) -> bool:
    """Bonds that left the account by law were their named owner's. It says if all are named."""
    if register is None or len(held) < 2:
        return True
    left = list(leaving(entries_after(register).filter(date__lt=before), [account_id]))
    named = NamedOwner.objects.filter(entry__in=left)
    owners = {pk: owner for pk, owner in named.values_list("entry", "account") if owner in held}
    for entry in left:
        if owner := owners.get(entry.pk):
            held[owner] -= free_first(held[owner], entry.quantity)
    return len(owners) == len(left)


def _among_owners(
    held: Mapping[int, Bonds], account_id: int, quantity: int, later: QuerySet[Transfer] | None
) -> dict[int, Bonds]:
    """Divides a correspondent account's bonds among its disclosed owners, by largest remainder."""
    shares = by_largest_remainder({pk: bonds.total() for pk, bonds in held.items()}, quantity)
    if later is not None:
        _share_holds(held, {each: net_change(later, account_id, each) for each in holds.HOLDS})
    return {pk: free_first(held[pk], shares[pk]) for pk in held}


def _share_holds(held: Mapping[int, Bonds], changes: Mapping[str, int]) -> None:
    """Arrests and pledges since the register fall on the owners pro rata, and so do liftings."""
    for bonds in held.values():
        for section in (each for each in ENCUMBERED_SECTIONS if each not in holds.HOLDS):
            bonds[Section.FREE] += bonds.pop(section, 0)
    for name, change in sorted(changes.items(), key=lambda each: each[1]):
        source, target = (Section.FREE, name) if change > 0 else (name, Section.FREE)
        can_give = {pk: bonds[source] for pk, bonds in held.items()}
        for pk, count in by_largest_remainder(can_give, abs(change)).items():
            held[pk][source] -= count
            held[pk][target] += count
