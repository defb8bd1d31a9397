"""Excel 97–2003. A sheet holds at most 65,536 rows, so the workbook is read whole."""

import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import xlrd
from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

from .. import limits
from ..cells import Broken, Cell, Mark, Row, Sheet, Span, raised, standing
from ..number_formats import numeric_cell
from .xls_quirks import mended_stream

SUPERSCRIPT = 1
WESTERN = ("iso-8859-1", "ascii", "cp1252")


def sheets(path: Path) -> list[Sheet]:
    try:
        book = _open(path)
        # Excel 95 files from older systems hold Cyrillic under no code page, or a wrong one.
        if book.biff_version < 80 and book.encoding in WESTERN:
            book = _open(path, "cp1251")
    except Exception as error:  # xlrd meets damage with any exception at all
        message = _(
            "the file is damaged, protected by a password or not a spreadsheet; "
            "open it in Excel and save it again without a password"
        )
        raise Refusal("unreadable_file", message) from error
    return [
        Sheet(sheet.name, partial(_rows, book, sheet), hidden=bool(sheet.visibility))
        for sheet in book.sheets()
    ]


def _open(path: Path, encoding: str | None = None) -> xlrd.Book:
    open_book = partial(
        xlrd.open_workbook,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        encoding_override=encoding,
    )
    try:
        return open_book(str(path))
    except Exception:
        return open_book(file_contents=mended_stream(path))


def _rows(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Iterator[Row]:
    limits.check_columns(sheet.ncols)
    spans = defaultdict(list)
    for top, bottom, left, right in sheet.merged_cells:
        spans[top].append(Span(left, bottom - top, right - left))
    for index in range(sheet.nrows):
        cells: list[Cell] = []
        struck = []
        for column, stored in enumerate(sheet.row(index)):
            is_struck = _has_struck_font(book, stored)
            if stored.ctype == xlrd.XL_CELL_TEXT:
                runs = sheet.rich_text_runlist_map.get((index, column), ())
                text, is_struck = _text(book, stored.value, runs, in_struck_cell=is_struck)
                cells.append(text)
            else:
                cells.append(_cell(book, stored))
            if is_struck and cells[-1]:
                struck.append(column)
        if any(cells):
            hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
            yield Row(index + 1, cells, spans.get(index, ()), hidden, struck)


def _has_struck_font(book: xlrd.Book, cell: xlrd.sheet.Cell) -> bool:
    try:
        return bool(book.font_list[book.xf_list[cell.xf_index].font_index].struck_out)
    except IndexError:  # Excel shows such a cell in its default font
        return False


def _text(
    book: xlrd.Book, text: str, runs: Sequence[tuple[int, int]], *, in_struck_cell: bool
) -> tuple[str, bool]:
    """Each of `runs` is a place in the text, and the font from there on."""
    for (start, font), (end, _next) in pairwise([*runs, (len(text), 0)]):
        if book.font_list[font].escapement == SUPERSCRIPT:
            text = text[:start] + raised(text[start:end]) + text[end:]
    marks = [Mark(start, bool(book.font_list[font].struck_out)) for start, font in runs]
    return standing(text, marks, in_struck_cell=in_struck_cell)


def _cell(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return numeric_cell(cell.value, "dd.mm.yyyy", from_1904=bool(book.datemode))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        code = (style and style.format_str) or ""
        return numeric_cell(cell.value, code, from_1904=bool(book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Broken(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    return ""
