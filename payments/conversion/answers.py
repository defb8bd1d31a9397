"""Holders' answers to an offer. One typed in and a spreadsheet of them go the same way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, refuse_if_any
from depository.core.sql import batches
from holders.accounts import unknown_account
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.ledger.rules import Rules
from holders.models import Account
from issues.decrees import current_calendar
from payments.conversion import consents, deadlines, invitations, periods
from payments.conversion.standing import Standing, standings
from payments.models import Consent, Invitation, Offer

State = Invitation.State


@dataclass(frozen=True)
class Answer:
    account: str
    quantity: int  # none at all is a no
    received_on: date
    offer_received_on: date | None = None
    contract_number: str = ""
    contract_date: date | None = None
    row: int | None = None  # in the file that it came from

    @property
    def has_contract(self) -> bool:
        return bool(self.contract_number or self.contract_date)


@dataclass
class Item:
    """A sound answer, with the records as they will be. Nothing is saved yet."""

    answer: Answer
    account: Account
    invitation: Invitation
    consent: Consent | None = None
    is_new: bool = True
    adds_contract: bool = False  # to a consent that is on file


@dataclass
class Review:
    items: list[Item] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


@transaction.atomic
def enter_answer(actor: Actor, offer: Offer, answer: Answer) -> Consent | Invitation:
    """A consent, which reserves its bonds, or a no."""
    reviewed = review(actor, offer, [answer])
    refuse_if_any(reviewed.problems)
    write(actor, offer, reviewed.items)
    (item,) = reviewed.items
    return item.consent or offer.invitations.get(account=item.account)


def review(actor: Actor, offer: Offer, answers: Sequence[Answer]) -> Review:
    """Checks answers, at most one an account, under the offer's locks. It writes nothing."""
    offer.lock()
    invitations.require_open(offer)
    result, checker = Review(), _Checker(offer, actor.today)
    day = deadlines.reservation_day(actor, offer.issue, actor.today)
    for batch in batches(answers):
        known = standings(offer, [answer.account for answer in batch], day)
        for answer in batch:
            if standing := known.get(answer.account):
                item = checker.item(answer, standing)
                problems = list(checker.problems(item, standing))
            else:
                problems = [unknown_account(answer.account, "account")]
            result.problems += [replace(problem, row=answer.row) for problem in problems]
            if not problems:
                result.items.append(item)
    return result


def write(actor: Actor, offer: Offer, items: Sequence[Item]) -> None:
    new = [item for item in items if item.is_new]
    entered = [item.consent for item in new if item.consent]
    contracted = [item.consent for item in items if item.consent and item.adds_contract]
    Consent.objects.bulk_create(entered, batch_size=1000)
    contract = ["contract_number", "contract_date"]
    consents.save_all(contracted, ["state", *contract])
    for item in new:
        item.invitation.consent = item.consent
    Invitation.objects.bulk_create(
        [item.invitation for item in new],
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["offer", "account"],
        update_fields=["received_on", "consent_by", "state", "answered_on", "consent"],
    )
    day = deadlines.reservation_day(actor, offer.issue, actor.today)
    post(actor, [_reservation(offer, consent, day) for consent in entered])
    consents.record_each(
        actor, _("Consent entered"), entered, ["quantity", "received_on", *contract]
    )
    consents.record_each(actor, _("Contract recorded"), contracted, contract)
    if declined := [item.account.number for item in new if not item.consent]:
        figures = [Figure(_("depo accounts"), declined)]
        audit.record(actor, _("Holders declined to convert"), offer, figures)
    if new:
        periods.restate(actor, offer, actor.today, entered=entered)
    deadlines.keep_calendar(actor, offer)


def _reservation(offer: Offer, consent: Consent, day: date) -> Movement:
    name, number = consents.reference(offer, consent, "reserved"), consent.account.number
    return Movement(
        offer.issue, Kind.RESERVATION, day, consent.quantity, name, number, ground=offer.document
    )


def ratio_problem(offer: Offer, quantity: int) -> Problem | None:
    if quantity < 0 or quantity % offer.old_bonds:
        message = _(
            "this gives no whole number of new bonds; the number must be a multiple of %(step)s"
        )
        return Problem("bad_value", message % {"step": offer.old_bonds}, field="quantity")
    return None


def bonds_problem(
    offer: Offer, new_issue_rules: Rules, standing: Standing, quantity: int, new_bonds_left: int
) -> Problem | None:
    """Why the account cannot give up that many bonds, or get the new ones for them."""
    if barred := new_issue_rules.receiver_problem(Kind.CONVERSION, standing.party):
        return replace(barred, field="account")
    if problem := standing.shortage(quantity):
        return problem
    if (wanted := offer.exchange(quantity)) > new_bonds_left:
        message = _("this takes %(wanted)s of %(code)s, and other consents leave only %(left)s")
        facts = {"wanted": show(wanted), "left": show(new_bonds_left), "code": offer.new_issue.code}
        return Problem("new_issue_exhausted", message % facts, field="quantity")
    return None


class _Checker:
    def __init__(self, offer: Offer, today: date) -> None:
        self.offer, self.today, self.calendar = offer, today, current_calendar()
        self.new_issue_rules = Rules(offer.new_issue, self.calendar, today)
        self.new_bonds_left = consents.unpromised(offer.new_issue)

    def item(self, answer: Answer, standing: Standing) -> Item:
        offer, account, asked = self.offer, standing.account, standing.invitation
        invitation = Invitation(
            offer=offer,
            account=account,
            held=asked.held if asked else standing.free,
            received_on=answer.offer_received_on or (asked.received_on if asked else None),
            state=State.CONSENTED if answer.quantity else State.DECLINED,
            answered_on=answer.received_on,
        )
        invitation.consent_by = invitations.deadline_after_receipt(
            offer, invitation.received_on or offer.offered_on, self.calendar
        )
        item = Item(answer, account, invitation)
        if not answer.quantity:
            item.is_new = not (asked and asked.state == State.DECLINED)
        elif earlier := self._same_on_file(answer, standing):
            item.consent, item.is_new = earlier, False
            item.adds_contract = earlier.awaits_contract and answer.has_contract
        else:
            item.consent = Consent(
                offer=offer,
                account=account,
                quantity=answer.quantity,
                new_quantity=offer.exchange(answer.quantity),
                received_on=answer.received_on,
                contract_by=deadlines.contract_deadline(
                    offer.issue, answer.received_on, self.calendar
                ),
            )
        if item.consent and answer.has_contract and (item.is_new or item.adds_contract):
            item.consent.contract_number = answer.contract_number.strip()
            item.consent.contract_date = answer.contract_date
            item.consent.state = Consent.State.CONTRACTED
        return item

    def _same_on_file(self, answer: Answer, standing: Standing) -> Consent | None:
        """A file that is loaded again must not bring back a consent that has ended or changed."""
        for consent in standing.consents:
            quantities = (consent.quantity, consent.first_quantity if answer.row else None)
            is_same = answer.quantity in quantities and answer.received_on == consent.received_on
            if is_same and (answer.row or consent.state in Consent.STANDING):
                return consent
        return None

    def problems(self, item: Item, standing: Standing) -> Iterator[Problem]:
        answer, consent = item.answer, item.consent
        if item.is_new and (problem := self._problem_of_new(item, standing)):
            yield problem
        elif consent and answer.has_contract:
            number, day = answer.contract_number, answer.contract_date
            recorded = (consent.contract_number, consent.contract_date)
            if consent.contract_date and recorded != (number.strip(), day):
                message = _("another contract is already on record for this consent")
                yield Problem("wrong_state", str(message), field="contract_number")
            else:
                yield from consents.contract_problems(consent, number, day, self.today)
        elif consent and item.is_new and consent.contract_by < self.today:
            yield consents.contract_late(consent)

    def _problem_of_new(self, item: Item, standing: Standing) -> Problem | None:
        answer, offered_on = item.answer, self.offer.offered_on
        got_offer = item.invitation.received_on or offered_on
        for day, earliest, name in (
            (got_offer, offered_on, "offer_received_on"),
            (answer.received_on, got_offer, "received_on"),
        ):
            for bad_date in date_problems(day, name, earliest=earliest, today=self.today):
                return bad_date
        if item.account.kind != Account.Kind.HOLDER:
            message = _("only bonds on a holder's own depo account with us can be converted")
            return Problem("not_eligible", str(message), field="account")
        for consent in standing.consents:
            if consent.state in Consent.STANDING:
                message = _(
                    "consent No. %(number)s for %(bonds)s stands on this account; open it to"
                    " correct or end it"
                )
                facts = {"number": consent.pk, "bonds": show(consent.quantity)}
                return Problem("already_answered", message % facts, field="account")
        if item.consent:
            return self._problem_of_consent(item.consent, item.invitation, standing)
        if answer.has_contract:
            message = _("a holder who declines makes no contract; check the number of bonds")
            return Problem("bad_value", str(message), field="quantity")
        if not standing.invitation and not standing.free:
            message = _("this account has no bonds of %(code)s and was not asked")
            return Problem("not_eligible", message % {"code": self.offer.issue}, field="account")
        return None

    def _problem_of_consent(
        self, consent: Consent, invitation: Invitation, standing: Standing
    ) -> Problem | None:
        offer, quantity = self.offer, consent.quantity
        if consent.received_on > invitation.consent_by:
            message = _("the consent is late: it had to arrive by %(day)s")
            day = show(invitation.consent_by)
            return Problem("consent_late", message % {"day": day}, field="received_on")
        if problem := ratio_problem(offer, quantity) or bonds_problem(
            offer, self.new_issue_rules, standing, quantity, self.new_bonds_left
        ):
            return problem
        self.new_bonds_left -= consent.new_quantity
        return None
