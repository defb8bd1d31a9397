"""The arithmetic against a day-by-day model, and against QuantLib."""

from calendar import isleap
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from math import floor
from types import SimpleNamespace

import pytest
import QuantLib
from hypothesis import given
from hypothesis import strategies as st

from depository.core.money import round_half_up
from issues.bonds.calendar import DAY, Calendar, target_day_on_or_before
from issues.bonds.coupons import DailyCoupon, FixedCoupon, FixingCoupon, Index, RateMissing
from issues.bonds.income import Bond
from issues.bonds.schedule import resolve

day = date.fromisoformat
starts = st.dates(date(2011, 1, 1), date(2035, 1, 1))
lengths = st.lists(st.integers(1, 500), min_size=1, max_size=5)
nominals = st.decimals("0.01", "1000000", places=2)
rates = st.decimals("0", "60", places=3)


def bond(nominal, coupon, start, days, own_rates=None):
    ends = [start + DAY * total for total in accumulate(days)]
    rows = [
        SimpleNamespace(number=number, end=end, record=end, rate=(own_rates or {}).get(number))
        for number, end in enumerate(ends, 1)
    ]
    return Bond(Decimal(nominal), resolve(rows, start, Calendar()), coupon)


def day_by_day(nominal, first, last, rate_on):
    days = (first + DAY * n for n in range((last - first).days + 1))
    cents = sum(
        Fraction(nominal) * Fraction(rate_on(d)) / (366 if isleap(d.year) else 365) for d in days
    )
    return Decimal(floor(cents + Fraction(1, 2))) / 100


def quantlib_date(when):
    return QuantLib.Date(when.day, when.month, when.year)


@given(nominals, rates, starts, lengths, st.dictionaries(st.integers(1, 5), rates))
def test_fixed_and_stepped_coupons(nominal, rate, start, days, steps):
    subject = bond(nominal, FixedCoupon(rate), start, days, steps)
    for period in subject.schedule:
        own = steps.get(period.number, rate)
        assert subject.income(period).amount == day_by_day(
            nominal, period.start, period.end, lambda _, own=own: own
        )


@given(nominals, rates, starts, lengths, st.dictionaries(st.integers(1, 900), rates), st.data())
def test_daily_coupons_and_accrued_income(nominal, opening, start, days, changes, data):
    values = {start: opening} | {start + DAY * offset: rate for offset, rate in changes.items()}
    known_until = start + DAY * data.draw(st.integers(0, sum(days)))
    subject = bond(
        nominal, DailyCoupon(Index("index", values, known_until), Decimal("1.5")), start, days
    )

    def rate_on(when):
        return values[max(since for since in values if since <= when)] + Decimal("1.5")

    for period in subject.schedule:
        coupon = subject.income(period)
        assert coupon.amount == day_by_day(nominal, period.start, period.end, rate_on)
        assert coupon.provisional == (period.end > known_until)
        on = data.draw(st.dates(period.start, period.end))
        accrued = 0 if on == period.end else day_by_day(nominal, period.start, on, rate_on)
        assert subject.accrued(on).amount == accrued
    assert subject.accrued(start).amount == 0


@given(nominals, starts, lengths, st.sets(st.integers(2, 5)), st.integers(0, 5))
def test_fixing_coupons(nominal, start, days, resets, days_before):
    def published(when):
        return Decimal(when.toordinal() % 2001 - 1000) / 1000

    calendar = QuantLib.TARGET()
    span = (start + DAY * offset for offset in range(-15, sum(days)))
    values = {d: published(d) for d in span if calendar.isBusinessDay(quantlib_date(d))}
    coupon = FixingCoupon(
        Index("index", values), Decimal(7), 2, days_before, frozenset({1, *resets})
    )
    subject = bond(nominal, coupon, start, days)
    for period in subject.schedule:
        if period.number in coupon.reset_periods:
            fixed_on = max(d for d in values if d <= period.start - timedelta(1 + days_before))
            rate = values[fixed_on].quantize(Decimal("0.01"), "ROUND_HALF_UP") + 7
        assert subject.income(period).amount == day_by_day(
            nominal, period.start, period.end, lambda _, rate=rate: rate
        )


@given(nominals, rates, starts, st.integers(1, 1500))
def test_a_fixed_coupon_is_quantlibs_isda_count_moved_by_a_day(nominal, rate, start, days):
    subject = bond(nominal, FixedCoupon(rate), start, [days])
    period = subject.schedule[0]
    first, after_last = quantlib_date(period.start), quantlib_date(period.end + DAY)
    count = QuantLib.ActualActual(QuantLib.ActualActual.ISDA)
    theirs = QuantLib.FixedRateCoupon(
        after_last, float(nominal), float(rate) / 100, count, first, after_last
    )
    assert float(subject.income(period).exact) == pytest.approx(theirs.amount(), abs=1e-7)


def test_the_count_is_not_isda():
    subject = bond(100_000, FixedCoupon(Decimal("11.9")), day("2015-12-27"), [31])
    assert subject.income(subject.schedule[0]).amount == Decimal("1008.28")


@pytest.mark.parametrize(
    ("value", "rounded"),
    [
        ("0.005", "0.01"),
        ("0.025", "0.03"),
        ("0.00499999", "0.00"),
        ("-0.125", "-0.13"),
        ("-0.001", "0.00"),
    ],
)
def test_halves_round_away_from_zero(value, rounded):
    assert str(round_half_up(Decimal(value))) == rounded


def test_a_fixing_is_never_carried_forward():
    index = Index("euribor6m", {day("2024-01-11"): Decimal(3)})
    subject = bond(
        100, FixingCoupon(index, Decimal(1), 2, 1, frozenset({1})), day("2024-01-15"), [30]
    )
    with pytest.raises(RateMissing) as missing:
        subject.income(subject.schedule[0])
    assert missing.value.day == day("2024-01-12")


def test_target_closes_over_easter():
    assert target_day_on_or_before(day("2024-04-01")) == day("2024-03-28")


@pytest.mark.parametrize(
    ("when", "is_worked"),
    [
        ("2023-04-24", False),  # moved by decree
        ("2023-04-25", False),  # Radunitsa
        ("2023-04-29", True),  # the Saturday worked in exchange
        ("2012-12-29", True),
        ("2019-01-02", True),
        ("2020-01-02", False),  # a holiday since 2020
        ("2023-01-09", True),  # a holiday on a weekend gives no Monday off
    ],
)
def test_working_days(when, is_worked):
    assert Calendar().is_working_day(day(when)) == is_worked


def test_a_year_is_provisional_until_it_has_a_decree():
    assert not Calendar().is_provisional(day("2024-06-03"))
    assert Calendar().is_provisional(day("2060-06-03"))
    assert not Calendar({day("2060-05-10"): False}).is_provisional(day("2060-06-03"))
