"""Workbooks for the clerk to fill in: a blank template, and their own rows with the errors."""

from collections import defaultdict
from datetime import date
from functools import cache
from typing import IO, Any

import xlsxwriter
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.imports import reports
from depository.core.imports.resources import SheetResource
from depository.core.models import Import
from depository.core.refusals import Problem
from depository.core.tables.reading import REMARKS, Cell, rows_as_typed
from depository.core.tables.reading.cells import Number
from depository.core.tables.writing import cell_writer

WIDTH = 22
FAULTY = "#FEE2E2"


def write_template(kind: type[SheetResource], file: IO[bytes]) -> None:
    fields = [each for each in kind.fields.values() if each.example is not None]
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, write = book.add_worksheet(), cell_writer(book)
        heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        # In a column of text, Excel keeps the leading zeros of whatever is typed later.
        text = book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for index, each in enumerate(fields):
            is_text = isinstance(each.example, str)
            sheet.set_column(
                index, index, max(WIDTH, len(str(each.example)) + 6), text if is_text else None
            )
            sheet.write_string(0, index, str(capfirst(each.title)), heading)
            write(sheet, 1, index, each.choices(each.example) if each.choices else each.example)


def write_errors(record: Import, resource: SheetResource, file: IO[bytes]) -> None:
    """Every row keeps its number and its values, so the workbook can be corrected and uploaded."""
    layout = record.layout
    column_of = {
        heading["key"]: heading["index"] for heading in layout["headings"] if heading["key"]
    }
    by_row: dict[int, list[dict[str, Any]]] = defaultdict(list)
    for error in reports.lines(record, reports.ERRORS):
        by_row[error["row"] or layout["header_row"]].append(error)
    columns = resource.columns()
    remarks = layout["remarks_column"] or max(
        max(index for index, _cell in row.filled()) + 1
        for row in rows_as_typed(record.path, columns, layout["sheet"])
    )
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.use_zip64()
        sheet = book.add_worksheet()
        sheet.set_column(0, remarks, WIDTH)
        sheet.set_column(remarks, remarks, 5 * WIDTH)

        @cache
        def style(code: str, faulty: bool) -> Any:
            return book.add_format(
                {"num_format": code or "General"} | ({"bg_color": FAULTY} if faulty else {})
            )

        for row in rows_as_typed(record.path, columns, layout["sheet"]):
            is_header = row.number == layout["header_row"]
            errors = [] if is_header else by_row.pop(row.number, [])
            marked = {column_of.get(error["field"]) for error in errors} | (
                {remarks} if errors else set()
            )
            cells: dict[int, Cell] = dict(enumerate(row.cells))
            cells[remarks] = str(REMARKS) if is_header else "; ".join(map(_sentence, errors))
            for index, cell in cells.items():
                if cell != "" or index in marked:
                    _write_cell(
                        sheet, row.number - 1, index, cell, style(_code(cell), index in marked)
                    )
            # merge_range() would write to later rows, which a streamed sheet cannot do.
            sheet.merge += [
                [row.number - 1, left, row.number + height - 2, left + width - 1]
                for left, height, width in row.spans
                if left + width <= remarks
            ]
        if general := [error for errors in by_row.values() for error in errors]:
            sheet = book.add_worksheet(_("Other errors"))
            for index, error in enumerate(general):
                sheet.write_string(index, 0, _sentence(error))


def _sentence(error: dict[str, Any]) -> str:
    return str(Problem(error["code"], error["message"], column=error["column"]))


def _code(cell: Cell) -> str:
    if isinstance(cell, Number):
        return cell.format
    return "dd.mm.yyyy" if isinstance(cell, date) else "@"


def _write_cell(sheet: Any, line: int, index: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, Number):
        sheet.write_number(line, index, cell.value, style)
    elif isinstance(cell, date):
        sheet.write_datetime(line, index, cell, style)
    else:
        sheet.write_string(line, index, str(cell), style)
