"""Alfa-Bank's table: one unsigned amount, in a section of debits and one of credits."""

from depository.core.money import ZERO
from depository.core.tables.reading.cells import Row
from payments.banks.entries import Contents
from payments.banks.readers import fields
from payments.banks.readers.bank_table import BankTable, figures_of, says, words_of
from payments.banks.readers.hints import Hints

SECTIONS = {"ДЕБЕТ": "debit", "КРЕДИТ": "credit"}


def recognises(table: BankTable) -> bool:
    has_one_amount = table.places.keys() & {"amount", "debit", "credit", "side"} == {"amount"}
    return has_one_amount and any(map(_section_opened_by, table.head))


def read(table: BankTable, hints: Hints) -> Contents:
    if (place := table.place_of("Номер счета")) is not None:
        table.places.setdefault("party_account", place)
    contents, side, has_ended = Contents(), "", False
    for row in table.rows():
        if table.is_booking(row):
            if not side:
                raise fields.unreadable(words_of(row), row.number)
            amount = table.amount(row, "amount")
            sums = (amount, ZERO) if side == "debit" else (ZERO, amount)
            contents.entries += table.book(row, *sums, hints)
        elif opened := _section_opened_by(row):
            if side:
                raise fields.cut_short()
            side = opened
        elif says(row, r"(итого )?оборот"):
            side, has_ended = "", _close(table, row, side) == "credit"
        elif says(row, "исходящий остаток"):
            has_ended = True
    if side or not has_ended:
        raise fields.cut_short()
    return contents


def _section_opened_by(row: Row) -> str:
    return SECTIONS.get(words_of(row).upper().rstrip(":"), "")


def _close(table: BankTable, row: Row, side: str) -> str:
    """Checks the turnover of the open section, or of an empty one, and says of which side it is."""
    words = words_of(row)
    closed = next((each for word, each in SECTIONS.items() if word in words.upper()), side)
    if not closed or side not in ("", closed) or not (figures := figures_of(row)):
        raise fields.unreadable(words, row.number)
    # Its equivalent in BYN, or a count, may stand beside it.
    under_amounts = figures_of(row, table.places["amount"])
    stated = (under_amounts or figures)[-1]
    table.check_turnovers(row, **{closed: stated})
    return closed
