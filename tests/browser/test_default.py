import pytest
import time_machine
from playwright.sync_api import expect

from depository.desk.due import service
from depository.desk.verification import verify
from tests.browser.steps import approve, click, submit
from tests.builders import at, held
from tests.payments.mishaps.steps import approved, fined_issue, fines, listed, paid
from tests.payments.steps import depositary_pays, pay


def fill(page, **values):
    for name, value in values.items():
        page.fill(f"[name={name}]", value)
    submit(page)


@pytest.mark.long
def test_an_issue_goes_through_default_part_payment_and_restructuring(sign_in, clerk, controller):
    issue = fined_issue({"0001": 60, "0002": 40})
    for period in (1, 2, 3):
        pay(approved(issue, period))
    depositary_pays(issue)
    listed(issue, 4)

    def open_debts():
        page.goto(f"/admin/issues/issue/{issue.pk}/change/")
        page.locator(".notice").get_by_role("link", name="Задолженность").click()

    def fact(label):
        return page.locator(f"dt:text-is('{label}') + dd")

    with time_machine.travel("2025-01-24 12:00+03:00"):
        page, checking = sign_in(clerk), sign_in(controller)
        page.locator(".agenda.overdue").get_by_role("link", name="Задолженность").click()
        expect(fact("Просрочено")).to_have_text("103 018,00 BYN")
        expect(fact("Текущая пеня")).to_have_text("927,16 BYN")
        click(page, "Направить на утверждение")
        submit(page)
        approve(checking, "TEST-1")

        open_debts()
        click(page, "Внести деньги эмитента")
        fill(page, day="15.01.2025", amount="50 000,00", document="п/п 17")
        approve(checking, "TEST-1")
        open_debts()
        click(page, "Отправить платежи")
        submit(page)
        expect(page.get_by_role("alert")).to_contain_text("53 018,00 BYN")
        click(page, "Выплатить частично")
        expect(page.locator("[name=amount]")).to_have_value("50\u00a0000,00")
        submit(page)
        click(page, "Отметить все оплаченными")
        fill(page, document="п/п 18")
        approve(checking, "D250124")

        open_debts()
        expect(fact("Просрочено")).to_have_text("53 018,00 BYN")
        expect(fact("Текущая пеня")).to_have_text("477,16 BYN")
        expect(page.locator("#paid tbody tr")).to_have_count(2)
        with page.expect_download() as download:
            page.locator("#overdue tr", has_text="0002").get_by_role("link", name="PDF").click()
        assert download.value.suggested_filename.startswith("Справка о задолженности")

        click(page, "Перенести срок погашения")
        page.get_by_label("последний период удлиняется").check()
        fill(page, maturity="15.07.2025", ground="Протокол № 5")
        approve(checking, "TEST-1")
        open_debts()
        expect(page.locator("#overdue")).to_contain_text("Просроченных выплат нет")
        expect(page.locator("#fixed tfoot")).to_contain_text("477,16")

    with time_machine.travel("2025-07-15 12:00+03:00"):
        assert service(at("2025-07-15 09:00"), issue).problems == []  # the scheduler's work
        page, checking = sign_in(clerk), sign_in(controller)
        click(page, "Направить на утверждение")
        submit(page)
        approve(checking, "TEST-1")
        page.goto("/admin/")
        click(page, "Внести деньги эмитента")
        expect(page.locator("[name=amount]")).to_have_value("58\u00a0968,00")
        fill(page, document="п/п 19")
        approve(checking, "TEST-1")
        page.goto("/admin/")
        click(page, "Отправить платежи")
        submit(page)
        click(page, "Отметить все оплаченными")
        fill(page, document="п/п 20")
        approve(checking, "D250715")

    assert paid()[-4:] == [
        ("0001", "30000.00"),
        ("0002", "20000.00"),
        ("0001", "35380.80"),
        ("0002", "23587.20"),
    ]
    assert fines() == [("0001", "286.30"), ("0002", "190.86")]
    assert held(issue, "0001") == {"awaiting_return": 60}
    assert verify() == []
