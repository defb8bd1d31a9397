"""Paritetbank's text, with fields between asterisks and the kind of record in the first."""

import re
from pathlib import Path

from depository.core.identifiers import compact
from depository.core.money import ZERO
from depository.core.tables.reading.cells import tidy
from payments.banks.entries import Contents, Entry, our_reference
from payments.banks.readers import fields
from payments.banks.readers.hints import Hints
from payments.banks.readers.turnovers import Turnovers

OPENING, BOOKING, CLOSING, COUNT = "0", "1", "2", "3"
# Places in a booking. The purpose comes last, and may hold asterisks of its own.
DAY, ACCOUNT, CURRENCY, PARTY_ACCOUNT, NUMBER, UNP, SIDE, AMOUNT, PURPOSE = (
    2, 3, 4, 6, 12, 13, 15, 16, 19,
)  # fmt: skip
DEBIT, CREDIT = "1", "4"


def recognises(start: str) -> bool:
    return bool(re.match(r"\*0\*\d{6}\*", start))


def read(path: Path, hints: Hints) -> Contents:
    contents, turnovers, kind = Contents(), Turnovers(), ""
    for row, line in fields.lines(path, "cp866"):
        if not (line := line.rstrip()).endswith("*"):
            raise fields.cut_short()
        cells = line[:-1].split("*")
        kind = cells[1] if len(cells) > 2 and not cells[0] else ""
        if kind == BOOKING and len(cells) > PURPOSE:
            contents.entries += _booking(cells, row, turnovers, hints)
        elif kind == COUNT and re.fullmatch(r"\d{1,9}", count := cells[2].strip(), re.ASCII):
            turnovers.check(row, count=int(count))
            turnovers = Turnovers()
        elif kind not in (OPENING, CLOSING):
            raise fields.unreadable(line, row)
    if kind != COUNT:
        raise fields.cut_short()
    return contents


def _booking(cells: list[str], row: int, turnovers: Turnovers, hints: Hints) -> list[Entry]:
    purpose = tidy("*".join(cells[PURPOSE:]))
    cells = [tidy(cell) for cell in cells[:PURPOSE]]
    amount, account = fields.amount(cells[AMOUNT] or "—", row), compact(cells[ACCOUNT])
    if cells[SIDE] not in (DEBIT, CREDIT):
        raise fields.unreadable(cells[SIDE], row)
    sides = (amount, ZERO) if cells[SIDE] == DEBIT else (ZERO, amount)
    turnovers.add(*sides)
    if not (moved := fields.movement(*sides, row)):
        return []
    entry = Entry(
        row,
        fields.day(re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\3.\2.20\1", cells[DAY]), row),
        *moved,
        fields.currency(cells[CURRENCY], row) if cells[CURRENCY] else hints.currency_of(account),
        reference=our_reference(purpose),
        number=cells[NUMBER],
        account=account,
        party_account=compact(cells[PARTY_ACCOUNT]),
        party_unp=fields.unp(cells[UNP]),
        purpose=purpose,
    )
    return [entry]
