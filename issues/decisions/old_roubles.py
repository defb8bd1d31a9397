"""Sums from before the rouble lost four zeros are marked, and left for the clerk to convert."""

from dataclasses import replace
from datetime import date

from depository.core.money import BYN
from issues.decisions.collateral import COLLATERAL, PRIOR_CLAIMS
from issues.decisions.discount import FIRST_PRICE
from issues.decisions.findings import UNREAD, VOLUME, Finding, Findings, Remark
from issues.decisions.indexation import BASE
from issues.national_bank import REDENOMINATED_ON
from issues.terms.keys import PERIODS


def mark_old_roubles(findings: Findings) -> None:
    dated = [
        each.value
        for key in ("decided_on", "placement.start", "maturity")
        for each in findings[key]
    ]
    dated += [row["start"] for row in findings.value(PERIODS) or []]
    is_old = _any_is_old(dated)
    old = {"security.net_assets": is_old or _any_is_old([findings.value("security.net_assets_on")])}
    old[BASE] = is_old
    claims = findings.value(PRIOR_CLAIMS) or []
    old[PRIOR_CLAIMS] = is_old and any(claim["currency"] == BYN for claim in claims)
    if any(each.value == BYN for each in findings["currency"]):
        says_so = any("byr" in each.passage.lower() for each in findings["currency"])
        old |= dict.fromkeys(("nominal", VOLUME, FIRST_PRICE), is_old or says_so)
        items = findings.value(COLLATERAL) or []
        old[COLLATERAL] = is_old or _any_is_old([item["valued_on"] for item in items])
        if is_old and any("amount" in row for row in findings.value(PERIODS) or []):
            findings[PERIODS] = list(map(_marked, findings[PERIODS]))
    for key in findings.keys() & {key for key, is_marked in old.items() if is_marked}:
        findings[key] = list(map(_marked, findings[key]))
        if key == BASE:  # Left empty, it would mean the value of another day.
            findings[UNREAD] += findings[key]


def _any_is_old(days: list[date | None]) -> bool:
    return any(day and day < REDENOMINATED_ON for day in days)


def _marked(finding: Finding) -> Finding:
    return replace(finding, value=None, remark=Remark.OLD_ROUBLES)
