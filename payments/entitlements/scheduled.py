"""The list of a period of the schedule: its coupon, and at maturity the nominal too."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from holders.registers import form_register
from holders.service import check_is_not_handed_over
from issues.bonds.schedule import Period
from issues.models import Issue
from issues.pricing import bond_of, find_period, schedule_of
from issues.terms.keys import Terms
from payments.entitlements.lists import recompute, refresh
from payments.models import EarlyRedemption, Payout, PayoutLine
from payments.models.early import in_force


def periods_to_list(issue: Issue) -> list[Period]:
    last = in_force(issue).filter(is_whole=True).first()
    return serviced_periods(issue, schedule_of(issue), last)


def serviced_periods(
    issue: Issue, schedule: Sequence[Period], last: EarlyRedemption | None
) -> list[Period]:
    """Those that we service, up to the day on which a whole issue leaves circulation early."""
    periods = [each for each in schedule if each.record_date >= issue.serviced_from]
    if last:
        gone = last.withdrawal_day
        return [each for each in periods if each.record_date < gone or each.end < last.date]
    return periods


def awaits_publication(issue: Issue, period: Period, today: date) -> bool:
    """An indexed coupon's value is published after its record date, and its list waits for it."""
    if not issue.indexation_series or period.is_last or period.value_day <= today:
        return False
    return period.value_day in bond_of(issue).missing_values(period)


def period_values(issue: Issue, period: Period) -> dict[str, Any]:
    """What the terms alone say of the period's list."""
    return {
        "kind": Payout.Kind.REDEMPTION if period.is_last else Payout.Kind.COUPON,
        "scheduled_on": period.end,
        "earns_through": period.end,
        "currencies": issue.currencies,
        "principal_per_bond": issue.nominal if period.is_last else ZERO,
    }


def check_is_not_owed(issue: Issue, period: Period) -> None:
    """A list of the period would pay again what came in as money still owed for it."""
    lists = issue.payouts.filter(kind=Payout.Kind.EARLIER_MONEY, scheduled_on=period.end)
    lines = PayoutLine.objects.filter(payout__in=lists).exclude(status=PayoutLine.Status.CANCELLED)
    if line := lines.first():
        message = _(
            "what is owed for period %(number)s is on “%(list)s”, and a list of the period would"
            " pay it twice; strike those sums off first, or import the missing ones as money owed"
        )
        raise Refusal("already_paid", message % {"number": period.number, "list": line.payout})


@transaction.atomic
def compute_payout(actor: Actor, issue: Issue, number: int) -> Payout:
    """The period's list, with its register: the one on file brought up to date, or a new one."""
    issue.lock()
    period = find_period(issue, bond_of(issue), number)
    if payout := issue.payouts.filter(period=number).first():
        return refresh(actor, payout)
    check_is_not_handed_over(issue)
    register = form_register(actor, issue, period.record_date)
    check_is_not_owed(issue, period)
    payout = Payout(issue=issue, period=number, register=register, **period_values(issue, period))
    recompute(actor, payout)
    return payout


def list_overdue(actor: Actor, issue: Issue, new: Terms, day: date) -> None:
    """Makes the overdue lists whose penalty an amendment of that day would otherwise change."""
    kept = {(each.number, each.end, each is new.periods[-1]) for each in new.periods}
    has_new_percent = issue.issuer_penalty != new.issue.issuer_penalty
    listed = set(issue.payouts.values_list("period", flat=True))
    for period in periods_to_list(issue):
        is_moved = issue.issuer_penalty and (period.number, period.end, period.is_last) not in kept
        is_missing = period.payment_date <= day and period.number not in listed
        if is_missing and (is_moved or has_new_percent):
            # A list that cannot be made, for want of a rate say, could not have been paid.
            with suppress(Refusal):
                compute_payout(actor, issue, period.number)
