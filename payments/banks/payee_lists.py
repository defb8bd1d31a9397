"""A list of payees in a bank's own layout, as CSV or XLSX. It streams, and holds one currency."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from depository.core.names import on_one_line
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.tables.reading.countries import CURRENCY_SPELLINGS
from depository.core.tables.sheets import LAST_LINE, Book
from issues.models import HolderKind
from payments.banks.conventions import Party, PurposeCode
from payments.banks.remittance import Transfer
from payments.banks.spelling import can_encode, respelled
from payments.models import PayeeLayout, PayerAccount
from payments.models.layouts import Content

Cell = str | int | Decimal | date
Quoting = PayeeLayout.Quoting

MOST_PROBLEMS = 20
SEPARATORS = {"semicolon": ";", "comma": ",", "tab": "\t", "bar": "|"}
_FORMULA = re.compile(r"[=+\-@].")


class Sender(NamedTuple):
    """What all the rows of a file share."""

    batch: str
    execute_on: date
    payer: Party
    account: PayerAccount


def write_payee_list(
    layout: PayeeLayout, sender: Sender, transfers: Iterable[Transfer], file: IO[bytes]
) -> None:
    write = _write_xlsx if layout.format == layout.Format.XLSX else _write_csv
    write(layout, rows_of(layout, sender, transfers), file)


def rows_of(
    layout: PayeeLayout, sender: Sender, transfers: Iterable[Transfer]
) -> Iterator[tuple[str, list[Cell]]]:
    """Each row's cells, after the depo account that a refusal would name."""
    columns, account = layout.column_list, sender.account
    shared: dict[str, Cell] = {
        Content.CURRENCY: account.currency,
        Content.DATE: sender.execute_on,
        Content.BATCH: sender.batch,
        Content.PAYER: sender.payer.name,
        Content.PAYER_UNP: sender.payer.unp,
        Content.PAYER_IBAN: account.iban,
        Content.PAYER_BIC: account.bic,
    }
    if layout.has(Content.CURRENCY_NUMBER):
        shared[Content.CURRENCY_NUMBER] = _currency_number(account.currency)
    for number, transfer in enumerate(transfers, 1):
        shared[Content.ROW] = number
        cells = [
            _OWN[content](transfer) if content in _OWN else shared.get(content, text)
            for content, _heading, text in columns
        ]
        yield transfer.depo_account, cells


def _name_part(transfer: Transfer, place: int) -> str:
    """Only an individual's name is split. Whatever follows the second word is the patronymic."""
    payee = transfer.payee
    parts = payee.name.split(maxsplit=2) if payee.kind == HolderKind.INDIVIDUAL else [payee.name]
    return parts[place] if place < len(parts) else ""


_OWN: dict[str, Callable[[Transfer], Cell]] = {
    Content.PAYEE: lambda each: each.payee.name,
    Content.SURNAME: lambda each: _name_part(each, 0),
    Content.FIRST_NAME: lambda each: _name_part(each, 1),
    Content.PATRONYMIC: lambda each: _name_part(each, 2),
    Content.IBAN: lambda each: each.iban,
    Content.BIC: lambda each: each.bic,
    Content.UNP: lambda each: each.payee.unp,
    Content.PERSONAL_ID: lambda each: each.payee.personal_id,
    Content.COUNTRY: lambda each: each.payee.country,
    Content.DEPO_ACCOUNT: lambda each: each.depo_account,
    Content.AMOUNT: lambda each: each.amount,
    Content.KOPECKS: lambda each: int(each.amount * 100),
    Content.PURPOSE: lambda each: each.purpose,
    Content.CATEGORY: lambda each: each.code.category,
    Content.CODE: lambda each: each.code.code,
    Content.REFERENCE: lambda each: each.reference,
}


def _currency_number(currency: str) -> str:
    if number := re.match(r"\d{3}", CURRENCY_SPELLINGS.get(currency, "")):
        return number[0]
    message = _("the digits of %(currency)s are unknown; put them in a column of fixed text")
    raise Refusal("bad_value", message % {"currency": currency})


def _with_headings(
    layout: PayeeLayout, rows: Iterable[tuple[str, list[Cell]]]
) -> Iterable[tuple[str, list[Cell]]]:
    headings: list[Cell] = [column.heading for column in layout.column_list]
    return chain([("", headings)], rows) if layout.has_headings else rows


def _write_csv(
    layout: PayeeLayout, rows: Iterable[tuple[str, list[Cell]]], file: IO[bytes]
) -> None:
    encoder = codecs.getincrementalencoder(layout.encoding)()
    separator, problems = SEPARATORS[layout.separator], list[Problem]()
    for account, cells in _with_headings(layout, rows):
        fields = [_field(layout, as_text(layout, cell), separator) for cell in cells]
        try:
            file.write(encoder.encode(separator.join(fields) + "\r\n"))
        except UnicodeEncodeError:
            problems.append(_unwritable(layout, account, fields))
            if len(problems) == MOST_PROBLEMS:
                break
    refuse_if_any(problems)


def as_text(layout: PayeeLayout, cell: Cell) -> str:
    if isinstance(cell, Decimal):
        is_comma = layout.decimal_mark == layout.DecimalMark.COMMA
        return f"{cell:.2f}".replace(".", "," if is_comma else ".")
    if isinstance(cell, date):
        form = layout.date_form.replace("yyyy", "%Y").replace("yy", "%y")
        return cell.strftime(form.replace("mm", "%m").replace("dd", "%d"))
    return on_one_line(str(cell))


def _field(layout: PayeeLayout, text: str, separator: str) -> str:
    text = respelled(text, layout.encoding).strip()
    if layout.quoting == Quoting.NEVER:
        text = text.replace(separator, " ").strip()
        # After an opening quotation mark, many readers would run on into the next fields.
        text = text.replace('"', "'") if text.startswith('"') else text
    if _FORMULA.match(text):
        text = f"'{text}"
    is_needed = layout.quoting == Quoting.WHERE_NEEDED and (separator in text or '"' in text)
    if is_needed or layout.quoting == Quoting.ALWAYS:
        return '"' + text.replace('"', '""') + '"'
    return text


def _unwritable(layout: PayeeLayout, account: str, fields: list[str]) -> Problem:
    text = next(each for each in fields if not can_encode(each, layout.encoding))
    message = _(
        "the encoding of the layout “%(layout)s” has no “%(character)s” for “%(text)s”;"
        " correct this text, or choose UTF-8 in the layout"
    )
    character = next(char for char in text if not can_encode(char, layout.encoding))
    facts = {"layout": layout, "character": character, "text": text}
    source = f"{_('depo account')} {account}" if account else ""
    return Problem("bad_value", message % facts, source)


def _write_xlsx(
    layout: PayeeLayout, rows: Iterable[tuple[str, list[Cell]]], file: IO[bytes]
) -> None:
    """Amounts and dates are real cells. The rest is text, which keeps its leading zeros."""
    with Book(file, "", landscape=True) as book:
        book.new_sheet([22] * len(layout.columns))
        text, whole, money, day = (
            book.book.add_format({"num_format": pattern})
            for pattern in ("@", "0", "0.00", layout.date_form.replace("/", r"\/"))
        )
        for _account, cells in _with_headings(layout, rows):
            if book.line > LAST_LINE:
                message = _("there are too many payments for one sheet; choose a CSV layout")
                raise Refusal("too_large", message)
            for index, cell in enumerate(cells):
                if isinstance(cell, str):
                    book.write_text(index, as_text(layout, cell), text)
                elif isinstance(cell, date):
                    book.sheet.write_datetime(book.line, index, cell, day)
                else:
                    look = whole if isinstance(cell, int) else money
                    book.sheet.write_number(book.line, index, cell, look)
            book.line += 1


def sample() -> tuple[Sender, list[Transfer]]:
    """Made-up payments. Their accounts have wrong check digits, so no bank can make them."""
    account = PayerAccount(currency="BYN", iban="BY00XXXX30120000000000000001", bic="XXXXBY2X")
    payer = Party("ООО «Образец плательщика»", HolderKind.COMPANY, "000000001")
    sender = Sender("D2612310000000000", date(2026, 12, 31), payer, account)
    payees = {
        "1234.50": Party(
            "Образцова Анна Ивановна", HolderKind.INDIVIDUAL, "", "0000000A000AA0", "BY"
        ),
        "0.07": Party('ООО "Образец; пример, проба"', HolderKind.COMPANY, "000000002", "", "BY"),
        "20000.00": Party("Müller Jürgen", HolderKind.INDIVIDUAL, country="DE"),
    }
    transfers = [
        Transfer(
            reference=f"{sender.batch}-{number}",
            amount=Decimal(amount),
            payee=payee,
            iban=f"BY00XXXX3014{number:016}",
            bic=account.bic,
            depo_account=f"{number:07}",
            code=PurposeCode("XXXX", "000000"),
            purpose=f"{sender.batch}-{number} Образец, не для оплаты",
        )
        for number, (amount, payee) in enumerate(payees.items(), 1)
    ]
    return sender, transfers
