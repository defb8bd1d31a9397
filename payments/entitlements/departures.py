"""Bonds that have left circulation since a list's register, when that list is rescheduled.

The period's new list will not pay them, so the old list must keep the income that they earned.
"""

from collections import Counter
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet, Sum

from holders.models import Transfer
from holders.models.journal import EARNING_SECTIONS
from issues.bonds.schedule import Period
from payments.models import BondReturn, Claim, Payout, PayoutLine


def departures(payout: Payout, after: date, before: date) -> QuerySet[Transfer]:
    """The standing entries between these days that took bonds from holders for good."""
    entries = payout.issue.transfers.filter(
        date__gt=after, date__lt=before, from_section__in=EARNING_SECTIONS, reversal=None
    )
    return entries.exclude(to_section__in=EARNING_SECTIONS)


def left_with_income(payout: Payout, period: Period | None) -> Counter[int]:
    """By account: such bonds whose income no other list pays. `period` is the amended one."""
    assert payout.register
    issue, end = payout.issue, period.end if period else date.max
    left = by_account(departures(payout, payout.register.date, end), "from_account", "quantity")
    # They are paid for, and will leave on the first day that the ledger can take the entry.
    pending = BondReturn.objects.filter(issue=issue, is_withdrawn=False)
    left.update(by_account(pending, "account", "quantity"))
    # An event before the old date has taken its bonds off this list.
    taken_off = Claim.objects.filter(issue=issue, period=payout.period or 0, quantity__lt=0)
    for cause in ("early:", "consent:", "buyback:"):
        left.update(by_account(taken_off.filter(cause__startswith=cause), "account", "quantity"))
    # A later event pays the income since the amended period began, and so these days too.
    lines = PayoutLine.objects.filter(
        payout__issue=issue, payout__period=None, payout__superseded_on=None
    ).exclude(status=PayoutLine.Status.CANCELLED)
    is_within = Q(payout__earns_through__gt=payout.scheduled_on, payout__earns_through__lte=end)
    left.subtract(by_account(lines.filter(is_within), "account", "quantity"))
    if payout.scheduled_on < end:
        on_the_day = lines.filter(payout__early_redemption__date=payout.scheduled_on)
        left.subtract(by_account(on_the_day, "account", "redeemed"))
    return +left


def by_account(rows: QuerySet[Any], account: str, bonds: str) -> Counter[int]:
    return Counter(dict(rows.order_by().values_list(account).annotate(Sum(bonds))))
