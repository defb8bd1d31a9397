"""A rate that follows an index: its spread, its bounds, and when it is fixed."""

import re
from dataclasses import replace

from issues.decisions import spelling
from issues.decisions.findings import Finding, Findings, Found, Remark
from issues.decisions.text import Match, Text
from issues.terms.keys import PERIODS

_REFINANCING = "ставк~ рефинансирования"
_INDEX = f"(?:{_REFINANCING}|euribor)"
_POINTS = r"<percent>(?:(?<=%)|(?<=\))|(?<=[а-я])| ?п\. ?п)"
_SIGNS = {
    1: r"(?:(?:увеличенн|повышенн)~ на |плюс |\+ ?)",
    -1: "(?:(?:уменьшенн|сниженн)~ на |минус |за вычетом )",
}
_MARGIN = "(?:надбавк|спр[еэ]д|марж)~"
_CANNOT = "не (?:может |должн[аы] |должен )?(?:быть |составлять |опускаться |устанавливаться )?"
_LIMIT = "(?: [а-я]{1,20}){0,6}?<is>(?:в размере )?"
_BOUNDS = {
    "coupon.floor": f"{_CANNOT}(?:ниже|менее|меньше)(?: чем)? "
    f"|(?:минимальн~|минимум|нижн~ (?:границ|предел)~){_LIMIT}",
    "coupon.cap": f"{_CANNOT}(?:выше|более|больше|превыша~)(?: чем)? "
    f"|(?:максимальн~|максимум|верхн~ (?:границ|предел)~){_LIMIT}",
}
_FIXED_ON = f"{_INDEX} … сложивш~|действ~|установленн~|определ~|фиксир~"
_IN_WORKING_DAYS = (
    rf"{_FIXED_ON} … за <working days> до (?:[а-я]{{1,20}} ){{0,2}}(?:начал|перв|окончани|период)~"
)


def indexes_in(text: Text) -> list[Finding]:
    return [
        *text.find("refinancing", f"доход~|ставк~ … (?:размере|рав[ен]~|по|как|-) {_REFINANCING}"),
        *text.find(lambda months: f"euribor{months}m", r"euribor ?\(?(?P<value>\d\d?) ?[mм]"),
        *text.find("euribor6m", "шестимесячн~ (?:ставк~ )?euribor"),
    ]


def kinds_in(text: Text, indexes: list[Finding]) -> list[Finding]:
    kinds = [replace(each, value="fixing") for each in indexes if each.value != "refinancing"]
    if refinancing := [each for each in indexes if each.value == "refinancing"]:
        daily = f"{_REFINANCING} … с учетом (?:ее )?изменени~|была неизменной"
        stated = [*text.find("daily", daily), *text.find("fixing", _IN_WORKING_DAYS)]
        kinds += stated or [replace(refinancing[0], value=None)]
    return kinds


def spreads_in(text: Text) -> list[tuple[Match, int]]:
    """Each with its sign. One sentence may give several, for different periods."""
    signed = [
        (match, sign)
        for sign, words in _SIGNS.items()
        for match in text.search(words + _POINTS)
        if text.says(match, f"{_INDEX}|{_MARGIN}")
    ]
    named = text.search(
        f"{_MARGIN}(?:(?!плюс|минус|\\+).){{0,80}}?(?:составля~|равн~|размере) {_POINTS}"
    )
    return signed + [(match, 1) for match in named if not text.says(match, _SIGNS[-1])]


def bounds_in(text: Text) -> list[tuple[Match, str]]:
    """Each with its key."""
    return [
        (match, key)
        for key, words in _BOUNDS.items()
        for match in text.search(f"(?:{words}){_POINTS}")
        if text.says(match, "ставк|годовых")
    ]


def read_fixing(text: Text, findings: Findings) -> Found:
    rounding = f"{_INDEX} … с округлением до <number> знак"
    yield "coupon.fixing_decimals", list(text.find(spelling.whole, rounding))
    rows = findings.value(PERIODS) or []
    if working := list(text.find(spelling.whole, _IN_WORKING_DAYS)):
        noted = [replace(each, remark=each.remark or Remark.FIXING_DAY) for each in working]
        yield "coupon.fixing_working_days_before", noted
    else:
        eve = f"{_FIXED_ON} … (?:день|дату), предшествующ~ (?:первому )?(?:дню|дате)"
        earlier = f"{_FIXED_ON} … за <number> (?:календарн~ )?(?:дн~|день) до"
        yield "coupon.fixing_days_before", [*text.find(1, eve), *text.find(spelling.whole, earlier)]
    listed = (
        rf"{_INDEX} … (?:первому дню|начала) "
        r"(?P<value>(?:\d{1,3}(?:- ?о?го)?(?:, ?| и | )){1,200}+)(?:процентн~ )?период"
    )
    resets = list(text.find(_with_the_first, listed))
    if rows and not resets:
        each = f"{_FIXED_ON} … каждого (?:процентного |купонного )?периода"
        resets = list(text.find([row["number"] for row in rows], each))
    yield "coupon.reset_periods", resets


def _with_the_first(listed: str) -> list[int]:
    return sorted({1, *map(int, re.findall(r"\d+", listed))})
