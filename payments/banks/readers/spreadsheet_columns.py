"""The columns of a bank's spreadsheet, under the titles and words that banks use."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from depository.core.identifiers import compact
from depository.core.money import ZERO
from depository.core.refusals import Refusal
from depository.core.tables.reading import Cell, Column, countries, dates, values


class Side(models.TextChoices):
    DEBIT = "debit"
    CREDIT = "credit"


class Status(models.TextChoices):
    BOOKED = "booked"
    PENDING = "pending"
    REJECTED = "rejected"


# As a title names them.
CURRENCIES = {
    "BYN": "Br|бел. руб.|белорусский рубль|белорусские рубли|белорусских рублях",
    "USD": "доллар США|доллары США|долларах США",
    "EUR": "евро",
    "RUB": "RUR|российский рубль|российские рубли|российских рублях",
    "CNY": "юань|китайский юань",
}
SIDES = {
    Side.DEBIT: "дебет|дэбет|д|дт|d|dr|db|dbit|списание|расход|исходящий",
    Side.CREDIT: "кредит|крэдыт|к|кт|c|cr|crdt|зачисление|поступление|приход|входящий|возврат",
}
STATUSES = {
    Status.BOOKED: "исполнен|исполнено|проведен|проведено|проведена|оплачен|оплачено|выполнен|"
    "выполнено|зачислено|списано|book|executed|completed|paid",
    Status.PENDING: "в обработке|ожидает|ожидание|принят|на исполнении|отправлен|в очереди|"
    "pending|pdng",
    Status.REJECTED: "отклонен|отклонено|отвергнут|отказ|отказано|не исполнен|не исполнено|"
    "отменен|отозван|возвращен|ошибка|rejected|rjct|failed|cancelled|returned",
}
IN_CURRENCY = "сумма оборот обороты операции платежа по в валюте счета номинал руб " + " ".join(
    CURRENCIES
)
IBAN = re.compile(r"BY\d\d(?: ?[A-Z0-9]){24}", re.ASCII)
CURRENCY_CODE = re.compile(
    r"(?:(?i:код валюты|валюта(?: сч[её]та)?):? ?|Счет клиента\W* \w{28} )(\d{3}|[A-Z]{3})\b"
)
NOT_THE_AMOUNT = "эквивалент остаток сальдо комиссия курс equivalent balance"


def money(cell: Cell) -> Decimal:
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


def _purpose_rank(title: str) -> int:
    """Beside another text, «Описание операции» is only the kind of operation."""
    return -bool(re.match(r"(?i)описание\s+операци", title))


def _amount_column(key: str, title: StrOrPromise, synonyms: str, **more: Any) -> Column:
    return Column(
        key, title, money, synonyms, qualifiers=IN_CURRENCY, unless=NOT_THE_AMOUNT, **more
    )


def currency_code(cell: Cell) -> str:
    return countries.currency(values.identifier(cell))


def currency_in(text: str) -> str:
    """The currency that a heading gives by its code, or else the only one that it names."""
    if stated := CURRENCY_CODE.search(text):
        with suppress(Refusal):
            return currency_code(stated[1])
    named = [
        code
        for code, names in CURRENCIES.items()
        if any(
            re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text)
            for name in (code, *names.split("|"))
        )
    ]
    return named[0] if len(named) == 1 else ""


def account_in(heading: str) -> str:
    """The account that a heading names, if it names only one."""
    accounts = set(map(compact, IBAN.findall(heading)))
    return accounts.pop() if len(accounts) == 1 else ""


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
        values.one_of(SIDES, _("%(value)s is neither a debit nor a credit")),
        "д/к|дт/кт|дебет/кредит|признак д/к|приход/расход|направление|d/c|dr/cr|debit/credit|"
        "direction",
        offers=lambda: {
            Side.DEBIT.value: _("money paid out"),
            Side.CREDIT.value: _("money that came in"),
        },
    ),
    Column(
        "currency",
        _("currency"),
        currency_code,
        "код валюты|ccy",
        qualifiers="операции счета платежа",
        offers=lambda: {code: code for code in CURRENCIES},
    ),
    Column(
        "reference",
        _("payment's reference"),
        _remark,
        "референс|идентификатор платежа|сквозной идентификатор|end to end id|endtoendid|e2e id",
    ),
    Column(
        "number",
        _("document number"),
        _remark,
        "номер документа|№ док|n док|нумар дакумента",
        vague="документ|номер платежа|document",
        dispensable=True,
    ),
    Column(
        "purpose",
        _("purpose of payment"),
        _remark,
        "назначение|прызначэнне плацяжу|детали платежа|содержание операции|описание операции|"
        "details|description",
        vague="описание|основание|примечание|комментарий",
        required=True,
        replaced_by=("reference", "number"),
        prefers=_purpose_rank,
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
        "party_unp",
        _("counterparty's UNP"),
        _remark,
        "унп контрагента|унп корреспондента|унп получателя|унп бенефициара",
        vague="унп",
        dispensable=True,
    ),
    Column(
        "status",
        _("state"),
        values.one_of(
            STATUSES, _("it is not clear whether “%(value)s” means that the bank has paid")
        ),
        "статус|status|результат|результат обработки",
        qualifiers="платежа документа операции исполнения поручения",
        offers=lambda: {
            Status.BOOKED.value: _("the bank has paid"),
            Status.PENDING.value: _("the bank has not paid yet"),
            Status.REJECTED.value: _("the bank has refused"),
        },
    ),
]
