"""1CClientBankExchange: `Key=Value` lines, in sections. It names no currency."""

from collections import defaultdict
from decimal import Decimal
from pathlib import Path

from django.utils.translation import gettext as _

from depository.core.identifiers import compact
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal
from depository.core.tables.reading.cells import tidy
from payments.banks.entries import Contents, Entry, our_reference
from payments.banks.readers import fields
from payments.banks.readers.hints import Hints
from payments.banks.readers.turnovers import Turnovers

MARK = "1CClientBankExchange"
PAYER, PAYEE = "Плательщик", "Получатель"
BOOKED_ON = {PAYER: "ДатаСписано", PAYEE: "ДатаПоступило"}
STATED = {"debit": "ВсегоСписано", "credit": "ВсегоПоступило"}


class _Section(dict[str, str]):
    def __init__(self, row: int) -> None:
        self.row = row

    def text(self, *keys: str) -> str:
        return next(filter(None, (tidy(self.get(key, "")) for key in keys)), "")

    def account_of(self, side: str) -> str:
        return compact(self.text(f"{side}Счет", f"{side}РасчСчет"))

    def amount(self, key: str) -> Decimal:
        return fields.amount(self.text(key) or "—", self.row, key)

    def purpose(self) -> str:
        parts = (self.get(f"НазначениеПлатежа{number}", "") for number in range(1, 7))
        return self.text("НазначениеПлатежа") or tidy(" ".join(parts))


def recognises(start: str) -> bool:
    return start.startswith(MARK)


def read(path: Path, hints: Hints) -> Contents:
    ours, summaries, documents = _sections(path)
    contents = Contents()
    found: dict[str, Turnovers] = defaultdict(Turnovers)
    for document in documents:
        # The same layout carries orders to the bank. A statement dates them, or sums them up.
        if not summaries and not document.text(*BOOKED_ON.values()):
            contents.pending += 1
            continue
        for side in _our_sides(document, ours):
            account, amount = document.account_of(side), document.amount("Сумма")
            sums = (amount, ZERO) if side == PAYER else (ZERO, amount)
            found[account].add(*sums)
            if moved := fields.movement(*sums, document.row):
                contents.entries.append(_entry(document, side, moved, hints))
    if documents and contents.pending == len(documents):
        message = _(
            "these are payment orders for the bank, with no date of execution; export a statement"
            " of the account"
        )
        raise Refusal("unreadable_file", message)
    _check(summaries, found)
    return contents


def _sections(path: Path) -> tuple[set[str], list[_Section], list[_Section]]:
    """Our accounts, their summaries and the documents."""
    ours, section, has_ended = set(), None, False
    sections: dict[str, list[_Section]] = {"СекцияРасчСчет": [], "СекцияДокумент": []}
    for row, line in fields.lines(path, "cp1251"):
        key, _equals, value = line.partition("=")
        key = key.strip().replace("ё", "е")
        if section is not None and (key in sections or key == "КонецФайла"):
            raise fields.cut_short()
        has_ended = key == "КонецФайла"
        if key in sections:
            sections[key].append(section := _Section(row))
        elif key in ("КонецРасчСчет", "КонецДокумента"):
            if section is None:  # its beginning is lost
                raise fields.unreadable(line, row)
            section = None
        elif section is not None:
            section.setdefault(key, value)
        if key == "РасчСчет":
            ours.add(compact(tidy(value)))
    if not has_ended:
        raise fields.cut_short()
    return ours - {""}, sections["СекцияРасчСчет"], sections["СекцияДокумент"]


def _our_sides(document: _Section, ours: set[str]) -> list[str]:
    """Between two accounts of the file, the dates tell which of the two bookings this is."""
    sides = [side for side in BOOKED_ON if document.account_of(side) in ours]
    if not sides:
        message = _(
            "neither the payer's nor the payee's account is that of the statement; ask the bank"
            " for a corrected statement"
        )
        raise Refusal.of([Problem("bad_value", message, row=document.row)])
    return [side for side in sides if document.text(BOOKED_ON[side])] or sides


def _entry(document: _Section, side: str, moved: tuple[str, Decimal], hints: Hints) -> Entry:
    other = PAYEE if side == PAYER else PAYER
    account, purpose = document.account_of(side), document.purpose()
    return Entry(
        document.row,
        fields.day(document.text(BOOKED_ON[side], "Дата"), document.row, BOOKED_ON[side]),
        *moved,
        hints.currency_of(account),
        reference=our_reference(purpose),
        number=document.text("Номер"),
        account=account,
        party=document.text(f"{other}1", other),
        party_account=document.account_of(other),
        party_unp=fields.unp(document.text(f"{other}УНП", f"{other}УНН", f"{other}ИНН")),
        purpose=purpose,
    )


def _check(summaries: list[_Section], found: dict[str, Turnovers]) -> None:
    by_account = defaultdict(list)  # some banks sum up each day by itself
    for each in summaries:
        by_account[compact(each.text("РасчСчет"))].append(each)
    for account, sections in by_account.items():
        stated = {
            side: sum((each.amount(key) for each in sections if each.text(key)), ZERO)
            for side, key in STATED.items()
            if any(each.text(key) for each in sections)
        }
        found[account].check(sections[0].row, **stated)
