"""Indexes and exchange rates. A missing one is never guessed."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from babel.numbers import is_currency
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.language import in_office_language
from depository.core.money import BYN
from depository.core.refusals import Problem, Refusal, refuse_if_any
from issues.bonds.coupons import Index, NotAnnounced, NotConfirmed, RateMissing
from issues.models import Issue, Rate, RateSeries
from issues.models.rates import INDEXES

LARGEST_RATE = 100_000

# Follows a change of a series, with the values that were replaced.
rates_changed: Hook[[Actor, RateSeries, Mapping[date, Decimal]]] = Hook()
# Follows the correction of a day's value, with its ground. Lists that used the old value follow.
corrected: Hook[[Actor, RateSeries, date, str]] = Hook()


def series_code(name: str) -> str:
    """The code of an index or currency, however it is capitalised."""
    users = Issue.objects.filter(Q(index=name.lower()) | Q(indexation_series=name.lower()))
    if name.lower() in INDEXES or (name and users.exists()):
        return name.lower()
    if is_currency(name.upper()) and name.upper() != BYN:
        return name.upper()
    message = _("%(name)s is not refinancing, euribor6m, an issue's index or a foreign currency")
    raise Refusal("bad_value", message % {"name": name}, field="code")


def load_index(code: str) -> Index:
    series = RateSeries.objects.filter(code=code).first()
    if series is None:
        return Index(code, {})
    values = dict(series.rates.values_list("date", "value"))
    return Index(code, values, series.known_until, lists_changes=code == "refinancing")


def exchange_rate(currency: str, day: date) -> Decimal | None:
    """BYN per unit of `currency` on exactly that day, if it is on file."""
    if currency == BYN:
        return Decimal(1)
    return (
        Rate.objects.filter(series__code=currency, date=day).values_list("value", flat=True).first()
    )


class RateRefusal(Refusal):
    """Refuses for want of a rate, and keeps which: it may be one that is not yet published."""

    missing: RateMissing


def refusal_for(missing: RateMissing) -> RateRefusal:
    if isinstance(missing, NotAnnounced):
        message = _(
            "the rate of period %(number)s is not announced; ask the issuer, and enter it on the"
            " issue's page"
        ) % {"number": missing.period.number}
    elif isinstance(missing, NotConfirmed):
        message = _(
            "the index is not yet confirmed through %(day)s; confirm it or import it again"
        ) % {"day": show(missing.day)}
    else:
        facts = {"series": RateSeries(code=missing.series), "day": show(missing.day)}
        message = _("there is no rate “%(series)s” for %(day)s; enter or import it") % facts
    refusal = RateRefusal("rate_missing", message)
    refusal.missing = missing
    return refusal


def missing_rate(code: str, day: date) -> Refusal:
    return refusal_for(RateMissing(code, day))


def value_problem(code: str, value: Decimal) -> Problem | None:
    is_price = code.isupper() or (
        value <= 0 and Issue.objects.filter(indexation_series=code).exists()
    )
    lowest = 0 if is_price else -100
    if lowest < value < LARGEST_RATE and value == round(value, 10):
        return None
    message = _("%(value)s cannot be this rate; check it against the source")
    return Problem("bad_value", message % {"value": show(value)}, field="value")


def unlisted_change(rate: Rate) -> Problem:
    message = _(
        "the National Bank does not list our change to %(rate)s%% on %(day)s, so “%(series)s”"
        " cannot be confirmed from that day; remove or keep the change on the rate's page"
    )
    facts = {"rate": show(rate.value), "day": show(rate.date), "series": rate.series}
    return Problem("rate_differs", message % facts)


def locked_series(name: str) -> RateSeries:
    return RateSeries.objects.select_for_update().get_or_create(code=series_code(name))[0]


@transaction.atomic
def record_rates(
    actor: Actor, code: str, values: Mapping[date, Decimal], known_until: date | None = None
) -> RateSeries:
    """Adds or corrects values. `known_until` says through which day no change is missing.

    A value that an approved list used is refused: changing that takes `amend_rate`.
    """
    code = series_code(code)
    refuse_if_any(filter(None, (value_problem(code, value) for value in values.values())))
    series = locked_series(code)
    if known_until:
        refuse_if_any(map(unlisted_change, series.differences().filter(date__lte=known_until)))
    stored = dict(series.rates.values_list("date", "value"))
    changed = {day: value for day, value in sorted(values.items()) if stored.get(day) != value}
    figures = [Figure(show(day), value, stored.get(day)) for day, value in changed.items()]
    if known_until and known_until != series.known_until:
        figures.insert(0, Figure(_("known through"), known_until, series.known_until))
        series.known_until = known_until
        series.save()
    if figures:
        Rate.objects.bulk_create(
            (Rate(series=series, date=day, value=value) for day, value in changed.items()),
            update_conflicts=True,
            unique_fields=["series", "date"],
            update_fields=["value"],
        )
        audit.record(actor, _("Rates recorded"), series, figures)
        rates_changed(actor, series, {day: stored[day] for day in changed if day in stored})
    return series


def put_value(series: RateSeries, day: date, value: Decimal | None) -> None:
    """Only writes the value, or removes it. No list follows."""
    if value is None:
        series.rates.filter(date=day).delete()
    elif problem := value_problem(series.code, value):
        raise Refusal.of([problem])
    else:
        series.rates.update_or_create(date=day, defaults={"value": value})


@transaction.atomic
def amend_rate(
    actor: Actor, code: str, day: date, value: Decimal | None, ground: str
) -> RateSeries:
    """Sets or removes a day's value, whichever lists have used it."""
    series = locked_series(code)
    old = series.rates.filter(date=day).values_list("value", flat=True).first()
    if old != value:
        put_value(series, day, value)
        change = Figure(show(day), _("removed") if value is None else value, old)
        audit.record(actor, _("Rates recorded"), series, [change, Figure(_("ground"), ground)])
        corrected(actor, series, day, ground)
    return series


def _rate_figures(code: str, day: date, value: Decimal) -> Iterator[Figure]:
    code = series_code(code)
    yield Figure(_("rate series"), code)
    yield Figure(_("date"), day)
    yield Figure(_("rate"), value, load_index(code).values.get(day))


@controlled("rates.enter", _("Rate entered by hand"), figures=_rate_figures)
def enter_rate(actor: Actor, *, code: str, day: date, value: Decimal) -> RateSeries:
    """Only a command may change a used rate this way. People give a ground, in a correction."""
    if actor.is_trusted:
        with in_office_language():
            ground = str(_("Rate entered by hand"))
        return amend_rate(actor, code, day, value, ground)
    return record_rates(actor, code, {day: value})


def _confirmation_figures(series: RateSeries, through: date) -> Iterator[Figure]:
    yield Figure(_("known through"), through, series.known_until)
    if latest := series.rates.filter(date__lte=through).order_by("date").last():
        yield Figure(_("last change"), latest.date)
        yield Figure(_("rate"), latest.value)


@controlled("rates.confirm", _("Index confirmed"), figures=_confirmation_figures, subject="series")
def confirm_index(actor: Actor, *, series: RateSeries, through: date) -> RateSeries:
    return record_rates(actor, series.code, {}, known_until=through)
