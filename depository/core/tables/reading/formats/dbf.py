"""dBase and FoxPro tables, which older registrars' programs export. Field names are the header."""

import struct
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from dbfread import DBF, FieldParser

from .. import limits
from ..cells import Broken, Cell, Number, Row, Sheet, tidy
from .encodings import encoding_of

VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5\xfb"
FIELD_TYPES = b"CDFILMNBGPTYV0@+O"
SAMPLED_TEXTS = 2000
# Records come as lists of (field name, value). Memo texts are in a second file, which we lack.
_open = partial(DBF, ignorecase=False, recfactory=None, ignore_missing_memofile=True)


def is_table(start: bytes) -> bool:
    """DBF has no signature: it shows in a version, zeros in the header and a first field's type."""
    return len(start) > 43 and start[0] in VERSIONS and start[7] == 0 and start[43] in FIELD_TYPES


def sheet(path: Path) -> Sheet:
    table = _open(str(path), encoding="latin-1", raw=True)
    header = table.header
    limits.check_rows(header.numrecords)
    limits.check_columns(len(table.fields))
    is_whole = path.stat().st_size >= header.headerlen + header.numrecords * header.recordlen
    fills_record = 1 + sum(field.length for field in table.fields) == header.recordlen
    if not (is_whole and fills_record and len(table) + len(table.deleted) == header.numrecords):
        raise EOFError("the records are not those that the header promises")
    texts = (text for text in _texts(table) if not text.isascii())
    return Sheet("", partial(_rows, path, encoding_of(b"\n".join(islice(texts, SAMPLED_TEXTS)))))


def _texts(table: DBF) -> Iterator[bytes]:
    """The encoding is told from these, since the header's mark of it is often absent or wrong."""
    yield from (name.encode("latin-1") for name in table.field_names)
    for record in table:
        fields = zip(table.fields, record, strict=True)
        yield from (text.rstrip(b"\0 ") for field, (_name, text) in fields if field.type == "C")


def _rows(path: Path, encoding: str) -> Iterator[Row]:
    table = _open(str(path), encoding=encoding, parserclass=_ExactParser)
    yield Row(1, [tidy(name) for name in table.field_names])
    # Like Excel, this leaves out the records that are marked as deleted.
    for number, record in enumerate(table, 2):
        cells = [_cell(value) for _name, value in record]
        if any(cells):
            yield Row(number, cells)


def _cell(value: object) -> Cell:
    if value is None or isinstance(value, bytes):  # bytes are FoxPro's own flags
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date | Number | Broken):
        return value
    if isinstance(value, int | float | Decimal):
        return Number.of(str(value))
    return tidy(str(value))


class _ExactParser(FieldParser):
    """Keeps every digit of a number, and makes a faulty value an error of its own cell."""

    def parse(self, field: Any, data: bytes) -> object:
        shown = data.strip(b"\0 ").decode("latin-1")
        if field.type in "MGP":
            return Broken("memo") if shown.strip("0") else None
        try:
            if field.type not in "NF":
                return super().parse(field, data)
            number = Decimal(shown.replace(",", ".")) if shown else None
        except UnicodeDecodeError:
            raise
        except (InvalidOperation, OverflowError, ValueError, struct.error):
            return Broken(shown)
        if number is None:
            return None
        return Number(number.normalize()) if shown.strip("+-0123456789.,") == "" else Broken(shown)
