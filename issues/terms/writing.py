"""Terms as a terms file. Equal terms give equal text."""

from decimal import Decimal
from typing import Any

import tomli_w
from django.db import models

from issues.models import Issue
from issues.terms.keys import AT_WILL_TABLE, ISSUE_KEYS, ISSUER_KEYS, LISTS, Terms, row_fields


def terms_of(issue: Issue) -> Terms:
    """The terms in force."""
    lists = {key: list(model.objects.filter(issue=issue)) for key, model in LISTS.items()}
    return Terms(issue.issuer, issue, lists)


def as_document(terms: Terms) -> dict[str, Any]:
    values = _values(terms.issuer, ISSUER_KEYS) | _values(terms.issue, ISSUE_KEYS)
    for key, model in LISTS.items():
        names = row_fields(model)
        rows = [_values(row, {name: name for name in names}) for row in terms.lists[key]]
        if rows:
            values[key] = [row[names[0]] for row in rows] if len(names) == 1 else rows
    return nested(values | {AT_WILL_TABLE: terms.issue.redeemable_at_will})


def nested(values: dict[str, Any]) -> dict[str, Any]:
    """Values by their dotted keys, as the tables of a terms file."""
    document: dict[str, Any] = {}
    for key, value in values.items():
        table, _, name = key.rpartition(".")
        if key != AT_WILL_TABLE:
            (document.setdefault(table, {}) if table else document)[name] = plain(value)
    if values.get(AT_WILL_TABLE):
        document.setdefault(AT_WILL_TABLE, {})
    return document


def plain(value: Any) -> Any:
    """The value with its amounts and rates as strings."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return format(value, "f") if isinstance(value, Decimal) else value


def as_text(terms: Terms) -> str:
    return tomli_w.dumps(as_document(terms))


def _values(record: models.Model, keys: dict[str, str]) -> dict[str, Any]:
    values = {}
    for key, name in keys.items():
        value = getattr(record, name)
        field: Any = record._meta.get_field(name)
        if value is not None and value != field.get_default():
            values[key] = value
    return values
