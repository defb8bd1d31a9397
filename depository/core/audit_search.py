"""Finding records on the audit trail, which may hold millions."""

from datetime import date, datetime, time, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from depository.core import audit, sql
from depository.core.models import AuditRecord

MOST_WORDS = 10


def events() -> list[str]:
    """Every event that has occurred, found by hopping along the index from one to the next."""
    query = """
        WITH RECURSIVE known (event) AS (
            SELECT MIN(event) FROM core_auditrecord
            UNION ALL
            SELECT (SELECT MIN(event) FROM core_auditrecord WHERE event > known.event)
            FROM known WHERE known.event IS NOT NULL
        )
        SELECT event FROM known WHERE event IS NOT NULL
    """
    return [row["event"] for row in sql.select(query, {})]


def search(
    *,
    q: str = "",
    first_day: date | None = None,
    last_day: date | None = None,
    **exact: object,
) -> models.QuerySet[AuditRecord]:
    """The newest first. Each word of `q` is in the author, the event, the subject or a value."""
    records = AuditRecord.objects.filter(**{name: value for name, value in exact.items() if value})
    if first_day:
        records = records.filter(at__gte=_start_of(first_day))
    if last_day:
        records = records.filter(at__lt=_start_of(last_day + timedelta(days=1)))
    if words := audit.fold(q).split()[:MOST_WORDS]:
        names = {event: audit.fold(f"{event} {gettext(event)}") for event in events()}
        for word in words:
            named = [event for event, name in names.items() if word in name]
            records = records.filter(models.Q(words__contains=word) | models.Q(event__in=named))
    return records


def _start_of(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time.min))
