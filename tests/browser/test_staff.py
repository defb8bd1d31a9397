"""A new member of staff, from the administrator's form to the auditor's search."""

from base64 import b32decode

import pytest
from django_otp.oath import totp
from playwright.sync_api import expect

from tests.browser.steps import click, submit

pytestmark = [pytest.mark.long, pytest.mark.one_database]

OWN_PASSWORD = "длинный пароль 7"


def enter(page, password, code=None):
    page.fill("[name=username]", "ivanova")
    page.fill("[name=password]", password)
    if code is not None:
        page.fill("[name=code]", f"{code:06}")
    page.click("[type=submit]")


def sign_out(page):
    page.context.clear_cookies()
    page.goto("/admin/")


def test_a_person_is_added_sets_up_codes_and_is_locked_out_and_let_back(
    sign_in, administrator, auditor, clerk
):
    admin = sign_in(administrator)
    admin.goto("/admin/core/user/")
    click(admin, "Добавить сотрудника")
    admin.fill("[name=full_name]", "Иванова Мария")
    admin.fill("[name=username]", "ivanova")
    temporary = admin.input_value("[name=password]")
    submit(admin)

    page = sign_in(clerk)
    sign_out(page)
    enter(page, temporary)
    expect(page.get_by_text("У вас временный пароль")).to_be_visible()
    expect(page.get_by_role("link", name="Назад")).to_have_count(0)
    page.fill("[name=current]", temporary)
    page.fill("[name=password]", OWN_PASSWORD)
    page.fill("[name=again]", OWN_PASSWORD)
    submit(page)
    page.goto("/admin/codes/")
    key = b32decode(page.inner_text("#secret").replace(" ", ""))
    page.fill("[name=code]", f"{totp(key):06}")
    submit(page)
    expect(page.get_by_text("Коды для входа настроены")).to_be_visible()

    sign_out(page)
    for _ in range(5):
        enter(page, OWN_PASSWORD)
    expect(page.get_by_text("Слишком много неудачных попыток")).to_be_visible()
    admin.reload()
    click(admin, "Разблокировать вход")
    submit(admin)
    enter(page, OWN_PASSWORD, totp(key, drift=1))
    page.wait_for_url("**/admin/")

    trail = sign_in(auditor)
    trail.goto(admin.url)
    trail.get_by_role("link", name="Вся история").click()
    expect(trail.get_by_text("Показана только история записи «Иванова Мария»")).to_be_visible()
    trail.fill(".filters [name=q]", "неудачная")
    trail.click(".filters button")
    expect(trail.locator(".rows td:nth-child(2)")).to_have_text(["неизвестно"] * 5)
    trail.fill("[name=first_day]", "32.13.2024")
    trail.click(".filters button")
    expect(trail.get_by_text("Введите правильную дату")).to_be_visible()
    expect(trail.get_by_text("Ничего не найдено")).to_be_hidden()
