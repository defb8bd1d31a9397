"""Reads a file's table into records, collecting every problem on the way."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

from .cells import Cell, Row, Sheet, place
from .columns import Column, Fit, Matcher
from .formats import open_sheets
from .layout import Choices, Heading, Layout, find_layout
from .surroundings import Aside, Surroundings
from .totals import Total, check_totals, stated_totals

DASHES = frozenset(("", "-", "--", "---", "–", "—"))
# What people type for "there is none". A quantity is never taken to be absent on their word.
NOTHING = DASHES | {
    spelled
    for word in (
        "нет",
        "н/д",
        "б/н",
        "нет данных",
        "отсутствует",
        "не указан",
        "няма",
        "n/a",
        "null",
    )
    for spelled in (word, word.capitalize(), word.upper())
}
PROGRESS_ROWS = 5000


class Record(NamedTuple):
    row: int
    values: dict[str, Any]  # by column key; an empty or faulty cell is absent
    sound: bool  # no cell of it is faulty


@dataclass
class Reading:
    """What was read from a file, and all that was wrong with it."""

    source: str
    records: list[Record] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    skipped: list[Problem] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    header_row: int = 0
    headings: list[Heading] = field(default_factory=list)
    remarks_column: int | None = None
    is_readable: bool = False  # a table was found, and can be gone through to its end
    titles: dict[str, str] = field(default_factory=dict)  # the file's title for each key

    def __len__(self) -> int:
        return len(self.records)

    def has_column(self, key: str) -> bool:
        return any(heading.key == key for heading in self.headings)

    def problem(self, code: str, message: str, row: int | None = None, key: str = "") -> Problem:
        """A problem at a cell, named as the clerk sees it."""
        return Problem(code, message, self.source, row, self.titles.get(key, ""), key)


def read_table(
    path: Path,
    columns: Sequence[Column],
    *,
    source: str = "",
    choices: Choices | None = None,
    on_progress: Callable[[int], None] = lambda rows: None,
) -> Reading:
    """Never raises for a bad file: see the result's `errors`."""
    reading = Reading(source or path.name)
    matcher = Matcher(columns)
    try:
        with open_sheets(path, matcher.is_title) as sheets:
            layout = _choose_sheet(reading, sheets, matcher, choices or Choices())
            _report_columns(reading, layout, matcher)
            if not reading.errors:
                _Body(reading, layout, matcher).read(on_progress)
            reading.is_readable = True
    except Refusal as refusal:
        reading.records.clear()
        reading.errors += [replace(problem, source=reading.source) for problem in refusal.problems]
    return reading


def rows_as_typed(path: Path, columns: Sequence[Column], sheet: str) -> Iterator[Row]:
    """A sheet's rows, unparsed, to hand back to the clerk."""
    with open_sheets(path, Matcher(columns).is_title) as sheets:
        yield from next(found for found in sheets if found.name == sheet).rows()


def _choose_sheet(
    reading: Reading, sheets: list[Sheet], matcher: Matcher, choices: Choices
) -> Layout:
    layouts = [layout for sheet in sheets if (layout := find_layout(sheet, matcher, choices))]
    reading.sheets = [layout.sheet.name for layout in layouts]
    if not layouts:
        raise Refusal("unreadable_file", _("the file is empty"))
    wanted = [layout for layout in layouts if choices.sheet in ("", layout.sheet.name)]
    if not wanted:
        message = _("the file has no sheet “%(sheet)s” with anything on it")
        raise Refusal("unreadable_file", message % {"sheet": choices.sheet})
    lists = [layout for layout in wanted if layout.complete and layout.first_rows]
    lists = [layout for layout in lists if not layout.sheet.hidden] or lists
    if len(lists) > 1:
        places = ", ".join(f"“{layout.sheet.name}”!{layout.header_cell}" for layout in lists)
        message = _(
            "several sheets look like the list: %(places)s; choose one, or delete the others"
        )
        raise Refusal("unreadable_file", message % {"places": places})
    best = lists[0] if lists else max(wanted, key=lambda layout: layout.strength)
    for layout in layouts:
        if layout is not best:
            message = _("the sheet “%(sheet)s” is not read") % {"sheet": layout.sheet.name}
            reading.skipped.append(reading.problem("skipped_sheet", message))
    return best


def _report_columns(reading: Reading, layout: Layout, matcher: Matcher) -> None:
    row = reading.header_row = layout.header[-1].number
    reading.sheet = layout.sheet.name
    reading.headings = [heading for heading in layout.headings if not heading.is_remarks]
    unknown = ", ".join(f"“{heading.title}”" for heading in reading.headings if not heading.key)
    reading.titles = {key: str(column.title) for key, column in matcher.columns.items()}
    for column in matcher.missing([*layout.matched, *layout.rivals]):
        message = _("the column was not found; add it, or give its column this title")
        if unknown:
            message += "; " + _("not recognised: %(titles)s") % {"titles": unknown[:300]}
        reading.errors.append(reading.problem("missing_column", message, row, column.key))
    for key, rivals in layout.rivals.items():
        message = _("several columns fit: %(titles)s; choose one, or rename the others")
        titles = ", ".join(f"“{heading.title}”" for heading in rivals)
        reading.errors.append(reading.problem("bad_value", message % {"titles": titles}, row, key))
    reading.titles |= {key: heading.title for key, heading in layout.matched.items()}
    tied = [heading for rivals in layout.rivals.values() for heading in rivals]
    for heading in layout.headings:
        if heading.is_remarks:
            reading.remarks_column = heading.index
        elif not heading.key and heading.fit != Fit.CHOSEN and heading not in tied:
            message = _("the column is not recognised and is not read")
            notices = reading.skipped if heading.is_row_numbers else reading.warnings
            notices.append(Problem("unmatched_column", message, reading.source, row, heading.title))


class _Body:
    """One pass over the chosen sheet."""

    def __init__(self, reading: Reading, layout: Layout, matcher: Matcher) -> None:
        self.reading, self.layout = reading, layout
        self.surroundings = Surroundings(layout, matcher.columns)
        self.columns = self.surroundings.columns
        self.readers = [
            (index, column.key, column.parse, DASHES if column.summed else NOTHING)
            for index, column in self.columns.items()
        ]
        self.required = [column for column in matcher.columns.values() if column.required]
        self.summed = next((column.key for column in self.columns.values() if column.summed), "")
        self.totals: list[Total] = []
        self.merged: dict[int, tuple[int, Cell]] = {}  # column: (last row, value)
        self.titled_width = 1 + max(index for row in layout.header for index, _cell in row.filled())
        self.header_width = max(len(row.cells) for row in layout.header)
        widths = Counter(len(row.cells) for row in layout.first_rows)
        self.usual_width = max(widths, key=lambda width: (widths[width], -width), default=0)

    def read(self, on_progress: Callable[[int], None]) -> None:
        reading, header = self.reading, self.layout.header
        last = header[-1].number
        for count, row in enumerate(self.layout.sheet.rows(), 1):
            if row.number < header[0].number:
                self._skip(row, Aside.TITLE)
            elif row.number > last:
                if row.number > last + 1:
                    self._skip_blank(last + 1, row.number - 1)
                last = row.number
                self._take(self._unmerged(row) if row.spans or self.merged else row)
            if count % PROGRESS_ROWS == 0:
                on_progress(count)
        if not reading.records:
            message = _("there are no rows under the header")
            reading.errors.append(reading.problem("missing_value", message, reading.header_row))
        # A faulty cell would spoil the sum, and has its own error.
        if not any(problem.field == self.summed for problem in reading.errors if self.summed):
            values = [record.values for record in reading.records]
            identities = [column.key for column in self.required]
            for problem in check_totals(self.totals, values, self.summed, identities):
                reading.errors.append(replace(problem, source=reading.source))

    def _take(self, row: Row) -> None:
        if (remarks := self.reading.remarks_column) is not None and row.at(remarks):
            row.cells[remarks] = ""
        if not any(row.cells):  # it held only our own remark, or a value that a merge covers
            return
        aside = self.surroundings.judge(row)
        if aside is None:
            self.reading.records.append(self._record(row))
            return
        self._skip(row, aside)
        self.merged.clear()
        if aside is Aside.TOTAL:
            summed = self.layout.matched.get(self.summed)
            self.totals += stated_totals(row, self.layout.headings, summed, len(self.reading))

    def _unmerged(self, row: Row) -> Row:
        """Repeats a cell that is merged downwards in each row that it covers."""
        self.merged = {index: held for index, held in self.merged.items() if held[0] >= row.number}
        row = row._replace(cells=row.cells + [""] * (self.titled_width - len(row.cells)))
        for index, (_last, value) in self.merged.items():
            place(row.cells, index, value)
        for index, height, _width in row.spans:
            if height > 1 and index in self.columns and not self.columns[index].summed:
                self.merged[index] = (row.number + height - 1, row.at(index))
        return row

    def _record(self, row: Row) -> Record:
        reading, cells, width = self.reading, row.cells, len(row.cells)
        if self.layout.sheet.delimited and self._is_shifted(cells):
            message = _(
                "the row has more cells than the header, so a value holds the separator; "
                "put that value in quotation marks, or save the table as XLSX"
            )
            reading.errors.append(reading.problem("bad_value", message, row.number))
            return Record(row.number, {}, sound=False)
        values = {}
        faulty = []
        for index, key, parse, nothing in self.readers:
            if index < width and (cell := cells[index]) not in nothing:
                try:
                    values[key] = parse(cell)
                except Refusal as refusal:
                    faulty.append(key)
                    for problem in refusal.problems:
                        reading.errors.append(
                            reading.problem(problem.code, problem.message, row.number, key)
                        )
        for column in self.required:
            if column.key not in values:
                keys = (column.key, *column.replaced_by)
                if not any(key in values or key in faulty for key in keys):
                    key = next(key for key in keys if key in self.layout.matched)
                    faulty.append(key)
                    message = _("the cell is empty; fill it in")
                    reading.errors.append(
                        reading.problem("missing_value", message, row.number, key)
                    )
        if row.hidden:
            message = _("the row is hidden in the file, and is read like the others")
            reading.warnings.append(reading.problem("hidden_row", message, row.number))
        return Record(row.number, values, not faulty)

    def _is_shifted(self, cells: list[Cell]) -> bool:
        if len(cells) <= self.header_width:
            return False
        return any(cells[self.titled_width :]) or len(cells) > self.usual_width

    def _skip(self, row: Row, aside: Aside) -> None:
        shown = " | ".join(str(cell) for _index, cell in row.filled())
        message = _("skipped (%(what)s): %(text)s") % {"what": aside.value, "text": shown[:120]}
        self.reading.skipped.append(self.reading.problem("skipped_row", message, row.number))

    def _skip_blank(self, first: int, last: int) -> None:
        if first == last:
            message = _("an empty row is skipped")
        else:
            message = _("empty rows are skipped, through row %(last)s") % {"last": last}
        self.reading.skipped.append(self.reading.problem("skipped_row", message, first))
