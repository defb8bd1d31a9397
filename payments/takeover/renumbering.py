"""Account numbers of the previous depositary that stand for somebody else on our books."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.imports.resources import Plan, SheetResource
from depository.core.names import fold
from depository.core.refusals import Problem
from depository.core.sql import batches
from depository.core.tables.reading import Reading
from holders.account_numbers import StoredNumbers
from holders.imports.holder_rows import listed_accounts
from holders.imports.openings import is_issuers
from holders.models import Account

TAKEN = "account_exists"
MOST_SHOWN = 50


def taken_numbers(reading: Reading) -> dict[str, Account]:
    """Our accounts that the list's numbers would be mistaken for, by the list's number."""
    stored = StoredNumbers({each.values.get("account", "") for each in reading.records})
    taken = {}
    for batch in batches(each for each in reading.records if not is_issuers(each)):
        listed = listed_accounts(Plan(reading), batch)
        ours = {number: stored.find(number) or stored.twin_of(number) for number in listed}
        accounts = Account.objects.select_related("holder", "issuer").in_bulk(
            filter(None, ours.values()), field_name="number"
        )
        for number, each in listed.items():
            account = accounts.get(ours[number])
            if account and each.sound and not _is_theirs(account, each.values):
                taken[number] = account
    return taken


def _is_theirs(account: Account, given: Mapping[str, Any]) -> bool:
    holder = account.holder
    if not holder or account.closed_on or given.get("account_kind", account.kind) != account.kind:
        return False
    for key in ("unp", "personal_id"):
        if given.get(key) and getattr(holder, key):
            return bool(given[key] == getattr(holder, key))
    return fold(given.get("name", "")) == fold(holder.name)


def problems(taken: Mapping[str, Account], source: str) -> Iterator[Problem]:
    message = _(
        "on our books %(number)s is another account, of “%(owner)s”; press “Renumber the taken"
        " accounts”, or, if it is the same account, change its holder's details first"
    )
    for account in list(taken.values())[:MOST_SHOWN]:
        yield Problem(TAKEN, message % {"number": account.number, "owner": account.owner}, source)


def figures(numbers: Mapping[str, str]) -> Iterator[Figure]:
    if numbers:
        yield Figure(_("accounts that get new numbers"), len(numbers))
    for old, new in list(numbers.items())[:MOST_SHOWN]:
        yield Figure(_("depo account"), f"{old} → {new}")


def renumbered(kind: type[SheetResource], numbers: Mapping[str, str]) -> type[SheetResource]:
    """The same import, which reads each of these numbers as its new one."""
    if not numbers or "account" not in kind.fields:
        return kind

    class Renumbered(kind):  # type: ignore[valid-type, misc]
        def __init__(self, actor: Actor, **options: Any) -> None:
            super().__init__(actor, **options)
            widget = self.fields["account"].widget
            parse = widget.parse
            widget.parse = lambda cell: numbers.get(number := parse(cell), number)

    return Renumbered
