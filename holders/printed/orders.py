"""The report of an executed order."""

from collections.abc import Iterator

from django.utils import timezone

from depository.core.display import show, show_money
from depository.core.money import BYN
from depository.core.printing.form import Fact, Form, bonds, money
from depository.core.tables.table import Column, Row, Table
from holders.models import Order, Section, Transfer
from holders.printed.facts import issue_facts

COLUMNS = [
    Column("side", "Запись"),
    Column("account", "Счёт «депо»", width=16),
    Column("owner", "Депонент", width=44),
    Column("section", "Раздел", choices=Section, width=20),
    Column("quantity", "Облигаций, шт.", numeric=True),
]


def order_report(order: Order) -> Form:
    entry = order.transfer
    assert entry, "Only an executed order has a report"
    return Form(
        "Отчёт об исполнении поручения «депо»",
        order.number,
        timezone.localdate(entry.recorded_at),
        marks=[
            f"Операция сторнирована {show(reversal.date)} записью «{reversal}»."
            for reversal in Transfer.objects.filter(reverses=entry)
        ],
        facts=[
            ("Поручение", f"№ {order.number} от {show(order.date)}"),
            ("Операция", order.get_kind_display()),
            ("Основание", order.ground),
            ("В пользу", order.beneficiary),
            ("Обременение", order.encumbrance),
            *issue_facts(order.issue),
            ("Дата операции", entry.date),
            ("Запись в журнале", f"«{entry}», внесена {show(entry.recorded_at)}"),
            ("Поручение ввёл", order.entered_by),
            ("Исполнение подтвердил", order.decided_by),
        ],
        tables=[Table("Записи по счетам", COLUMNS, list(_sides(entry)))],
        totals=[("Количество", bonds(entry.quantity)), *_prices(order)],
        notes=["Облигации заблокированы до полной оплаты."] if order.unpaid else [],
    )


def _sides(entry: Transfer) -> Iterator[Row]:
    for side, account, section in (
        ("списано", entry.from_account, entry.from_section),
        ("зачислено", entry.to_account, entry.to_section),
    ):
        if account and account.owner:
            place = {"account": account.number, "owner": account.owner.name, "section": section}
            yield {"side": side, "quantity": entry.quantity, **place}


def _prices(order: Order) -> Iterator[Fact]:
    provisional = " (предварительно)" if order.price_is_provisional else ""
    prices = {order.issue.currency: order.price}
    prices.setdefault(BYN, order.price_byn)
    for currency, price in prices.items():
        if price is not None:
            yield f"Цена облигации, {currency}{provisional}", show_money(price, currency)
            yield f"Стоимость, {currency}{provisional}", money(price * order.quantity, currency)
