"""Reads a file's table into records, collecting every problem on the way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal
from depository.core.spool import Spool

from .body import Body
from .cells import Row, Sheet
from .choices import STRUCK, Choices
from .columns import Column, Matcher
from .formats import open_sheets
from .layout import Layout, find_layout
from .leftovers import ColumnWatch
from .result import Reading, Record
from .topics import Topic
from .verdicts import report_missing

__all__ = ["Reading", "Record", "read_table", "rows_as_typed"]


def read_table(
    path: Path,
    columns: Sequence[Column],
    *,
    source: str = "",
    choices: Choices | None = None,
    on_progress: Callable[[int], None] = lambda rows: None,
    topics: Sequence[Topic] = (),
    is_spooled: bool = False,
) -> Reading:
    """Never raises for a bad file: see the result's `errors`."""
    choices = choices or Choices()
    reading = Reading(source or path.name, Spool() if is_spooled else [], choices=choices)
    matcher = Matcher(columns, choices.constants)
    try:
        _check_ignored(choices, topics)
        with open_sheets(path, matcher.is_title) as sheets:
            layout = _choose_sheet(reading, sheets, matcher, choices)
            _note_columns(reading, layout, matcher)
            report_missing(reading, layout, matcher)
            if reading.errors:
                _sample_columns(reading, layout)
            else:
                Body(reading, layout, matcher, topics).read(on_progress)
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
        message = _("several sheets look like the list: %(places)s; choose one")
        raise Refusal("unreadable_file", message % {"places": places})
    best = lists[0] if lists else max(wanted, key=lambda layout: layout.strength)
    for layout in layouts:
        if layout is not best:
            message = _("the sheet “%(sheet)s” is not read") % {"sheet": layout.sheet.name}
            reading.skipped.append(reading.problem("skipped_sheet", message))
            if len(layout.matched) > 1 and layout.first_rows and not choices.sheet:
                reading.unconfirmed.append(reading.skipped[-1])
    return best


def _check_ignored(choices: Choices, topics: Sequence[Topic]) -> None:
    names = sorted({STRUCK, *(topic.name for topic in topics)})
    if unknown := set(choices.ignored).difference(names):
        message = _("“%(name)s” cannot be ignored here; the topics are: %(names)s")
        raise Refusal("bad_value", message % {"name": min(unknown), "names": ", ".join(names)})


def _note_columns(reading: Reading, layout: Layout, matcher: Matcher) -> None:
    reading.header_row, reading.has_header = layout.header_rows.stop - 1, bool(layout.header)
    reading.sheet = layout.sheet.name
    reading.headings = [heading for heading in layout.headings if not heading.is_remarks]
    reading.remarks_column = next((each.index for each in layout.headings if each.is_remarks), None)
    reading.titles = {key: str(column.title) for key, column in matcher.columns.items()}
    reading.titles |= {key: heading.title for key, heading in layout.matched.items()}
    of_records = [
        each.title for key, each in layout.matched.items() if not matcher.columns[key].offers
    ]
    reading.choices = reading.choices.recalling(
        [each.title for each in reading.headings], of_records
    )
    matcher.given.update(reading.choices.constants)


def _sample_columns(reading: Reading, layout: Layout) -> None:
    """The rows cannot be read yet, but the clerk needs their values to match the columns."""
    watch = ColumnWatch(reading, layout, (), ())
    for row in layout.first_rows:
        watch.sample(row.cells)
    reading.headings = watch.report()
