"""The indexation values that payments need and that are not on file: to show, and to fetch."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cache

from depository.desk.portfolio import Portfolio
from issues.bonds.coupons import Index
from issues.models import Issue
from issues.pricing import bond_of
from issues.rates import load_index
from payments.buybacks.timetable import timetable_of
from payments.models import Application, EarlyRedemption, Offer, Payout


def awaited_values(
    portfolio: Portfolio, indexes: Callable[[str], Index] | None = None
) -> dict[tuple[str, date], date]:
    """By series and day, the first date on which a payment or a price depends on the value."""
    indexed = {issue.pk: issue for issue in portfolio.issues if issue.indexation_series}
    if not indexed:
        return {}
    indexes = indexes or cache(load_index)
    bonds = {pk: bond_of(issue, portfolio.calendar, indexes) for pk, issue in indexed.items()}
    waiting = set(Payout.objects.filter(awaits_income=True).values_list("issue", "period"))
    needs = [
        (period.payment_date, pk, bonds[pk].missing_values(period))
        for pk in indexed
        for period in portfolio.periods[pk]
        if (pk, period.number) in waiting or (pk, period.number) not in portfolio.listed
    ]
    for pk, day in _events(portfolio, indexed):
        if indexation := bonds[pk].indexation:
            needs.append((day, pk, indexation.missing_for(day)))
    awaited: dict[tuple[str, date], date] = {}
    for due_on, pk, days in sorted(needs):
        for day in days:
            is_base = day == indexed[pk].placement_start  # every price needs it
            awaited.setdefault((indexed[pk].indexation_series, day), day if is_base else due_on)
    return awaited


def _events(portfolio: Portfolio, indexed: dict[int, Issue]) -> Iterator[tuple[int, date]]:
    """The days of the early redemptions, buybacks and conversions that have no list yet."""
    for pk, issue in indexed.items():
        for each in issue.early_redemptions.all():
            if not each.payout_id and each.ground != EarlyRedemption.Ground.BOUGHT_BACK:
                yield pk, each.date
    sales = Application.objects.filter(
        buyback__issue__in=indexed,
        state__in=[Application.State.ACCEPTED, Application.State.DELIVERED],
        payouts=None,
        agreed_price=None,
    )
    for sale in sales.select_related("buyback__issue"):
        yield sale.issue.pk, timetable_of(sale, portfolio.calendar).earns_through
    offers = Offer.objects.filter(issue__in=indexed, state=Offer.State.OPEN)
    for pk, day in offers.values_list("issue", "conversion_date"):
        if day < indexed[pk].maturity:
            yield pk, day
