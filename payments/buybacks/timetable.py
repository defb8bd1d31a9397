"""The days of a buyback and its price, by today's terms and calendar."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Refusal
from holders.ledger.rules import unsealed_day
from issues.bonds.calendar import Calendar
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import price_of, principal_of
from payments.models import Application


@dataclass(frozen=True)
class Timetable:
    issue: Issue
    calendar: Calendar
    date: datetime.date
    is_listed: bool = True  # in the decision; otherwise no notice or early delivery applies

    @property
    def apply_by(self) -> datetime.date:
        return self.calendar.working_days_before(self.date, self.issue.buyback_notice_days or 0)

    @property
    def settlement_date(self) -> datetime.date:
        return self.calendar.following(self.date)

    @property
    def deliver_by(self) -> datetime.date:
        days = self.issue.buyback_delivery_days if self.is_listed else 0
        return self.calendar.working_days_before(self.settlement_date, days or 0)

    @property
    def at_current_price(self) -> bool:
        return not self.is_listed or self.earns_through != self.date

    @property
    def earns_through(self) -> datetime.date:
        """The last day whose income is the seller's."""
        is_current = self.issue.buyback_price_on_day_off == Issue.DayOffPrice.CURRENT
        return min(self.settlement_date, self.issue.maturity) if is_current else self.date

    def price(self) -> Decimal:
        if self.at_current_price:
            return price_of(self.issue, self.earns_through, provisional=True).amount
        return principal_of(self.issue, self.earns_through)

    def original_by(self, received_on: datetime.date) -> datetime.date:
        """Bonds are never delivered on a fax alone."""
        days = self.issue.buyback_original_days
        if days is None:
            return self.deliver_by
        return min(self.calendar.working_days_after(received_on, days), self.deliver_by)


def listed_dates(issue: Issue) -> list[Timetable]:
    calendar = current_calendar()
    return [Timetable(issue, calendar, row.date) for row in issue.buyback_dates.order_by("date")]


def listed_date(issue: Issue, day: datetime.date) -> Timetable:
    if not issue.buyback_dates.filter(date=day).exists():
        message = _(
            "the decision on %(code)s lists no buyback on %(day)s; choose a listed date,"
            " or enter a buyback by agreement"
        )
        facts = {"code": issue.code, "day": show(day)}
        raise Refusal("not_buyback_date", message % facts, field="day")
    return Timetable(issue, current_calendar(), day)


def timetable_of(application: Application, calendar: Calendar | None = None) -> Timetable:
    is_listed = application.basis == Application.Basis.TERMS
    calendar = calendar or current_calendar()
    return Timetable(application.issue, calendar, application.date, is_listed)


def is_late(application: Application) -> bool:
    timetable = timetable_of(application)
    return timetable.is_listed and application.received_on > timetable.apply_by


def delivery_day(application: Application, timetable: Timetable) -> datetime.date:
    """The day on which the bonds were delivered, or would be as things stand."""
    if application.delivery:
        return application.delivery.date
    return unsealed_day(timetable.issue, timetable.calendar, timetable.deliver_by)


def payment_day(application: Application, timetable: Timetable) -> datetime.date:
    return timetable.calendar.following(application.pays_on or timetable.date)
