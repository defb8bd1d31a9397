"""Costly data is built once in a run. Later tests, in any worker, get a copy of rows and files."""

import pickle
import shutil
import uuid
from contextlib import suppress
from datetime import time

import pytest
from django.apps import apps
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.management.color import no_style
from django.db import connection, transaction

from depository.core import sql


@pytest.fixture(scope="session")
def copies(tmp_path_factory, worker_id):
    """The folder that all workers of this run share."""
    own = tmp_path_factory.getbasetemp()
    return own if worker_id == "master" else own.parent


def build_or_copy(build, copies):
    """Leaves an empty database as `build()` would."""
    # Some words are stored in the installation's language.
    folder = copies / f"{build.__module__}.{build.__name__}.{settings.LANGUAGE_CODE}"
    if folder.exists():
        _load(folder)
    else:
        build()
        _save(folder)


def _models():
    found = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if not model._meta.proxy}


def _save(folder):
    tables = {}
    with connection.cursor() as cursor:
        for table in _models():
            cursor.execute(f"SELECT * FROM {table}")
            tables[table] = [column[0] for column in cursor.description], cursor.fetchall()
    draft = folder.with_name(f"draft-{uuid.uuid4().hex}")
    draft.mkdir()
    (draft / "rows").write_bytes(pickle.dumps(tables))
    if settings.MEDIA_ROOT.exists():
        shutil.copytree(settings.MEDIA_ROOT, draft / "files")
    with suppress(OSError):  # another worker has built the same meanwhile
        draft.rename(folder)


@transaction.atomic
def _load(folder):
    models = _models()
    with connection.cursor() as cursor:
        for table, (columns, rows) in pickle.loads((folder / "rows").read_bytes()).items():
            # Roles and permissions are there already, but perhaps under other ids.
            if models[table]._base_manager.exists():
                cursor.execute(f"DELETE FROM {table}")
            names = ", ".join(map(connection.ops.quote_name, columns))
            marks = f"({', '.join(['%s'] * len(columns))})"
            for batch in sql.batches(rows, 500):
                statement = (
                    f"INSERT INTO {table} ({names}) VALUES {', '.join([marks] * len(batch))}"
                )
                cursor.execute(statement, [_bindable(value) for row in batch for value in row])
        for statement in connection.ops.sequence_reset_sql(no_style(), [*models.values()]):
            cursor.execute(statement)
    ContentType.objects.clear_cache()
    if (folder / "files").exists():
        shutil.copytree(folder / "files", settings.MEDIA_ROOT, dirs_exist_ok=True)


def _bindable(value):
    """SQLite's driver reads a time of day, but does not take one."""
    return value.isoformat() if isinstance(value, time) else value
