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
    document: dict[str, Any] = {}
    for key, value in values.items():
        table, _, name = key.rpartition(".")
        (document.setdefault(table, {}) if table else document)[name] = value
    if terms.issue.redeemable_at_will:
        document.setdefault(AT_WILL_TABLE, {})
    return document


def as_text(terms: Terms) -> str:
    return tomli_w.dumps(as_document(terms))


def _values(record: models.Model, keys: dict[str, str]) -> dict[str, Any]:
    values = {}
    for key, name in keys.items():
        value = getattr(record, name)
        field: Any = record._meta.get_field(name)
        if value is not None and value != field.get_default():
            values[key] = format(value, "f") if isinstance(value, Decimal) else value
    return values
