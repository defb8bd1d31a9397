"""What every file format is turned into: sheets of rows of cells."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from depository.core.names import single_spaced, without_controls

from .limits import check_columns

# The number of digits that a spreadsheet keeps of any number.
SPREADSHEET_DIGITS = 15
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, slots=True)
class Number:
    """A numeric cell, with the format code that decides how it looks."""

    value: Decimal
    format: str = ""

    @classmethod
    def of(cls, stored: str | float, format: str = "") -> "Number":
        """Drops binary noise, as the spreadsheet does: 0.30000000000000004 is 0.3."""
        return cls(Decimal(f"{float(stored):.{SPREADSHEET_DIGITS}g}"), format)

    def __str__(self) -> str:
        return f"{self.value:f}"


@dataclass(frozen=True, slots=True)
class Broken:
    """A cell that holds a spreadsheet's error, or a formula that was never calculated."""

    shown: str

    def __str__(self) -> str:
        return self.shown


Cell = str | Number | date | Broken  # an empty cell is ""


class Span(NamedTuple):
    """Merged cells that begin in a row."""

    column: int
    height: int
    width: int


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: list[Cell]
    spans: Sequence[Span] = ()
    hidden: bool = False
    struck: Sequence[int] = ()  # the columns in which some or all of the text is struck through

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[tuple[int, Cell]]:
        return [(column, cell) for column, cell in enumerate(self.cells) if cell != ""]


@dataclass(frozen=True)
class Sheet:
    """`rows` streams the rows that hold something, and can be called again."""

    name: str
    rows: Callable[[], Iterator[Row]]
    hidden: bool = False
    delimited: bool = False  # a stray separator shifts the cells of such a sheet


def tidy(text: str) -> str:
    """Text as it looks: single plain spaces, nothing invisible, letters in one piece."""
    text = single_spaced(text)
    if not text.isprintable():
        text = single_spaced("".join(filter(str.isprintable, without_controls(text))))
    return text if text.isascii() else unicodedata.normalize("NFC", text)


class Mark(NamedTuple):
    """From this place in a cell's text on, the font is struck through, or not, or as the cell's."""

    start: int
    is_struck: bool | None


def standing(text: str, marks: Sequence[Mark], *, in_struck_cell: bool = False) -> tuple[str, bool]:
    """A cell's tidy text, and whether any of it is struck through.

    Of a corrected value only the correction stands: a struck 10 followed by 12 is 12, not 1012.
    A value that is struck through whole is kept, so that it can be shown.
    """
    if not marks:
        return tidy(text), in_struck_cell
    parts = {False: "", True: ""}
    for mark, following in pairwise([Mark(0, None), *marks, Mark(len(text), None)]):
        is_struck = in_struck_cell if mark.is_struck is None else mark.is_struck
        parts[is_struck] += text[mark.start : following.start]
    if not tidy(parts[True]):
        return tidy(text), False
    return tidy(parts[False]) or tidy(text), True


def iso_cell(text: str) -> Cell:
    """A cell that the file calls a date may hold a time of day or a duration, which stays text."""
    try:
        return date.fromisoformat(text.strip()[:10])
    except ValueError:
        return tidy(text)


def as_text(cell: Cell) -> str:
    """A cell as the clerk would type it."""
    return f"{cell:%d.%m.%Y}" if isinstance(cell, date) else str(cell)


def raised(text: str) -> str:
    """Superscript text, with digits that cannot pass for part of the number before them."""
    return text.translate(_RAISED)


def place(cells: list[Cell], column: int, cell: Cell) -> None:
    """Puts a cell in its column of a row that is being built."""
    check_columns(column + 1)
    if column < len(cells):
        cells[column] = cell
    else:
        cells.extend([""] * (column - len(cells)))
        cells.append(cell)


def column_letters(column: int) -> str:
    """A for 0, AA for 26."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
