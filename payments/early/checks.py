"""The grounds and dates that an early redemption or a refund may have."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.refusals import Problem, Refusal
from holders.ledger.routes import ROUTES, Stopped
from holders.ledger.rules import sealed_through
from issues.decrees import current_calendar
from issues.models import Issue
from payments.early.shares import shortened_periods
from payments.models import EarlyRedemption
from payments.models.early import in_force

Ground = EarlyRedemption.Ground

_TRADES = [kind for kind, route in ROUTES.items() if route.stopped is Stopped.ALWAYS]


def grounds_of(issue: Issue) -> list[Ground]:
    """Those on which the terms let the issuer redeem holders' bonds."""
    allowed = {
        Ground.AT_WILL: issue.redeemable_at_will,
        Ground.SECURITY: issue.has_security,
        Ground.OBJECTION: issue.objection_remedy == Issue.Remedy.EARLY_REDEMPTION,
    }
    return [ground for ground, is_allowed in allowed.items() if is_allowed]


def ground_problems(issue: Issue, ground: str) -> Iterator[Problem]:
    if ground not in grounds_of(issue):
        message = _("the terms of %(code)s allow no early redemption on this ground")
        yield Problem("ground_not_allowed", message % {"code": issue.code}, field="ground")


def record_date_of(issue: Issue, day: date, entered: date | None) -> date:
    if issue.early_record_days is None:
        if entered is None:
            message = _("the terms set no record date for an early redemption; enter it")
            raise Refusal("missing_value", message, field="record_date")
        return entered
    # With no days between them, the register would be formed after the bonds had left.
    by_terms = current_calendar().working_days_before(day, max(issue.early_record_days, 1))
    if entered not in (None, by_terms):
        message = _("by the terms the register is formed as of %(day)s") % {"day": show(by_terms)}
        raise Refusal("bad_value", message, field="record_date")
    return by_terms


def date_problems(issue: Issue, day: date, record_date: date) -> Iterator[Problem]:
    if not issue.placement_start < day < issue.maturity:
        message = _("the date must be after %(start)s and before maturity on %(end)s")
        facts = {"start": show(issue.placement_start), "end": show(issue.maturity)}
        yield Problem("bad_value", message % facts, field="day")
    if record_date >= day:
        message = _("the register must be formed before the date of redemption")
        yield Problem("bad_value", message, field="record_date")
    elif not current_calendar().is_working_day(record_date):
        message = _("%(day)s is a day off; name a working day") % {"day": show(record_date)}
        yield Problem("day_off", message, field="record_date")


def quantity_problems(wanted: int | None, total: int) -> Iterator[Problem]:
    if wanted is not None and wanted < 1:
        message = _("the number of bonds must be a whole number above zero")
        yield Problem("bad_value", message, field="wanted")
    elif (wanted or 1) > total:
        message = _("holders have only %(total)s of this issue's bonds") % {"total": show(total)}
        yield Problem("insufficient_bonds", message, field="wanted")


def decision_problems(actor: Actor, redemption: EarlyRedemption) -> Iterator[Problem]:
    if not 0 < len(redemption.document) <= 200:
        message = _("name the document, in up to 200 characters")
        yield Problem("bad_value", message, field="document")
    earliest, latest = redemption.issue.decided_on, min(actor.today, redemption.date)
    if not earliest <= redemption.decided_on <= latest:
        yield outside(earliest, latest, "decided_on")


def outside(earliest: date, latest: date, field: str) -> Problem:
    message = _("the date must be from %(earliest)s to %(latest)s")
    facts = {"earliest": show(earliest), "latest": show(latest)}
    return Problem("bad_value", message % facts, field=field)


def problems(actor: Actor, redemption: EarlyRedemption) -> Iterator[Problem]:
    """What stands in the way of one that is not yet saved."""
    issue, day, record_date = redemption.issue, redemption.date, redemption.record_date
    if issue.closed_on:
        yield from issue.problems_if_closed()
        return
    yield from decision_problems(actor, redemption)
    if bad_dates := list(date_problems(issue, day, record_date)):
        yield from bad_dates
    elif day < actor.today or redemption.withdrawal_day <= (sealed_through(issue) or date.min):
        yield Problem("bad_value", _("this date has passed; name a later one"), field="day")
    else:
        yield from _clashes(redemption)


def _clashes(redemption: EarlyRedemption) -> Iterator[Problem]:
    issue, record_date = redemption.issue, redemption.record_date
    numbers = [period.number for period in shortened_periods(redemption)]
    for other in in_force(issue):
        facts = {"other": other, "day": show(other.withdrawal_day)}
        if other.is_whole:
            message = _("“%(other)s” already takes all the bonds")
            yield Problem("already_announced", message % facts)
        elif record_date < other.withdrawal_day:
            message = _("“%(other)s” comes first, so the next record date is %(day)s or later")
            yield Problem("already_announced", message % facts, field="day")
        elif shared := [each for each in shortened_periods(other) if each.number in numbers]:
            message = _(
                "“%(other)s” already takes bonds off the list of period %(number)s;"
                " name a date from %(day)s on"
            )
            facts |= {"number": shared[0].number, "day": show(shared[0].end)}
            yield Problem("already_announced", message % facts, field="day")
    for payout in issue.payouts.filter(period__in=numbers, is_frozen=True):
        message = _(
            "“%(list)s” is approved and pays these bonds through %(end)s;"
            " name that date or a later one"
        )
        facts = {"list": payout, "end": show(payout.scheduled_on)}
        yield Problem("already_approved", message % facts, field="day")
    trades = Q(date__gt=record_date, kind__in=_TRADES, reversal=None)
    if entry := issue.transfers.filter(trades | Q(date__gte=redemption.withdrawal_day)).first():
        message = _(
            "entry “%(entry)s” of %(day)s would fall after the record date; name a later date"
        )
        facts = {"entry": entry, "day": show(entry.date)}
        yield Problem("trading_stopped", message % facts, field="day")
