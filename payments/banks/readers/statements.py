"""Any statement in, the same bookings out. The content decides the layout, never the name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path

from depository.core.refusals import about_file
from payments.banks.entries import Contents
from payments.banks.readers import (
    alfa_bank,
    belagroprombank,
    camt,
    caret_text,
    client_bank,
    priorbank,
    spreadsheet,
    star_text,
)
from payments.banks.readers.archives import files_in
from payments.banks.readers.bank_table import bank_table
from payments.banks.readers.hints import Hints
from payments.banks.readers.unreadable import refuse_known_strangers, start_of

# Each has `recognises` and `read`: of a file's first characters and its path, or of a table.
TEXTS = (camt, caret_text, star_text, client_bank)
TABLES = (priorbank, belagroprombank, alfa_bank)


def read_statement(path: Path, name: str, hints: Hints) -> Contents:
    contents = Contents()
    for member, file in _files(path, name):
        with about_file(_place(name, member)), _reader(file, hints) as (read, _is_known):
            part = read()
        for entry in part.entries:
            entry.member = member
        contents.entries += part.entries
        contents.pending += part.pending
    return contents


def has_other_table(path: Path, name: str) -> bool:
    """Whether it holds a table in no layout that we know, whose columns a clerk should see."""
    for member, file in _files(path, name):
        with about_file(_place(name, member)), _reader(file, Hints()) as (_read, is_known):
            if not is_known:
                return True
    return False


def _place(name: str, member: str) -> str:
    return f"{name}/{member}" if member else name


def _files(path: Path, name: str) -> Iterator[tuple[str, Path]]:
    with about_file(name):
        yield from files_in(path)


@contextmanager
def _reader(path: Path, hints: Hints) -> Iterator[tuple[Callable[[], Contents], bool]]:
    """What reads the file, and whether it is of a known layout."""
    start = start_of(path)
    if layout := next((each for each in TEXTS if each.recognises(start)), None):
        yield partial(layout.read, path, hints), True
        return
    refuse_known_strangers(path)
    # A clerk who says how to read a table means it, whatever its layout looks like.
    is_described = hints.choices.columns or any(hints.choices.settings().values())
    with nullcontext() if is_described else bank_table(path) as table:
        if layout := next((each for each in TABLES if table and each.recognises(table)), None):
            yield partial(layout.read, table, hints), True
        else:
            yield partial(spreadsheet.read, path, hints), False
