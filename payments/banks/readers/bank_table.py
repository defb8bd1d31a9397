"""A table in a layout that we know, as the bank exports it or as a spreadsheet saves it again."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path

from depository.core.identifiers import compact
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from depository.core.tables.reading import Cell
from depository.core.tables.reading.cells import Row, Sheet
from depository.core.tables.reading.columns import Matcher
from depository.core.tables.reading.formats import open_sheets
from depository.core.tables.reading.values import folded
from payments.banks.entries import Contents, Entry, our_reference
from payments.banks.readers import fields
from payments.banks.readers.hints import Hints
from payments.banks.readers.spreadsheet_columns import (
    COLUMNS,
    CURRENCY_CODE,
    account_in,
    currency_in,
    money,
)
from payments.banks.readers.turnovers import Turnovers
from payments.banks.readers.unreadable import keeping_evidence

SEARCHED_ROWS = 40
BALANCE = r"(входящ|исходящ)\w+ (сальдо|остаток)"
NEXT_ACCOUNT = r"выписка по сч|сч[её]т клиента"
Sums = tuple[Decimal, Decimal]  # a debit and a credit


class BankTable:
    """`places` has the column of each key; a layout may add to it."""

    def __init__(self, sheet: Sheet, head: list[Row], header: Row, places: dict[str, int]) -> None:
        self.sheet, self.head, self.header, self.places = sheet, head, header, places
        self.heading = " ".join(words_of(row) for row in head if row.number < header.number)
        self.account, self.currency = account_in(self.heading), currency_in(self.heading)
        self.turnovers = Turnovers()
        self.sums_at_totals = {side: {ZERO} for side in ("debit", "credit")}

    def place_of(self, title: str) -> int | None:
        wanted = folded(title)
        return next((at for at, cell in self.header.filled() if folded(str(cell)) == wanted), None)

    def rows(self) -> Iterator[Row]:
        with keeping_evidence():
            for row in self.sheet.rows():
                if row.number > self.header.number:
                    self._follow_heading(row)
                    yield row

    def _follow_heading(self, row: Row) -> None:
        """The next statement in the file may be of another account, in another currency."""
        if self.is_booking(row):
            return
        words = words_of(row)
        if says(row, NEXT_ACCOUNT) and (account := account_in(words)) not in ("", self.account):
            self.account, self.currency = account, currency_in(words)
        if CURRENCY_CODE.search(words):
            self.currency = currency_in(words)

    def check_turnovers(self, row: Row, **stated: Decimal) -> None:
        """A total covers a day, a statement or the file: the rows since some earlier total."""
        for side, figure in stated.items():
            so_far, earlier = getattr(self.turnovers, side), self.sums_at_totals[side]
            if so_far - figure not in earlier:
                self.turnovers.check(row.number, **{side: figure})
            earlier.add(so_far)

    def read_two_columns(self, hints: Hints, stated: Callable[[Row], Sums | None]) -> Contents:
        """Debits and credits side by side, down to a row in which `stated` finds turnovers."""
        contents, is_closed, sign = Contents(), False, self._sign_of_debits(hints)
        for row in self.rows():
            if self.is_booking(row):
                debit, credit = self.sums(row)
                contents.entries += self.book(row, debit * sign, credit, hints)
                is_closed = False
            elif sums := stated(row):
                debit = sums[0] if sign > 0 else abs(sums[0])
                self.check_turnovers(row, debit=debit, credit=sums[1])
                is_closed = True
        if not is_closed:
            raise fields.cut_short()
        return contents

    def is_booking(self, row: Row) -> bool:
        """One that is passed over by mistake shows in the turnovers."""
        day = self._cell(row, "day")
        is_dated = isinstance(day, date) or str(day)[:1].isdecimal()
        is_balance = not self._cell(row, "number") and says(row, BALANCE)
        return len(row.filled()) > 2 and is_dated and not is_balance

    def _sign_of_debits(self, hints: Hints) -> int:
        """The minus is for a reversal. Where every debit has it, they may be payments after all."""
        rows = filter(self.is_booking, self.head)
        debits = [each for row in rows for each in figures_of(row, self.places["debit"]) if each]
        return fields.sign_of_debits(hints.unsigned) if debits and max(debits) < 0 else 1

    def amount(self, row: Row, key: str) -> Decimal:
        return fields.amount(self._cell(row, key), row.number, self._title(key))

    def sums(self, row: Row) -> Sums:
        return self.amount(row, "debit"), self.amount(row, "credit")

    def book(self, row: Row, debit: Decimal, credit: Decimal, hints: Hints) -> Iterator[Entry]:
        """Adds the row to the turnovers, and yields its booking unless it moves nothing."""
        self.turnovers.add(debit, credit)
        if moved := fields.movement(debit, credit, row.number):
            purpose, number = self._purpose(row), str(self._cell(row, "number"))
            own = self._cell(row, "currency")
            yield Entry(
                row.number,
                fields.day(self._cell(row, "day"), row.number, self._title("day")),
                *moved,
                fields.currency(own, row.number, self._title("currency"))
                if own
                else self.currency or hints.currency_of(self.account),
                reference=our_reference(str(self._cell(row, "reference")), number, purpose),
                number=number,
                account=self.account,
                party=str(self._cell(row, "party")),
                party_account=compact(str(self._cell(row, "party_account"))),
                party_unp=fields.unp(str(self._cell(row, "party_unp"))),
                purpose=purpose,
            )

    def _cell(self, row: Row, key: str) -> Cell:
        return row.at(self.places[key]) if key in self.places else ""

    def _title(self, key: str) -> str:
        return str(self._cell(self.header, key))

    def _purpose(self, row: Row) -> str:
        """In the last column, a semicolon of its own spreads it over further cells."""
        place = self.places["purpose"]
        if place != self.header.filled()[-1][0]:
            return str(row.at(place))
        return "; ".join(str(cell) for at, cell in row.filled() if at >= place)


def words_of(row: Row) -> str:
    return " ".join(str(cell) for _place, cell in row.filled())


def figures_of(row: Row, column: int | None = None) -> list[Decimal]:
    """The amounts in a row of totals, under one column or under any."""
    figures = []
    for place, cell in row.filled():
        if column in (None, place):
            with suppress(Refusal):
                figures.append(money(cell))
    return figures


def says(row: Row, pattern: str) -> bool:
    return any(re.match(pattern, str(cell), re.IGNORECASE) for _place, cell in row.filled())


@contextmanager
def bank_table(path: Path) -> Iterator[BankTable | None]:
    """None unless the file has one sheet, with a header in one row."""
    matcher = Matcher(COLUMNS)
    with ExitStack() as opened:
        with keeping_evidence():
            sheets = opened.enter_context(open_sheets(path, matcher.is_title))
            heads = [(sheet, list(islice(sheet.rows(), SEARCHED_ROWS))) for sheet in sheets]
        filled = [each for each in heads if each[1]]
        yield _find(*filled[0], matcher) if len(filled) == 1 else None


def _find(sheet: Sheet, head: list[Row], matcher: Matcher) -> BankTable | None:
    for row in head:
        claims = defaultdict(list)
        for place, cell in row.filled():
            key, fit = matcher.match([str(cell)])
            claims[key].append((fit, -place))
        if {"day", "purpose"} <= claims.keys():
            places = {key: -max(each)[1] for key, each in claims.items() if key}
            # A state of execution is not in these layouts, and must not be passed over.
            return None if "status" in places else BankTable(sheet, head, row, places)
    return None
