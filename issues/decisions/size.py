"""The volume, quantity, nominal, currency and series, from sentences or a table of one row."""

import re
from collections.abc import Iterator

from issues.decisions import spelling
from issues.decisions.findings import VOLUME, Finding, Remark
from issues.decisions.text import Match, Text, compiled

Found = Iterator[tuple[str, Finding]]

_LABELS = {
    VOLUME: "(?:общий )?объем (?:эмиссии|выпуска)<of bonds>(?: по номинальной стоимости)?",
    "quantity": r"количество(?: эмитируемых| выпускаемых)?<of bonds>(?: в выпуске)?"
    r"(?:,? \(?шт(?:ук|\.)?\)?)?",
    "nominal": "(?:номинальная стоимость|номинал)(?: одной| каждой)?<of bonds>",
    "series": "серия(?:(?:,| и) номера)?<of bonds>",
    "number": "(?:№|номер) выпуска",
}
_MEANINGS = {VOLUME: spelling.amount, "nominal": spelling.amount, "quantity": spelling.whole}
_SERIES = r"(?P<value>[a-zа-я][a-zа-я\d]{0,9}(?:- ?[a-zа-я\d]{1,10})?)"
_MONEY = r"<number>(?: <currency>)?"
_CELLS = {
    VOLUME: _MONEY,
    "nominal": _MONEY,
    "quantity": r"<number>(?: шт(?:ук~|\.)?)?",
    "series": rf"(?:{_SERIES},? )?(?:№{{1,2}} ?)?(?:[сc] )?\d{{1,12}} ?(?:по|-) ?\d{{1,12}}",
    "number": r"(?P<value>\d{1,3})",
}
_LONGEST_CELL = 250
_MOST_READINGS = 8


def read_size(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    yield from ((key, []) for key in (*_MEANINGS, "currency", "series"))
    for key, finding in (*_in_sentences(text), *_in_tables(text)):
        yield key, [finding]


def _in_sentences(text: Text) -> Found:
    units = dict.fromkeys((VOLUME, "nominal"), " ?<currency>") | {"quantity": r"(?!\.? ?\d| ?%)"}
    for key, unit in units.items():
        for match in text.search(f"{_LABELS[key]}(?P<link><is>)<number>{unit}"):
            if match["link"].strip() or _is_alone_in_its_row(text, match):
                yield from _cell(text, key, match)
    for match in text.search(rf"серия<of bonds> ?[:-] ?{_SERIES}(?=[,;.]|\s)"):
        if not text.printed(match).islower():
            yield from _cell(text, "series", match)


def _is_alone_in_its_row(text: Text, match: Match) -> bool:
    """The last of several headings is followed by the first cell, which is not its own."""
    since_a_figure = re.split(r"\d", text.sentence_before(match.start()))[-1]
    has_neighbour = re.search("объем|количество|номинал|серия|(?:№|номер) выпуска", since_a_figure)
    return not has_neighbour and match["value"][0].isdigit()


def _in_tables(text: Text) -> Found:
    label = "|".join(_LABELS.values())
    for header in text.search(rf"(?:(?:{label})(?:, {spelling.CURRENCY})? ){{3,5}}"):
        columns = list(_columns(text, header))
        keys = [key for key, _heading in columns]
        if len(set(keys)) < len(keys) or not set(_MEANINGS) <= set(keys):
            continue
        rows = []
        for row in _rows(text, keys, header.end()):
            rows.append(row)
            if len(rows) > _MOST_READINGS:
                break
        # Spaces part both thousands and cells; tabs and line breaks tell which, if there are any.
        rows = [row for row in rows if not any(_is_split(text, cell) for cell in row)] or rows
        if not rows:
            unread = text.finding(None, *header.span(), Remark.ILLEGIBLE)
            yield from ((key, unread) for key in _MEANINGS)
        for row in rows:
            for (key, heading), cell in zip(columns, row, strict=True):
                yield from _cell(text, key, cell)
                yield from _currency(text, heading)


def _columns(text: Text, header: Match) -> Iterator[tuple[str, Match]]:
    headings = [
        (key, match)
        for key, label in _LABELS.items()
        for match in compiled(rf"{label}\b(?:, <currency>)?").finditer(text.folded, *header.span())
    ]
    yield from sorted(headings, key=lambda heading: heading[1].start())


def _rows(text: Text, keys: list[str], start: int) -> Iterator[list[Match]]:
    """Each way in which the text from `start` divides into these cells."""
    if not keys:
        if not compiled(r"\d{3}\b|<currency>|тыс|млн").match(text.folded, start):
            yield []
        return
    ahead = text.folded[start : start + _LONGEST_CELL] + " "
    for gap in re.finditer(r"[.;]?\s", ahead):
        if cell := compiled(_CELLS[keys[0]]).fullmatch(text.folded, start, start + gap.start()):
            yield from ([cell, *rest] for rest in _rows(text, keys[1:], start + gap.end()))


def _is_split(text: Text, cell: Match) -> bool:
    return bool(re.search(r"\d[\t\n]\d", text.with_gaps[slice(*cell.span())]))


def _cell(text: Text, key: str, match: Match) -> Found:
    if key == "series" and match["value"]:
        yield key, text.read(match, text.printed(match).replace(" ", ""))
    elif key != "series":
        yield key, text.read(match, _MEANINGS.get(key, spelling.whole))
        yield from _currency(text, match)


def _currency(text: Text, match: Match) -> Found:
    if match.groupdict().get("currency"):
        yield "currency", text.read(match, spelling.currency, "currency")
