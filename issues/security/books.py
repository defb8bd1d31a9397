"""The books of collateral and net assets: how they follow the terms, and what they say of a day."""

from datetime import date

from django.db.models import QuerySet

from issues.bonds.calendar import months_after
from issues.models import CollateralItem, Issue, Valuation

MONTHS_PAST_MATURITY = 3


def follow_terms(issue: Issue, day: date, ground: str) -> None:
    """Collateral is pledged and struck by the terms alone. Striking does not release it."""
    listed = {item.inventory_number: item for item in issue.pledged_items.filter(struck_on=None)}
    for row in issue.collateral.all():
        item = listed.pop(row.inventory_number, None) or CollateralItem(
            issue=issue, inventory_number=row.inventory_number, pledged_on=day
        )
        item.name = row.name
        item.save()
        valuation = {"valued_on": row.valued_on, "value": row.value}
        if not item.valuations.filter(**valuation).exists():
            item.valuations.create(ground=ground, **valuation)
    issue.pledged_items.filter(pk__in=[item.pk for item in listed.values()]).update(struck_on=day)
    figure = {"as_of": issue.net_assets_on, "amount": issue.net_assets}
    if issue.net_assets_on and not issue.issuer.net_assets.filter(**figure).exists():
        issue.issuer.net_assets.create(ground=ground or issue.code, **figure)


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
