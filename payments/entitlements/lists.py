"""Computing a list of any kind, and keeping it up to date until it is approved."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.hooks import Hook
from depository.core.money import BYN
from depository.core.refusals import Refusal
from holders.bank_accounts import bank_rule
from holders.changes import last_change_id
from issues import workings
from issues.bonds.coupons import NotConfirmed, RateMissing
from issues.bonds.income import Bond, Due, Income
from issues.pricing import bond_of
from issues.rates import exchange_rate, refusal_for
from payments.entitlements import (
    earlier_terms,
    late_disclosures,
    lines,
    payees,
    prepayments,
    rescheduled,
)
from payments.entitlements.claims import later_entries, ready_under_arrest
from payments.entitlements.history import has_history
from payments.entitlements.return_duties import fit_to_claims
from payments.entitlements.revising import revise
from payments.entitlements.succession import Cause
from payments.entitlements.totals import due_in_all, has_money_left, sum_up
from payments.models import Adjustment, LineEvent, Payout, PayoutLine

# The fields that only explain an amount.
EXPLAINING = {"stretches", "workings"}

# Follows the recomputing of a list that has paid, or had paid, for bonds that were not held.
overpaid: Hook[[Actor, Payout]] = Hook()


def income_values(income: Income) -> dict[str, Any]:
    """An income per bond, as a list's fields."""
    if income.amount < 0:
        message = _("the income comes to %(amount)s a bond; check the rates")
        raise Refusal("bad_value", message % {"amount": show(income.amount)})
    values = {"income_per_bond": income.amount, "provisional": income.provisional}
    return values | workings.packed(income)


def would_change_approved(payout: Payout) -> Refusal:
    if has_money_left(payout):
        message = _(
            "this would change “%(list)s”, under which money has been sent; cancel a batch that"
            " the bank did not pay, or else leave this payment as it is and change later ones"
        )
    else:
        message = _("this would change “%(list)s”, which is approved; take its approval back first")
    return Refusal("already_approved", message % {"list": payout})


def basis_of(payout: Payout, bond: Bond) -> dict[str, Any]:
    """What the list pays on one bond, and when, by today's terms, calendar and rates."""
    basis: dict[str, Any] = {"awaits_rate": False}
    try:
        basis |= _amounts_per_bond(payout, bond)
    except RateMissing as missing:
        if payout.awaits_income or _lists_nominal_alone(payout):
            basis |= income_values(Income(bond.nominal, ())) | {"awaits_income": True}
        elif payout.awaits_rate:
            basis |= {"awaits_rate": True, "income_per_bond": payout.income_per_bond}
        else:
            raise refusal_for(missing) from None
    day = payout.converts_on
    if payout.period and payout.earns_through and (period := bond.period_on(payout.earns_through)):
        basis["payment_date"], day = period.payment_date, period.value_day
        basis["exchange_day"] = period.rate_day if payout.issue.currency != BYN else None
    return basis | {"exchange_rate": _exchange_rate(payout, day)}


def _lists_nominal_alone(payout: Payout) -> bool:
    return payout.kind == Payout.Kind.REDEMPTION and not payout.is_frozen


def missing_for(payout: Payout, bond: Bond) -> RateMissing | None:
    """The rate without which the list's income cannot be worked out."""
    try:
        _due(payout, bond)
    except RateMissing as missing:
        return missing
    return None


def _due(payout: Payout, bond: Bond) -> Due | None:
    """Nothing for a list whose amounts were entered, or arose on another."""
    redeems = payout.adds_rise or payout.redeems_early
    day, bond = payout.earns_through, earlier_terms.bond_for(payout, bond)
    if not (bond.period_on(day) if day else redeems):
        return None
    due = bond.due_on(
        day or payout.scheduled_on, earns=bool(day), redeems=redeems, rate_day=payout.rate_day
    )
    if payout.awaits_income and payout.is_frozen and due.income.provisional:
        # An approved list takes only a final income.
        raise NotConfirmed(payout.issue.index, due.day)
    return due


def _amounts_per_bond(payout: Payout, bond: Bond) -> dict[str, Any]:
    if (due := _due(payout, bond)) is None:
        return {}
    values = income_values(due.income) | {"awaits_income": False}
    # A sum that a clerk entered stays. One that was a discount's price follows that price.
    is_at_price = payout.redeems_early or payout.is_discounted
    if is_at_price or payout.principal_per_bond == due.principal:
        values |= {"principal_per_bond": due.principal, **workings.packed(due.income, due.discount)}
    return values


def _exchange_rate(payout: Payout, day: date) -> Decimal | None:
    currency = payout.issue.currency
    converts = currency != BYN and BYN in payout.currencies
    return exchange_rate(currency, day) if converts else None


def check_has_rates(payout: Payout) -> None:
    lacking = payout if payout.awaits_rate else None
    if payout.kind in Payout.TOP_UPS and not lacking:
        # Its sums rest on the rates of the list on which they arose.
        sources = payout.issue.payouts.filter(differences__paid_by__payout=payout)
        lacking = sources.filter(awaits_rate=True).first()
    if lacking:
        message = _("a rate that “%(list)s” used was removed; enter the right one")
        raise Refusal("rate_missing", message % {"list": lacking})
    # A list that lost its nominal to a later maturity has nothing else to pay.
    is_empty = payout.awaits_income and payout.kind == Payout.Kind.COUPON
    if is_empty and (missing := missing_for(payout, bond_of(payout.issue))):
        raise refusal_for(missing)


def is_outdated(payout: Payout, bond: Bond) -> bool:
    """An unapproved list follows its rates: so a waiting or provisional one completes."""
    if ready_under_arrest(payout):
        return True
    if payout.is_approved or _is_closed(payout):
        return False
    try:
        return bool(_news(payout, bond))
    except Refusal:
        return True  # computing it again will say what is wrong


def _is_closed(payout: Payout) -> bool:
    """A superseded list still follows its rates while it owes a coupon that nobody has approved."""
    return bool(payout.superseded_on and (payout.is_frozen or not payout.terms_version))


@transaction.atomic
def refresh(actor: Actor, payout: Payout) -> Payout:
    payout.lock()
    if is_outdated(payout, bond_of(payout.issue)):
        recompute(actor, payout)
    return payout


def recompute(
    actor: Actor,
    payout: Payout,
    *,
    is_correction: bool = False,
    day: date | None = None,
    basis: dict[str, Any] | None = None,
) -> None:
    """Computes a new list or an old one again, under the issue's lock. An approval lapses.

    `day` is that of the change, if it is not today. `basis` gives the list's fields new values,
    which even an approved list takes for its unsent money.
    """
    event = _("List recomputed") if payout.revision else _("List computed")
    day, news = day or actor.today, {}
    if not _is_closed(payout):
        news = _news(payout, bond_of(payout.issue))
    news |= {name: new for name, new in (basis or {}).items() if getattr(payout, name) != new}
    figures = differences(payout, {key: news[key] for key in news if key not in EXPLAINING})
    for name, value in news.items():
        setattr(payout, name, value)
    if not payout.pk:
        payout.computed_at = actor.now
    payout.save()
    was_overpaid = payout.is_frozen and payout.overpayments.exists()
    if _can_fill_afresh(payout, day):
        _fill(payout, day)
    elif not _amend_lines(payout, day, news, is_correction=is_correction) and payout.is_frozen:
        return
    note_change(actor, payout, event, figures)
    if was_overpaid or (is_correction and _has_overpaid(payout)):
        overpaid(actor, payout)


def _has_overpaid(payout: Payout) -> bool:
    """In bonds, or in money where a correction took away bonds that instalments had paid on."""
    if not payout.is_frozen:
        return False
    disowned = Adjustment.objects.filter(line__payout=payout, line__quantity=0, line__redeemed=0)
    return payout.overpayments.exists() or disowned.exists()


def note_change(
    actor: Actor, payout: Payout, event: StrOrPromise, figures: Iterable[Figure] = ()
) -> None:
    """Follows a change of lines: the list gets a new revision, which needs approving."""
    payable = payout.lines.filter(status__in=[lines.Status.READY, lines.Status.WAITING_RATE])
    if payout.is_approved and payable.exists():
        payout.state = Payout.State.COMPUTED
    payout.computed_at, payout.revision = actor.now, payout.revision + 1
    sum_up(payout)
    audit.record(actor, event, payout, [*figures, Figure(_("due in all"), due_in_all(payout))])


def _can_fill_afresh(payout: Payout, day: date) -> bool:
    """From the payment day on, the day on which a line changes bears on its penalty."""
    if payout.is_frozen or not payout.has_bonds:
        return False
    if not payout.revision:
        return True
    return (day <= payout.eve or not payout.lines.exists()) and not has_history(payout)


def _fill(payout: Payout, day: date) -> None:
    late = later_entries(payout).filter(date__gt=payout.eve) if payout.period else None
    days = sorted(set(late.values_list("date", flat=True))) if late is not None else []
    # A list that is made late lives through the arrests and inheritances since its payment day.
    with suppress(Refusal), transaction.atomic():
        if days:
            _fill_through(payout, payout.eve, day)
            for each in days:
                revise(payout, is_correction=False, cause=Cause(each, through=each))
            _delete_replaced(payout)
            return
    _fill_through(payout, date.max, day)


def _fill_through(payout: Payout, through: date, day: date) -> None:
    day = min(day, payout.eve)
    lines.refill(payout, through)
    payees.follow(payout, _outdated_on_register(payout), day)
    prepayments.deduct(payout, day, through)
    late_disclosures.follow(payout)
    rescheduled.take_over(payout, day)


def _outdated_on_register(payout: Payout) -> list[int]:
    """A new line has the register's details, or today's if its account is not on the register."""
    register = payout.register
    if register is None:
        return []
    if register.bank_rule != bank_rule(payout.currencies, payout.payment_date):
        return payees.outdated_lines(payout)
    if register.last_change_id == last_change_id():
        return []
    return payees.outdated_lines(payout, register.last_change_id)


def _amend_lines(payout: Payout, day: date, news: dict[str, Any], *, is_correction: bool) -> bool:
    if "payment_date" in news:
        payout.lines.filter(due_on__lt=payout.payment_date).update(due_on=None)
    if news or not payout.is_frozen:
        payees.reprice(payout, day)
    has_changed = revise(payout, is_correction=is_correction, cause=Cause(day))
    has_changed |= prepayments.deduct(payout, day)
    if "currencies" in news or not payout.is_frozen:
        payees.follow(payout, payees.outdated_lines(payout), day)
    if not payout.is_frozen:
        _delete_replaced(payout)
    elif has_changed:
        fit_to_claims(payout)
    return has_changed or bool(news)


def _delete_replaced(payout: Payout) -> None:
    """Before approval a replaced line is kept only if a record rests on it."""
    cancelled = payout.lines.filter(status=PayoutLine.Status.CANCELLED)
    unused = cancelled.filter(payments=None, penalties=None, penalty=None, returns=None)
    unused.exclude(events__kind=LineEvent.Kind.RESCHEDULED).delete()


def _news(payout: Payout, bond: Bond) -> dict[str, Any]:
    if payout.is_frozen or not payout.has_bonds:
        basis = {
            "exchange_rate": payout.exchange_rate or _exchange_rate(payout, payout.converts_on)
        }
    else:
        basis = basis_of(payout, bond)
    return {name: value for name, value in basis.items() if getattr(payout, name) != value}
