"""The deadlines of conversion offers that have passed and are not yet acted on."""

from collections.abc import Iterator
from functools import partial

from depository.core.actors import Actor
from depository.desk.steps import Step
from issues.bonds.calendar import DAY
from issues.decrees import current_calendar
from issues.duties import calendar as duties
from issues.models import Issue
from payments.conversion import consents, deadlines, execution, invitations, offers
from payments.models import Consent, Invitation, Offer


def steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    for offer in issue.conversion_offers.all():
        if offer.is_open:
            yield from (step for step in _deadlines(offer) if step.date <= actor.today)
        elif _is_all_returned(offer):
            yield Step("", actor.today, partial(duties.fulfil, about=offer))


def _deadlines(offer: Offer) -> Iterator[Step]:
    """A lapse frees bonds, and so waits for a working day."""
    calendar = current_calendar()
    silent = offer.invitations.filter(state=Invitation.State.WAITING)
    for last in silent.values_list("consent_by", flat=True).distinct():
        day = last + DAY
        yield Step("", day, partial(invitations.close_time_to_answer, offer=offer, day=day))
    bare = offer.consents.filter(state=Consent.State.RECEIVED).order_by()
    for last in bare.values_list("contract_by", flat=True).distinct():
        day = last + DAY
        lapse = partial(consents.lapse_without_contract, offer=offer, day=day)
        yield Step("", calendar.following(day), lapse)
    day = deadlines.last_day_to_execute(offer.issue) + DAY
    yield Step("", calendar.following(day), partial(offers.lapse_offer, offer=offer, day=day))


def _is_all_returned(offer: Offer) -> bool:
    is_owed = duties.duties_about(offer).filter(key="return", done_on=None).exists()
    return is_owed and not execution.unreturned(offer)
