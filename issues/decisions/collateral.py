"""The pledged property, from a table or from sentences, and the older debts that it secures.

An item runs from its inventory number to the next one. The list is drafted only if every item is
whole, since a missing one would pass for a smaller cover.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from issues.decisions import spelling
from issues.decisions.findings import Finding, Findings, Found, Remark
from issues.decisions.spelling import Unclear
from issues.decisions.text import Match, Text, compiled

COLLATERAL, PRIOR_CLAIMS = "security.collateral", "security.prior_claims"
MOST_ITEMS = 500
_LONGEST_ITEM, _HEADING = 2500, 400  # characters

_OF_A_BUILDING = r"\d{3}/[a-zа-я]- ?\d{0,9}"
_NUMBERED = (
    rf"(?:\bинв(?:\.|ентарн~) ?(?:<no>)?|(?<![\w/])(?=\d{{3}}/[a-zа-я]-))"
    rf"(?P<value>{_OF_A_BUILDING}|\d[\w/-]{{2,30}})"
)
_NAMED = re.compile(
    r"[Нн]аименование\s?[-–—:]\s?([^;\t()]{1,300}?)"
    r"(?:\.?\s*$|\.\s|[;\t()]|,\s(?:назнач|площад|общей|распол)|\n(?=[А-ЯЁ][а-яё]|\d))"
)
_LEAD = re.compile(r"[\t:;]|\s[-–—]\s|\n[-–—•]|\d[.)]\s|(?:выступа|явля)\w+\s|\.\s(?=[А-ЯЁ])")
_WORTH = (
    r"(?<!номинальная )(?<!общая )(?<!общая рыночная )"
    r"\b(?:стоимост|оценен)~ … (?=\d)<number> ?<currency>"
)
_CELL = re.compile(r"(?<=[\t\n])\d[\d ]{0,20}(?:[.,]\d\d?)?(?=[\t\n]|$)")
_VALUED = r"(?:дат~ оценки|по состоянию на)[\s:(-]{1,4}<date>"
_TOTAL = r"общ~ (?:рыночн~ |оценочн~ )?стоимост~[^\d\n]{0,120}<number>"
_CLAIMED = "находится в (?:обеспечении|залоге)|предшествующ~ залог~"
_CLAIM = r"серии (?P<series>\S{1,20}) объемом(?: эмиссии)? <number> <currency>"


def read_collateral(text: Text, findings: Findings) -> Found:
    if findings.value("security.kind") != "collateral":
        return
    yield COLLATERAL, list(_items(text, findings.value("currency")))
    claims = [
        claim
        for match in text.search(_CLAIMED)
        for claim in compiled(_CLAIM).finditer(text.folded, *text.span_around(match))
    ]
    if claims:
        yield PRIOR_CLAIMS, [_claims(text, claims)]


def _claims(text: Text, claims: list[Match]) -> Finding:
    span = claims[0].start(), claims[-1].end()
    try:
        rows = [
            {
                "name": text.printed(claim, "series"),
                "amount": spelling.amount(claim["value"]),
                "currency": spelling.currency(claim["currency"]),
            }
            for claim in claims
        ]
    except Unclear as unclear:
        return text.finding(None, *span, unclear.remark)
    return text.finding(rows, *span)


def _items(text: Text, currency: str | None) -> Iterator[Finding]:
    numbers = text.every(_NUMBERED)[: MOST_ITEMS + 1]
    if not numbers:
        return
    starts = [match.start() for match in numbers]
    last = min(starts[-1] + _LONGEST_ITEM, len(text.folded))
    ends = [
        min(end, start + _LONGEST_ITEM)
        for start, end in zip(starts, [*starts[1:], last], strict=True)
    ]
    reader = _Reader(text, currency, starts[0], last)
    rows, reach = [], starts[0]
    try:
        for number, end in zip(numbers, ends, strict=True):
            reach = number.start()
            row, reach = reader.item(number, end)
            rows.append(row)
        if len(rows) > MOST_ITEMS:
            raise Unclear
        reader.check_total(rows, reach)
    except Unclear as unclear:
        remark = Remark.ITEM_UNREAD if unclear.remark == Remark.ILLEGIBLE else unclear.remark
        yield text.finding(None, reach, min(reach + 200, last), remark)
        return
    whole = text.finding(rows, starts[0], reach)
    lines = (
        text.flat[start:end][:900] for start, end in zip(starts, [*ends[:-1], reach], strict=True)
    )
    yield replace(whole, words="\n".join(lines))


class _Reader:
    def __init__(self, text: Text, currency: str | None, start: int, end: int) -> None:
        self.text, self.currency, self.end = text, currency, end
        self.start = max(0, start - _HEADING)
        self.heading = text.folded[self.start : start]
        self.needs_total = False

    def item(self, number: Match, end: int) -> tuple[dict[str, Any], int]:
        """The item, and where its value ends."""
        value, reach = self._value(number.end(), end)
        row = {"inventory_number": self._number(number, end), "name": self._name(number, end)}
        return row | {"value": value, "valued_on": self._day(number.end(), end)}, reach

    def check_total(self, rows: list[dict[str, Any]], reach: int) -> None:
        folded = self.text.folded
        under = compiled(r"итого[\s:-]{1,4}(?=\d)<number>").search(folded, reach, reach + 150)
        if total := under or compiled(_TOTAL).search(folded, reach, self.end):
            if spelling.amount(total["value"]) != sum(row["value"] for row in rows):
                raise Unclear(Remark.TOTAL_DIFFERS)
        elif self.needs_total:
            raise Unclear

    def _number(self, number: Match, end: int) -> str:
        printed = self.text.printed(number).replace(" ", "")
        if printed[-1] in "-–":  # The cell goes on overleaf.
            rest = re.search(r"[\t\n](\d{1,9});", self.text.with_gaps[number.end() : end])
            if not rest:
                raise Unclear
            printed += rest[1]
        return printed.replace("–", "-")

    def _name(self, number: Match, end: int) -> str:
        gaps = self.text.with_gaps
        before = gaps[
            number.start() - len(self.text.sentence_before(number.start())) : number.start()
        ]
        if named := _NAMED.search(gaps[number.end() : end]):
            name = named[1]
        else:
            name = _LEAD.split(before.rstrip("\t\n (,"))[-1]
            if not re.search(r"(?i)[а-я]{3}", name) or ("\n" in name and "\t" in before):
                name = gaps[number.end() : end].lstrip("\t").partition("\t")[0]
        name = re.sub(r",?\sс$", "", " ".join(name.split()).strip("-–—•, "))
        if not re.search(r"(?i)[а-я]{3}", name) or len(name) > 300:
            raise Unclear
        return name[0].upper() + name[1:].replace(";", ",")

    def _value(self, start: int, end: int) -> tuple[Decimal, int]:
        text = self.text
        row = text.with_gaps[start:end]
        cells = list(_CELL.finditer(row))
        worth = compiled(_WORTH).search(text.folded, start, end)
        if worth and not (
            cells and start + cells[0].start() < worth.start() and "стоимост" in self.heading
        ):
            if text.says(worth, "балансов|остаточн"):
                raise Unclear
            self._check_currency([spelling.currency(worth["currency"])])
            return spelling.amount(worth["value"]), worth.end()
        if (
            not cells
            or self.heading.count("стоимост") < 1
            or re.search(r"\b(?:тыс|млн)", self.heading)
        ):
            raise Unclear
        column = self.heading.rpartition("стоимост")[2]
        self._check_currency(
            [spelling.currency(each) for each in re.findall(spelling.CURRENCY, column)]
        )
        # Only a total can show that the figure was not an area, or a part of a wrapped sum.
        line = row.partition("\n")[0]
        self.needs_total |= "\t" not in line or len(_CELL.findall(line)) != 1
        return spelling.amount(cells[0][0]), start + cells[0].end()

    def _check_currency(self, named: list[str]) -> None:
        if set(named) != {self.currency}:
            raise Unclear(Remark.OTHER_CURRENCY)

    def _day(self, start: int, end: int) -> date:
        folded = self.text.folded
        if "дата оценки" in self.heading.rpartition("\n")[2] and (
            cell := compiled("<date>").search(folded, start, end)
        ):
            return spelling.day(cell["value"])
        if own := compiled(_VALUED).search(folded, start, end):
            return spelling.day(own["value"])
        common = compiled(_VALUED).finditer(folded, self.start, self.end)
        if len(days := {spelling.day(each["value"]) for each in common}) != 1:
            raise Unclear
        return days.pop()
