"""What a clerk does with the calendar: adds what the product cannot see, and marks duties done."""

import uuid
from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from issues.duties.calendar import drop, fulfil, put
from issues.duties.occasions import Occasion, happened
from issues.duties.reports import approval_key
from issues.models import Duty, Issue

# The events that no operation of the product follows.
TOLD_BY_ISSUER = (
    Occasion.AMENDMENT_DECIDED,
    Occasion.REPORT_APPROVED,
    Occasion.REORGANISATION,
    Occasion.LIQUIDATION,
    Occasion.BANKRUPTCY,
)
OWN = "own"


@transaction.atomic
def record_event(actor: Actor, issue: Issue, occasion: str, day: date) -> Duty:
    issue.lock()
    if occasion not in TOLD_BY_ISSUER:
        message = _("the product records this event by itself")
        raise Refusal("bad_value", str(message), field="occasion")
    check_day(actor, day)
    duties = happened(actor, issue, Occasion(occasion), day)
    if not duties:
        message = _("the terms of %(code)s set no deadline for this; add a duty with its own date")
        raise Refusal("bad_value", message % {"code": issue.code}, field="occasion")
    if occasion == Occasion.REPORT_APPROVED:
        fulfil(actor, issue.issuer, approval_key(day.year - 1), day=day)
    return duties[0]


def add_duty(
    actor: Actor, issue: Issue, text: str, due_on: date, party: str = Duty.Party.ISSUER
) -> Duty:
    """A duty in the clerk's own words."""
    values = {"text": required_text(text, "text")}
    key = f"{OWN}.{uuid.uuid4().hex}"
    return put(actor, issue, key, "%(text)s", due_on, party=Duty.Party(party), values=values)


def is_entered_by_hand(duty: Duty) -> bool:
    return duty.key.partition(".")[0] in (OWN, *TOLD_BY_ISSUER)


@transaction.atomic
def mark_done(actor: Actor, duty: Duty, day: date, reference: str) -> Duty:
    _lock(duty, done=False)
    check_day(actor, day)
    outcome = {"done_on": day, "reference": required_text(reference, "reference")}
    audit.save(actor, _("Duty done"), duty, outcome)
    return duty


@transaction.atomic
def reopen(actor: Actor, duty: Duty, reason: str) -> Duty:
    _lock(duty, done=True)
    duty.done_on, duty.reference = None, ""
    duty.save(update_fields=["done_on", "reference"])
    audit.record(actor, _("Duty reopened"), duty, [Figure(_("reason"), reason)])
    return duty


@transaction.atomic
def remove(actor: Actor, duty: Duty) -> None:
    """Takes back a duty that was entered by mistake."""
    _lock(duty, done=False)
    if not is_entered_by_hand(duty):
        raise Refusal("bad_value", str(_("only a duty that was entered by hand can be removed")))
    drop(actor, duty.issue, duty.key)


def _lock(duty: Duty, *, done: bool) -> None:
    duty.issue.lock()
    if not Duty.objects.filter(pk=duty.pk, done_on__isnull=not done).exists():
        raise Refusal("already_decided", str(_("this duty has changed; open it again")))
    duty.refresh_from_db()
