"""Excel's XML Spreadsheet 2003, which older systems write and name .xls."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .. import limits
from ..cells import Broken, Cell, Number, Row, Sheet, Span, iso_cell
from .encodings import text_chunks
from .packages import Attributes, RowReader, elements

NAMED_FORMATS = {"Percent": "0%", "Scientific": "0.00E+00"}


def sheets(path: Path, encoding: str) -> list[Sheet]:
    rows = (row for chunk in text_chunks(path, encoding) for row in chunk.split("Row>")[1:])
    limits.check_rows(sum("Data>" in row for row in rows))
    names = [item["Name"] for _tag, item in elements(text_chunks(path, encoding), "Worksheet")]
    return [Sheet(name, partial(_rows, path, encoding, name)) for name in names]


def _rows(path: Path, encoding: str, name: str) -> Iterator[Row]:
    return _WorksheetReader(name).rows(text_chunks(path, encoding))


class _WorksheetReader(RowReader):
    def __init__(self, wanted: str) -> None:
        super().__init__()
        self.wanted = wanted
        self.sheet = self.style = self.kind = ""
        self.formats: dict[str, str] = {}
        self.struck_styles: set[str] = set()
        self.cell: Attributes = {}
        self.row_style = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        item = self.plain(attributes)
        if tag in ("Style", "NumberFormat", "Font"):
            self._take_style(tag, item)
        elif tag == "Worksheet":
            self.sheet, self.number = item["Name"], 0
        elif tag == "Row":
            self.row_style = item.get("StyleID", "")
            self.begin_row(
                int(item.get("Index", self.number + 1)), hidden=item.get("Hidden") == "1"
            )
        elif tag == "Cell":
            self.cell = item
            self.column = int(item.get("Index", self.column + 1)) - 1
        elif tag == "Data" and "Type" in item:  # a comment's Data has no type
            self.kind, self.listening = item["Type"], True
        elif tag == "Sup":
            self.in_superscript = True
        elif tag == "S" and self.listening:
            self.mark(True)

    def _take_style(self, tag: str, item: Attributes) -> None:
        if tag == "Style":
            self.style = item.get("ID", "")
        elif tag == "NumberFormat":
            code = item.get("Format", "")
            self.formats[self.style] = NAMED_FORMATS.get(code, code)
        elif item.get("StrikeThrough") == "1":
            self.struck_styles.add(self.style)

    def end(self, tag: str) -> None:
        if tag == "Data":
            is_struck = self.cell.get("StyleID", self.row_style) in self.struck_styles
            if text := self.take_text(in_struck_cell=is_struck):
                self.put(self.column, self._cell(text))
        elif tag == "S":
            self.mark(None)
        elif tag == "Sup":
            self.in_superscript = False
        elif tag == "Cell":
            height, width = (int(self.cell.get(way, 0)) + 1 for way in ("MergeDown", "MergeAcross"))
            if height > 1 or width > 1:
                self.spans.append(Span(self.column, height, width))
            self.column += width
        elif tag == "Row" and self.sheet == self.wanted:
            self.end_row()

    def _cell(self, text: str) -> Cell:
        if self.kind == "Number":
            return Number.of(text, self.formats.get(self.cell.get("StyleID", ""), ""))
        if self.kind == "DateTime":
            return iso_cell(text)
        return Broken(text) if self.kind == "Error" else text
