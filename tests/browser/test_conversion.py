import pytest
import time_machine
from playwright.sync_api import expect

from payments.models import Offer
from tests.browser.steps import approve, choose, click, submit
from tests.builders import at, held
from tests.payments.conversion.steps import convertible, later_issue

pytestmark = [pytest.mark.long, pytest.mark.one_database]


def fill(page, **fields):
    for name, value in fields.items():
        page.fill(f"[name={name}]", value)
    submit(page)


@time_machine.travel(at("2024-03-15 10:00").now)
def test_a_consent_from_receipt_to_settlement(sign_in, clerk, controller):
    issue, new = convertible(), later_issue(nominal="500.00")
    page, second = sign_in(clerk), sign_in(controller)
    page.goto(f"/admin/issues/issue/{issue.pk}/change/")
    click(page, "Предложить конвертацию", menu="Операции")
    choose(page, "new_issue", "TEST-2")
    dates = {
        "offered_on": "01.03.2024",
        "consent_by": "14.03.2024",
        "conversion_date": "15.03.2024",
    }
    fill(page, document="Письмо № 7", **dates)
    approve(second, "Предложение о конвертации")
    offer_page = f"/admin/payments/offer/{Offer.objects.get().pk}/change/"

    page.goto(offer_page)
    page.locator("#rows").get_by_role("link", name="01", exact=True).click()
    click(page, "Внести согласие")
    expect(page.locator("[name=quantity]")).to_have_value("10")
    fill(page, quantity="4")
    expect(page.locator(".action-form")).to_contain_text("последний день срока — 14.03.2024")
    fill(page, received_on="14.03.2024")
    click(page, "Внести договор")
    fill(page, contract_number="К-1")
    expect(page.locator(".facts .badge")).to_have_text("договор заключён")
    assert held(issue, "01") == {"free": 6, "reserved": 4}

    page.goto(offer_page)
    click(page, "Провести конвертацию")
    submit(page)
    expect(page.locator("#figures")).to_contain_text("78,68")
    approve(second, "Проведение конвертации")
    page.goto(offer_page)
    with page.expect_download() as download:
        click(page, "Отчёт о конвертации · PDF", menu="Печать")
    assert download.value.path().read_bytes().startswith(b"%PDF")
    assert held(new, "01") == {"free": 8}
    assert held(issue, "01") == {"free": 6, "awaiting_return": 4}

    page.get_by_role("link", name="доход при конвертации").click()
    click(page, "Направить на утверждение")
    submit(page)
    approve(second, "Утверждение ведомости")
    page.goto(offer_page)
    page.get_by_role("link", name="доход при конвертации").click()
    click(page, "Отправить платежи")
    submit(page)
    click(page, "Отметить все оплаченными")
    fill(page, document="п/п 1")
    approve(second, "Отметка об оплате вручную")

    page.goto(offer_page)
    page.locator("#rows").get_by_role("link", name="4", exact=True).click()
    page.locator(".facts").get_by_role("link", name="TEST-1: 01").click()
    click(page, "Записать возврат")
    submit(page)
    approve(second, "Возврат облигаций эмитенту")
    assert (Offer.objects.get().payout.state, held(issue, "01")) == ("paid", {"free": 6})
