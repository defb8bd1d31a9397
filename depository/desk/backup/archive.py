"""The backup's format: a ZIP of every table as JSON lines, the stored files, and a manifest.

Rows are kept as the models see them, so either database restores into the other.
"""

import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.db import models
from django.db.migrations.state import ProjectState
from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

FORMAT = 1
MANIFEST, TABLES, FILES = "manifest.json", "tables/", "files/"
# Signing in again costs nothing, and a stolen backup should hold no way in.
LEFT_OUT = {"django_session"}


@dataclass(frozen=True)
class Manifest:
    format: int
    made_at: str
    migrations: list[list[str]]  # all that were applied, as [app, name]
    sha256: dict[str, str]  # of each other member


def tables_of(state: ProjectState) -> dict[str, Any]:
    """Models by the name of their member, as they were at that state of the migrations."""
    found = state.apps.get_models(include_auto_created=True)
    return {
        f"{TABLES}{model._meta.db_table}.jsonl": model
        for model in found
        if not model._meta.proxy and model._meta.db_table not in LEFT_OUT
    }


def columns_of(model: type[models.Model]) -> dict[str, Any]:
    return {field.attname: field for field in model._meta.concrete_fields}


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """An archive whose every member has been read and found to be as it was written."""
    try:
        archive = ZipFile(path)
    except (OSError, BadZipFile, ValueError) as error:
        raise _damaged(path) from error
    with archive:
        try:
            manifest = _manifest(archive)
            is_whole = sorted(archive.namelist()) == sorted([MANIFEST, *manifest.sha256]) and all(
                _is_plain(name) and _digest(archive, name) == digest
                for name, digest in manifest.sha256.items()
            )
        except (
            OSError,
            BadZipFile,
            EOFError,
            zlib.error,
            KeyError,
            ValueError,
            TypeError,
            AttributeError,
            RuntimeError,
        ) as error:
            raise _damaged(path) from error
        if not is_whole:
            raise _damaged(path)
        yield archive, manifest


def too_new() -> Refusal:
    return Refusal("backup_too_new", _("a later version made this backup; install that version"))


def _manifest(archive: ZipFile) -> Manifest:
    values = json.loads(archive.read(MANIFEST))
    if values["format"] > FORMAT:
        raise too_new()
    return Manifest(**values)


def _is_plain(name: str) -> bool:
    return name.startswith((TABLES, FILES)) and ".." not in PurePosixPath(name).parts


def _digest(archive: ZipFile, name: str) -> str:
    member: Any
    with archive.open(name) as member:
        return hashlib.file_digest(member, "sha256").hexdigest()


def _damaged(path: Path) -> Refusal:
    message = _("this is not a whole backup: it is missing, damaged or cut short; use another copy")
    return Refusal.of([Problem("unreadable_file", message, path.name)])
