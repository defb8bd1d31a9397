"""From the home page to a list's approval, and from the search box to an issue's chart."""

import pytest
from playwright.sync_api import expect

from payments.entitlements.scheduled import compute_payout
from tests.browser.steps import submit
from tests.builders import at, new_account, new_issue, place

pytestmark = [pytest.mark.long, pytest.mark.one_database]


def test_a_clerk_clears_an_item_and_finds_an_issue(sign_in, clerk, controller):
    new_account("01", name="Ковалёв Пётр")
    compute_payout(at(), place(new_issue(), {"01": 100}), 1)
    page = sign_in(clerk)
    expect(page.locator(".alarm")).to_contain_text("Планировщик ещё ни разу не запускался")
    page.locator(".overdue").get_by_role("link", name="Направить на утверждение").click()
    submit(page)
    page = sign_in(controller)
    page.get_by_role("link", name="Рассмотреть").click()
    submit(page)
    page.get_by_role("link", name="Сегодня").click()
    expect(page.locator(".overdue")).to_contain_text("Отправить")

    page.fill(".find input", "ковалев")
    page.press(".find input", "Enter")
    page.get_by_role("link", name="Ковалёв Пётр", exact=True).click()
    page.locator("#held").get_by_role("link", name="TEST-1").click()
    page.wait_for_function("Chart.getChart(document.querySelector('.plot canvas'))")
    page.fill("#price-day", "14.02.2024")
    page.press("#price-day", "Enter")
    expect(page.locator("#price")).to_contain_text("1 009,84 BYN")
    page.goto(page.url.partition("?")[0] + "#versions")
    expect(page.locator("#versions")).to_be_visible()
