"""A web page's tables, which sites export as .xls. As in Excel, they make one sheet."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _
from lxml import etree

from depository.core.refusals import Refusal

from .. import limits
from ..cells import Row, Sheet, Span, place
from .encodings import text_chunks
from .packages import Attributes, RowReader

FILLED = re.compile(r">\s*(?!&nbsp;|&#160;)[^<\s]")


def sheet(path: Path, encoding: str) -> Sheet:
    filled = opened = closed = 0
    rest = ""
    for chunk in text_chunks(path, encoding):
        *rows, rest = (rest[-limits.MEGABYTE :] + chunk.lower()).split("<tr")
        filled += sum(1 for row in rows if FILLED.search(row))
        limits.check_rows(filled)
        opened += sum("<table" in row for row in rows)
        closed += sum("</table" in row for row in rows)
    if not opened:
        message = _("the page holds no table; open it in Excel and save it as XLSX")
        raise Refusal("unreadable_file", message)
    if not closed and "</table" not in rest:
        raise EOFError("the table never ends")
    return Sheet("", partial(_rows, path, encoding))


def _rows(path: Path, encoding: str) -> Iterator[Row]:
    page = _PageReader()
    parser = etree.HTMLParser(target=page, encoding="utf-8", no_network=True)
    for chunk in text_chunks(path, encoding):
        parser.feed(chunk.encode())
        yield from page.finished_rows()
    parser.close()
    yield from page.finished_rows()


def _span(attributes: Attributes, name: str) -> int:
    value = attributes.get(name, "").strip()
    return max(int(value), 1) if value.isdecimal() else 1


class _PageReader(RowReader):
    """A parser target of lxml, which closes the tags that a page leaves open."""

    def __init__(self) -> None:
        super().__init__()
        self.covered_until: dict[int, int] = {}
        self.span: Span | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "tr":
            self.close()
            self.begin_row(self.number + 1, hidden=False)
        elif tag in ("td", "th"):
            self._end_cell()
            while self.covered_until.get(self.column, 0) >= self.number:
                self.column += 1
            width = min(_span(attributes, "colspan"), limits.COLUMNS)
            self.span = Span(self.column, _span(attributes, "rowspan"), width)
            self.listening = True
        elif tag in ("br", "p", "div"):
            self.characters(" ")
        elif tag == "sup":
            self.in_superscript = True
        elif tag in ("script", "style"):
            self.listening = False

    def end(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("script", "style"):
            self.listening = self.span is not None
        elif tag == "sup":
            self.in_superscript = False
        elif tag == "table":
            self.covered_until.clear()

    def data(self, text: str) -> None:
        self.characters(text)

    def close(self) -> None:
        self._end_cell()
        if self.cells:
            self.done.append(Row(self.number, self.cells, self.spans))

    def _end_cell(self) -> None:
        span, self.span = self.span, None
        if span is None:
            return
        if text := self.take_text():
            place(self.cells, span.column, text)
        if span.height > 1 or span.width > 1:
            self.spans.append(span)
            columns = range(span.column, span.column + span.width)
            self.covered_until.update(dict.fromkeys(columns, self.number + span.height - 1))
        self.column += span.width
