"""Bonds that have left circulation since a list's register, when that list is rescheduled.

The period's new list will not pay them, so the old list must keep the income that they earned.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext as _

from depository.core.refusals import Refusal
from holders.models import Section, Transfer
from holders.models.journal import EARNING_SECTIONS
from issues.bonds.calendar import DAY
from issues.bonds.income import Bond
from issues.bonds.schedule import Period
from issues.models import Issue
from payments.entitlements import holds, prepayments
from payments.entitlements.events import Share, replace_claims
from payments.models import BondReturn, Claim, Payout, PayoutLine

CAUSE = "on_superseded_list"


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
        payout__issue=issue,
        payout__period=None,
        payout__superseded_on=None,
        payout__terms_version=None,
    ).exclude(status=PayoutLine.Status.CANCELLED)
    is_within = Q(payout__earns_through__gt=payout.scheduled_on, payout__earns_through__lte=end)
    left.subtract(by_account(lines.filter(is_within), "account", "quantity"))
    if payout.scheduled_on < end:
        on_the_day = lines.filter(payout__early_redemption__date=payout.scheduled_on)
        left.subtract(by_account(on_the_day, "account", "redeemed"))
    return +left


def check_not_resold(payout: Payout, period: Period | None) -> None:
    """The old list pays the seller of bought-back bonds. The new one would pay their buyer too."""
    assert payout.register
    standing = payout.issue.transfers.filter(date__gt=payout.register.date, reversal=None)
    bought = standing.filter(to_section=Section.BOUGHT_BACK, date__gte=payout.scheduled_on)
    first = bought.order_by("date").first()
    if not first or not period or period.end <= payout.scheduled_on:
        return
    resold = standing.filter(kind=Transfer.Kind.RESALE, date__range=(first.date, period.end))
    if entry := resold.order_by("date").first():
        message = _(
            "entry “%(entry)s” has resold bonds that were bought back without the coupon of"
            " “%(list)s”, so it would be paid twice; keep this period's dates, and reschedule the"
            " later ones"
        )
        raise Refusal("bad_terms", message % {"entry": entry, "list": payout})


def leave_off_new_lists(issue: Issue, bond: Bond) -> None:
    """An amended period's register may still show the bonds that a superseded list pays for.

    Each amendment restates this, since it may move the record date back. The caller recomputes.
    """
    shares: dict[int, list[Share]] = defaultdict(list)
    scheduled = [Payout.Kind.COUPON, Payout.Kind.REDEMPTION]
    lists = issue.payouts.filter(kind__in=scheduled).exclude(superseded_on=None)
    bought: set[int] = set()
    for payout in lists.select_related("register").order_by("id"):
        kept = list(payout.claims.exclude(cause=prepayments.CAUSE))
        if period := bond.period_on(payout.scheduled_on):
            shares[period.number] += _still_shown(payout, period, kept, bought)
        elif any(each.redeemed for each in kept):
            message = _(
                "“%(list)s” has redeemed bonds, so the maturity cannot be earlier than that"
            )
            raise Refusal("bad_terms", message % {"list": payout})
    issue.claims.filter(cause=CAUSE).delete()
    for number, own in shares.items():
        replace_claims(issue, CAUSE, own, period=number)


def _still_shown(
    payout: Payout, period: Period, kept: list[Claim], bought: set[int]
) -> Iterator[Share]:
    """`bought` gathers the buyback entries, so that two lists of one period count each once."""
    assert payout.register
    if (period.end, period.record_date) == (payout.scheduled_on, payout.register.date):
        for each in kept:
            yield Share(each.account_id, -each.quantity, -each.redeemed * period.is_last, each.part)
        return
    for each in kept if period.record_date <= payout.scheduled_on else ():
        income_part = holds.hold_of(holds.section_held_for(each.part)).income
        yield Share(each.account_id, -each.redeemed, 0, income_part)
        yield Share(each.account_id, 0, -each.redeemed * period.is_last, each.part)
    gone = departures(payout, max(period.record_date, payout.scheduled_on - DAY), period.end)
    # An application restates its own claims.
    entries = gone.filter(kind=Transfer.Kind.BUYBACK).exclude(reference__startswith="buyback:")
    for entry in entries.exclude(pk__in=bought):
        bought.add(entry.pk)
        yield Share(entry.from_account_id or 0, -entry.quantity, -entry.quantity * period.is_last)


def by_account(rows: QuerySet[Any], account: str, bonds: str) -> Counter[int]:
    return Counter(dict(rows.order_by().values_list(account).annotate(Sum(bonds))))
