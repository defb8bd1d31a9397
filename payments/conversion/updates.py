"""How an open offer follows what else happens to its two issues."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.refusals import Refusal
from depository.core.sql import batches
from holders.ledger.planning import Entry
from holders.ledger.routes import Kind
from holders.models import Section
from issues.models import Issue
from payments.conversion import consents, deadlines, invitations, offers, periods
from payments.early.execution import allot_unreserved
from payments.models import Consent, EarlyRedemption, Offer

_OWN_KINDS = (Kind.RESERVATION, Kind.RESERVATION_END, Kind.CONVERSION, Kind.REDEMPTION)


def open_offer(issue: Issue) -> Offer | None:
    return issue.conversion_offers.filter(state=Offer.State.OPEN).first()


def ask_newcomers(actor: Actor, issue: Issue, day: date) -> None:
    """Whoever bought after the offer has the same time to consent, and so the same hold."""
    if (offer := open_offer(issue)) and day >= offer.offered_on:
        invitations.invite(offer, day)
        deadlines.keep_calendar(actor, offer)


def yield_to_early_redemption(actor: Actor, redemption: EarlyRedemption) -> None:
    """A released name: the owners of reserved bonds now yield together."""
    allot_unreserved(actor, redemption)


def keep_own_entries(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """One side of a conversion undone would leave a holder with both bonds, or with neither."""
    own = issue.transfers.filter(kind__in=_OWN_KINDS, reference__contains=consents.MARK)
    reverses = any(entry.kind == Kind.REVERSAL for entry in entries)
    if reverses and own.filter(reversal__isnull=False).exists():
        raise Refusal("wrong_state", _("the entries of a conversion cannot be reversed"))


def keep_promised_bonds(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    places = any(entry.from_section == Section.UNPLACED for entry in entries)
    if places and (left := consents.unpromised(issue)) < 0:
        message = _(
            "consents to conversion are promised these bonds; they would be %(short)s short"
        )
        raise Refusal("insufficient_bonds", message % {"short": show(-left)}, field="quantity")


def lapse_consents_without_bonds(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """Whatever else takes bonds from the reserve leaves less to convert."""
    ids = {each.from_account_id for each in entries if each.from_section == Section.RESERVED}
    if not ids or not (offer := open_offer(issue)):
        return
    left: dict[int, int] = {}
    short = []
    for batch in batches(ids):
        reserved = issue.balances.filter(section=Section.RESERVED, account__in=batch)
        left |= dict(reserved.values_list("account", "quantity"))
        standing = offer.consents.filter(state__in=Consent.STANDING, account__in=batch)
        short += [consent for consent in standing if left[consent.account_id] < consent.quantity]
    if short:
        day = min(actor.today, max(entry.date for entry in entries))
        consents.end(
            actor, offer, short, Consent.State.LAPSED, day, consents.BONDS_GONE, still_reserved=left
        )


def keep_offers_possible(actor: Actor, issue: Issue) -> None:
    for offer in filter(
        None, [open_offer(issue), *issue.offers_into.filter(state=Offer.State.OPEN)]
    ):
        for problem in offers.terms_problems(offer):
            message = _("“%(offer)s” is open, so call it off first: %(problem)s")
            raise Refusal("bad_terms", message % {"offer": offer, "problem": problem.message})
    restate_consents(actor, issue)


def restate_consents(actor: Actor, issue: Issue) -> None:
    if own := open_offer(issue):
        standing = list(own.consents.filter(state__in=Consent.STANDING))
        periods.restate(actor, own, actor.today, entered=standing, ended=standing)


def restate_converted(issue: Issue) -> None:
    """Converted bonds stay converted, whatever periods an amendment gives the issue."""
    for offer in issue.conversion_offers.filter(state=Offer.State.EXECUTED):
        periods.refit(offer)
