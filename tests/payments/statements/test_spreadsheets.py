import io
from datetime import date

import openpyxl
import pytest

from tests.builders import refused, rows
from tests.payments.bank import came_back, camt, debit, doubts, imported, states

TWO_COLUMNS = """\
Выписка по счёту за 15.04.2024 - 17.04.2024
Валюта счёта: BYN

Дата операции;№ док.;Наименование корреспондента;Дебет;Кредит;Назначение платежа
;;Входящий остаток;;3 600,00;
15.04.2024;101;Владелец 01;2 984,00;0,00;Доход за период 1, {0}, без НДС
15.04.2024;102;Владелец 02;298,40;;Доход {1}
15.04.2024;103;Банк;1,50;;
17.04.2024;7;Владелец 02;;298,40;Возврат платежа {1}: счёт закрыт
Итого обороты;;;3 283,90;298,40;
17.04.2024;;;;614,50;Исходящий остаток
"""
SIGNED = """\
Дата,Референс,Сумма,Валюта,Назначение
2024-04-15,{0},-2984.00,933,Доход
2024-04-15,{1},(298.40),933,Доход
2024-04-15,,-1.5,933.0,Комиссия
2024-04-17,{1},298.40,933,
"""
WITH_DIRECTION = """\
Дата проводки\tД/К\tСумма, BYN\tЭквивалент\tИдентификатор платежа
15.04.2024 10:15\tД\t2984\t2984\t{0}
15.04.2024 10:15\tД\t298,4\t298,4\t{1}
15.04.2024 10:16\tД\t1,5\t1,5\t
17.04.2024 09:00\tК\t298,4\t298,4\t{1}
Итого\t\t3582\t\t
"""
SIGNED_DIRECTION = WITH_DIRECTION.replace("\tД\t", "\tД\t-")
STORNO_DIRECTION = WITH_DIRECTION.replace("\tК\t", "\tД\t-")
STORNO = """\
Дата;Обороты по дебету (BYN);Обороты по кредиту (BYN);Назначение
15.04.2024;2984,00;;{0}
15.04.2024;298,40;;{1}
15.04.2024;1,50;;Комиссия
17.04.2024;-298,40;;{1}
"""


@pytest.mark.parametrize(
    "form", [TWO_COLUMNS, SIGNED, WITH_DIRECTION, SIGNED_DIRECTION, STORNO, STORNO_DIRECTION]
)
@pytest.mark.sampled
def test_the_forms_that_banks_export(batch, payments, form):
    statement = imported(form.format(*payments).encode("cp1251"), "bank.csv")
    assert doubts(statement) == ["", "", "no_reference", ""]
    assert states(batch) == ["paid", "returned", "sent"]


def test_a_workbook_with_a_reference_retyped_in_cyrillic(batch, payments):
    retyped = payments[0].reference.translate(str.maketrans("ABCE-", "АВСЕ–")).lower()
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Дата", "Дебет", "Кредит", "Валюта", "Назначение платежа"])
    book.active.append([date(2024, 4, 15), 2984.0, None, "BYN", f"Доход {retyped}"])
    book.save(file)
    assert doubts(imported(file.getvalue(), "bank.xlsx")) == [""]


def test_the_same_days_as_xml_and_as_a_spreadsheet_are_read_once(batch, payments):
    imported(camt(debit(payments[0], number="B-1"), debit(payments[1]), came_back(payments[1])))
    assert doubts(imported(SIGNED.format(*payments), "bank.csv")) == ["no_reference"]


def test_what_the_file_does_not_say_is_asked_for(batch, payments):
    table = f"Дата;Референс;Сумма\n15.04.2024;{payments[0]};2984,00\n"
    with refused("missing_column") as caught:
        imported(table, "bank.csv", currency="BYN")
    assert caught.value.problems[0].field == "unsigned"
    with refused("missing_column") as caught:
        imported(table, "bank.csv", unsigned="debit")
    assert caught.value.problems[0].field == "currency"
    assert doubts(imported(table, "bank.csv", currency="BYN", unsigned="debit")) == [""]


def test_only_what_the_bank_executed_is_paid(batch, payments):
    statuses = ["Исполнен", "Отклонён", "В обработке"]
    table = "Дата;Референс;Дебет;Валюта;Статус\n" + "".join(
        f"15.04.2024;{each};{each.amount};BYN;{status}\n"
        for each, status in zip(payments, statuses, strict=True)
    )
    statement = imported(table, "bank.csv")
    assert (doubts(statement), statement.pending) == (["", "rejected"], 1)
    assert states(batch) == ["paid", "sent", "sent"]


@pytest.mark.parametrize(("unsigned", "state"), [("debit", "paid"), ("credit", "returned")])
def test_debits_that_all_have_a_minus_may_be_payments_or_reversals(
    batch, payments, unsigned, state
):
    table = f"Дата;Расход, BYN;Приход, BYN;Назначение\n15.04.2024;-2984,00;;{payments[0]}\n"
    with refused("bad_value") as caught:
        imported(table, "bank.csv")
    assert (caught.value.problems[0].field, states(batch)[0]) == ("unsigned", "sent")
    imported(table, "bank.csv", unsigned=unsigned)
    assert states(batch)[0] == state


@pytest.mark.parametrize("fees", [1, 2])
def test_reversed_fees_do_not_turn_a_signed_debit_into_a_return(batch, payments, fees):
    table = f"Дата;Д/К;Сумма, BYN;Назначение\n16.04.2024;Д;-2984,00;Доход {payments[0]}\n"
    table += "16.04.2024;Д;1,50;Сторно комиссии\n" * fees
    with refused("bad_value"):
        imported(table, "bank.csv")
    imported(table, "bank.csv", unsigned="debit")
    assert states(batch)[0] == "paid"


def test_a_return_may_give_its_reason_in_a_column_that_is_not_read(batch, payments):
    table = "Дата;Дебет, BYN;Кредит, BYN;Назначение;Причина возврата\n"
    table += f"15.04.2024;2984,00;;Доход {payments[0]};\n"
    table += f"17.04.2024;;2984,00;Возврат {payments[0]};Ошибка в номере счёта\n"
    imported(table, "bank.csv")
    assert states(batch)[0] == "returned"


def test_a_bank_that_signs_its_debits_reverses_one_with_a_plus(batch, payments):
    table = SIGNED_DIRECTION.replace("\tК\t", "\tД\t").format(*payments)
    with refused("bad_value"):
        imported(table, "bank.csv")
    imported(table, "bank.csv", unsigned="debit")
    assert states(batch) == ["paid", "returned", "sent"]


@pytest.mark.parametrize(
    ("title", "status", "code"),
    [
        ("Статус", "", "missing_value"),
        ("Статус", "нет", "missing_value"),
        ("Отметка банка", "Отклонён", "bad_value"),
        ("Отметка банка", "В обработке", "bad_value"),
    ],
)
def test_a_payment_that_the_bank_may_not_have_made_is_not_paid(
    batch, payments, title, status, code
):
    table = f"Дата;Референс;Дебет, BYN;{title}\n15.04.2024;{payments[0]};2984,00;Исполнен\n"
    with refused(code) as caught:
        imported(f"{table}15.04.2024;{payments[1]};298,40;{status}\n", "bank.csv")
    assert (caught.value.problems[0].row, states(batch)) == (3, ["sent"] * 3)
    assert doubts(imported(table, "bank.csv")) == [""]


def test_a_payees_account_is_compared_in_either_alphabet(batch, payments):
    others = payments[2].iban.replace("A", "А")
    table = f"Дата;Референс;Дебет, BYN;Счет получателя\n15.04.2024;{payments[1]};298,40;{others}\n"
    assert doubts(imported(table, "bank.csv")) == ["account"]


@pytest.mark.parametrize("cells", ["298,405;", "2.984;", "много;", "298,40;298,40"])
def test_a_faulty_row_refuses_the_file(batch, payments, cells):
    table = STORNO.format(*payments).replace("-298,40;", cells)
    with refused("bad_value") as caught:
        imported(table, "bank.csv")
    assert (caught.value.problems[0].row, states(batch)) == (5, ["sent"] * 3)


def test_no_booking_is_passed_over_in_silence(batch, payments):
    table = "Дата;Дебет, BYN;Иное;Назначение\n15.04.2024;5,00;;Остаток средств эмитенту\n"
    with refused("missing_value"):
        imported(f"{table}17.04.2024;0,00;298,40;Возврат {payments[1]}\n", "bank.csv")
    assert doubts(imported(table, "bank.csv")) == ["no_reference"]


def test_the_command_prints_the_new_bookings(batch, payments, tmp_path):
    path = tmp_path / "bank.csv"
    path.write_text(SIGNED.format(*payments), "utf-8")
    printed = rows("import_statement", path)
    assert [(row["row"], row["kind"], row["amount"], row["state"]) for row in printed] == [
        (2, "debit", "2984.00", "matched"),
        (3, "debit", "298.40", "matched"),
        (4, "debit", "1.50", "open"),
        (5, "credit", "298.40", "matched"),
    ]
    assert rows("import_statement", path) == []
