"""The columns of a file of transfers, and what else in it would change their meaning."""

import datetime
import re
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.imports.resources import (
    SheetField,
    SheetResource,
)
from depository.core.tables.reading import Cell, Topic, dates, statuses, topics, values
from holders.imports.cells import account_number, document_number, fitting
from holders.imports.holder_topics import ENCUMBERED, SECTION_TITLE, is_encumbered
from holders.imports.numbering import Numbering
from holders.ledger.routes import Kind
from holders.models import Transfer
from holders.models.journal import ISSUE
from issues.imports.naming import any_issue, issue_codes

TYPES = {
    Kind.PLACEMENT: "размещение|первичное размещение|размяшчэнне",
    Kind.SALE: "продажа|купля-продажа|покупка|купли-продажи|продаж|купля-продаж|purchase|trade|"
    "договор купли-продажи|по договору купли-продажи|перевод по договору купли-продажи|"
    "сделка купли-продажи|дагавор куплі-продажу",
    Kind.GIFT: "дарение|дар|дарэнне|donation|договор дарения|по договору дарения|"
    "перевод по договору дарения|дагавор дарэння",
    Kind.INHERITANCE: "наследование|наследство|по наследству|спадчына|атрыманне ў спадчыну",
    Kind.COURT_ORDER: "решение суда|по решению суда|судебное решение|постановление суда|"
    "судебное постановление|рашэнне суда",
    Kind.BUYBACK: "выкуп|досрочный выкуп|обратный выкуп|выкуп эмитентом|датэрміновы выкуп|"
    "repurchase",
    Kind.RESALE: "перепродажа|повторная продажа|продажа выкупленных облигаций|перапродаж",
}
ACCOUNT = "счет депо рахунак дэпа account depo"
NOT_YET = (
    r"(поручение )?(принят|прынят|открыт|получен|нов|создан|введен|подготов|ожида|отложен|план|"
    r"на |к |в очеред|accepted|open|new|created|received|await|plan)"
)


def _side(parties: str, others: str) -> dict[str, Any]:
    """How one side's account is titled. A party's bare title may head its name, so it is vague."""
    titled = (
        f"{account} {party}"
        for party in parties.split("|")
        for account in ("счет", "рахунак", "account")
    )
    return {
        "synonyms": "|".join([*titled, others]),
        "vague": parties,
        "qualifiers": ACCOUNT,
        "unless": "банк IBAN bank",
    }


def order_status(cell: Cell) -> str:
    """An order that is only accepted or open has not moved any bonds."""
    if re.match(NOT_YET, topics.lowered(str(cell))):
        raise values.bad_value(_("“%(value)s” does not tell whether the row is in force"), cell)
    if statuses.PERHAPS_DONE.match(str(cell)):
        return topics.Unclear(cell)
    return statuses.status(cell)


def _is_not_free(section: str) -> bool:
    """The issuer's side of a placement, buyback or resale has sections of its own."""
    return is_encumbered(section) and not re.search("размещ|выкуп|эмисс|unplaced|bought", section)


class TransferColumns(SheetResource):
    reference = SheetField(
        _("reference"),
        fitting(Transfer, "reference", document_number),
        "номер поручения|номер операции|номер перевода|референс|ссылка|идентификатор|"
        "нумар даручэння|"
        "нумар аперацыі|ref|order number|transaction id|transfer id",
        vague="номер|номер документа|номер сделки|номер договора|поручение|входящий номер|документ|"
        "id",
        qualifiers="депо дэпа уникальный регистрационный",
        required=True,
        example="П-1",
    )
    date = SheetField(
        _("date"),
        dates.day,
        "дата перевода|дата операции|дата исполнения|дата проводки|дата перавода|дата аперацыі|"
        "effective date|transfer date|value date|transaction date|settlement date",
        vague="дата сделки|дата поручения|trade date",
        unless="договора документа рождения регистрации contract",
        required=True,
        anchor=True,
        example=datetime.date(2024, 1, 15),
    )
    issue = SheetField(
        ISSUE,
        values.text,
        "выпуск|код выпуска|issue code",
        vague="облигация|ценная бумага|ISIN|регистрационный номер выпуска|bond|security",
        qualifiers="облигаций ценных бумаг ЦБ аблігацый bond",
        required=True,
        stated=True,
        offers=issue_codes,
        example="EXAMPLE-1",
    )
    type = SheetField(
        _("operation"),
        values.one_of(
            TYPES,
            _(
                "“%(value)s” is not an operation that a file can hold; write placement, sale, gift,"
                " inheritance, court order, buyback or resale"
            ),
        ),
        "вид операции|тип операции|вид перевода|тип перевода|вид сделки|тип сделки|операция|"
        "від аперацыі|тып аперацыі|аперацыя|operation type|transfer type|transaction type",
        vague="вид|тип|від|тып|kind|основание|основание перевода",
        choices=Kind,
        offers=lambda: {kind.value: kind.label for kind in TYPES},
        required=True,
        example="sale",
    )
    from_account = SheetField(
        _("from account"),
        account_number,
        **_side(
            "отправитель|продавец|списание|дебет|откуда|от кого|адпраўнік|прадавец|спісанне|from|"
            "sender|seller|debit",
            "со счета|з рахунку|счет отправителя|счет продавца|рахунак спісання",
        ),
        example="0000001",
    )
    to_account = SheetField(
        _("to account"),
        account_number,
        **_side(
            "получатель|покупатель|зачисление|кредит|куда|кому|атрымальнік|пакупнік|залічэнне|to|"
            "receiver|recipient|buyer|credit",
            "на счет|на рахунак",
        ),
        example="0000002",
    )
    quantity = SheetField(
        _("number of bonds"),
        values.whole,
        "количество|кол-во|к-во|колькасць|qty|bonds",
        vague="облигаций, шт.|штук",
        qualifiers="облигаций ценных бумаг ЦБ шт штук аблігацый pcs",
        unless="номера руб сумма BYN USD EUR",
        required=True,
        summed=True,
        example=10,
    )
    ground = SheetField(
        _("ground"), fitting(Transfer, "ground"), "документ-основание", vague="договор|contract"
    )
    status = SheetField(
        _("status"),
        order_status,
        statuses.STATUS_TITLES,
        qualifiers="поручения операции перевода исполнения сделки документа даручэння аперацыі "
        "order transfer transaction",
        answers_no=".",
        labels=dict(statuses.Status.choices),
    )
    numbering = SheetField(
        _("numbering of orders"),
        values.one_of(dict.fromkeys(Numbering, ""), _("“%(value)s” is neither yearly nor through")),
        labels=dict(Numbering.choices),
    )

    def topics(self) -> list[Topic]:
        # A file moves only free bonds.
        section = Topic(
            "section",
            _("section"),
            words=ENCUMBERED,
            titles=[(SECTION_TITLE, _is_not_free), (ENCUMBERED, topics.is_something)],
        )
        status = statuses.status_topic(
            words=statuses.NOT_CARRIED_OUT,
            titles=[(r"причина возврата|ошибк|error", topics.is_something)],
            contrasts=[(r"^дата исполнения( факт|$)", lambda texts: [""] * ("" in texts))],
            judge=statuses.unknown_among_others,
            marks=["ground", "reference"],
        )
        in_part = Topic(
            "status",
            _("status"),
            titles=[(r"(исполнено|executed)\W+(шт|кол|qty)|кол\S+ исполн", str.isdecimal)],
            repeats="quantity",
        )
        return [any_issue(), status, in_part, section, topics.BONDS_BY_THE_PIECE]
