"""A draft as a terms file, with its passages, and what is missing, as comments."""

import textwrap
from collections.abc import Iterator
from typing import Any

import tomli_w
from django.utils.translation import gettext as _

from issues.decisions.findings import TOTAL_DAYS, UNREAD, VOLUME, Finding, Findings
from issues.terms.keys import AT_WILL_TABLE, ISSUE_KEYS, ISSUER_KEYS, LISTS
from issues.terms.writing import plain

_KEYS = [*ISSUER_KEYS, AT_WILL_TABLE, *ISSUE_KEYS, *LISTS, VOLUME, TOTAL_DAYS]
_TABLES = ["", *dict.fromkeys(key.partition(".")[0] for key in _KEYS if "." in key)]


def as_commented_text(values: dict[str, Any], findings: Findings) -> str:
    lines = []
    if UNREAD in findings:
        lines += _comment(unread_warning())
        lines += [line for finding in findings[UNREAD] for line in _quoted(finding)]
    for table in _TABLES:
        keys = [
            key for key in _KEYS if _table_of(key) == table and (key in values or key in findings)
        ]
        if table and keys:
            # An empty table of indexation is refused, so it cannot be overlooked.
            is_live = any(key in values for key in keys)
            is_live = is_live or (table == "indexation" and "coupon.type" not in values)
            lines += ["", f"[{table}]" if is_live else f"# [{table}]"]
        for key in keys:
            lines += _lines(key, values, findings)
    if "code" not in values:
        lines.insert(0, "# code: " + _("give the issue a code of your own"))
    return "\n".join(lines) + "\n"


def unread_warning() -> str:
    return _(
        "this may not be a plain bond: these passages on its income were not read;"
        " set coupon.type and the indexation by them"
    )


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="#   ")


def _quoted(finding: Finding) -> list[str]:
    passage = textwrap.shorten(finding.passage, 600, placeholder=" …")
    return _comment(f"> {passage}") + _comment(finding.note)


def _table_of(key: str) -> str:
    return key if key == AT_WILL_TABLE else key.rpartition(".")[0]


def _lines(key: str, values: dict[str, Any], findings: Findings) -> Iterator[str]:
    name = key.rpartition(".")[2]
    if key not in values:
        yield f"# {name}: " + (findings.why_empty(key) or _("left empty"))
    for finding in findings.shown(key):
        yield from _quoted(finding)
    if key in values and key != AT_WILL_TABLE:
        is_a_term = key not in (VOLUME, TOTAL_DAYS)
        yield f"{'' if is_a_term else '# '}{name} = {_literal(plain(values[key]))}"


def _literal(value: Any) -> str:
    """Unlike the library, keeps each row of a table on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_literal(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "[\n" + "".join(f"  {_literal(item)},\n" for item in value) + "]"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
