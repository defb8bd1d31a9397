"""The books of collateral and net assets: how they follow the terms, and what they say of a day."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from issues.bonds.calendar import months_after
from issues.models import CollateralItem, Issue, Valuation
from issues.terms.keys import Terms

MONTHS_PAST_MATURITY = 3


def follow_terms(issue: Issue, day: date, ground: str, before: Terms | None) -> None:
    """Collateral is pledged and struck by the terms alone. Striking does not release it.

    A figure that the version `before` also gave does not undo a clerk's correction of it.
    """
    rows = before.lists["security.collateral"] if before else []
    stated = {(row.inventory_number, row.valued_on, row.value) for row in rows}
    listed = {item.inventory_number: item for item in issue.pledged_items.filter(struck_on=None)}
    for row in issue.collateral.all():
        item = listed.pop(row.inventory_number, None) or CollateralItem(
            issue=issue, inventory_number=row.inventory_number, pledged_on=day
        )
        item.name = row.name
        item.save()
        entered = item.valuations.filter(valued_on=row.valued_on).values_list("value", flat=True)
        is_changed = (row.inventory_number, row.valued_on, row.value) not in stated
        if _is_news(row.value, list(entered), is_changed=is_changed):
            item.valuations.create(valued_on=row.valued_on, value=row.value, ground=ground)
    issue.pledged_items.filter(pk__in=[item.pk for item in listed.values()]).update(struck_on=day)
    _follow_net_assets(issue, ground, before.issue if before else issue)


def _follow_net_assets(issue: Issue, ground: str, before: Issue) -> None:
    as_of, amount, books = issue.net_assets_on, issue.net_assets, issue.issuer.net_assets
    if as_of and amount is not None:
        entered = list(books.filter(as_of=as_of).values_list("amount", flat=True))
        is_changed = (as_of, amount) != (before.net_assets_on, before.net_assets)
        # A figure that an amendment only repeats may be that of the issuer's predecessor.
        is_repeated = before is not issue and not is_changed
        if not is_repeated and _is_news(amount, entered, is_changed=is_changed):
            books.create(as_of=as_of, amount=amount, ground=ground or issue.code)


def _is_news(figure: Decimal, entered: list[Decimal], *, is_changed: bool) -> bool:
    """`entered` are the figures for the same date, the one in force first."""
    return figure not in (entered[:1] if is_changed else entered)


def securing(issue: Issue, day: date) -> QuerySet[CollateralItem]:
    """The items that secure the issue at the close of `day`."""
    items = issue.pledged_items.filter(pledged_on__lte=day)
    return items.exclude(lost_on__lte=day).exclude(struck_on__lte=day).exclude(released_on__lte=day)


def valuation_on(item: CollateralItem, day: date) -> Valuation:
    """The latest by then. A decision may cite a valuation dated after itself; that one then."""
    valuations = list(item.valuations.all())
    day = max(day, valuations[-1].valued_on)
    return next(each for each in valuations if each.valued_on <= day)


def last_secured_day(issue: Issue) -> date:
    """Unless everything is paid sooner."""
    return months_after(issue.maturity, MONTHS_PAST_MATURITY)
