"""The record of changes to holders' identity and bank details, whichever way they come in."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from django.db import connection
from django.db.models import Max

from depository.core.actors import Actor
from depository.core.hooks import Hook
from depository.core.imports import bulk
from holders.models import Balance, DetailsChange, DisclosedHolding
from holders.models.changes import IDENTITY_DETAILS
from issues.models import Issue

# Follows any such change, with the ids of its holders.
changed: Hook[[Actor, Collection[int]]] = Hook()
# Adds the ids of the issues that a follower of `changed` may have to lock.
find_affected_issues: Hook[[set[int]]] = Hook()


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


def record(actor: Actor, changes: Iterable[Changed]) -> None:
    """Call it once the changes are written."""
    if real := [each for each in changes if each.old != each.new]:
        # One writer at a time, so that whoever sees an id has seen every lower one.
        bulk.lock(DetailsChange)
        when = (connection.ops.adapt_datetimefield_value(actor.now), actor.channel.value)
        columns = [*Changed._fields, "at", "channel"]
        bulk.insert(DetailsChange, columns, ((*each, *when) for each in real))
        changed(actor, {each.holder_id for each in real})


def last_change_id() -> int:
    last: int = DetailsChange.objects.aggregate(last=Max("id", default=0))["last"]
    return last


def lock_issues_of(holder_id: int) -> None:
    """Those in which the holder has ever had bonds. Issues are locked before holders' tables."""
    own = Balance.objects.filter(account__holder=holder_id).values_list("issue", flat=True)
    disclosed = DisclosedHolding.objects.filter(account__holder=holder_id)
    _lock({*own, *disclosed.values_list("disclosure__issue", flat=True)})


def lock_issues_for_import(own: Issue | None) -> None:
    """An import learns whom it changes only under the tables' lock, too late to lock an issue."""
    ids = {own.pk} if own else set()
    find_affected_issues(ids)
    _lock(ids)


def _lock(ids: Collection[int]) -> None:
    issues = Issue.objects.filter(pk__in=ids).order_by("id")
    list(issues.select_for_update(no_key=True).values_list("id"))
