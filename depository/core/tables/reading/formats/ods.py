"""OpenDocument spreadsheets, as LibreOffice saves them: zipped, or flat in one XML file."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from html import unescape
from pathlib import Path

from .. import limits
from ..cells import Broken, Cell, Number, Row, Sheet, Span, iso_cell
from .packages import Attributes, Package, RowReader, XmlReader, cut_at, file_chunks

CONTENT = "content.xml"
ROW_TAG = b"<table:table-row"
TABLE = re.compile(rb"<table:table(\s[^>]*)?>")
REPEATS = re.compile(rb'number-rows-repeated="(\d+)"')
FILLED = re.compile(rb"<text:p[^>/]*>[^<]|<text:span|office:(?:date-)?value=")
SUPERSCRIPT = re.compile("super|[1-9]")  # or by how many percent the text is raised
CELLS = ("table-cell", "covered-table-cell")
# Comments, text boxes and charts are anchored in a cell, but are no part of its value.
ASIDES = ("annotation", "frame", "custom-shape", "shapes")
Content = Callable[[], Iterator[bytes]]


def sheets(package: Package) -> list[Sheet]:
    parts = [package.chunks(part) for part in ("styles.xml", CONTENT) if part in package]
    return _sheets(partial(package.chunks, CONTENT), parts)


def flat_sheets(path: Path) -> list[Sheet]:
    return _sheets(partial(file_chunks, path), [file_chunks(path)])


def _sheets(content: Content, parts_with_styles: Iterable[Iterator[bytes]]) -> list[Sheet]:
    tables: list[bytes] = []
    filled = 0
    for block in cut_at(ROW_TAG, content()):
        if _is_empty_rows(block):
            continue
        tables += TABLE.findall(block)
        for row in filter(FILLED.search, block.split(ROW_TAG)[1:]):
            filled += int(repeats[1]) if (repeats := REPEATS.search(row)) else 1
        limits.check_rows(filled)
    styles = _Styles(parts_with_styles)
    return [
        Sheet(
            _attribute(table, "table:name"),
            partial(_rows, content, styles, index),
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

    def __init__(self, parts: Iterable[Iterator[bytes]]) -> None:
        super().__init__()
        self.codes: dict[str, str] = {}
        self.cell_styles: dict[str, Attributes] = {}
        self.hidden_tables: set[str] = set()
        self.superscripts: set[str] = set()
        self.strikes: dict[str, bool] = {}
        self.name = ""
        self.finished = False
        for part in parts:
            self.finished = False
            for _step in self.steps(part):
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
        elif tag == "text-properties":
            self._take_font(item)

    def _take_font(self, item: Attributes) -> None:
        if SUPERSCRIPT.match(item.get("text-position", "")):
            self.superscripts.add(self.name)
        if line := item.get("text-line-through-style"):
            self.strikes[self.name] = line != "none"

    def is_struck(self, style: str) -> bool | None:
        """None if the style does not say."""
        parent = self.cell_styles.get(style, {}).get("parent-style-name", "")
        return self.strikes.get(style, self.strikes.get(parent))

    def code(self, cell_style: str) -> str:
        style = self.cell_styles.get(cell_style, {})
        parent = self.cell_styles.get(style.get("parent-style-name", ""), {})
        return self.codes.get(style.get("data-style-name", parent.get("data-style-name", "")), "")


def _rows(content: Content, styles: _Styles, index: int) -> Iterator[Row]:
    reader = _TableReader(styles, index)
    for _step in reader.steps(map(_condensed, cut_at(ROW_TAG, content()))):
        for row in reader.finished_rows():
            for offset in range(reader.row_repeats.pop(row.number, 1)):
                yield row._replace(number=row.number + offset)
        if reader.table > index:
            return


class _TableReader(RowReader):
    def __init__(self, styles: _Styles, wanted: int) -> None:
        super().__init__()
        self.styles, self.wanted = styles, wanted
        self.table = self.tables_seen = -1
        self.row_style = ""
        self.column_styles: list[str] = []
        self.row_repeats: dict[int, int] = {}
        self.repeats = 1
        self.cell: Attributes = {}
        self.open_asides = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ASIDES:
            self.open_asides += 1
        elif tag == "table":
            self.tables_seen += 1
            if not self.open_asides:
                self.table = self.tables_seen
        elif self.table == self.wanted and not self.open_asides:
            self._start_element(tag, attributes)

    def _start_element(self, tag: str, attributes: Attributes) -> None:
        if tag in CELLS:
            self.cell, self.text = attributes, ""
        elif tag in ("p", "s", "tab", "line-break"):
            self.listening = True
            self.characters(" ")
        elif tag == "span":
            style = attributes.get("text:style-name", "")
            self.in_superscript = style in self.styles.superscripts
            self.mark(self.styles.is_struck(style))
        elif tag == "table-row":
            self.row_style = attributes.get("table:default-cell-style-name", "")
            hidden = attributes.get("table:visibility", "visible") != "visible"
            self.begin_row(self.number + self.repeats, hidden=hidden)
            self.repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table-column":
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            style = attributes.get("table:default-cell-style-name", "")
            self.column_styles += [style] * min(repeats, limits.COLUMNS - len(self.column_styles))

    def end(self, tag: str) -> None:
        if tag in ASIDES:
            self.open_asides -= 1
        if self.table != self.wanted or self.open_asides:
            return
        if tag == "span":
            self.in_superscript = False
            self.mark(None)
        elif tag == "p":
            self.listening = False
        elif tag in CELLS:
            self._end_cell(covered=tag == "covered-table-cell")
        elif tag == "table-row" and self.cells:
            self.end_row()
            self.row_repeats[self.number] = self.repeats

    def _end_cell(self, *, covered: bool) -> None:
        repeats = int(self.cell.get("table:number-columns-repeated", 1))
        is_struck = bool(self.styles.strikes and self.styles.is_struck(self._style()))
        if (cell := self._cell(self.take_text(in_struck_cell=is_struck))) != "" and not covered:
            for offset in range(repeats):
                self.put(self.column + offset, cell)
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
            return iso_cell(self.cell.get("office:date-value", shown))
        if kind == "percentage":
            return Number.of(self.cell["office:value"], "0%")
        if kind in ("float", "currency"):
            return Number.of(self.cell["office:value"], self._format(shown))
        return shown or self.cell.get("office:string-value", "")

    def _format(self, shown: str) -> str:
        if re.fullmatch(r"0[\d -]+", shown):
            return re.sub(r"\d", "0", shown)
        return self.styles.code(self._style())

    def _style(self) -> str:
        of_column = self.column_styles[self.column : self.column + 1] or [""]
        return self.cell.get("table:style-name", self.row_style or of_column[0])
