"""The lines of a statement and the values in them, with the refusals that all layouts share."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TypeVar

from django.utils.translation import gettext as _

from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal
from depository.core.tables.reading import Cell, dates, limits
from depository.core.tables.reading.formats.encodings import detect_encoding
from payments.banks.entries import Kind
from payments.banks.readers.spreadsheet_columns import Side, currency_code, money

Value = TypeVar("Value")


def encoding_of(path: Path, usual: str) -> str:
    """A bank mixes alphabets inside words, which can hide the code page. Then it is the usual."""
    try:
        return detect_encoding(path)
    except Refusal:
        return usual


def lines(path: Path, usual_encoding: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, with their numbers."""
    with path.open(encoding=encoding_of(path, usual_encoding), errors="replace") as file:
        for number, line in enumerate(iter(partial(file.readline, limits.MEGABYTE), ""), 1):
            if len(line) > limits.CELL_CHARACTERS:
                raise unreadable(line, number)
            # DOS programs end a file with Ctrl-Z; joined files keep their byte-order marks.
            if line.strip(" \t\n\x1a\ufeff"):
                yield number, line.rstrip("\n\x1a").lstrip(" \t\ufeff")


def unreadable(value: object, row: int, column: str = "") -> Refusal:
    message = _("“%(value)s” cannot be read here; ask the bank for a corrected statement")
    shown = "".join(filter(str.isprintable, str(value)[:60]))
    return Refusal.of([Problem("bad_value", message % {"value": shown}, row=row, column=column)])


def cut_short() -> Refusal:
    message = _("the statement breaks off before its end; download it from the bank again")
    return Refusal("unreadable_file", message)


def _parsed(parse: Callable[[Cell], Value], cell: Cell, row: int, column: str) -> Value:
    try:
        return parse(cell)
    except Refusal as refusal:
        raise unreadable(cell, row, column) from refusal


def amount(cell: Cell, row: int, column: str = "") -> Decimal:
    return ZERO if cell == "" else _parsed(money, cell, row, column)


def day(cell: Cell, row: int, column: str = "") -> date:
    """These banks put the day first, with slashes too."""
    return _parsed(
        dates.day, cell.replace("/", ".") if isinstance(cell, str) else cell, row, column
    )


def currency(cell: Cell, row: int, column: str = "") -> str:
    return _parsed(currency_code, cell, row, column)


def unp(text: str) -> str:
    """Without the prefix that says whose it is, as in `INN190000021`."""
    found = re.search(r"(?<!\d)\d{9}(?!\d)|\b[A-Z]{2}\d{7}\b", text, re.ASCII)
    return found[0] if found else ""


def movement(debit: Decimal, credit: Decimal, row: int) -> tuple[str, Decimal] | None:
    """The kind and the amount. A revaluation is zero in the account's currency, and gives None."""
    if debit and credit:
        message = _("the row has both a debit and a credit")
        raise Refusal.of([Problem("bad_value", message, row=row)])
    if debit < 0:
        return Kind.RETURN, -debit
    if paid_out := debit - credit:
        return Kind.DEBIT if paid_out > 0 else Kind.CREDIT, abs(paid_out)
    return None


def sign_of_debits(unsigned: str) -> int:
    """By the clerk's word for what the debits with a minus are."""
    if not unsigned:
        message = _(
            "some debits have a minus, as a reversal would; say whether those are debits or"
            " credits, or give --unsigned"
        )
        raise Refusal("bad_value", message, field="unsigned")
    return -1 if unsigned == Side.DEBIT else 1
