"""What a line comes to: its bonds times the list's amounts per bond, plus its offsets.

Offsets are rare. A part payment moves money from a line to an instalment that has no bonds, and
money paid before a restructuring is taken off the line that would pay it again.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q

from depository.core.money import BYN, ZERO, convert, round_half_up
from payments.models import Payout, PayoutLine

# The field that counts each side's bonds. Work that goes side by side takes the nominal first.
BONDS = {"principal": "redeemed", "income": "quantity"}
SIDES = tuple(BONDS)
WITHOUT_BONDS = Q(quantity=0, redeemed=0)
OFFSETS = ("principal_offset", "income_offset", "principal_offset_byn", "income_offset_byn")
HAS_OFFSETS = Q(principal_offset__isnull=False) | Q(income_offset__isnull=False)


def has_offsets(line: PayoutLine) -> bool:
    return line.principal_offset is not None or line.income_offset is not None


def offset_of(line: PayoutLine, side: str, currency: str) -> Decimal:
    """An offset that is known only in the issue's currency is the same share of the sum in BYN."""
    own, in_byn = getattr(line, f"{side}_offset"), getattr(line, f"{side}_offset_byn")
    if own is None or currency == line.payout.issue.currency:
        return own or ZERO
    if in_byn is not None:
        return in_byn
    payout, index = line.payout, SIDES.index(side)
    whole, converted = (payout.principal_per_bond, payout.income_per_bond), payout.per_bond(BYN)
    if own < 0 and whole[index] and converted:
        return round_half_up(Fraction(own) * Fraction(converted[index]) / Fraction(whole[index]))
    return convert(own, payout.exchange_rate or ZERO)


def amounts_of(line: PayoutLine, currency: str) -> tuple[Decimal, Decimal]:
    """The nominal and the income before tax. The list must have a rate for the currency."""
    payout = line.payout
    per_bond = payout.per_bond(currency)
    assert per_bond
    if payout.kind == Payout.Kind.PENALTY and not has_offsets(line):
        rate = None if currency == payout.issue.currency else payout.exchange_rate
        return ZERO, convert(line.income, rate) if rate else line.income
    principal = per_bond[0] * line.redeemed + offset_of(line, "principal", currency)
    income = per_bond[1] * line.quantity + offset_of(line, "income", currency)
    # After a corrected rate, an instalment may turn out to have paid more income than there is.
    if income < 0:
        principal, income = principal + income, ZERO
    return max(principal, ZERO), income


def shift(line: PayoutLine, side: str, amount: Decimal, in_byn: Decimal | None = None) -> None:
    """Adds to an offset. `in_byn` is the same amount where it is known to the kopeck."""
    if not amount and not in_byn:
        return
    rate = line.payout.exchange_rate
    if in_byn is not None or getattr(line, f"{side}_offset_byn") is not None:
        added = convert(amount, rate or ZERO) if in_byn is None else in_byn
        setattr(line, f"{side}_offset_byn", offset_of(line, side, BYN) + added)
    setattr(line, f"{side}_offset", (getattr(line, f"{side}_offset") or ZERO) + amount)


def clear_offsets(line: PayoutLine) -> None:
    for name in OFFSETS:
        setattr(line, name, None)


def move_offset(source: PayoutLine, target: PayoutLine, side: str, share: Fraction) -> None:
    """Gives `target` this share of what is left of an offset of `source`."""
    own, in_byn = getattr(source, f"{side}_offset"), getattr(source, f"{side}_offset_byn")
    if own is None:
        return
    amount = round_half_up(Fraction(own) * share)
    in_byn = None if in_byn is None else round_half_up(Fraction(in_byn) * share)
    shift(target, side, amount, in_byn)
    shift(source, side, -amount, None if in_byn is None else -in_byn)


def move_offsets(source: PayoutLine, target: PayoutLine, sides: Iterable[str] = SIDES) -> None:
    """Gives `target` the whole offsets of `source`."""
    for side in sides:
        move_offset(source, target, side, Fraction(1))
