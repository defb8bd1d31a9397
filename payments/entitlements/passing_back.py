"""A reversed inheritance of redeemed bonds takes back just the claims and duties that it moved."""

from fractions import Fraction

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.actors import Actor
from depository.core.money import round_half_up
from depository.core.refusals import Refusal
from holders import references
from holders.models import Section, Transfer
from payments.entitlements import inherited_claims, return_duties
from payments.entitlements.claims import claims_of
from payments.entitlements.lists import recompute
from payments.entitlements.totals import GONE, UNSENT
from payments.models import BondReturn, LineEvent, PassedBonds, Payout, PayoutLine


def lot_of(duty: BondReturn) -> PassedBonds:
    lot = PassedBonds(quantity=0, redeemed=duty.quantity, was_paid=True)
    if line := duty.line:
        lot.payout_id, lot.account_id, lot.part = line.payout_id, line.account_id, line.part
        lot.quantity = _scaled(line.quantity, duty.quantity, line.redeemed)
    return lot


def undo(actor: Actor, reversal: Transfer) -> None:
    """Since the entry, money may have come back, or have proved not to, or have been paid."""
    entry, heir, giver = reversal.reverses, reversal.from_account_id, reversal.to_account_id
    assert entry and heir and giver  # noqa: PT018
    _check_not_passed_on(entry)
    lists = {}
    for lot in PassedBonds.objects.filter(entry=entry).order_by("id") or _unrecorded_lots(entry):
        duties = return_duties.take(lot.redeemed, _paid_duties(lot, entry))
        BondReturn.objects.filter(pk__in=[each.pk for each in duties]).update(account=giver)
        left = lot.redeemed - sum(each.quantity for each in duties)
        if left or (lot.quantity and not lot.redeemed):
            if not lot.payout or not _return_claim(lot, left, (heir, giver)):
                message = _(
                    "account %(number)s has since given these bonds back to the issuer, so this"
                    " entry stays; to move its other bonds, enter a new order"
                )
                raise Refusal("not_reversible", message % {"number": entry.to_account})
            lists[lot.payout_id] = lot.payout
    for payout in lists.values():
        _recompute(actor, payout, reversal)


def _check_not_passed_on(entry: Transfer) -> None:
    """A later entry took its share of these bonds too."""
    later = entry.issue.transfers.filter(
        pk__gt=entry.pk,
        from_account=entry.to_account_id,
        from_section=Section.AWAITING_RETURN,
        to_section=Section.AWAITING_RETURN,
        reverses=None,
        reversal=None,
    )
    # A correction's own new entry is followed after its reversal.
    if found := later.filter(pk__lt=entry.reversal.pk).last():
        message = _("some of these bonds have since passed on by “%(entry)s”; reverse that first")
        raise Refusal("not_reversible", message % {"entry": found})


def _paid_duties(lot: PassedBonds, entry: Transfer) -> QuerySet[BondReturn]:
    """The heir's duties for the lot's bonds, as far as their money is with its first payee."""
    duties = return_duties.returnable(entry.issue).filter(account=entry.to_account_id)
    if not lot.payout:
        return duties.filter(line=None).order_by("id")
    lines = lot.payout.lines.filter(account=lot.account_id or 0, part=lot.part, status__in=GONE)
    if not lot.was_paid:
        # The return may have been undone, and the line may then be that of an earlier owner.
        lines = lot.payout.lines.exclude(account=entry.to_account_id or 0).filter(
            status__in=GONE, events__kind=LineEvent.Kind.RETURN_UNDONE
        )
    return duties.filter(line__in=lines).order_by("id")


def _return_claim(lot: PassedBonds, bonds: int, accounts: tuple[int, int]) -> bool:
    """Says whether the heir had a claim for so many of the lot's bonds."""
    assert lot.payout
    if not lot.was_paid:
        income = _scaled(lot.quantity, bonds, lot.redeemed) if lot.redeemed else lot.quantity
        inherited_claims.move(lot.payout, lot.part, accounts, income, bonds)
        return True
    # The money came back after the entry, and followed the duties to the heir.
    inherited = inherited_claims.by_part(lot.payout, accounts[0])
    for part, quantity, redeemed in sorted(inherited, key=lambda each: each[0] != lot.part):
        if (taken := min(bonds, redeemed)) > 0:
            inherited_claims.move(
                lot.payout, part, accounts, _scaled(quantity, taken, redeemed), taken
            )
            bonds -= taken
    return not bonds


def _unrecorded_lots(entry: Transfer) -> list[PassedBonds]:
    """An earlier version kept no record, so these are whatever the heir has from others."""
    heir, found = entry.to_account_id or 0, []
    for payout in entry.issue.payouts.filter(kind__in=return_duties.RETURNED_WHEN_PAID):
        given = {
            part
            for part, *bonds in inherited_claims.by_part(payout, entry.from_account_id or 0)
            if any(bonds)
        }
        found += [
            PassedBonds(payout=payout, part=part, quantity=income, redeemed=bonds, was_paid=False)
            for part, income, bonds in inherited_claims.by_part(payout, heir)
            if part in given and min(income, bonds) >= 0
        ]
    duties = return_duties.returnable(entry.issue).filter(account=heir).order_by("id")
    found += map(lot_of, duties.exclude(line__account=heir))
    left = entry.quantity
    for lot in found:
        if lot.redeemed > left:
            lot.quantity, lot.redeemed = _scaled(lot.quantity, left, lot.redeemed), left
        left -= lot.redeemed
    return found


def _recompute(actor: Actor, payout: Payout, reversal: Transfer) -> None:
    """If the mistaken heir has been paid, a correction puts the overpayment on record."""
    heir, giver = reversal.from_account_id or 0, reversal.to_account_id or 0
    is_correction = references.is_correction(reversal.reference)
    duties = return_duties.returnable(reversal.issue).filter(line__payout=payout)
    paid = duties.filter(account=heir, line__account=heir, line__status__in=GONE).order_by("id")
    overpaid = return_duties.take(_overpaid(payout, heir), paid)
    if overpaid and not is_correction:
        message = _(
            "the money for these bonds has already been sent to %(account)s; cancel a payment that"
            " is still on its way, or else press “Correct” on the entry"
        )
        raise Refusal("already_paid", message % {"account": reversal.from_account})
    # Their duties go back with the bonds, to wait for the line that the list is about to get.
    waiting = BondReturn.objects.filter(pk__in=[each.pk for each in overpaid])
    waiting.update(account=giver, line=None, due_on=None)
    recompute(actor, payout, day=reversal.date, is_correction=is_correction)
    for line in payout.lines.filter(account=giver, status__in=UNSENT).order_by("id"):
        bare = line.redeemed - sum(line.returns.values_list("quantity", flat=True))
        for duty in return_duties.take(bare, waiting.filter(line=None)):
            duty.line = line
            duty.save()


def _overpaid(payout: Payout, account_id: int) -> int:
    """The bonds that the account must return under this list, less those that it now claims."""
    claims, parameters = claims_of(payout)
    query = f"SELECT SUM(redeemed) AS bonds FROM ({claims}) claims WHERE account_id = %(account)s"
    (row,) = sql.select(query, parameters | {"account": account_id})
    paid = PayoutLine.objects.filter(payout=payout, account=account_id, status__in=GONE)
    owed = BondReturn.objects.filter(line__in=paid).aggregate(bonds=Sum("quantity", default=0))
    return owed["bonds"] - int(row["bonds"] or 0)


def _scaled(bonds: int, part: int, whole: int) -> int:
    return int(round_half_up(Fraction(bonds * part, whole), 0))
