"""A corrected rate on a list whose debt was rescheduled.

On any other list the unpaid rest of a line takes up the change to its part payments. Here the rest
has gone to a later list, which counts them in the issue's currency. So each stands on its own.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from depository.core.money import BYN, ZERO, convert, round_half_up
from payments.corrections.adjustments import Sums, right_sums
from payments.entitlements import amounts, prepayments
from payments.entitlements.amounts import BONDS, SIDES
from payments.entitlements.instalments import KOPECK
from payments.entitlements.totals import GONE
from payments.models import LineEvent, Payout, PayoutLine


def sides_of(payout: Payout) -> tuple[str, ...]:
    """Those whose unpaid rest has left the list."""
    if payout.superseded_on:
        return SIDES if payout.has_bonds else ()
    left = payout.lines.filter(events__kind=LineEvent.Kind.RESCHEDULED)
    return ("principal",) if payout.kind == Payout.Kind.COUPON and left.exists() else ()


def follow(
    before: Payout, sides: tuple[str, ...], lines: list[PayoutLine], sent: Mapping[int, Sums]
) -> None:
    """Gives whole accounts' lines the offsets of their right sums. They have the corrected list."""
    by_account = defaultdict(list)
    for line in lines:
        by_account[line.account_id].append(line)
    if lines and lines[0].payout.income_per_bond != before.income_per_bond:
        _leave_to_later_list(before, lines)
    elif lines and before.issue.currency != BYN and lines[0].payout.exchange_rate:
        for own in by_account.values():
            for side in sides:
                _convert_anew(own, side, sent)


def _leave_to_later_list(before: Payout, lines: list[PayoutLine]) -> None:
    """Bonds in circulation get their right income from the period's new list."""
    accounts = {line.account_id for line in lines}
    claims = before.claims.filter(cause=prepayments.CAUSE, account__in=accounts)
    counted = Counter(dict(claims.values_list("account", "quantity")))
    for line in sorted(lines, key=lambda each: each.redeemed):
        if bonds := min(line.quantity, counted[line.account_id]):
            counted[line.account_id] -= bonds
            old, new, in_byn = before.per_bond(BYN), line.payout.per_bond(BYN), None
            if old and new and line.pay_currency == BYN != before.issue.currency:
                in_byn = (old[1] - new[1]) * bonds
            change = (before.income_per_bond - line.payout.income_per_bond) * bonds
            amounts.shift(line, "income", change, in_byn)


def rate_of(payout: Payout, side: str) -> Fraction:
    """The exchange rate as it comes out once a bond's sum is rounded to the kopeck."""
    assert payout.exchange_rate
    per_bond = (payout.issue.nominal, payout.income_per_bond)[SIDES.index(side)] or Decimal(1)
    return Fraction(convert(per_bond, payout.exchange_rate)) / Fraction(per_bond)


def rounding_of(payout: Payout, parts: int) -> Decimal:
    """A part payment is made in kopecks, and its worth is rounded to a cent."""
    assert payout.exchange_rate
    return KOPECK * (payout.exchange_rate + 1) * parts


def _convert_anew(lines: list[PayoutLine], side: str, sent: Mapping[int, Sums]) -> None:
    payout, index = lines[0].payout, SIDES.index(side)
    per_bond = (payout.issue.nominal, payout.income_per_bond)[index]
    rate, rounding = rate_of(payout, side), rounding_of(payout, len(lines))
    for line in lines:
        own, in_byn = getattr(line, f"{side}_offset"), getattr(line, f"{side}_offset_byn")
        if line.status not in GONE and in_byn is not None:
            worth = round_half_up(Fraction(own) * rate)
            if abs(worth - in_byn) > rounding:
                setattr(line, f"{side}_offset_byn", worth)
    paid = [line for line in lines if line.pk in sent and line.pay_currency == BYN]
    owns = {line: right_sums(line, payout.issue.currency)[index] for line in paid}
    if not any(owns.values()):
        return
    worth = round_half_up(Fraction(sum(owns.values(), ZERO)) * rate)
    was_sent = sum((sent[line.pk][index] for line in paid), ZERO)
    is_whole = all(own == per_bond * getattr(line, BONDS[side]) for line, own in owns.items())
    if not is_whole and abs(worth - was_sent) <= rounding:
        worth = was_sent
    now = sum((right_sums(line, BYN)[index] for line in paid), ZERO)
    amounts.shift(max(paid, key=lambda line: owns[line]), side, ZERO, worth - now)
