"""Indexed, discount, bounded, stated and announced income: the arithmetic and the terms."""

import csv
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import pytest
import tomli_w
from django.utils import translation

from depository.core.money import round_half_up
from depository.core.refusals import Refusal
from issues import workings
from issues.bonds.calendar import Calendar
from issues.bonds.coupons import (
    AnnouncedCoupon,
    Bounds,
    DailyCoupon,
    FixedCoupon,
    FixingCoupon,
    Index,
    NoCoupon,
    NotAnnounced,
    RateMissing,
)
from issues.bonds.discount import Discount
from issues.bonds.income import Bond
from issues.bonds.indexation import Indexation
from issues.bonds.schedule import resolve
from issues.terms.checks import warnings_in
from issues.terms.storing import checked_terms
from issues.terms.writing import as_text
from tests.builders import SHARED, day, needs_shared, periods, terms

START, MIDDLE, FIRST, LAST = map(day, ("2024-01-15", "2024-03-01", "2024-04-15", "2024-07-15"))
TWELVE = FixedCoupon(Decimal(12))


def bond(coupon=TWELVE, start=START, ends=(FIRST, LAST), nominal=1000, lead=None, **own):
    rows = [
        SimpleNamespace(number=number, end=end, record=end, **{"rate": None} | own)
        for number, end in enumerate(ends, 1)
    ]
    return Bond(Decimal(nominal), resolve(rows, start, Calendar(), rate_working_days=lead), coupon)


def index(values, **more):
    return Index("USD", {on: Decimal(value) for on, value in values.items()}, **more)


def indexed(values, plain=None, **more):
    return replace(plain or bond(), indexation=Indexation(index(values), START, **more))


def coupons(subject):
    return [str(subject.income(period).amount) for period in subject.schedule]


@needs_shared
def test_published_coupons_but_for_three_unexplained_ones():
    with (SHARED / "cases" / "published" / "coupons.csv").open(encoding="utf-8") as file:
        published = list(csv.DictReader(file))
    differing = []
    for row in published:
        after, end = day(row["after"]), day(row["end"])
        subject = bond(FixedCoupon(Decimal(row["rate"])), after, [end], row["nominal"])
        if row["base_usd"]:
            # At one rouble to the dollar, the coupon in roubles is the published one in dollars.
            indexation = Indexation(index({end: 1}), after, Decimal(row["base_usd"]))
            subject = replace(subject, indexation=indexation)
        exact = subject.income(subject.schedule[0]).exact
        if round_half_up(exact, 4 if row["base_usd"] else 2) != Decimal(row["published"]):
            differing.append(row["note"])
    assert (len(published), differing) == (90, ["unexplained"] * 3)


def test_a_fall_lowers_the_income_unless_it_has_a_floor_and_never_the_nominal():
    values = {START: 3, FIRST: "2.7", LAST: "2.7"}
    assert coupons(indexed(values, of_nominal=True)) == ["26.85", "26.85"]
    assert coupons(indexed(values, of_nominal=True, income_floor=True)) == ["29.84", "29.84"]


def test_the_rise_is_paid_on_redeeming_and_is_never_in_a_price():
    subject = indexed({START: 3, MIDDLE: "3.3", FIRST: "3.3", LAST: "3.6"}, of_nominal=True)
    assert coupons(subject) == ["32.82", "235.80"]
    assert subject.price(MIDDLE).amount == subject.due_on(MIDDLE).amount == Decimal("1016.59")
    assert subject.due_on(MIDDLE, redeems=True).amount == Decimal("1116.59")
    assert subject.due_on(FIRST, earns=False, redeems=True).amount == 1100
    assert subject.due_on(LAST, earns=False, redeems=True).amount == 1000  # its coupon has it


def test_a_stated_amount_is_not_indexed_and_accrues_by_years():
    stated = bond(amount=Decimal(40))
    assert coupons(indexed({START: 3, LAST: "3.3"}, stated, of_nominal=True)) == ["40.00", "140.00"]
    across = bond(start=day("2023-12-01"), ends=[day("2024-01-31")], amount=Decimal(1000))
    earned = Fraction(30, 365) / (Fraction(30, 365) + Fraction(31, 366))
    assert across.accrued(day("2023-12-31")).exact == 1000 * earned


def test_the_rate_day_moves_a_coupons_value_but_not_a_prices():
    values = {START: 3, day("2024-04-10"): "3.3", day("2024-04-12"): 6}
    subject = indexed(values, bond(lead=3))
    assert subject.income(subject.schedule[0]).amount == Decimal("32.82")
    assert subject.accrued(day("2024-04-12")).amount == Decimal("57.70")
    assert subject.missing_values(subject.schedule[1]) == [day("2024-07-10")]


def test_a_missing_base_or_announcement_is_named():
    with pytest.raises(RateMissing) as caught:
        coupons(indexed({FIRST: 3}))
    assert (caught.value.series, caught.value.day) == ("USD", START)
    with pytest.raises(NotAnnounced):
        bond(AnnouncedCoupon()).price(MIDDLE)


def test_a_stated_first_price_gives_the_yield_unrounded():
    discount = Discount(Decimal(1000), START, day("2024-12-31"), stated_price=Decimal(900))
    assert discount.yield_percent == Fraction(100, 9) * 366 / 351
    prices = [discount.price_on(on) for on in (START, day("2024-05-11"), day("2024-12-31"))]
    assert prices == [900, Decimal("933.33"), 1000]


def test_bounds_hold_a_fixing_but_not_a_periods_own_rate():
    fixings = index({day("2024-01-15"): 1, day("2024-04-15"): 30})
    coupon = FixingCoupon(
        fixings, Decimal(1), 2, 0, frozenset({1, 2}), Bounds(Decimal(6), Decimal(12))
    )
    assert coupons(bond(coupon)) == ["14.92", "29.84"]
    assert coupons(bond(coupon, rate=Decimal(24))) == ["59.67", "59.67"]


def test_a_fixing_in_working_days_takes_the_refinancing_rate_in_force_once_it_is_confirmed():
    # 13 and 14 May 2024 were days off in Belarus alone.
    fixed_on, changes = day("2024-05-10"), {day("2023-06-28"): 12, day("2024-05-11"): 24}

    def subject(known_until):
        series = index(changes, known_until=known_until, lists_changes=True)
        coupon = FixingCoupon(series, Decimal(0), 2, 1, frozenset({1}), calendar=Calendar())
        return bond(coupon, day("2024-05-15"), [LAST])

    assert coupons(subject(fixed_on)) == ["20.00"]
    with pytest.raises(RateMissing) as caught:
        coupons(subject(day("2024-05-09")))
    assert caught.value.day == fixed_on


DISCOUNT = Discount(Decimal(1000), START, LAST, Decimal(10))
CAPPED = DailyCoupon(index({START: 13}, known_until=LAST), Decimal(1), Bounds(cap=Decimal(12)))


@pytest.mark.parametrize(
    ("subject", "words"),
    [
        (
            indexed({START: 3, MIDDLE: "3.3"}, of_nominal=True),
            [
                "USD/BYN is 3,3 on 01.03.2024; the base is 3 (15.01.2024)",
                "15,081967 × 3,3 / 3 ≈ 16,590164",
                "1 000 × (3,3 / 3 − 1) ≈ 100,000000",
            ],
        ),
        (bond(CAPPED), ["the cap applies: index plus spread is 14%"]),
        (bond(amount=Decimal(40)), ["40 × (46/366) / (91/366) ≈ 20,219780"]),
        (
            replace(bond(NoCoupon(), ends=[LAST]), discount=DISCOUNT),
            ["1 000 / (1 + 10% × (182/366)) ≈ 952,63", "952,63 × (1 + 10% × (46/366)) ≈ 964,60"],
        ),
    ],
)
def test_an_amount_explains_itself_from_what_a_list_keeps(subject, words):
    due = subject.due_on(MIDDLE, redeems=True)
    kept = workings.unpacked(subject.nominal, MIDDLE, **workings.packed(due.income, due.discount))
    assert kept == due
    with translation.override("en"):
        text = " | ".join(text for _what, text in workings.steps_of(kept, "BYN"))
    assert [each for each in words if each not in text.replace("\u00a0", " ")] == []


INDEXATION = {"series": "usd", "income_floor": False, "nominal": False}
ONE_PERIOD = {"schedule": {"periods": periods("2024-01-15", ("2025-01-15", "2025-01-10"))}}
BY_DISCOUNT = {"type": "discount", "rate": None}
DAILY = {"type": "daily", "rate": None, "index": "refinancing", "spread": "1"}
FIXING = DAILY | {"type": "fixing", "fixing_decimals": 2, "reset_periods": [1]}


def checked(**changes):
    return checked_terms(tomli_w.dumps(terms(**changes)))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"indexation": {}}, "indexation.series"),
        ({"indexation": INDEXATION | {"nominal": None}}, "indexation.nominal"),
        ({"indexation": INDEXATION | {"series": "BYN"}}, "indexation.series"),
        ({"indexation": INDEXATION | {"base": "0"}}, "indexation.base"),
        ({"coupon": {"floor": "5"}}, "coupon.floor"),
        ({"coupon": DAILY | {"floor": "9", "cap": "8"}}, "coupon.floor"),
        ({"coupon": FIXING}, "coupon.fixing_days_before"),
        ({"coupon": {"type": "announced"}}, "coupon.rate"),
        ({"coupon": BY_DISCOUNT | {"yield": "9"}}, "schedule.periods"),
        ({"coupon": BY_DISCOUNT, **ONE_PERIOD}, "coupon.yield"),
        (
            {"coupon": BY_DISCOUNT | {"yield": "9", "first_price": "9"}, **ONE_PERIOD},
            "coupon.yield",
        ),
        ({"coupon": BY_DISCOUNT | {"first_price": "1000"}, **ONE_PERIOD}, "coupon.first_price"),
        ({"buyback": {"max_share": "101"}}, "buyback.max_share"),
    ],
)
def test_keys_that_do_not_fit_are_refused_by_name(changes, key):
    with pytest.raises(Refusal) as caught:
        checked(**changes)
    assert [problem.column for problem in caught.value.problems] == [key]


def test_an_indexation_that_says_no_survives_being_written():
    issue = checked_terms(as_text(checked(indexation=INDEXATION))).issue
    assert (issue.indexation_series, issue.income_floor, issue.indexes_nominal) == (
        "USD",
        False,
        False,
    )


@pytest.mark.parametrize(
    ("series", "base", "warns"),
    [("RUB", "3.6", True), ("RUB", "0.036", False), ("CNY", "4.4", True), ("gold", "250", False)],
)
def test_a_base_for_many_units_warns(series, base, warns):
    table = {"series": series, "base": base, "income_floor": True, "nominal": False}
    warnings = warnings_in(checked(indexation=table), Calendar())
    assert ("indexation.base" in [each.column for each in warnings]) == warns


def test_a_rate_of_zero_warns_that_the_bond_may_be_a_discount_one():
    warnings = warnings_in(checked(coupon={"rate": "0"}), Calendar())
    assert "coupon.rate" in [each.column for each in warnings]
