"""What consents do to the lists of the schedule.

A consent takes its bonds off a list as soon as it is entered, because the list is approved and
sent before the conversion date. If the consent falls away, they are put back.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.refusals import Refusal
from depository.core.sql import batches
from issues.bonds.schedule import Period
from issues.decrees import current_calendar
from issues.pricing import schedule_of
from payments.entitlements import supplementary
from payments.entitlements.lists import recompute
from payments.models import Claim, Consent, Hold, Invitation, Offer, Payout, PayoutLine

# By a period's number: what one bond adds to the bonds that get its income, and its nominal.
Effects = dict[int, tuple[int, int]]


def registers_passed(offer: Offer) -> list[Period]:
    """The periods whose registers will show the converted bonds, but must not pay them in full."""
    effects = _planned(offer)
    return [period for period in schedule_of(offer.issue) if period.number in effects]


def restate(
    actor: Actor,
    offer: Offer,
    day: date,
    *,
    entered: Sequence[Consent] = (),
    ended: Sequence[Consent] = (),
) -> None:
    """Brings the lists into line with the answers and consents as they stand on `day`."""
    issue = offer.issue
    removed = _take_claims(ended)
    added = _add_claims(offer, entered, _planned(offer))
    redemption = issue.payouts.filter(kind=Payout.Kind.REDEMPTION, superseded_on=None).first()
    if redemption:
        freed = Counter[int]()
        if day > issue.maturity:
            freed.update(_holds_ended(offer, redemption))
            for claim in removed:
                freed[claim.account_id] -= claim.redeemed
        for claim in added:
            freed[claim.account_id] += claim.redeemed
        supplementary.shift(actor, redemption, day, freed)
    numbers = {claim.period for claim in (*removed, *added)} | {redemption and redemption.period}
    for payout in issue.payouts.filter(period__in=numbers - {None}):
        recompute(actor, payout, day=day)


def settle(actor: Actor, offer: Offer, consents: Sequence[Consent], posted_on: date) -> None:
    """Fits the claims to the day on which the bonds really leave, which may be a later one."""
    before = _take_claims(consents)
    after = _add_claims(offer, consents, _effects(offer, posted_on))
    changed = {number for number, *_rest in _contents(before) ^ _contents(after)}
    for payout in offer.issue.payouts.filter(period__in=changed):
        if payout.is_approved:
            message = _(
                "“%(list)s” is approved and pays for these bonds; take its approval back, or call"
                " the offer off and make one for a later date"
            )
            raise Refusal("already_approved", message % {"list": payout})
        recompute(actor, payout)


def refit(offer: Offer) -> None:
    """Fits an executed offer's claims to an amended schedule. The caller recomputes the lists."""
    if converted := list(offer.consents.filter(state=Consent.State.CONVERTED)):
        assert converted[0].ended_on
        _take_claims(converted)
        _add_claims(offer, converted, _effects(offer, converted[0].ended_on))


def _effects(offer: Offer, posted_on: date) -> Effects:
    effects = {}
    for period in schedule_of(offer.issue):
        is_shown = period.record_date < posted_on
        earns_coupon = period.end <= offer.conversion_date
        effect = (earns_coupon - is_shown, -(is_shown and period.is_last))
        if any(effect):
            effects[period.number] = effect
    return effects


def _planned(offer: Offer) -> Effects:
    """Only what is taken off: bonds that are not converted after all stay on every register."""
    effects = _effects(offer, current_calendar().following(offer.conversion_date))
    return {number: effect for number, effect in effects.items() if min(effect) < 0}


def _cause(consent: Consent) -> str:
    return f"consent:{consent.pk}"


def _add_claims(offer: Offer, consents: Sequence[Consent], effects: Effects) -> list[Claim]:
    claims = [
        Claim(
            issue=offer.issue,
            period=number,
            cause=_cause(consent),
            account_id=consent.account_id,
            quantity=income * consent.quantity,
            redeemed=nominal * consent.quantity,
        )
        for consent in consents
        for number, (income, nominal) in effects.items()
    ]
    return Claim.objects.bulk_create(claims, batch_size=2000)


def _take_claims(consents: Sequence[Consent]) -> list[Claim]:
    taken: list[Claim] = []
    for causes in batches(map(_cause, consents)):
        claims = Claim.objects.filter(cause__in=causes)
        taken += claims
        claims.delete()
    return taken


def _contents(claims: list[Claim]) -> set[tuple[int | None, str, int, int]]:
    return {(claim.period, claim.cause, claim.quantity, claim.redeemed) for claim in claims}


def _holds_ended(offer: Offer, redemption: Payout) -> dict[int, int]:
    """The nominal that the list still holds for holders whose answer is no longer awaited."""
    awaited = offer.invitations.filter(state=Invitation.State.WAITING).values("account")
    held = redemption.lines.filter(part=Hold.CONSENT, status=PayoutLine.Status.HELD)
    return dict(held.exclude(account__in=awaited).values_list("account", "redeemed"))
