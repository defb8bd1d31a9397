"""What happens on which day: for the calendar, its download, the home page and the digest."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.pages.panels import record_url, url_of
from depository.desk.duties import bundled
from depository.desk.portfolio import Portfolio, ending_of
from issues.bonds.calendar import DAY
from issues.models import Duty, Issue
from payments.buybacks.timetable import Timetable
from payments.models import Application, Buyback, Offer


class Kind(models.TextChoices):
    PAYMENT = "payment", _("Payments")
    RECORD = "record", _("Record dates")
    STOP = "stop", _("Trading stops")
    DEAL = "deal", _("Buybacks, early redemptions and conversions")
    DUTY = "duty", _("Duties and deadlines")


@dataclass(frozen=True)
class Event:
    code: str  # of the issue
    key: str  # the same when the event moves to another day
    kind: Kind
    day: date
    title: StrOrPromise
    url: str
    last_day: date | None = None  # of one that lasts
    permission: str = "issues.view_issue"
    public_title: str = ""  # if `title` may name a holder

    def __str__(self) -> str:
        """As it leaves the office, in mail or a file."""
        return f"{self.code}: {self.public_title or self.title}"


def events_between(portfolio: Portfolio, first: date, last: date) -> list[Event]:
    events = [*_conversions(), *_agreed_buybacks(first, last), *_duties(first, last)]
    for issue in portfolio.issues:
        events += _periods(portfolio, issue, first, last)
        events += _buybacks(portfolio, issue)
        events += _early_redemptions(portfolio, issue)
        events += _stops(issue)
    within = [each for each in events if each.day <= last and first <= (each.last_day or each.day)]
    return sorted(within, key=lambda each: (each.day, list(Kind).index(each.kind), each.code))


def _periods(portfolio: Portfolio, issue: Issue, first: date, last: date) -> Iterator[Event]:
    event = partial(Event, issue.code)
    for period in portfolio.periods[issue.pk]:
        if period.payment_date < first or last < period.stop_from:
            continue
        listed = portfolio.listed.get((issue.pk, period.number))
        url = record_url("payments.payout", listed) if listed else url_of(issue)
        key, number = f"period-{period.number}", {"number": period.number}
        record = _("Record date for period %(number)s") % number
        paid = _("Redemption") if period.is_last else _("Income for period %(number)s") % number
        yield event(f"{key}-record", Kind.RECORD, period.record_date, record, url)
        yield event(f"{key}-payment", Kind.PAYMENT, period.payment_date, paid, url)
        through = period.payment_date if period.is_last else period.payment_date - DAY
        if period.stop_from <= through:
            yield event(f"{key}-stop", Kind.STOP, period.stop_from, _("No trading"), url, through)


def _buybacks(portfolio: Portfolio, issue: Issue) -> Iterator[Event]:
    ending = ending_of(issue)
    for row in issue.buyback_dates.all():
        if row.date < issue.serviced_from or (ending and row.date >= ending.date):
            continue
        days = Timetable(issue, portfolio.calendar, row.date)
        key, url = f"buyback-{row.date}", f"{url_of(issue)}#buybacks"
        closing = _("Last day to apply for the buyback")
        yield Event(issue.code, f"{key}-apply", Kind.DEAL, days.apply_by, closing, url)
        yield Event(issue.code, key, Kind.DEAL, days.settlement_date, _("Buyback"), url)


def _agreed_buybacks(first: date, last: date) -> Iterator[Event]:
    deals = Application.objects.filter(state__in=[*Application.OPEN, *Application.SOLD])
    days = Buyback.objects.filter(
        date__range=(first, last),
        pk__in=deals.exclude(basis=Application.Basis.TERMS).values("buyback"),
    )
    for each in days.select_related("issue"):
        title, key = capfirst(_("buyback by agreement")), f"agreed-{each.date}"
        seen_by = "payments.view_buyback"
        yield Event(each.issue.code, key, Kind.DEAL, each.date, title, url_of(each), None, seen_by)


def _early_redemptions(portfolio: Portfolio, issue: Issue) -> Iterator[Event]:
    event = partial(Event, issue.code, permission="payments.view_earlyredemption")
    for each in issue.early_redemptions.all():
        key, url = f"early-{each.pk}", url_of(each)
        if each.ground != each.Ground.BOUGHT_BACK:
            record = _("Record date: %(what)s") % {"what": each.kind.label}
            yield event(f"{key}-record", Kind.RECORD, each.record_date, record, url)
        day = portfolio.calendar.following(each.date)
        yield event(key, Kind.DEAL, day, capfirst(each.kind.label), url)


def _stops(issue: Issue) -> Iterator[Event]:
    for stop in issue.stops.all():
        title: StrOrPromise = capfirst(stop.get_kind_display())
        if stop.kind == stop.Kind.EARLY_REDEMPTION:
            title = _("No trading")
        key, url = f"stop-{stop.pk}", f"{url_of(issue)}#stops"
        yield Event(issue.code, key, Kind.STOP, stop.first_day, title, url, stop.last_day)


def _conversions() -> Iterator[Event]:
    offers = Offer.objects.filter(state__in=[Offer.State.OPEN, Offer.State.EXECUTED])
    for offer in offers.select_related("issue", "new_issue"):
        title = _("Conversion into %(code)s") % {"code": offer.new_issue.code}
        key, day, url = f"offer-{offer.pk}", offer.conversion_date, url_of(offer)
        yield Event(offer.issue.code, key, Kind.DEAL, day, title, url, None, "payments.view_offer")


def _duties(first: date, last: date) -> Iterator[Event]:
    for each in bundled(Duty.objects.filter(done_on=None, due_on__range=(first, last))):
        duty = each.first
        assert duty.due_on
        yield Event(
            duty.issue.code,
            f"duty-{duty.pk}",
            Kind.DUTY,
            duty.due_on,
            each.title,
            each.url,
            permission="issues.view_duty",
            public_title=each.public_title,
        )
