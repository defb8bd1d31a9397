"""The coupon, and the currencies in which it is paid."""

import re
from collections.abc import Iterator
from dataclasses import replace

from depository.core.money import BYN
from issues.decisions import spelling
from issues.decisions.findings import Finding, Findings, Remark
from issues.decisions.text import Text

_REFINANCING = "ставк~ рефинансирования"
_INDEX = f"(?:{_REFINANCING}|euribor)"
_ANY_INDEX = re.compile(
    r"ставк\w+\s(?:рефинанс|по\sкредит|овернайт)|ключев|[a-z]{2}bor|sofr|ruonia"
)
_POINTS = r"<percent>(?:(?<=%)|(?<=\))|(?<=[а-я])| ?п\. ?п)"
_UP = rf"{_INDEX} … (?:(?:увеличенн|повышенн)~ на |плюс |\+ ?){_POINTS}"
_DOWN = rf"{_INDEX} … (?:(?:уменьшенн|сниженн)~ на |минус |за вычетом ){_POINTS}"
_FIXED_ON = "euribor … сложивш~|действ~|установленн~"


def read_coupon(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    """Only the keys of the kinds of income that the decision speaks of."""
    rates = [
        text.read(match, spelling.percent)
        for match in text.search(r"<percent> ?годовых")
        if not _ANY_INDEX.search(text.sentence_before(match.start()))
    ]
    spreads = [
        *text.find(spelling.percent, _UP),
        *text.find(lambda points: -spelling.percent(points), _DOWN),
    ]
    refinancing = list(text.find("refinancing", f"доход~ … (?:размере|равн~|по) {_REFINANCING}"))
    euribor = [
        *text.find(lambda months: f"euribor{months}m", r"euribor ?\(?(?P<value>\d\d?) ?[mм]"),
        *text.find("euribor6m", "шестимесячн~ (?:ставк~ )?euribor"),
    ]
    daily = f"{_REFINANCING} … с учетом (?:ее )?изменени~|была неизменной"
    kinds = [replace(rate, value="fixed", remark="") for rate in rates]
    if refinancing:
        kinds += list(text.find("daily", daily)) or [replace(refinancing[0], value=None)]
    kinds += [replace(index, value="fixing") for index in euribor]
    yield "coupon.type", kinds
    if rates or not kinds:
        yield "coupon.rate", rates
    if refinancing or euribor:
        yield "coupon.index", refinancing + euribor
        yield "coupon.spread", spreads
    if euribor:
        yield from _fixing(text)


def _fixing(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    rounding = "euribor … с округлением до <number> знак"
    yield "coupon.fixing_decimals", list(text.find(spelling.whole, rounding))
    eve = f"{_FIXED_ON} … (?:день|дату), предшествующ~ (?:первому )?(?:дню|дате)"
    earlier = f"{_FIXED_ON} … за <number> (?:календарн~ )?(?:дн~|день) до"
    yield "coupon.fixing_days_before", [*text.find(1, eve), *text.find(spelling.whole, earlier)]
    listed = (
        r"euribor … (?:первому дню|начала) "
        r"(?P<value>(?:\d{1,3}(?:- ?о?го)?(?:, ?| и | )){1,200}+)(?:процентн~ )?период"
    )
    yield "coupon.reset_periods", list(text.find(_with_the_first, listed))


def _with_the_first(listed: str) -> list[int]:
    return sorted({1, *map(int, re.findall(r"\d+", listed))})


def read_currencies(text: Text, findings: Findings) -> list[Finding]:
    currency = findings.value("currency")
    if currency is None:
        return []
    either = "в случае выплаты … доход~ … в белорусских рублях … курс~"
    if currency != BYN and (both := list(text.find([currency, BYN], either))):
        return both
    if currency != BYN and text.search(r"\bкурс(?:[уае]|ом)?\b"):
        return []
    named = list(text.find([currency], "дохода в валюте номинала"))
    return named or [replace(findings["currency"][0], value=[currency], remark=Remark.NO_CURRENCY)]
