"""A second person's approval of a list, after which its money may be sent."""

from collections.abc import Iterator

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from holders import reconciliation, service
from holders.changes import last_change_id
from issues.pricing import bond_of
from issues.rates import missing_rate
from payments.entitlements import return_duties
from payments.entitlements.lists import check_has_rates, is_outdated, recompute, refresh
from payments.entitlements.totals import due_in_all, has_lines, has_money_left, sum_up, totals_of
from payments.models import Payout, PayoutLine
from payments.settlement import held
from payments.settlement.changed_holders import review_figures

Status = PayoutLine.Status

# Lets an event refuse the approval of a list that it is about to change.
checks: Hook[[Payout]] = Hook()


def check_approvable(payout: Payout) -> None:
    if payout.is_approved:
        raise Refusal("already_approved", str(_("this list is already approved")))
    check_has_rates(payout)
    if payout.provisional:
        message = _("the income is provisional; confirm the index through the period's end first")
        raise Refusal("provisional", str(message))
    if has_lines(payout, Status.WAITING_RATE):
        raise missing_rate(payout.issue.currency, payout.converts_on)
    checks(payout)


def _per_bond_figures(payout: Payout) -> Iterator[Figure]:
    currency, due = payout.issue.currency, payout.due_per_bond
    if payout.principal_per_bond:
        label = _("price per bond") if due.discount else _("nominal per bond")
        yield Figure(label, show_money(payout.principal_per_bond, currency))
    if payout.awaits_income:
        yield Figure(_("income per bond"), _("not yet known; it follows once the rate is entered"))
    else:
        yield Figure(_("income per bond"), show_money(payout.income_per_bond, currency))
    for factor in {each.day: each for each in due.income.factors}.values():
        yield Figure(_("day of indexation"), factor.day)
        yield Figure(_("value of the index"), factor.value)
        yield Figure(_("base of indexation"), factor.base)
    if payout.exchange_rate:
        yield Figure(_("exchange rate"), payout.exchange_rate)


def _figures(payout: Payout) -> Iterator[Figure]:
    payout.lock()
    currency = payout.issue.currency
    if is_outdated(payout, bond_of(payout.issue)):
        yield Figure(_("state"), _("the list awaits recomputing"))
    else:
        check_approvable(payout)
    if payout.period and service.is_paid_elsewhere(payout.issue, payout.period):
        yield Figure(_("warning"), _("This payment is on record as another depositary's to make."))
    yield Figure(_("revision"), payout.revision)
    yield Figure(_("payment date"), payout.payment_date)
    yield from _per_bond_figures(payout)
    yield Figure(_("due in all"), show_money(due_in_all(payout), currency))
    for total in totals_of(payout):
        if total.status == Status.READY:
            yield Figure(_("payments"), total.lines)
            yield Figure(_("to pay"), show_money(total.pay_amount or ZERO, total.pay_currency))
            if total.tax:
                yield Figure(_("tax"), show_money(total.tax, total.pay_currency))
        elif total.status == Status.HELD:
            yield Figure(_("held"), show_money(total.due, currency))
    if earlier := held.payable_earlier_lines(payout):
        amount = sum((line.due for line, _bank in earlier), ZERO)
        yield Figure(_("earlier held money, paid with this list"), show_money(amount, currency))
    yield from reconciliation.review_figures(payout.issue)
    yield from review_figures(payout)


@controlled(
    "payout.approve", _("Approval of a list"), figures=_figures, subject="payout", trial=False
)
def approve_payout(actor: Actor, *, payout: Payout) -> Payout:
    refresh(actor, payout)
    check_approvable(payout)
    held.pick_up(actor, payout)
    _close_empty_lines(actor, payout)
    payout.state, payout.is_frozen = Payout.State.APPROVED, True
    if payout.last_change_id is None:
        payout.last_change_id = last_change_id()
    sum_up(payout)
    audit.record(actor, _("List approved"), payout, [Figure(_("revision"), payout.revision)])
    return payout


def _close_empty_lines(actor: Actor, payout: Payout) -> None:
    """There is nothing to send where the income rounds to nothing, or instalments have paid all."""
    empty = payout.lines.filter(status__in=[Status.READY, Status.HELD], principal=0, income=0)
    redeemed = list(empty.filter(redeemed__gt=0)) if payout.principal_per_bond else []
    empty.update(status=Status.PAID, hold="")
    if redeemed:
        day = max(actor.today, payout.payment_date)
        return_duties.expect_after_payment(payout.issue, redeemed, day)


def can_reopen(payout: Payout) -> bool:
    """No money has left under it. A cancelled batch counts as never sent."""
    is_own = payout.has_bonds and not payout.superseded_on
    return payout.is_frozen and is_own and not has_money_left(payout)


@transaction.atomic
def reopen(actor: Actor, payout: Payout, reason: str) -> Payout:
    """Takes back an approval, so that the list can follow a corrected rate or new terms."""
    payout.lock()
    if not can_reopen(payout):
        message = _("money on this list has been sent; cancel a batch that the bank did not pay")
        raise Refusal("already_paid", str(message))
    unfreeze(actor, payout, reason)
    recompute(actor, payout)
    return payout


def unfreeze(actor: Actor, payout: Payout, reason: str) -> None:
    """The caller recomputes the list."""
    held.put_back(actor, payout)
    # Lines of nothing were marked as paid by the approval itself.
    payout.lines.filter(status=Status.PAID).update(status=Status.CANCELLED)
    payout.state, payout.is_frozen = Payout.State.COMPUTED, False
    payout.save()
    audit.record(actor, _("Approval taken back"), payout, [Figure(_("reason"), reason)])
