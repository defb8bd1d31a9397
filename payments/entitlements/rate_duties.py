"""The duties to get an announced rate or an indexation value, from a month before it is needed."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from issues.bonds.calendar import DAY
from issues.bonds.schedule import Period
from issues.decrees import current_calendar
from issues.duties.calendar import duties_about, fulfil, put
from issues.models import Duty, Issue, RateSeries
from issues.pricing import bond_of
from payments.entitlements.scheduled import periods_to_list

PREFIX = "rate."
LEAD = timedelta(days=31)

ASK = _("Ask the issuer for the rate of period %(count)s")
ENTER = _("Get the value “%(series)s” for %(day)s")


class Wanted(NamedTuple):
    title: StrOrPromise
    due_on: date
    values: dict[str, str | date | int]


def is_unannounced(issue: Issue, period: Period) -> bool:
    is_named = period.own_rate is not None or period.own_amount is not None
    return issue.coupon_type == Issue.CouponType.ANNOUNCED and not is_named


def needs_review(issue: Issue, today: date) -> bool:
    wanted = dict(_wanted(issue, today))
    duties = list(duties_about(issue).filter(key__startswith=PREFIX))
    due_days = {key: each.due_on for key, each in wanted.items()}
    return bool(wanted.keys() - {duty.key for duty in duties}) or any(
        duty.done_on is None and duty.due_on != due_days.get(duty.key) for duty in duties
    )


def review(actor: Actor, issue: Issue) -> None:
    """Adds the duties that have come near, and closes those whose figure is on file."""
    issue.lock()
    wanted = dict(_wanted(issue, actor.today))
    for key, (title, due_on, values) in wanted.items():
        put(actor, issue, key, title, due_on, party=Duty.Party.DEPOSITARY, values=values)
    keys = duties_about(issue).filter(key__startswith=PREFIX).values_list("key", flat=True)
    if met := set(keys) - wanted.keys():
        fulfil(actor, issue, *met)


def _wanted(issue: Issue, today: date) -> Iterator[tuple[str, Wanted]]:
    if not issue.indexation_series and issue.coupon_type != Issue.CouponType.ANNOUNCED:
        return
    calendar = current_calendar()
    bond, series = bond_of(issue, calendar), str(RateSeries(code=issue.indexation_series))
    for period in periods_to_list(issue):
        if period.start > today + LEAD:
            return
        if is_unannounced(issue, period):
            due_on = calendar.preceding(period.start - DAY)
            yield f"{PREFIX}period.{period.number}", Wanted(ASK, due_on, {"count": period.number})
        for day in bond.missing_values(period):
            if day <= today + LEAD:
                yield f"{PREFIX}value.{day}", Wanted(ENTER, day, {"series": series, "day": day})
