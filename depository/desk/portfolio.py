"""The open issues with their schedules, read in the same few queries however many there are."""

from collections.abc import Iterator
from functools import cached_property

from django.db.models import Prefetch

from issues.bonds.schedule import Period
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import schedule_of
from payments.entitlements.scheduled import serviced_periods
from payments.models import EarlyRedemption, Payout


class Portfolio:
    def __init__(self) -> None:
        self.calendar = current_calendar()
        standing = EarlyRedemption.objects.exclude(state=EarlyRedemption.State.CANCELLED)
        early = Prefetch("early_redemptions", standing.order_by("date", "id"))
        issues = Issue.objects.filter(closed_on=None).select_related("ledger")
        self.issues = list(issues.prefetch_related("periods", "buyback_dates", "stops", early))
        self.periods = {
            issue.pk: serviced_periods(issue, schedule_of(issue, self.calendar), ending_of(issue))
            for issue in self.issues
        }

    @cached_property
    def listed(self) -> dict[tuple[int, int | None], int]:
        """The ids of the periods' lists, by issue and period."""
        lists = Payout.objects.filter(issue__closed_on=None, period__isnull=False)
        rows = lists.values_list("issue", "period", "pk")
        return {(issue, period): pk for issue, period, pk in rows}

    def unlisted(self) -> Iterator[tuple[Issue, Period]]:
        for issue in self.issues:
            for period in self.periods[issue.pk]:
                if (issue.pk, period.number) not in self.listed:
                    yield issue, period


def ending_of(issue: Issue) -> EarlyRedemption | None:
    """What takes the whole of one of a portfolio's issues out of circulation early."""
    for each in issue.early_redemptions.all():
        if each.is_whole and each.ground != EarlyRedemption.Ground.BOUGHT_BACK:
            return each
    return None
