"""What happens after each event, in order. No other module of this app follows a hook.

Each function runs inside the event's transaction, and any of its calls may refuse the event.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from depository.core import approvals
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Approval
from holders import accounts, amendments, changes, corrections, identity, registers, registration
from holders.ledger import posting
from holders.ledger.planning import Entry
from holders.ledger.routes import Movement
from holders.models import Account, Register, Succession
from holders.succession import passing
from holders.succession.issuers import moved_issues
from issues import decrees, rates
from issues.bonds.calendar import Calendar
from issues.duties.reactions import disclose_amendment
from issues.models import Issue, IssueDraft, RateSeries
from issues.pricing import has_moved_record_date
from issues.security import facts
from issues.terms import storing
from issues.terms.keys import Terms
from payments.buybacks import updates as buybacks
from payments.buybacks.reserved import APPLICATIONS
from payments.collateral import cover_checks
from payments.conversion import updates as conversion
from payments.conversion.reserved import CONSENTS
from payments.corrections import differences, other_currency, repricing
from payments.corrections import rates as rate_corrections
from payments.early import execution
from payments.early import updates as early
from payments.early.handing_over import hand_over
from payments.entitlements import (
    creditors,
    due_days,
    events,
    former_sums,
    heirs,
    reservations,
    scheduled,
    sent_income,
    successors,
)
from payments.entitlements import updates as lists
from payments.entitlements.lists import overpaid
from payments.models import Payout, PayoutLine
from payments.settlement import (
    approving,
    bank_returns,
    closing,
    confirming,
    named_owners,
    restructuring,
    returns,
    withdrawals,
)
from payments.takeover import steps as takeover

# In the order in which they give bonds up. A consent is last: it may lose more than is taken.
RESERVE_OWNERS = (APPLICATIONS, CONSENTS)


@posting.takes_reserved.follow
def before_entry_by_law(actor: Actor, issue: Issue, day: date, bonds: Mapping[int, int]) -> None:
    # Bonds that were due to the issuer before that day are its own, however late the scheduler
    # is. After delivering them the ledger asks again for what it still lacks.
    if not buybacks.deliver_overdue(actor, issue, day):
        reservations.meet(actor, reservations.Demand(issue, day, bonds), RESERVE_OWNERS)


@posting.posted.follow
def after_posting(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    # Prepayments and an early redemption's claims go first: the lists are recomputed from them.
    lists.move_prepayments(issue, entries)
    early.follow_entries(actor, issue, entries)
    conversion.keep_own_entries(actor, issue, entries)
    conversion.keep_promised_bonds(actor, issue, entries)
    conversion.lapse_consents_without_bonds(actor, issue, entries)
    lists.move_claims(actor, issue, entries)
    lists.follow_arrests(actor, issue, entries)
    if inherited := list(filter(heirs.passes_redeemed_bonds, entries)):
        hand_over(actor, issue, *inherited)
        differences.follow_heirs(actor, issue, inherited)


@corrections.before_correcting.follow
def before_correction(actor: Actor, issue: Issue, movements: Sequence[Movement]) -> None:
    # The newest withdrawals come back first, and early ones only if those are not enough.
    withdrawals.make_way(actor, issue, movements)
    early.make_way(actor, issue, movements)


@corrections.corrected.follow
def after_correction(actor: Actor, issue: Issue) -> None:
    returns.withdraw_paid(actor, issue)


@registers.before_sealing.follow
def before_register(actor: Actor, issue: Issue, day: date) -> None:
    """Posts what is due by the register's date, which can take no entry afterwards."""
    conversion.ask_newcomers(actor, issue, day)
    buybacks.deliver_first(actor, issue, day)
    early.withdraw_what_is_due(actor, issue, day)


@registers.replaced.follow
def after_new_register_version(actor: Actor, old: Register, new: Register) -> None:
    # The claims of an early redemption must name the new owners before the lists read them.
    early.follow_register(actor, old, new)
    lists.follow_register(actor, old, new)


@registration.draft_finished.follow
def after_draft(actor: Actor, draft: IssueDraft, text: str) -> None:
    takeover.follow_draft(actor, draft, text)


@amendments.before_amending.follow
def before_amendment(actor: Actor, issue: Issue, new: Terms, day: date) -> None:
    # A penalty is fixed on a list's lines, so an overdue list must exist, however late the
    # scheduler is.
    scheduled.list_overdue(actor, issue, new, day)
    if issue.issuer_penalty != new.issue.issuer_penalty:
        execution.list_overdue(actor, issue, day)


@storing.amended.follow
def after_amendment(actor: Actor, issue: Issue) -> None:
    # Overdue lists are rescheduled first, while their lines still show what was owed.
    restructuring.reschedule(actor, issue)
    # Early redemptions and consents restate their claims before the lists are recomputed.
    conversion.restate_converted(issue)
    early.follow_terms(actor, issue)
    cover_checks.follow_amendment(actor, issue)
    conversion.keep_offers_possible(actor, issue)
    disclose_amendment(actor, issue)
    rate_corrections.resume_after_amendment(actor, issue)
    lists.follow_terms(actor, issue)
    buybacks.follow_terms(actor, issue)
    rate_corrections.follow_rescheduling(actor, issue)


@rates.rates_changed.follow
def after_rate_change(actor: Actor, series: RateSeries, replaced: Mapping[date, Decimal]) -> None:
    # The check goes first: a list that resumes has not used the rate that it now takes.
    lists.keep_used_rates(actor, series, replaced)
    rate_corrections.resume_lists(actor, series)


@rates.corrected.follow
def after_rate_correction(actor: Actor, series: RateSeries, day: date, ground: str) -> None:
    rate_corrections.follow_correction(actor, series, day, ground)


@overpaid.follow
def after_change_of_overpayments(actor: Actor, payout: Payout) -> None:
    differences.follow_overpayments(actor, payout)


@confirming.unsent_again.follow
def after_cancellation_or_return(actor: Actor, lines: QuerySet[PayoutLine]) -> None:
    repricing.follow_unsent_again(actor, lines)
    sent_income.take_back(lines)
    heirs.follow_money_back(actor, lines)


@bank_returns.undone.follow
def after_undoing_return(actor: Actor, line: PayoutLine, sent: Sequence[Decimal]) -> None:
    former_sums.forget_undone(line)
    repricing.follow_undone_return(actor, line, sent)


@decrees.calendar_changed.follow
def after_decree(actor: Actor, before: Calendar) -> None:
    due_days.follow_calendar(actor, before)
    # A record date may have moved, so that its register will show other bonds than was expected.
    for issue in Issue.objects.filter(closed_on=None).order_by("id"):
        if has_moved_record_date(issue, before):
            issue.lock()
            early.restate_claims(actor, issue)
            conversion.restate_consents(actor, issue)
            buybacks.restate_coupons(actor, issue)


@decrees.find_moved_dues.follow
def before_decree(before: Calendar, after: Calendar, moved: list[decrees.MovedDue]) -> None:
    moved += due_days.moved_dues(before, after)


@facts.changed.follow
def after_security_change(actor: Actor, issue: Issue) -> None:
    cover_checks.review(actor, issue)


@accounts.before_closing.follow
def before_closing_account(actor: Actor, account: Account) -> None:
    lists.keep_accounts_with_money(actor, account)
    buybacks.keep_sellers_accounts(actor, account)


@identity.find_creditors.follow
def before_changing_identity(holder_ids: Collection[int], owed: set[int]) -> None:
    owed |= creditors.owed_money(holder_ids)


@changes.changed.follow
def after_change_of_details(actor: Actor, holder_ids: Collection[int]) -> None:
    lists.follow_details(actor, holder_ids)


@passing.describe.follow
def before_succession(succession: Succession, figures: list[Figure]) -> None:
    figures += successors.figures(succession)


@passing.passing.follow
def during_succession(actor: Actor, succession: Succession) -> None:
    successors.pass_settings_on(succession)


@passing.undone.follow
def after_undoing_succession(actor: Actor, succession: Succession) -> None:
    # An offer made meanwhile may now be for the bonds of another issuer.
    for issue in moved_issues(succession):
        conversion.keep_offers_possible(actor, issue)


@approvals.before_locking.follow
def before_deciding_request(request: Approval) -> None:
    events.lock_as_discard_does(request)


@execution.takes_reserved.follow
def before_redeeming_reserved(actor: Actor, demand: reservations.Demand) -> None:
    reservations.meet(actor, demand, RESERVE_OWNERS)


@named_owners.named.follow
def after_naming_owner(actor: Actor, issue: Issue, is_correction: bool) -> None:
    early.restate_claims(actor, issue, is_correction=is_correction)


@approving.checks.follow
def before_approving_list(payout: Payout) -> None:
    early.wait_for_register(payout)


@confirming.paid.follow
def after_payment(actor: Actor, payout: Payout) -> None:
    buybacks.note_payment(actor, payout)
    early.note_payment(actor, payout)
    other_currency.follow_payment(actor, payout)


@closing.closed.follow
def after_closing_issue(actor: Actor, issue: Issue) -> None:
    cover_checks.follow_closing(actor, issue)
