"""Workbooks for the clerk to fill in: a blank template, and their own rows with the errors."""

from collections.abc import Collection
from datetime import date
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

from django.utils.translation import gettext as _

from depository.core import storage
from depository.core.imports import reports
from depository.core.imports.resources import SheetResource
from depository.core.models import Import
from depository.core.refusals import Problem
from depository.core.spool import Spool
from depository.core.tables.reading import REMARKS, Cell, rows_as_typed
from depository.core.tables.reading.cells import Number, Row
from depository.core.tables.sheets import Book
from depository.core.tables.table import Column, Table

Error = dict[str, Any]

WIDTH = 22
FAULTY = "#FEE2E2"


def write_template(kind: type[SheetResource], file: IO[bytes]) -> None:
    fields = {key: each for key, each in kind.fields.items() if each.example is not None}
    columns = [Column(key, each.title, choices=each.choices) for key, each in fields.items()]
    example = {key: each.example for key, each in fields.items()}
    with Book(file, str(kind.title), landscape=True) as book:
        book.new_sheet([max(WIDTH, len(str(value)) + 6) for value in example.values()])
        # In a column of text, Excel keeps the leading zeros of whatever is typed later.
        text = book.book.add_format({"num_format": "@"})
        for index, each in enumerate(fields.values()):
            if isinstance(each.example, str):
                book.sheet.set_column(index, index, book.widths[index], text)
        book.write_table(Table(kind.title, columns, [example]))


def write_errors(record: Import, resource: SheetResource, file: IO[bytes]) -> None:
    """Every row keeps its number and its values, so the workbook can be corrected and uploaded."""
    with storage.local_copy(record.stored_as) as original:
        _write_errors(record, resource, original, file)


def _write_errors(record: Import, resource: SheetResource, original: Path, file: IO[bytes]) -> None:
    layout = record.layout
    waiting = reports.lines(record, reports.ERRORS)  # in the order of their rows
    upcoming, others = next(waiting, None), Spool[Error]()
    rows = partial(rows_as_typed, original, resource.columns(), layout["sheet"])
    remarks = layout["remarks_column"] or 1 + max(row.filled()[-1][0] for row in rows())
    column_of = {
        heading["key"]: heading["index"] for heading in layout["headings"] if heading["key"]
    }
    with Book(file, record.name, landscape=True) as book:
        book.new_sheet([WIDTH] * remarks + [5 * WIDTH])
        writer = _RowWriter(book, remarks)
        for row in rows():
            is_header, errors = row.number == layout["header_row"], list[Error]()
            while upcoming and (upcoming["row"] or 0) <= row.number:
                is_beside = upcoming["row"] == row.number and not is_header
                (errors if is_beside else others).append(upcoming)
                upcoming = next(waiting, None)
            if is_header:
                writer.write(row, str(REMARKS), ())
            elif errors:
                faulty = [remarks, *(column_of.get(error["field"]) for error in errors)]
                writer.write(row, "; ".join(map(_sentence, errors)), faulty)
            else:
                writer.write(row, "", ())
        others += chain([upcoming] if upcoming else [], waiting)
        if others:
            book.new_sheet([6 * WIDTH])
            sentences = Spool({"error": _sentence(each)} for each in others)
            book.write_table(Table("", [Column("error", _("Other errors"))], sentences))


class _RowWriter:
    def __init__(self, book: Book, remarks_column: int) -> None:
        self.book, self.remarks_column = book, remarks_column
        self.style = cache(self._style)

    def _style(self, code: str, is_faulty: bool) -> Any:
        colour = {"bg_color": FAULTY} if is_faulty else {}
        return self.book.book.add_format({"num_format": code or "General", **colour})

    def write(self, row: Row, remark: str, faulty: Collection[int | None]) -> None:
        self.book.line = line = row.number - 1
        for index, cell in (dict(enumerate(row.cells)) | {self.remarks_column: remark}).items():
            if cell != "" or index in faulty:
                self._cell(index, cell, is_faulty=index in faulty)
        # merge_range() would write to later rows, which a streamed sheet cannot do.
        self.book.sheet.merge += [
            [line, left, line + height - 1, left + width - 1]
            for left, height, width in row.spans
            if left + width <= self.remarks_column
        ]

    def _cell(self, index: int, cell: Cell, *, is_faulty: bool) -> None:
        sheet, line = self.book.sheet, self.book.line
        if isinstance(cell, Number):
            sheet.write_number(line, index, cell.value, self.style(cell.format, is_faulty))
        elif isinstance(cell, date):
            sheet.write_datetime(line, index, cell, self.style("dd.mm.yyyy", is_faulty))
        elif str(cell).startswith("<"):  # the book knows how to keep markup as text
            self.book.write_across(str(cell), index, index + 1)
        else:
            sheet.write_string(line, index, str(cell), self.style("@", is_faulty))


def _sentence(error: Error) -> str:
    return str(Problem(error["code"], error["message"], column=error["column"]))
