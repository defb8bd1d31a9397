"""Trigram indexes over the columns that a model names in `indexed_for_search`.

The database keeps them up to date. They hold nothing of their own, so `migrate` builds any that is
missing, and a database that cannot have them goes without.
"""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from itertools import groupby, product
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connection, models, transaction
from django.db.migrations import Migration

from depository.core import sql
from depository.core.names import FOLDED, QUOTATION_MARKS, fold, twins_of

PREFIX = "trigrams_"  # of every table, trigger and index made here
TOKENIZER = "trigram"
EXTENSION = "pg_trgm"
SAMPLE, COMMON_IN_SAMPLE = 1000, 30
# FTS5's settings: the bytes that it gathers into a piece, and how many pieces set off a merge.
USUAL = {"hashsize": 2**20, "automerge": 4}
IN_BULK = {"hashsize": 16 * 2**20, "automerge": 0}  # it still merges when there are 16
_LETTERS = {twin: letter for twin, letter in FOLDED.items() if letter.isalpha()}

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Index:
    table: str
    columns: tuple[str, ...]
    is_folded: bool = False  # stored in small letters and without ё, so FTS5 need not fold it

    @property
    def name(self) -> str:
        """It changes with the columns, so that an index over others is not taken for this one."""
        return f"{PREFIX}{self.table}_{sha256(self.text().encode()).hexdigest()[:8]}"

    def text(self, row: str = "") -> str:
        joined = " || ' ' || ".join(f'{row}"{column}"' for column in self.columns)
        if connection.vendor == "postgresql":
            return (
                f"translate(lower({joined}), '{''.join(_LETTERS)}', '{''.join(_LETTERS.values())}')"
            )
        if self.is_folded:
            return joined
        # SQLite would need a call for each twin letter, so `_any_spelling` asks for them all.
        return f"replace(replace({joined}, 'ё', 'е'), 'Ё', 'е')"  # the tokenizer folds the case

    def candidates(self, words: Sequence[str], most: int) -> list[int] | None:
        """Up to `most` rows that may hold all the words, or None if the words are too common.

        Each word must be one that the index `serves`.
        """
        pieces = [piece for word in words for piece in _pieces(word)]
        if connection.vendor == "postgresql":
            return self._candidates_on_postgresql(pieces, most)
        phrases = " AND ".join(map(_any_spelling, pieces))
        return _column(f"SELECT rowid FROM {self.name}(%s) LIMIT %s", phrases, most)

    def _candidates_on_postgresql(self, pieces: list[str], most: int) -> list[int] | None:
        condition = " AND ".join([f"{self.text()} LIKE %s"] * len(pieces))
        patterns = [f"%{connection.ops.prep_for_like_query(piece)}%" for piece in pieces]
        # GIN gathers every match before it gives the first, so a common word is kept from it.
        newest = f"(SELECT * FROM {self.table} ORDER BY id DESC LIMIT {SAMPLE}) newest"
        sampled = f"SELECT id FROM {newest} WHERE {condition} LIMIT {COMMON_IN_SAMPLE}"
        if len(_column(sampled, *patterns)) == COMMON_IN_SAMPLE:
            return None
        # The planner would read the table in the hope of meeting the limit early.
        with sql.tuned(enable_seqscan="off", jit="off"):
            return _column(
                f"SELECT id FROM {self.table} WHERE {condition} LIMIT %s", *patterns, most
            )

    def parts(self) -> dict[str, str]:
        """The statement that makes each part, by the part's name."""
        name, table = self.name, self.table
        if connection.vendor == "postgresql":
            return {name: f"CREATE INDEX {name} ON {table} USING gin ({self.text()} gin_trgm_ops)"}
        add = f"INSERT INTO {name} (rowid, text) VALUES (new.id, {self.text('new.')});"
        remove = (
            f"INSERT INTO {name} ({name}, rowid, text)"
            f" VALUES ('delete', old.id, {self.text('old.')});"
        )
        watched = ", ".join(f'"{column}"' for column in self.columns)
        changed = f"OF {watched} ON {table} WHEN {self.text('old.')} != {self.text('new.')}"
        triggers = {
            f"{name}_insert": f"AFTER INSERT ON {table} BEGIN {add} END",
            f"{name}_update": f"AFTER UPDATE {changed} BEGIN {remove} {add} END",
            f"{name}_delete": f"AFTER DELETE ON {table} BEGIN {remove} END",
        }
        tokenizer = f"{TOKENIZER} case_sensitive 1" if self.is_folded else TOKENIZER
        options = f"content='', columnsize=0, tokenize='{tokenizer}'"
        return {
            name: f"CREATE VIRTUAL TABLE {name} USING fts5(text, {options})",
            **{each: f"CREATE TRIGGER {each} {body}" for each, body in triggers.items()},
        }


def serves(word: str) -> bool:
    return bool(_pieces(word))


def _pieces(word: str) -> list[str]:
    """The stretches of a word that have a trigram, and that both databases fold as we do."""
    runs = ("".join(run) for is_plain, run in groupby(word, _is_plain) if is_plain)
    return [fold(run) for run in runs if len(run) >= 3 and sum(map(str.isalnum, run)) >= 2]


def _any_spelling(piece: str) -> str:
    """An FTS5 query for a folded piece, with any of its letters replaced by a twin."""
    options = [twins_of(character).replace("ё", "") for character in piece]
    if all(len(each) == 1 for each in options):
        return f'"{piece}"'
    trigrams = (product(*options[start : start + 3]) for start in range(len(piece) - 2))
    spelt = (" OR ".join('"{}"'.format("".join(letters)) for letters in each) for each in trigrams)
    return " AND ".join(f"({each})" for each in spelt)


def _is_plain(character: str) -> bool:
    if character in QUOTATION_MARKS:
        return False
    has_no_case = character.lower() == character.upper() and character.isprintable()
    return has_no_case or bool(re.match("[A-Za-zЀ-џ]", character))


def _declared() -> dict[type[models.Model], Index]:
    return {
        model: Index(
            model._meta.db_table, tuple(columns), getattr(model, "is_indexed_text_folded", False)
        )
        for model in apps.get_models()
        if (columns := getattr(model, "indexed_for_search", ()))
    }


def ready() -> dict[type[models.Model], Index]:
    """The indexes that have all their parts. One that lost a trigger may have missed a row."""
    present = _present().keys()
    return {model: index for model, index in _declared().items() if index.parts().keys() <= present}


@contextmanager
def in_bulk(*tables: type[models.Model]) -> Iterator[None]:
    """For many inserts into `tables`. The block must not change, delete or seek its new rows.

    FTS5 writes a piece of the index after every statement, and must then merge the pieces. So on
    SQLite the new rows are indexed at the end, in one statement.
    """
    indexes = ready() if connection.vendor == "sqlite" else {}
    last_ids = {}
    with transaction.atomic():  # after an error, the rollback puts the triggers back
        for index in filter(None, map(indexes.get, tables)):
            sql.execute(f"DROP TRIGGER {index.name}_insert", {})
            (last_ids[index],) = _column(f"SELECT COALESCE(MAX(id), 0) FROM {index.table}")
            _configure(index, IN_BULK)
        yield
        for index, last_id in last_ids.items():
            _fill(index, last_id)
            _configure(index, USUAL)
            sql.execute(index.parts()[f"{index.name}_insert"], {})


def _configure(index: Index, settings: Mapping[str, int]) -> None:
    statement = f"INSERT INTO {index.name} ({index.name}, rank) VALUES (%s, %s)"
    sql.execute_many(statement, settings.items())


def _fill(index: Index, after_id: int | None = None) -> None:
    later = "" if after_id is None else "WHERE id > %(id)s"
    rows = f"SELECT id, {index.text()} FROM {index.table} {later} ORDER BY id"
    sql.execute(f"INSERT INTO {index.name} (rowid, text) {rows}", {"id": after_id})


@transaction.atomic
def install() -> None:
    if not _is_supported():
        logger.info("This database cannot have trigram indexes: search will read whole tables.")
        lift()
        return
    whole = ready().values()
    kept = {name for index in whole for name in index.parts()}
    for name, kind in _present().items():
        if name not in kept:
            sql.execute(f"DROP {kind} {name}", {})
    for index in _declared().values():
        if index not in whole and _has_columns(index):
            _build(index)


def lift() -> None:
    """Stops the upkeep. SQLite's tables stay, since one without FTS5 could not drop them."""
    for name, kind in _present().items():
        if kind != "table":
            sql.execute(f"DROP {kind} {name}", {})


def _build(index: Index) -> None:
    with sql.tuned(maintenance_work_mem="256MB"):
        for statement in index.parts().values():
            sql.execute(statement, {})
    if connection.vendor == "sqlite":
        _fill(index)


def _has_columns(index: Index) -> bool:
    """It may not, after a migration to an earlier state."""
    if index.table not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        found = connection.introspection.get_table_description(cursor, index.table)
    return set(index.columns) <= {column.name for column in found}


def _is_supported() -> bool:
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                sql.execute(f"CREATE EXTENSION IF NOT EXISTS {EXTENSION}", {})
                # Under the C locale, Cyrillic has neither case nor trigrams.
                return _column("SELECT lower('ЖI') = 'жi' AND show_trgm('жук') != '{}'")[0]
            trial = f"temp.{PREFIX}trial"
            sql.execute(f"CREATE VIRTUAL TABLE {trial} USING fts5(a, tokenize='{TOKENIZER}')", {})
            sql.execute(f"DROP TABLE {trial}", {})
            return True
    except DatabaseError:
        return False


def _present() -> dict[str, str]:
    """The kind of each part that the database has, by name."""
    if connection.vendor == "postgresql":
        query = "SELECT indexname, 'index' FROM pg_indexes WHERE schemaname = current_schema()"
    else:
        query = "SELECT name, type FROM sqlite_master WHERE rootpage = 0"  # not FTS5's own tables
    with connection.cursor() as cursor:
        cursor.execute(query)
        return {name: kind for name, kind in cursor.fetchall() if name.startswith(PREFIX)}


def _column(query: str, *parameters: str | int) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(query, parameters)
        return [value for (value,) in cursor.fetchall()]


def before_migrate(plan: Sequence[tuple[Migration, bool]] = (), **_more: Any) -> None:
    """SQLite cannot drop a column that a trigger names, nor run a trigger whose module it lacks."""
    touched = {
        (getattr(step, "model_name_lower", ""), getattr(step, "name", ""))
        for migration, _is_backwards in plan
        for step in migration.operations
    }
    watched = {
        (model._meta.model_name, column)
        for model, index in _declared().items()
        for column in index.columns
    }
    if connection.vendor == "sqlite" and (touched & watched or not _is_supported()):
        lift()


def after_migrate(**_more: Any) -> None:
    install()
