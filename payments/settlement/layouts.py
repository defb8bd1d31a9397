"""Describing a bank's layout for a list of payees."""

import io
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, differences
from depository.core.models import Approval
from depository.core.refusals import Problem, Refusal, refuse_if_any
from payments.banks.payee_lists import sample, write_payee_list
from payments.models import PayeeLayout
from payments.models.layouts import SETTINGS, Content, LayoutColumn

MOST_COLUMNS = 40
LONGEST_COLUMN_TEXT = 140
SAVED = _("Change of a layout of a list of payees")


def sample_file(layout: PayeeLayout) -> bytes:
    file = io.BytesIO()
    write_payee_list(layout, *sample(), file)
    return file.getvalue()


def locked(layout: PayeeLayout) -> PayeeLayout:
    return PayeeLayout.objects.select_for_update().get(pk=layout.pk)


def description(layout: PayeeLayout) -> Iterator[Figure]:
    values = {name: getattr(layout, name) for name in SETTINGS}
    return _changes(PayeeLayout(), values | {"columns": layout.columns})


def _changes(layout: PayeeLayout, values: dict[str, Any]) -> Iterator[Figure]:
    yield from differences(layout, {name: values[name] for name in SETTINGS if name in values})
    columns = [LayoutColumn(*each) for each in values["columns"]]
    for number, (new, old) in enumerate(zip_longest(columns, layout.column_list), 1):
        if new != old:
            yield Figure(_("column"), _in_words(number, new), old and _in_words(number, old))


def _in_words(number: int, column: LayoutColumn | None) -> str:
    if column is None:
        return f"{number}. —"
    text = f" «{column.text}»" if column.text else ""
    label = capfirst(str(Content(column.content).label))
    heading = "" if column.heading == label else f" ({column.heading or '—'})"
    return f"{number}. {label}{text}{heading}"


def _problems(layout: PayeeLayout) -> Iterator[Problem]:
    def of_columns(message: object) -> Problem:
        return Problem("bad_value", str(message), field="columns")

    columns = layout.column_list
    if PayeeLayout.objects.filter(name=layout.name).exclude(pk=layout.pk).exists():
        yield Problem("duplicate_row", str(_("another layout has this name")), field="name")
    if not layout.has(Content.IBAN) or not layout.has(Content.AMOUNT, Content.KOPECKS):
        yield of_columns(_("a list needs columns for the payee's account and the amount"))
    texts = [text for each in columns for text in (each.heading, each.text)]
    if len(columns) > MOST_COLUMNS or any(len(text) > LONGEST_COLUMN_TEXT for text in texts):
        message = _("give up to %(columns)s columns, and up to %(length)s characters in a text")
        yield of_columns(message % {"columns": MOST_COLUMNS, "length": LONGEST_COLUMN_TEXT})
    if any(each.text and each.content != Content.TEXT for each in columns):
        yield of_columns(_("only a column of fixed text takes a text; clear it in the others"))
    is_bare_csv = layout.format == layout.Format.CSV and layout.quoting == layout.Quoting.NEVER
    if is_bare_csv and layout.separator == layout.decimal_mark and layout.has(Content.AMOUNT):
        message = _("without quotation marks, a comma cannot both separate and mark decimals")
        yield Problem("bad_value", str(message), field="separator")


def _figures(layout: PayeeLayout | None, values: dict[str, Any]) -> Iterator[Figure]:
    return _changes(locked(layout) if layout else PayeeLayout(), values)


@controlled("payee_layout.set", SAVED, figures=_figures, subject="layout")
def set_layout(actor: Actor, *, layout: PayeeLayout | None, values: dict[str, Any]) -> PayeeLayout:
    """Files that are already made keep their bytes."""
    layout = locked(layout) if layout else PayeeLayout()
    figures = list(_changes(layout, values))
    for name, value in values.items():
        setattr(layout, name, value)
    refuse_if_any(_problems(layout))
    sample_file(layout)  # refuses a heading or a fixed text that the encoding cannot hold
    layout.save()
    if figures:
        audit.record(actor, SAVED, layout, figures)
    return layout


@transaction.atomic
def ask_to_set_layout(
    actor: Actor, layout: PayeeLayout | None, values: dict[str, Any]
) -> Approval | PayeeLayout:
    """A layout that no account has chosen moves no money, so it can be tried out freely."""
    if layout and locked(layout).accounts.exists():
        return set_layout.submit(actor, layout=layout, values=values)
    return set_layout(actor, layout=layout, values=values)


@transaction.atomic
def remove_layout(actor: Actor, layout: PayeeLayout) -> None:
    layout = locked(layout)
    if layout.accounts.exists():
        message = _("a payer's account has this layout; first choose another for it")
        raise Refusal("wrong_state", str(message))
    audit.record(actor, _("Layout of a list of payees removed"), layout, description(layout))
    layout.delete()
