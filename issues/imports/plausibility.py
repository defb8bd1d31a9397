"""Whether rates are of a believable size, even with nothing on file to compare them with."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from depository.core.display import show
from depository.core.imports.resources import Plan, SheetField
from depository.core.tables.reading import Answer, values
from issues.national_bank import OLD_ROUBLES_IN_ONE, REDENOMINATED_ON
from issues.usual_rates import (
    HIGHER,
    HIGHER_WITH_NO_SCALE,
    LOWER,
    LOWER_IN_OLD_TIMES,
    QUOTED,
    usual_rate,
)

TOPIC = "plausibility"
PERCENT, FRACTION = "percent", "fraction"
SURELY_OLD_ROUBLES = 200
# An index that stays under its figure seems to be a fraction, such as 0.095 for 9.5%.
FRACTIONS_UNDER = {"refinancing": Decimal(1), "euribor6m": Decimal("0.06")}
OTHER_FRACTIONS_UNDER = Decimal("0.2")
EURIBOR_NEAR_ZERO = ((date(2015, 3, 1), date(2016, 3, 1)), (date(2022, 5, 1), date(2022, 7, 1)))
HIGHEST_PERCENT = 200


class Form(models.TextChoices):
    IN_PERCENT = PERCENT, gettext_lazy("in percent")
    AS_FRACTION = FRACTION, gettext_lazy("as a fraction")


def form_field() -> SheetField:
    """No file has this column. A title or the clerk gives its value."""
    message = gettext_lazy("“%(value)s” is neither percent nor fraction")
    return SheetField(
        gettext_lazy("form of the rate"),
        values.one_of(dict.fromkeys(Form, ""), message),
        offers=lambda: dict(Form.choices),
    )


class Quote(NamedTuple):
    row: int
    value: Decimal  # for one unit, or in percent
    is_explained: bool  # the file or the clerk has given its scale or form


def in_new_roubles(currency: str, day: date, value: Decimal) -> Decimal:
    """A rate from before the redenomination may be given in either kind of rouble."""
    if day < REDENOMINATED_ON and value > SURELY_OLD_ROUBLES * (usual_rate(currency) or 1):
        return value / OLD_ROUBLES_IN_ONE
    return value


def check_currency(plan: Plan, currency: str, quotes: Mapping[date, Quote]) -> None:
    if not (usual := usual_rate(currency)):
        return
    scale = QUOTED[currency][0]
    unscaled, strange = [], []
    for day, quote in quotes.items():
        lower = LOWER if day >= REDENOMINATED_ON else LOWER_IN_OLD_TIMES
        if scale > 1 and not quote.is_explained and quote.value > usual * HIGHER_WITH_NO_SCALE:
            unscaled.append(quote)
        elif not usual / lower <= quote.value <= usual * HIGHER:
            strange.append(quote)
    facts = {"currency": currency, "scale": scale, "usual": show(usual)}
    message = _(
        "%(value)s is too much for one %(currency)s; the National Bank quotes it for %(scale)s"
        " units, and the file names no scale"
    )
    answer = Answer(_("The rates are for %(scale)s units") % facts, "set", f"scale={scale}")
    _ask(plan, unscaled, message, facts, answer, Answer.constant("scale"))
    message = _(
        "this makes %(value)s BYN for one %(currency)s, far from the usual %(usual)s;"
        " check the currency, the scale and the decimal mark"
    )
    _ask(plan, strange, message, facts)


def check_percent(plan: Plan, index: str, quotes: Mapping[date, Quote]) -> None:
    limit = FRACTIONS_UNDER.get(index, OTHER_FRACTIONS_UNDER)
    telling = [
        quote
        for day, quote in quotes.items()
        if not quote.is_explained
        and quote.value
        and not (index == "euribor6m" and any(a <= day < b for a, b in EURIBOR_NEAR_ZERO))
    ]
    small = [quote for quote in telling if abs(quote.value) < limit]
    if small and len(small) == len(telling):
        ask_if_fraction(plan, small)
        small = []
    strange = [quote for quote in quotes.values() if quote.value > HIGHEST_PERCENT]
    message = _("%(value)s is not a likely rate in percent a year; check it against the source")
    _ask(plan, strange + (small if index == "refinancing" else []), message, {})


def ask_if_fraction(plan: Plan, quotes: list[Quote]) -> None:
    _ask(
        plan,
        quotes,
        _("%(value)s looks like a fraction, but the rate is kept in percent a year"),
        {},
        Answer(_("They are fractions: 0.095 is 9.5 percent"), "set", f"unit={FRACTION}"),
    )


def _ask(
    plan: Plan, quotes: list[Quote], message: str, facts: Mapping[str, object], *answers: Answer
) -> None:
    if not quotes or TOPIC in plan.reading.choices.ignored:
        return
    message %= {**facts, "value": show(quotes[0].value)}
    if len(quotes) > 1:
        message += "; " + _("rows like this: %(count)s") % {"count": len(quotes)}
    right = Answer.ignoring(TOPIC, _("The figures are right as they are"))
    plan.ask("doubtful_rate", message, quotes[0].row, "rate", *answers, right)
