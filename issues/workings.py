"""How one bond's amount comes about: in words, and as plain data that a list can keep."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.display import show, show_money
from depository.core.money import round_half_up
from depository.core.packing import pack, unpack
from issues.bonds.calendar import DAY
from issues.bonds.coupons import Stretch
from issues.bonds.days import count_days
from issues.bonds.discount import Discount
from issues.bonds.income import Due, Income, Stated
from issues.bonds.indexation import Factor
from issues.models import RateSeries

Step = tuple[str, str]  # what is worked out, and the sum

_INCOME_PARTS = {"stated": Stated, "factor": Factor, "nominal_factor": Factor}


def packed(income: Income, discount: Discount | None = None) -> dict[str, Any]:
    """The `stretches` and `workings` of a list. Plain interest has no workings."""
    parts = {name: getattr(income, name) for name in _INCOME_PARTS} | {"discount": discount}
    workings: dict[str, Any] = {
        name: part if isinstance(part, tuple) else astuple(part)
        for name, part in parts.items()
        if part
    }
    if any(each.unbounded is not None for each in income.stretches):
        workings["unbounded"] = [each.unbounded for each in income.stretches]
    stretches = [(each.first, each.last, each.rate) for each in income.stretches]
    return {"stretches": pack(stretches), "workings": pack(workings)}


def unpacked(nominal: Decimal, day: date, stretches: list[Any], workings: dict[str, Any]) -> Due:
    parts, rated = unpack(workings), [Stretch(*each) for each in unpack(stretches)]
    for place, rate in enumerate(parts.get("unbounded", [])):
        rated[place] = replace(rated[place], unbounded=rate)
    more = {name: kind(*parts[name]) for name, kind in _INCOME_PARTS.items() if name in parts}
    discount = Discount(*parts["discount"]) if "discount" in parts else None
    principal = discount.price_on(day) if discount else nominal
    return Due(day, principal, Income(nominal, tuple(rated), **more), discount)


def steps_of(due: Due, currency: str) -> Iterator[Step]:
    if due.discount:
        yield from _discount_steps(due.discount, due.day, currency)
    if due.income.stretches or due.income.factors:
        yield from _income_steps(due.income)
        yield _("income per bond, rounded"), show_money(due.income.amount, currency)


def in_one_text(due: Due, currency: str) -> str:
    return " ".join(f"{capfirst(what)}: {text}." for what, text in steps_of(due, currency))


def _income_steps(income: Income) -> Iterator[Step]:
    for stretch in income.stretches:
        yield f"{show(stretch.first)} – {show(stretch.last)}", _interest(income, stretch)
    for words in dict.fromkeys(map(_factor_in_words, income.factors)):
        yield _("indexation"), words
    if factor := income.factor:
        formula = f"{_near(income.interest)} × {_ratio(factor)} ≈ "
        formula += _near(income.exact - income.rise)
        floored = _("not lowered: the value is below the base, and the factor is at least 1")
        yield _("indexed income"), floored if factor.is_floored else formula
    if rise := income.nominal_factor:
        formula = f"{show(income.nominal)} × ({_ratio(rise)} − 1) ≈ {_near(income.rise)}"
        none = _("none: the value is not above the base")
        yield _("rise of the nominal"), formula if income.rise else none


def _factor_in_words(factor: Factor) -> str:
    facts = {name: show(value) for name, value in vars(factor).items()}
    facts["series"] = str(RateSeries(code=factor.series))
    if factor.base_day:
        return _("%(series)s is %(value)s on %(day)s; the base is %(base)s (%(base_day)s)") % facts
    return _("%(series)s is %(value)s on %(day)s; the base is %(base)s, by the terms") % facts


def _interest(income: Income, stretch: Stretch) -> str:
    earned = _near(replace(income, stretches=(stretch,)).interest)
    days = _years(stretch.first, stretch.last)
    if stated := income.stated:
        formula = show(stated.amount)
        if (stretch.first, stretch.last) != (stated.first, stated.last):
            formula += f" × {days} / {_years(stated.first, stated.last)} ≈ {earned}"
        return _("as the issuer stated it: %(formula)s") % {"formula": formula}
    formula = f"{show(income.nominal)} × {show(stretch.rate)}% × {days} ≈ {earned}"
    if stretch.unbounded is None:
        return formula
    if stretch.unbounded < stretch.rate:
        bound = _("the floor applies: index plus spread is %(rate)s")
    else:
        bound = _("the cap applies: index plus spread is %(rate)s")
    return f"{formula}; " + bound % {"rate": f"{show(stretch.unbounded)}%"}


def _discount_steps(discount: Discount, day: date, currency: str) -> Iterator[Step]:
    first_day, first_price = discount.placement_start + DAY, show(discount.first_price)
    nominal, term = show(discount.nominal), _years(first_day, discount.maturity)
    if discount.stated_yield is None:
        percent = f"{_near(discount.yield_percent)}%"
        yield _("yield, % a year"), f"({nominal} / {first_price} − 1) / {term} ≈ {percent}"
    else:
        percent = f"{show(discount.stated_yield)}%"
        yield _("first price"), f"{nominal} / (1 + {percent} × {term}) ≈ {first_price}"
    if day >= first_day:
        price = show_money(discount.price_on(day), currency)
        formula = f"{first_price} × (1 + {percent} × {_years(first_day, day)}) ≈ {price}"
        yield _("price on %(day)s") % {"day": show(day)}, formula


def _years(first: date, last: date) -> str:
    counts = zip(count_days(first, last), (365, 366), strict=True)
    return "(" + " + ".join(f"{days}/{year}" for days, year in counts if days) + ")"


def _ratio(factor: Factor) -> str:
    return f"{show(factor.value)} / {show(factor.base)}"


def _near(value: Fraction) -> str:
    return show(round_half_up(value, 6))
