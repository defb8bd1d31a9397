"""Ending or correcting a consent that may be under contract. Each takes a second person."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, differences
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.planning import MOST_BONDS
from holders.ledger.rules import Rules
from issues.decrees import current_calendar
from payments.conversion import answers, consents, deadlines
from payments.conversion.standing import standings
from payments.models import Consent


def _figures(consent: Consent) -> Iterator[Figure]:
    consent.lock()
    yield Figure(_("conversion offer"), consent.offer)
    yield Figure(_("depo account"), consent.account)
    yield Figure(_("state"), Consent.State(consent.state))


def _ending_figures(consent: Consent, ground: str) -> Iterator[Figure]:
    yield from _figures(consent)
    yield Figure(_("contract number"), consent.contract_number)
    yield Figure(_("bonds to convert"), consent.quantity)
    yield Figure(_("ground"), ground)


@controlled(
    "conversion.end_consent",
    _("Ending of a consent under contract"),
    figures=_ending_figures,
    subject="consent",
)
def end_consent(actor: Actor, *, consent: Consent, ground: str) -> Consent:
    """Frees the bonds, which are then paid in money."""
    _lock_standing(consent, ground)
    state = Consent.State.TERMINATED
    consents.end(actor, consent.offer, [consent], state, actor.today, ground.strip())
    return consent


def _correction_figures(
    consent: Consent,
    quantity: int,
    ground: str,
    contract_number: str = "",
    contract_date: date | None = None,
) -> Iterator[Figure]:
    yield from _figures(consent)
    values = {"quantity": quantity, "new_quantity": consent.offer.exchange(quantity)}
    yield from differences(consent, values | _contract(consent, contract_number, contract_date))
    yield Figure(_("ground"), ground)


@controlled(
    "conversion.correct_consent",
    _("Correction of a consent"),
    figures=_correction_figures,
    subject="consent",
)
def correct_consent(
    actor: Actor,
    *,
    consent: Consent,
    quantity: int,
    ground: str,
    contract_number: str = "",
    contract_date: date | None = None,
) -> Consent:
    """Puts right what was mistyped. The contract's number and date stay unless they are given."""
    _lock_standing(consent, ground)
    contract = _contract(consent, contract_number, contract_date)
    if quantity == consent.quantity and not differences(consent, contract):
        raise Refusal("bad_value", str(_("this changes nothing in the consent")), field="quantity")
    if differences(consent, contract):
        _correct_contract(actor, consent, contract)
    if quantity != consent.quantity:
        day = deadlines.reservation_day(actor, consent.offer.issue, actor.today)
        refuse_if_any(filter(None, [_quantity_problem(actor, consent, quantity, day)]))
        consents.resize(actor, consent, quantity, actor.today, ground.strip(), posted_on=day)
    audit.record(actor, _("Consent corrected"), consent, [Figure(_("ground"), ground)])
    return consent


def _contract(consent: Consent, number: str, day: date | None) -> dict[str, Any]:
    return {
        "contract_number": number.strip() or consent.contract_number,
        "contract_date": day or consent.contract_date,
    }


def _correct_contract(actor: Actor, consent: Consent, contract: dict[str, Any]) -> None:
    if consent.awaits_contract:
        message = _("this consent has no contract yet; record it instead")
        raise Refusal("wrong_state", str(message), field="contract_number")
    number, day = contract["contract_number"], contract["contract_date"]
    refuse_if_any(consents.contract_problems(consent, number, day, actor.today))
    audit.save(actor, _("Contract recorded"), consent, contract)


def _quantity_problem(actor: Actor, consent: Consent, quantity: int, day: date) -> Problem | None:
    """A larger number is checked as a new consent would be, with this one's bonds given back."""
    offer, number = consent.offer, consent.account.number
    if not 0 < quantity <= MOST_BONDS:
        message = _("the number of bonds must be a whole number above zero")
        return Problem("bad_value", str(message), field="quantity")
    problem = answers.ratio_problem(offer, quantity)
    if problem or quantity < consent.quantity:
        return problem
    standing = standings(offer, [number], day)[number]
    unsent = None if standing.unsent is None else standing.unsent + consent.quantity
    standing = replace(standing, free=standing.free + consent.quantity, unsent=unsent)
    rules = Rules(offer.new_issue, current_calendar(), actor.today)
    left = consents.unpromised(offer.new_issue) + consent.new_quantity
    return answers.bonds_problem(offer, rules, standing, quantity, left)


def _lock_standing(consent: Consent, ground: str) -> None:
    consent.lock()
    if consent.state not in Consent.STANDING:
        message = _("this can be done only while a consent stands; now it is: %(state)s")
        raise Refusal("wrong_state", message % {"state": consent.get_state_display()})
    consents.require_ground(ground, "ground")
