"""What a clerk should know before entering an order, from as much of it as is filled in."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from depository.core.figures import Figure
from depository.core.refusals import Problem
from holders.ledger.planning import plan, reserved_in_words
from holders.ledger.positions import available
from holders.ledger.routes import ROUTES
from holders.ledger.rules import Rules
from holders.models import Order, Section
from holders.models.journal import ISSUER_SECTIONS
from holders.orders.execution import movement_of
from holders.orders.prices import price_figures, quote
from issues.decrees import current_calendar


def balances(order: Order) -> Iterator[Figure]:
    """The bonds that the order can draw on, and those that waiting orders already want."""
    movement = movement_of(order)
    section = Section(movement.from_section or ROUTES[movement.kind].sources[0])
    is_issuers = section in ISSUER_SECTIONS
    account = order.issue.ledger.issuer_account if is_issuers else order.from_account
    if account is None:
        return
    title = _("available in the section “%(section)s”") % {"section": section.label}
    yield Figure(title, available(order.issue, account, section, order.date))
    if section == Section.FREE and ROUTES[movement.kind].takes_reserved:
        reserved = available(order.issue, account, Section.RESERVED, order.date)
        yield Figure(_("reserved, and taken if the free ones run out"), reserved or None)
    if order.encumbrance:
        yield Figure(_("under this encumbrance"), order.encumbrance.remaining)
    waiting = order.issue.orders.filter(state=Order.State.ENTERED, from_account=order.from_account)
    wanted = waiting.aggregate(total=Sum("quantity"))["total"]
    yield Figure(_("in orders that await approval"), wanted)


def prices(order: Order) -> Iterator[Figure]:
    if order.issue.placement_start <= order.date <= order.issue.maturity:
        for name, value in quote(order).items():
            setattr(order, name, value)
        yield from price_figures(order)


def warnings(order: Order, today: date) -> Iterator[str]:
    """What the order would do beyond its own entry."""
    movement = movement_of(order)
    if ROUTES[movement.kind].takes_reserved:
        yield from reserved_in_words(plan([movement], today)).values()


def obstacles(order: Order, today: date) -> list[Problem]:
    """What the ledger would refuse. Fields that are still empty are not held against it."""
    movement = replace(movement_of(order), quantity=order.quantity or 1)
    problems = [
        problem
        for problem in plan([movement], today).problems
        if problem.code != "missing_value" and (order.quantity or problem.field != "quantity")
    ]
    if problems:
        return problems
    # The planner stops at a missing account, before it looks at the date.
    rules = Rules(order.issue, current_calendar(), today)
    sealed = rules.seal_problem(movement.kind, order.date)
    return [*rules.date_problems(movement.kind, order.date), *filter(None, [sealed])]
