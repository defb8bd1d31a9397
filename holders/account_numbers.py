"""Depo account numbers. No two may differ only in leading zeros, case or alphabet."""

import json
import re
import sqlite3
import weakref
from collections.abc import Collection, Iterable, Iterator

from depository.core.identifiers import compact
from holders.models import Account

LONGEST_NUMBER = 40
ACCOUNT_NUMBER = re.compile(rf"\w[\w./-]{{0,{LONGEST_NUMBER - 1}}}")


def without_zeros(number: str) -> str:
    return (number if number.isdigit() else compact(number)).lstrip("0")


class StoredNumbers:
    """One pass over all accounts, since a number's twins cannot be looked up in an index."""

    def __init__(self, numbers: Collection[str], stored: Iterable[str] | None = None) -> None:
        """`stored` spares the pass: see `NumberIndex.near`."""
        wanted = set(map(without_zeros, numbers))
        self._exact: dict[str, str] = {}
        self._twins: dict[str, str] = {}
        for number in _all_numbers() if stored is None else stored:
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


class NumberIndex:
    """The stored numbers under a prefix, by what follows it, for a file that is read in batches."""

    def __init__(self, prefix: str = "", *, is_asked_often: bool) -> None:
        self.prefix, self._index = prefix, None
        self._is_empty = False
        if is_asked_often:
            self._index = sqlite3.connect("", check_same_thread=False)  # a temporary file
            weakref.finalize(self, self._index.close)
            self._index.execute("CREATE TABLE numbers (core TEXT, number TEXT)")
            rows = ((self.core(number), number) for number in _all_numbers(prefix))
            added = self._index.executemany("INSERT INTO numbers VALUES (?, ?)", rows)
            self._is_empty = added.rowcount == 0
            self._index.execute("CREATE INDEX by_core ON numbers (core)")

    def core(self, stored: str) -> str:
        return without_zeros(stored.removeprefix(self.prefix))

    def near(self, numbers: Iterable[str]) -> list[str]:
        """Those that differ from one of `numbers` in leading zeros, case or alphabet at most."""
        if self._is_empty:
            return []
        cores = set(map(without_zeros, numbers))
        if self._index is None:
            return [number for number in _all_numbers(self.prefix) if self.core(number) in cores]
        found = self._index.execute(
            "SELECT number FROM numbers WHERE core IN (SELECT value FROM json_each(?))"
            " ORDER BY rowid",
            [json.dumps(list(cores))],
        )
        return [number for (number,) in found]


def _all_numbers(prefix: str = "") -> Iterator[str]:
    accounts = Account.objects.filter(number__startswith=prefix) if prefix else Account.objects
    return accounts.values_list("number", flat=True).iterator(chunk_size=20_000)


def find_twin(number: str) -> Account | None:
    """The account that a spreadsheet could not tell from one with this number."""
    if number.isdigit():
        core = without_zeros(number)
        spellings = [core.zfill(length) for length in range(len(core), LONGEST_NUMBER + 1)]
    else:
        spellings = [StoredNumbers([number]).twin_of(number) or number]
    return Account.objects.filter(number__in=spellings).first()
