"""What a statement locks: other statements out, then the issues of its payments in id order."""

from collections.abc import Iterable

from django.db import connection

from depository.core import sql
from issues.models import Issue
from payments.models import Dispatch

_IMPORT_LOCK = 53  # any number that no other advisory lock uses


def wait_for_other_imports() -> None:
    """Two statements may overlap in bookings that belong to no issue. SQLite has its one lock."""
    if connection.vendor == "postgresql":
        sql.execute("SELECT pg_advisory_xact_lock(%(lock)s)", {"lock": _IMPORT_LOCK})


def batches_with(key: str, values: Iterable[object]) -> list[Dispatch]:
    dispatches = Dispatch.objects.select_related("payout__issue__issuer")
    return [
        dispatch
        for batch in sql.batches(set(values))
        for dispatch in dispatches.filter(**{f"{key}__in": batch})
    ]


def lock_issues(dispatches: Iterable[Dispatch], others: Iterable[int] = ()) -> None:
    ids = {*(each.payout.issue_id for each in dispatches), *others}
    for issue in Issue.objects.filter(pk__in=ids).order_by("id"):
        issue.lock()
