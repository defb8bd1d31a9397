"""A Word document as one sheet: each row of its tables is a row, and so is each other paragraph."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

from .. import limits
from ..cells import Cell, Mark, Row, Sheet, Span, place, raised, standing
from .packages import Package

BODY = "word/document.xml"
LARGEST_BODY = 32 * limits.MEGABYTE  # the document is read whole
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
TABLE, ROW, CELL, PARAGRAPH, RUN = (WORD + tag for tag in ("tbl", "tr", "tc", "p", "r"))
# With tracked changes on, deleted and moved text stays in the file until the change is accepted.
REMOVED = (WORD + "del", WORD + "moveFrom")
TEXT_BOX = WORD + "txbxContent"


def sheet(package: Package) -> Sheet:
    from docx import exceptions, oxml
    from docx.oxml.exceptions import XmlchemyError

    if package.parts[BODY].file_size > LARGEST_BODY:
        message = _("the Word document is too long; copy its table into Excel and save it as XLSX")
        raise Refusal("too_large", message)
    try:
        document = oxml.parse_xml(b"".join(package.chunks(BODY)))
        rows = [row for row in _rows(document) if row.cells]
    except (exceptions.PythonDocxError, XmlchemyError, SyntaxError, TypeError) as error:
        raise ValueError("not a Word document") from error
    if document.find(f".//{TABLE}") is None:
        raise Refusal("unreadable_file", _("the Word document holds no table"))
    return Sheet("", partial(_copies, rows))


def _copies(rows: list[Row]) -> Iterator[Row]:
    """Whoever reads a sheet may change its cells, and may read it again."""
    return (row._replace(cells=list(row.cells)) for row in rows)


def _rows(document: Any) -> list[Row]:
    rows: list[Row] = []
    merging: dict[int, tuple[list[Span], int]] = {}  # column: where the span above it is kept
    for number, element in enumerate(_lines(document), 1):
        if element.tag == ROW:
            rows.append(_table_row(number, element, merging))
        else:
            merging.clear()
            text, is_struck = _text(element)
            rows.append(Row(number, [text] if text else [], struck=[0] if is_struck else ()))
    return rows


def _lines(parent: Any) -> Iterator[Any]:
    """Paragraphs and rows in reading order. A row that frames another table is only looked into."""
    for child in parent:
        if child.tag == PARAGRAPH or (child.tag == ROW and child.find(f".//{TABLE}") is None):
            yield child
        else:
            yield from _lines(child)


def _table_row(number: int, row: Any, merging: dict[int, tuple[list[Span], int]]) -> Row:
    cells: list[Cell] = []
    spans: list[Span] = []
    struck = []
    is_deleted = row.find(f"{WORD}trPr/{WORD}del") is not None
    column = row.grid_before
    for cell in row.iter(CELL):
        if cell.vMerge == "continue" and column in merging:
            above, index = merging[column]
            above[index] = above[index]._replace(height=above[index].height + 1)
        else:
            merging.pop(column, None)
            if cell.vMerge or cell.grid_span > 1:
                merging[column] = spans, len(spans)
                spans.append(Span(column, 1, cell.grid_span))
            text, is_struck = _text(cell)
            if text:
                place(cells, column, text)
            if text and (is_struck or is_deleted):
                struck.append(column)
        column += max(cell.grid_span, 1)
    return Row(number, cells, spans, struck=struck)


def _text(element: Any) -> tuple[str, bool]:
    from docx.text.font import Font

    text = ""
    marks = []
    for each in element.iter(PARAGRAPH, RUN):
        if next(each.iterancestors(TEXT_BOX), None) is not None:
            continue
        if each.tag == PARAGRAPH:
            text += " "
            continue
        font = Font(each)
        is_removed = next(each.iterancestors(*REMOVED), None) is not None
        marks.append(Mark(len(text), bool(is_removed or font.strike or font.double_strike)))
        typed = each.text + "".join(gone.text or "" for gone in each.iter(WORD + "delText"))
        text += raised(typed) if font.superscript else typed
        limits.check_cell(len(text))
    return standing(text, marks)
