"""An issue's stored terms and rates, put to the arithmetic."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.money import BYN, ZERO, convert
from depository.core.refusals import Refusal
from issues.bonds.calendar import Calendar
from issues.bonds.coupons import (
    AnnouncedCoupon,
    Bounds,
    Coupon,
    DailyCoupon,
    FixedCoupon,
    FixingCoupon,
    Index,
    NoCoupon,
    NotConfirmed,
    RateMissing,
)
from issues.bonds.discount import Discount
from issues.bonds.income import Bond, Due, Income
from issues.bonds.indexation import Indexation
from issues.bonds.schedule import Period, resolve
from issues.decrees import current_calendar
from issues.models import Issue
from issues.rates import exchange_rate, load_index, missing_rate, refusal_for
from issues.terms.keys import Terms


def find_issue(code: str) -> Issue:
    issue = Issue.objects.filter(code=code).first()
    if issue is None:
        message = _("there is no issue %(code)s; check the code, or load its terms first")
        raise Refusal("unknown_issue", message % {"code": code}, field="issue")
    return issue


def schedule_of(issue: Issue, calendar: Calendar | None = None) -> tuple[Period, ...]:
    return _resolved(issue, list(issue.periods.all()), calendar)


def schedule_in(terms: Terms) -> tuple[Period, ...]:
    """Of terms that may not be on file yet."""
    return _resolved(terms.issue, terms.periods, None)


def _resolved(issue: Issue, printed: list[Any], calendar: Calendar | None) -> tuple[Period, ...]:
    return resolve(
        printed,
        issue.placement_start,
        calendar or current_calendar(),
        record_moves=issue.record_on_day_off == Issue.RecordMove.FOLLOWING,
        stop_working_days=issue.stop_working_days,
        rate_working_days=issue.rate_working_days,
    )


def has_moved_record_date(issue: Issue, before: Calendar) -> bool:
    periods = zip(schedule_of(issue, before), schedule_of(issue), strict=True)
    return any(old.record_date != new.record_date for old, new in periods)


def bond_of(
    issue: Issue, calendar: Calendar | None = None, indexes: Callable[[str], Index] = load_index
) -> Bond:
    calendar = calendar or current_calendar()
    return _bond(issue, schedule_of(issue, calendar), calendar, indexes)


def bond_in(terms: Terms) -> Bond:
    """Of terms that are not those in force."""
    return _bond(terms.issue, schedule_in(terms), current_calendar(), load_index)


def _bond(
    issue: Issue, schedule: tuple[Period, ...], calendar: Calendar, indexes: Callable[[str], Index]
) -> Bond:
    return Bond(
        issue.nominal,
        schedule,
        _coupon_of(issue, calendar, indexes),
        _indexation_of(issue, indexes),
        discount_of(issue),
    )


def discount_of(issue: Issue) -> Discount | None:
    if issue.coupon_type != Issue.CouponType.DISCOUNT:
        return None
    term = (issue.placement_start, issue.maturity)
    return Discount(issue.nominal, *term, issue.discount_yield, issue.first_price)


def principal_of(issue: Issue, day: date) -> Decimal:
    """The principal of `Bond.due_on`, which needs no rates: the nominal, or a discount's price."""
    discount = discount_of(issue)
    return discount.price_on(day) if discount else issue.nominal


def is_unpublished(issue: Issue, day: date, today: date) -> bool:
    """Whether the issue is indexed, and the value of a day that is still to come is not on file."""
    series = issue.indexation_series
    return bool(series) and day > today and exchange_rate(series, day) is None


def find_period(issue: Issue, bond: Bond, number: int) -> Period:
    for period in bond.schedule:
        if period.number == number:
            return period
    message = _("issue %(code)s has no period %(number)s; see its schedule")
    raise Refusal("bad_value", message % {"code": issue.code, "number": number}, field="period")


@contextmanager
def rates_required() -> Iterator[None]:
    """Turns the arithmetic's missing rate into a refusal."""
    try:
        yield
    except RateMissing as missing:
        raise refusal_for(missing) from None


@dataclass(frozen=True)
class Price:
    amount: Decimal
    currency: str
    accrued: Income  # in the issue's currency
    exchange_rate: Decimal | None = None
    due: Due | None = None  # what explains it


def check_priced(issue: Issue, day: date, currency: str, *, field: str = "day") -> None:
    if not issue.placement_start <= day <= issue.maturity:
        message = _("issue %(code)s has a price only from %(start)s to %(end)s")
        dates = {"start": show(issue.placement_start), "end": show(issue.maturity)}
        raise Refusal("bad_value", message % {"code": issue.code, **dates}, field=field)
    if currency not in ("", issue.currency, BYN):
        message = _("a price is given in the currency of the nominal or in BYN")
        raise Refusal("bad_value", message, field="currency")


def price_of(issue: Issue, day: date, currency: str = "", *, provisional: bool = False) -> Price:
    """What a buyer pays for one bond. Only with `provisional` may it outrun a daily index."""
    check_priced(issue, day, currency)
    with rates_required():
        due = bond_of(issue).price(day)
    if due.income.provisional and not provisional:
        raise refusal_for(NotConfirmed(issue.index, day))
    if currency in ("", issue.currency):
        return Price(due.amount, issue.currency, due.income, due=due)
    rate = exchange_rate(issue.currency, day)
    if rate is None:
        raise missing_rate(issue.currency, day)
    return Price(convert(due.amount, rate), BYN, due.income, rate, due)


def _coupon_of(issue: Issue, calendar: Calendar, indexes: Callable[[str], Index]) -> Coupon:
    terms: Any = issue  # the checks on terms have seen to it that each kind has its keys
    bounds = Bounds(issue.floor, issue.cap)
    match issue.coupon_type:
        case Issue.CouponType.FIXED:
            return FixedCoupon(issue.rate or ZERO)
        case Issue.CouponType.DISCOUNT:
            return NoCoupon()
        case Issue.CouponType.ANNOUNCED:
            return AnnouncedCoupon()
        case Issue.CouponType.DAILY:
            return DailyCoupon(indexes(issue.index), terms.spread, bounds)
    in_working_days = issue.fixing_working_days is not None
    return FixingCoupon(
        indexes(issue.index),
        terms.spread,
        terms.fixing_decimals,
        terms.fixing_working_days if in_working_days else terms.fixing_days_before,
        frozenset(issue.reset_periods),
        bounds,
        calendar if in_working_days else None,
    )


def _indexation_of(issue: Issue, indexes: Callable[[str], Index]) -> Indexation | None:
    if not issue.indexation_series:
        return None
    return Indexation(
        indexes(issue.indexation_series),
        issue.placement_start,
        issue.indexation_base,
        bool(issue.income_floor),
        bool(issue.indexes_nominal),
    )
