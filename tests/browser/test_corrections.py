"""A wrong rate is corrected after its money has gone."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import approve, click, submit
from tests.builders import new_account
from tests.payments.corrections.steps import differences, dollar_issue
from tests.payments.steps import approved, pay

pytestmark = [pytest.mark.long, pytest.mark.one_database]


def test_a_tenfold_rate_is_corrected_and_the_overpayment_recovered(sign_in, clerk, controller):
    new_account("02", currencies=[])
    pay(approved(dollar_issue("32.70", {"01": 100, "02": 10})))
    page, second = sign_in(clerk), sign_in(controller)
    page.goto("/admin/issues/rateseries/")
    click(page, "Исправить ставку или курс")
    page.select_option("[name=code]", "USD")
    for name, value in {"day": "15.04.2024", "value": "3,27", "ground": "Опечатка"}.items():
        page.fill(f"[name={name}]", value)
    submit(page)
    expect(page.locator("tr", has_text="Переплачено")).to_contain_text("8 771,00 BYN")
    approve(second, "Исправление ставки или курса")
    second.wait_for_url("**/change/")

    page.goto("/admin/")
    page.get_by_role("link", name="Переплачено до исправления").click()
    page.locator("#result_list").get_by_role("link", name="Переплата").click()
    click(page, "Деньги возвращены")
    page.fill("[name=ground]", "п/п 5 от 02.05.2024")
    submit(page)
    page.wait_for_url("**/approval/**")
    approve(second, "Возврат или списание переплаты")
    second.wait_for_url("**/change/")
    assert differences() == [("01", "-8771.00", "recovered")]
