"""What a table of rates may say around its figures: the series, the scale and the kind of rate."""

import re

from django.utils.translation import gettext_lazy as _

from depository.core.money import BYN
from depository.core.refusals import Refusal
from depository.core.tables.reading import Cell, Parts, Topic, countries, values
from depository.core.tables.reading.statuses import status_topic
from depository.core.tables.reading.topics import Values, is_something, lowered, without_firms
from issues.imports.plausibility import FRACTION, TOPIC
from issues.models import RateSeries

INDEX_WORDS = {
    "refinancing": r"рефинансир|рэфінансав|refinancing",
    "euribor6m": r"euribor|[еэ]врибор|юрибор",
    "LIBOR": r"\blibor|\bлибор",
    "SOFR": r"\bsofr\b",
    "overnight": r"овернайт|overnight",
    "key rate": r"ключев\w+ ставк|\bkey rate",
}
TENOR = re.compile(r"(?<![\d.])(1|3|6|9|12)[ -]?(?:m\b|м\b|мес|month)")
UNITS = re.compile(r"(?<![\d.,/-])(1(?: ?0){0,5})(?![\d]|[.,/-]\d)")
UNIT_WORD = re.compile(r" ?(ед\b|един|адз[іи]н|units?\b)")
SCALE_WORD = re.compile(r"(\b(за|per|for)|[x×/(]|(масштаб|номинал|scale|единиц\w*):?) ?$")
IN_LETTERS = {"сто": "100", "десять": "10", "тысячу": "1000", "сотню": "100"}
NOT_OFFICIAL = (
    r"прогноз|прагноз|forecast|предварительн|provisional|курс\w* (?:покупки|продажи)|"
    r"средн\w+ (?:\w+ )?(?:курс|ставк)|average|кросс-курс|cross rate|обратн\w+ курс|"
    r"базисн\w+ пункт|basis points|обменн\w+ пункт|биржев\w+ курс|цб рф|банка россии|"
    r"ставк\w+ по (?:вклад|депозит)"
)
UNOFFICIAL = re.compile(rf"{NOT_OFFICIAL}|средн|покупк|продаж|\b(bid|ask)\b")


def series_in(text: str, series: RateSeries) -> list[str]:
    """The series that a title names. An index's title may name its currency as well."""
    text = without_firms(text)
    small = lowered(text)
    named = [code for code, words in INDEX_WORDS.items() if re.search(words, small)]
    tenors = TENOR.findall(small)
    if tenors and "6" not in tenors and "euribor6m" in (*named, series.code):
        named = [*(code for code in named if code != "euribor6m"), f"EURIBOR {tenors[0]}M"]
    if not series.is_currency and series.code not in INDEX_WORDS:
        # The name of an issue's own index, such as libor3m, is free.
        return [each for each in named if each in ("refinancing", "euribor6m")]
    if named or (series.code == "euribor6m" and "курс" not in small):
        return named
    return [code for code in countries.currencies_in(text) if code != BYN]


def scale_in(text: str, currency: str) -> int | None:
    """For how many units of the currency a title quotes it."""
    small = re.sub(
        rf"(?<=за )({'|'.join(IN_LETTERS)})\b", lambda word: IN_LETTERS[word[0]], lowered(text)
    )
    others = set(countries.currencies_in(text)) - {currency, BYN}
    for found in UNITS.finditer(small):
        before, after = small[: found.start()], small[found.end() :]
        next_words = " ".join(re.split(r"[\d,;]| и | and ", after)[0].split()[:2])
        following = countries.currencies_in(next_words.upper())
        # A figure before any other word, as in «за 10 января», is no scale.
        is_bare = SCALE_WORD.search(before) and not re.match(r" ?\w", after)
        if following == [currency] or (not others and (is_bare or UNIT_WORD.match(after))):
            return int(found[1].replace(" ", ""))
    return None


def units(cell: Cell) -> int | Parts:
    """`100`, or `100 RUB` as the National Bank prints it."""
    if isinstance(cell, str) and (found := re.fullmatch(r"([\d ]*\d) ?(\D+)", cell)):
        if UNIT_WORD.match(found[2]):
            return values.whole(found[1])
        return Parts(scale=values.whole(found[1]), currency=_named_currency(found[2]))
    return values.whole(cell)


def quoted_currency(cell: Cell) -> str | int | Parts:
    is_scaled = isinstance(cell, str) and re.match(r"10* ?\D+$|1[0 ]+\D+$", cell)
    return units(cell) if is_scaled else _named_currency(cell)


def _named_currency(cell: Cell) -> str:
    try:
        return countries.currency(cell)
    except Refusal:
        if len(named := set(countries.currencies_in(str(cell))) - {BYN}) == 1:
            return named.pop()
        raise


def preference(series: RateSeries, title: str) -> int:
    """Of a column for each currency, that of the series is read."""
    named = series_in(title, series)
    return 0 if not named else 1 if series.code in named else -1


def rate_topics(series: RateSeries) -> list[Topic]:
    return [
        _series_topic(series),
        _scale_topic(series) if series.is_currency else _form_topic(),
        status_topic(
            words=NOT_OFFICIAL,
            unless_after=r"[^:\d]*: ?\d+[.,]\d+$",  # a summary with a figure of its own
            titles=[(r"(вид|тип) (курса|ставки)|rate type", UNOFFICIAL.search)],
            states=_refuse_cross_rate,
            heads={"rate": _refuse_unofficial},
        ),
        Topic(TOPIC, _("size of the rate")),
    ]


def _refuse_unofficial(title: str) -> Values:
    if UNOFFICIAL.search(lowered(title)):
        raise Refusal("bad_value", str(_("this may not be the official rate of each day")))
    return _refuse_cross_rate(title)


def _refuse_cross_rate(text: str) -> Values:
    sides = [countries.currencies_in(side) for side in re.split(r" к | to | against |/", text)]
    foreign = {side[0] for side in sides if len(side) == 1} - {BYN}
    if len(sides) == len(foreign) == 2:
        raise Refusal("bad_value", str(_("this rate is not in Belarusian roubles")))
    return {}


def _series_topic(series: RateSeries) -> Topic:
    key = "currency" if series.is_currency else "series"

    def states(text: str) -> Values:
        named = series_in(text, series)
        return {key: series.code if series.code in named else named[0]} if named else {}

    def excludes(named: str) -> str:
        message = _("the rate is that of %(other)s, not %(code)s")
        return message % {"other": named, "code": series.code} if named != series.code else ""

    def names_another(text: str) -> bool:
        return preference(series, text.upper()) < 0

    def is_anothers_code(text: str) -> bool:
        try:
            return series.is_currency and countries.currency(text) != series.code
        except Refusal:
            return False

    return Topic(
        "currency",
        _("rate series"),
        key,
        # Any column may name the currency, whatever its title. Few of its cells are not figures.
        titles=[
            (
                r"",
                lambda text: re.search(r"[^\W\d]{3}|^\d\d? ?[mм]$", text) and names_another(text),
            ),
            (r"^(цифровой )?код$|^code$", is_anothers_code),
        ],
        states=states,
        excludes=excludes,
    )


def _scale_topic(series: RateSeries) -> Topic:
    def states(text: str) -> Values:
        if scale := scale_in(text, series.code):
            return {"scale": scale}
        # The caption of another currency's table ends the scale of the one above.
        return {"scale": None} if series_in(text, series) else {}

    return Topic(
        "scale",
        _("units of the currency"),
        "scale",
        titles=[
            (
                r"единиц|^кол|масштаб|номинал|кратн|котиров\w+ за|scale|^units?|quantity",
                lambda text: is_something(text) and re.match(r"1[0 ]*0\b", text),
            )
        ],
        agrees=lambda given: "scale" in given,
        states=states,
        heads={"rate": states},
    )


def _form_topic() -> Topic:
    def states(text: str) -> Values:
        is_fraction = re.search(r"\bв долях|\bдол[яи] единицы|fraction", lowered(text))
        return {"unit": FRACTION} if is_fraction else {}

    return Topic("scale", _("form of the rate"), "unit", states=states, heads={"rate": states})
