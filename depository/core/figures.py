"""Labelled values, as the audit trail records them and a second person approves them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, cast

from django.db import models
from django.utils import translation
from django.utils.functional import Promise
from django_stubs_ext import StrOrPromise

from depository.core.language import stored_name, untranslated
from depository.core.packing import pack, unpack

_CONTEXT_END = "\x04"


@dataclass(frozen=True)
class Figure:
    """`label` is a lazy translation. So may a value be; a choice stands for its label."""

    label: StrOrPromise
    new: Any
    old: Any = None


def freeze(figures: Iterable[Figure]) -> list[list[Any]]:
    """Lazy translations are kept as their keys, and a record as its name."""
    return [[_key(each.label), _freeze(each.new), _freeze(each.old)] for each in figures]


def thaw(frozen: list[list[Any]]) -> list[Figure]:
    """Stored figures, in the reader's language."""
    return [Figure(_translate(label), _thaw(new), _thaw(old)) for label, new, old in frozen]


def differences(record: models.Model, values: Mapping[str, Any]) -> list[Figure]:
    """What would change if `record` took `values`."""
    figures = []
    for name, new in values.items():
        field: Any = record._meta.get_field(name)
        old = getattr(record, name, None) if record.pk else None
        if new != old and (new, old) != ("", None):
            labels = dict(field.flatchoices) if field.choices else None
            new, old = (labels.get(new), labels.get(old)) if labels else (new, old)
            figures.append(Figure(field.verbose_name, new, old))
    return figures


def _key(text: Any) -> str:
    """A text's key in the catalogue. One with a context has it in front, as gettext keeps it."""
    if isinstance(text, Promise):
        function, arguments, *_rest = cast(Any, text.__reduce__())[1]
        if function is translation.pgettext:
            return _CONTEXT_END.join(arguments)
    return untranslated(text)


def _translate(key: str) -> str:
    context, _end, text = key.rpartition(_CONTEXT_END)
    return translation.pgettext(context, text) if context else translation.gettext(text)


def _freeze(value: Any) -> Any:
    if isinstance(value, models.Choices):
        value = value.label
    if isinstance(value, Promise):
        return {"$text": _key(value)}
    return stored_name(value) if isinstance(value, models.Model) else pack(value)


def _thaw(value: Any) -> Any:
    if isinstance(value, dict) and "$text" in value:
        return _translate(value["$text"])
    return unpack(value)
