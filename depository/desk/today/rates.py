"""Rates that a list lacks, or will lack on a record date in the next two weeks."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.pages.panels import admin_url, url_of
from depository.desk.awaited_values import awaited_values
from depository.desk.portfolio import Portfolio
from depository.desk.today.items import AHEAD, Item, Remedy, Section
from issues.bonds.calendar import DAY
from issues.bonds.coupons import NotAnnounced, NotConfirmed, RateMissing
from issues.models import Rate, RateSeries
from issues.pricing import bond_of
from issues.rates import load_index
from payments.corrections.rates import AWAITING, awaited_rate
from payments.entitlements.rate_duties import is_unannounced
from payments.entitlements.totals import has_lines
from payments.models import Payout, PayoutLine

SEE, CHANGE = "issues.view_rateseries", "issues.change_rateseries"

# Missing values and unconfirmed indexes, each with the first payment date that depends on it.
Lacking = tuple[dict[tuple[str, date], date], dict[str, date]]


def _lacking_on_lists() -> Lacking:
    missing: dict[tuple[str, date], date] = {}
    unconfirmed: dict[str, date] = {}
    waiting = Payout.objects.filter(Q(state=Payout.State.COMPUTED) | AWAITING)
    for payout in waiting.select_related("issue"):
        if payout.awaits_rate or (payout.awaits_income and payout.issue.index):
            lack = awaited_rate(payout)
            if isinstance(lack, NotConfirmed):
                unconfirmed[lack.series] = payout.payment_date
            elif not isinstance(lack, NotAnnounced):
                missing[lack.series, lack.day] = payout.payment_date
        if has_lines(payout, PayoutLine.Status.WAITING_RATE):
            missing[payout.issue.currency, payout.converts_on] = payout.payment_date
        if payout.provisional:
            unconfirmed[payout.issue.index] = payout.payment_date
    # A list takes up a new rate only at the scheduler's next run.
    entered = Rate.objects.filter(date__in=[day for _code, day in missing])
    for known in entered.values_list("series__code", "date"):
        missing.pop(known, None)
    return missing, unconfirmed


def _lacking(today: date, portfolio: Portfolio) -> Lacking:
    missing, unconfirmed = _lacking_on_lists()
    indexes = cache(load_index)
    for issue, period in portfolio.unlisted():
        if not issue.index or period.start > today + AHEAD:
            continue
        try:
            income = bond_of(issue, portfolio.calendar, indexes).income(period)
        except RateMissing as lack:
            if lack.day <= today:
                missing.setdefault((lack.series, lack.day), period.payment_date)
        else:
            is_stale = (indexes(issue.index).known_until or date.min) < today
            if income.provisional and is_stale and period.record_date <= today + AHEAD:
                unconfirmed.setdefault(issue.index, period.payment_date)
    for (code, day), due_on in awaited_values(portfolio, indexes).items():
        if day <= today + AHEAD:
            missing.setdefault((code, day), due_on)
    return missing, unconfirmed


def _unannounced(today: date, portfolio: Portfolio) -> Iterator[Item]:
    for issue in portfolio.issues:
        for period in portfolio.periods[issue.pk]:
            if is_unannounced(issue, period) and period.start <= today + AHEAD:
                text = _("%(code)s: the issuer has not announced the rate of period %(number)s")
                text %= {"code": issue.code, "number": period.number}
                form = admin_url("issues_issue_announce_rate", issue.pk, period=period.number)
                remedy = Remedy(_("Enter the announced rate"), form, "issues.change_issue")
                detail = _("Prices need it from %(start)s, and the list on %(record)s.")
                detail %= {"start": show(period.start), "record": show(period.record_date)}
                url, due_on = url_of(issue), period.record_date
                yield Item(Section.TO_DO, text, url, "issues.view_issue", remedy, due_on, detail)


def items(today: date, portfolio: Portfolio) -> Iterator[Item]:
    yield from _unannounced(today, portfolio)
    missing, unconfirmed = _lacking(today, portfolio)
    indexed_to = {issue.indexation_series for issue in portfolio.issues}
    for (code, day), due_on in missing.items():
        text = _("No rate “%(series)s” for %(day)s")
        text %= {"series": RateSeries(code=code), "day": show(day)}
        form = admin_url("issues_rateseries_enter", code=code, day=show(day))
        url = admin_url("issues_rateseries_changelist")
        remedy = Remedy(_("Enter a rate"), form, CHANGE)
        is_early = day > today + DAY and code in indexed_to  # it is published the day before
        yield Item(Section.DEADLINE if is_early else Section.TO_DO, text, url, SEE, remedy, due_on)
    for rate in Rate.objects.filter(standing=Rate.Standing.UNLISTED).select_related("series"):
        unconfirmed.pop(rate.series.code, None)  # confirming it would be refused
        text = _("“%(series)s”: the National Bank does not list our change of %(day)s")
        text %= {"series": rate.series, "day": show(rate.date)}
        remedy = Remedy(_("Settle the difference"), url_of(rate.series), CHANGE)
        yield Item(Section.ALARM, text, url_of(rate.series), SEE, remedy, key=f"rate:{rate.pk}")
    for series in RateSeries.objects.filter(code__in=unconfirmed):
        text = _("“%(series)s” is confirmed only through %(day)s, so income is provisional")
        text %= {"series": series, "day": show(series.known_until) or "—"}
        form = admin_url("issues_rateseries_confirm", series.pk)
        remedy = Remedy(_("Confirm through a date"), form, CHANGE)
        yield Item(Section.TO_DO, text, url_of(series), SEE, remedy, unconfirmed[series.code])
