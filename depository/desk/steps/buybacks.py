"""Scheduled work on buybacks: deliveries, lapses, and the lists that pay for delivered bonds."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from depository.core.actors import Actor
from depository.desk.steps import Step
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import is_unpublished
from payments.buybacks import money, settling
from payments.buybacks.timetable import Timetable
from payments.models import Application, Buyback


def steps(actor: Actor, issue: Issue) -> Iterator[Step]:
    due = list(settling.due_by(issue, actor.today))
    for day in sorted({day for day, _application in due}):
        yield Step("", day, partial(settling.catch_up, issue=issue, through=day))
    unlisted = issue.buybacks.filter(
        applications__state=Application.State.DELIVERED, applications__payouts=None
    )
    to_list: dict[Buyback, date] = {buyback: min(buyback.date, actor.today) for buyback in unlisted}
    to_list |= {each.buyback: day for day, each in due if settling.is_deliverable(each)}
    for buyback, day in to_list.items():
        priced_on = Timetable(issue, current_calendar(), buyback.date).earns_through
        if not is_unpublished(issue, priced_on, actor.today):
            yield Step("payout", day, partial(money.list_delivered, buyback=buyback))
    if money.out_of_step(issue).exists():
        yield Step("", actor.today, partial(money.follow_payments, issue=issue))
