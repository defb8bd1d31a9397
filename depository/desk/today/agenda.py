"""Everything that needs a person, from one place."""

from collections.abc import Callable
from datetime import date

from depository.core.actors import Actor
from depository.desk.portfolio import Portfolio
from depository.desk.today import deadlines, lists, machinery, money, rates, requests
from depository.desk.today.items import Item, Section


def agenda(actor: Actor, portfolio: Portfolio, may: Callable[[str], bool]) -> list[Item]:
    """The most urgent first. `may(permission)` says what the reader may see."""
    today = actor.today
    found = [
        *machinery.overdue_work(actor.now, portfolio),
        *machinery.failed_jobs(),
        *requests.items(actor.user),
        *rates.items(today, portfolio),
        *lists.items(today, portfolio.calendar),
        *deadlines.items(today),
        *money.items(today),
    ]
    shown = [item.as_of(today) for item in found if may(item.permission)]
    return sorted(
        shown, key=lambda item: (list(Section).index(item.section), item.due_on or date.max)
    )


def by_section(items: list[Item]) -> dict[Section, list[Item]]:
    sections: dict[Section, list[Item]] = {}
    for item in items:
        sections.setdefault(item.section, []).append(item)
    return sections
