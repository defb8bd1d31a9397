"""A workbook written top to bottom in constant memory, and set up for printing."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any, Self

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.names import without_controls
from depository.core.tables.table import Table

LAST_LINE = 1_048_000  # under Excel's limit, with room for totals and signatures
LONGEST_FOOTER = 190  # Excel takes 255 characters, with the page count and its own codes
A4 = 9


class Book:
    """`sheet` and `line` say where the next row goes."""

    def __init__(self, file: IO[bytes], footer: str, *, landscape: bool) -> None:
        import xlsxwriter  # slow to import

        self.book = xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True})
        printable = "".join(filter(str.isprintable, footer))
        self.footer = printable.replace("&", "&&")[:LONGEST_FOOTER].rstrip("&")
        self.landscape = landscape
        self.widths: Sequence[int] = ()
        self.sheet: Any = None
        self.line = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.book.close()

    def new_sheet(self, widths: Sequence[int]) -> None:
        name = _("Sheet %(number)s") % {"number": len(self.book.worksheets()) + 1}
        self.sheet, self.line, self.widths = self.book.add_worksheet(name), 0, widths
        for index, width in enumerate(widths):
            self.sheet.set_column(index, index, width)
        self.sheet.set_paper(A4)
        if self.landscape:
            self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(left=0.6, right=0.4, top=0.6, bottom=0.9)
        pages = _("Page %(page)s of %(pages)s") % {"page": "&P", "pages": "&N"}
        self.sheet.set_footer(f"&L&8 {self.footer}&R&8 {pages}")

    def write_table(self, table: Table, *, ruled: bool = False) -> bool:
        """Goes on to new sheets as they fill up. Returns whether there were any rows."""
        style = {"border": 1, "valign": "top", "text_wrap": True} if ruled else {}
        write, has_rows = self._row_writer(**style), False
        self._headings(table, style)
        for row in table.with_progress():
            if self.line > LAST_LINE:
                self.new_sheet(self.widths)
                self._headings(table, style)
            write(row)
            has_rows = True
        if table.totals:
            self._row_writer(bold=True, **style)(table.total_row())
        return has_rows

    def write_across(self, text: str, start: int, stop: int, **style: Any) -> None:
        look = self.book.add_format({"num_format": "@", **style})
        if stop - start > 1:
            self.sheet.merge_range(self.line, start, self.line, stop - 1, "", look)
        self.write_text(start, text, look)

    def _headings(self, table: Table, style: dict[str, Any]) -> None:
        look = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#EEF2F7"}
        self.sheet.repeat_rows(self.line)
        if not self.line:
            self.sheet.freeze_panes(1, 0)
        self._row_writer(**style | look)([str(capfirst(each.title)) for each in table.columns])

    def _row_writer(self, **style: Any) -> Callable[[Sequence[Any]], None]:
        """Writes amounts and dates as real cells, and anything else as text that stays text."""
        patterns = ["@", "#,##0", "#,##0.00", "0.0#########", "dd.mm.yyyy", "dd.mm.yyyy hh:mm"]
        text, whole, money, rate, day, moment = (
            self.book.add_format({"num_format": pattern, **style}) for pattern in patterns
        )

        def write(row: Sequence[Any]) -> None:
            sheet, line = self.sheet, self.line
            for index, value in enumerate(row):
                if value is None:
                    if style:
                        sheet.write_blank(line, index, None, text)
                elif type(value) is int:
                    sheet.write_number(line, index, value, whole)
                elif isinstance(value, Decimal):
                    is_money = value.as_tuple().exponent == -2
                    sheet.write_number(line, index, value, money if is_money else rate)
                elif isinstance(value, datetime):
                    sheet.write_datetime(line, index, timezone.make_naive(value), moment)
                elif isinstance(value, date):
                    sheet.write_datetime(line, index, value, day)
                else:
                    self.write_text(index, value if type(value) is str else show(value), text)
            self.line += 1

        return write

    def write_text(self, index: int, text: str, look: Any) -> None:
        text = without_controls(text)
        if text.startswith("<r>"):
            # XlsxWriter takes such a string for its own XML. In pieces, it is escaped.
            self.sheet.write_rich_string(self.line, index, text[0], text[1], text[2:], look)
        else:
            self.sheet.write_string(self.line, index, text, look)
