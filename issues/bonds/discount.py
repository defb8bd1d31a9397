"""A bond with no coupon, sold below its nominal. Its price grows by simple interest."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from depository.core.money import round_half_up
from issues.bonds.calendar import DAY
from issues.bonds.days import years


@dataclass(frozen=True)
class Discount:
    """The terms state either the yield or the first price. The other follows from it."""

    nominal: Decimal
    placement_start: date
    maturity: date
    stated_yield: Decimal | None = None
    stated_price: Decimal | None = None

    @property
    def first_price(self) -> Decimal:
        if self.stated_price is not None:
            return self.stated_price
        return round_half_up(Fraction(self.nominal) / self._growth(self.maturity))

    @property
    def yield_percent(self) -> Fraction:
        if self.stated_yield is not None:
            return Fraction(self.stated_yield)
        gain = Fraction(self.nominal) / Fraction(self.first_price) - 1
        return 100 * gain / years(self.placement_start + DAY, self.maturity)

    def price_on(self, day: date) -> Decimal:
        if day >= self.maturity:
            return self.nominal
        return min(round_half_up(Fraction(self.first_price) * self._growth(day)), self.nominal)

    def _growth(self, day: date) -> Fraction:
        if day <= self.placement_start:
            return Fraction(1)
        return 1 + self.yield_percent / 100 * years(self.placement_start + DAY, day)
