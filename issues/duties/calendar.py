"""The one calendar of duties. A duty is known by its issue, what it is about, and a key."""

from collections.abc import Mapping
from datetime import date

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.language import stored_name, untranslated
from depository.core.packing import pack
from issues.models import Duty, Issue


def duties_about(subject: models.Model) -> models.QuerySet[Duty]:
    return Duty.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)


@transaction.atomic
def put(
    actor: Actor,
    issue: Issue,
    key: str,
    title: StrOrPromise,
    due_on: date | None,
    *,
    about: models.Model | None = None,
    party: Duty.Party = Duty.Party.ISSUER,
    counted_from: date | None = None,
    values: Mapping[str, str | date | int] | None = None,
) -> Duty:
    """Adds the duty, or brings it up to date while it is open.

    `title` is a lazy translation, stored untranslated; `values` fill its placeholders.
    """
    subject = about or issue
    wording = {
        "message": untranslated(title),
        "values": {name: pack(value) for name, value in (values or {}).items()},
        "subject_name": stored_name(subject),
        "party": party,
        "counted_from": counted_from,
    }
    duty, is_new = Duty.objects.get_or_create(
        issue=issue,
        key=key,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        defaults={**wording, "due_on": due_on},
    )
    if is_new:
        audit.record(actor, _("Duty added"), duty, [Figure(_("due on"), due_on)])
    elif duty.done_on is None:
        for name, value in wording.items():
            setattr(duty, name, value)
        duty.save(update_fields=list(wording))
        audit.save(actor, _("Deadline moved"), duty, {"due_on": due_on})
    return duty


@transaction.atomic
def drop(actor: Actor, about: models.Model, *keys: str) -> None:
    """Takes the open duties about a record off the calendar: those with `keys`, or else all."""
    for duty in _open(about, keys):
        audit.record(actor, _("Duty dropped"), duty, [Figure(_("due on"), duty.due_on)])
        duty.delete()


@transaction.atomic
def fulfil(
    actor: Actor, about: models.Model, *keys: str, reference: str = "", day: date | None = None
) -> None:
    """Marks open duties done where the product itself has seen them done."""
    for duty in _open(about, keys):
        outcome = {"done_on": day or actor.today, "reference": reference[:300]}
        audit.save(actor, _("Duty done"), duty, outcome)


def _open(about: models.Model, keys: tuple[str, ...]) -> models.QuerySet[Duty]:
    duties = duties_about(about).filter(done_on=None)
    return duties.filter(key__in=keys) if keys else duties
