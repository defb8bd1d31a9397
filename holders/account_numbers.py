"""Depo account numbers. No two may differ only in leading zeros, case or alphabet."""

import re
from collections.abc import Collection

from depository.core.identifiers import compact
from holders.models import Account

LONGEST_NUMBER = 40
ACCOUNT_NUMBER = re.compile(rf"\w[\w./-]{{0,{LONGEST_NUMBER - 1}}}")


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


def find_twin(number: str) -> Account | None:
    """The account that a spreadsheet could not tell from one with this number."""
    if number.isdigit():
        core = without_zeros(number)
        spellings = [core.zfill(length) for length in range(len(core), LONGEST_NUMBER + 1)]
    else:
        spellings = [StoredNumbers([number]).twin_of(number) or number]
    return Account.objects.filter(number__in=spellings).first()
