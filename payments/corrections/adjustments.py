"""A line that has gone keeps its amounts when its list's rates change.

Its offsets take up the change, and an `Adjustment` remembers by how much, so that the line can
have its right amounts again if the money comes back.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from depository.core.money import BYN, ZERO, convert, round_half_up
from payments.entitlements import amounts
from payments.entitlements.amounts import OFFSETS, SIDES
from payments.models import Adjustment, Payout, PayoutLine


class Sums(NamedTuple):
    principal: Decimal = ZERO
    income: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.principal + self.income

    def plus(self, other: "Sums") -> "Sums":
        return Sums(self.principal + other.principal, self.income + other.income)

    def less(self, other: "Sums") -> "Sums":
        return Sums(self.principal - other.principal, self.income - other.income)

    def times(self, factor: Fraction) -> "Sums":
        return Sums(*(round_half_up(Fraction(each) * factor) for each in self))

    def netted(self) -> "Sums":
        """The same total, with no side of the opposite sign."""
        if self.principal * self.income >= 0:
            return self
        is_principal = abs(self.principal) > abs(self.income)
        return Sums(self.total, ZERO) if is_principal else Sums(ZERO, self.total)


def exchanged(sums: Sums, payout: Payout, source: str, target: str) -> Sums:
    if source == target:
        return sums
    assert payout.exchange_rate, "a list that has paid in two currencies keeps its rate"
    rate = Fraction(payout.exchange_rate)
    return sums.times(rate if target == BYN else 1 / rate)


def for_bonds(payout: Payout, currency: str, redeemed: int, quantity: int) -> Sums:
    per_bond = payout.per_bond(currency)
    assert per_bond
    return Sums(per_bond[0] * redeemed, per_bond[1] * quantity)


def right_sums(line: PayoutLine, currency: str) -> Sums:
    """Unlike `amounts_of`, they are negative where instalments have paid too much."""
    if line.payout.kind == Payout.Kind.PENALTY:
        return Sums(*amounts.amounts_of(line, currency))
    offsets = Sums(*(amounts.offset_of(line, side, currency) for side in SIDES))
    return for_bonds(line.payout, currency, line.redeemed, line.quantity).plus(offsets)


def gain_of(adjustment: Adjustment) -> Sums:
    """In the currency of payment."""
    if adjustment.principal_byn is None or adjustment.income_byn is None:
        return Sums(adjustment.principal, adjustment.income)
    return Sums(adjustment.principal_byn, adjustment.income_byn)


def keep_amounts(line: PayoutLine, currency: str, sent: Sums) -> Adjustment | None:
    """Sets the offsets with which the line comes to its stored amounts, and to `sent`."""
    payout, own = line.payout, line.payout.issue.currency
    stored = Sums(line.principal, line.income)
    gain, gain_sent = right_sums(line, own).less(stored), right_sums(line, currency).less(sent)
    if not any((*gain, *gain_sent)):
        return None
    adjustment = Adjustment(line=line, currency=currency, **gain._asdict())
    bonds = (line.redeemed, line.quantity)
    line.principal_offset, line.income_offset = stored.less(for_bonds(payout, own, *bonds))
    if currency != own:
        adjustment.principal_byn, adjustment.income_byn = gain_sent
        offsets = sent.less(for_bonds(payout, currency, *bonds))
        line.principal_offset_byn, line.income_offset_byn = offsets
    return adjustment


def take_back(line: PayoutLine, adjustment: Adjustment) -> None:
    """Undoes `keep_amounts`. The list must have the rates that it had then."""
    if line.payout.kind == Payout.Kind.PENALTY:
        amounts.clear_offsets(line)
        return
    for side in SIDES:
        own = (getattr(line, f"{side}_offset") or ZERO) + getattr(adjustment, side)
        in_byn = getattr(line, f"{side}_offset_byn")
        if (gain := getattr(adjustment, f"{side}_byn")) is not None:
            in_byn = amounts.offset_of(line, side, BYN) + gain
            is_instalment = own and not (line.quantity or line.redeemed)
            if not is_instalment and in_byn == convert(own, line.payout.exchange_rate or ZERO):
                in_byn = None  # it follows the list's rate again
        setattr(line, f"{side}_offset", own if own or in_byn is not None else None)
        setattr(line, f"{side}_offset_byn", in_byn)


def add(line: PayoutLine, sums: Sums, currency: str) -> None:
    """Adds sums that are exact in `currency` to the line's offsets."""
    own = line.payout.issue.currency
    for side, exact, near in zip(
        SIDES, sums, exchanged(sums, line.payout, currency, own), strict=True
    ):
        if currency == own:
            amounts.shift(line, side, exact)
        elif exact:
            # A line of 0.00 in the issue's currency would count as paid.
            amounts.shift(line, side, near or Decimal("0.01").copy_sign(exact), exact)


def save(lines: list[PayoutLine], adjustments: Iterable[Adjustment | None]) -> None:
    """Writes the lines' offsets, and replaces their adjustments."""
    PayoutLine.objects.bulk_create(
        lines, batch_size=500, update_conflicts=True, unique_fields=["id"], update_fields=OFFSETS
    )
    Adjustment.objects.filter(line__in=lines).delete()
    Adjustment.objects.bulk_create(filter(None, adjustments), batch_size=500)


def adjustments_of(lines: list[PayoutLine]) -> dict[int, Adjustment]:
    return {each.line_id: each for each in Adjustment.objects.filter(line__in=lines)}
