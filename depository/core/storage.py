"""Stored files. They go through Django's storage API alone, so that machines can share them."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage


def put(name: str, content: IO[bytes]) -> None:
    """Stores `content` from its start under exactly this name, in place of what is there."""
    default_storage.delete(name)
    content.seek(0)
    saved_as = default_storage.save(name, File(content, name))
    if saved_as != name:  # the same work, run twice at once, got there first
        default_storage.delete(saved_as)


@contextmanager
def writing(name: str) -> Iterator[IO[bytes]]:
    """A file that is stored only once it is written in full."""
    with tempfile.TemporaryFile() as draft:
        yield draft
        put(name, draft)


@contextmanager
def local_copy(name: str) -> Iterator[Path]:
    """For readers that need a real path."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "copy"
        with default_storage.open(name) as stored, path.open("wb") as copy:
            shutil.copyfileobj(stored, copy)
        yield path
