"""Redeemed bonds can be inherited before they go back to the issuer. Unpaid money follows them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from django.db.models import Exists, OuterRef, Q, QuerySet

from depository.core.actors import Actor
from depository.core.money import round_half_up
from holders import references
from holders.ledger.planning import Entry
from holders.ledger.posting import rows_of
from holders.models import Account, Section, Transfer
from issues.models import Issue
from payments.entitlements import (
    inherited_claims,
    passing_back,
    return_duties,
)
from payments.entitlements.lists import recompute
from payments.entitlements.totals import SETTLED, UNSENT
from payments.models import BondReturn, EarlyRedemption, PassedBonds, Payout, PayoutLine

CAUSE = inherited_claims.CAUSE


def passes_redeemed_bonds(entry: Entry) -> bool:
    return entry.from_section == entry.to_section == Section.AWAITING_RETURN


def pass_claims(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """An heir of 50 redeemed bonds out of 100 gets half of each unpaid line that stands on them."""
    passing = list(shares_passed(issue, entries, [Section.AWAITING_RETURN]))
    rows = rows_of([entry for entry, _share in passing])
    for (entry, share), row in zip(passing, rows, strict=True):
        if row.reverses:
            passing_back.undo(actor, row)
            continue
        lots = _pass_unpaid(actor, row, share)
        paid = entry.quantity - sum(each.redeemed for each in lots)
        lots += map(
            passing_back.lot_of, return_duties.pass_on(issue, entry._replace(quantity=paid))
        )
        for lot in lots:
            lot.entry = row
        PassedBonds.objects.bulk_create(lots)


def _pass_unpaid(actor: Actor, entry: Transfer, share: Fraction) -> list[PassedBonds]:
    assert entry.from_account_id and entry.to_account_id  # noqa: PT018
    lots, lists, passed = [], {}, Counter[str]()
    exact = dict.fromkeys(("quantity", "redeemed"), Fraction(0))
    for line in _unpaid_lines(entry.issue, entry.from_account_id):
        bonds, own_share = {}, share * _share_awaiting_return(line)
        for side in exact:
            exact[side] += getattr(line, side) * own_share
            bonds[side] = int(round_half_up(exact[side], 0)) - passed[side]
            passed[side] += bonds[side]
        move_claim(line, entry.to_account_id, **bonds)
        place = {"payout": line.payout, "account_id": line.account_id, "part": line.part}
        lots.append(PassedBonds(was_paid=False, **place, **bonds))
        lists[line.payout_id] = line.payout
    is_correction = references.is_correction(entry.reference)
    for payout in lists.values():
        recompute(actor, payout, day=entry.date, is_correction=is_correction)
    return lots


def _share_awaiting_return(line: PayoutLine) -> Fraction:
    """The others of the line's bonds have gone back to the issuer, or are still in circulation."""
    if not line.redeemed:
        return Fraction(1)
    duties = list(line.returns.filter(is_withdrawn=True))
    is_at_maturity = line.payout.kind in return_duties.WITHDRAWN_WHEN_PAID
    withdrawn = sum(each.quantity for each in duties) if is_at_maturity else line.redeemed
    return Fraction(withdrawn - sum(x.quantity for x in duties if x.returned_on), line.redeemed)


def shares_passed(
    issue: Issue, entries: Sequence[Entry], sections: Sequence[str]
) -> Iterator[tuple[Entry, Fraction]]:
    """Each posted entry between two accounts' `sections`, with its share of the giver's bonds."""
    passing = [
        each
        for each in entries
        if {each.from_section, each.to_section} <= set(sections)
        and each.from_account_id != each.to_account_id
    ]
    held = Counter[int | None]()
    for account in {each.from_account_id for each in passing}:
        balances = issue.balances.filter(account=account or 0, section__in=sections)
        held[account] = sum(balances.values_list("quantity", flat=True))
    for entry in passing:
        held[entry.from_account_id] += entry.quantity
        held[entry.to_account_id] -= entry.quantity
    for entry in passing:
        yield entry, Fraction(entry.quantity, max(held[entry.from_account_id], entry.quantity))
        held[entry.from_account_id] -= entry.quantity
        held[entry.to_account_id] += entry.quantity


def follow_money_back(actor: Actor, lines: QuerySet[PayoutLine]) -> None:
    """For lines that are unsent again. The caller recomputes their lists."""
    # A disclosed owner's bonds stand on the correspondent account, so they never passed on.
    passed = BondReturn.objects.filter(line=OuterRef("pk")).exclude(account=OuterRef("account"))
    inherited = PayoutLine.objects.filter(Exists(passed), status__in=UNSENT).exclude(
        account__kind=Account.Kind.DISCLOSED
    )
    # By list, since an instalment that comes back joins another line.
    lists = inherited.filter(payout__in=lines.values("payout")).values("payout")
    for payout in Payout.objects.filter(pk__in=lists):
        # The lines first follow the arrests and corrections made while their money was away.
        recompute(actor, payout, is_correction=True)
        for line in inherited.filter(payout=payout).order_by("id"):
            follow_inherited_bonds(line)


def follow_inherited_bonds(line: PayoutLine) -> None:
    """For money that comes back after its bonds were inherited. The caller recomputes the list."""
    redeemed = income = 0
    for duty in line.returns.exclude(account=line.account_id).order_by("id"):
        redeemed += duty.quantity
        share = int(round_half_up(Fraction(line.quantity * redeemed, line.redeemed), 0)) - income
        income += share
        move_claim(line, duty.account_id, share, duty.quantity)


def move_claim(line: PayoutLine, account_id: int, quantity: int, redeemed: int) -> None:
    """Moves bonds of a line to another account's claim. The caller recomputes the list."""
    accounts = (line.account_id, account_id)
    inherited_claims.move(line.payout, line.part, accounts, quantity, redeemed)


def _unpaid_lines(issue: Issue, account_id: int) -> list[PayoutLine]:
    """Those of an early redemption whose date has come, and those whose money came back."""
    done = issue.early_redemptions.filter(state=EarlyRedemption.State.DONE).exclude(payout=None)
    duties = return_duties.returnable(issue).filter(line=OuterRef("pk"))
    lists: dict[int, Payout] = {each.pk: each for each in issue.payouts.all()}
    lines = PayoutLine.objects.filter(
        Q(payout__in=done.values("payout")) | Exists(duties), account=account_id
    )
    found = list(lines.exclude(status__in=SETTLED).order_by("payout", "part", "id"))
    for line in found:
        line.payout = lists[line.payout_id]
    return found
