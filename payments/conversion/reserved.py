"""Standing consents as owners of reserved bonds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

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
    standing = [
        consent
        for offer in demand.issue.conversion_offers.filter(state=Offer.State.OPEN)
        for ids in batches(demand.bonds)
        for consent in offer.consents.filter(state__in=Consent.STANDING, account__in=ids)
    ]
    return standing if demand.redemption else list(_reserved_by(demand, standing))


def _reserved_by(demand: Demand, standing: Sequence[Consent]) -> Iterator[Consent]:
    """Those that already held their bonds on the demand's day."""
    for batch in batches(standing):
        named = {consents.reference(each.offer, each, "reserved"): each for each in batch}
        entries = demand.issue.transfers.filter(reference__in=named, date__lte=demand.day)
        yield from (named[name] for name in entries.values_list("reference", flat=True))


def _give_up(actor: Actor, demand: Demand, losses: Mapping[Consent, int]) -> Counter[int]:
    if demand.redemption:
        return _yield_to_redemption(actor, demand.redemption, list(losses))
    return _yield_to_law(actor, demand.day, losses)


def _yield_to_redemption(
    actor: Actor, redemption: EarlyRedemption, ended: Sequence[Consent]
) -> Counter[int]:
    """A consent that loses any bond ends whole."""
    day, state, ground = _freeing_day(redemption), Consent.State.LAPSED, consents.BONDS_GONE
    consents.end(actor, ended[0].offer, ended, state, day, ground, posted_on=day)
    return Counter({consent.account_id: consent.quantity for consent in ended})


def _yield_to_law(actor: Actor, day: date, losses: Mapping[Consent, int]) -> Counter[int]:
    """The rest of a consent stands, as far as it gives a whole number of new bonds."""
    freed, ended, ground = Counter[int](), [], consents.BY_LAW
    # The entry by law has passed the seal itself, or is part of a correction.
    posting: dict[str, Any] = {"posted_on": day, "behind_seal": True}
    for consent, lost in losses.items():
        step = consent.offer.old_bonds
        left = (consent.quantity - lost) // step * step
        freed[consent.account_id] = consent.quantity - left
        if left:
            consents.resize(actor, consent, left, day, ground, **posting)
        else:
            ended.append(consent)
    if ended:
        consents.end(actor, ended[0].offer, ended, Consent.State.LAPSED, day, ground, **posting)
    return freed


def _freeing_day(redemption: EarlyRedemption) -> date:
    """The bonds must be free before the day on which they leave, however late this runs."""
    issue, day = redemption.issue, redemption.record_date
    reserving = issue.transfers.filter(kind=Kind.RESERVATION, date__lt=redemption.withdrawal_day)
    last = reserving.aggregate(day=Max("date"))["day"]
    return current_calendar().following(max(day, last, sealed_through(issue) or day))


CONSENTS = Owner(_holding, _give_up)
