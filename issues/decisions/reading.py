"""Puts the rules together: a decision's text in, findings out."""

from collections import Counter
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal
from issues.bonds.calendar import Calendar
from issues.decisions.clauses import read_clauses
from issues.decisions.collateral import read_collateral
from issues.decisions.findings import (
    RECORD_RULE,
    TOTAL_DAYS,
    UNREAD,
    Finding,
    Findings,
    Found,
    Remark,
)
from issues.decisions.income import KIND, read_coupon, read_currencies
from issues.decisions.indexation import read_indexation, read_rate_day
from issues.decisions.old_roubles import mark_old_roubles
from issues.decisions.parties import read_parties
from issues.decisions.periods import read_periods
from issues.decisions.size import read_size
from issues.decisions.text import Text
from issues.terms.keys import AT_WILL_TABLE, PERIODS

MOST_UNREAD = 8  # passages shown
_LONGEST_RULE = 15  # working days
_SHARE_BY_RULE = 0.75  # a table is printed before the decrees that move working days


def read_decision(raw: str, source: str = "") -> Findings:
    text, findings = Text(raw), Findings()
    for read in (read_clauses, read_parties, read_size, read_rate_day):
        _add(findings, read(text))
    findings[PERIODS], findings[TOTAL_DAYS] = read_periods(text)
    for read_further in (read_coupon, read_indexation, read_collateral):
        _add(findings, read_further(text, findings))
    findings["payment.currencies"] = read_currencies(text, findings)
    findings[RECORD_RULE] = findings[RECORD_RULE] or _rule_of_the_table(findings[PERIODS])
    if not any(findings.values()):
        message = _("no terms of an issue were found; check that this is the decision, in Russian")
        raise Refusal.of([Problem("unreadable_file", message, source)])
    mark_old_roubles(findings)
    _hold_back_if_unread(findings)
    _drop_what_does_not_apply(findings)
    return findings


def _add(findings: Findings, found: Found) -> None:
    for key, each in found:
        findings.setdefault(key, []).extend(each)


def _hold_back_if_unread(findings: Findings) -> None:
    """Without a kind of income, the draft loads nowhere until a person has chosen one."""
    passages: list[Finding] = []
    for finding in findings.pop(UNREAD):
        is_shown = any(
            finding.remark == other.remark and finding.before + finding.words in other.passage
            for other in passages
        )
        if len(passages) < MOST_UNREAD and not is_shown:
            passages.append(finding)
    if passages:
        findings[UNREAD] = passages
        nearest = (findings[KIND] or passages)[0]
        findings[KIND] = [replace(nearest, value=None, remark=Remark.KIND_IN_DOUBT)]


def _rule_of_the_table(tables: list[Finding]) -> list[Finding]:
    if not tables or (len(tables[0].value or []) < 2 and tables[0].remark != Remark.ONE_PERIOD):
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
    security = findings.value("security.kind")
    unused = {
        "placement.buyers": findings.value("placement.sale") == "open",
        "conversion.con": findings.value("conversion.allowed") is False,
        "security.net_assets": security not in (None, "net_assets"),
        "security.objection": security in ("net_assets", "none"),
        "security.remedy": security in ("net_assets", "none"),
        "security.replace": security == "none",
        # In a terms file these keys would themselves let the issuer redeem at will.
        f"{AT_WILL_TABLE}.": not findings.value(AT_WILL_TABLE),
    }
    prefixes = tuple(prefix for prefix, is_unused in unused.items() if is_unused)
    for key in [key for key in findings if key.startswith(prefixes)]:
        del findings[key]
