"""Writes a table as text, JSON, CSV or XLSX. All but plain text stream."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

import xlsxwriter
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.tables.table import Table

ROWS_PER_SHEET = 1_048_574  # Excel's limit, less the header and the totals
_LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def plain(value: Any) -> str | int | None:
    """A cell as programs read it: ISO dates, amounts as strings."""
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, date):
        return value.isoformat()
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def write_text(table: Table, file: IO[bytes]) -> None:
    lines = [[str(capfirst(column.title)) for column in table.columns]]
    lines += [[" ".join(show(cell).split()) for cell in row] for row in table]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        cells = [
            cell.rjust(width) if column.numeric else cell.ljust(width)
            for cell, width, column in zip(line, widths, table.columns, strict=True)
        ]
        file.write(("  ".join(cells).rstrip() + "\n").encode())


def write_json(table: Table, file: IO[bytes]) -> None:
    keys = [column.key for column in table.columns]
    with _text(file) as text:
        text.write("[")
        for index, row in enumerate(table):
            record = dict(zip(keys, map(plain, row), strict=True))
            text.write(("," if index else "") + "\n" + json.dumps(record, ensure_ascii=False))
        text.write("\n]\n")


def write_csv(table: Table, file: IO[bytes]) -> None:
    with _text(file) as text:
        writer = csv.writer(text)
        writer.writerow(column.key for column in table.columns)
        writer.writerows(map(_csv_cell, row) for row in table)


def write_xlsx(table: Table, file: IO[bytes]) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.use_zip64()
        heading = book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#EEF2F7"}
        )
        write_cell = cell_writer(book)

        def new_sheet() -> Any:
            sheet = book.add_worksheet()
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, 32)
            for index, column in enumerate(table.columns):
                sheet.set_column(index, index, column.width)
                sheet.write_string(0, index, str(capfirst(column.title)), heading)
            return sheet

        sheet, line = new_sheet(), 0
        for row in table:
            if line == ROWS_PER_SHEET:
                sheet, line = new_sheet(), 0
            line += 1
            for index, value in enumerate(row):
                write_cell(sheet, line, index, value)
        if table.totals:
            write_total = cell_writer(book, bold=True)
            for index, column in enumerate(table.columns):
                label = None if index else _("Total")
                write_total(sheet, line + 1, index, table.totals.get(column.key, label))


def cell_writer(book: Any, **style: Any) -> Callable[[Any, int, int, Any], None]:
    """Writes amounts and dates as real cells, and anything else as text that stays text."""
    patterns = ["@", "#,##0", "#,##0.00", "0.0#########", "dd.mm.yyyy", "dd.mm.yyyy hh:mm"]
    text, whole, money, rate, day, moment = (
        book.add_format({"num_format": pattern, **style}) for pattern in patterns
    )

    def write(sheet: Any, line: int, index: int, value: Any) -> None:
        if value is None:
            if style:
                sheet.write_blank(line, index, None, text)
        elif type(value) is str:
            sheet.write_string(line, index, value, text)
        elif type(value) is int:
            sheet.write_number(line, index, value, whole)
        elif isinstance(value, Decimal):
            sheet.write_number(line, index, value, money if value.as_tuple()[2] == -2 else rate)
        elif isinstance(value, datetime):
            sheet.write_datetime(line, index, timezone.make_naive(value), moment)
        elif isinstance(value, date):
            sheet.write_datetime(line, index, value, day)
        else:
            sheet.write_string(line, index, show(value), text)

    return write


WRITERS: dict[str, Callable[[Table, IO[bytes]], None]] = {
    "table": write_text,
    "json": write_json,
    "csv": write_csv,
    "xlsx": write_xlsx,
}


def _csv_cell(value: Any) -> str | int | None:
    if isinstance(value, bool):
        return str(value).lower()
    cell = plain(value)
    if isinstance(cell, str) and not isinstance(value, Decimal) and _LOOKS_LIKE_FORMULA.match(cell):
        return f"'{cell}"
    return cell


@contextmanager
def _text(file: Any) -> Iterator[IO[str]]:
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    try:
        yield text
    finally:
        text.detach()
