"""How lists follow what happens in the ledger, the terms and the rates."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.money import BYN
from depository.core.refusals import Refusal
from depository.core.sql import batches
from holders import references
from holders.ledger.planning import Entry
from holders.ledger.posting import rows_of
from holders.ledger.routes import Kind
from holders.models import Account, Register
from holders.models.journal import EARNING_SECTIONS
from issues.bonds.income import Bond
from issues.models import Issue, RateSeries
from issues.pricing import bond_of
from issues.rates import exchange_rate
from payments.entitlements import (
    heirs,
    holds,
    payees,
    prepayments,
    sent_income,
    supplementary,
)
from payments.entitlements.claims import CLAIM_MOVING, moves_claim
from payments.entitlements.correspondents import owners_behind
from payments.entitlements.lists import basis_of, note_change, recompute, would_change_approved
from payments.entitlements.scheduled import period_values
from payments.entitlements.totals import SETTLED, UNSENT, has_lines
from payments.models import Payout, PayoutLine, Penalty


def move_claims(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """Bonds that change hands after the redemption register take their claim with them."""
    moving = [entry for entry in entries if entry.kind in (*CLAIM_MOVING, Kind.REVERSAL)]
    if moving:
        for payout in issue.payouts.filter(kind=Payout.Kind.REDEMPTION, superseded_on=None):
            later = [entry for entry in moving if moves_claim(payout, entry)]
            is_correction = any(references.is_correction(row.reference) for row in rows_of(later))
            sent_income.leave_behind(payout, later, is_correction=is_correction)
            supplementary.follow_bonds(actor, payout, later)
            recompute(actor, payout, is_correction=is_correction)


def move_prepayments(issue: Issue, entries: Sequence[Entry]) -> None:
    has_two_sides = any(each.from_account_id != each.to_account_id for each in entries)
    if has_two_sides and issue.prepayments.exists():
        for entry, share in heirs.shares_passed(issue, entries, EARNING_SECTIONS):
            assert entry.from_account_id and entry.to_account_id  # noqa: PT018
            prepayments.pass_on(issue, entry.from_account_id, entry.to_account_id, share)


def follow_arrests(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """An arrest holds the account's unsent money on every list, and its lifting frees it."""
    accounts = {
        entry.to_account_id
        for entry in entries
        if entry.kind != Kind.REDEMPTION
        and any(holds.hold_of(each).income for each in (entry.from_section, entry.to_section))
    }
    accounts |= owners_behind(issue, accounts)
    for payout in _lists_owing(issue.payouts.all(), "account", accounts):
        recompute(actor, payout)


def follow_details(actor: Actor, holder_ids: Collection[int]) -> None:
    """Unsent money goes by its holder's newest name, residence and bank details."""
    for payout in _lists_owing(Payout.objects.all(), "account__holder", holder_ids):
        payout.lock()
        ids = [
            pk
            for batch in batches(holder_ids)
            for pk in payout.lines.filter(account__holder__in=batch).values_list("id", flat=True)
        ]
        if payees.follow(payout, ids, actor.today):
            note_change(actor, payout, _("A holder's new details taken"))


def _lists_owing(lists: QuerySet[Payout], key: str, ids: Iterable[int | None]) -> list[Payout]:
    """In the order in which their issues are locked."""
    found = set()
    for batch in batches(ids):
        unsent = PayoutLine.objects.filter(status__in=UNSENT, **{f"{key}__in": batch})
        found |= set(unsent.values_list("payout", flat=True).distinct())
    return list(lists.filter(pk__in=found).order_by("issue_id", "id"))


def follow_register(actor: Actor, old: Register, new: Register) -> None:
    for payout in old.payouts.all():
        payout.register = new
        recompute(actor, payout, is_correction=True)


def keep_accounts_with_money(actor: Actor, account: Account) -> None:
    if line := account.payout_lines.exclude(status__in=SETTLED).first():
        message = _("money is still owed on this account under “%(list)s”")
        raise Refusal("money_owed", message % {"list": line.payout})
    if account.penalties.filter(state=Penalty.State.DUE).exists():
        raise Refusal("money_owed", str(_("a penalty on this account is neither paid nor waived")))


def follow_terms(actor: Actor, issue: Issue) -> None:
    """Unapproved lists take the new terms. Approved ones take only the currencies of payment."""
    bond = bond_of(issue)
    periods = {period.number: period for period in bond.schedule}
    for payout in issue.payouts.select_related("register"):
        values = {}
        if payout.period and payout.register:
            period = periods.get(payout.period)
            if period is None or period.record_date != payout.register.date:
                message = _("“%(list)s” is paid, so its period and record date must stay")
                raise Refusal("bad_terms", message % {"list": payout})
            values = period_values(issue, period)
        if not payout.is_frozen:
            recompute(actor, payout, basis=values | _new_currencies(payout))
        elif _would_change(payout, bond) or any(
            getattr(payout, name) != value for name, value in values.items() if name != "currencies"
        ):
            raise would_change_approved(payout)
        elif currencies := _new_currencies(payout):
            recompute(actor, payout, basis=currencies)


def _new_currencies(payout: Payout) -> dict[str, Any]:
    """The list's new basis, if the terms now allow other currencies for its unsent money."""
    issue = payout.issue
    allowed = (
        [BYN] if payout.kind == Payout.Kind.REFUND and issue.refund_in_byn else issue.currencies
    )
    if allowed == payout.currencies or (payout.is_frozen and not has_lines(payout, *UNSENT)):
        return {}
    rate = payout.exchange_rate
    if rate is None and issue.currency != BYN and BYN in allowed:
        rate = exchange_rate(issue.currency, payout.converts_on)
    return {"currencies": allowed, "exchange_rate": rate}


def keep_used_rates(actor: Actor, series: RateSeries, replaced: Mapping[date, Decimal]) -> None:
    """A rate that an approved list used changes only by a correction, which has a ground."""
    approved = Payout.objects.filter(is_frozen=True, awaits_rate=False).select_related("issue")
    for payout in approved.filter(issue__indexation_series=series.code) if replaced else ():
        if indexation_days(payout) & replaced.keys():
            raise _rate_is_used(payout)
    if series.is_currency:
        used = approved.filter(issue__currency=series.code, exchange_rate__isnull=False)
        for payout in used:
            if payout.converts_on in replaced:
                raise _rate_is_used(payout)
        return
    for issue in Issue.objects.filter(index=series.code):
        bond = bond_of(issue)
        for payout in approved.filter(issue=issue, awaits_income=False):
            if _would_change(payout, bond):
                raise _rate_is_used(payout)


def indexation_days(payout: Payout) -> set[date | None]:
    """The days whose indexation values are in the list's income."""
    factors = payout.due_per_bond.income.factors
    return {day for factor in factors for day in (factor.day, factor.base_day)}


def _rate_is_used(payout: Payout) -> Refusal:
    message = _(
        "this would change “%(list)s”, which is approved; if the rate on file is wrong, open"
        " “Rates” and press “Correct a used rate”"
    )
    return Refusal("already_approved", message % {"list": payout})


def _would_change(payout: Payout, bond: Bond) -> bool:
    basis = basis_of(payout, bond)
    amounts = basis.keys() & {"principal_per_bond", "income_per_bond"}
    return any(basis[name] != getattr(payout, name) for name in amounts)
