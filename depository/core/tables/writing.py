"""Writes a table as text, JSON, CSV or XLSX. All but plain text stream."""

import codecs
import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import IO, Any

from django.utils.text import capfirst

from depository.core.display import show
from depository.core.names import without_controls
from depository.core.tables.sheets import Book
from depository.core.tables.table import Table

WIDEST_PORTRAIT = 100  # in characters
_LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_LOOKS_LIKE_NUMBER = re.compile(r"(?=.*\d)[\d +\-.,:/()%eEеЕ]{1,255}")


def plain(value: Any) -> str | int | None:
    """A cell as programs read it: ISO dates, amounts as strings."""
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, date):
        return value.isoformat()
    return format(value, "f") if isinstance(value, Decimal) else without_controls(str(value))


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
        writer.writerows(map(_csv_cell, row) for row in table.with_progress())


def write_excel_csv(table: Table, file: IO[bytes]) -> None:
    """For a double click in a Russian or Belarusian Excel, which splits at semicolons."""
    file.write(codecs.BOM_UTF8)
    with _text(file) as text:
        writer = csv.writer(text, delimiter=";")
        writer.writerow(column.key for column in table.columns)
        writer.writerows(map(_excel_cell, row) for row in table.with_progress())


def write_xlsx(table: Table, file: IO[bytes]) -> None:
    widths = [column.width for column in table.columns]
    with Book(file, str(table.title), landscape=sum(widths) > WIDEST_PORTRAIT) as book:
        book.new_sheet(widths)
        book.write_table(table)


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


def _excel_cell(value: Any) -> str | int | None:
    """Excel would drop an account's leading zeros, round a long one, and read 12/5 as a date."""
    if isinstance(value, str) and _LOOKS_LIKE_NUMBER.fullmatch(value):
        return f'="{value}"'
    return _csv_cell(value)


@contextmanager
def _text(file: Any) -> Iterator[IO[str]]:
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    try:
        yield text
    finally:
        text.detach()
