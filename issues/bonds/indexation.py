"""Income, and perhaps the nominal, that follows a currency or a price."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from issues.bonds.coupons import Index, RateMissing


@dataclass(frozen=True)
class Factor:
    """A series' value on a day, against its base."""

    series: str
    day: date
    value: Decimal
    base: Decimal
    base_day: date | None = None  # unless the terms state the base
    has_floor: bool = False

    @property
    def is_floored(self) -> bool:
        return self.has_floor and self.value < self.base

    @property
    def exact(self) -> Fraction:
        return Fraction(1) if self.is_floored else Fraction(self.value) / Fraction(self.base)


@dataclass(frozen=True)
class Indexation:
    index: Index
    placement_start: date
    base: Decimal | None = None  # by default, the value on the day placement starts
    income_floor: bool = False
    of_nominal: bool = False

    def missing_for(self, day: date) -> list[date]:
        """The days whose values the factor of `day` needs, and that are not on file."""
        days = [self.placement_start, day] if self.base is None else [day]
        return [each for each in days if each not in self.index.values]

    def income_factor(self, day: date) -> Factor:
        return self._factor(day, has_floor=self.income_floor)

    def nominal_factor(self, day: date) -> Factor | None:
        """An indexed nominal never falls."""
        return self._factor(day, has_floor=True) if self.of_nominal else None

    def _factor(self, day: date, *, has_floor: bool) -> Factor:
        name, values = self.index.name, self.index.values
        if missing := self.missing_for(day):
            raise RateMissing(name, missing[0])
        base_day = self.placement_start if self.base is None else None
        base = self.base or values[self.placement_start]
        return Factor(name, day, values[day], base, base_day, has_floor)
