"""Scheduled work on early redemptions and refunds."""

from collections.abc import Iterator
from functools import partial

from depository.core.actors import Actor
from depository.desk.steps import Step
from holders.registers import current_register, is_closed
from issues.models import Issue
from issues.pricing import is_unpublished
from payments.early.execution import make_list, take_register, withdraw
from payments.entitlements.scheduled import periods_to_list
from payments.models import EarlyRedemption
from payments.models.early import in_force

State = EarlyRedemption.State


def steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    for redemption in in_force(issue).exclude(state=State.DONE, payout__isnull=False):
        day = redemption.record_date
        if not is_closed(actor, day):
            continue
        if redemption.state == State.ANNOUNCED:
            scheduled = [period.record_date for period in periods_to_list(issue)]
            action = "" if day in scheduled or current_register(issue, day) else "register"
            yield Step(action, day, partial(take_register, redemption=redemption))
        if redemption.payout_id is None and not is_unpublished(issue, redemption.date, actor.today):
            yield Step("payout", day, partial(make_list, redemption=redemption))
        if redemption.state != State.DONE and redemption.withdrawal_day <= actor.today:
            yield Step("", redemption.withdrawal_day, partial(withdraw, redemption=redemption))
