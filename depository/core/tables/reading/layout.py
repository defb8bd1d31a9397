"""Finds the table in a workbook: its sheet, its header and what each column holds."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from django.utils.translation import gettext_lazy

from depository.core.language import in_every_language

from .cells import Row, Sheet, as_text, column_letters
from .choices import SEEN, Choices, is_data
from .columns import Fit, Matcher, stems

# The column that we add to a file handed back with its errors. It may be left in.
REMARKS = gettext_lazy("Import errors")
SEARCHED_ROWS = 100
DEEPEST_HEADER = 3
UNIT = re.compile(r"(?i)[(\[]?(шт|штук|дн|дней|%|% годовых|pcs|days|дд\.мм\.гггг|[-–—])\.?[)\]]?")
# With its value some cells further on, such a label makes a title, not two groups of columns.
LABEL = re.compile(
    r"(?i)((номер|№|код|наименование) )?(выпуск|эмитент)а?( облигаций)?|ценная бумага|issuer?|"
    r"(по состоянию )?на( дату)?|(отчетная )?дата( реестра| остатков)?|валюта|раздел( счета)?"
)


@dataclass
class Heading:
    """One column of the file."""

    index: int
    title: str  # unique in its table: a repeated or absent title gets the column's letter
    key: str = ""
    fit: Fit = Fit.NONE
    example: str = ""
    table: int = 0  # the row of its header, in a table that is not the sheet's first
    seen: bool = False  # the clerk saw it in the form for matching columns
    samples: list[str] = field(default_factory=list)
    values: list[str] = field(default_factory=list)  # all that it holds, if they are few
    standing: str = ""  # of a column that is left out: see `leftovers.Standing`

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
    top: int = 0  # the first row of a table that has no header

    @property
    def header_rows(self) -> range:
        """Empty for a table with no header. Either way, the data starts at `stop`."""
        if not self.header:
            return range(self.top, self.top)
        return range(self.header[0].number, self.header[-1].number + 1)

    @property
    def matched(self) -> dict[str, Heading]:
        return {heading.key: heading for heading in self.headings if heading.key}

    @property
    def first_rows(self) -> list[Row]:
        return [row for row in self.head if row.number >= self.header_rows.stop]

    @property
    def header_cell(self) -> str:
        return f"{column_letters(self.headings[0].index)}{self.header_rows.start}"

    @property
    def strength(self) -> tuple[bool, int]:
        return self.complete, len(self.matched) + len(self.rivals)


def find_layout(sheet: Sheet, matcher: Matcher, choices: Choices) -> Layout | None:
    """The best reading of a sheet's header; None if the sheet is empty."""
    head = list(islice(sheet.rows(), SEARCHED_ROWS))
    if head and choices.no_header:
        return _without_header(sheet, head, None, matcher, choices)
    options: list[Layout] = []
    first_complete = None
    for header in _possible_headers(head):
        # A better header further down belongs to another table, or to the next page of this one.
        if first_complete and header[0].number > first_complete.header[-1].number:
            break
        options.append(_layout(sheet, head, header, matcher, choices))
        if options[-1].complete:
            first_complete = first_complete or options[-1]
    best = max(options, key=_merit, default=None)
    if best and _is_a_record(best, matcher):
        return _without_header(sheet, head, best.header[0], matcher, choices)
    if best:
        _add_examples(best, matcher, choices)
    return best


def next_layout(sheet: Sheet, rows: list[Row], matcher: Matcher, choices: Choices) -> Layout | None:
    """The table whose header begins at the first of `rows`, further down a sheet, if one does."""
    headers = (header for header in _possible_headers(rows) if header[0] is rows[0])
    best = max((_layout(sheet, rows, each, matcher, choices) for each in headers), key=_merit)
    anchored = any(matcher.columns[key].anchor for key in best.matched)
    if not best.complete and not (anchored and len(best.matched) > 1):
        return None
    _add_examples(best, matcher, choices)
    for heading in best.headings:
        heading.table = best.header_rows[-1]
    return best


def could_be_header(row: Row) -> bool:
    return all(isinstance(cell, str) and _is_words(cell) for cell in row.cells)


def _layout(
    sheet: Sheet, head: list[Row], header: list[Row], matcher: Matcher, choices: Choices
) -> Layout:
    return _settled(
        Layout(sheet, head, header, _headings(header, matcher, choices), {}, False), matcher
    )


def _settled(layout: Layout, matcher: Matcher) -> Layout:
    layout.rivals = _settle(layout.headings, matcher)
    layout.complete = not matcher.missing([*layout.rivals, *layout.matched])
    return layout


def _is_a_record(layout: Layout, matcher: Matcher) -> bool:
    """Whether the supposed header is a row of data: it has identifiers where the next row does."""
    row, below = layout.header[0], layout.first_rows[:1]
    if sum(matcher.is_title(str(cell)) for _column, cell in row.filled()) > 1:
        return False
    data = [column for column, cell in row.filled() if is_data(str(cell))]
    return any(all(is_data(str(lower.at(column))) for lower in below) for column in data)


def _without_header(
    sheet: Sheet, head: list[Row], named_by: Row | None, matcher: Matcher, choices: Choices
) -> Layout:
    """Columns go by their letters, or by their cells in the row `named_by`."""
    usual = max(len(row.filled()) for row in head) / 2
    rows = [row for row in head if len(row.filled()) > usual]
    top = next((row for row in rows if any(is_data(str(cell)) for cell in row.cells)), rows[0])
    headings = []
    for index in sorted({index for row in rows for index, _cell in row.filled()}):
        heading = Heading(index, f"({column_letters(index)})")
        names = (heading.title, str((named_by or top).at(index)))
        chosen = (choices.own[name] for name in map(stems, names) if name in choices.own)
        _choose(heading, next(chosen, None), matcher)
        headings.append(heading)
    layout = _settled(Layout(sheet, head, [], headings, {}, False, top.number), matcher)
    _add_examples(layout, matcher, choices)
    return layout


def _choose(heading: Heading, choice: str | None, matcher: Matcher) -> None:
    heading.seen = choice == SEEN
    if choice == "" or choice in matcher.columns:
        heading.key, heading.fit = choice, Fit.CHOSEN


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
            if lower.number - row.number >= DEEPEST_HEADER or not could_be_header(lower):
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
        and not (len(groups) == 2 and LABEL.fullmatch(str(groups[0][1])))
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
    chosen = choices.for_header(each.title for each in headings if not each.is_remarks)
    for heading in headings:
        choice, hint = (known.get(stems(heading.title)) for known in (chosen, choices.learned))
        _choose(heading, choice, matcher)
        if not heading.fit and hint in matcher.columns:
            heading.key, heading.fit = hint, Fit.LEARNED
    return headings


def _settle(headings: Sequence[Heading], matcher: Matcher) -> dict[str, list[Heading]]:
    """Leaves each key to the title that fits it best. Returns the ties, which nobody wins."""
    claims = defaultdict(list)
    for heading in headings:
        if heading.key:
            claims[heading.key].append(heading)
    rivals = {}
    for key, claimants in claims.items():
        ranks = [_claim(heading, matcher) for heading in claimants]
        winners = [each for each, rank in zip(claimants, ranks, strict=True) if rank == max(ranks)]
        if len(winners) > 1 and not matcher.columns[key].dispensable:
            rivals[key] = winners
        for heading in claimants:
            if heading not in winners or len(winners) > 1:
                heading.key, heading.fit = "", Fit.NONE
    return rivals


def _claim(heading: Heading, matcher: Matcher) -> tuple[int, ...]:
    prefers = matcher.columns[heading.key].prefers
    preference = prefers(heading.title) if prefers else 0
    return heading.fit == Fit.CHOSEN, preference, heading.fit, not heading.is_row_numbers


def _add_examples(layout: Layout, matcher: Matcher, choices: Choices) -> None:
    """Gives each column a sample value, and a heading to columns that have values but no title."""
    headings = {heading.index: heading for heading in layout.headings}
    chosen = choices.for_header(each.title for each in layout.headings if not each.is_remarks)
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
                _choose(heading, None if key in layout.matched else key, matcher)
            headings[index].example = headings[index].example or as_text(cell)[:80]
    layout.headings = [headings[index] for index in sorted(headings)]
    layout.complete = not matcher.missing([*layout.rivals, *layout.matched])


def is_numbering(row: Row) -> bool:
    """The row of column numbers that printed forms have under the header: 1, 2, 3 or А, Б, 1, 2."""
    marks = [str(cell).strip("().") for _column, cell in row.filled()]
    if not all(len(mark) == 1 or (len(mark) == 2 and mark.isdecimal()) for mark in marks):
        return False
    numbers = [int(mark) for mark in marks if mark.isdecimal()]
    return len(numbers) > 1 and numbers[0] == 1 and numbers == sorted(set(numbers))
