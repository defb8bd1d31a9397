"""Priorbank's table. Its turnovers stand under other columns than the amounts that they sum."""

from depository.core.tables.reading.cells import Row
from payments.banks.entries import Contents
from payments.banks.readers import fields
from payments.banks.readers.bank_table import BankTable, Sums, figures_of, says, words_of
from payments.banks.readers.hints import Hints


def recognises(table: BankTable) -> bool:
    return None not in map(table.place_of, ("Номинал.Дебет", "Номинал.Кредит"))


def read(table: BankTable, hints: Hints) -> Contents:
    return table.read_two_columns(hints, _turnovers)


def _turnovers(row: Row) -> Sums | None:
    if not says(row, "Обороты"):
        return None
    if len(figures := figures_of(row)) < 2:
        raise fields.unreadable(words_of(row), row.number)
    return figures[0], figures[1]  # any further ones are equivalents in BYN
