"""The audit trail. An operation records its own event, in its own transaction."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import models
from django.utils import translation
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.figures import Figure, differences, freeze
from depository.core.models import AuditRecord


def entry(
    actor: Actor,
    event: StrOrPromise,
    subject: models.Model | None = None,
    figures: Iterable[Figure] = (),
) -> AuditRecord:
    """An unsaved record, for bulk writes. `event` is a lazy translation, stored untranslated."""
    with translation.override(None):
        event_text = str(event)
    return AuditRecord(
        at=actor.now,
        username=actor.name,
        channel=actor.channel,
        event=event_text,
        subject_type=subject._meta.label_lower if subject else "",
        subject_id=subject.pk if subject else None,
        subject_name=str(subject)[:300] if subject else "",
        figures=freeze(figures),
    )


def record(
    actor: Actor,
    event: StrOrPromise,
    subject: models.Model | None = None,
    figures: Iterable[Figure] = (),
) -> None:
    entry(actor, event, subject, figures).save()


def save(
    actor: Actor, event: StrOrPromise, subject: models.Model, values: Mapping[str, Any]
) -> None:
    """Gives `subject` the values and records from what to what, unless nothing changes."""
    figures = differences(subject, values)
    if not figures and subject.pk:
        return
    for name, value in values.items():
        setattr(subject, name, value)
    subject.save(update_fields=list(values) if subject.pk else None)
    record(actor, event, subject, figures)


def history_of(subject: models.Model) -> models.QuerySet[AuditRecord]:
    return AuditRecord.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)
