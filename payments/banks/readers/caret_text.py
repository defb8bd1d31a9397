"""Text with one `^Key=Value^` a line, from Priorbank, Alfa-Bank and others.

Letter case counts: `Db` is a booking's debit, and `DB` the turnover.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from depository.core.identifiers import compact
from depository.core.refusals import Refusal
from depository.core.tables.reading.cells import tidy
from payments.banks.entries import Contents, Entry, our_reference
from payments.banks.readers import fields
from payments.banks.readers.hints import Hints
from payments.banks.readers.turnovers import Turnovers

OPENING = re.compile(r"\*{3,}\s*\^Type=(?P<type>\w{1,9})\^(?:\s*\^Acc=(?P<account>[^^]*)\^)?")
LONGEST_VALUE = 4000
REQUESTED = "IN_PARAM/"  # before the keys of the request, which the answer may not bear out


class _Keys(NamedTuple):
    debit: str
    credit: str
    debit_turnover: str
    credit_turnover: str


IN_ROUBLES = _Keys("Db", "Credit", "DB", "CR")
IN_CURRENCY = _Keys("DebQ", "CreQ", "DebVQ", "CreVQ")  # `Deb` and `Cre` are equivalents in BYN
TYPES = {"3": IN_ROUBLES, "4": IN_ROUBLES, "400": IN_ROUBLES, "5": IN_CURRENCY, "600": IN_CURRENCY}


class _Block(dict[str, str]):
    """The first value of each key in a booking, or in the whole statement."""

    def __init__(self, row: int) -> None:
        self.row = row

    def text(self, *keys: str) -> str:
        return next(filter(None, (tidy(self.get(key, "")) for key in keys)), "")

    def amount(self, key: str) -> Decimal:
        return fields.amount(self.text(key), self.row, key)

    def currency(self, *keys: str) -> str:
        return self.text(*keys) and fields.currency(self.text(*keys), self.row, keys[0])


def recognises(start: str) -> bool:
    return bool(OPENING.match(start))


def read(path: Path, hints: Hints) -> Contents:
    """A file may hold several statements, each from its opening line to a line of `#`."""
    contents, lines = Contents(), fields.lines(path, "cp1251")
    for number, line in lines:
        if not (opening := OPENING.match(line)):
            if re.fullmatch(r"\*{1,5} ?", line):
                raise fields.cut_short()  # in the next statement's opening
            if "^" in line:
                raise fields.unreadable(line, number)
            continue  # a signature or a remark after a statement
        if not (keys := TYPES.get(opening["type"])):
            message = _(
                "this is the bank's document of type %(type)s, and statements are of types"
                " %(types)s; export a statement of the account"
            )
            facts = {"type": opening["type"], "types": ", ".join(sorted(TYPES, key=int))}
            raise Refusal("unreadable_file", message % facts)
        contents.entries += _statement(lines, keys, compact(opening["account"] or ""), hints)
    return contents


def _statement(
    lines: Iterator[tuple[int, str]], keys: _Keys, account: str, hints: Hints
) -> Iterator[Entry]:
    whole, bookings = _blocks(lines)
    currency = whole.currency("I1", "I3", "CurrCode") or ("BYN" if keys is IN_ROUBLES else "")
    turnovers = Turnovers()
    for each in bookings:
        if keys.debit not in each and keys.credit not in each:
            raise fields.unreadable("", each.row, keys.debit)
        debit, credit = each.amount(keys.debit), each.amount(keys.credit)
        turnovers.add(debit, credit)
        if moved := fields.movement(debit, credit, each.row):
            purpose = tidy(each.get("Nazn", "") + each.get("Nazn2", ""))
            yield Entry(
                each.row,
                fields.day(each.text("OpDate", "DocDate"), each.row, "OpDate"),
                *moved,
                each.currency("I2")
                or currency
                or whole.currency(f"{REQUESTED}CurrCode")
                or hints.currency_of(account),
                reference=our_reference(purpose),
                bank_reference=each.text("DocID", "OperationID"),
                number=each.text("Num"),
                account=account,
                party=each.text("KorName"),
                party_account=compact(each.text("Acc")),
                party_unp=fields.unp(each.text("KorUNP", "UNNRec")),
                purpose=purpose,
            )
    stated = {"debit": keys.debit_turnover, "credit": keys.credit_turnover}
    turnovers.check(
        whole.row, **{side: whole.amount(key) for side, key in stated.items() if whole.text(key)}
    )


def _blocks(lines: Iterator[tuple[int, str]]) -> tuple[_Block, list[_Block]]:
    whole, has_answer = _Block(0), False
    bookings: list[_Block] = []
    for number, line in lines:
        whole.row, line = number, line.rstrip()
        if line.startswith("###"):
            if has_answer:
                return whole, bookings
            message = _("this is only a request for a statement; take the bank's answer to it")
            raise Refusal("unreadable_file", message)
        if line.startswith("["):
            has_answer |= line == "[OUT_PARAM]"
            continue
        key, _equals, value = _closed(line, number, lines)[1:-1].partition("=")
        if not has_answer:
            key = f"{REQUESTED}{key}"
        elif key == "DocDate":
            bookings.append(_Block(number))
        # In a booking, `CurrCode` is the currency of the order and not of the account.
        for block in bookings[-1:] if bookings and key == "CurrCode" else (whole, *bookings[-1:]):
            block.setdefault(key, value)
    raise fields.cut_short()


def _closed(line: str, number: int, lines: Iterator[tuple[int, str]]) -> str:
    """A value may go on over the ends of lines, to its closing caret."""
    if not line.startswith("^"):
        raise fields.unreadable(line, number)
    while not line[1:].endswith("^"):
        if not (following := next(lines, None)):
            raise fields.cut_short()
        if "^" in following[1].rstrip()[:-1] or len(line) > LONGEST_VALUE:
            raise fields.unreadable(line, number)
        line = f"{line} {following[1].rstrip()}"
    return line
