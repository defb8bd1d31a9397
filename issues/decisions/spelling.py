"""How a decision spells numbers, dates and currencies. Patterns are for a `Text`'s folded form."""

import re
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import product

from depository.core.dates import is_plausible
from depository.core.refusals import Refusal
from depository.core.tables.reading import dates, values
from issues.decisions.findings import Remark

_FIGURE = r"\d{1,15}(?:[\s.,']\d{3}(?!\d)){0,5}(?:[.,]\d{1,10})?(?!\d)"
_NUMERAL = (
    r"(?:нол|од[ин]|дв[аеу]|тр[еи]|четыр|пят|шест|сем|вос[еь]м|девя|деся|сорок|ст[оа]\b)[а-я]{0,12}"
)
_BRACKETS = r"(?:\s?\([^()]{1,200}\))?"
NUMBER = (
    rf"(?:(?<![\w.,])(?!0\d\d){_FIGURE}(?:-?(?:х|ти|ми|го)\b)?(?:\s?%)?"
    rf"|\b{_NUMERAL}(?:\s{_NUMERAL}){{0,3}}){_BRACKETS}"
)
_MONTH = r"(?:янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)[а-я]{0,5}\.?"
DATE = (
    r"(?<!\d)(?:\d\d?\.\s?\d\d?\.\s?\d{4}|\d\d?[/-]\d\d?[/-]\d{4}|\d{4}-\d\d-\d\d"
    rf"|\d\d\.\d\d\.\d\d(?!\.\d)|\"?\d\d?\"?(?:-?го)?\s?{_MONTH}\s?\d{{4}})(?!\d)"
    r"(?:\s?(?:года?\b|г\b\.?))?"
)
CURRENCIES = {
    "BYN": r"бел(?:орусск[а-я]{2,3}|\.)\s?руб[а-я]{0,4}\.?|by[nr]",
    "USD": r"долл(?:ар[а-я]{0,3}|\.)?\s?сша|usd",
    "EUR": r"евро\b|eur\b",
    "RUB": r"рос(?:сийск[а-я]{2,3}|с?\.)\s?руб[а-я]{0,4}\.?|rub\b",
    "CNY": r"(?:китайск[а-я]{2,3}\s)?юан[а-я]{1,3}|cny",
}
CURRENCY = f"(?:{'|'.join(CURRENCIES.values())})"

_POWERS = {"тысяч": 3, "миллион": 6, "миллиард": 9, "триллион": 12}
_FRACTIONS = {"десят": 1, "сот": 2, "тысячн": 3}


class Unclear(Exception):
    """The term is there, but its value cannot be relied on."""

    def __init__(self, remark: Remark = Remark.ILLEGIBLE) -> None:
        self.remark = remark


def number(spelled: str, *, kopecks_apart: bool = False) -> Decimal:
    """A number in figures, in words, or in both if they agree."""
    first, _bracket, second = " ".join(spelled.split()).partition("(")
    value, again = _either(first), _either(second)
    if value is None:
        raise Unclear
    if again not in (None, value, int(value) if kopecks_apart else value):
        raise Unclear(Remark.WORDS_DIFFER)
    return value


def whole(spelled: str) -> int:
    value = number(spelled)
    if value.as_tuple().exponent:  # 1.000 may be one or a thousand
        raise Unclear
    return int(value)


def amount(spelled: str) -> Decimal:
    value = number(spelled, kopecks_apart=True)
    if int(value.as_tuple().exponent) < -2:
        raise Unclear
    return value.quantize(Decimal("0.01"))


def percent(spelled: str) -> Decimal:
    if re.match(r"\d+[,.]\s", spelled):  # 0, 1 must not pass for 0 or for 1
        raise Unclear
    return Decimal(format(number(spelled).normalize(), "f"))


def day(spelled: str) -> date:
    """In a Russian text the day comes first, whatever stands between the figures."""
    spelled = re.sub(r"^(\d\d?)[/-](\d\d?)[/-]", r"\1.\2.", " ".join(spelled.split()))
    try:
        found = dates.day(spelled)
    except Refusal as error:
        raise Unclear from error
    if not is_plausible(found):
        raise Unclear
    return found


def currency(spelled: str) -> str:
    return next(code for code, pattern in CURRENCIES.items() if re.match(pattern, spelled))


def _either(spelled: str) -> Decimal | None:
    if not (figure := re.match(_FIGURE, spelled)):
        return _in_words(re.findall("[а-я]+", spelled))
    try:
        return values.decimal(figure[0])
    except Refusal:
        return None


def _in_words(words: list[str]) -> Decimal | None:
    """The words' value, or None if they are not a number."""
    words = [word for word in words if not word.startswith(("процент", "годовых"))]
    total = group = Decimal(0)
    has_whole_part = False
    for word in words:
        stem = re.sub("(?:ых|ая|ой|ую)$", "", word)
        power = _POWERS.get(re.sub("(?:а|и|у|ов)$", "", word))
        if stem == "цел":
            total, group, has_whole_part = total + group, Decimal(0), True
        elif stem in _FRACTIONS and (has_whole_part or word.endswith("ых")):
            total, group = total + group.scaleb(-_FRACTIONS[stem]), Decimal(0)
        elif power:
            total, group = total + (group or 1) * 10**power, Decimal(0)
        elif word in _numerals():
            group += _numerals()[word]
        else:
            return None
    return total + group if words else None


@cache
def _numerals() -> dict[str, int]:
    from num2words import num2words  # slow to import

    simple = [*range(20), *range(20, 100, 10), *range(100, 1000, 100)]
    forms = product(simple, ("cardinal", "ordinal"), "ngdaip", "mfn")
    return {
        num2words(value, lang="ru", to=kind, case=case, gender=gender).replace("ё", "е"): value
        for value, kind, case, gender in forms
    }
