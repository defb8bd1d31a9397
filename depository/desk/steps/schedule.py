"""Scheduled work on the periods: registers, lists, late rates, and the bonds paid at maturity."""

from collections.abc import Iterator
from functools import partial

from depository.core.actors import Actor
from depository.core.models import Office
from depository.desk.steps import Step
from holders.registers import form_register
from issues.models import Issue
from issues.pricing import bond_of
from payments.entitlements.lists import is_outdated, refresh
from payments.entitlements.scheduled import awaits_publication, compute_payout, periods_to_list
from payments.models import Payout
from payments.settlement import returns


def periods(actor: Actor, issue: Issue) -> Iterator[Step]:
    closed = Office.get().last_closed_day(actor.now)
    formed = set(issue.registers.values_list("date", flat=True))
    listed = set(issue.payouts.values_list("period", flat=True))
    for period in periods_to_list(issue):
        day = period.record_date
        if day <= closed and period.number not in listed:
            if day not in formed:
                yield Step("register", day, partial(form_register, issue=issue, day=day))
            if not awaits_publication(issue, period, actor.today):
                run = partial(compute_payout, issue=issue, number=period.number)
                yield Step("payout", day, run)


def refreshes(actor: Actor, issue: Issue) -> Iterator[Step]:
    bond = bond_of(issue)
    for payout in issue.payouts.exclude(state__in=Payout.ENDED):
        if is_outdated(payout, bond):
            yield Step("", actor.today, partial(refresh, payout=payout))


def withdrawal(actor: Actor, issue: Issue) -> Iterator[Step]:
    if (day := returns.withdrawal_day(issue)) and day <= actor.today:
        yield Step("", day, partial(returns.withdraw_paid, issue=issue))
