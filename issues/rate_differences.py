"""Changes of an index that we hold and the National Bank does not list."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from issues.bonds.calendar import DAY
from issues.models import Rate, RateSeries
from issues.rates import locked_series, record_rates

Standing = Rate.Standing
KEPT = _("A change that the National Bank does not list is kept")


@transaction.atomic
def compare_with_bank(actor: Actor, code: str, published: Mapping[date, Decimal]) -> list[Rate]:
    """Gives the differences, oldest first. A confirmation that covers one is taken back."""
    series = locked_series(code)
    for rate in series.rates.all():
        standing = ""
        if rate.date <= actor.today and _contradicts(rate, published):
            standing = rate.standing or Standing.UNLISTED
        if standing != rate.standing:
            series.rates.filter(pk=rate.pk).update(standing=standing)
            if standing:
                event = _("The National Bank does not list a change")
                audit.record(actor, event, series, [Figure(show(rate.date), rate.value)])
    found = list(series.differences())
    if found and series.known_until and series.known_until >= found[0].date:
        record_rates(actor, code, {}, found[0].date - DAY)
    return found


def _contradicts(rate: Rate, published: Mapping[date, Decimal]) -> bool:
    """A row that repeats the rate in force does not, nor one from before the bank's first."""
    since = max((day for day in published if day <= rate.date), default=rate.date)
    return since != rate.date and published[since] != rate.value


def _figures(series: RateSeries, day: date, ground: str) -> Iterator[Figure]:
    rate = locked_series(series.code).rates.filter(date=day).first()
    yield Figure(_("date"), day)
    yield Figure(_("rate"), rate and rate.value)
    yield Figure(_("ground"), ground)


@controlled("rates.keep_unlisted", KEPT, figures=_figures, subject="series")
def keep_unlisted(actor: Actor, *, series: RateSeries, day: date, ground: str) -> RateSeries:
    """For a change that a document proves. A wrong one is removed by a correction."""
    ground = required_text(ground, "ground")
    series = locked_series(series.code)
    if not series.differences().filter(date=day).update(standing=Standing.KEPT):
        message = _("there is no difference from the National Bank on this date")
        raise Refusal("bad_value", str(message), field="day")
    audit.record(actor, KEPT, series, _figures(series, day, ground))
    return series
