"""How many bonds stand where, on any date."""

from collections import ChainMap, defaultdict
from collections.abc import Collection
from datetime import date

from django.db.models import Q, Sum

from depository.core.sql import batches
from holders.models import Account, Balance, Transfer
from issues.models import Issue

Place = tuple[int, str]  # an account's id and a section

# Rows of (account_id, section, quantity) that add up to the holdings of %(issue)s at the close
# of %(day)s. It goes back from today's balances, because few entries follow a record date.
POSITIONS_SQL = """
    SELECT account_id, section, quantity FROM holders_balance
    WHERE issue_id = %(issue)s AND quantity > 0
    UNION ALL
    SELECT from_account_id, from_section, quantity FROM holders_transfer
    WHERE issue_id = %(issue)s AND date > %(day)s
    UNION ALL
    SELECT to_account_id, to_section, -quantity FROM holders_transfer
    WHERE issue_id = %(issue)s AND date > %(day)s
"""


class Positions:
    """Some accounts' balances from `since` on. Movements must be applied in date order."""

    def __init__(self, issue: Issue, account_ids: Collection[int], since: date) -> None:
        self.issue, self.since = issue, since
        self.changed: dict[Place, int] = {}
        self._dated: list[tuple[Place, date, int]] = []
        self.turn_to(account_ids)

    def turn_to(self, account_ids: Collection[int]) -> None:
        """Loads these accounts in place of the former ones. What was added stays."""
        issue, since = self.issue, self.since
        stored: dict[Place, int] = defaultdict(int)
        self.balances = ChainMap(self.changed, stored)
        self._later: dict[Place, dict[date, int]] = defaultdict(lambda: defaultdict(int))
        for place, day, quantity in self._dated:
            self._later[place][day] += quantity
        for ids in batches(account_ids):
            held = Balance.objects.filter(issue=issue, account_id__in=ids)
            for account_id, section, quantity in held.values_list("account", "section", "quantity"):
                stored[account_id, section] = quantity
            for side, sign in (("from", -1), ("to", 1)):
                entries = issue.transfers.filter(date__gt=since, **{f"{side}_account__in": ids})
                by_day = entries.values_list(f"{side}_account", f"{side}_section", "date")
                for account_id, section, day, quantity in by_day.annotate(Sum("quantity")):
                    self._later[account_id, section][day] += sign * quantity

    def available(self, place: Place, day: date) -> int:
        """The most that can leave on `day` with no balance below zero then or later."""
        if place not in self._later:
            return self.balances[place]
        return min(self.closing_balances(place, day).values())

    def closing_balances(self, place: Place, day: date) -> dict[date, int]:
        """At the close of `day` and of each later day with an entry, in date order."""
        closing, balance = {}, self.balances[place]
        for later, change in sorted(self._later.get(place, {}).items(), reverse=True):
            if later <= day:
                break
            closing[later] = balance
            balance -= change
        closing[day] = balance
        return dict(reversed(closing.items()))

    def add(self, place: Place, quantity: int, later: date | None = None) -> None:
        """`later` dates a change that may come after the movements still to be applied."""
        self.balances[place] += quantity
        if later:
            self._dated.append((place, later, quantity))
            self._later[place][later] += quantity


def available(issue: Issue, account: Account, section: str, day: date) -> int:
    return Positions(issue, [account.pk], day).available((account.pk, section), day)


def holdings(account: Account, day: date) -> dict[tuple[str, str], int]:
    """An account's bonds at the close of `day`, by the issue's code and section."""
    held: dict[tuple[str, str], int] = defaultdict(int)
    for code, section, quantity in account.balances.values_list(
        "issue__code", "section", "quantity"
    ):
        held[code, section] = quantity
    for side, sign in (("from", 1), ("to", -1)):
        later = Transfer.objects.filter(Q(**{f"{side}_account": account}), date__gt=day)
        by_section = later.values_list("issue__code", f"{side}_section")
        for code, section, quantity in by_section.annotate(Sum("quantity")):
            held[code, section] += sign * quantity
    return {key: quantity for key, quantity in sorted(held.items()) if quantity}
