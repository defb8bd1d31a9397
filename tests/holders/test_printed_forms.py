import io
from collections import Counter
from datetime import timedelta

import pytest
import time_machine
from django.core.management import call_command

from depository.core.models import AuditRecord
from holders import statements
from holders.accounts import open_account
from holders.digests import digest_of
from holders.ledger.positions import holdings
from holders.models import Account, Register, Transfer
from holders.printed.orders import order_report
from holders.printed.registers import register_form
from holders.printed.statements import operations_form, statement_form, turnover_form
from holders.registers import form_register, replace_register
from tests.builders import at, day, move, new_account, new_issue, new_order, place, refused, rows
from tests.printed import body, filled_rows, pdf_pages, printed, workbook

pytestmark = pytest.mark.django_db

FEBRUARY = day("2024-02-01"), day("2024-02-29")


@pytest.fixture
def issue(placed):
    move(placed, "sale", "2024-02-01", 30, "1", "3", reference="S-1", ground="Договор 5")
    move(placed, "pledge", "2024-02-29", 21, "1", reference="P-1")
    move(placed, "sale", "2024-03-01", 9, "1", "2", reference="S-2")
    return placed


def account(number="1"):
    return Account.objects.get(number=number)


def command_pdf(tmp_path, *arguments):
    path = tmp_path / "form.pdf"
    call_command(*arguments, f"--output={path}", stderr=io.StringIO())
    return " ".join(pdf_pages(path.read_bytes()))


def test_the_register_shows_encumbered_bonds_apart(issue, tmp_path):
    text = command_pdf(tmp_path, "register", "TEST-1", "2024-02-29")
    assert "Реестр владельцев облигаций № TEST-1/20240229/1" in text
    assert "1 1 Владелец 1 (физическое лицо)" in text
    assert "ALFABY2X, BYN 70 21 2 2" in text
    assert "Итого 150 21" in text
    assert "Из них в залоге 21 (двадцать одна) облигация" in text
    assert "150 000,00 BYN (сто пятьдесят тысяч белорусских рублей 00 копеек)" in text
    assert f"Контрольный код {digest_of(Register.objects.get())}" in text
    assert "РЕЕСТР" not in text
    assert AuditRecord.objects.first().event == "Downloaded"


def test_every_page_of_a_register_has_its_digest_and_warnings(issue):
    new_account("LORO", account_kind=Account.Kind.CORRESPONDENT)
    place(issue, {"LORO": 2} | {f"9{number}": 1 for number in range(15)})
    register = form_register(at(), issue, day("2024-02-29"))
    replace_register(at(), register)
    text = printed(register_form, register)
    assert "Реестр заменён и не действует. Действует версия 2." in text
    assert "не раскрыты: 2 (две) облигации" in text
    footer = f"Контрольный код {digest_of(register)} · РЕЕСТР ЗАМЕНЁН · РЕЕСТР НЕПОЛНЫЙ"
    assert text.count(footer) == text.count("Страница") > 1


def test_before_the_close_the_command_prints_an_unsigned_preview(issue, tmp_path):
    with time_machine.travel(at("2024-03-01 12:00").now):
        text = command_pdf(tmp_path, "register", "TEST-1", "2024-03-01")
    assert "НЕ ЯВЛЯЕТСЯ РЕЕСТРОМ" in text
    assert "150 (сто пятьдесят) облигаций" in text
    assert "подпись" not in text
    assert not Register.objects.exists()


@pytest.mark.parametrize(
    ("on", "held"),
    [
        ("2024-01-14", []),
        ("2024-01-31", [("free", 100)]),
        ("29.02.2024", [("free", 49), ("pledged", 21)]),
        ("2024-03-01", [("free", 40), ("pledged", 21)]),
    ],
)
def test_the_statement_command_gives_holdings_at_the_close(issue, on, held):
    printed_rows = rows("statement", "1", on)
    assert [(row["section"], row["quantity"]) for row in printed_rows] == held
    assert all(row["issue"] == "TEST-1" for row in printed_rows)


def test_the_statement_command_prints_and_refuses(issue, tmp_path):
    text = command_pdf(tmp_path, "statement", "1", "2024-02-29")
    assert "Выписка о состоянии счёта «депо» № 1/20240229" in text
    assert "на конец дня 29.02.2024" in text
    assert "TEST-1 1 000,00 BYN в залоге 21 Итого 70 Всего 70 (семьдесят) облигаций" in text
    with refused("unknown_account"):
        rows("statement", "01", "2024-02-29")
    with refused("future_date"):
        rows("statement", "1", "2099-01-01")


def test_a_statement_before_the_close_says_so(issue):
    text = printed(statement_form, at("2024-03-01 12:00"), [account()], day("2024-03-01"))
    assert "день не закрыт: данные приведены на 01.03.2024 12:00" in text
    assert "конец дня" not in text


def test_a_holders_page_prints_all_their_accounts_in_one_click(issue, admin_client):
    holder = account().holder
    open_account(at("2023-01-03"), holder, "11")
    place(new_issue(code="TEST-2", number=2, currency="USD"), {"11": 2})
    url = f"/admin/holders/holder/{holder.pk}/todays-statement/?format=pdf"
    assert url in admin_client.get(f"/admin/holders/holder/{holder.pk}/change/").text
    [page] = pdf_pages(body(admin_client.get(url)))
    assert "Счёт «депо» № 11 № Эмитент" in page
    assert "63 (шестьдесят три) облигации" in page
    assert "шестьдесят одна тысяча белорусских рублей" in page
    assert "две тысячи долларов США" in page
    assert AuditRecord.objects.first().subject_name == holder.name


def test_the_statement_of_operations_keeps_to_its_period(issue):
    text = printed(operations_form, at(), account(), *FEBRUARY)
    assert "01.02.2024 S-1 TEST-1 купля-продажа Договор 5 3 свободные 30" in text
    assert "P-1 TEST-1 залог свободные → в залоге 21 21 Итого 51 21" in text
    assert "свободные 100 51 0 49 2 TEST-1 в залоге 0 0 21 21 Итого 100 51 21 70" in text
    assert "Остаток на конец 70 (семьдесят) облигаций" in text
    assert "S-2" not in text


def test_the_turnover_sheet_as_a_workbook(issue, admin_client):
    new_issue(code="OTHER", number=2)
    url = f"/admin/issues/issue/{issue.pk}/turnover/"
    asked = {"first": "01.02.2024", "last": "29.02.2024", "format": "xlsx"}
    cells, balancing = map(filled_rows, workbook(body(admin_client.get(url, asked))))
    assert [row[1:] for row in cells if row[0] == "TEST-1"][:4] == [
        ["1", "Владелец 1", "свободные", 100, 51, 0, 49],
        ["1", "Владелец 1", "в залоге", 0, 0, 21, 21],
        ["2", "Владелец 2", "свободные", 50, 0, 0, 50],
        ["3", "Владелец 3", "свободные", 0, 0, 30, 30],
    ]
    assert ["Итого", 1000, 51, 51, 1000] in cells
    assert ["Остаток на конец", "1\xa0000 (одна тысяча) облигаций"] in balancing
    assert ["Итого", 1000, 0, 0, 1000] in balancing
    assert "Итого 2 000 51 51 2 000" in printed(turnover_form, at(), *FEBRUARY)
    backwards = admin_client.get(url, asked | {"first": "01.03.2024"})
    assert "the date cannot be before 01.03.2024" in backwards.text.lower()


@pytest.mark.parametrize("first", ["2023-01-01", "2024-01-15", "2024-02-02", "2024-02-29"])
@pytest.mark.parametrize("last", ["2024-02-29", "2024-03-01"])
def test_turnover_opens_and_closes_on_the_statements(issue, first, last):
    move(issue, "annulment", "2024-02-05", 7)
    sheet = list(statements.turnover(day(first), day(last)))
    for key, on in (("opening", day(first) - timedelta(1)), ("closing", day(last))):
        assert {(row["account"], row["section"]): row[key] for row in sheet if row[key]} == {
            (each.number, section): quantity
            for each in Account.objects.all()
            for (_code, section), quantity in holdings(each, on).items()
        }
    debits = Counter()
    for entry in Transfer.objects.filter(date__range=(first, last)).exclude(from_account=None):
        debits[entry.from_account.number, entry.from_section] += entry.quantity
    assert {
        (row["account"], row["section"]): row["debit"] for row in sheet if row["debit"]
    } == debits


def test_the_report_of_an_order_names_both_sides_and_the_price(placed):
    text = printed(order_report, new_order(placed, "placement", 2, target="3", number="П-7"))
    assert "Отчёт об исполнении поручения «депо» № П-7" in text
    assert "2 зачислено 3 Владелец 3 свободные 2 Количество 2 (две) облигации" in text
    assert "Цена облигации, BYN 1 005,57 BYN" in text
    assert "две тысячи одиннадцать белорусских рублей 14 копеек" in text
