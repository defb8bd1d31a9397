"""Belagroprombank's table, which ends with its turnovers under the amounts."""

from depository.core.tables.reading.cells import Row
from payments.banks.entries import Contents
from payments.banks.readers.bank_table import BankTable, Sums, says
from payments.banks.readers.hints import Hints

TITLES = ("Код банка", "Счет-корреспондент", "Обороты: дебет", "Обороты: кредит")
TOTAL = r"итого оборот|(итого|всего|обороты)(:?$| за )"


def recognises(table: BankTable) -> bool:
    return None not in map(table.place_of, TITLES)


def read(table: BankTable, hints: Hints) -> Contents:
    def turnovers(row: Row) -> Sums | None:
        return table.sums(row) if says(row, TOTAL) else None

    return table.read_two_columns(hints, turnovers)
