"""How the calendar follows the terms and the working days."""

from datetime import date

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from issues.duties.calendar import fulfil
from issues.duties.occasions import Occasion, happened, rule_of
from issues.models import Duty, Issue


def disclose_amendment(actor: Actor, issue: Issue) -> None:
    """A version's date is that of its registration, which shows that it was filed."""
    version = issue.versions.latest("number")
    filings = issue.duties.filter(
        key__startswith=Occasion.AMENDMENT_DECIDED, counted_from__lte=version.date, done_on=None
    )
    if filing := filings.order_by("counted_from").first():
        fulfil(actor, issue, filing.key, reference=version.ground, day=version.date)
    happened(actor, issue, Occasion.AMENDMENT_REGISTERED, version.date, version)


def outdated(issue: Issue) -> dict[Duty, date]:
    """Open duties whose deadline has moved with a decree or an amendment, and to what day."""
    moved = {}
    for duty in issue.duties.filter(done_on=None):
        rule = rule_of(duty)
        due_on = rule.due_on(issue, duty.counted_from) if rule and duty.counted_from else None
        if due_on and due_on != duty.due_on:
            moved[duty] = due_on
    return moved


def recount(actor: Actor, issue: Issue) -> None:
    issue.lock()
    for duty, due_on in outdated(issue).items():
        audit.save(actor, _("Deadline moved"), duty, {"due_on": due_on})
