"""Imported files are kept under their SHA-256, so what is read is what is on record."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from depository.core import storage
from depository.core.refusals import Problem, Refusal, about_file
from depository.core.tables.reading import limits


@dataclass(frozen=True)
class Copy:
    path: Path
    name: str
    sha256: str

    def keep_as(self, name: str) -> None:
        """`name` holds the digest, so a file that is there in full is this one."""
        size = self.path.stat().st_size
        if not default_storage.exists(name) or default_storage.size(name) != size:
            with self.path.open("rb") as file:
                storage.put(name, file)


@contextmanager
def copy_of(file: IO[bytes], name: str) -> Iterator[Copy]:
    """A private copy, which is gone afterwards unless it is kept."""
    name = "".join(filter(str.isprintable, name))[-200:]
    with tempfile.TemporaryDirectory() as folder:
        path, digest = Path(folder) / "copy", hashlib.sha256()
        with about_file(name), path.open("wb") as copy:
            while chunk := file.read(limits.MEGABYTE):
                digest.update(chunk)
                copy.write(chunk)
                limits.check_file_size(copy.tell())
        yield Copy(path, name, digest.hexdigest())


def opened(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        message = _("the file cannot be opened (%(reason)s); check its name") % {
            "reason": error.strerror
        }
        raise Refusal.of([Problem("unreadable_file", message, str(path))]) from error
