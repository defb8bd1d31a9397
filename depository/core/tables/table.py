"""A table going out: to a page, a command's output or a download."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Self

from django.db import models
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from depository.core.jobs import current_job_id, report_progress

Row = Mapping[str, Any]

ROWS_AT_A_TIME = 5000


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
    totals: Row | None = None  # by column key; files read them after the rows
    count: int | None = None  # for a generator: how many rows at most
    # For a query whose cells are worked out in Python: reads all of it, or one page.
    read: Callable[[models.QuerySet[Any]], Iterator[Row]] | None = None

    def fetch(self, rows: models.QuerySet[Any]) -> Iterator[Row]:
        if self.read:
            return self.read(rows)
        sources = [column.source or column.key for column in self.columns]
        links = [column.link[1] for column in self.columns if column.link]
        return rows.values(*dict.fromkeys(sources + links)).iterator(chunk_size=ROWS_AT_A_TIME)

    def __iter__(self) -> Iterator[list[Any]]:
        rows = self.fetch(self.rows) if isinstance(self.rows, models.QuerySet) else self.rows
        return ([column.value(row) for column in self.columns] for row in rows)

    def size(self) -> int | None:
        """The number of rows, if it can be told without using them up."""
        if self.count is not None:
            return self.count
        if isinstance(self.rows, models.QuerySet):
            return self.rows.count()
        return len(self.rows) if isinstance(self.rows, Sized) else None

    def if_within(self, most_rows: int) -> Self | None:
        """The table, unless it is longer. A generator is read, so go on with the one returned."""
        if (size := self.size()) is not None:
            return self if size <= most_rows else None
        return replace(self, rows=list(islice(self.rows, most_rows + 1))).if_within(most_rows)

    def with_progress(self) -> Iterator[list[Any]]:
        """The rows, moving the progress bar of the job that writes them."""
        size = self.size() if current_job_id.get() else None
        for done, row in enumerate(self):
            if size and not done % ROWS_AT_A_TIME:
                report_progress(done, size)
            yield row

    def total_row(self) -> list[Any]:
        totals = {self.columns[0].key: _("Total"), **(self.totals or {})}
        return [totals.get(column.key) for column in self.columns]
