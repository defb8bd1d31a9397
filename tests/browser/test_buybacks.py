import pytest
import time_machine
from playwright.sync_api import expect

from tests.browser.steps import approve, choose, click, submit
from tests.builders import at, held, made_up_iban, new_user
from tests.payments.buybacks.steps import issue_with, run

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long, pytest.mark.one_database]


def test_an_application_from_receipt_to_settlement(sign_in, clerk, controller):
    issue = issue_with()
    with time_machine.travel(at("2024-04-08 10:00").now):
        page = sign_in(clerk)
        page.locator("#nav-sidebar-apps h2", has_text="Выкуп и погашение").click()
        page.get_by_role("link", name="Заявления о выкупе").click()
        click(page, "Ввести заявление")
        choose(page, "account", "Владелец 01")
        page.select_option("#id_when", label="15.04.2024 · TEST-1")
        submit(page)
        expect(page.locator(".facts")).to_contain_text("08.04.2024")
        expect(page.locator("#id_iban")).to_have_value(made_up_iban("01"))
        page.fill("#id_quantity", "10")
        page.check("#id_agrees")
        submit(page)
        expect(page.locator("#content")).to_contain_text("[missing_value]")
        page.check("#id_is_signed")
        submit(page)
        page.wait_for_url("**/change/")
        application = page.url
        click(page, "Принять заявление")
        submit(page)
        page.wait_for_url("**/approval/**")
        approve(second := sign_in(controller), "Принятие заявления")
        expect(second.locator("#content")).to_contain_text("будут переведены эмитенту 15.04.2024")
        assert held(issue, "01") == {"free": 90, "reserved": 10}

    with time_machine.travel(at("2024-04-15 10:00").now):
        run(issue, "2024-04-15 09:00")
        page = sign_in(clerk)
        page.goto(application)
        page.get_by_role("link", name="Выкуп TEST-1 15.04.2024").click()
        expect(page.locator(".facts")).to_contain_text("10 000,00 BYN")
        page.locator("#lists a").click()
        click(page, "Направить на утверждение")
        submit(page)
        page.wait_for_url("**/approval/**")
        approve(second := sign_in(controller), "Утверждение ведомости")
        click(second, "Отправить платежи")
        submit(second)
        click(second, "Отметить все оплаченными")
        second.fill("#id_document", "п/п 15")
        submit(second)
        second.wait_for_url("**/approval/**")
        approve(checker := sign_in(new_user("second")), "Отметка об оплате вручную")
        checker.wait_for_url("**/payout/**")
        page.goto(application)
        expect(page.locator(".facts .badge").first).to_have_text("оплачено")
        assert held(issue, "01") == {"free": 90}
