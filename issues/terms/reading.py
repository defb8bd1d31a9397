"""Reads a terms file into typed records, listing everything wrong with it."""

import re
import tomllib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from depository.core.dates import is_plausible
from depository.core.fields import ScaledField
from depository.core.names import without_controls
from depository.core.refusals import Problem, Refusal, refuse_if_any
from issues.models import Issue, Issuer
from issues.models.rates import spelled_as_code
from issues.terms.keys import (
    AT_WILL_TABLE,
    ISSUE_KEYS,
    ISSUER_KEYS,
    ITEM_TYPES,
    LISTS,
    Terms,
    row_fields,
)

LARGEST_FILE = 1024 * 1024
_TABLES = {key.partition(".")[0] for key in (*ISSUE_KEYS, *LISTS) if "." in key}


def decode_terms(file: IO[bytes], source: str) -> str:
    """The text of a terms file, as any Windows editor saves it."""
    content = file.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise Refusal.of([Problem("too_large", _("a terms file may be up to 1 MB"), source)])
    try:
        is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        return content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        message = _("this is not UTF-8 text; save the terms file as UTF-8")
        raise Refusal.of([Problem("bad_terms", message, source)]) from error


def read_terms(text: str, source: str = "") -> Terms:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = _("this is not a valid terms file in TOML: %(error)s") % {"error": error}
        raise Refusal.of([Problem("bad_terms", message, source)]) from error
    return terms_from(document, source)


def terms_from(document: dict[str, Any], source: str = "") -> Terms:
    reader = _Reader(source)
    values = dict(reader.flatten(document))
    terms = Terms(Issuer(), Issue(redeemable_at_will=AT_WILL_TABLE in document))
    reader.fill(terms.issuer, ISSUER_KEYS, values)
    reader.fill(terms.issue, ISSUE_KEYS, values)
    terms.issue.indexation_series = spelled_as_code(terms.issue.indexation_series)
    if document.get("indexation") == {}:
        reader.complain("indexation.series", _("an indexed issue needs this key"))
    for key, model in LISTS.items():
        terms.lists[key] = list(reader.rows(key, model, values.pop(key, [])))
    reader.refuse_unknown(values)
    refuse_if_any(reader.problems)
    return terms


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.problems: list[Problem] = []

    def complain(self, key: str, message: str) -> None:
        self.problems.append(Problem("bad_terms", message, self.source, column=key))

    def flatten(self, document: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        for name, value in document.items():
            if name in _TABLES and isinstance(value, dict):
                yield from ((f"{name}.{key}", item) for key, item in value.items())
            else:
                yield name, value

    def refuse_unknown(self, values: dict[str, Any], prefix: str = "") -> None:
        for key in values:
            self.complain(prefix + key, _("there is no such key; check its spelling and table"))

    def fill(
        self, record: models.Model, keys: dict[str, str], values: dict[str, Any], prefix: str = ""
    ) -> None:
        """Moves the values of `keys` out of `values` and into the record."""
        for key, name in keys.items():
            field: Any = record._meta.get_field(name)
            if key in values:
                try:
                    setattr(record, name, field.clean(_typed(field, values.pop(key)), record))
                except ValidationError as error:
                    self.complain(prefix + key, " ".join(error.messages))
            elif not field.blank and not field.has_default():
                message = _("this key is required: %(meaning)s") % {"meaning": field.verbose_name}
                self.complain(prefix + key, message)

    def rows(self, key: str, model: Any, items: Any) -> Iterator[models.Model]:
        if not isinstance(items, list):
            self.complain(key, _("write a list in square brackets"))
            return
        names = row_fields(model)
        for place, item in enumerate(items, 1):
            values = {names[0]: item} if len(names) == 1 else item
            if not isinstance(values, dict):
                self.complain(f"{key}[{place}]", _("write each item in curly brackets"))
                continue
            record, values, prefix = model(), dict(values), f"{key}[{place}]."
            self.fill(record, {name: name for name in names}, values, prefix)
            self.refuse_unknown(values, prefix)
            yield record


def _typed(field: Any, value: Any) -> Any:
    """`value` if it has the field's type. Django would turn 10.7 into 10, so nothing is coerced."""
    if isinstance(field, ScaledField):
        return _decimal(field, value)
    if isinstance(field, models.JSONField):
        kind = ITEM_TYPES[field.name]
        fits = isinstance(value, list) and all(type(item) is kind for item in value)
        hint = _("write a list of whole numbers") if kind is int else _("write a list of texts")
    elif isinstance(field, models.DateField):
        fits = type(value) is date and is_plausible(value)
        hint = _("write a date from 1990 to 2100, without quotes, such as 2024-05-23")
    elif isinstance(field, models.BooleanField):
        fits, hint = type(value) is bool, _("write true or false")
    elif isinstance(field, models.IntegerField):
        fits, hint = type(value) is int, _("write a whole number, without quotes")
    elif field.choices:
        options = [option for option, _label in field.choices]
        fits = value in options
        hint = _("write one of: %(options)s") % {"options": ", ".join(options)}
    else:
        fits, hint = type(value) is str and "\0" not in value, _("write a text in quotes")
        value = " ".join(without_controls(value).split()) if fits else value
    if not fits:
        raise ValidationError(hint)
    return value


def _decimal(field: ScaledField, value: Any) -> Decimal:
    pattern = rf"[-+]?\d{{1,{field.whole_digits}}}(\.\d{{1,{field.places}}}0*)?"
    if not isinstance(value, str) or not re.fullmatch(pattern, value.strip(), re.ASCII):
        hint = _('write a number in quotes, with a point and up to %(places)s decimals: "100.00"')
        raise ValidationError(hint % {"places": field.places})
    return field.as_stored(Decimal(value))
