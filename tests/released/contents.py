"""What a backup or a data folder holds, read without the product, and what an upgrade did to it."""

import json
import sqlite3
import zipfile
from contextlib import closing
from typing import NamedTuple

# `migrate` keeps these in step with the code.
BOOKKEEPING = ("auth_permission", "auth_group_permissions", "django_content_type")
BOOKKEEPING += ("django_migrations", "sqlite_", "trigrams_")
MAY_GROW = {"core_auditrecord", "desk_verification"}


class Contents(NamedTuple):
    tables: dict  # each is a list of rows, and a row is a dictionary by column
    files: dict


def of_backup(path):
    tables, files = {}, {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            folder, _, name = member.partition("/")
            if folder == "files":
                files[name] = archive.read(member)
            elif folder == "tables":
                columns, *rows = map(json.loads, archive.read(member).splitlines())
                tables[name.removesuffix(".jsonl")] = [
                    dict(zip(columns, row, strict=True)) for row in rows
                ]
    return Contents(tables, files)


def of_data_folder(home):
    with closing(sqlite3.connect(home / "depository.sqlite3")) as database:
        database.row_factory = sqlite3.Row
        names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        tables = {
            name: list(map(dict, database.execute(f"SELECT * FROM {name}")))
            for (name,) in names
            if not name.startswith(BOOKKEEPING)
        }
    stored = (path for path in (home / "files").rglob("*") if path.is_file())
    return Contents(tables, {str(path.relative_to(home)): path.read_bytes() for path in stored})


def damage(before, after):
    """Every released row and file must stay as it was. New tables and columns are no damage."""
    found = [f"file {name}" for name, data in before.files.items() if after.files.get(name) != data]
    for table, rows in before.tables.items():
        if not table.startswith(BOOKKEEPING):
            found += _damage_to_table(table, rows, after.tables.get(table, []))
    return found


def _damage_to_table(table, old_rows, new_rows):
    old, new = ({_key(row): row for row in rows} for rows in (old_rows, new_rows))
    for key, row in old.items():
        if key not in new:
            yield f"{table} {key} is gone"
            continue
        for column, value in row.items():
            if (now := new[key].get(column, "gone")) != value:
                yield f"{table} {key}: {column} was {value!r} and is {now!r}"
    for key in new.keys() - old.keys():
        if table not in MAY_GROW or (old and key < max(old)):
            yield f"{table} {key} is new"


def _key(row):
    """A table without an `id` has its key in the first column."""
    return row.get("id", next(iter(row.values())))
