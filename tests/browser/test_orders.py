import pytest
from playwright.sync_api import expect

from tests.browser.steps import approve, choose, click, submit
from tests.builders import held, new_account, new_issue, new_order, place
from tests.printed import pdf_pages

pytestmark = [pytest.mark.long, pytest.mark.one_database]


def downloaded(page, title):
    with page.expect_download() as download:
        page.get_by_role("link", name=title).click()
    return download.value.path().read_bytes()


def test_an_order_goes_from_a_clerk_to_a_controller_to_a_statement(sign_in, clerk, controller):
    issue = place(new_issue(), {"0001": 100})
    new_account("0002", name="Покупателева Анна")
    scan = {"name": "Договор.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"}

    page = sign_in(clerk)
    page.locator('#nav-sidebar a[href="/admin/holders/order/"]').click()
    click(page, "Ввести поручение")
    choose(page, "issue", "TEST-1")
    choose(page, "from_account", "0001")
    page.fill("[name=date]", "11.04.2024")
    outlook = page.locator("#outlook")
    expect(outlook).to_contain_text("15.04.2024 [trading_stopped]")
    page.fill("[name=date]", "01.02.2024")
    expect(outlook).not_to_contain_text("trading_stopped")
    expect(outlook.locator("dd")).to_have_text("100")
    choose(page, "to_account", "Покупателева")
    page.fill("[name=quantity]", "37")
    page.fill("[name=ground]", "Договор № 5")
    page.set_input_files("[name=scans]", scan)
    submit(page)
    expect(page.locator("#content")).to_contain_text("Договор № 5")
    assert held(issue, "0002") == {}

    checking = sign_in(controller)
    checking.goto(page.url)
    assert downloaded(checking, "Договор.pdf") == scan["buffer"]
    approve(checking, "Поручение")
    expect(checking.locator(".badge")).to_have_text("исполнено")
    assert "Договор № 5" in pdf_pages(downloaded(checking, "Отчёт об исполнении · PDF"))[0]

    page.goto(checking.url)
    page.get_by_role("link", name="Покупателева Анна").first.click()
    (statement,) = pdf_pages(downloaded(page, "Выписка на сегодня"))
    assert all(text in statement for text in ("Покупателева Анна", "TEST-1", "свободные 37"))


def test_the_form_follows_the_kind_and_offers_the_pledges_of_the_account(sign_in, clerk):
    issue = place(new_issue(), {"0001": 100})
    new_order(issue, "pledge", 30, "0001", beneficiary="Банк", ground="Договор залога № 7")
    page = sign_in(clerk)
    page.goto("/admin/holders/order/add/")
    choose(page, "issue", "TEST-1")
    page.select_option("[name=kind]", "pledge_release")
    expect(page.locator("[name=to_account]")).to_have_count(0)
    page.wait_for_load_state()
    choose(page, "from_account", "0001")
    expect(page.locator("[name=encumbrance]")).to_contain_text("Договор залога № 7")
    page.select_option("[name=encumbrance]", index=1)
    expect(page.locator("#outlook dd")).to_have_text(["30", "30"])
