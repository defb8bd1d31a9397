"""Turns a table's rows into records, with the clerk's constants and matches of values."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

from . import dates
from .cells import Cell, Row, as_text, place
from .columns import Column, Fit, Parts, stems
from .layout import Heading, Layout
from .result import Answer, Reading, Record
from .topics import lowered
from .values import folded

DASHES = frozenset(("", "-", "--", "---", "–", "—"))
NOES = ("нет", "няма")
# What people type for "there is none". A quantity is never taken to be absent on their word.
NOTHING = DASHES | {
    spelled
    for word in (*NOES, "н/д", "б/н", "нет данных", "отсутствует", "не указан", "n/a", "null")
    for spelled in (word, word.capitalize(), word.upper())
}
UNWANTED = "unwanted"  # a key in the values of a row that the clerk's match leaves out


def constants_of(reading: Reading, columns: Mapping[str, Column]) -> dict[str, Any]:
    """Checks the keys and values that the clerk has chosen, and parses the constants."""
    choices = reading.choices
    if unknown := {*choices.constants, *choices.values} - columns.keys():
        message = _("there is no column “%(key)s”; the keys are: %(keys)s")
        raise Refusal("bad_value", message % {"key": min(unknown), "keys": ", ".join(columns)})
    for key, matches in choices.values.items():
        for meant in filter(None, matches.values()):
            _chosen_value(columns[key], meant)
    constants: dict[str, Any] = {}
    for key, typed in choices.constants.items():
        value = _chosen_value(columns[key], typed)
        constants |= value if isinstance(value, Parts) else {key: value}
    return constants


def _chosen_value(column: Column, typed: str) -> Any:
    try:
        if column.anchor or not typed.strip():
            raise Refusal("bad_value", _("this value cannot be given for all rows"))
        return column.parse(typed.strip())
    except Refusal as refusal:
        problems = (replace(each, column=str(column.title)) for each in refusal.problems)
        raise Refusal.of(problems) from refusal


class RowReader:
    """Reads the rows of one table."""

    def __init__(self, reading: Reading, layout: Layout, columns: Mapping[str, Column]) -> None:
        self.reading, self.layout, self.matched = reading, layout, layout.matched
        self.all_columns = columns
        self.columns = {heading.index: columns[key] for key, heading in self.matched.items()}
        self.readers = [
            (heading.index, key, self._dated(columns[key]), _blanks(columns[key], heading))
            for key, heading in self.matched.items()
        ]
        self.required = [column for column in columns.values() if column.required]
        self.absent: set[str] = set()  # required, with no column and nothing stated
        self.only = self._selection(reading.choices.only)
        self.skip = self._selection(reading.choices.skip)
        self.merged: dict[int, tuple[int, Cell]] = {}  # column: (last row, value)
        widths = Counter(len(row.cells) for row in layout.first_rows)
        self.usual_width = max(widths, key=lambda width: (widths[width], -width), default=0)
        self.header_width = max((len(row.cells) for row in layout.header), default=self.usual_width)
        self.titled_width = max(
            (1 + row.filled()[-1][0] for row in layout.header), default=self.usual_width
        )

    def heading_called(self, title: str) -> Heading | None:
        found = (each for each in self.layout.headings if stems(each.title) == stems(title))
        return next(found, self.matched.get(title))

    def _selection(self, listed: Mapping[str, Any]) -> dict[int, set[str]]:
        return {
            heading.index: set(map(folded, values))
            for title, values in listed.items()
            if (heading := self.heading_called(title))
        }

    def is_selected(self, row: Row) -> bool:
        return all(
            (folded(as_text(row.at(index))) in values) == wanted
            for selection, wanted in ((self.only, True), (self.skip, False))
            for index, values in selection.items()
        )

    def _dated(self, column: Column) -> Callable[[Cell], Any]:
        parse, form = self._parser(column), self.reading.choices.dates
        if form and _holds_dates(column):
            return lambda cell: parse(dates.in_form(cell, form))
        return parse

    def _parser(self, column: Column) -> Callable[[Cell], Any]:
        """The clerk's match comes before the parser, and one from another file after it."""
        choices, key = self.reading.choices, column.key
        own = {folded(typed): meant for typed, meant in choices.values.get(key, {}).items()}
        learned = {folded(typed): meant for typed, meant in choices.learned_values(key).items()}
        if not own and not learned:
            return _remembering(column.parse) if column.offers else column.parse

        def parse(cell: Cell) -> Any:
            typed = as_text(cell)
            if (meant := own.get(folded(typed))) is not None:
                return column.parse(meant) if meant else Parts({UNWANTED: True})
            try:
                return column.parse(cell)
            except Refusal:
                if folded(typed) not in learned:
                    raise
            meant = own[folded(typed)] = learned[folded(typed)]
            self.reading.choices = self.reading.choices.with_option(
                "value", f"{key}:{typed}={meant}"
            )
            return column.parse(meant)

        return parse

    def unmerged(self, row: Row) -> Row:
        """Repeats a cell that is merged downwards in each row that it covers."""
        self.merged = {index: held for index, held in self.merged.items() if held[0] >= row.number}
        row = row._replace(cells=row.cells + [""] * (self.titled_width - len(row.cells)))
        for index, (_last, value) in self.merged.items():
            place(row.cells, index, value)
        for index, height, _width in row.spans:
            column = self.columns.get(index)
            is_shared = not column.summed if column else index in self.only or index in self.skip
            if height > 1 and is_shared:
                self.merged[index] = (row.number + height - 1, row.at(index))
        return row

    def parsed(self, row: Row) -> tuple[dict[str, Any], list[Problem]]:
        cells, width = row.cells, len(row.cells)
        if self.layout.sheet.delimited and self._is_shifted(cells):
            message = _(
                "the row has more cells than the header, so a value holds the separator; "
                "put that value in quotation marks, or save the table as XLSX"
            )
            return {}, [self.reading.problem("bad_value", message, row.number)]
        values: dict[str, Any] = {}
        problems: list[Problem] = []
        compound = []
        for index, key, parse, nothing in self.readers:
            if index < width and (cell := cells[index]) not in nothing:
                try:
                    if type(value := parse(cell)) is Parts:
                        compound.append((key, value))
                    else:
                        values[key] = value
                except Refusal as refusal:
                    problems += (
                        self._problem(each.code, each.message, row, key)
                        for each in refusal.problems
                    )
        for key, parts in compound:
            for other, value in parts.items():
                if values.setdefault(other, value) != value:
                    message = _("this cell gives %(first)s, but another gives %(second)s; keep one")
                    message %= {"first": value, "second": values[other]}
                    problems.append(self._problem("bad_value", message, row, key))
        return values, problems

    def record(self, row: Row, values: dict[str, Any], problems: list[Problem]) -> Record:
        """Reports the problems of a row that is kept."""
        reading, is_sound = self.reading, not problems
        for problem in problems:
            reading.errors.append(problem)
            if not problem.field:
                return Record(row.number, {}, sound=False)
            if self.all_columns[problem.field].offers:
                typed = as_text(row.at(self.matched[problem.field].index))
                reading.offer(
                    problem, *Answer.matching(problem.field, typed), *self._misfit(problem)
                )
            elif _holds_dates(self.all_columns[problem.field]) and not reading.choices.dates:
                forms = dates.forms_of(row.at(self.matched[problem.field].index))
                if answers := [Answer(str(dates.FORMS[each]), "dates", each) for each in forms]:
                    reading.offer(problem, *answers)
        for column in self.required:
            if column.key not in values:
                keys = (column.key, *column.replaced_by)
                if not any(key in values for key in keys):
                    is_sound = False
                    if not any(problem.field in keys for problem in problems):
                        self._report_empty(row, keys)
        return Record(row.number, values, is_sound)

    def _misfit(self, problem: Problem) -> list[Answer]:
        """A column with a vague title, such as «Тип», may be about something else."""
        heading = self.matched[problem.field]
        is_optional = not self.all_columns[problem.field].required
        return [Answer.waiving(heading.title)] if is_optional and heading.fit <= Fit.VAGUE else []

    def _report_empty(self, row: Row, keys: tuple[str, ...]) -> None:
        reading = self.reading
        if key := next((key for key in keys if key in self.matched), ""):
            problem = self._problem("missing_value", _("the cell is empty; fill it in"), row, key)
            reading.errors.append(problem)
            if self.all_columns[key].offers:
                reading.offer(problem, Answer.constant(key))
        elif keys[0] not in self.absent:
            self.absent.add(keys[0])
            message = _("the column was not found; say which column it is, if the file has it")
            problem = reading.problem("missing_column", message, reading.header_row, keys[0])
            reading.ask(problem, Answer.constant(keys[0]))

    def _problem(self, code: str, message: str, row: Row, key: str) -> Problem:
        return Problem(code, message, self.reading.source, row.number, self.matched[key].title, key)

    def _is_shifted(self, cells: list[Cell]) -> bool:
        if len(cells) <= self.header_width:
            return False
        return any(cells[self.titled_width :]) or len(cells) > self.usual_width


def _holds_dates(column: Column) -> bool:
    try:
        return isinstance(column.parse(date(2024, 1, 15)), date)
    except Refusal:
        return False


def _remembering(parse: Callable[[Cell], Any]) -> Callable[[Cell], Any]:
    """For a column of few values, such as a kind or a country."""
    known = lru_cache(maxsize=256)(parse)
    return lambda cell: known(cell) if type(cell) is str else parse(cell)


def _blanks(column: Column, heading: Heading) -> frozenset[str]:
    if column.summed:
        return DASHES
    if column.answers_no and re.search(column.answers_no, lowered(heading.title)):
        return frozenset(text for text in NOTHING if text.lower() not in NOES)
    return NOTHING
