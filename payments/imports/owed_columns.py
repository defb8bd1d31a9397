"""The columns of a table of money still owed."""

import datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.imports.resources import (
    SheetField,
    SheetResource,
)
from depository.core.tables.reading import Cell, countries, dates, values
from holders.imports.cells import account_number
from payments.models import Hold

HOLD_WORDS = dict.fromkeys(Hold, "") | {
    Hold.NO_ACCOUNT: "нет реквизитов|нет счета|отсутствуют реквизиты|неверные реквизиты",
    Hold.RETURNED: "возврат|возврат банка|возвращено банком",
    Hold.ARREST: "арест",
    Hold.PLEDGE: "залог",
    Hold.BY_HAND: "другое|иное|прочее|other",
}
_MONEY = "сумма невыплаченный невыплаченного задолженность по долг к выплате amount owed unpaid"


def money(cell: Cell) -> Decimal:
    value = values.decimal(cell)
    if value < 0 or value != round(value, 2):
        raise values.bad_value(_("%(value)s is not a sum of money; check the cell"), cell)
    return round(value, 2)


def _sum(title: Any, synonyms: str, **more: Any) -> SheetField:
    words = f"{_MONEY} BYN USD EUR RUB руб долл США евро"
    return SheetField(title, money, synonyms, qualifiers=words, summed=True, **more)


class OwedColumns(SheetResource):
    account = SheetField(
        _("depo account"),
        account_number,
        "счет депо|рахунак дэпа",
        vague="счет",
        qualifiers="владельца депонента",
        required=True,
        anchor=True,
        example="0000001",
    )
    name = SheetField(
        _("name or full name"), values.text, "владелец|ФИО|наименование|депонент|holder"
    )
    date = SheetField(
        _("scheduled date"),
        dates.day,
        "дата выплаты|дата выплаты по графику|срок выплаты|payment date",
        vague="дата",
        required=True,
        replaced_by=("period",),
        example=datetime.date(2024, 4, 15),
    )
    period = SheetField(_("period"), values.whole, "период|процентный период|купон")
    income = _sum(
        _("income"),
        "доход|процентный доход",
        vague="сумма|задолженность|сумма задолженности|невыплаченная сумма|amount",
        required=True,
        replaced_by=("principal", "penalty"),
        example=Decimal("29.84"),
    )
    principal = _sum(_("nominal"), "номинальная стоимость|сумма погашения", example="")
    penalty = _sum(_("penalty"), "пени|неустойка", example="")
    currency = SheetField(_("currency"), countries.currency, "валюта")
    income_converted = SheetField(_("income, converted to BYN"), money)
    principal_converted = SheetField(_("nominal, converted to BYN"), money)
    rate_day = SheetField(_("day of the exchange rate"), dates.day, "дата курса")
    hold = SheetField(
        _("held because"),
        values.one_of(
            HOLD_WORDS,
            _("“%(value)s” is not a known reason; read this column as the ground instead"),
        ),
        "причина задержки|причина невыплаты",
        vague="причина|reason",
        labels={hold.value: hold.label for hold in HOLD_WORDS},
        example="",
    )
    ground = SheetField(
        _("ground"), values.at_most(500, values.text), "примечание|комментарий|note", example=""
    )
    named_payee = SheetField(_("named payee"), values.at_most(300, values.text))
    named_iban = SheetField(_("IBAN of the named payee"), values.at_most(34, values.identifier))
    named_bic = SheetField(_("BIC of the named payee"), values.at_most(11, values.identifier))
    named_currency = SheetField(_("currency of the named payee"), countries.currency)
