"""Exact amounts. Plain Python, so the bond arithmetic can use it."""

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


def to_units(value: Decimal | int, places: int = 2) -> int:
    """Whole minor units of `value`, which must need no rounding."""
    units = Fraction(value) * 10**places
    if units.denominator != 1:
        raise ValueError(f"{value} has more than {places} decimal places")
    return units.numerator


def convert(amount: Decimal, rate: Decimal) -> Decimal:
    """One bond's amount in another currency."""
    return round_half_up(Fraction(amount) * Fraction(rate))
