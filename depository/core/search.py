"""Finding any part of a text, in either case and in look-alike letters, on both databases.

The `has` lookup decides what is found. In a long table, an index first says which rows to try.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models

from depository.core import search_index
from depository.core.names import twins_of, without_controls

MOST_WORDS, LONGEST_WORD = 10, 200
SHORT_LIST = 1000  # rows, which are sooner read than looked up
MOST_CANDIDATES = 10_000  # with more, reading the rows in order soon fills a page


def _spellings(character: str) -> str:
    twins = character + twins_of(character)
    return "".join(sorted({*twins, *(each.upper()[0] for each in twins)}))


class Has(models.Lookup):
    """Spells out both cases of each letter: neither database folds Cyrillic in every set-up."""

    lookup_name = "has"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        column, params = self.process_lhs(compiler, connection)
        pattern = "".join(
            f"[{options}]" if len(options) > 1 or options in "*?[" else options
            for options in self._letters()
        )
        return f"{column} GLOB %s", [*params, f"*{pattern}*"]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        column, params = self.process_lhs(compiler, connection)
        letters = self._letters()
        if all(len(options) == 1 for options in letters):
            # A number has one spelling, and is found far sooner without a regular expression.
            return f"strpos({column}, %s) > 0", [*params, "".join(letters)]
        pattern = "".join(
            f"[{options}]" if len(options) > 1 else re.escape(options) for options in letters
        )
        return f"{column} ~ %s", [*params, pattern]

    def _letters(self) -> list[str]:
        return list(map(_spellings, without_controls(str(self.rhs))[:LONGEST_WORD]))


def register_lookup() -> None:
    models.CharField.register_lookup(Has)
    models.TextField.register_lookup(Has)


def matching(fields: Sequence[str], text: str) -> models.Q:
    """Every word of `text` stands in one of `fields`."""
    condition = models.Q()
    for word in _words(text):
        condition &= models.Q(*[(f"{name}__has", word) for name in fields], _connector="OR")
    return condition


def _words(text: str) -> list[str]:
    return [word[:LONGEST_WORD] for word in without_controls(text).split()[:MOST_WORDS]]


def found_in(
    records: models.QuerySet[Any], fields: Sequence[str], text: str
) -> models.QuerySet[Any]:
    """The records `matching` the text."""
    words = list(filter(search_index.serves, _words(text)))
    if words and is_long(records):
        ids = _candidates(list(_places(records.model, fields)), words)
        records = records if ids is None else records.filter(pk__in=ids)
    return records.filter(matching(fields, text))


def is_long(records: models.QuerySet[Any]) -> bool:
    return records.order_by()[SHORT_LIST:].exists()


def few(ids: list[int] | None) -> list[int] | None:
    return None if ids is None or len(ids) > MOST_CANDIDATES else ids


def first_ids(records: models.QuerySet[Any], count: int) -> list[int]:
    return list(records.order_by().values_list("pk", flat=True)[:count])


@dataclass(frozen=True)
class _Place:
    """The searched columns of one table, to which `path` leads from the model of the list."""

    listed: type[models.Model]
    path: str
    model: type[models.Model]
    columns: tuple[str, ...]
    index: search_index.Index | None

    def may_hold(self, word: str) -> bool:
        return self._rows([word], 1) != []

    def candidates(self, words: list[str]) -> list[int] | None:
        """The listed records that may have all the words here, or None if they are many."""
        ids = few(self._rows(words, MOST_CANDIDATES + 1))
        if not ids or not self.path:
            return ids
        records = self.listed._base_manager.filter(**{f"{self.path}__in": ids})
        return few(first_ids(records, MOST_CANDIDATES + 1))

    def _rows(self, words: list[str], most: int) -> list[int] | None:
        if self.index:
            return self.index.candidates(words, most)
        rows = self.model._base_manager.filter(matching(self.columns, " ".join(words)))
        return first_ids(rows, most)


def _places(listed: type[models.Model], fields: Sequence[str]) -> Iterator[_Place]:
    by_path: dict[str, list[str]] = {}
    for field in fields:
        path, _, column = field.rpartition("__")
        by_path.setdefault(path, []).append(column)
    indexes = search_index.ready()
    for path, columns in by_path.items():
        model: Any = listed
        for step in filter(None, path.split("__")):
            model = model._meta.get_field(step).related_model
        index = indexes.get(model)
        covers = index and set(columns) <= set(index.columns)
        yield _Place(listed, path, model, tuple(columns), index if covers else None)


def _candidates(places: list[_Place], words: list[str]) -> list[int] | None:
    """A few records among which is every match, or None if the indexes cannot name so few."""
    if not any(place.index for place in places):
        return None
    # Words that only one index holds are looked up together: a surname, a first name and
    # a patronymic may each be common, and rare as a whole.
    together: dict[_Place, list[str]] = {}
    apart = []
    aside: set[int] = set()  # records that have such a word elsewhere, as in an issuer's name
    for word in sorted(words, key=len, reverse=True):
        possible = [place for place in places if len(places) == 1 or place.may_hold(word)]
        if not possible:
            return []
        indexed = [place for place in possible if place.index]
        others = [place for place in possible if not place.index]
        if len(indexed) == 1 and (ids := _in_any(others, [word])) is not None:
            together.setdefault(indexed[0], []).append(word)
            aside.update(ids)
        else:
            apart.append((possible, [word]))
    for possible, sought in [*(([place], each) for place, each in together.items()), *apart]:
        if (ids := _in_any(possible, sought)) is not None:
            return few(sorted(aside.union(ids)))
    return None


def _in_any(places: list[_Place], words: list[str]) -> list[int] | None:
    found: set[int] = set()
    for place in places:
        if (ids := place.candidates(words)) is None:
            return None
        found.update(ids)
    return few(sorted(found))
