"""Confirming a statement's proposals together."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from payments.models import BankStatement, Booking, Doubt
from payments.models.statements import PROPOSALS
from payments.settlement.statements import locks
from payments.settlement.statements.incoming import confirm_funding
from payments.settlement.statements.matching import AT_A_TIME, Matcher
from payments.settlement.statements.outcomes import Effect
from payments.settlement.statements.previews import proposal_figures, proposals_preview
from payments.settlement.statements.second_debits import raise_alarms


def proposed_in(statement: BankStatement) -> QuerySet[Booking]:
    waiting = statement.bookings.filter(state=Booking.State.OPEN, doubt__in=PROPOSALS)
    return waiting.select_related("statement", "payment", "payout").order_by("day", "id")


def carry_out(actor: Actor, statement: BankStatement, bookings: Sequence[Booking]) -> list[Effect]:
    """Each is judged again, as if it named its payment. The issues are locked."""
    dispatches = locks.batches_with("pk", (each.dispatch_id for each in bookings))
    effects = []
    figures = list(proposal_figures(proposals_preview(bookings)))
    matches = [each for each in bookings if each.doubt == Doubt.PROPOSED]
    for booking in bookings:
        if booking.doubt == Doubt.FUNDING:
            confirm_funding(actor, booking)
    for booking in matches:
        booking.doubt = ""
    for is_debit in (True, False):
        matcher = Matcher(dispatches)
        if not is_debit:
            matcher.match_waiting_credits()
        for batch in sql.batches((x for x in matches if x.is_debit == is_debit), AT_A_TIME):
            matcher.match(batch)
        matcher.outcomes.carry_out(actor)
        effects += matcher.outcomes.effects
        if is_debit:
            raise_alarms(matcher)
    audit.record(actor, _("Proposed matches confirmed"), statement, figures)
    return effects


def _locked_proposals(statement: BankStatement) -> list[Booking]:
    locks.wait_for_other_imports()
    about = proposed_in(statement).values_list("dispatch", "payout__issue").order_by().distinct()
    dispatches = locks.batches_with("pk", (dispatch for dispatch, _issue in about))
    locks.lock_issues(dispatches, (issue for _dispatch, issue in about if issue))
    return list(proposed_in(statement))


def _figures(statement: BankStatement) -> Iterator[Figure]:
    yield from proposal_figures(proposals_preview(_locked_proposals(statement)))


@controlled(
    "statement.confirm_proposed",
    _("Confirmation of proposed matches"),
    figures=_figures,
    subject="statement",
    trial=False,
)
def confirm_proposed(actor: Actor, *, statement: BankStatement) -> BankStatement:
    if not (bookings := _locked_proposals(statement)):
        raise Refusal("already_matched", str(_("nothing here is left to resolve")))
    carry_out(actor, statement, bookings)
    return statement
