"""How lists follow what happens in the ledger, the terms and the rates."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.refusals import Refusal
from holders.ledger.planning import Entry
from holders.ledger.routes import Kind
from holders.models import Account, Register, Section
from issues.bonds.income import Bond
from issues.models import Issue, RateSeries
from issues.pricing import bond_of
from payments.entitlements import return_duties, sent_income, supplementary
from payments.entitlements.claims import CLAIM_MOVING, moves_claim
from payments.entitlements.lists import basis_of, recompute, would_change_approved
from payments.entitlements.scheduled import period_values
from payments.entitlements.totals import SETTLED
from payments.models import Payout, Penalty


def move_claims(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """Bonds that change hands after the redemption register take their claim with them."""
    moving = [entry for entry in entries if entry.kind in (*CLAIM_MOVING, Kind.REVERSAL)]
    if moving:
        for payout in issue.payouts.filter(kind=Payout.Kind.REDEMPTION):
            later = [entry for entry in moving if moves_claim(payout, entry)]
            sent_income.leave_behind(payout, later)
            supplementary.follow_bonds(actor, payout, later)
            recompute(actor, payout)
    for entry in moving:
        if entry.from_section == entry.to_section == Section.AWAITING_RETURN:
            return_duties.pass_on(issue, entry)


def follow_register(actor: Actor, old: Register, new: Register) -> None:
    for payout in old.payouts.all():
        payout.register = new
        recompute(actor, payout, is_correction=True)


def keep_accounts_with_money(actor: Actor, account: Account) -> None:
    if line := account.payout_lines.exclude(status__in=SETTLED).first():
        message = _("money is still owed on this account under “%(list)s”")
        raise Refusal("money_owed", message % {"list": line.payout})
    if account.penalties.filter(state=Penalty.State.DUE).exists():
        raise Refusal("money_owed", _("a penalty on this account is neither paid nor waived"))


def follow_terms(actor: Actor, issue: Issue) -> None:
    """Unapproved lists take the new terms. Approved ones must come out just as they are."""
    bond = bond_of(issue)
    periods = {period.number: period for period in bond.schedule}
    for payout in issue.payouts.exclude(kind=Payout.Kind.PENALTY).select_related("register"):
        values = {}
        if payout.period and payout.register:
            period = periods.get(payout.period)
            if period is None or period.record_date != payout.register.date:
                message = _("“%(list)s” exists, so its period and record date must stay")
                raise Refusal("bad_terms", message % {"list": payout})
            values = period_values(issue, period)
        if not payout.is_frozen:
            for name, value in values.items():
                setattr(payout, name, value)
            recompute(actor, payout)
        elif _would_change(payout, bond) or any(
            getattr(payout, name) != value for name, value in values.items() if name != "currencies"
        ):
            raise would_change_approved(payout)


def keep_used_rates(actor: Actor, series: RateSeries, replaced: Mapping[date, Decimal]) -> None:
    """A rate that an approved list used never changes."""
    approved = Payout.objects.filter(is_frozen=True).select_related("issue")
    if series.is_currency:
        used = approved.filter(issue__currency=series.code, exchange_rate__isnull=False)
        for payout in used:
            if payout.scheduled_on in replaced:
                raise would_change_approved(payout)
        return
    for issue in Issue.objects.filter(index=series.code):
        bond = bond_of(issue)
        for payout in approved.filter(issue=issue):
            if _would_change(payout, bond):
                raise would_change_approved(payout)


def _would_change(payout: Payout, bond: Bond) -> bool:
    income = basis_of(payout, bond).get("income_per_bond", payout.income_per_bond)
    return income != payout.income_per_bond
