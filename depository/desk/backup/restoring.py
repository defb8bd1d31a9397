"""Restoring a backup, of this version or an earlier one, into an empty installation."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from django.apps import apps
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from depository.core import search_index
from depository.core.imports import bulk
from depository.core.refusals import Refusal
from depository.desk.backup import archive

# What `migrate` alone puts into a database.
NOT_DATA = {
    *("django_migrations", "django_content_type", "django_session", "core_office"),
    *("auth_permission", "auth_group", "auth_group_permissions"),
}


def restore(path: Path) -> None:
    """Builds the tables as they were when the backup was made, fills them, and migrates them."""
    with archive.opened(path) as (source, manifest):
        targets = [(app, name) for app, name in manifest.migrations]
        if not set(targets) <= set(MigrationExecutor(connection).loader.graph.nodes):
            raise archive.too_new()
        _drop_empty_tables()
        executor = MigrationExecutor(connection)
        state = executor.migrate(_latest(executor, targets))
        with transaction.atomic():
            tables = archive.tables_of(state)
            for name, model in tables.items():
                with source.open(name) as member:
                    _load(model, member)
            with connection.cursor() as cursor:
                for statement in connection.ops.sequence_reset_sql(no_style(), [*tables.values()]):
                    cursor.execute(statement)
            _store_files(source)
    call_command("migrate", verbosity=0)


def _latest(executor: MigrationExecutor, applied: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each app's last applied migration."""
    nodes, known = executor.loader.graph.node_map, set(applied)
    return [
        key
        for key in applied
        if not any(child.key in known and child.key[0] == key[0] for child in nodes[key].children)
    ]


def _drop_empty_tables() -> None:
    quote, present = connection.ops.quote_name, connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in set(present) - NOT_DATA:
            if table.startswith(search_index.PREFIX):
                continue
            cursor.execute(f"SELECT 1 FROM {quote(table)} LIMIT 1")
            if cursor.fetchone():
                message = _("this database already holds data; restore into a new home or database")
                raise Refusal("not_empty", message)
    ours = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    with connection.schema_editor() as editor:
        for table in set(present) & (ours | NOT_DATA):
            editor.execute(editor.sql_delete_table % {"table": quote(table)})


def _load(model: Any, member: IO[bytes]) -> None:
    fields = [archive.columns_of(model)[name] for name in json.loads(member.readline())]

    def rows() -> Iterator[list[Any]]:
        for line in member:
            yield [_stored(*pair) for pair in zip(fields, json.loads(line), strict=True)]

    bulk.insert(model, [field.column for field in fields], rows())


def _stored(field: Any, value: Any) -> Any:
    if value is None or (type(value) is int and not isinstance(field, models.JSONField)):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)


def _store_files(source: ZipFile) -> None:
    for name in source.namelist():
        if name.startswith(archive.FILES):
            stored_as = name.removeprefix(archive.FILES)
            default_storage.delete(stored_as)
            with source.open(name) as member:
                default_storage.save(stored_as, File(member))
