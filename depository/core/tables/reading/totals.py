"""Rows that state a total, and their check against the records above them."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

from .cells import Cell, Row
from .layout import Heading
from .values import whole

TOTAL = re.compile(
    r"(?i)(итого?|всего|усяго|разам|общий итог|общее (количество|число)|"
    r"(количество|число) (владельцев|записей|строк|счетов)|(grand |sub-?)?totals?)\b"
)
RECORDS = (
    "владел|уладал|запис|запіс|строк|радк|счет|счёт|рахун|лиц|чел|депонент|перевод|операц|период|"
    "holder|row|record|account|transfer|period"
)
UNITS = "облигац|аблігац|шт|бумаг|дн|bond|pcs|day"
MONEY = re.compile(r"(?i)руб|долл|евро|сумм|стоимост|номинал|byn|usd|eur|%")
# A figure counts if it follows a colon, a dash or a known word, and so "по странице 2" does not.
STATED = re.compile(
    rf"(?i)(?:\b(?:итог|всего|усяго|разам|total|{RECORDS}|{UNITS})\w*\.?|[:=,;]|\s[-–—])\s*"
    r"(?<!\w)(?<!\d,)(?P<figure>\d{1,3}(?: \d{3})+|\d+)(?!\d|[.,/ ]\d)"
    r"(?P<after>\s*(?:\([^)]*\)\s*)?[^\d\s,;]*)"
)


@dataclass(frozen=True)
class Total:
    row: int
    records_above: int
    figure: int
    column: str
    may_count: bool  # it may be the number of records
    may_sum: bool  # it may be the sum of the summed column
    # The rows above that were left out on purpose, and their sum. A total may include them.
    left_rows: int = 0
    left_sum: int = 0


def _whole(cell: Cell) -> int | None:
    try:
        return whole(cell)
    except Refusal:
        return None


def stated_totals(
    row: Row, headings: Sequence[Heading], summed: Heading | None, records_above: int
) -> Iterator[Total]:
    by_index = {heading.index: heading for heading in headings}
    words = " ".join(cell for cell in row.cells if isinstance(cell, str))
    for index, cell in row.filled():
        heading = by_index.get(index)
        title = heading.title if heading else ""
        figure = _whole(cell)
        if figure is None and isinstance(cell, str):
            for found in STATED.finditer(cell):
                about = (
                    found["after"] if found["after"].strip(" .") else cell[: found.start("figure")]
                )
                if meaning := _meaning(about):
                    yield Total(
                        row.number,
                        records_above,
                        int(found["figure"].replace(" ", "")),
                        title,
                        *meaning,
                    )
        elif figure is not None and heading and heading is summed and not _only_counts(words, row):
            yield Total(row.number, records_above, figure, title, False, True)
        # Under a column that is not read, a figure may be a sum of money.
        elif figure is not None and (not heading or heading.key) and (meaning := _meaning(words)):
            yield Total(row.number, records_above, figure, title, *meaning)


def _only_counts(words: str, row: Row) -> bool:
    """«Всего владельцев | 6», where 6 happens to stand under the quantities."""
    plain_count = re.fullmatch(rf"(?i)\s*\w+ ({RECORDS})\w*:?[\s\d]*", words)
    return bool(plain_count) and len(row.filled()) == 2


def _meaning(words: str) -> tuple[bool, bool] | None:
    """(may count records, may sum units), or None for money."""
    last = re.split(r"\d", words)[-1] or words
    if MONEY.search(last):
        return None
    records, units = (bool(re.search(rf"(?i)\b({kind})", last)) for kind in (RECORDS, UNITS))
    return records or not units, units or not records or " по " in last


def _different_so_far(values: Iterable[int]) -> Sequence[int]:
    counts, seen = array("i", [0]), set()
    for value in values:
        seen.add(value)
        counts.append(len(seen))
    return counts


def check_totals(
    totals: Sequence[Total],
    records: Iterable[dict[str, Any]],
    summed: str,
    identities: Sequence[str],
) -> Iterator[Problem]:
    """A total may cover the whole table so far, or the part since any earlier total."""
    if not totals:
        return
    sums, hashes = [0], {key: array("q") for key in identities}
    for record in records:
        sums.append(sums[-1] + record.get(summed, 0))
        for key, own in hashes.items():
            own.append(hash(record.get(key)))
    different = cache(lambda key: _different_so_far(hashes[key]))
    starts = sorted({0, *(total.records_above for total in totals)})
    # Where each total stands, and the sum up to it, if the rows that were left out count too.
    in_full = {(0, 0)} | {
        (each.records_above + each.left_rows, sums[each.records_above] + each.left_sum)
        for each in totals
    }
    counts_in_full, sums_in_full = map(set, zip(*in_full, strict=True))
    for total in totals:
        end = total.records_above
        if total.left_rows and (
            (total.may_count and end + total.left_rows - total.figure in counts_in_full)
            or (total.may_sum and sums[end] + total.left_sum - total.figure in sums_in_full)
        ):
            continue
        earlier = starts[: bisect_left(starts, end)] or [0]
        if (
            total.may_sum
            and summed
            and any(sums[end] - sums[start] == total.figure for start in reversed(earlier))
        ):
            continue
        if total.may_count and (
            end - total.figure in reversed(earlier)
            or any(different(key)[end] == total.figure for key in identities)
        ):
            continue
        if total.may_sum and summed:
            message = _(
                "the stated total is %(stated)s, but the rows above add up to %(sum)s "
                "(rows: %(count)s); a row may be missing"
            )
        elif total.may_count:
            message = _(
                "the stated total is %(stated)s, but the number of rows above is %(count)s; "
                "a row may be missing"
            )
        else:
            continue
        figures = {"stated": total.figure, "sum": sums[end], "count": end}
        yield Problem("bad_value", message % figures, row=total.row, column=total.column)
