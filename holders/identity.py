"""Changing who a holder is. It takes a second person if they have bonds or are owed money."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, differences
from depository.core.hooks import Hook
from depository.core.imports import bulk
from depository.core.models import Approval
from holders.accounts import lock_holder, save_holder, tidied
from holders.models import Balance, DisclosedHolding, Holder
from holders.models.changes import IDENTITY_DETAILS

# Adds to the set those of the given holders who are owed money.
find_creditors: Hook[[Collection[int], set[int]]] = Hook()


def with_bonds_or_money(holder_ids: Collection[int]) -> set[int]:
    live = Balance.objects.filter(quantity__gt=0)
    behind = live.filter(
        issue=OuterRef("disclosure__issue"), account=OuterRef("disclosure__correspondent")
    )
    found: set[int] = set()
    for batch in bulk.among(holder_ids):
        for holdings in (live, DisclosedHolding.objects.filter(Exists(behind))):
            own = holdings.filter(account__holder__in=batch)
            found.update(own.values_list("account__holder", flat=True))
    find_creditors(set(holder_ids) - found, found)
    return found


@transaction.atomic
def edit_holder(actor: Actor, holder: Holder, details: Mapping[str, Any]) -> Approval | Holder:
    """What the holder's form does. If one of the changes needs approval, they all wait for it."""
    lock_holder(holder)
    news = {key: value for key, value in tidied(details).items() if value != getattr(holder, key)}
    if news.keys() & IDENTITY_DETAILS and with_bonds_or_money([holder.pk]):
        return _change_identity.submit(actor, holder=holder, details=news)
    return save_holder(actor, holder, news)


def _figures(holder: Holder, details: dict[str, Any]) -> Iterator[Figure]:
    lock_holder(holder)
    yield Figure(_("holder"), holder)
    yield from differences(holder, details)


@controlled(
    "holder.identity", _("Change of a holder's identity"), figures=_figures, subject="holder"
)
def _change_identity(actor: Actor, *, holder: Holder, details: dict[str, Any]) -> Holder:
    return save_holder(actor, holder, details)
