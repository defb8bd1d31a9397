"""The API's habits: amounts as strings, null for nothing, issues by code, accounts by number."""

from datetime import date
from typing import Any

from django.db import models
from rest_framework import serializers

from depository.core.dates import EARLIEST_DATE, LATEST_DATE, is_plausible
from depository.core.fields import MoneyField, RateField
from depository.core.names import on_one_line
from holders.accounts import find_account
from holders.ledger.planning import MOST_BONDS
from issues.pricing import find_issue


class Amount(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=None, decimal_places=2, **options)


class Rate(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return format(value, "f")


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not is_plausible(day):
            self.fail("invalid", format=f"{EARLIEST_DATE} … {LATEST_DATE}")
        return day


class Bonds(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=MOST_BONDS, **options)


class Text(serializers.CharField):
    """Text that may be left out or null. A number is refused: its leading zeros are lost."""

    def __init__(self, max_length: int, *, required: bool = False, **options: Any) -> None:
        options |= {"allow_blank": not required, "allow_null": not required}
        super().__init__(max_length=max_length, required=required, **options)

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            self.fail("invalid")
        if not (text := on_one_line(data)) and not self.allow_blank:
            self.fail("blank")
        return super().to_internal_value(text)

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        return super().run_validation(*args, **kwargs) or ""


class IssueCode(Text):
    def __init__(self, *, required: bool = True) -> None:
        super().__init__(40, required=required)

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        code = super().run_validation(*args, **kwargs)
        return find_issue(code) if code else None


class AccountNumber(Text):
    def __init__(self, *, required: bool = True) -> None:
        super().__init__(40, required=required)

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        number = super().run_validation(*args, **kwargs)
        return find_account(number) if number else None


class StateName(serializers.ChoiceField):
    """A state by its own name, where the stored value is only a shade for its badge."""

    def __init__(self, states: type[models.TextChoices]) -> None:
        self.states = states
        super().__init__([name.lower() for name in states.names], read_only=True)

    def to_representation(self, value: Any) -> str:
        return self.states(value).name.lower()


def text_of(source: str) -> serializers.CharField:
    """A related record's code or number."""
    return serializers.CharField(source=source, read_only=True, allow_null=True)


class RecordSerializer(serializers.ModelSerializer):
    """A record going out."""

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if isinstance(model_field, MoneyField | RateField):
            kind = Amount if isinstance(model_field, MoneyField) else Rate
            return kind, {"read_only": True, "allow_null": model_field.null}
        field, options = super().build_standard_field(field_name, model_field)
        is_text = isinstance(model_field, models.CharField | models.TextField)
        may_be_empty = is_text and (model_field.blank or not model_field.choices)
        kept = {"choices": options["choices"]} if "choices" in options else {}
        return field, {"read_only": True, "allow_null": model_field.null or may_be_empty, **kept}

    def to_representation(self, instance: Any) -> dict[str, Any]:
        values = super().to_representation(instance)
        return {name: None if value == "" else value for name, value in values.items()}
