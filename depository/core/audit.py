"""The audit trail. An operation records its own event, in its own transaction."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any

from django.db import models
from django.utils import translation
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure, differences, freeze
from depository.core.language import (
    in_every_language,
    in_office_language,
    stored_name,
    untranslated,
)
from depository.core.models import AuditRecord
from depository.core.names import single_spaced
from depository.core.packing import unpack


def entry(
    actor: Actor,
    event: StrOrPromise,
    subject: models.Model | None = None,
    figures: Iterable[Figure] = (),
    *,
    frozen: Iterable[list[Any]] = (),
) -> AuditRecord:
    """An unsaved record, for bulk writes. `event` is a lazy translation, stored untranslated."""
    with in_office_language():
        frozen, name = [*freeze(figures), *frozen], stored_name(subject)
    return AuditRecord(
        at=actor.now,
        username=actor.name,
        channel=actor.channel,
        event=untranslated(event),
        subject_type=subject._meta.label_lower if subject else "",
        subject_id=subject.pk if subject else None,
        subject_name=name,
        figures=frozen,
        words=words_of(actor.name, name, frozen),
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


def words_of(username: str, subject_name: str, frozen: list[list[Any]]) -> str:
    """What a search looks in."""
    values = [
        value if type(value) is str else _spelling(value)
        for figure in frozen
        for value in figure[1:]
        if value is not None
    ]
    return fold(" ".join([username, subject_name, *values]))


def fold(text: str) -> str:
    """One spelling for what is stored and what is sought: neither database folds Cyrillic."""
    return single_spaced(text.casefold().replace("ё", "е").replace(",", "."))


def _spelling(frozen: Any) -> str:
    if isinstance(frozen, str):
        return frozen
    if isinstance(frozen, dict) and "$text" in frozen:
        return _all_spellings(frozen["$text"])
    value = unpack(frozen) if isinstance(frozen, dict) else frozen
    if isinstance(value, list):
        return " ".join(map(_spelling, value))
    return show(value) if isinstance(value, date) else str(value)


@cache
def _all_spellings(text: str) -> str:
    return " ".join(in_every_language(translation.gettext_lazy(text)))
