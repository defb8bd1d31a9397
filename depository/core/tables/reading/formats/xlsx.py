"""Excel 2007 and later."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import lru_cache, partial

from .. import limits
from ..cells import Broken, Cell, Row, Sheet, Span, place, tidy
from ..number_formats import numeric_cell
from .packages import Attributes, Package, RowReader, XmlReader, elements

WORKBOOK = "xl/workbook.xml"
RELATIONS = "xl/_rels/workbook.xml.rels"
# Of the formats that a file names only by number, those that change a cell's meaning.
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "11": "0.00E+00", "48": "##0.0E+0"} | {
    str(number): "dd.mm.yyyy" for number in (14, 15, 16, 17, 22, *range(27, 32), *range(50, 59))
}
MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+)(\d+):([A-Z]+)(\d+)")
ESCAPED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")


def sheets(package: Package) -> list[Sheet]:
    book = _Workbook(package)
    filled = 0
    found = []
    for name, part, hidden in book.sheet_parts:
        spans: dict[int, list[Span]] = defaultdict(list)
        for block in package.blocks(part, book.row_tag(part)):
            if _has_values(block):
                filled += sum(map(_has_values, block.split(b"row>")))
                limits.check_rows(filled)
            if b"mergeCell" in block:
                _collect_spans(block, spans)
        found.append(Sheet(name, partial(book.rows, part, dict(spans)), hidden))
    return found


def _has_values(xml: bytes) -> bool:
    return b"v>" in xml or b"is>" in xml or b"f>" in xml


def _collect_spans(xml: bytes, spans: dict[int, list[Span]]) -> None:
    for left, top, right, bottom in MERGE.findall(xml):
        first, last = _column(left.decode()), _column(right.decode())
        spans[int(top)].append(Span(first, int(bottom) - int(top) + 1, last - first + 1))


@lru_cache(maxsize=limits.COLUMNS)
def _column(letters: str) -> int:
    return (_column(letters[:-1]) + 1) * 26 + ord(letters[-1]) - ord("A") if letters else -1


def _unescape(text: str) -> str:
    if "_x" in text:
        text = ESCAPED_CHARACTER.sub(lambda found: chr(int(found[1], 16)), text)
    return tidy(text)


class _Workbook:
    def __init__(self, package: Package) -> None:
        self.package = package
        by_id, by_type = {}, {}
        for _tag, link in elements(package.chunks(RELATIONS), "Relationship"):
            part = posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            kind = link["Type"].rpartition("/")[2]
            by_type[kind] = part
            if kind == "worksheet":
                by_id[link["Id"]] = part
        self.from_1904 = self.is_uncalculated = False
        self.sheet_parts = []
        for tag, item in elements(package.chunks(WORKBOOK), "workbookPr", "sheet", "calcPr"):
            if tag == "workbookPr":
                self.from_1904 |= item.get("date1904") in ("1", "true")
            elif tag == "calcPr":
                self.is_uncalculated = item.get("fullCalcOnLoad") in ("1", "true")
            elif part := by_id.pop(item["id"], ""):
                hidden = item.get("state", "visible") != "visible"
                self.sheet_parts.append((item["name"], part, hidden))
        self.formats = self._formats(by_type.get("styles", "xl/styles.xml"))
        self.strings = _SharedStrings(package, by_type.get("sharedStrings", "xl/sharedStrings.xml"))

    def _formats(self, part: str) -> dict[str, str]:
        """Format codes by the style number that cells carry."""
        if part not in self.package:
            return {}
        codes = dict(BUILT_IN_FORMATS)
        formats: dict[str, str] = {}
        section = ""
        sections = ("numFmts", "cellStyleXfs", "cellXfs", "dxfs")
        for tag, item in elements(self.package.chunks(part), "numFmt", "xf", *sections):
            if tag in sections:
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[item["numFmtId"]] = item.get("formatCode", "")
            elif (section, tag) == ("cellXfs", "xf"):
                formats[str(len(formats))] = codes.get(item.get("numFmtId", ""), "")
        return formats

    def row_tag(self, part: str) -> bytes:
        prefix = re.search(rb"<(\w+:)?worksheet", next(self.package.chunks(part), b""))
        return b"<" + ((prefix and prefix[1]) or b"") + b"row"

    def rows(self, part: str, spans: dict[int, list[Span]]) -> Iterator[Row]:
        # Formatting a whole column leaves a million rows with no value: they are not even parsed.
        tag = self.row_tag(part)
        blocks = (
            block
            for block in self.package.blocks(part, tag)
            if _has_values(block) or b"sheetData" in block or not _is_numbered_rows(block, tag)
        )
        return _SheetReader(self, spans).rows(blocks)


def _is_numbered_rows(block: bytes, tag: bytes) -> bool:
    return block.startswith(tag + b' r="') and block.rstrip().endswith((b"row>", b"/>"))


class _SharedStrings(XmlReader):
    """The workbook's table of texts, read only as far as the rows need it."""

    def __init__(self, package: Package, part: str) -> None:
        super().__init__()
        self.strings: list[str] = []
        self.phonetic = False
        self.unread = self.steps(package.chunks(part))

    def __getitem__(self, index: int) -> str:
        if index >= len(self.strings):
            for _step in self.unread:
                if index < len(self.strings):
                    break
        return self.strings[index]

    def start(self, tag: str, attributes: Attributes) -> None:
        self.listening = tag == "t" and not self.phonetic
        if tag == "rPh":
            self.phonetic = True
        elif tag == "vertAlign":
            self.in_superscript = attributes.get("val") == "superscript"

    def end(self, tag: str) -> None:
        self.listening = False
        if tag == "si":
            self.strings.append(_unescape(self.text))
            self.text, self.phonetic = "", False
        elif tag == "r":
            self.in_superscript = False


class _SheetReader(RowReader):
    def __init__(self, book: _Workbook, spans: dict[int, list[Span]]) -> None:
        super().__init__()
        self.book = book
        self.spans_by_row = spans
        self.attributes: Attributes = {}
        self.formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.attributes, self.formula = attributes, False
            if "r" in attributes:
                self.column = _column(attributes["r"].rstrip("0123456789"))
        elif tag in ("v", "t"):
            self.listening = True
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            hidden = attributes.get("hidden") in ("1", "true")
            self.begin_row(int(attributes.get("r", self.number + 1)), hidden=hidden)
        elif tag == "vertAlign":
            self.in_superscript = attributes.get("val") == "superscript"

    def end(self, tag: str) -> None:
        self.listening = False
        if tag == "c":
            if (self.text or self.formula) and (cell := self._cell()) != "":
                place(self.cells, self.column, cell)
            self.text = ""
            self.column += 1
        elif tag == "row" and self.cells:
            spans = self.spans_by_row.get(self.number, ())
            self.done.append(Row(self.number, self.cells, spans, self.hidden))
        elif tag == "r":
            self.in_superscript = False

    def _cell(self) -> Cell:
        kind = self.attributes.get("t", "n")
        if kind in ("inlineStr", "str"):
            return _unescape(self.text)
        # A program that cannot calculate leaves a formula empty, or 0 and a request to Excel.
        if not self.text or (self.formula and self.text == "0" and self.book.is_uncalculated):
            return Broken("=…")
        if kind == "s":
            return self.book.strings[int(self.text)]
        if kind == "n":
            code = self.book.formats.get(self.attributes.get("s", "0"), "")
            return numeric_cell(self.text, code, from_1904=self.book.from_1904)
        if kind == "d":
            return date.fromisoformat(self.text[:10])
        if kind == "b":
            return "TRUE" if self.text in ("1", "true") else "FALSE"
        return Broken(self.text)
