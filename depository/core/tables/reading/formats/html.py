"""A web page's tables, which sites export as .xls. As in Excel, they make one sheet."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _
from lxml import etree

from depository.core.refusals import Refusal

from .. import limits
from ..cells import Row, Sheet, Span
from .encodings import text_chunks
from .packages import Attributes, RowReader

FILLED = re.compile(r">\s*(?!&nbsp;|&#160;)[^<\s]")
STRIKING_TAGS = ("s", "strike", "del")
STYLE_RULE = re.compile(r"\.([\w-]+)\s*\{([^{}]*)\}")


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
        self.style_sheet: list[str] | None = None  # the text of a <style> that is being read
        self.struck_classes: set[str] = set()
        self.struck_within = [False]  # for each open element

    def start(self, tag: str, attributes: Attributes) -> None:
        self._start_element(tag, attributes)
        is_struck = (
            self.struck_within[-1]
            or tag in STRIKING_TAGS
            or "line-through" in attributes.get("style", "").lower()
            or not self.struck_classes.isdisjoint(attributes.get("class", "").split())
        )
        self.struck_within.append(is_struck)
        if is_struck:
            self.mark(True)

    def _start_element(self, tag: str, attributes: Attributes) -> None:
        if tag == "tr":
            self.close()
            self.begin_row(self.number + 1, hidden=False)
        elif tag in ("td", "th"):
            self._end_cell()
            self.marks.clear()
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
            self.style_sheet = [] if tag == "style" else None

    def end(self, tag: str) -> None:
        if len(self.struck_within) > 1 and self.struck_within.pop():
            self.mark(self.struck_within[-1])
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("script", "style"):
            self.listening = self.span is not None
            rules = STYLE_RULE.findall("".join(self.style_sheet or ()))
            self.struck_classes |= {name for name, rule in rules if "line-through" in rule.lower()}
            self.style_sheet = None
        elif tag == "sup":
            self.in_superscript = False
        elif tag == "table":
            self.covered_until.clear()

    def data(self, text: str) -> None:
        if self.style_sheet is not None:
            self.style_sheet.append(text)
        self.characters(text)

    def close(self) -> None:
        self._end_cell()
        self.end_row()

    def _end_cell(self) -> None:
        span, self.span = self.span, None
        if span is None:
            return
        if text := self.take_text():
            self.put(span.column, text)
        if span.height > 1 or span.width > 1:
            self.spans.append(span)
            columns = range(span.column, span.column + span.width)
            self.covered_until.update(dict.fromkeys(columns, self.number + span.height - 1))
        self.column += span.width
