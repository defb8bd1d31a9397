"""Disclosed owners, who stand in a register in place of a correspondent account."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.db.models import Sum

from holders.ledger.positions import holdings
from holders.models import Account, Disclosure
from holders.models.journal import EARNING_SECTIONS
from issues.models import Issue


def position_of(issue: Issue, correspondent: Account, day: date) -> Mapping[str, int]:
    """The bonds whose owners are to be disclosed, by section."""
    return {
        section: quantity
        for (code, section), quantity in holdings(correspondent, day).items()
        if code == issue.code and section in EARNING_SECTIONS
    }


def in_force(issue: Issue, day: date) -> list[Disclosure]:
    """Each depositary's last list, unless a correction has since changed what it must add up to."""
    lists = issue.disclosures.filter(date=day).order_by("id")
    return [
        disclosure
        for disclosure in {each.correspondent_id: each for each in lists}.values()
        if dict(disclosure.holdings.values_list("section").annotate(Sum("quantity")))
        == position_of(issue, disclosure.correspondent, day)
    ]


def holdings_in(disclosures: Sequence[Disclosure]) -> str:
    """SQL of the lists' holdings, as `held`, each joined to its `disclosure`."""
    ids = ", ".join(str(each.pk) for each in disclosures) or "NULL"
    return f"""
        FROM holders_disclosedholding held
        JOIN holders_disclosure disclosure ON disclosure.id = held.disclosure_id
        WHERE disclosure.id IN ({ids})
    """


def with_owners(positions: str, disclosures: Sequence[Disclosure]) -> str:
    """Rows of (account_id, section, quantity), the disclosed bonds having gone to their owners."""
    if not disclosures:
        return positions
    held = holdings_in(disclosures)
    return f"""
        SELECT account_id, section, quantity FROM ({positions}) booked
        UNION ALL SELECT held.account_id, held.section, held.quantity {held}
        UNION ALL SELECT disclosure.correspondent_id, held.section, -held.quantity {held}
    """
