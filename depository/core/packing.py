"""Arguments and figures as JSON that keeps dates, decimals and references to records."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db import models

_PARSERS: dict[str, Any] = {
    "$datetime": datetime.fromisoformat,
    "$date": date.fromisoformat,
    "$time": time.fromisoformat,
    "$decimal": Decimal,
    "$record": lambda key: apps.get_model(key[0])._base_manager.get(pk=key[1]),
}


def pack(value: Any) -> Any:
    match value:
        case datetime():
            return {"$datetime": value.isoformat()}
        case date():
            return {"$date": value.isoformat()}
        case time():
            return {"$time": value.isoformat()}
        case Decimal():
            return {"$decimal": format(value, "f")}
        case models.Model():
            return {"$record": [value._meta.label_lower, value.pk]}
        case dict():
            return {key: pack(item) for key, item in value.items()}
        case list() | tuple():
            return [pack(item) for item in value]
        case None | bool() | int():
            return value
        case str():
            return str(value)
    raise TypeError(f"Cannot store a {type(value).__name__}")


def unpack_unless_gone(value: Any) -> Any:
    """None if a record that it names has been deleted, as a discarded list or its lines are."""
    try:
        return unpack(value)
    except ObjectDoesNotExist:
        return None


def unpack(value: Any) -> Any:
    if isinstance(value, list):
        return [unpack(item) for item in value]
    if not isinstance(value, dict):
        return value
    if len(value) == 1 and (tag := next(iter(value))) in _PARSERS:
        return _PARSERS[tag](value[tag])
    return {key: unpack(item) for key, item in value.items()}
