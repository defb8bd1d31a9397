"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from html import unescape

from .. import limits
from ..cells import Broken, Cell, Number, Row, Sheet, Span, place
from .packages import Attributes, Package, RowReader, XmlReader

CONTENT = "content.xml"
ROW_TAG = b"<table:table-row"
TABLE = re.compile(rb"<table:table(\s[^>]*)?>")
REPEATS = re.compile(rb'number-rows-repeated="(\d+)"')
FILLED = re.compile(rb"<text:p[^>/]*>[^<]|<text:span|office:(?:date-)?value=")
SUPERSCRIPT = re.compile("super|[1-9]")  # or by how many percent the text is raised
CELLS = ("table-cell", "covered-table-cell")


def sheets(package: Package) -> list[Sheet]:
    tables: list[bytes] = []
    filled = 0
    for block in package.blocks(CONTENT, ROW_TAG):
        if _is_empty_rows(block):
            continue
        tables += TABLE.findall(block)
        for row in filter(FILLED.search, block.split(ROW_TAG)[1:]):
            filled += int(repeats[1]) if (repeats := REPEATS.search(row)) else 1
        limits.check_rows(filled)
    styles = _Styles(package)
    return [
        Sheet(
            _attribute(table, "table:name"),
            partial(_rows, package, styles, index),
            hidden=_attribute(table, "table:style-name") in styles.hidden_tables,
        )
        for index, table in enumerate(tables)
    ]


def _is_empty_rows(block: bytes) -> bool:
    others = (b"<text:", b"value", b"<table:table ", b"</table:table>", b"-group", b"-rows>")
    return (
        block.startswith(ROW_TAG)
        and block.rstrip().endswith(b"</table:table-row>")
        and not any(mark in block for mark in others)
    )


def _condensed(block: bytes) -> bytes:
    """Empty formatted rows as one repeated row, so that a million of them are not parsed."""
    if not _is_empty_rows(block):
        return block
    count = block.count(ROW_TAG) + sum(int(repeats) - 1 for repeats in REPEATS.findall(block))
    return ROW_TAG + b' table:number-rows-repeated="%d"/>' % count


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rf"{name}=([\"'])(.*?)\1", tag.decode())
    return unescape(found[2]) if found else ""


class _Styles(XmlReader):
    """Turns number styles into Excel's format codes, as far as identifiers need them."""

    def __init__(self, package: Package) -> None:
        super().__init__()
        self.codes: dict[str, str] = {}
        self.cell_styles: dict[str, Attributes] = {}
        self.hidden_tables: set[str] = set()
        self.superscripts: set[str] = set()
        self.name = ""
        self.finished = False
        for part in ("styles.xml", CONTENT):
            self.finished = False
            for _step in self.steps(package.chunks(part)) if part in package else ():
                if self.finished:
                    break

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "body":
            self.finished = True
        if self.finished:
            return
        item = self.plain(attributes)
        if tag == "style" or tag.endswith("-style"):
            self.name = item.get("name", "")
        if tag == "style":
            self.cell_styles[self.name] = item
        elif tag == "number":
            self.codes[self.name] = "0" * min(int(item.get("min-integer-digits", 1)), 64)
        elif tag == "scientific-number":
            self.codes[self.name] = "0.00E+00"
        elif tag == "table-properties" and item.get("display") == "false":
            self.hidden_tables.add(self.name)
        elif tag == "text-properties" and SUPERSCRIPT.match(item.get("text-position", "")):
            self.superscripts.add(self.name)

    def code(self, cell_style: str) -> str:
        style = self.cell_styles.get(cell_style, {})
        parent = self.cell_styles.get(style.get("parent-style-name", ""), {})
        return self.codes.get(style.get("data-style-name", parent.get("data-style-name", "")), "")


def _rows(package: Package, styles: _Styles, index: int) -> Iterator[Row]:
    reader = _TableReader(styles, index)
    for _step in reader.steps(map(_condensed, package.blocks(CONTENT, ROW_TAG))):
        for row in reader.finished_rows():
            for offset in range(reader.row_repeats.pop(row.number, 1)):
                yield row._replace(number=row.number + offset)
        if reader.table > index:
            return


class _TableReader(RowReader):
    def __init__(self, styles: _Styles, wanted: int) -> None:
        super().__init__()
        self.styles, self.wanted = styles, wanted
        self.table = -1
        self.column_styles: list[str] = []
        self.row_repeats: dict[int, int] = {}
        self.repeats = 1
        self.cell: Attributes = {}
        self.in_comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self.table += 1
        if self.table != self.wanted or self.in_comment:
            return
        if tag in CELLS:
            self.cell, self.text = attributes, ""
        elif tag in ("p", "s", "tab", "line-break"):
            self.listening = True
            self.characters(" ")
        elif tag == "span":
            self.in_superscript = attributes.get("text:style-name") in self.styles.superscripts
        elif tag == "annotation":
            self.in_comment = True
        elif tag == "table-row":
            hidden = attributes.get("table:visibility", "visible") != "visible"
            self.begin_row(self.number + self.repeats, hidden=hidden)
            self.repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table-column":
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            style = attributes.get("table:default-cell-style-name", "")
            self.column_styles += [style] * min(repeats, limits.COLUMNS - len(self.column_styles))

    def end(self, tag: str) -> None:
        if self.table != self.wanted:
            return
        if tag == "annotation":
            self.in_comment = False
        elif tag == "span":
            self.in_superscript = False
        elif tag == "p":
            self.listening = False
        elif tag in CELLS:
            self._end_cell(covered=tag == "covered-table-cell")
        elif tag == "table-row" and self.cells:
            self.done.append(Row(self.number, self.cells, self.spans, self.hidden))
            self.row_repeats[self.number] = self.repeats

    def _end_cell(self, *, covered: bool) -> None:
        repeats = int(self.cell.get("table:number-columns-repeated", 1))
        if (cell := self._cell(self.take_text())) != "" and not covered:
            for offset in range(repeats):
                place(self.cells, self.column + offset, cell)
            height = int(self.cell.get("table:number-rows-spanned", 1))
            width = int(self.cell.get("table:number-columns-spanned", 1))
            if height > 1 or width > 1:
                self.spans.append(Span(self.column, height, width))
        self.column += repeats

    def _cell(self, shown: str) -> Cell:
        kind = self.cell.get("office:value-type")
        if self.cell.get("calcext:value-type") == "error":
            return Broken(shown)
        if kind == "date":
            return date.fromisoformat(self.cell["office:date-value"][:10])
        if kind == "percentage":
            return Number.of(self.cell["office:value"], "0%")
        if kind in ("float", "currency"):
            return Number.of(self.cell["office:value"], self._format(shown))
        return shown or self.cell.get("office:string-value", "")

    def _format(self, shown: str) -> str:
        if re.fullmatch(r"0[\d -]+", shown):
            return re.sub(r"\d", "0", shown)
        inherited = self.column_styles[self.column : self.column + 1] or [""]
        return self.styles.code(self.cell.get("table:style-name", inherited[0]))
