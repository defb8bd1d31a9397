"""Depo account numbers in a file, and the stored accounts that they stand for."""

import re
from collections.abc import Collection

from django.utils.translation import gettext as _

from depository.core.identifiers import compact
from depository.core.tables.reading import Cell, values
from depository.core.tables.reading.cells import Number
from holders.accounts import ACCOUNT_NUMBER
from holders.models import Account

IBAN = re.compile(r"BY\d\d[A-Z0-9]{24}")


def account_number(cell: Cell) -> str:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) <= 40:
        return cell
    number, typed = values.identifier(cell), str(cell)
    if IBAN.fullmatch(number):
        message = _("%(value)s is a bank account; a depo account is needed here")
        raise values.bad_value(message, cell)
    if re.fullmatch(r"[\dOЗ]{5,}", number) and not number.isdigit():
        raise values.bad_value(
            _("%(value)s has a letter that looks like a digit; retype the number"), cell
        )
    if isinstance(cell, Number):
        is_plausible = cell.value >= 0 and cell.value == cell.value.to_integral_value()
    elif re.search(r"\d", typed):
        is_plausible = not re.search(r"[^\W\d]{3}.* | .*[^\W\d]{3}", typed)
    else:
        is_plausible = typed.isascii() and typed == number
    if not is_plausible or not ACCOUNT_NUMBER.fullmatch(number):
        raise values.bad_value(
            _("“%(value)s” is not a depo account's number; check the cell"), cell
        )
    return number


def without_zeros(number: str) -> str:
    return (number if number.isdigit() else compact(number)).lstrip("0")


class StoredNumbers:
    """One pass over all accounts, since a number's twins cannot be looked up in an index."""

    def __init__(self, numbers: Collection[str]) -> None:
        wanted = set(map(without_zeros, numbers))
        self._exact: dict[str, str] = {}
        self._twins: dict[str, str] = {}
        for number in Account.objects.values_list("number", flat=True).iterator(chunk_size=20_000):
            if (core := without_zeros(number)) in wanted:
                if not number.isdigit():
                    self._exact.setdefault(compact(number), number)
                self._exact[number] = self._twins[core] = number

    def find(self, number: str) -> str | None:
        """The number as it is stored, which may be in another case or alphabet."""
        return self._exact.get(number)

    def twin_of(self, number: str) -> str | None:
        """A stored number that differs from this one in leading zeros at most."""
        return self._twins.get(without_zeros(number))
