"""Excel 2007 and later."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial
from urllib.parse import unquote

from depository.core.spool import Spool

from .. import limits
from ..cells import Broken, Cell, Mark, Row, Sheet, Span, iso_cell, standing, tidy
from ..number_formats import numeric_cell
from .packages import Attributes, Package, RowReader, XmlReader, elements

WORKBOOK = "xl/workbook.xml"
OFF = ("0", "false")
# Of the formats that a file names only by number, those that change a cell's meaning.
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "11": "0.00E+00", "48": "##0.0E+0"} | {
    str(number): "dd.mm.yyyy" for number in (14, 15, 16, 17, 22, *range(27, 32), *range(50, 59))
}
MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+)(\d+):([A-Z]+)(\d+)")
ESCAPED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")


def main_part(package: Package) -> str:
    """Where an Office file keeps its workbook or its text. Excel's own place is not obligatory."""
    if WORKBOOK in package:
        return WORKBOOK
    named = (part for _id, kind, part in _links(package, "") if kind == "officeDocument")
    return next((part for part in named if part in package), "")


def _links(package: Package, part: str) -> Iterator[tuple[str, str, str]]:
    """The id, kind and place of each part that this one refers to."""
    folder, name = posixpath.split(part)
    relations = posixpath.join(folder, "_rels", f"{name}.rels")
    if relations not in package:
        return
    for _tag, link in elements(package.chunks(relations), "Relationship"):
        target = posixpath.join("/", folder, link["Target"].replace("\\", "/"))
        place = posixpath.normpath(target).lstrip("/")
        kind = link["Type"].rpartition("/")[2]
        yield link["Id"], kind, place if place in package else unquote(place)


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
    if "_x" not in text:
        return text
    return tidy(ESCAPED_CHARACTER.sub(lambda found: chr(int(found[1], 16)), text))


class _Workbook:
    def __init__(self, package: Package) -> None:
        self.package = package
        by_id, by_type = {}, {}
        workbook = main_part(package)
        for link_id, kind, part in _links(package, workbook):
            by_type[kind] = part
            if kind == "worksheet":
                by_id[link_id] = part
        if not by_type:
            raise LookupError("the workbook does not say where its sheets are")
        self.from_1904 = self.is_uncalculated = False
        self.sheet_parts = []
        for tag, item in elements(package.chunks(workbook), "workbookPr", "sheet", "calcPr"):
            if tag == "workbookPr":
                self.from_1904 |= item.get("date1904") in ("1", "true")
            elif tag == "calcPr":
                self.is_uncalculated = item.get("fullCalcOnLoad") in ("1", "true")
            elif part := by_id.pop(item.get("id", ""), ""):
                hidden = item.get("state", "visible") != "visible"
                self.sheet_parts.append((item["name"], part, hidden))
        # Both go by the style number that cells carry.
        self.formats: dict[str, str] = {}
        self.struck_styles: set[str] = set()
        if (styles := by_type.get("styles", "xl/styles.xml")) in package:
            self._read_styles(styles)
        self.strings = _SharedStrings(package, by_type.get("sharedStrings", "xl/sharedStrings.xml"))

    def _read_styles(self, part: str) -> None:
        codes = dict(BUILT_IN_FORMATS)
        font, struck_fonts = -1, set()
        section = ""
        sections = ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs")
        tags = ("numFmt", "font", "strike", "xf", *sections)
        for tag, item in elements(self.package.chunks(part), *tags):
            if tag in sections:
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[item["numFmtId"]] = item.get("formatCode", "")
            elif (section, tag) == ("fonts", "font"):
                font += 1
            elif (section, tag) == ("fonts", "strike") and item.get("val") not in OFF:
                struck_fonts.add(str(font))
            elif (section, tag) == ("cellXfs", "xf"):
                style = str(len(self.formats))
                self.formats[style] = codes.get(item.get("numFmtId", ""), "")
                if item.get("fontId", "0") in struck_fonts:
                    self.struck_styles.add(style)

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


def _follow_font(reader: XmlReader, tag: str, attributes: Attributes) -> None:
    """A run of text has a font of its own, or else its cell's."""
    if tag == "r":
        reader.mark(None)
    elif tag == "rPr":
        reader.mark(False)
    elif tag == "strike":
        reader.mark(attributes.get("val") not in OFF)
    elif tag == "vertAlign":
        reader.in_superscript = attributes.get("val") == "superscript"


class _SharedStrings(XmlReader):
    """The workbook's table of texts, read only as far as the rows need it."""

    def __init__(self, package: Package, part: str) -> None:
        super().__init__()
        # A text in several fonts is kept with its marks.
        self.strings: Spool[str | tuple[str, list[Mark]]] = Spool(chunk=64, cached=2000)
        self.phonetic = False
        self.unread = self.steps(package.chunks(part))

    def __getitem__(self, index: int) -> str | tuple[str, list[Mark]]:
        if index >= len(self.strings):
            for _step in self.unread:
                if index < len(self.strings):
                    break
        return self.strings[index]

    def start(self, tag: str, attributes: Attributes) -> None:
        self.listening = tag == "t" and not self.phonetic
        if tag == "rPh":
            self.phonetic = True
        elif not self.listening:
            _follow_font(self, tag, attributes)

    def end(self, tag: str) -> None:
        self.listening = False
        if tag == "si":
            text = self.text
            self.strings.append((text, self.marks) if self.marks else _unescape(tidy(text)))
            self.text, self.marks, self.phonetic = "", [], False
        elif tag == "r":
            self.in_superscript = False


class _SheetReader(RowReader):
    def __init__(self, book: _Workbook, spans: dict[int, list[Span]]) -> None:
        super().__init__()
        self.book = book
        self.spans_by_row = spans
        self.attributes: Attributes = {}
        self.formula = self.is_inline = self.phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.attributes = attributes
            if "r" in attributes:
                self.column = _column(attributes["r"].rstrip("0123456789$").lstrip("$").upper())
        elif tag == "v":
            self.listening = not self.is_inline
        elif tag == "t":
            self.listening = not self.phonetic
        elif tag == "is":  # some programs write the text twice, as a value and inline
            self.text, self.is_inline = "", True
        elif tag == "rPh":
            self.phonetic = True
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            hidden = attributes.get("hidden") in ("1", "true")
            self.begin_row(int(attributes.get("r", self.number + 1)), hidden=hidden)
            self.spans = self.spans_by_row.get(self.number, [])
        else:
            _follow_font(self, tag, attributes)

    def end(self, tag: str) -> None:
        self.listening = False
        if tag == "c":
            if (self.text or self.formula) and (cell := self._cell()) != "":
                self.put(self.column, cell)
            self.text = ""
            self.formula = self.is_inline = self.phonetic = False
            self.marks.clear()
            self.column += 1
        elif tag == "row":
            self.end_row()
        elif tag == "r":
            self.in_superscript = False

    def _cell(self) -> Cell:
        kind = self.attributes.get("t", "n")
        style = self.attributes.get("s", "0")
        self.is_struck = style in self.book.struck_styles
        if self.is_inline or kind in ("inlineStr", "str"):
            return self._standing(self.text, self.marks)
        # A program that cannot calculate leaves a formula empty, or 0 and a request to Excel.
        if not self.text or (self.formula and self.text == "0" and self.book.is_uncalculated):
            return Broken("=…")
        if kind == "s":
            shared = self.book.strings[int(self.text)]
            return shared if isinstance(shared, str) else self._standing(*shared)
        if kind == "n":
            code = self.book.formats.get(style, "")
            try:
                return numeric_cell(self.text, code, from_1904=self.book.from_1904)
            except ValueError:  # text that its program did not mark as text
                return tidy(self.text)
        if kind == "d":
            return iso_cell(self.text)
        if kind == "b":
            return "TRUE" if self.text in ("1", "true") else "FALSE"
        return Broken(self.text)

    def _standing(self, text: str, marks: list[Mark]) -> str:
        text, self.is_struck = standing(text, marks, in_struck_cell=self.is_struck)
        return _unescape(text)
