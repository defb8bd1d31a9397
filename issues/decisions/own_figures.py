"""A rate, spread or amount that a sentence gives to some periods only."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from issues.decisions import spelling
from issues.decisions.findings import Finding, Findings, Remark
from issues.decisions.periods import MOST_PERIODS
from issues.decisions.text import Match, Text, compiled
from issues.terms.keys import PERIODS

_ORDINAL = (
    r"(?:(?<![\d.,])\d{1,3}(?:- ?[а-я]{1,3})?|(?:(?:два|три)дцать |сорок )?"
    r"(?:перв|втор|трет|четверт|пят|шест|седьм|восьм|девят|десят|[а-я]{2,9}дцат)"
    r"(?:ый|ой|ий|ого|ьего|ом|ьем|ому|ьему))"
)
_LISTED = rf"{_ORDINAL}(?:(?:, ?| и | по | ?- ?){_ORDINAL}){{0,40}}"
_SCOPE = (
    rf"(?P<since>\bсо? )?\b(?P<before>{_LISTED}) (?:процентн~ |купонн~ )?период~"
    rf"(?: по (?P<until>{_ORDINAL})\b(?![.,]\d))?"
    rf"|период~ (?:начисления дохода )?(?:со? |№{{1,2}} ?)?(?P<after>{_LISTED})"
    rf"\b(?![.,]\d| ?%| [а-я(]{{3}})"
)


def periods_of(text: Text, figure: Match, figures: list[Match]) -> set[int] | None:
    """The periods that the figure's sentence names for it, or None if it is for all."""
    start, end = text.span_around(figure)
    scopes = list(compiled(_SCOPE).finditer(text.folded, start, end))
    places = sorted(each.start("value") for each in figures if start <= each.start("value") < end)
    if not scopes or not places:
        return None
    here = figure.start("value")
    # A sentence keeps to one order: the periods before each figure, or after each.
    if scopes[0].start() < places[0]:
        low, high = max((each for each in places if each < here), default=start - 1), here
    else:
        low, high = here, min((each for each in places if each > here), default=end)
    own = [scope for scope in scopes if low < scope.start() < high]
    with suppress(spelling.Unclear):
        return set().union(*map(_numbers, own)) if own else None
    return set()


def put_in_table(findings: Findings, name: str, figure: Finding, periods: set[int]) -> bool:
    """Gives the periods the figure as their own, unless the table lacks them or says otherwise."""
    rows: list[dict[str, Any]] = findings.value(PERIODS) or []
    own = [row for row in rows if row["number"] in periods]
    if figure.value is None or not own:
        return False
    if any(row.get(name, figure.value) != figure.value for row in own):
        return False
    for row in own:
        row[name] = figure.value
    table = findings[PERIODS][0]
    after = f"{table.after}\n{figure.passage}" if figure.passage not in table.after else table.after
    findings[PERIODS] = [replace(table, after=after, remark=table.remark or Remark.OWN_FIGURES)]
    return True


def _numbers(scope: Match) -> set[int]:
    listed = scope["before"] or scope["after"]
    listed += f" по {scope['until']}" if scope["until"] else ""
    numbers: list[int] = []
    last_end = 0
    for found in compiled(_ORDINAL).finditer(listed):
        number = spelling.whole(re.sub(r"(?<=\d)-.*", "", found[0]))
        is_range = numbers and re.search("по|-", listed[last_end : found.start()])
        numbers += range(numbers[-1], number + 1) if is_range else [number]
        last_end = found.end()
    if scope["since"] and len(numbers) == 1:
        return set(range(numbers[0], MOST_PERIODS))
    return set(numbers)
