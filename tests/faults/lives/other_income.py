"""Draws the terms of an issue with another kind of income, and puts its rates on file."""

import random
from decimal import Decimal
from fractions import Fraction

from issues.rates import record_rates
from tests.builders import at, periods
from tests.faults.lives.formula import PERCENT_DAYS, Indexation, Own
from tests.faults.lives.model import DAY, NOMINAL, rounded

PLAIN_SEEDS = 1000
KINDS = ("indexed", "discount", "announced", "daily", "indexed", "announced", "fixing")


def kind_of(seed):
    return KINDS[seed % len(KINDS)] if seed > PLAIN_SEEDS else ""


def some_percent(chance):
    return Decimal(chance.randint(900, 4000)) / 100


def some_value(chance):
    return Decimal(chance.randint(33000, 36000)) / 10000


def some_amount(chance):
    return Decimal(chance.randint(200, 1200)) / 100


def draw(life, horizon):
    """Changes the plain terms that the life has drawn."""
    chance, formula, kind = random.Random(f"income {life.seed}"), life.formula, life.kind
    life.traits.append(kind)
    if kind == "discount":
        _discount(life, chance)
    elif kind == "announced":
        _announced(life, chance)
    elif kind in ("daily", "fixing"):
        _floating(life, chance, horizon)
    if kind in ("indexed", "daily", "fixing"):
        _own_figures(life, chance)
    if kind == "indexed" or (kind != "discount" and chance.random() < 0.25):
        _indexation(life, chance, horizon)
    elif life.tariff.currency != "BYN":
        _rate_day(life, chance)
    if life.has_crossings and chance.random() < 0.6:
        life.terms["buyback"]["max_share"] = chance.choice(["25", "50", "66.7"])
        life.traits.append("limited_buyback")
    life.terms |= schedule_terms(formula)
    life.traits += ["late_figure"] * bool(formula.late)
    life.diary += [f"{each.end}: {own}" for each, own in formula.own.items()]


def schedule_terms(formula):
    """The terms that follow the model's periods, with the figures known so far."""
    rows = formula.model.periods
    printed = periods(
        str(rows[0].first - DAY), *((str(x.end), str(x.printed_record)) for x in rows)
    )
    terms = {"maturity": rows[-1].end, "schedule": {"periods": printed}}
    if formula.first_price:
        stated = formula.own_of(rows[0]).rate
        price = {"yield": str(stated)} if stated else {"first_price": str(formula.first_price)}
        return terms | {"coupon": {"type": "discount", "rate": None, **price}}
    for row, period in zip(printed, rows, strict=True):
        own = Own() if period in formula.late else formula.own_of(period)
        row |= {key: str(value) for key, value in own._asdict().items() if value is not None}
    return terms


def _discount(life, chance):
    formula, (period,) = life.formula, life.model.periods
    formula.first_price = Decimal(chance.randint(90000, 99800)) / 100
    if chance.random() < 0.5:
        formula.own[period] = Own(rate=some_percent(chance))
        growth = 1 + Fraction(formula.own[period].rate) * period.length / PERCENT_DAYS
        formula.first_price = rounded(Fraction(NOMINAL) / growth)


def _announced(life, chance):
    life.terms["coupon"] = {"type": "announced", "rate": None}
    for period in life.model.periods:
        is_stated = chance.random() < 0.25
        own = Own(amount=some_amount(chance)) if is_stated else Own(rate=some_percent(chance))
        life.formula.own[period] = own
        if chance.random() < 0.7:
            life.formula.late[period] = _arrival(life, chance, period)


def _arrival(life, chance, period):
    """In time, after the register, after the payment day, or only at the winding up."""
    days = [period.first, life.model.record_date(period) + DAY, period.end + DAY]
    return chance.choice([*days, period.end + 3 * DAY, life.days[-1]])


def _floating(life, chance, horizon):
    formula, rates = life.formula, life.model.rates
    for day in (life.days[0] - 30 * DAY, life.days[0] - 3 * DAY, *chance.sample(life.days, 4)):
        rates[day] = some_percent(chance)
    record_rates(at(), "refinancing", rates, known_until=horizon)
    life.has_index, formula.spread = True, Decimal(chance.choice(["-2", "0", "3.25"]))
    coupon = {"type": life.kind, "rate": None, "index": "refinancing"}
    for key, bound in chance.choice(
        [{"floor": 24}, {"cap": 22}, {"floor": 20, "cap": 28}, {"floor": 20, "cap": 28}]
    ).items():
        setattr(formula, key, Decimal(bound))
        coupon[key] = str(bound)
    if life.kind == "fixing":
        rows, formula.fixing_days = life.model.periods, chance.choice([1, 2, 3])
        numbers = [n for n in range(1, len(rows) + 1) if n == 1 or chance.random() < 0.7]
        formula.resets = tuple(rows[number - 1].first for number in numbers)
        coupon |= {"fixing_decimals": 1, "reset_periods": numbers}
        coupon["fixing_working_days_before"] = formula.fixing_days
    life.terms["coupon"] = coupon | {"spread": str(formula.spread)}


def _own_figures(life, chance):
    """A period's own rate lies outside the bounds, which must not touch it."""
    for period in life.model.periods:
        options = [Own(amount=some_amount(chance)), Own(rate=Decimal(chance.choice([7, 45])))]
        options += [Own(spread=Decimal(chance.choice([-4, 0, 6])))] * 2 * life.has_index
        if chance.random() < 0.2 + 0.3 * life.has_index:
            own = life.formula.own[period] = chance.choice(options)
            life.traits += [f"own_{key}" for key, x in own._asdict().items() if x is not None]


def _indexation(life, chance, horizon):
    formula, start = life.formula, life.days[0]
    series = chance.choice(["EUR", "USD"]) if life.tariff.currency == "BYN" else "EUR"
    values = {start + count * DAY: some_value(chance) for count in range((horizon - start).days)}
    base = chance.choice([None, Decimal("3.4321")])
    has_floor, of_nominal = chance.random() < 0.5, chance.random() < 0.6
    formula.indexation = Indexation(series, values, base, has_floor, of_nominal)
    table = {"series": series, "income_floor": has_floor, "nominal": of_nominal}
    life.terms["indexation"] = table | {"base": base and str(base)}
    life.traits += ["indexed"] * (life.kind != "indexed")
    life.traits += ["income_floor"] * has_floor + ["indexed_nominal"] * of_nominal
    _rate_day(life, chance)
    for period in life.model.periods:
        if chance.random() < 0.3:
            formula.late[formula.value_day(period.end)] = _arrival(life, chance, period)
    record_rates(at(), series, {day: x for day, x in values.items() if day not in formula.late})


def _rate_day(life, chance):
    if days := chance.choice([0, 0, 0, 1, 2, 3]):
        life.formula.rate_days = life.terms["payment"]["rate_working_days_before"] = days
        life.traits.append("rate_day")
