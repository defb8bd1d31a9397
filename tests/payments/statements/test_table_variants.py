"""Totals and columns as banks vary them in their tables."""

from decimal import Decimal

import pytest

from payments.banks.readers.hints import Hints
from payments.banks.readers.statements import read_statement
from tests.builders import day, made_up_iban, refused
from tests.payments.statements.layouts import LAYOUTS, Moved

BATCH = "D240415A1B2C3D4E5"
TITLES = "Дата операции;Номер документа;Дебет;Кредит;Валюта;Назначение платежа\n"
ROWS = f"""\
15.04.2024;1;2984,00;;BYN;{BATCH}-1
15.04.2024;2;10,00;;USD;{BATCH}-2
16.04.2024;3;100,00;;BYN;Остаток по ведомости
17.04.2024;4;;298,40;BYN;Возврат
"""


@pytest.fixture
def read(tmp_path):
    def entries(text, **hints):
        (path := tmp_path / "file").write_text(text, "utf-8")
        return read_statement(path, "file", Hints(**hints)).entries

    return entries


def agro(*rows, currency="BYN"):
    """A statement of Belagroprombank. A pair is a total's name and figure; the rest are debits."""
    lines = [
        f";Выписка по счету №{made_up_iban('1', currency)};",
        f"Код валюты: {currency};",
        "Код банка;Счет-корреспондент;Номер документа;Обороты: дебет;Обороты: кредит;"
        "Дата операции;Назначение;",
        ";;;;5000,00;15.04.2024;Входящее сальдо;",
    ]
    lines += (
        f"{row[0]};;;{row[1]},00;0,00;;;"
        if isinstance(row, tuple)
        else f"DEMOBY2X;{made_up_iban('01')};{number};{row},00;;15.04.2024;{BATCH}-{number};"
        for number, row in enumerate(rows, 1)
    )
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "totals",
    [
        "Итого BYN;;3084,00;298,40\nИтого USD;;10,00;0,00",
        "Всего платежей;;3;1",
        "Количество операций;;3;1\nИтого;;3094,00;298,40",
        "Итого;;2795,60",
    ],
)
def test_a_total_may_be_of_one_currency_a_count_or_net(read, totals):
    assert len(read(f"{TITLES}{ROWS}{totals}\n")) == 4
    with refused("bad_value"):
        read(TITLES + ROWS.partition("\n")[2] + totals)


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Описание операции;Назначение платежа", "Платеж;{}"),
        ("Описание операции;Основание", "Платеж;{}"),
        ("Описание операции;Примечание", "{};Срочно"),
        ("№ док.;Номер документа;Референс", "1;2;{}"),
        ("Номер документа;Номер платежа;Назначение", "1;{};Доход"),
        ("УНП;УНП;Назначение", "1;2;{}"),
    ],
)
def test_columns_that_are_alike_do_not_hide_the_reference(read, titles, cells):
    (entry,) = read(f"Дата;Дебет, BYN;{titles}\n15.04.2024;5,00;{cells.format(f'{BATCH}-1')}\n")
    assert entry.reference == f"{BATCH}-1"


def test_html_may_begin_with_its_table(read):
    rows = (
        f"<tr><td>{x.replace(';', '</td><td>')}</td></tr>" for x in (TITLES + ROWS).splitlines()
    )
    assert len(read(f"<table>{''.join(rows)}</table>")) == 4


def test_a_banks_table_may_total_each_day(read):
    days = [10, ("Итого за день", 10), 20, 5, ("Итого за день", 25), ("Итого оборотов", 35)]
    assert [each.amount for each in read(agro(*days))] == [10, 20, 5]
    with refused("bad_value"):
        read(agro(*days[:2], *days[3:]))


def test_joined_statements_keep_their_own_accounts_and_currencies(read):
    entries = read(agro(10, ("Итого", 10), currency="USD") + agro(20, ("Итого", 20)))
    assert [(each.currency, each.account) for each in entries] == [
        (currency, made_up_iban("1", currency)) for currency in ("USD", "BYN")
    ]


def test_debits_that_all_have_a_minus_are_not_taken_for_reversals(read):
    table = agro(-10, ("Итого оборотов", -10))
    with refused("bad_value"):
        read(table)
    assert [each.kind for each in read(table, unsigned="debit")] == ["debit"]


@pytest.mark.parametrize("layout", ["Priorbank", "Belagroprombank"])
def test_a_day_with_only_a_reversal_is_read_on_the_clerks_word(read, layout):
    moved = Moved(day("2024-04-15"), 1, Decimal("-10.00"), made_up_iban("02"), "Б", f"{BATCH}-1")
    (entry,) = read(LAYOUTS[layout]([moved]).decode("cp1251"), unsigned="credit")
    assert (entry.kind, entry.amount, entry.currency) == ("return", 10, "BYN")
