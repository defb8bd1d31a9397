"""What the clerk has decided about a file, and which of it serves the next file."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

from .columns import Stems, stems
from .dates import FORMS

UNTITLED = re.compile(r"\([A-Z]+\)")
# Two marks that stand in place of a column's key. Neither decides how the column is read.
SEEN = "?"  # the clerk saw the column's values and left it unmatched
UNSEEN = "*"
STRUCK, HIDDEN, WRAPPED, REPEATED = "struck", "hidden", "wrapped", "repeated"
SETTINGS = (
    "values", "constants", "only", "skip", "skip_rows", "join_rows", "ignored", "no_header",
    "recalled", "dates",
)  # fmt: skip


def is_data(text: str) -> bool:
    """An account, a date or an identifier: what a row of data holds, and a header does not."""
    digits = sum(map(str.isdigit, text))
    return digits >= 5 and digits > sum(map(str.isalpha, text))


class RowSet:
    """Rows as a clerk lists them: `5, 7-9`, or by a mark such as `struck`."""

    def __init__(self, typed: str) -> None:
        self.marks: set[str] = set()
        self.spans: list[tuple[int, int]] = []
        spans = []
        for part in re.findall(r"[^\s,;]+", re.sub(r"\s*[-–—]\s*", "-", typed)):
            found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
            if part in (STRUCK, HIDDEN, WRAPPED, REPEATED):
                self.marks.add(part)
            elif found and int(found[1]) <= int(found[2] or found[1]):
                spans.append((int(found[1]), int(found[2] or found[1])))
            else:
                raise Refusal("bad_value", _("list rows by their numbers, as in 5, 7-9"))
        for first, last in sorted(spans):
            if self.spans and first <= self.spans[-1][1]:
                self.spans[-1] = (self.spans[-1][0], max(last, self.spans[-1][1]))
            else:
                self.spans.append((first, last))

    def numbers(self) -> str:
        return ", ".join(f"{a}-{b}" if b > a else str(a) for a, b in self.spans)

    def __contains__(self, number: int) -> bool:
        after = bisect_right(self.spans, number, key=lambda span: span[0])
        return bool(after) and number <= self.spans[after - 1][1]


class EarlierFile(NamedTuple):
    titles: Sequence[str]
    settings: Mapping[str, Any]
    same_subject: bool  # it was imported for the same issue, series or the like


@dataclass(frozen=True)
class Choices:
    sheet: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # a key by title; "" skips it
    earlier: Sequence[Mapping[str, str]] = ()  # the `columns` of other files, latest first
    # By key, what a typed value stands for; "" leaves its rows out.
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)  # for rows that give no value
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by title, the values kept
    skip: Mapping[str, Sequence[str]] = field(default_factory=dict)  # and those left out
    skip_rows: str = ""
    join_rows: str = ""  # rows whose text continues the row above
    ignored: Sequence[str] = ()  # topics on which the file's titles and notes do not count
    no_header: bool = False
    dates: str = ""  # how dates are written where they do not tell: see `dates.FORMS`
    recalled: bool = False  # constants or a selection of rows came from an earlier file
    memory: Sequence[EarlierFile] = ()  # latest first
    recalls: bool = False  # this file has no settings of its own yet

    def settings(self) -> dict[str, Any]:
        """All but the sheet and the columns, as JSON."""
        return {name: getattr(self, name) for name in SETTINGS}

    def with_option(self, option: str, argument: str = "") -> "Choices":
        """Adds a choice, written as the command's option and its argument."""
        left, equals, right = argument.rpartition("=")
        key, colon, typed = left.partition(":")
        change: Any
        if option == "column" and equals:
            change = {"columns": {**self.columns, left: right}}
        elif option == "value" and equals and colon:
            change = {"values": {**self.values, key: {**self.values.get(key, {}), typed: right}}}
        elif option == "set" and equals:
            key, value = argument.split("=", 1)
            change = {"constants": {**self.constants, key: value}}
        elif option in ("only", "skip") and equals:
            (title, value), listed = argument.split("=", 1), getattr(self, option)
            change = {option: {**listed, title: [*listed.get(title, ()), value]}}
        elif option in ("skip-rows", "join-rows"):
            RowSet(argument)
            name = option.replace("-", "_")
            change = {name: f"{getattr(self, name)}, {argument}".strip(", ")}
        elif option == "ignore":
            change = {"ignored": sorted({*self.ignored, argument})}
        elif option == "dates" and argument in FORMS:
            change = {"dates": argument}
        elif option in ("sheet", "no-header"):
            change = {"sheet": argument} if option == "sheet" else {"no_header": True}
        else:
            message = _("“%(choice)s” is not a choice that can be made; see the command's --help")
            raise Refusal("bad_value", message % {"choice": f"--{option} {argument}"[:200]})
        return replace(self, **change)

    @cached_property
    def own(self) -> dict[Stems, str]:
        return {stems(title): key for title, key in self.columns.items()}

    @cached_property
    def _lessons(self) -> list[Mapping[str, str]]:
        """Oldest first. A header that was in fact a row of data teaches nothing."""
        return [columns for columns in reversed(self.earlier) if not any(map(is_data, columns))]

    def for_header(self, titles: Iterable[str]) -> dict[Stems, str]:
        """The clerk's choices for this file, over those for files with the very same header."""
        chosen: dict[Stems, str] = {}
        header = _header(titles)
        for columns in self._lessons:
            if header and header == _header(columns):
                chosen |= {stems(title): key for title, key in columns.items() if key != UNSEEN}
        return chosen | self.own

    @cached_property
    def learned(self) -> dict[Stems, str]:
        """Titles that the clerk has explained before. In another header they are only a hint."""
        return {
            stems(title): key
            for columns in self._lessons
            for title, key in columns.items()
            if key not in ("", SEEN, UNSEEN) and not UNTITLED.fullmatch(title)
        }

    def learned_values(self, key: str) -> dict[str, str]:
        """Words that the clerk has explained before. A short code means nothing in another file."""
        return {
            typed: meant
            for file in reversed(self.memory)
            for typed, meant in file.settings.get("values", {}).get(key, {}).items()
            if meant and sum(map(str.isalpha, typed)) > 3
        }

    def recalling(self, titles: Sequence[str], of_records: Sequence[str]) -> "Choices":
        """With the settings of the last file that had this header, if it `recalls`.

        Row numbers and answers about titles belong to one file. So does a selection by the columns
        `of_records`, whose values name single records.
        """
        header = _header(titles)
        same = (
            each for each in self.memory if each.same_subject and _header(each.titles) == header
        )
        if not self.recalls or not header or not (last := next(same, None)):
            return self
        kept = {name: last.settings.get(name, {}) for name in ("values", "constants")}
        for name in ("only", "skip"):
            listed = last.settings.get(name, {})
            kept[name] = {title: listed[title] for title in listed if title not in of_records}
        return replace(self, **kept, recalled=any(kept[name] for name in kept.keys() - {"values"}))


def _header(titles: Iterable[str]) -> set[Stems]:
    return {stems(title) for title in titles if not UNTITLED.fullmatch(title)}
