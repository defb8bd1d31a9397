"""Statements in a ZIP, which may also hold their signatures and printed copies."""

import re
import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterator
from lzma import LZMAError
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal
from depository.core.tables.reading import limits
from depository.core.tables.reading.formats import ZIP

MOST_FILES = 500
WORKBOOKS = {"[content_types].xml", "xl/workbook.xml", "content.xml"}
BESIDE_STATEMENTS = re.compile(
    r"(?i).*(\.(sig|sign|sgn|p7s|cer|crt|pdf|png|jpe?g)|(^|/)(\.DS_Store|Thumbs\.db))$|__MACOSX/"
)
ENCRYPTED, NAME_IN_UTF8 = 0x1, 0x800
DAMAGE = (
    BadZipFile, EOFError, LZMAError, NotImplementedError, OSError, OverflowError, ValueError,
    struct.error, zlib.error,
)  # fmt: skip


def files_in(path: Path) -> Iterator[tuple[str, Path]]:
    """Each file of an archive by its name, unpacked until the next. Any other file has no name."""
    try:
        if not is_archive(path):
            yield "", path
            return
        with ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
            copy = Path(folder) / "copy"
            for part in _wanted(archive):
                with archive.open(part) as packed, copy.open("wb") as file:
                    shutil.copyfileobj(packed, file)
                yield _name(part), copy
    except DAMAGE as error:
        message = _("the archive is damaged or cut short; download it from the bank again")
        raise Refusal("unreadable_file", message) from error


def is_archive(path: Path) -> bool:
    """A workbook is a ZIP too."""
    with path.open("rb") as file:
        if file.read(4) not in ZIP:
            return False
    with ZipFile(path) as archive:
        return WORKBOOKS.isdisjoint(name.lower() for name in archive.namelist())


def _wanted(archive: ZipFile) -> list[ZipInfo]:
    parts = [each for each in archive.infolist() if each.file_size]
    parts = [each for each in parts if not BESIDE_STATEMENTS.match(each.filename)] or parts[:1]
    if not parts:
        raise Refusal("unreadable_file", _("the archive is empty; download it from the bank again"))
    if any(each.flag_bits & ENCRYPTED for each in parts):
        message = _("the archive has a password; unpack it, and import the statement itself")
        raise Refusal("unreadable_file", message)
    # A part never unpacks past the size that it declares, so the sum can be trusted.
    if len(parts) > MOST_FILES or sum(each.file_size for each in parts) > limits.FILE_BYTES:
        message = _(
            "the archive holds more than %(files)s files or %(size)s MB; take a shorter period"
            " from the bank"
        )
        facts = {"files": MOST_FILES, "size": limits.FILE_BYTES // limits.MEGABYTE}
        raise Refusal("too_large", message % facts)
    return sorted(parts, key=lambda each: each.filename)


def _name(part: ZipInfo) -> str:
    """Windows writes Cyrillic names in CP866, and does not say so."""
    name = part.filename
    if not part.flag_bits & NAME_IN_UTF8:
        name = name.encode("cp437", "replace").decode("cp866")
    return "".join(filter(str.isprintable, name))[-200:] or "?"
