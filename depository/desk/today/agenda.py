"""Everything that needs a person, from one place."""

from collections.abc import Callable
from datetime import date

from depository.core.actors import Actor
from depository.desk.events import Event, Kind, events_between
from depository.desk.portfolio import Portfolio
from depository.desk.today import (
    controls,
    deadlines,
    lists,
    machinery,
    money,
    rates,
    reconciliation,
    requests,
    service,
)
from depository.desk.today.items import AHEAD, Item, Section


def agenda(actor: Actor, portfolio: Portfolio, may: Callable[[str], bool]) -> list[Item]:
    """The most urgent first. `may(permission)` says what the reader may see."""
    today = actor.today
    found = [
        *machinery.overdue_work(actor.now, portfolio),
        *machinery.failed_jobs(),
        *service.items(portfolio),
        *controls.items(actor.now),
        *requests.items(actor.user),
        *rates.items(today, portfolio),
        *lists.items(today, portfolio.calendar),
        *deadlines.items(today),
        *money.items(today),
        *reconciliation.items(today, portfolio),
    ]
    shown = [item.as_of(today) for item in found if may(item.permission)]
    return sorted(
        shown, key=lambda item: (list(Section).index(item.section), item.due_on or date.max)
    )


def coming(portfolio: Portfolio, today: date) -> list[Event]:
    """Duties are items already, and a stop follows from its record date."""
    events = events_between(portfolio, today, today + AHEAD)
    return [event for event in events if event.kind not in (Kind.DUTY, Kind.STOP)]


def by_section(items: list[Item]) -> dict[Section, list[Item]]:
    sections: dict[Section, list[Item]] = {}
    for item in items:
        sections.setdefault(item.section, []).append(item)
    return sections
