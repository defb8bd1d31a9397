"""Standing consents as owners of reserved bonds."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from django.db.models import Max

from depository.core.actors import Actor
from depository.core.sql import batches
from holders.ledger.routes import Kind
from holders.ledger.rules import sealed_through
from issues.decrees import current_calendar
from payments.conversion import consents
from payments.entitlements.reservations import Demand, Owner
from payments.models import Consent, EarlyRedemption, Offer


def _holding(demand: Demand) -> list[Consent]:
    """An issue has one open offer, and an account one standing consent under it."""
    return [
        consent
        for offer in demand.issue.conversion_offers.filter(state=Offer.State.OPEN)
        for ids in batches(demand.bonds)
        for consent in offer.consents.filter(state__in=Consent.STANDING, account__in=ids)
    ]


def _give_up(actor: Actor, demand: Demand, losses: Mapping[Consent, int]) -> Counter[int]:
    """A consent that loses any bond to an early redemption ends whole."""
    ended, day = list(losses), _freeing_day(demand.redemption)
    state, ground = Consent.State.LAPSED, consents.BONDS_GONE
    consents.end(actor, ended[0].offer, ended, state, day, ground, posted_on=day)
    return Counter({consent.account_id: consent.quantity for consent in ended})


def _freeing_day(redemption: EarlyRedemption) -> date:
    """The bonds must be free before the day on which they leave, however late this runs."""
    issue, day = redemption.issue, redemption.record_date
    reserving = issue.transfers.filter(kind=Kind.RESERVATION, date__lt=redemption.withdrawal_day)
    last = reserving.aggregate(day=Max("date"))["day"]
    return current_calendar().following(max(day, last, sealed_through(issue) or day))


CONSENTS = Owner(_holding, _give_up)
