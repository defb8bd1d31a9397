"""Exact amounts. Plain Python, so the bond arithmetic can use it."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

BYN = "BYN"
ZERO = Decimal("0.00")
# Well inside a 64-bit column, so that sums and conversions cannot overflow.
LARGEST_AMOUNT = Decimal(10**13)


def round_half_up(value: Fraction | Decimal, places: int = 2) -> Decimal:
    """The one rounding in the product. Halves go away from zero."""
    units = int(abs(Fraction(value)) * 10**places + Fraction(1, 2))
    return Decimal(-units if value < 0 else units).scaleb(-places)


def by_largest_remainder(held: Mapping[int, int], quantity: int) -> dict[int, int]:
    """Divides up to all that is held, exactly. Of equal remainders the earlier one wins."""
    total = sum(held.values())
    quantity = min(quantity, total)
    exact = {pk: divmod(bonds * quantity, total or 1) for pk, bonds in held.items()}
    spare = quantity - sum(whole for whole, _remainder in exact.values())
    nearest = set(sorted(exact, key=lambda pk: -exact[pk][1])[:spare])
    return {pk: whole + (pk in nearest) for pk, (whole, _remainder) in exact.items()}


def to_units(value: Decimal | int, places: int = 2) -> int:
    """Whole minor units of `value`, which must need no rounding."""
    units = Fraction(value) * 10**places
    if units.denominator != 1:
        raise ValueError(f"{value} has more than {places} decimal places")
    return units.numerator


def convert(amount: Decimal, rate: Decimal) -> Decimal:
    """One bond's amount in another currency."""
    return round_half_up(Fraction(amount) * Fraction(rate))
