"""Reads and writes plain rows by the hundred thousand, without building model instances."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import orjson
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.audit import words_of
from depository.core.language import LONGEST_NAME, untranslated
from depository.core.models import AuditRecord
from depository.core.sql import batches, execute_many

Model = type[models.Model]
Rows = Iterable[Sequence[Any]]


def lock(*tables: Model) -> None:
    """Keeps other writers out until the transaction ends. SQLite does so by itself."""
    if connection.vendor == "postgresql":
        names = ", ".join(model._meta.db_table for model in tables)
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {names} IN SHARE ROW EXCLUSIVE MODE")


def among(values: Iterable[int] | Iterable[str]) -> Iterator[RawSQL]:
    """Batches for an `__in` lookup, each one parameter: Django prepares a list item by item."""
    for batch in batches(values):
        if connection.vendor == "postgresql":
            kind = "bigint" if isinstance(batch[0], int) else "text"
            yield RawSQL(f"SELECT unnest(%s::{kind}[])", [batch])
        else:
            yield RawSQL("SELECT value FROM json_each(%s)", [as_json(batch)])


def new_ids(model: Model, count: int) -> Sequence[int]:
    """Keys for rows that this transaction is about to insert."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id'))) FROM generate_series(1, "
                "%s)",
                [table, count],
            )
            return [key for (key,) in cursor.fetchall()]
        cursor.execute(
            "SELECT COALESCE(MAX(seq), 0) + 1 FROM sqlite_sequence WHERE name = %s", [table]
        )
        (first,) = cursor.fetchone()
        return range(first, first + count)


def insert(
    model: Model, columns: Sequence[str], rows: Rows, common: Mapping[str, Any] | None = None
) -> None:
    """The model's other columns take their values from `common`, or else their fields' defaults."""
    shared = dict(common or {})
    for each in model._meta.concrete_fields:
        if each.column not in (*columns, *shared, "id"):
            shared[str(each.column)] = each.get_db_prep_save(each.get_default(), connection)
    names = ", ".join(map(connection.ops.quote_name, (*shared, *columns)))
    target, constants = f"{model._meta.db_table} ({names})", list(shared.values())
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row((*constants, *row))
            return
        # Many rows to a statement, since a search index is written out after each statement.
        most = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - len(shared)
        marks = f"({','.join('?' * len(columns))})"
        start = f"INSERT INTO {target} SELECT {'?, ' * len(shared)}* FROM"
        for batch in batches(rows, min(most // len(columns), 2000)):
            statement = f"{start} (VALUES {','.join([marks] * len(batch))})"
            with connection.wrap_database_errors:  # Django's cursor would rewrite every mark
                connection.connection.execute(statement, [*constants, *chain.from_iterable(batch)])


def update_texts(model: Model, columns: Sequence[str], rows: Rows) -> None:
    """Each row is the new texts of `columns`, then the id."""
    table, names = model._meta.db_table, list(map(connection.ops.quote_name, columns))
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            settings = ", ".join(f"{name} = %s" for name in names)
            execute_many(f"UPDATE {table} SET {settings} WHERE id = %s", rows)
            return
        settings = ", ".join(f"{name} = given.{name}" for name in names)
        shape = ", ".join([*(f"{name} text" for name in names), "id bigint"])
        for batch in batches(rows, 20_000):
            cursor.execute(
                f"UPDATE {table} SET {settings} FROM json_to_recordset(%s::json) AS given({shape})"
                f" WHERE {table}.id = given.id",
                [as_json([dict(zip((*columns, "id"), row, strict=True)) for row in batch])],
            )


def as_json(value: Any) -> str:
    return orjson.dumps(value).decode()


def audit_each(
    actor: Actor, event: StrOrPromise, model: Model, subjects: Iterable[tuple[int, str, list[Any]]]
) -> None:
    """One audit record for each (id, name, frozen figures)."""
    common = {
        "at": connection.ops.adapt_datetimefield_value(actor.now),
        "username": (username := actor.name),
        "channel": actor.channel.value,
        "event": untranslated(event),
        "subject_type": model._meta.label_lower,
    }
    rows = (
        (key, name[:LONGEST_NAME], as_json(figures), words_of(username, name, figures))
        for key, name, figures in subjects
    )
    insert(AuditRecord, ["subject_id", "subject_name", "figures", "words"], rows, common)
