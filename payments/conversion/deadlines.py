"""The dates that the terms give for consent, contract and conversion."""

from datetime import date

from django.db.models import Count, Max, Min
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from holders.ledger.rules import first_open_day, sealed_through
from issues.bonds.calendar import DAY, Calendar
from issues.decrees import current_calendar
from issues.duties import calendar as duties
from issues.models import Duty, Issue
from payments.models import Consent, Invitation, Offer


def latest_date(issue: Issue) -> date:
    """No conversion or contract is later than the day after maturity."""
    return issue.maturity + DAY


def last_day_to_execute(issue: Issue) -> date:
    return current_calendar().following(latest_date(issue))


def consent_deadline(
    issue: Issue, conversion_date: date, received_on: date, calendar: Calendar
) -> date | None:
    """For a holder who received the offer on that day; None if the terms leave it to the offer."""
    limits = []
    if issue.consent_calendar_days is not None:
        limits.append(received_on + issue.consent_calendar_days * DAY)
    if issue.consent_working_days_before is not None:
        start = min(conversion_date, issue.maturity)
        limits.append(calendar.working_days_before(start, issue.consent_working_days_before))
    return min(conversion_date, *limits) if limits else None


def contract_deadline(issue: Issue, consented_on: date, calendar: Calendar) -> date:
    limits = [latest_date(issue)]
    if issue.contract_calendar_days is not None:
        limits.append(consented_on + issue.contract_calendar_days * DAY)
    if issue.contract_working_days is not None:
        limits.append(calendar.working_days_after(consented_on, issue.contract_working_days))
    return min(limits)


def reservation_day(actor: Actor, issue: Issue, wanted: date) -> date:
    """A reservation changes no holding, so it may share the date of the last register."""
    day = min(first_open_day(issue, wanted), current_calendar().preceding(actor.today))
    # If that is a day off under a register's seal, the ledger says so.
    return max(day, sealed_through(issue) or day)


def keep_calendar(actor: Actor, offer: Offer) -> None:
    """One duty of each kind for an open offer, however many holders it concerns."""
    issue, waiting = offer.issue, offer.invitations.filter(state=Invitation.State.WAITING)
    if last := waiting.aggregate(last=Max("consent_by"))["last"]:
        title = _("Answer the conversion offer")
        duties.put(actor, issue, "answer", title, last, about=offer, party=Duty.Party.HOLDER)
    else:
        duties.drop(actor, offer, "answer")
    bare = offer.consents.filter(state=Consent.State.RECEIVED)
    first, count = bare.aggregate(first=Min("contract_by"), count=Count("id")).values()
    if count:
        title = _("Make conversion contracts: %(count)s")
        duties.put(actor, issue, "contract", title, first, about=offer, values={"count": count})
    else:
        duties.drop(actor, offer, "contract")
    day, title = current_calendar().following(offer.conversion_date), _("Carry out the conversion")
    duties.put(actor, issue, "convert", title, day, about=offer, party=Duty.Party.DEPOSITARY)
