"""The turnovers and counts among the rows of a table in no layout that we know."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from itertools import accumulate, product
from typing import NamedTuple

from depository.core.money import ZERO
from depository.core.refusals import Refusal
from depository.core.tables.reading import Reading
from depository.core.tables.reading.cells import Row
from depository.core.tables.reading.choices import RowSet
from payments.banks.readers.bank_table import figures_of, words_of
from payments.banks.readers.spreadsheet_columns import money
from payments.banks.readers.turnovers import disagreement

TURNOVER = re.compile(r"(?i)[\d. ]*(итого|всего|разам|усяго|обороты?|абароты?|turnover|total)\b")
OTHER_SUM = re.compile(r"(?i)остат|сальдо|астач|balance|эквивал|equivalent|комисси|с начала")
COUNTED = r"(?:операций|документов|записей|проводок|строк)"
COUNT = re.compile(rf"(?i)(?:итого|всего|количество|кол-во) {COUNTED}\W*(\d{{1,9}})")
COUNTS = re.compile(r"(?i)(количество|кол-во)\b")
SIDES = {"debit": r"(?i)дебет|расход|списан|debit", "credit": r"(?i)кредит|приход|зачисл|credit"}


class Movement(NamedTuple):
    row: int
    paid_out: Decimal
    is_among_debits: bool
    is_booked: bool
    currency: str = ""

    def share(self, name: str, nets_reversals: bool, counts_unbooked: bool) -> Decimal:
        """Banks differ in whether a reversal is taken off its side or added to the other."""
        if not (self.is_booked or counts_unbooked):
            return ZERO
        if name == "count":
            return Decimal(1)
        if name == "net":
            return self.paid_out
        is_debit = self.is_among_debits if nets_reversals else self.paid_out > 0
        if is_debit != name.startswith("debit"):
            return ZERO
        if name in ("debits", "credits"):
            return Decimal(1)
        return self.paid_out if is_debit else -self.paid_out


def check_totals(reading: Reading, others: Iterable[Row], movements: Sequence[Movement]) -> None:
    """A total covers the rows between it and another total, or either end of the table."""
    passed_over = RowSet(reading.choices.skip_rows)
    read = (row for row in others if row.number not in passed_over)
    if not (totals := [(row.number, *each) for row in read for each in _stated(reading, row)]):
        return
    rows = [each.row for each in movements]
    stops = {0, len(rows), *(bisect_left(rows, row) for row, _name, _figure in totals)}
    sums = cache(partial(_running_sums, movements, stops))
    currencies = [None, *sorted({each.currency for each in movements})]
    per_row = Counter(row for row, _name, _figure in totals)
    for row, name, figure in totals:
        end = bisect_left(rows, row)
        ways = product(currencies, _meanings(name, is_lone=per_row[row] == 1))
        if figure and not any(
            running[end] + step in at_stops
            for way in ways
            for running, at_stops in sums(*way)
            for step in (-figure, figure)
        ):
            raise disagreement(name, figure, sums(None, name)[0][0][end or -1], row)


def _meanings(name: str, *, is_lone: bool) -> list[str]:
    """A figure under the debits may be their count. Alone, it may be one column off, or net."""
    if name == "count":
        return [name]
    return [name, f"{name}s", *([*SIDES, "net"] if is_lone else [])]


def _running_sums(
    movements: Sequence[Movement], stops: set[int], currency: str | None, name: str
) -> list[tuple[list[Decimal], set[Decimal]]]:
    """For each way of counting: the sum before each row, and those of them at the stops."""

    def share(each: Movement, way: tuple[bool, ...]) -> Decimal:
        return each.share(name, *way) if currency in (None, each.currency) else ZERO

    ways = (
        list(accumulate((share(each, way) for each in movements), initial=ZERO))
        for way in product((False, True), repeat=2)
    )
    return [(running, {running[stop] for stop in stops}) for running in ways]


def _stated(reading: Reading, row: Row) -> Iterator[tuple[str, Decimal]]:
    """Only what is surely a total: a figure under its column, or alone beside its name."""
    words = words_of(row)
    if count := COUNT.fullmatch(words):
        yield "count", Decimal(count[1])
    if not TURNOVER.match(words) or OTHER_SUM.search(words) or re.search(COUNTED, words.lower()):
        return
    named = [side for side, pattern in SIDES.items() if re.search(pattern, words)]
    if len(named) == 1:
        if len(figures := figures_of(row)) == 1:
            yield named[0], abs(figures[0])
    elif row.number > reading.header_row:
        for heading in (each for each in reading.headings if each.key in SIDES):
            with suppress(Refusal):
                yield heading.key, abs(money(row.at(heading.index)))
