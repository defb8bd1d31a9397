"""The refund of an issue that the regulator has voided or banned."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.money import BYN, LARGEST_AMOUNT, round_half_up
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.models import TradingStop
from issues.bonds.calendar import months_after
from issues.decrees import current_calendar
from issues.duties import calendar
from issues.duties.occasions import Occasion, happened
from issues.models import Issue
from issues.pricing import principal_of
from payments.early import checks
from payments.early.execution import catch_up
from payments.models import EarlyRedemption

Ground = EarlyRedemption.Ground


def deadline_of(issue: Issue, ruled_on: date, received_on: date) -> date:
    start = received_on if issue.refund_from == Issue.RefundStart.RECEIPT else ruled_on
    if issue.refund_calendar_days is None:
        return months_after(start, 1)
    return start + timedelta(days=issue.refund_calendar_days)


def _draft(
    issue: Issue,
    ground: str,
    document: str,
    decided_on: date,
    received_on: date,
    day: date | None = None,
    record_date: date | None = None,
    paid_per_bond: Decimal | None = None,
) -> EarlyRedemption:
    issue.lock()
    if ground not in EarlyRedemption.RULINGS:
        message = _("write one of: %(options)s") % {"options": ", ".join(EarlyRedemption.RULINGS)}
        raise Refusal("bad_value", message, field="ground")
    days, deadline = current_calendar(), deadline_of(issue, decided_on, received_on)
    day = day or days.preceding(deadline)
    lead = max(issue.early_record_days or issue.record_working_days, 1)
    return EarlyRedemption(
        issue=issue,
        ground=ground,
        document=document.strip(),
        decided_on=decided_on,
        received_on=received_on,
        refund_by=deadline,
        record_date=record_date or days.working_days_before(day, lead),
        date=day,
        is_whole=True,
        principal_per_bond=principal_of(issue, day) if paid_per_bond is None else paid_per_bond,
    )


def _figures(issue: Issue, **values: Any) -> Iterator[Figure]:
    refund = _draft(issue, **values)
    yield Figure(_("ground"), Ground(refund.ground))
    yield Figure(_("document"), refund.document)
    yield Figure(_("date of the decision"), refund.decided_on)
    yield Figure(_("the issuer received the ruling on"), refund.received_on)
    yield Figure(_("last day for the refund"), refund.refund_by)
    yield Figure(_("record date"), refund.record_date)
    yield Figure(_("date of the refund"), refund.date)
    yield Figure(_("paid for one bond"), show_money(refund.principal_per_bond, issue.currency))
    yield Figure(_("paid in"), BYN if issue.refund_in_byn else show(issue.currencies))


@controlled("early.refund", _("Refund of a voided issue"), figures=_figures, subject="issue")
def order_refund(
    actor: Actor,
    *,
    issue: Issue,
    ground: str,
    document: str,
    decided_on: date,
    received_on: date,
    day: date | None = None,
    record_date: date | None = None,
    paid_per_bond: Decimal | None = None,
) -> EarlyRedemption:
    """Stops trading for good. `day` is by default the last working day that the terms allow."""
    refund = _draft(
        issue, ground, document, decided_on, received_on, day, record_date, paid_per_bond
    )
    refuse_if_any([*checks.problems(actor, refund), *_problems(actor, refund)])
    refund.stop = issue.stops.create(
        kind=TradingStop.Kind.BAN,
        first_day=min(decided_on, refund.record_date),
        ground=refund.document,
    )
    refund.save()
    figures = [Figure(_("ground"), Ground(ground)), Figure(_("document"), refund.document)]
    audit.record(actor, _("Refund ordered"), refund, figures)
    happened(actor, issue, Occasion.BANNED, received_on, refund)
    calendar.put(actor, issue, "pay", _("Refund the holders"), refund.refund_by, about=refund)
    catch_up(actor, refund)
    return refund


def _problems(actor: Actor, refund: EarlyRedemption) -> Iterator[Problem]:
    assert refund.received_on
    if not refund.decided_on <= refund.received_on <= actor.today:
        yield checks.outside(refund.decided_on, actor.today, "received_on")
    if not current_calendar().is_working_day(refund.date):
        message = _("%(day)s is a day off; name a working day")
        yield Problem("day_off", message % {"day": show(refund.date)}, field="day")
    amount = refund.principal_per_bond
    if not 0 < amount * refund.issue.quantity <= LARGEST_AMOUNT or amount != round_half_up(amount):
        message = _("enter the sum for one bond: above zero, with up to two decimals")
        yield Problem("bad_value", str(message), field="paid_per_bond")
