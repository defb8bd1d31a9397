"""Decimals stored as whole numbers, because SQLite would keep and sum them as floats."""

from decimal import Decimal
from typing import Any, TypeVar, cast

from django import forms
from django.db import models

from depository.core.money import to_units

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)


class DecimalInput(forms.DecimalField):
    """Takes `1 234,50` and `1234.50` alike."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = "".join(value.split()).replace(",", ".").replace("−", "-")
        return super().to_python(value)


class ScaledField(models.Field[_Set, _Get]):
    _pyi_private_set_type: Decimal | int | models.expressions.Combinable
    _pyi_private_get_type: Decimal

    empty_strings_allowed = False
    places: int
    whole_digits: int

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-self.places)

    def as_stored(self, value: Decimal) -> Decimal:
        """The value as it would be read back, with the same trailing zeros."""
        return cast(Decimal, self.from_db_value(self.get_prep_value(value)))

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        if isinstance(value, float):
            raise TypeError("A float is not exact; pass a Decimal")
        return None if value is None else to_units(Decimal(value), self.places)

    def formfield(self, *_: Any, **options: Any) -> forms.Field | None:
        limits = {"decimal_places": self.places, "max_digits": self.whole_digits + self.places}
        return super().formfield(form_class=DecimalInput, **(limits | options))


class MoneyField(ScaledField[_Set, _Get]):
    """An amount, in kopecks or cents."""

    places = 2
    whole_digits = 13


class RateField(ScaledField[_Set, _Get]):
    """A percentage, or BYN per one unit of a currency."""

    places = 10
    whole_digits = 8

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        rate = super().from_db_value(value)
        return None if rate is None else Decimal(format(rate.normalize(), "f"))
