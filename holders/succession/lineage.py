"""Which records have given way to others, and whose a depo account was at an earlier moment."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from depository.core.refusals import Problem
from holders.models import AccountPassage, Holder, Succession
from issues.models import Issuer


def in_force() -> QuerySet[Succession]:
    return Succession.objects.filter(undone_at=None)


def ending_of(party: Holder | Issuer) -> Succession | None:
    return in_force().filter(**{f"from_{party._meta.model_name}": party}).first()


def problems_if_ended(party: Holder | Issuer | None, field: str = "") -> Iterator[Problem]:
    if party and party.pk and (ending := ending_of(party)):
        message = _(
            "the record of %(name)s has given way to %(successor)s; use that one, or undo this"
            " under “Merges and successions”"
        )
        facts = {"name": party, "successor": ending.successor}
        yield Problem("superseded", message % facts, field=field)


def ended_holders() -> QuerySet[Succession, Any]:
    return in_force().exclude(from_holder=None).values_list("from_holder", flat=True)


def ended_issuers() -> QuerySet[Succession, Any]:
    return in_force().exclude(from_issuer=None).values_list("from_issuer", flat=True)


def merged_holders() -> QuerySet[Succession, Any]:
    return ended_holders().filter(kind=Succession.Kind.MERGE)


def with_duplicates(holder: Holder) -> list[int]:
    """The ids of the record and of all that were merged into it."""
    ids, newest = [holder.pk], [holder.pk]
    while newest := list(merged_holders().filter(to_holder__in=newest)):
        ids += newest
    return ids


def former_holders(moment: datetime) -> dict[int, int]:
    """Whose each account was at `moment`, if it has changed its holder since."""
    later = AccountPassage.objects.filter(at__gt=moment).order_by("-id")
    return dict(later.values_list("account", "from_holder"))


def legal_passages() -> QuerySet[AccountPassage]:
    """From one person in law to another. A merge is none, and nor is a succession undone."""
    return AccountPassage.objects.filter(
        succession__kind=Succession.Kind.HOLDER, succession__undone_at=None
    )


def holder_then(account: str, moment: str, detail: str) -> Coalesce:
    """For a query: a detail of the person whose account it was. The arguments are lookups."""
    later = legal_passages().filter(account=OuterRef(account), at__gt=OuterRef(moment))
    former = Subquery(later.order_by("id").values(f"from_holder__{detail}")[:1])
    field: Any = Holder._meta.get_field(detail)
    return Coalesce(former, F(f"{account}__holder__{detail}"), output_field=field)
