"""When an issue's bonds may move, and to whom."""

from collections.abc import Iterator
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Problem
from holders.buyers import ListedBuyers
from holders.ledger.routes import ROUTES, Kind, Stopped
from holders.models import Account, TradingStop, Transfer
from issues.bonds.calendar import DAY, Calendar
from issues.decrees import current_calendar
from issues.models import HolderKind, Issue
from issues.pricing import schedule_of


class Party(NamedTuple):
    """An account, with as much of its holder as the rules need."""

    id: int
    number: str
    kind: str
    closed_on: date | None
    holder_id: int | None
    name: str
    holder_kind: str
    country: str
    unp: str


PARTY_LOOKUPS = ["id", "number", "kind", "closed_on", "holder_id"] + [
    f"holder__{name}" for name in ("name", "kind", "country", "unp")
]


def sealed_through(issue: Issue) -> date | None:
    return issue.registers.aggregate(last=Max("date"))["last"]


def unsealed_day(issue: Issue, calendar: Calendar, day: date) -> date:
    """The first working day from `day` on that no register has sealed."""
    sealed = sealed_through(issue)
    return calendar.following(max(day, sealed + DAY) if sealed else day)


def first_open_day(issue: Issue, day: date) -> date:
    """The first unsealed working day from `day` on that no entry follows."""
    last_entry = issue.transfers.aggregate(last=Max("date"))["last"]
    return unsealed_day(issue, current_calendar(), max(day, last_entry))


def placements(issue: Issue) -> QuerySet[Transfer]:
    """The standing entries that had to keep to the placement window."""
    kinds = [kind for kind, route in ROUTES.items() if route.places]
    return issue.transfers.filter(kind__in=kinds, reversal=None).order_by("date", "id")


class Rules:
    """One issue's rules, loaded once for any number of movements."""

    def __init__(self, issue: Issue, calendar: Calendar, today: date) -> None:
        self.issue, self.calendar, self.today = issue, calendar, today
        self.schedule = schedule_of(issue, calendar)
        self.stops = list(issue.stops.all())
        self.sealed_through = sealed_through(issue)
        self.date_problems = cache(lambda kind, day: list(self._date_problems(kind, day)))

    @cached_property
    def buyers(self) -> ListedBuyers:
        return ListedBuyers(self.issue)

    def seal_problem(self, kind: str, day: date) -> Problem | None:
        sealed = self.sealed_through
        if not sealed or day > sealed or (day == sealed and ROUTES[kind].passes_same_day_seal):
            return None
        message = _(
            "the register as of %(sealed)s is formed, so nothing can be entered on or before it;"
            " use a later date or make a correction"
        )
        return Problem("register_sealed", message % {"sealed": show(sealed)}, field="date")

    def stop_on(self, kind: str, day: date) -> str | None:
        """Why trading stands still for this kind of movement on that day, if it does."""
        route = ROUTES[kind]
        for stop in self.stops:
            applies = {
                TradingStop.Kind.EARLY_REDEMPTION: route.stopped is Stopped.ALWAYS,
                TradingStop.Kind.PREPAID: route.stopped is Stopped.ALWAYS,
                TradingStop.Kind.SUSPENSION: route.places,
                TradingStop.Kind.BAN: route.places or route.stopped is not Stopped.NEVER,
            }[TradingStop.Kind(stop.kind)]
            if applies and stop.first_day <= day <= (stop.last_day or date.max):
                facts = {"first": show(stop.first_day), "why": stop.get_kind_display()}
                return _("trading is stopped from %(first)s: %(why)s") % facts
        for period in reversed(self.schedule):
            if route.stopped is Stopped.NEVER or not period.stops_trading_on(day):
                continue
            facts = {"first": show(period.stop_from), "resumes": show(period.payment_date)}
            if not period.is_last:
                if route.stopped is Stopped.ALWAYS:
                    return (
                        _(
                            "trading is stopped from %(first)s for the payment of income;"
                            " it resumes on %(resumes)s"
                        )
                        % facts
                    )
            elif route.stopped is Stopped.ALWAYS or day >= period.record_date:
                return _("trading is stopped for good from %(first)s, before redemption") % facts
        return None

    def receiver_problem(self, kind: str, receiver: Party) -> Problem | None:
        issue, facts = self.issue, {"name": receiver.name, "code": self.issue.code}
        if not ROUTES[kind].checks_receiver:
            return None
        # Another depositary answers for the owners behind its account.
        is_owner = receiver.kind != Account.Kind.CORRESPONDENT
        if is_owner and receiver.holder_kind not in issue.holder_kinds:
            facts["kinds"] = show(list(map(HolderKind, issue.holder_kinds)))
            message = _("%(name)s may not hold %(code)s, which is only for: %(kinds)s")
        elif is_owner and issue.residents_only and receiver.country != "BY":
            message = _("%(name)s may not hold %(code)s, which is only for residents of Belarus")
        elif (
            kind == Kind.PLACEMENT
            and issue.sale == Issue.Sale.CLOSED
            and not self.buyers.admit(receiver.holder_id, receiver.name, receiver.unp)
        ):
            message = _(
                "%(name)s is not a listed buyer of %(code)s; if the decision lists them under"
                " another name, link that name on the issue's page"
            )
        else:
            return None
        return Problem("not_eligible", message % facts, field="to_account")

    def _date_problems(self, kind: str, day: date) -> Iterator[Problem]:
        issue, route = self.issue, ROUTES[kind]
        facts = {"day": show(day), "start": show(issue.placement_start)}
        facts["end"] = show(issue.placement_end)
        if day > self.today:
            message = _("%(day)s has not come yet; an entry cannot be dated in the future")
            yield Problem("future_date", message % facts, field="date")
        if not route.any_day and not self.calendar.is_working_day(day):
            message = _("%(day)s is a day off; entries are made on working days")
            yield Problem("day_off", message % facts, field="date")
        yield from issue.problems_if_closed("issue")
        if route.places and not issue.placement_start <= day <= issue.placement_end:
            message = _("%(day)s is outside placement, which runs from %(start)s to %(end)s")
            yield Problem("outside_placement", message % facts, field="date")
        elif reason := self.stop_on(kind, day):
            yield Problem("trading_stopped", reason, field="date")
