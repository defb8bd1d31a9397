"""Work on sets. Values always travel as parameters; only our own SQL is put together as text."""

import logging
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from datetime import date
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, transaction
from django.db.models import Func, IntegerField, Value

Item = TypeVar("Item")

logger = logging.getLogger(__name__)


def execute(statement: str, parameters: Mapping[str, Any]) -> int:
    with connection.cursor() as cursor:
        cursor.execute(statement, _adapted(parameters))
        return cursor.rowcount


def execute_many(statement: str, rows: Iterable[Sequence[Any]]) -> None:
    with connection.cursor() as cursor:
        for batch in batches(rows):
            cursor.executemany(statement, batch)


def select(statement: str, parameters: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    with connection.chunked_cursor() as cursor:
        cursor.execute(statement, _adapted(parameters))
        while rows := cursor.fetchmany(5000):
            names = [column[0] for column in cursor.description]
            yield from (dict(zip(names, row, strict=True)) for row in rows)


@contextmanager
def snapshot() -> Iterator[None]:
    """Reads the database as it stood at one moment, and keeps no writer waiting.

    Inside a transaction it is only a savepoint, and sees what that transaction sees.
    """
    is_outermost = not connection.in_atomic_block
    if connection.vendor == "postgresql":
        with transaction.atomic():
            if is_outermost:
                execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", {})
            yield
        return
    sqlite: Any = connection
    sqlite.ensure_connection()
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic():
            yield
    finally:
        sqlite.transaction_mode = usual


@contextmanager
def rehearsal(*, writes: bool = True) -> Iterator[None]:
    """For work that rolls itself back: on SQLite, it then keeps no writer waiting.

    SQLite has one lock for all writers, so work that `writes` is done on a temporary copy of the
    database. On PostgreSQL, and inside a transaction, this does nothing.
    """
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
    elif writes:
        with _on_a_copy():
            yield
    else:
        with snapshot():
            yield


@contextmanager
def _on_a_copy() -> Iterator[None]:
    connection.ensure_connection()
    real = connection.connection
    # SQLite keeps a database with no name in a file that goes when it is closed, or in a crash.
    nameless = connection.get_connection_params() | {"database": ""}
    with closing(connection.get_new_connection(nameless)) as copy:
        copy.isolation_level = real.isolation_level
        try:
            real.backup(copy)
            connection.connection = copy
        except sqlite3.OperationalError as error:
            logger.warning("The database could not be copied, so writers will wait: %s", error)
        try:
            yield
        finally:
            connection.connection = real


@contextmanager
def tuned(**settings: str) -> Iterator[None]:
    """Gives PostgreSQL's settings these values for the block alone. SQLite has none of them."""
    if connection.vendor != "postgresql":
        yield
        return
    names = list(settings)
    change = "SELECT set_config(n, v, TRUE) FROM unnest(%s::text[], %s::text[]) given (n, v)"
    # After an error, the rollback puts them back.
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT current_setting(n) FROM unnest(%s::text[]) n", [names])
        usual = [value for (value,) in cursor.fetchall()]
        cursor.execute(change, [names, list(settings.values())])
        yield
        cursor.execute(change, [names, usual])


def in_key_order() -> AbstractContextManager[None]:
    """For a statement that groups a million rows by a key, and then looks each key up.

    Grouped by hashing, the keys come in no order, and nearly every look-up misses the cache.
    """
    return tuned(enable_hashagg="off", work_mem="64MB", jit="off")


def batches(items: Iterable[Item], size: int = 5000) -> Iterator[list[Item]]:
    """Slices small enough for an `IN (...)` on either database."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def _adapted(parameters: Mapping[str, Any]) -> dict[str, Any]:
    adapt = connection.ops.adapt_datefield_value
    return {
        name: adapt(value) if type(value) is date else value for name, value in parameters.items()
    }


class DaysUntil(Func):
    """Whole days from a date expression until `day`, or 0 if it is later."""

    output_field = IntegerField()
    arg_joiner = " - "
    template = "GREATEST(%(expressions)s, 0)"

    def __init__(self, since: str, day: date) -> None:
        super().__init__(Value(day), since)

    def as_sqlite(self, compiler: Any, connection: Any, **_: Any) -> Any:
        template = "MAX(CAST(julianday(%(expressions)s) AS INTEGER), 0)"
        return self.as_sql(compiler, connection, template=template, arg_joiner=") - julianday(")
