"""The list of a period of the schedule: its coupon, and at maturity the nominal too."""

from dataclasses import astuple
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.money import BYN, ZERO
from depository.core.packing import pack
from depository.core.refusals import Refusal
from holders.registers import form_register
from issues.bonds.income import Bond
from issues.bonds.schedule import Period
from issues.models import Issue
from issues.pricing import bond_of, find_period, rates_required
from issues.rates import exchange_rate
from payments import lines
from payments.models import Payout


def basis_of(issue: Issue, bond: Bond, period: Period) -> dict[str, Any]:
    """What the period pays on one bond, and when, by today's terms, calendar and rates."""
    with rates_required():
        income = bond.income(period)
    if income.amount < 0:
        message = _("the income of period %(number)s comes to %(amount)s; check the rates")
        raise Refusal(
            "bad_value", message % {"number": period.number, "amount": show(income.amount)}
        )
    converts = issue.currency != BYN and BYN in issue.currencies
    return {
        "kind": Payout.Kind.REDEMPTION if period.is_last else Payout.Kind.COUPON,
        "scheduled_on": period.end,
        "payment_date": period.payment_date,
        "principal_per_bond": issue.nominal if period.is_last else ZERO,
        "income_per_bond": income.amount,
        "stretches": pack([astuple(stretch)[:3] for stretch in income.stretches]),
        "provisional": income.provisional,
        "exchange_rate": exchange_rate(issue.currency, period.end) if converts else None,
    }


def is_outdated(payout: Payout, bond: Bond) -> bool:
    """An unapproved list follows its rates: so a waiting or provisional one completes."""
    if payout.state != Payout.State.COMPUTED or payout.period is None:
        return False
    try:
        basis = basis_of(payout.issue, bond, find_period(payout.issue, bond, payout.period))
    except Refusal:
        return True  # computing it again will say what is wrong
    return any(getattr(payout, name) != value for name, value in basis.items())


@transaction.atomic
def compute_payout(actor: Actor, issue: Issue, number: int) -> Payout:
    """The period's list, with its register: the one on file brought up to date, or a new one."""
    issue.lock()
    bond = bond_of(issue)
    period = find_period(issue, bond, number)
    payout = issue.payouts.filter(period=number).first()
    if payout and not is_outdated(payout, bond):
        return payout
    basis = basis_of(issue, bond, period)
    if payout is None:
        register = form_register(actor, issue, period.record_date)
        payout = Payout(issue=issue, period=number, register=register)
    recompute(actor, payout, basis)
    return payout


def recompute(actor: Actor, payout: Payout, basis: dict[str, Any] | None = None) -> None:
    event = _("List recomputed") if payout.pk else _("List computed")
    basis = basis or {}
    figures = differences(payout, {key: basis[key] for key in basis if key != "stretches"})
    for name, value in basis.items():
        setattr(payout, name, value)
    payout.computed_at = actor.now
    payout.save()
    lines.fill(payout)
    due = sum(total.principal + total.income for total in lines.totals_of(payout))
    audit.record(actor, event, payout, [*figures, Figure(_("due in all"), due)])
