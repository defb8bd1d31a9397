"""Tells the rows that are not records: repeated headers, totals, section titles, signatures.

When in doubt a row is a record, so that it gets an error instead of being left out.
"""

import re
from collections.abc import Mapping
from enum import Enum

from django.utils.translation import gettext_lazy as _

from depository.core.refusals import Refusal

from .cells import Cell, Row
from .choices import is_data
from .columns import Column
from .layout import UNIT, Layout, is_numbering
from .totals import TOTAL
from .values import folded

SIGNATURE = re.compile(
    r"(?i)исполнител|исп\.|выканаўц|руководител|кіраўнік|(генеральный |зам\w*\.? )?директор|"
    r"дырэктар|(главный |гл\. ?|галоўны )?бухгалт[еа]р|начальник|заместител|ответственн|"
    r"(ведущий |главный )?специалист|уполномоченн|председател|управляющ|составил|проверил|"
    r"подпис|подпіс|м\. ?п\.|дата (составлен|формирован|печати|выдачи)|сформирован|примечани|"
    r"страница|стр\.|лист \d|тел[.:е]|prepared|signed|signature|director|generated|page \d|note|"
    r"источник|крыніца|source|# |\*|```|.*___"
)


CAPTION = re.compile(
    r"(?i)в том числе|в т\. ?ч|из них|у тым ліку|including|of which|раздел\b|"
    r"(\w{1,3}[.)] )?((юридические|физические) лица|индивидуальные предприниматели|"
    r"(не)?резиденты)\b"
)
IDENTIFIER = re.compile(r"(?<![+\d])\d{9}|\d{7}[^\W\d]\d{3}")


class Aside(Enum):
    """Why a row is not read."""

    TITLE = _("a title above the table")
    HEADER = _("the header again")
    NUMBERING = _("column numbers or units")
    TOTAL = _("a total")
    NOTE = _("a caption, note or signature")
    NOTHING_READ = _("nothing in the columns that are read")


class Surroundings:
    """Judges the rows below the header, in order."""

    def __init__(self, layout: Layout, columns: Mapping[str, Column]) -> None:
        self.columns = {heading.index: columns[key] for key, heading in layout.matched.items()}
        self.anchor = next(index for index, column in self.columns.items() if column.anchor)
        self.repeats = {
            self._fingerprint(row): Aside.HEADER if row in layout.header else Aside.TITLE
            for row in layout.head
            if row.number < layout.header_rows.stop
        }
        self.previous: Aside | None = Aside.HEADER if layout.header else Aside.TITLE
        self.last_titled = max((row.filled()[-1][0] for row in layout.header), default=0)

    def judge(self, row: Row, *, is_plain: bool) -> Aside | None:
        """None for a record. `is_plain` is what `is_plain_record` says of the row."""
        self.previous = None if is_plain else self._aside(row)
        return self.previous

    def repeats_the_top(self, row: Row) -> bool:
        return row.filled()[-1][0] <= self.last_titled and self._fingerprint(row) in self.repeats

    def is_plain_record(self, row: Row) -> bool:
        """The quick test that nearly every row passes."""
        anchor = row.at(self.anchor)
        return (
            self.previous is None
            and (
                not isinstance(anchor, str) or anchor.replace("-", "").replace(".", "").isdecimal()
            )
            and row.cells.count("") < len(row.cells) - 1
            and not any(
                isinstance(cell, str) and TOTAL.match(cell) for cell in row.cells[: self.anchor]
            )
        )

    def is_stray_record(self, row: Row) -> bool:
        """Whether a row above the header would pass for one of the table's records."""
        texts = [str(cell) for index, cell in row.filled() if index in self.columns]
        return (
            len(texts) >= max(3, len(self.columns) - 1)
            and self._is_anchor(row.at(self.anchor))
            and is_data(str(row.at(self.anchor)))
            and not any(text.endswith(":") for text in texts)
        )

    def _aside(self, row: Row) -> Aside | None:
        filled = row.filled()
        anchored = self._is_anchor(row.at(self.anchor))
        if self.previous in (Aside.HEADER, Aside.NUMBERING) and (
            is_numbering(row) or all(UNIT.fullmatch(str(cell)) for _index, cell in filled)
        ):
            return Aside.NUMBERING
        if not anchored and (repeat := self.repeats.get(self._fingerprint(row))):
            return repeat
        if self._is_total(filled, anchored=anchored):
            return Aside.TOTAL
        if self._is_note(row, filled, anchored=anchored):
            return Aside.NOTE
        if not any(index in self.columns for index, _cell in filled):
            return Aside.NOTHING_READ
        return None

    def _fingerprint(self, row: Row) -> tuple[tuple[int, str], ...]:
        """Leaves out what stands to the right of the columns read, which a page may not repeat."""
        last = max(self.columns)
        return tuple((index, folded(str(cell))) for index, cell in row.filled() if index <= last)

    def _is_anchor(self, cell: Cell) -> bool:
        try:
            return cell != "" and self.columns[self.anchor].parse(cell) is not None
        except Refusal:
            return False

    def _is_total(self, filled: list[tuple[int, Cell]], *, anchored: bool) -> bool:
        words = [
            (index, cell)
            for index, cell in filled
            if isinstance(cell, str) and re.search(r"[^\W\d]{2}", cell)
        ]
        if not words or not TOTAL.match(words[0][1]):
            return False
        index = words[0][0]
        if anchored and index != self.anchor:  # a holder may be called Total
            return index < self.anchor and index not in self.columns
        has_identifier = any(
            IDENTIFIER.fullmatch(str(cell)[:11])
            for at, cell in filled
            if at in self.columns and not self.columns[at].summed
        )
        return not has_identifier and sum(at in self.columns for at, _cell in words) <= 3

    def _has_substance(self, filled: list[tuple[int, Cell]]) -> bool:
        """A quantity or an identifier, which a signature would not have."""
        return any(
            str(cell).isdecimal() if self.columns[index].summed else IDENTIFIER.match(str(cell))
            for index, cell in filled
            if index in self.columns
        )

    def _is_note(self, row: Row, filled: list[tuple[int, Cell]], *, anchored: bool) -> bool:
        index, first = filled[0]
        below_the_table = self.previous in (Aside.TOTAL, Aside.NOTE)
        if (
            len(filled) == 1
            and below_the_table
            and re.match(r"«?\d\d?\W.*20\d\d\D*$|20\d\d-\d\d-", str(first))
        ):
            return True  # the date under a signature
        if not isinstance(first, str) or (
            anchored and (index != self.anchor or first[0].isdecimal())
        ):
            return False
        if CAPTION.match(first) and not anchored:
            return len(filled) <= 3
        if SIGNATURE.match(first):
            return len(filled) <= 5 and not self._has_substance(filled)
        if anchored:
            return False
        if len(filled) == 1:
            merged = any(span.width > 1 for span in row.spans)
            is_words = bool(re.search(r"[^\W\d]{3}", first))
            return is_words and (
                merged or below_the_table or index <= self.anchor or index not in self.columns
            )
        wordy = all(
            isinstance(cell, str) and not re.search(r"\d{3}|^\d+$", cell) for _index, cell in filled
        )
        signed = any("___" in str(cell) for _index, cell in filled)
        return wordy and len(filled) <= 4 and (signed or (below_the_table and index <= self.anchor))
