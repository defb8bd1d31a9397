"""Faults that some programs leave in an XLS file, which Excel passes over and xlrd does not."""

import io
import struct
from bisect import bisect_left
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from xlrd import biffh
from xlrd.book import unpack_SST_table
from xlrd.compdoc import CompDoc

# The author's name, named ranges and links to other files: no cell's stored value needs them.
UNNEEDED = (
    biffh.XL_WRITEACCESS,
    biffh.XL_NAME,
    biffh.XL_SUPBOOK,
    biffh.XL_EXTERNSHEET,
    biffh.XL_EXTERNNAME,
)
NO_RECORD = 0xFFFF
SHORTEST_TEXT = 3  # bytes


def mended_stream(path: Path) -> bytes:
    """The workbook's records without their container, whose table of sectors may overlap."""
    container = CompDoc(path.read_bytes(), logfile=io.StringIO(), ignore_workbook_corruption=True)
    whole, start, length = container.locate_named_stream("Workbook")
    if not whole:
        whole, start, length = container.locate_named_stream("Book")
    stream = bytearray(whole[start : start + length])
    if len(stream) < length:
        raise EOFError("the workbook is cut short")
    records = list(_global_records(stream))
    for index, (place, kind, data) in enumerate(records):
        if kind in UNNEEDED:
            struct.pack_into("<H", stream, place, NO_RECORD)
        elif kind == biffh.XL_SST:
            more = takewhile(lambda record: record[1] == biffh.XL_CONTINUE, records[index + 1 :])
            count = _count_texts([data, *(record[2] for record in more)])
            struct.pack_into("<i", stream, place + 8, count)
    return bytes(stream)


def _global_records(stream: bytearray) -> Iterator[tuple[int, int, bytes]]:
    place = kind = 0
    while kind != biffh.XL_EOF:
        kind, length = struct.unpack_from("<HH", stream, place)
        yield place, kind, bytes(stream[place + 4 : place + 4 + length])
        place += 4 + length


def _count_texts(table: list[bytes]) -> int:
    """How many texts the shared table holds, whatever it states. A cell past them still fails."""

    def is_too_many(count: int) -> bool:
        try:
            unpack_SST_table(table, count)
        except (AssertionError, IndexError, ValueError, struct.error):
            return True
        return False

    most = sum(map(len, table)) // SHORTEST_TEXT
    return bisect_left(range(most + 2), True, key=is_too_many) - 1
