"""Redeemed bonds can be inherited before they go back to the issuer. Unpaid money follows them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from django.db.models import Exists, OuterRef, Q

from depository.core.actors import Actor
from depository.core.money import round_half_up
from holders.ledger.planning import Entry
from holders.models import Account, Section
from issues.models import Issue
from payments.entitlements import return_duties
from payments.entitlements.lists import recompute
from payments.entitlements.totals import SETTLED
from payments.models import Claim, EarlyRedemption, Payout, PayoutLine

CAUSE = "inherited"


def passes_redeemed_bonds(entry: Entry) -> bool:
    return entry.from_section == entry.to_section == Section.AWAITING_RETURN


def pass_claims(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """An heir of 50 redeemed bonds out of 100 gets half of each unpaid line that stands on them."""
    for entry, share in shares_passed(issue, entries, [Section.AWAITING_RETURN]):
        assert entry.from_account_id and entry.to_account_id  # noqa: PT018
        passed, exact, lists = Counter[str](), Counter[str](), {}
        for line in _unpaid_lines(issue, entry.from_account_id):
            bonds = []
            for side in ("quantity", "redeemed"):
                exact[side] += getattr(line, side)
                bonds.append(int(round_half_up(exact[side] * share, 0)) - passed[side])
                passed[side] += bonds[-1]
            move_claim(line, entry.to_account_id, *bonds)
            lists[line.payout_id] = line.payout
        for payout in lists.values():
            recompute(actor, payout, day=entry.date)
        paid = entry.quantity - passed["redeemed"]
        return_duties.pass_on(issue, entry._replace(quantity=paid))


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


def follow_inherited_bonds(line: PayoutLine) -> None:
    """For money that comes back after its bonds were inherited. The caller recomputes the list."""
    if line.account.kind == Account.Kind.DISCLOSED:
        return  # its bonds stand on the correspondent account, and were never its own to pass on
    redeemed = income = 0
    for duty in line.returns.exclude(account=line.account_id).order_by("id"):
        redeemed += duty.quantity
        share = int(round_half_up(Fraction(line.quantity * redeemed, line.redeemed), 0)) - income
        income += share
        move_claim(line, duty.account_id, share, duty.quantity)


def move_claim(line: PayoutLine, account_id: int, quantity: int, redeemed: int) -> None:
    """Moves bonds of a line to another account's claim. The caller recomputes the list."""
    payout = line.payout
    on_list: dict[str, Any] = {"period": payout.period} if payout.period else {"payout": payout}
    Claim.objects.bulk_create(
        Claim(
            issue_id=payout.issue_id,
            cause=CAUSE,
            account_id=account,
            part=line.part,
            quantity=sign * quantity,
            redeemed=sign * redeemed,
            **on_list,
        )
        for account, sign in ((line.account_id, -1), (account_id, 1))
        if quantity or redeemed
    )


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
