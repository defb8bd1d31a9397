"""Suspending an issue's placement, and letting it go on."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from holders.ledger.rules import placements
from holders.models import TradingStop
from issues.bonds.calendar import DAY
from issues.duties.calendar import drop
from issues.duties.occasions import Occasion, happened, keys_of
from issues.models import Issue


def open_suspension(issue: Issue) -> TradingStop | None:
    return _suspensions(issue).filter(last_day=None).first()


def _suspensions(issue: Issue) -> QuerySet[TradingStop]:
    return issue.stops.filter(kind=TradingStop.Kind.SUSPENSION)


def _figures(issue: Issue, day: date, ground: str) -> Iterator[Figure]:
    yield Figure(_("with effect from"), day)
    yield Figure(_("ground"), ground)


@controlled("placement.suspend", _("Suspension of placement"), figures=_figures, subject="issue")
def suspend_placement(actor: Actor, *, issue: Issue, day: date, ground: str) -> Issue:
    """What was placed on `day` before the ruling arrived stands."""
    issue.lock()
    if _suspensions(issue).filter(Q(last_day=None) | Q(last_day__gte=day)).exists():
        message = _("placement is already suspended on that day or later")
        raise Refusal("bad_value", str(message), field="day")
    if late := placements(issue).filter(date__gt=day).first():
        message = _(
            "entry “%(entry)s” placed bonds on %(day)s; suspend placement from that day, or reverse"
            " the entry if it was a mistake"
        )
        facts = {"entry": late, "day": show(late.date)}
        raise Refusal("bad_value", message % facts, field="day")
    issue.stops.create(kind=TradingStop.Kind.SUSPENSION, first_day=day, ground=ground)
    happened(actor, issue, Occasion.SUSPENDED, day)
    audit.record(actor, _("Placement suspended"), issue, _figures(issue, day, ground))
    return issue


@controlled("placement.resume", _("Resumption of placement"), figures=_figures, subject="issue")
def resume_placement(actor: Actor, *, issue: Issue, day: date, ground: str) -> Issue:
    """Bonds may be placed again on `day`. On the suspension's first day, that cancels it."""
    issue.lock()
    stop = open_suspension(issue)
    if stop is None or day < stop.first_day:
        raise Refusal("bad_value", str(_("placement is not suspended on that day")), field="day")
    if day == stop.first_day:
        stop.delete()
        drop(actor, issue, *(f"{key}.{day}" for key in keys_of(Occasion.SUSPENDED)))
    else:
        stop.last_day = day - DAY
        stop.save(update_fields=["last_day"])
        happened(actor, issue, Occasion.RESUMED, day)
    audit.record(actor, _("Placement resumed"), issue, _figures(issue, day, ground))
    return issue
