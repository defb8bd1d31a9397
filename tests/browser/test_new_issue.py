"""A new issue in two minutes: the clicks are counted."""

import pytest
from playwright.sync_api import expect

from issues.models import Issue
from tests.browser.steps import approve, click, submit
from tests.issues.decisions.documents import SAMPLE, as_docx

pytestmark = [pytest.mark.long, pytest.mark.one_database]

COUNT_CLICKS = """addEventListener("click", (event) => {
  if (event.isTrusted) sessionStorage.clicks = Number(sessionStorage.clicks || 0) + 1;
}, true)"""


def test_from_the_home_page_to_a_request_in_five_clicks(sign_in, clerk, controller):
    page = sign_in(clerk)
    page.add_init_script(COUNT_CLICKS)
    page.reload()
    page.locator("#nav-sidebar, #nav-sidebar-apps").locator(
        "a[href$='/issues/issue/']"
    ).first.click()
    click(page, "Новый выпуск")
    with page.expect_file_chooser() as chooser:
        page.click("[name=file]")
    file = {"name": "решение.docx", "mimeType": "application/zip", "buffer": as_docx(SAMPLE)}
    chooser.value.set_files(file)
    submit(page)

    nominal = page.locator("#term-nominal")
    expect(nominal.locator("input")).to_have_value("250,00")
    expect(nominal.locator("mark")).to_have_text("250 (двести пятьдесят)")
    expect(page.get_by_text("Объём, даты и количество дней сходятся")).to_be_visible()
    expect(page.locator("[name='coupon.spread']")).to_be_hidden()
    page.get_by_role("button", name="Направить на утверждение").click()
    expect(page.locator("#passages")).to_contain_text("решение.docx")
    assert page.evaluate("sessionStorage.clicks") == "5"

    second = sign_in(controller)
    approve(second, "LESNAYAVERF-4")
    second.wait_for_url("**/issues/issue/*/change/")
    assert Issue.objects.get().periods.count() == 6


def test_the_form_shows_only_the_fields_that_apply(sign_in, clerk):
    page = sign_in(clerk)
    page.goto("/admin/issues/issue/new-issue/")
    page.click("[name=empty]")

    def expect_shown(*keys):
        shown = page.locator(":is([name^='coupon.'], [name^='indexation.']):visible")
        expect(shown).to_have_count(len(keys) + 1)
        assert shown.evaluate_all("all => all.map(each => each.name)") == ["coupon.type", *keys]

    page.select_option("[name='coupon.type']", "announced")
    expect_shown("indexation.series")
    page.fill("[name='indexation.series']", "USD")
    expect_shown(*(f"indexation.{key}" for key in ("series", "base", "income_floor", "nominal")))
    page.select_option("[name='coupon.type']", "discount")
    expect_shown("coupon.yield", "coupon.first_price")
