"""Making an offer that the terms allow, and ending one that comes to nothing."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.planning import MOST_BONDS
from issues.bonds.calendar import DAY
from issues.decrees import current_calendar
from issues.duties import calendar as duties
from issues.models import Issue
from issues.pricing import schedule_of
from payments.conversion import consents, deadlines, invitations, periods
from payments.models import Consent, Invitation, Offer

FIELDS = [
    *("issue", "new_issue", "document", "offered_on"),
    *("consent_by", "conversion_date", "old_bonds", "new_bonds"),
]


def _draft(
    issue: Issue,
    new_issue: Issue,
    document: str,
    offered_on: date,
    conversion_date: date,
    consent_by: date | None = None,
    old_bonds: int | None = None,
    new_bonds: int | None = None,
) -> Offer:
    """The offer as it would stand, with what the terms imply filled in."""
    for each in sorted((issue, new_issue), key=lambda each: each.pk):
        each.lock()
    offer = Offer(
        issue=issue,
        new_issue=new_issue,
        document=document.strip(),
        offered_on=offered_on,
        conversion_date=conversion_date,
    )
    refuse_if_any(terms_problems(offer))
    if not 0 < len(offer.document) <= 200:
        message = _("name the issuer's document, in up to 200 characters")
        raise Refusal("missing_value", str(message), field="document")
    offer.consent_by = _deadline(offer, consent_by)
    offer.new_bonds, offer.old_bonds = _ratio(offer, old_bonds, new_bonds).as_integer_ratio()
    return offer


def _figures(**terms: Any) -> Iterator[Figure]:
    offer = _draft(**terms)
    for name in FIELDS:
        field: Any = Offer._meta.get_field(name)
        yield Figure(field.verbose_name, getattr(offer, name))


@controlled("conversion.offer", _("Conversion offer"), figures=_figures, subject="issue")
def make_offer(actor: Actor, **terms: Any) -> Offer:
    """Asks all of today's holders. `terms` are `FIELDS`; the deadline and ratio may be left out."""
    draft, offer = _draft(**terms), Offer()
    refuse_if_any(_timing_problems(draft, actor.today))
    audit.save(actor, _("Offer made"), offer, {name: getattr(draft, name) for name in FIELDS})
    invitations.invite(offer, actor.today)
    periods.restate(actor, offer, actor.today)
    deadlines.keep_calendar(actor, offer)
    return offer


def terms_problems(offer: Offer) -> Iterator[Problem]:
    old, new, day = offer.issue, offer.new_issue, offer.conversion_date
    posted_on, record_date = current_calendar().following(day), schedule_of(old)[-1].record_date
    facts = {
        "old": old.code,
        "new": new.code,
        "first": show(old.placement_start + DAY),
        "last": show(deadlines.latest_date(old)),
        "record": show(record_date),
        "start": show(new.placement_start),
        "end": show(new.placement_end),
    }
    if not old.convertible:
        message = _("the terms of %(old)s do not provide for conversion")
        yield Problem("not_convertible", message % facts, field="issue")
        return
    yield from old.problems_if_closed("issue")
    yield from new.problems_if_closed("new_issue")
    if new.issuer_id != old.issuer_id or new.maturity <= old.maturity:
        message = _("the new issue must be the same issuer's, and mature later than %(old)s")
        yield Problem("bad_value", message % facts, field="new_issue")
    elif not old.placement_start < day <= deadlines.latest_date(old):
        message = _("%(old)s can be converted from %(first)s to %(last)s, the day after maturity")
        yield Problem("bad_value", message % facts, field="conversion_date")
    elif old.converts_from_register and day <= record_date:
        message = _(
            "%(old)s converts only holders on its redemption register;"
            " choose a date after %(record)s"
        )
        yield Problem("bad_value", message % facts, field="conversion_date")
    elif not new.placement_start <= posted_on <= new.placement_end:
        message = _("%(new)s is placed only from %(start)s to %(end)s")
        yield Problem("outside_placement", message % facts, field="conversion_date")


def _deadline(offer: Offer, stated: date | None) -> date:
    by_terms = deadlines.consent_deadline(
        offer.issue, offer.conversion_date, offer.offered_on, current_calendar()
    )
    deadline = stated or by_terms
    if deadline is None:
        message = _("the terms leave the last day for consent to the offer; enter it")
        raise Refusal("missing_value", str(message), field="consent_by")
    if by_terms not in (None, deadline):
        message = _("the terms set this day themselves, as %(day)s; leave the field empty")
        raise Refusal("bad_value", message % {"day": show(by_terms)}, field="consent_by")
    if not offer.offered_on <= deadline <= offer.conversion_date:
        message = _(
            "the last day for consent, %(day)s, must lie between the offer and the conversion"
        )
        raise Refusal("bad_value", message % {"day": show(deadline)}, field="consent_by")
    return deadline


def _ratio(offer: Offer, old_bonds: int | None, new_bonds: int | None) -> Fraction:
    """New bonds for an old one."""
    old, new = offer.issue, offer.new_issue
    if old_bonds is None and new_bonds is None:
        if old.currency != new.currency:
            message = _("the two nominals are in different currencies, so state the ratio")
            raise Refusal("missing_value", str(message), field="old_bonds")
        new_bonds, old_bonds = (Fraction(old.nominal) / Fraction(new.nominal)).as_integer_ratio()
    if not (
        old_bonds and new_bonds and 0 < old_bonds <= MOST_BONDS and 0 < new_bonds <= MOST_BONDS
    ):
        message = _("a ratio is two whole numbers above zero: old bonds, and the new ones for them")
        raise Refusal("bad_value", str(message), field="old_bonds")
    return Fraction(new_bonds, old_bonds)


def _timing_problems(offer: Offer, today: date) -> Iterator[Problem]:
    issue, day = offer.issue, offer.conversion_date
    if issue.conversion_offers.filter(state=Offer.State.OPEN).exists():
        message = _("%(code)s already has an open offer; carry it out or call it off first")
        yield Problem("offer_exists", message % {"code": issue.code}, field="issue")
    yield from date_problems(offer.offered_on, "offered_on", earliest=issue.decided_on, today=today)
    yield from date_problems(day, "conversion_date", earliest=today)
    cut_short = [each.number for each in periods.registers_passed(offer) if day < each.end]
    for payout in issue.payouts.filter(period__in=cut_short):
        if payout.is_approved:
            message = _("“%(list)s” is approved; choose a date from %(day)s on")
            facts = {"list": payout, "day": show(payout.scheduled_on)}
            yield Problem("already_approved", message % facts, field="conversion_date")


def _cancellation_figures(offer: Offer, reason: str) -> Iterator[Figure]:
    offer.lock()
    standing = offer.consents.filter(state__in=Consent.STANDING)
    yield Figure(_("consents to conversion"), standing.count())
    yield Figure(_("bonds"), standing.aggregate(bonds=Sum("quantity", default=0))["bonds"])
    yield Figure(_("reason"), reason)


@controlled(
    "conversion.cancel",
    _("Calling off a conversion offer"),
    figures=_cancellation_figures,
    subject="offer",
)
def cancel_offer(actor: Actor, *, offer: Offer, reason: str) -> Offer:
    offer.lock()
    invitations.require_open(offer)
    consents.require_ground(reason, "reason")
    close(actor, offer, Offer.State.CANCELLED, actor.today, reason)
    return offer


def lapse_offer(actor: Actor, offer: Offer, day: date) -> None:
    offer.lock()
    if offer.is_open:
        close(actor, offer, Offer.State.LAPSED, day, consents.NOT_EXECUTED)


def close(actor: Actor, offer: Offer, state: Offer.State, day: date, reason: str = "") -> None:
    """Ends the time to answer and every consent that still stands."""
    offer.invitations.filter(state=Invitation.State.WAITING).update(state=Invitation.State.SILENT)
    standing = list(offer.consents.filter(state__in=Consent.STANDING))
    consents.end(actor, offer, standing, Consent.State.LAPSED, day, reason or consents.NO_CONTRACT)
    values = {"state": state, "ended_on": day, "reason": reason}
    audit.save(actor, _("Offer ended"), offer, values)
    duties.drop(actor, offer)
