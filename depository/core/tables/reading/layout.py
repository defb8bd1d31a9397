"""Finds the table in a workbook: its sheet, its header and what each column holds."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from django.utils.translation import gettext_lazy

from depository.core.language import in_every_language

from .cells import Row, Sheet, column_letters
from .columns import Fit, Matcher, Stems, stems

# The column that we add to a file handed back with its errors. It may be left in.
REMARKS = gettext_lazy("Import errors")
SEARCHED_ROWS = 100
DEEPEST_HEADER = 3
UNIT = re.compile(r"(?i)[(\[]?(шт|штук|дн|дней|%|% годовых|pcs|days|дд\.мм\.гггг|[-–—])\.?[)\]]?")
UNTITLED = re.compile(r"\([A-Z]+\)")


@dataclass(frozen=True)
class Choices:
    """What the clerk decided: a sheet, and a column's key (or "" to skip it) by its title."""

    sheet: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    earlier: Sequence[Mapping[str, str]] = ()  # the `columns` of other files, latest first

    def for_header(self, headings: Iterable["Heading"]) -> dict[Stems, str]:
        """The clerk's choices for this file, or for an earlier one with the very same header."""
        header = {stems(heading.title) for heading in headings if not heading.is_remarks}
        same = (
            columns
            for columns in self.earlier
            if header == {stems(title) for title in columns if not UNTITLED.fullmatch(title)}
        )
        return {stems(title): key for title, key in (self.columns or next(same, {})).items()}

    @cached_property
    def learned(self) -> dict[Stems, str]:
        """Titles that the clerk has explained before. In another header they are only a hint."""
        return {
            stems(title): key
            for columns in reversed(self.earlier)
            for title, key in columns.items()
            if key and not UNTITLED.fullmatch(title)
        }


@dataclass
class Heading:
    """One column of the file."""

    index: int
    title: str  # unique in its table: a repeated or absent title gets the column's letter
    key: str = ""
    fit: Fit = Fit.NONE
    example: str = ""

    @property
    def claim(self) -> tuple[Fit, bool]:
        return self.fit, not self.is_row_numbers

    @property
    def is_remarks(self) -> bool:
        return self.title.endswith(tuple(in_every_language(REMARKS)))

    @property
    def is_row_numbers(self) -> bool:
        return stems(self.title) <= stems("№ п/п пп з/п n no по порядку")


@dataclass
class Layout:
    sheet: Sheet
    head: list[Row]  # the sheet's first rows
    header: list[Row]
    headings: list[Heading]
    rivals: dict[str, list[Heading]]  # columns whose titles fit one key equally well
    complete: bool

    @property
    def matched(self) -> dict[str, Heading]:
        return {heading.key: heading for heading in self.headings if heading.key}

    @property
    def first_rows(self) -> list[Row]:
        return [row for row in self.head if row.number > self.header[-1].number]

    @property
    def header_cell(self) -> str:
        return f"{column_letters(self.headings[0].index)}{self.header[0].number}"

    @property
    def strength(self) -> tuple[bool, int]:
        return self.complete, len(self.matched) + len(self.rivals)


def find_layout(sheet: Sheet, matcher: Matcher, choices: Choices) -> Layout | None:
    """The best reading of a sheet's header; None if the sheet is empty."""
    head = list(islice(sheet.rows(), SEARCHED_ROWS))

    def layout(header: list[Row]) -> Layout:
        headings = _headings(header, matcher, choices)
        rivals = _settle(headings)
        complete = not matcher.missing([*rivals, *(heading.key for heading in headings)])
        return Layout(sheet, head, header, headings, rivals, complete)

    options: list[Layout] = []
    first_complete = None
    for header in _possible_headers(head):
        # A better header further down belongs to another table, or to the next page of this one.
        if first_complete and header[0].number > first_complete.header[-1].number:
            break
        options.append(layout(header))
        if options[-1].complete:
            first_complete = first_complete or options[-1]
    best = max(options, key=_merit, default=None)
    if best:
        _add_examples(best, matcher, choices)
    return best


def _merit(layout: Layout) -> tuple[int, ...]:
    complete, known = layout.strength
    if not known:  # offer the first wide row to the clerk
        return False, False, 0, len(layout.header[0].filled()), -len(layout.header)
    whole = complete and _is_whole(layout.header, layout.head)
    sure = sum(heading.fit > Fit.VAGUE for heading in layout.headings if heading.key)
    return complete, whole, known, -len(layout.rivals), sure, -len(layout.header)


def _possible_headers(head: list[Row]) -> Iterator[list[Row]]:
    for start, row in enumerate(head):
        if start and not any(isinstance(cell, str) and _is_words(cell) for cell in row.cells):
            continue
        header = [row]
        yield header
        for lower in head[start + 1 : start + DEEPEST_HEADER]:
            if lower.number - row.number >= DEEPEST_HEADER or not all(
                isinstance(cell, str) and _is_words(cell) for _column, cell in lower.filled()
            ):
                break
            header = [*header, lower]
            yield header


def _is_words(text: str) -> bool:
    digits = sum(map(str.isdigit, text))
    return not digits or sum(map(str.isalpha, text)) > 2 * digits


def _is_whole(header: list[Row], head: list[Row]) -> bool:
    """No merged cell crosses the header's edge, and no group title is left above it."""
    top, bottom = header[0].number, header[-1].number
    numbers = [row.number for row in head]
    for row in head:
        if row.number == top - 1 and _is_group_titles(row, header[0]):
            return False
        for span in row.spans:
            end = row.number + span.height - 1
            if row.number < top <= end:
                return False
            if top <= row.number <= bottom and any(bottom < number <= end for number in numbers):
                return False
    return True


def _is_group_titles(row: Row, below: Row) -> bool:
    groups = row.filled()
    return (
        len(groups) > 1
        and groups[-1][0] - groups[0][0] >= len(groups)  # at least one is wider than a column
        and all(below.at(column) != "" and str(cell)[-1] != ":" for column, cell in groups)
    )


def _titles(header: list[Row]) -> dict[int, list[str]]:
    """Each column's header cells from the top down, with group titles spread over their columns."""
    titles: dict[int, list[str]] = defaultdict(list)
    for depth, row in enumerate(header):
        below = {column for lower in header[depth + 1 :] for column, _cell in lower.filled()}
        widths = {span.column: span.width for span in row.spans}
        for column, cell in row.filled():
            if depth and UNIT.fullmatch(str(cell)):
                continue
            titles[column].append(str(cell))
            # CSV forgets merges: there a group reaches over the blank cells to its right.
            end = column + widths.get(column, 1) if row.spans else max(below, default=0) + 1
            for other in range(column + 1, end):
                if row.at(other) != "" or other not in below or column not in below:
                    break
                titles[other].append(str(cell))
    return dict(sorted(titles.items()))


def _headings(header: list[Row], matcher: Matcher, choices: Choices) -> list[Heading]:
    titles = _titles(header)
    repeats = Counter(stems(" ".join(parts)) for parts in titles.values())
    headings = []
    for index, parts in titles.items():
        title = " ".join(parts)[:200]
        if repeats[stems(title)] > 1 or not stems(title):
            title = f"{title} ({column_letters(index)})"
        headings.append(Heading(index, title, *matcher.match(parts)))
    chosen = choices.for_header(headings)
    for heading in headings:
        choice, hint = (known.get(stems(heading.title)) for known in (chosen, choices.learned))
        if choice == "" or choice in matcher.columns:
            heading.key, heading.fit = choice, Fit.CHOSEN
        elif not heading.key and hint in matcher.columns:
            heading.key, heading.fit = hint, Fit.LEARNED
    return headings


def _settle(headings: Sequence[Heading]) -> dict[str, list[Heading]]:
    """Leaves each key to the title that fits it best. Returns the ties, which nobody wins."""
    claims = defaultdict(list)
    for heading in headings:
        if heading.key:
            claims[heading.key].append(heading)
    rivals = {}
    for key, claimants in claims.items():
        best = max(heading.claim for heading in claimants)
        winners = [heading for heading in claimants if heading.claim == best]
        if len(winners) > 1:
            rivals[key] = winners
        for heading in claimants:
            if heading.claim < best or len(winners) > 1:
                heading.key, heading.fit = "", Fit.NONE
    return rivals


def _add_examples(layout: Layout, matcher: Matcher, choices: Choices) -> None:
    """Gives each column a sample value, and a heading to columns that have values but no title."""
    headings = {heading.index: heading for heading in layout.headings}
    chosen = choices.for_header(layout.headings)
    rows = layout.first_rows
    usual = max((len(row.filled()) for row in rows), default=0) / 2
    for row in rows:
        filled = row.filled()
        if len(filled) <= usual or is_numbering(row):
            continue
        for index, cell in filled:
            if index not in headings:
                title = f"({column_letters(index)})"
                headings[index] = heading = Heading(index, title)
                key = chosen.get(stems(title))
                if key == "" or (key in matcher.columns and key not in layout.matched):
                    heading.key, heading.fit = key, Fit.CHOSEN
            headings[index].example = headings[index].example or str(cell)[:80]
    layout.headings = [headings[index] for index in sorted(headings)]


def is_numbering(row: Row) -> bool:
    """The row of column numbers that printed forms have under the header: 1, 2, 3 or А, Б, 1, 2."""
    marks = [str(cell).strip("().") for _column, cell in row.filled()]
    if not all(len(mark) == 1 or (len(mark) == 2 and mark.isdecimal()) for mark in marks):
        return False
    numbers = [int(mark) for mark in marks if mark.isdecimal()]
    return len(numbers) > 1 and numbers[0] == 1 and numbers == sorted(set(numbers))
