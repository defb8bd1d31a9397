"""Finding records on the audit trail, which may hold millions."""

from datetime import date, datetime, time, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from depository.core import audit, search_index, sql
from depository.core.models import AuditRecord
from depository.core.names import fold
from depository.core.search import MOST_CANDIDATES, MOST_WORDS, few, first_ids, is_long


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
        names = {event: fold(audit.fold(f"{event} {gettext(event)}")) for event in events()}
        named = {
            word: [event for event, name in names.items() if fold(word) in name] for word in words
        }
        if is_long(AuditRecord.objects.all()) and (ids := _candidates(named)) is not None:
            records = records.filter(pk__in=ids)
        for word, its_events in named.items():
            in_text, in_event = models.Q(words__has=word), models.Q(event__in=its_events)
            records = records.filter(in_text | in_event)
    return records


def _candidates(named: dict[str, list[str]]) -> list[int] | None:
    """A few records among which is every match, from each word and the events that it names."""
    if not (index := search_index.ready().get(AuditRecord)):
        return None
    words, most = list(filter(search_index.serves, named)), MOST_CANDIDATES + 1
    in_text_alone = [word for word in words if not named[word]]
    if in_text_alone and (ids := few(index.candidates(in_text_alone, most))) is not None:
        return ids
    for word in filter(named.get, words):
        by_event = few(first_ids(AuditRecord.objects.filter(event__in=named[word]), most))
        if by_event is not None and (ids := few(index.candidates([word], most))) is not None:
            return by_event + ids
    return None


def _start_of(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time.min))
