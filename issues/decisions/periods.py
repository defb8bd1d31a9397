"""The printed table of periods, however it is laid out.

Headings differ and cells may be parted by anything, so the columns are told by what is in them:
a period starts where the last one ended, its record date lies within it, one figure counts its
days and another rises by one. One layout is chosen for the whole table, and each row is then
taken as printed, right or wrong.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise, permutations
from typing import Any, NamedTuple

from issues.decisions import spelling
from issues.decisions.findings import Finding, Remark
from issues.decisions.text import Text

MOST_PERIODS = 1200
_WINDOWS_POLLED = 600
_FIGURES_AT_AN_EDGE = 3
_TOKEN = re.compile(
    rf"(?P<date>{spelling.DATE})"
    r"|(?P<figure>\d{1,9}(?:[.,]\d{1,10}(?![./-]?\d))?(?:\s?%)?)(?!\d)"
    r"|\b(?:[сc]|по|дн|дня|дней|день|й|годовых|пп?)\b|(?P<word>[^\W\d]+|\d+)"
)
_TOTAL = re.compile(r"[^\n]{0,40}?(?:итого|всего)[а-я\s:-]{0,20}(\d\s\d{3}|\d{1,5})(?![\d.,]\d)")

Slot = tuple[int, int]  # a gap among a row's dates, and a place in it


class _Figure(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def whole(self) -> int | None:
        return int(self.text) if self.text.isdecimal() else None


@dataclass
class _Run:
    """Dates with no words between them. `gaps` has the figures before, between and after them."""

    dates: list[date | None] = field(default_factory=list)
    spans: list[tuple[int, int]] = field(default_factory=list)
    gaps: list[list[_Figure]] = field(default_factory=lambda: [[]])

    def window(self, first: int, width: int) -> "_Run":
        last = first + width
        return _Run(self.dates[first:last], self.spans[first:last], self.gaps[first : last + 1])

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.gaps[1:-1]))

    def figures(self) -> dict[Slot, _Figure]:
        """At the edges places are counted from the dates, since a page number may stand beyond."""
        lead = self.gaps[0][-_FIGURES_AT_AN_EDGE:]
        slots = {(0, place - len(lead)): figure for place, figure in enumerate(lead)}
        for gap, figures in enumerate(self.gaps[1:], 1):
            slots |= {(gap, at): each for at, each in enumerate(figures[:_FIGURES_AT_AN_EDGE])}
        return slots


class _Layout(NamedTuple):
    shape: tuple[int, ...]
    start: int
    end: int
    record: int


@dataclass
class PrintedTable:
    rows: list[dict[str, Any]]
    start: int
    end: int
    remark: str = ""
    unread: tuple[int, int] | None = None  # the first date that is in no row
    row_starts: list[int] = field(default_factory=list)


def read_table(text: Text) -> PrintedTable | None:
    runs = list(_runs(text))
    if not (layout := _layout([run for run in runs if len(run.dates) >= 3])):
        return None
    windows = list(islice(_windows(runs, layout), MOST_PERIODS))
    if not windows:
        return None
    start, end = windows[0].spans[0][0], windows[-1].spans[-1][1]
    heading = text.folded[max(0, start - 300) : start].rpartition("\n")[2]
    has_spreads = bool(re.search("надбавк|спр[еэ]д|марж", heading))
    has_rates = has_spreads or bool(re.search("ставк|годовых", heading))
    table = _filled(windows, layout, has_rates=has_rates)
    if table:
        if has_spreads:
            _as_spreads(table, heading + text.folded[start : end + 20])
        table.start, table.end = min(start, table.start), max(end, table.end)
        taken = {span for window in windows for span in window.spans}
        touching = (run for run in runs if run.spans[-1][1] > start and run.spans[0][0] < end)
        left = (span for run in touching for span in run.spans if span not in taken)
        if unread := next(left, None):
            table.remark, table.unread = Remark.ROWS_UNREAD, unread
    return table


def _as_spreads(table: PrintedTable, printed: str) -> None:
    """The figures are read without signs, so a column with a minus in it is left out."""
    has_minus = re.search(r"минус|уменьш|\s-\s?\d{1,2}(?![\d.]{4})", printed)
    for row in (row for row in table.rows if "rate" in row):
        spread = row.pop("rate")
        if has_minus:
            table.remark = Remark.COLUMN_UNREAD
        else:
            row["spread"] = spread


def read_periods(text: Text) -> tuple[list[Finding], list[Finding]]:
    """The periods, and the total of days printed under them."""
    if not (table := read_table(text)):
        return [], []
    if sum(row["record"] >= row["end"] for row in table.rows) >= len(table.rows) / 2:
        return [text.finding(None, table.start, table.end, Remark.NO_RECORD_DATES)], []
    lines = (text.flat[start:end] for start, end in pairwise([*table.row_starts, table.end]))
    whole = text.finding(table.rows, table.start, table.end, table.remark)
    periods = [replace(whole, words="\n" + "\n".join(line[:400] for line in lines) + "\n")]
    if not (total := _TOTAL.match(text.folded, table.end)):
        return periods, []
    days = text.finding(int("".join(total[1].split())), *total.span(1))
    return periods, [replace(days, before=text.flat[table.end : total.start(1)].lstrip(), after="")]


def _runs(text: Text) -> Iterator[_Run]:
    run = _Run()
    for token in _TOKEN.finditer(text.folded + " end"):
        if token["date"]:
            try:
                run.dates.append(spelling.day(token[0]))
            except spelling.Unclear:
                run.dates.append(None)
            run.spans.append(token.span())
            run.gaps.append([])
        elif token["figure"]:
            run.gaps[-1].append(_Figure(token[0], *token.span()))
        elif token["word"]:
            if run.dates:
                yield run
            run = _Run()


def _layout(runs: list[_Run]) -> _Layout | None:
    votes: Counter[_Layout] = Counter()
    for width in (3, 4):  # a fourth date is the day of payment
        places = ((run, first) for run in runs for first in range(len(run.dates) - width + 1))
        for run, first in islice(places, _WINDOWS_POLLED):
            window, following = run.window(first, width), run.dates[first + width :][:width]
            if None not in window.dates:
                for order in permutations(range(width), 3):
                    layout = _Layout(window.shape, *order)
                    votes[layout] += _fitness(window, following, layout)
    return next((layout for layout, count in votes.most_common(1) if count), None)


def _fitness(window: _Run, following: list[date | None], layout: _Layout) -> int:
    dates: Any = window.dates
    start, end, record = dates[layout.start], dates[layout.end], dates[layout.record]
    if not start < record <= end:
        return 0
    days = (end - start).days
    is_counted = any(figure.whole in (days, days + 1) for figure in window.figures().values())
    next_start = following[layout.start] if len(following) == len(dates) else None
    is_followed = next_start is not None and (next_start - end).days in (0, 1)
    # A day of payment at the end, or a start just after the last end, may pass for a record date.
    likelihood = 2 if record == end else 3 if end - record < record - start else 1
    return (is_counted + is_followed) * likelihood


def _windows(runs: list[_Run], layout: _Layout) -> Iterator[_Run]:
    width = len(layout.shape) + 1
    for run in runs:
        first = 0
        while first + width <= len(run.dates):
            window = run.window(first, width)
            # Dates listed in a sentence have no figure near them; those of a table have.
            fits = window.shape == layout.shape and (
                any(window.gaps) or _is_a_period(window, layout)
            )
            if fits and None not in window.dates:
                yield window
            first += width if fits else 1


def _is_a_period(window: _Run, layout: _Layout) -> bool:
    dates: Any = window.dates
    if None in dates:
        return False
    return dates[layout.start] < dates[layout.record] <= dates[layout.end] and (
        (dates[layout.end] - dates[layout.record]).days < 28
    )


def _filled(windows: list[_Run], layout: _Layout, *, has_rates: bool) -> PrintedTable | None:
    rows: list[dict[str, Any]] = [
        {name: window.dates[getattr(layout, name)] for name in ("start", "end", "record")}
        for window in windows
    ]
    columns: dict[Slot, list[_Figure | None]] = {}
    for place, window in enumerate(windows):
        for slot, figure in window.figures().items():
            columns.setdefault(slot, [None] * len(windows))[place] = figure
    spans = [(row["end"] - row["start"]).days for row in rows]
    taken: set[_Figure] = set()

    def take(score: Callable[[list[Any]], float], least: float) -> list[_Figure | None] | None:
        """The column that scores best, later ones first, among the figures still free."""
        free = [
            [None if each in taken else each for each in columns[slot]]
            for slot in sorted(columns, reverse=True)
        ]
        best = max(free, key=score, default=None)
        if best is None or score(best) < least:
            return None
        taken.update(filter(None, best))
        return best

    half = len(rows) / 2
    days = take(lambda column: _counts_days(column, spans), half)
    numbers = take(_rises, half)
    rates = take(lambda column: sum("%" in each.text for each in column if each), 1)
    spare = take(lambda column: sum(map(bool, column)), max(len(rows) - 0.5, 1))
    if spare and not (days and numbers):
        return None
    if spare and has_rates and not rates and not take(lambda c: sum(map(bool, c)), len(rows)):
        rates, spare = spare, None
    _add_figures(rows, numbers, days, rates)
    remark = Remark.COLUMN_UNREAD if spare else "" if days and numbers else Remark.COUNTED
    edges = [edge for figure in taken for edge in figure[1:]] or [windows[0].spans[0][0]]
    table = PrintedTable([], min(edges), max(edges), remark)
    for place, (row, window) in enumerate(zip(rows, windows, strict=True)):
        own = (cell for column in (numbers, days, rates) if column and (cell := column[place]))
        table.row_starts.append(min([window.spans[0][0], *(cell.start for cell in own)]))
        if row["number"] is not None and row["days"] is not None:
            names = ("number", "start", "end", "days", "record", "rate")
            table.rows.append({name: row[name] for name in names if name in row})
        elif not table.unread:
            table.remark, table.unread = Remark.ROWS_UNREAD, window.spans[0]
    return table


def _counts_days(column: list[_Figure | None], spans: list[int]) -> float:
    misses = [
        abs(figure.whole - span - 0.5)
        for figure, span in zip(column, spans, strict=True)
        if figure and figure.whole is not None
    ]
    return sum(1 if miss < 1 else 0.6 if miss < 4 else 0 for miss in misses)


def _rises(column: list[_Figure | None]) -> float:
    numbers = [figure and figure.whole for figure in column]
    steps = sum(
        earlier is not None and later == earlier + 1 for earlier, later in pairwise(numbers)
    )
    return steps + 1.5 * (numbers[0] == 1)


def _add_figures(
    rows: list[dict[str, Any]],
    numbers: list[_Figure | None] | None,
    days: list[_Figure | None] | None,
    rates: list[_Figure | None] | None,
) -> None:
    starts_on_first_day = len(rows) < 2 or rows[1]["start"] != rows[0]["end"]
    for place, row in enumerate(rows):
        row["number"] = _whole(numbers[place]) if numbers else place + 1
        counted = (row["end"] - row["start"]).days + starts_on_first_day
        row["days"] = _whole(days[place]) if days else counted
        if rates and (rate := rates[place]):
            row["rate"] = _rate(rate)


def _whole(figure: _Figure | None) -> int | None:
    return figure.whole if figure else None


def _rate(figure: _Figure) -> Decimal:
    return Decimal(format(Decimal(figure.text.strip("% \n").replace(",", ".")).normalize(), "f"))
