"""The calendar by month, and as an iCalendar file."""

import hashlib
from calendar import Calendar as Months
from datetime import date
from io import BytesIO

import icalendar
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.dates import is_plausible
from depository.core.pages.buttons import send_file
from depository.desk.events import Event, Kind, events_between
from depository.desk.pages.frame import desk_page
from depository.desk.portfolio import Portfolio
from issues.bonds.calendar import DAY, months_after

MONTHS_BACK, MONTHS_AHEAD = 1, 24  # in the file

sees_issues = permission_required("issues.view_issue", raise_exception=True)


@sees_issues
def month(request: HttpRequest) -> HttpResponseBase:
    today, portfolio = Actor.of(request).today, Portfolio()
    first = _month_asked(request) or today.replace(day=1)
    weeks = Months().monthdatescalendar(first.year, first.month)
    by_day: dict[date, list[Event]] = {}
    for event in _events(request, portfolio, weeks[0][0], weeks[-1][-1]):
        by_day.setdefault(max(event.day, weeks[0][0]), []).append(event)
    is_worked = portfolio.calendar.is_working_day
    context = {
        "today": today,
        "month": first,
        "previous": months_after(first, -1),
        "next": months_after(first, 1),
        "weekdays": weeks[0],
        "weeks": [[(day, is_worked(day), by_day.get(day, [])) for day in week] for week in weeks],
        "kinds": Kind.choices,
        "is_provisional": portfolio.calendar.is_provisional(first),
    }
    return desk_page(request, _("Calendar"), "admin/desk/calendar.html", context)


@sees_issues
def download(request: HttpRequest) -> HttpResponseBase:
    actor = Actor.of(request)
    first, last = (months_after(actor.today, count) for count in (-MONTHS_BACK, MONTHS_AHEAD))
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Depository//Calendar//RU")
    calendar.add("version", "2.0")
    for event in _events(request, Portfolio(), first, last):
        entry = icalendar.Event()
        entry.add("uid", _uid(event))
        entry.add("dtstamp", actor.now)
        entry.add("dtstart", event.day)
        entry.add("dtend", (event.last_day or event.day) + DAY)
        entry.add("summary", str(event))
        entry.add("url", request.build_absolute_uri(event.url))
        entry.add("transp", "TRANSPARENT")
        calendar.add_component(entry)
    return send_file(actor, BytesIO(calendar.to_ical()), f"{_('Calendar')}.ics", None)


def _uid(event: Event) -> str:
    """A moved event keeps it, so loading the file again makes no double."""
    return hashlib.sha256(f"{event.code} {event.key}".encode()).hexdigest()[:32] + "@depository"


def _events(request: HttpRequest, portfolio: Portfolio, first: date, last: date) -> list[Event]:
    events = events_between(portfolio, first, last)
    return [event for event in events if request.user.has_perm(event.permission)]


def _month_asked(request: HttpRequest) -> date | None:
    try:
        first = date.fromisoformat(request.GET.get("month", "") + "-01")
    except ValueError:
        return None
    return first if is_plausible(first) else None
