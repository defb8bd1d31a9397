import pytest
import time_machine
from playwright.sync_api import expect

from tests.browser.steps import approve, choose, click, submit
from tests.builders import at
from tests.payments.early import redeemable, run
from tests.printed import pdf_pages

pytestmark = [pytest.mark.long, pytest.mark.one_database]


@time_machine.travel(at("2024-03-01 10:00").now)
def test_from_the_estimate_to_the_list_and_its_cancellation(sign_in, clerk, controller):
    issue = redeemable({"01": 5, "02": 3, "03": 2})
    page, checker = sign_in(clerk), sign_in(controller)
    content = page.locator("#content")
    page.goto("/admin/payments/earlyredemption/")
    click(page, "Предварительный расчёт")
    choose(page, "issue", "TEST-1")
    page.fill("[name=day]", "15.03.2024")
    page.fill("[name=wanted]", "5")
    submit(page)
    expect(content).to_contain_text("на 1 больше заданных 5")
    with page.expect_download():
        click(page, "Скачать · XLSX")

    click(page, "Объявить досрочное погашение")
    page.fill("[name=document]", "Протокол № 4")
    page.fill("[name=notified_on]", "11.03.2024")
    submit(page)
    expect(content).to_contain_text("уведомить не позднее 07.03.2024")
    page.fill("[name=notified_on]", "01.03.2024")
    submit(page)
    approve(checker, "Объявление досрочного погашения")

    run(issue, "2024-03-12")
    page.goto("/admin/payments/earlyredemption/")
    page.get_by_role("link", name="TEST-1: досрочное погашение").click()
    expect(content).to_contain_text("6 118,02 BYN")
    record = page.url
    click(page, "Уведомление владельцам", menu="Печать")
    with page.expect_download() as download:
        submit(page)
    assert "о досрочном погашении" in pdf_pages(download.value.path().read_bytes())[0]

    page.goto(record)
    click(page, "Отменить операцию")
    page.fill("[name=reason]", "Решение отозвано")
    submit(page)
    approve(checker, "Отмена досрочного погашения")
    page.goto(record)
    expect(content.locator(".badge").first).to_have_text("отменено")
    assert not issue.payouts.exists()
