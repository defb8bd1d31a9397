"""Opens a file as sheets, telling its format by its content."""

import csv
import re
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

from .. import limits
from ..cells import Row, Sheet
from . import dbf, delimited, html, ods, word, xls, xlsx, xml2003
from .encodings import detect_encoding
from .packages import Package

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"
BARE_EXCEL_STREAMS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
DOCUMENTS_AND_ARCHIVES = (
    b"%PDF",
    b"MIME-Ver",
    b"{\\rtf",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"Rar!",
    b"7z\xbc",
    b"\x1f\x8b",
)
# What the parsers raise on a file that is cut short or is not what it claims to be.
DAMAGE = (
    ArithmeticError, BadZipFile, EOFError, ExpatError, LookupError, NotImplementedError, OSError,
    ValueError, csv.Error, struct.error, zlib.error,
)  # fmt: skip


@contextmanager
def open_sheets(path: Path, is_title: Callable[[str], bool]) -> Iterator[list[Sheet]]:
    """The file's sheets. `is_title` knows column titles, which reveal a text file's separator."""
    try:
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        message = _("the file cannot be opened (%(reason)s); check its name")
        raise Refusal("unreadable_file", message % {"reason": error.strerror}) from error
    if not start:
        raise Refusal("unreadable_file", _("the file is empty"))
    if start.startswith(DOCUMENTS_AND_ARCHIVES):
        raise _not_a_table()
    with ExitStack() as open_files:
        with _refusing_damage():
            if start.startswith(ZIP):
                sheets = _packed_sheets(open_files.enter_context(Package(path)))
            elif start.startswith((COMPOUND_DOCUMENT, *BARE_EXCEL_STREAMS)):
                sheets = xls.sheets(path)
            elif dbf.is_table(start):
                sheets = [dbf.sheet(path)]
            else:
                sheets = _text_sheets(path, is_title)
        yield [replace(sheet, rows=partial(_guarded_rows, sheet)) for sheet in sheets]


def _guarded_rows(sheet: Sheet) -> Iterator[Row]:
    with _refusing_damage():
        for count, row in enumerate(sheet.rows(), 1):
            limits.check_rows(count)
            yield row


def _packed_sheets(package: Package) -> list[Sheet]:
    if "content.xml" in package:
        return ods.sheets(package)
    if word.BODY in package:
        return [word.sheet(package)]
    if xlsx.main_part(package).endswith(".xml") and "ppt/presentation.xml" not in package:
        return xlsx.sheets(package)
    raise _not_a_table()


def _text_sheets(path: Path, is_title: Callable[[str], bool]) -> list[Sheet]:
    encoding = detect_encoding(path)
    with path.open(encoding=encoding) as file:
        start = file.read(16_384).lstrip()
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > 2 + len(start) // 10:
        raise _not_a_table()
    if not start.startswith("<"):
        return [delimited.sheet(path, encoding, is_title)]
    if "<office:document" in start:
        return ods.flat_sheets(path)
    if re.search(r"<(\w+:)?Workbook\b", start) and not re.search(r"(?i)<html", start):
        return xml2003.sheets(path, encoding)
    return [html.sheet(path, encoding)]


def _not_a_table() -> Refusal:
    message = _("this is not a spreadsheet that can be read; save the table as XLSX or CSV")
    return Refusal("unreadable_file", message)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        message = _("the file is damaged or cut short; open it in Excel and save it again")
        raise Refusal("unreadable_file", message) from error
