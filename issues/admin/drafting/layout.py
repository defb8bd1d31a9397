"""Sets each term beside its passage: in the clerk's form, and for the second person."""

from dataclasses import dataclass
from typing import Any

from django.forms import BoundField
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from issues.admin.drafting.conditions import CONDITIONS, Condition
from issues.admin.drafting.fields import in_words
from issues.admin.drafting.forms import SERVICE_KEYS, TermsForm
from issues.admin.issues import TABLE_TITLES
from issues.decisions.findings import Finding
from issues.terms.keys import AT_WILL_TABLE

_INCOME = ("coupon.", "indexation.")
# Optional, but too costly to leave out unnoticed.
_ALWAYS_SHOWN = {
    "placement.buyers",
    "payment.issuer_penalty",
    "payment.holder_penalty",
    "buyback.dates",
    "buyback.notice_working_days",
    "buyback.max_share",
    "payment.rate_working_days_before",
    "conversion.allowed",
    "security.kind",
    "security.collateral",
}


@dataclass
class Line:
    field: BoundField
    value: str
    passages: list[Finding]
    mark: str
    is_in_doubt: bool  # the mark asks for a look at the decision
    condition: Condition | None
    applies: bool


@dataclass
class Section:
    title: StrOrPromise
    lines: list[Line]
    more: list[Line]  # optional, empty, and with nothing to show from the decision
    has_table: bool = False


def sections_of(form: TermsForm) -> list[Section]:
    titles = {"issuer": _("Issuer")} | TABLE_TITLES
    order = list(titles)
    order.insert(order.index("record") + 1, "schedule")
    titles["schedule"] = _("Table of periods")
    sections = {table: Section(titles[table], [], [], table == "schedule") for table in order}
    for key in [*form.term_fields, *(key for key in SERVICE_KEYS if key in form.fields)]:
        section = sections[key if key == AT_WILL_TABLE else key.rpartition(".")[0]]
        line = _line(form, key)
        is_plain = not (line.field.field.required or key.startswith(_INCOME) or line.is_in_doubt)
        is_idle = not (
            key in _ALWAYS_SHOWN or line.passages or line.field.errors or line.field.value()
        )
        (section.more if is_plain and is_idle else section.lines).append(line)
    return list(sections.values())


def _line(form: TermsForm, key: str) -> Line:
    field = form[key]
    value = form.cleaned_data.get(key) if form.is_bound else None
    applies = form.applies(key)
    mark, is_in_doubt = _mark(form, key, value) if form.findings and applies else ("", False)
    passages = form.findings.shown(key)
    words = in_words(field.field, value)
    return Line(field, words, passages, mark, is_in_doubt, CONDITIONS.get(key), applies)


def _mark(form: TermsForm, key: str, value: Any) -> tuple[str, bool]:
    findings, drafted = form.findings, form.findings.value(key)
    is_filled = form.is_filled(key, value)
    if key in ("code", *SERVICE_KEYS):
        return _("our own; no decision gives it"), False
    if drafted is not None:
        is_same = value == drafted or not (is_filled or form.is_filled(key, drafted))
        return ("", False) if is_same or key in form.errors else (_("changed by the clerk"), True)
    if is_filled:
        return _("entered by the clerk"), True
    if key == "security.collateral" and form["security.kind"].value() == "collateral":
        return findings.why_empty(key) or _("not found in the decision"), True
    is_needed = form.fields[key].required or key in _ALWAYS_SHOWN or key.startswith(_INCOME)
    return findings.why_empty(key), key in findings and bool(is_needed or findings[key])
