"""Puts the rules together: a decision's text in, findings out."""

from collections import Counter
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal
from issues.bonds.calendar import Calendar
from issues.decisions.clauses import read_clauses
from issues.decisions.findings import TOTAL_DAYS, Finding, Findings, Remark
from issues.decisions.income import read_coupon, read_currencies
from issues.decisions.parties import read_parties
from issues.decisions.periods import read_periods
from issues.decisions.size import read_size
from issues.decisions.text import Text
from issues.terms.keys import AT_WILL_TABLE, PERIODS

RECORD_RULE = "record.working_days_before"
_LONGEST_RULE = 15  # working days
_SHARE_BY_RULE = 0.75  # a table is printed before the decrees that move working days


def read_decision(raw: str, source: str = "") -> Findings:
    text, findings = Text(raw), Findings()
    for read in (read_clauses, read_parties, read_size, read_coupon):
        for key, found in read(text):
            findings.setdefault(key, []).extend(found)
    findings[PERIODS], findings[TOTAL_DAYS] = read_periods(text)
    findings["payment.currencies"] = read_currencies(text, findings)
    findings[RECORD_RULE] = findings[RECORD_RULE] or _rule_of_the_table(findings[PERIODS])
    if not any(findings.values()):
        message = _("no terms of an issue were found; check that this is the decision, in Russian")
        raise Refusal.of([Problem("unreadable_file", message, source)])
    _drop_what_does_not_apply(findings)
    return findings


def _rule_of_the_table(tables: list[Finding]) -> list[Finding]:
    if not tables or len(tables[0].value or []) < 2:
        return []
    rows: list[dict[str, Any]] = tables[0].value
    calendar = Calendar()
    fits = Counter(
        count
        for row in rows
        for count in range(1, _LONGEST_RULE + 1)
        if calendar.working_days_before(row["end"], count) == row["record"]
    )
    return [
        replace(tables[0], value=count, remark=Remark.FROM_TABLE)
        for count, times in fits.most_common(1)
        if times >= _SHARE_BY_RULE * len(rows)
    ]


def _drop_what_does_not_apply(findings: Findings) -> None:
    """So that the marks of what is missing stay few enough to be read."""
    unused = {
        "placement.buyers": findings.value("placement.sale") == "open",
        "conversion.con": findings.value("conversion.allowed") is False,
        "security.net_assets": findings.value("security.kind") == "collateral",
        "security.objection": findings.value("security.kind") == "net_assets",
        "security.remedy": findings.value("security.kind") == "net_assets",
        # In a terms file these keys would themselves let the issuer redeem at will.
        f"{AT_WILL_TABLE}.": not findings.value(AT_WILL_TABLE),
    }
    prefixes = tuple(prefix for prefix, is_unused in unused.items() if is_unused)
    for key in [key for key in findings if key.startswith(prefixes)]:
        del findings[key]
