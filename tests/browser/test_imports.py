import openpyxl
import pytest
from playwright.sync_api import expect

from holders.models import BankAccount, Holder
from tests.browser.steps import approve, click, submit
from tests.builders import made_up_iban, new_account, run_queued_jobs
from tests.spreadsheets import saved, xlsx

pytestmark = [pytest.mark.long, pytest.mark.one_database]


def wait_for_the_job(page):
    expect(page.locator("progress")).to_be_visible()
    run_queued_jobs()
    expect(page.locator("progress")).to_have_count(0)


def upload(page, path):
    page.set_input_files("[name=file]", path)
    submit(page)
    wait_for_the_job(page)


def test_from_upload_through_a_corrected_error_to_the_result(sign_in, clerk, controller, tmp_path):
    account = new_account("0200030", name="Макетов Игорь Иванович")
    old, new = account.bank_accounts.get().iban, made_up_iban(7)
    rows = [
        ["Список владельцев облигаций"],
        [],
        ["№ п/п", "Счет «депо»", "Кто владеет", "УНП", "Р/с", "Примечание"],
        [1, "0100021", "ООО «Пример»", 190753084, made_up_iban(1)],
        [2, "0200030", "Макетов Игорь Иванович", None, new, "новый счет"],
        ["Итого: 2"],
    ]
    page = sign_in(clerk)
    page.goto("/admin/holders/holder/")
    click(page, "Импорт владельцев")
    upload(page, saved(tmp_path, xlsx({"Список": rows}), "владельцы.xlsx"))
    expect(page.locator("#errors")).to_contain_text("missing_column")

    click(page, "Сопоставить столбцы")
    page.get_by_label("Кто владеет").select_option("name")
    submit(page)
    wait_for_the_job(page)
    expect(page.locator("#errors")).to_contain_text("190753084")

    with page.expect_download() as download:
        click(page, "Скачать строки с ошибками")
    download.value.save_as(corrected := tmp_path / "исправлено.xlsx")
    book = openpyxl.load_workbook(corrected)
    assert "bad_unp" in book.active["G4"].value
    book.active["D4"] = 190753083
    book.save(corrected)

    click(page, "Загрузить исправленный файл")
    upload(page, corrected)
    expect(page.locator("#redirects")).to_contain_text(f"{old} → {new}")
    assert Holder.objects.count() == 1
    address = page.url
    click(page, "Подтвердить импорт")
    submit(page)
    expect(page.locator("#content")).to_contain_text("Макетов")

    second = sign_in(controller)
    approve(second, "исправлено.xlsx")
    wait_for_the_job(second)

    page.goto(address)
    expect(page.locator(".notice.good")).to_have_text("Импорт выполнен.")
    page.locator("#new").get_by_role("link", name="0100021").click()
    expect(page.locator("#content")).to_contain_text(made_up_iban(1))
    assert BankAccount.objects.get(account=account).iban == new


def test_a_doubtful_column_and_a_value_are_settled_without_editing(sign_in, clerk, tmp_path):
    rows = [
        ["Счет депо", "ФИО", "Вид", "Отметка", "Филиал"],
        ["0300001", "Выдумкин Антон Львович", "частное лицо", None, "Брест"],
        ["0300002", "Небылова Вера Ильинична", "ФЛ", "исключена", "Минск"],
    ]
    page = sign_in(clerk)
    page.goto("/admin/holders/holder/")
    click(page, "Импорт владельцев")
    upload(page, saved(tmp_path, xlsx({"Список": rows}), "владельцы.xlsx"))
    expect(page.locator("#errors")).to_contain_text("«исключена»")

    click(page, "Ответить на вопросы")
    page.get_by_label("Вид, строка 2").select_option(label="Физическое лицо")
    page.get_by_label("Отметка, строка 3").select_option("skip Отметка=исключена")
    submit(page)
    wait_for_the_job(page)
    expect(page.locator("#unconfirmed")).to_contain_text("«Брест», «Минск»")

    click(page, "Подтвердить импорт")
    page.locator("[name=is_harmless]").check()
    submit(page)
    wait_for_the_job(page)
    assert list(Holder.objects.values_list("name", "kind")) == [(rows[1][1], "individual")]
