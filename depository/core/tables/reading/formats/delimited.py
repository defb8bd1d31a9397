"""CSV and other text with a separator between cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, islice
from pathlib import Path

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

from .. import limits
from ..cells import Cell, Row, Sheet, tidy
from .encodings import text_chunks

SEPARATORS = "\t;,|"
SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?[\s;,]*')
SAMPLE_LINES = 100
LONGEST_LINE = limits.MEGABYTE
# The apostrophe that our own export puts before text that looks like a formula.
ESCAPED = re.compile(r"'+[=+\-@\t\r]")
# How other systems make Excel keep leading zeros.
TEXT_FORMULA = re.compile(r'="([^"]*)"')
# A program quoted the whole cell, but did not double the marks in it: "ООО "Вымысел"".
WRAPPED_NAME = re.compile(r'"(?:[^"]*\s)?"[^"\s][^"]*"[^"]*"')


def sheet(path: Path, encoding: str, is_title: Callable[[str], bool]) -> Sheet:
    sample = list(islice(_lines(path, encoding), SAMPLE_LINES))
    stated = SEPARATOR_LINE.fullmatch(sample[0]) if sample else None
    separator = stated[1] if stated else max(SEPARATORS, key=partial(_fit, sample, is_title))
    # Excel does not show the sep= line, so it has no row number.
    records = partial(_records, path, encoding, separator, 1 if stated else 0)
    if sum(chunk.count("\n") for chunk in text_chunks(path, encoding)) > limits.ROWS:
        filled = (1 for _number, record in records() if any(record))
        limits.check_rows(sum(islice(filled, limits.ROWS + 2)))
    return Sheet("", lambda: _rows(records()), delimited=True)


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding) as file:
        while line := file.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                limits.check_cell(len(line))
            # DOS programs end a file with Ctrl-Z; joined files keep their byte-order marks.
            yield line.rstrip("\n \x1a").lstrip("\ufeff") + "\n"


def _fit(sample: list[str], is_title: Callable[[str], bool], separator: str) -> tuple[int, int]:
    """How many known titles the separator brings out in one line; then how evenly it splits."""
    lines = (line[: limits.CELL_CHARACTERS] for line in sample if separator in line)
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
    titles = (sum(is_title(tidy(cell)) for cell in row[: limits.COLUMNS]) for row in rows)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(titles, default=0), max(widths.values(), default=0)


def _records(
    path: Path, encoding: str, separator: str, skip: int
) -> Iterator[tuple[int, list[str]]]:
    taken: list[str] = []  # the lines of the record that is being read

    def lines() -> Iterator[str]:
        for line in islice(_lines(path, encoding), skip, None):
            taken.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    for number in count(1):
        taken.clear()
        try:
            record = next(reader, None)
        except csv.Error as error:
            record = _split_with_bare_quotes(taken[0], separator) if len(taken) == 1 else None
            if record is None:
                message = _(
                    "a quotation mark is not closed, or stands inside a quoted cell without being "
                    "doubled; correct the row, or save the table as XLSX"
                )
                raise Refusal.of([Problem("unreadable_file", message, row=number)]) from error
        if record is None:
            return
        yield number, record


def _split_with_bare_quotes(line: str, separator: str) -> list[str] | None:
    """Reads a line whose quotation marks belong to a name, as in `"Вымысел" ООО`.

    Returns None where a cell opens a mark and leaves it open, since the separator after it may be
    part of the name.
    """
    edge = re.escape(separator)
    cell = re.compile(rf' *(?:"((?:[^"]|"")*+)" *|([^{edge}]*))(?:{edge}|\Z)')
    cells = []
    line = line.rstrip("\n")
    for found in cell.finditer(line):
        quoted, bare = found.groups()
        if quoted is not None:
            cells.append(quoted.replace('""', '"'))
        elif (bare.startswith('"') and bare.count('"') == 1) or len(bare) > limits.CELL_CHARACTERS:
            return None
        else:
            cells.append(bare[1:-1] if WRAPPED_NAME.fullmatch(bare) else bare)
        if not found[0].endswith(separator):
            break
    return cells


def _rows(records: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for number, record in records:
        cells: list[Cell] = [*record]
        whole = " ".join(filter(None, record))  # most rows are tidy, and one look shows it
        if "'" in whole or "=" in whole or tidy(whole) != whole:
            cells = [text and tidy(_unescape(text) if text[0] in "'=" else text) for text in record]
        if any(cells):
            limits.check_columns(len(cells) if any(cells[limits.COLUMNS :]) else 0)
            yield Row(number, cells)


def _unescape(text: str) -> str:
    if ESCAPED.match(text):
        return text[1:]
    return formula[1] if (formula := TEXT_FORMULA.fullmatch(text)) else text
