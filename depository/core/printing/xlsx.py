"""Writes a form as a workbook that is ready to print: a sheet for each table."""

from collections.abc import Sequence
from itertools import accumulate
from typing import IO, Any

from django.utils import translation
from django.utils.text import capfirst

from depository.core.printing.form import LANGUAGE, Form
from depository.core.printing.wording import NO_ROWS, closing_wording, wording
from depository.core.tables.sheets import Book
from depository.core.tables.table import Table

LINE_HEIGHT = 15
LABEL_WIDTH = 32  # in characters, as are the widths of columns
LEAST_WIDTH = 90
BLANK = "_" * 22


def write_form_xlsx(form: Form, file: IO[bytes]) -> None:
    with translation.override(LANGUAGE):
        words = wording(form)
        footer = " · ".join(filter(None, [words["footer"], words["printed"], words["name"]]))
        with Book(file, footer, landscape=form.landscape) as book:
            page = _Page(book, form.tables[0] if form.tables else None)
            page.opening(words)
            for index, table in enumerate(form.tables):
                page = _Page(book, table) if index else page
                if len(form.tables) > 1:
                    page.text(str(capfirst(table.title)), bold=True)
                if not book.write_table(table, ruled=True):
                    page.text(NO_ROWS)
            page.closing(closing_wording(form))


class _Page:
    """Text that runs across the columns of a new sheet."""

    def __init__(self, book: Book, table: Table | None) -> None:
        self.book = book
        self.widths = [column.width for column in table.columns] if table else [LABEL_WIDTH]
        if len(self.widths) == 1:
            self.widths.append(LABEL_WIDTH)
        stretch = max(1, LEAST_WIDTH / sum(self.widths))
        self.widths = [round(width * stretch) for width in self.widths]
        book.new_sheet(self.widths)
        edges = list(accumulate(self.widths))[:-1]
        self.split = next((n for n, edge in enumerate(edges, 1) if edge >= LABEL_WIDTH), len(edges))

    def opening(self, words: dict[str, Any]) -> None:
        self.text(words["office"], bold=True, align="center")
        self.texts(words["office_details"], align="center", font_size=9)
        self.texts(words["addressee"], align="right")
        self.text(words["title"], bold=True, align="center", font_size=14)
        self.texts([words["number"], words["subtitle"]], align="center")
        self.texts(words["marks"], bold=True, align="center", border=1)
        self.pairs(words["facts"])
        self.texts(words["paragraphs"])

    def closing(self, words: dict[str, Any]) -> None:
        self.book.line += 1
        self.pairs(words["totals"], bold=True)
        self.texts(words["notes"])
        for signature in words["signatures"]:
            line = f"{BLANK}  / {signature['name'] or BLANK} /"
            self.pairs([(signature["role"], line + ("   М.П." if signature["stamp"] else ""))])

    def text(self, text: str, **style: Any) -> None:
        if text:
            self._row([(text, 0, len(self.widths))], style)

    def texts(self, texts: Sequence[str], **style: Any) -> None:
        for text in texts:
            self.text(text, **style)
        self.book.line += bool(texts)

    def pairs(self, pairs: Sequence[Sequence[str]], **style: Any) -> None:
        for label, value in pairs:
            self._row([(label, 0, self.split), (value, self.split, len(self.widths))], style)
        self.book.line += bool(pairs)

    def _row(self, cells: list[tuple[str, int, int]], style: dict[str, Any]) -> None:
        # A spreadsheet does not fit a row's height to merged cells by itself.
        scale = style.get("font_size", 11) / 11
        lines = max(
            sum(
                int(len(line) * scale * 1.2 / sum(self.widths[a:b])) + 1
                for line in text.split("\n")
            )
            for text, a, b in cells
        )
        self.book.sheet.set_row(self.book.line, LINE_HEIGHT * lines * scale)
        for text, start, stop in cells:
            self.book.write_across(text, start, stop, text_wrap=True, valign="top", **style)
        self.book.line += 1
