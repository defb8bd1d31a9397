"""Making a backup while the system runs."""

import hashlib
import json
import os
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.actors import Actor
from depository.core.refusals import Refusal
from depository.desk.backup import archive

# Downloads that are kept for a day, and can be made again.
UNSAVED_FOLDERS = {"prepared"}

_as_json = json.JSONEncoder(ensure_ascii=False, default=str).encode


def back_up(actor: Actor, path: Path) -> None:
    """Writes the archive beside `path` and then moves it there, so no half of one has that name."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "draft"
            draft.touch(mode=0o600)
            with draft.open("r+b") as file:
                _write(actor, file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        message = _("the backup cannot be written to %(path)s: %(error)s")
        raise Refusal("bad_value", message % {"path": path, "error": error.strerror}) from error


def copy_before_migrating() -> Path | None:
    """A copy of the embedded database, if it has tables and migrations are about to change them."""
    executor = MigrationExecutor(connection)
    is_behind = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if connection.vendor != "sqlite" or not is_behind or not executor.loader.applied_migrations:
        return None
    path = (
        settings.HOME / "backups" / f"before-upgrade-{timezone.localtime():%Y%m%d-%H%M%S}.sqlite3"
    )
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
    return path


def _write(actor: Actor, file: IO[bytes]) -> None:
    digests = {}
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as target:

        def add(name: str, chunks: Iterable[bytes]) -> None:
            digest = hashlib.sha256()
            with target.open(name, "w", force_zip64=True) as member:
                for chunk in chunks:
                    digest.update(chunk)
                    member.write(chunk)
            digests[name] = digest.hexdigest()

        with sql.snapshot():
            loader = MigrationExecutor(connection).loader
            applied = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
            for name, model in archive.tables_of(loader.project_state(applied)).items():
                add(name, _lines(model))
        # A file is stored before its row is committed, so all that the snapshot names are here.
        for name in _stored_names(""):
            with suppress(FileNotFoundError), default_storage.open(name) as stored:
                add(archive.FILES + name, stored.chunks())
        migrations = [list(key) for key in applied]
        manifest = archive.Manifest(archive.FORMAT, actor.now.isoformat(), migrations, digests)
        target.writestr(archive.MANIFEST, json.dumps(asdict(manifest), indent=1))


def _lines(model: Any) -> Iterator[bytes]:
    """The names of the columns, then a row a line."""
    names = list(archive.columns_of(model))
    yield (_as_json(names) + "\n").encode()
    rows = model._base_manager.order_by("pk").values_list(*names).iterator(chunk_size=2000)
    for batch in sql.batches(rows, 2000):
        yield "".join(_as_json(row) + "\n" for row in batch).encode()


def _stored_names(folder: str) -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(names))
    for name in sorted(folders):
        if folder + name not in UNSAVED_FOLDERS:
            yield from _stored_names(f"{folder}{name}/")
