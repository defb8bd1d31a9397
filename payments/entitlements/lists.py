"""Computing a list of any kind, and keeping it up to date until it is approved."""

from dataclasses import astuple
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.money import BYN
from depository.core.packing import pack
from depository.core.refusals import Refusal
from issues.bonds.income import Bond, Income
from issues.pricing import bond_of, rates_required
from issues.rates import exchange_rate
from payments.entitlements import lines
from payments.entitlements.return_duties import fit_to_claims
from payments.entitlements.revising import revise
from payments.entitlements.totals import due_in_all, sum_up
from payments.models import Payout


def income_values(income: Income) -> dict[str, Any]:
    """An income per bond, as a list's fields."""
    if income.amount < 0:
        message = _("the income comes to %(amount)s a bond; check the rates")
        raise Refusal("bad_value", message % {"amount": show(income.amount)})
    return {
        "income_per_bond": income.amount,
        "stretches": pack([astuple(stretch)[:3] for stretch in income.stretches]),
        "provisional": income.provisional,
    }


def would_change_approved(payout: Payout) -> Refusal:
    message = _("this would change “%(list)s”, which is approved; take its approval back first")
    return Refusal("already_approved", message % {"list": payout})


def basis_of(payout: Payout, bond: Bond) -> dict[str, Any]:
    """What the list pays on one bond, and when, by today's terms, calendar and rates."""
    issue = payout.issue
    basis: dict[str, Any] = {}
    if payout.earns_through and (period := bond.period_on(payout.earns_through)):
        with rates_required():
            if payout.rate_day:
                income = bond.income_at_rate_of(payout.rate_day, period, payout.earns_through)
            else:
                income = bond.income(period, payout.earns_through)
        basis |= income_values(income)
        if payout.period:
            basis["payment_date"] = period.payment_date
    converts = issue.currency != BYN and BYN in payout.currencies
    basis["exchange_rate"] = (
        exchange_rate(issue.currency, payout.scheduled_on) if converts else None
    )
    return basis


def is_outdated(payout: Payout, bond: Bond) -> bool:
    """An unapproved list follows its rates: so a waiting or provisional one completes."""
    if payout.kind == Payout.Kind.PENALTY or payout.is_approved:
        return False
    try:
        return bool(_news(payout, bond))
    except Refusal:
        return True  # computing it again will say what is wrong


@transaction.atomic
def refresh(actor: Actor, payout: Payout) -> Payout:
    payout.lock()
    if is_outdated(payout, bond_of(payout.issue)):
        recompute(actor, payout)
    return payout


def recompute(actor: Actor, payout: Payout, *, is_correction: bool = False) -> None:
    """Computes a new list or an old one again, under the issue's lock. An approval lapses."""
    event = _("List recomputed") if payout.revision else _("List computed")
    news = _news(payout, bond_of(payout.issue))
    figures = differences(payout, {key: news[key] for key in news if key != "stretches"})
    for name, value in news.items():
        setattr(payout, name, value)
    if not payout.is_frozen:
        payout.computed_at = actor.now
        payout.save()
        lines.refill(payout)
    else:
        if news:
            # Lines added since the approval were waiting for this rate.
            payout.lines.filter(status=lines.Status.WAITING_RATE).delete()
        if not revise(payout, is_correction=is_correction) and not news:
            payout.save()
            return
        fit_to_claims(payout)
        if payout.lines.filter(status__in=[lines.Status.READY, lines.Status.WAITING_RATE]).exists():
            payout.state = Payout.State.COMPUTED
    payout.computed_at, payout.revision = actor.now, payout.revision + 1
    sum_up(payout)
    audit.record(actor, event, payout, [*figures, Figure(_("due in all"), due_in_all(payout))])


def _news(payout: Payout, bond: Bond) -> dict[str, Any]:
    basis = basis_of(payout, bond)
    if payout.is_frozen:
        basis = {"exchange_rate": payout.exchange_rate or basis["exchange_rate"]}
    return {name: value for name, value in basis.items() if getattr(payout, name) != value}
