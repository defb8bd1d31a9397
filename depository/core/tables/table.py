"""A table going out: to a page, a command's output or a download."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django_stubs_ext import StrOrPromise

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """A cell's type decides how it is written: text, int, Decimal, date, bool, choice or record."""

    key: str
    title: StrOrPromise
    source: str = ""  # the row's key or the query's lookup, if it is not `key`
    choices: type[models.Choices] | None = None
    link: tuple[str, str] | None = None  # a model's label, and the row's key that holds its id
    numeric: bool = False
    width: int = 14  # in characters, for spreadsheets
    on_page: bool = True

    def value(self, row: Row) -> Any:
        value = row.get(self.source or self.key)
        if value is None or value == "":
            return None
        return self.choices(value) if self.choices else value


@dataclass(frozen=True)
class Table:
    """`rows` is a query, which is streamed, or any iterable of mappings."""

    title: StrOrPromise
    columns: Sequence[Column]
    rows: models.QuerySet[Any] | Iterable[Row]
    totals: Row | None = None  # by column key

    def fetch(self, rows: models.QuerySet[Any]) -> Iterator[Row]:
        sources = [column.source or column.key for column in self.columns]
        links = [column.link[1] for column in self.columns if column.link]
        return rows.values(*dict.fromkeys(sources + links)).iterator(chunk_size=5000)

    def __iter__(self) -> Iterator[list[Any]]:
        rows = self.fetch(self.rows) if isinstance(self.rows, models.QuerySet) else self.rows
        return ([column.value(row) for column in self.columns] for row in rows)
