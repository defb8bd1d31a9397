"""An issue's bonds in all, without adding up a million accounts."""

from typing import NamedTuple

from django.db.models import Q, Sum

from holders.models import Section, Transfer
from issues.models import Issue


class Supply(NamedTuple):
    """Bonds that the journal brought into being, or took out of it."""

    issued: int
    restored: int  # by reversing an annulment
    annulled: int

    @property
    def existing(self) -> int:
        return self.issued + self.restored - self.annulled


def supply_of(issue: Issue) -> Supply:
    # Few entries lack a side. With the issue in WHERE, SQLite would read its whole journal.
    one_sided = Transfer.objects.filter(Q(from_account=None) | Q(to_account=None))
    conditions = {
        "issued": Q(kind=Transfer.Kind.REGISTRATION),
        "restored": Q(from_account=None, kind=Transfer.Kind.REVERSAL),
        "annulled": Q(to_account=None),
    }
    sums = {
        name: Sum("quantity", filter=condition & Q(issue=issue), default=0)
        for name, condition in conditions.items()
    }
    return Supply(**one_sided.aggregate(**sums))


def bonds_by_section(issue: Issue) -> dict[str, int]:
    """For pages. Most balances are free ones, so the free bonds are taken to be all the rest.

    That the balances do add up is checked before each register, and every night.
    """
    others: list[str] = [section for section in Section if section != Section.FREE]
    held = issue.balances.filter(section__in=others, quantity__gt=0)
    totals = dict.fromkeys(others, 0) | dict(held.values_list("section").annotate(Sum("quantity")))
    return {Section.FREE: supply_of(issue).existing - sum(totals.values()), **totals}
