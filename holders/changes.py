"""The record of changes to holders' identity and bank details, whichever way they come in."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from django.db import connection
from django.db.models import Max

from depository.core.actors import Actor
from depository.core.hooks import Hook
from depository.core.imports import bulk
from depository.core.sql import batches
from holders.models import Balance, DetailsChange, DisclosedHolding
from holders.models.changes import IDENTITY_DETAILS
from issues.models import Issue

# Follows any such change, with the ids of its holders, whose issues are locked.
changed: Hook[[Actor, Collection[int]]] = Hook()


class Changed(NamedTuple):
    holder_id: int
    account_id: int | None
    detail: str
    old: str
    new: str


def of_identity(
    holder_id: int, old: Mapping[str, str], new: Mapping[str, str]
) -> Iterator[Changed]:
    for key in IDENTITY_DETAILS:
        if key in new and new[key] != old[key]:
            yield Changed(holder_id, None, key, old[key], str(new[key]))


def of_bank(
    holder_id: int, account_id: int, currency: str, old: Iterable[str], new: Iterable[str]
) -> Changed:
    """`old` and `new` are an IBAN and a BIC, or nothing."""
    before, after = (" ".join(side).strip() for side in (old, new))
    sides = (text and f"{text} ({currency})" for text in (before, after))
    return Changed(holder_id, account_id, DetailsChange.Detail.BANK.value, *sides)


def lock() -> None:
    """Comes before any lock on an issue or on the holders' tables.

    With one writer at a time, whoever sees a change has seen all those with lower ids.
    """
    bulk.lock(DetailsChange)


def record(actor: Actor, changes: Iterable[Changed]) -> None:
    """Call it under `lock`, once the changes are written."""
    when = (connection.ops.adapt_datetimefield_value(actor.now), actor.channel.value)
    holder_ids: set[int] = set()
    for real in batches(each for each in changes if each.old != each.new):
        columns = [*Changed._fields, "at", "channel"]
        bulk.insert(DetailsChange, columns, ((*each, *when) for each in real))
        holder_ids.update(each.holder_id for each in real)
    if holder_ids:
        _lock_issues_of(holder_ids)
        changed(actor, holder_ids)


def last_change_id() -> int:
    last: int = DetailsChange.objects.aggregate(last=Max("id", default=0))["last"]
    return last


def _lock_issues_of(holder_ids: Collection[int]) -> None:
    """All in which they have had bonds, since a list being computed now is not yet visible."""
    ids: set[int] = set()
    for batch in bulk.among(holder_ids):
        for model, issue in ((Balance, "issue"), (DisclosedHolding, "disclosure__issue")):
            own = model.objects.filter(account__holder__in=batch)
            ids.update(own.values_list(issue, flat=True).distinct())
    issues = Issue.objects.filter(pk__in=ids).order_by("id")
    list(issues.select_for_update(no_key=True).values_list("id"))
