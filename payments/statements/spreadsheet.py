"""A bank's spreadsheet: debit and credit columns, or one amount with a sign or a direction."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from depository.core.money import ZERO
from depository.core.refusals import Refusal, refuse_if_any
from depository.core.tables.reading import (
    Cell,
    Column,
    Reading,
    Record,
    dates,
    read_table,
    rows_as_typed,
    values,
)
from payments.statements.entries import Contents, Entry, Kind, our_reference

CURRENCIES = {
    "BYN": "933|Br|бел. руб.|белорусский рубль|белорусские рубли|белорусских рублях",
    "USD": "840|доллар США|доллары США|долларах США",
    "EUR": "978|евро",
    "RUB": "643|RUR|российский рубль|российские рубли|российских рублях",
    "CNY": "156|юань|китайский юань",
}
SIDES = {
    "debit": "дебет|дэбет|д|дт|d|dr|db|dbit|списание|расход|исходящий",
    "credit": "кредит|крэдыт|к|кт|c|cr|crdt|зачисление|поступление|приход|входящий|возврат",
}
STATUSES = {
    "booked": "исполнен|исполнено|проведен|проведено|проведена|оплачен|оплачено|выполнен|"
    "выполнено|зачислено|списано|book|executed|completed|paid",
    "pending": "в обработке|ожидает|ожидание|принят|на исполнении|отправлен|в очереди|pdng",
    "rejected": "отклонен|отклонено|отвергнут|отказ|отказано|не исполнен|не исполнено|отменен|"
    "отозван|возвращен|ошибка|rjct|failed|cancelled|returned",
}
# The rows that a bank puts among its bookings, with a sum and sometimes a date.
SUMMARY = re.compile(
    r"(?i)((входящ|исходящ|начальн|конечн|уваходн|выходн)\w+ )?"
    r"(остаток|сальдо|астача|(итого )?обороты?|абароты?|итого|всего|(opening|closing) balance|"
    r"turnover|total)( (входящ|исходящ)\w+)?($|:| \d| \(| (на|за|по) )"
)
IN_CURRENCY = "сумма оборот обороты операции платежа по в валюте счета номинал руб " + " ".join(
    CURRENCIES
)
NOT_THE_AMOUNT = "эквивалент остаток сальдо комиссия курс equivalent balance"


def _word(spellings: Mapping[str, str], message: StrOrPromise) -> Callable[[Cell], str]:
    known = {
        values.folded(name): meaning
        for meaning, names in spellings.items()
        for name in (meaning, *names.split("|"))
    }

    def parse(cell: Cell) -> str:
        if meaning := known.get(values.folded(values.identifier(cell))):
            return meaning
        raise values.bad_value(message, cell)

    return parse


def _money(cell: Cell) -> Decimal:
    if isinstance(cell, str):
        if values.THOUSANDS_OR_FRACTION.fullmatch(cell.lstrip("+-−")):
            message = _("%(value)s can be read as thousands or as a fraction; type digits only")
            raise values.bad_value(message, cell)
        cell = re.sub(r"^\((.+)\)$|^(.+\d)[-−]$", r"-\1\2", cell)  # (5,00) and 5,00- are negative
    amount = values.decimal(cell)
    if amount != amount.quantize(ZERO):
        raise values.bad_value(_("%(value)s has more than two decimal places"), cell)
    return amount.quantize(ZERO)


def _remark(cell: Cell) -> str:
    """Text that is only shown or searched, and so is no reason to refuse a statement."""
    return str(cell)


def _amount_column(key: str, title: StrOrPromise, synonyms: str, **more: Any) -> Column:
    return Column(
        key, title, _money, synonyms, qualifiers=IN_CURRENCY, unless=NOT_THE_AMOUNT, **more
    )


_currency = _word(CURRENCIES, _("%(value)s is not a currency; write a code such as BYN or USD"))
COLUMNS = [
    Column(
        "day",
        _("date"),
        dates.day,
        "дата операции|дата проводки|дата исполнения|дата списания|дата отражения|дата аперацыі|"
        "дата и время операции|дата оплаты|операционный день|booking date|transaction date",
        vague="дата документа|дата док|дата платежа|дата валютирования|value date|payment date",
        required=True,
        anchor=True,
    ),
    _amount_column("debit", pgettext_lazy("bank", "debit"), "дебет|дэбет|дт|расход|списано"),
    _amount_column(
        "credit", pgettext_lazy("bank", "credit"), "кредит|крэдыт|кт|приход|зачислено|поступление"
    ),
    _amount_column(
        "amount", _("amount"), "сума|sum", required=True, replaced_by=("debit", "credit")
    ),
    Column(
        "side",
        pgettext_lazy("bank", "movement"),
        _word(SIDES, _("%(value)s is neither a debit nor a credit")),
        "д/к|дт/кт|дебет/кредит|признак д/к|приход/расход|направление|d/c|dr/cr|debit/credit|"
        "direction",
    ),
    Column(
        "currency", _("currency"), _currency, "код валюты|ccy", qualifiers="операции счета платежа"
    ),
    Column(
        "reference",
        _("payment's reference"),
        _remark,
        "референс|идентификатор платежа|сквозной идентификатор|end to end id|endtoendid|e2e id",
        vague="номер документа|№ док|документ|номер платежа|document",
    ),
    Column(
        "purpose",
        _("purpose of payment"),
        _remark,
        "назначение|прызначэнне плацяжу|детали платежа|содержание операции|details|description",
        vague="описание|основание|примечание|комментарий",
        required=True,
        replaced_by=("reference",),
    ),
    Column(
        "party",
        _("counterparty"),
        _remark,
        "корреспондент|получатель|бенефициар|payee|beneficiary",
        qualifiers="наименование название name",
        unless="счет унп банк код",
    ),
    Column(
        "party_account",
        _("counterparty's account"),
        _remark,
        "счет корреспондента|счет получателя|счет бенефициара|iban получателя",
    ),
    Column(
        "status",
        _("state"),
        _word(STATUSES, _("it is not clear whether “%(value)s” means that the bank has paid")),
        "статус|status|результат|результат обработки",
        qualifiers="платежа документа операции",
    ),
]


def read_spreadsheet(path: Path, name: str, currency: str = "", unsigned: str = "") -> Contents:
    """`currency` and `unsigned`, a side, are the clerk's word for what the file does not say."""
    reading = read_table(path, COLUMNS, source=name)
    if not reading.records:
        refuse_if_any(reading.errors)
    above, summaries = _surroundings(path, reading)
    # A booking may have no text, such as a charge; and a total here is money, not a count of rows.
    rows = {record.row for record in reading.records} - summaries
    problems = [
        problem
        for problem in reading.errors
        if problem.row in rows and problem.field not in ("purpose", "reference")
    ]
    refuse_if_any(problems)
    records = [record for record in reading.records if record.row in rows]
    currency = _named_currency(reading, above) or currency
    side = _side_of_positive_amounts(reading, records, unsigned)
    contents = Contents()
    for record in records:
        try:
            if record.values.get("status") == "pending":
                contents.pending += 1
            elif entry := _entry(record, currency, side):
                contents.entries.append(entry)
        except Refusal as refusal:
            (each,) = refusal.problems
            problems.append(reading.problem(each.code, each.message, record.row, each.field))
    if not currency and not reading.has_column("currency"):
        message = _("the file does not name one currency; choose it, or give --currency")
        raise Refusal("missing_column", str(message), field="currency")
    refuse_if_any(problems)
    return contents


def _surroundings(path: Path, reading: Reading) -> tuple[str, set[int]]:
    """The text above the table, and the rows in it that state a balance or a turnover."""
    doubtful = {
        record.row
        for record in reading.records
        if not record.sound or SUMMARY.match(record.values.get("purpose", "остаток"))
        if not our_reference(record.values.get("reference", ""), record.values.get("purpose", ""))
    }
    last = max(doubtful, default=reading.header_row)
    above, summaries = [], set()
    rows = rows_as_typed(path, COLUMNS, reading.sheet)
    for row in takewhile(lambda row: row.number <= last, rows):
        texts = [str(cell) for _index, cell in row.filled()]
        if row.number < reading.header_row:
            above += texts
        elif row.number in doubtful and any(map(SUMMARY.match, texts)):
            summaries.add(row.number)
    return " ".join(above), summaries


def _named_currency(reading: Reading, above: str) -> str:
    """The one currency in the amounts' titles, or else above the table."""
    titles = [each.title for each in reading.headings if each.key in ("debit", "credit", "amount")]
    for text in (" ".join(titles), above):
        named = [
            code
            for code, names in CURRENCIES.items()
            if any(
                re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text)
                for name in (code, *names.split("|")[1:])
            )
        ]
        if len(named) == 1:
            return named[0]
    return ""


def _side_of_positive_amounts(reading: Reading, records: list[Record], unsigned: str) -> str:
    """In a lone column of amounts. With no minus in it, a payment would look like its return."""
    if any(map(reading.has_column, ("debit", "credit", "side"))):
        return ""
    if any(record.values.get("amount", ZERO) < 0 for record in records):
        return "credit"
    if not unsigned:
        message = _(
            "the amounts have no sign or direction; say whether they are debits or credits,"
            " or give --unsigned"
        )
        raise Refusal("missing_column", str(message), field="unsigned")
    return unsigned


def _entry(record: Record, currency: str, side: str) -> Entry | None:
    cells = record.values
    if cells.get("debit") and cells.get("credit"):
        raise Refusal("bad_value", str(_("the row has both a debit and a credit")), field="debit")
    paid_out = cells.get("debit", ZERO) - cells.get("credit", ZERO)
    is_reversal = cells.get("debit", ZERO) < 0
    if not paid_out and (amount := cells.get("amount")):
        side = cells.get("side", side)
        if not side:
            raise Refusal("missing_value", str(_("the cell is empty; fill it in")), field="side")
        # Beside a direction, some banks sign a debit and some do not.
        paid_out = abs(amount) if side == "debit" else -amount
    purpose = cells.get("purpose", "")
    reference = our_reference(cells.get("reference", ""), purpose)
    if not paid_out and reference:  # its money may be in a column that was not recognised
        message = _("the row names a payment but has no amount; check the columns' titles")
        raise Refusal("missing_value", str(message))
    if not paid_out:
        return None
    if not (currency := cells.get("currency", currency)):
        raise Refusal("missing_value", str(_("the cell is empty; fill it in")), field="currency")
    kind = Kind.DEBIT if paid_out > 0 else Kind.RETURN if is_reversal else Kind.CREDIT
    return Entry(
        record.row,
        cells["day"],
        Kind.REJECTION if cells.get("status") == "rejected" else kind,
        abs(paid_out),
        currency,
        reference=reference,
        party=cells.get("party", ""),
        party_account=cells.get("party_account", "").replace(" ", "").upper(),
        purpose=purpose,
    )
