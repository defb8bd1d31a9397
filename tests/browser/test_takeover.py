"""From an empty installation to a paid coupon of an issue that is half-way through its life."""

from datetime import timedelta

import pytest
import tomli_w
from django.utils import timezone
from playwright.sync_api import expect

from depository.core.models import Approval
from depository.desk.verification import verify
from issues.decrees import current_calendar
from payments.models import Payout
from tests.browser.steps import approve, click, submit
from tests.builders import made_up_iban, periods, run_queued_jobs, terms
from tests.payments.takeover.steps import HOLDERS, OWED
from tests.spreadsheets import xlsx

pytestmark = pytest.mark.long


def half_lived_terms():
    """The second of four coupons has passed its record date, and is due."""
    calendar = current_calendar()
    due = calendar.following(timezone.localdate())
    start, *ends = (due + timedelta(days=91 * quarters) for quarters in range(-2, 3))
    rows = [(str(end), str(calendar.working_days_before(end, 3))) for end in ends]
    document = terms(
        decided_on=start - timedelta(days=30),
        maturity=ends[-1],
        placement={"start": start, "end": ends[0]},
        schedule={"periods": periods(str(start), *rows)},
    )
    return tomli_w.dumps(document).encode()


def attach(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.set_input_files("[name=file]", file)


def finish_the_job(page):
    expect(page.locator("progress")).to_be_visible()
    run_queued_jobs()
    expect(page.locator("progress")).to_have_count(0)


def test_a_live_issue_is_taken_over_and_paid_with_three_approvals(sign_in, clerk, controller):
    page, second = sign_in(clerk), sign_in(controller)
    approvals_for_staff = Approval.objects.count()
    page.get_by_role("link", name="Выпуск уже обращается").click()
    attach(page, "условия.toml", half_lived_terms())
    submit(page)
    click(page, "Далее: Регистрационный номер и ISIN")
    page.fill("[name=registration_number]", "5-200-02-0001")
    page.fill("[name=ground]", "Акт № 1, ОАО «Прежний депозитарий»")
    submit(page)
    click(page, "Далее: Наша первая выплата")
    expect(page.locator("[name=period]")).to_have_value("2")
    submit(page)

    page.goto("/admin/")  # the clerk leaves, and the home page leads back
    page.get_by_role("link", name="Приём выпуска TEST-1 не завершён").click()
    click(page, "Далее: Кто платит и с какого счёта")
    page.fill("[name=iban_BYN]", made_up_iban(77))
    page.fill("[name=bic_BYN]", "ALFABY2X")
    submit(page)
    click(page, "Далее: Владельцы и остатки")
    attach(page, "реестр.xlsx", xlsx({"Реестр": HOLDERS}))
    page.fill("[name=placed]", "800")
    submit(page)
    click(page, "Далее: Невыплаченные суммы")
    attach(page, "долги.xlsx", xlsx({"Долги": OWED}))
    submit(page)
    finish_the_job(page)
    expect(page.locator("#errors")).to_contain_text("total_differs")
    page.locator("#steps").get_by_role("link", name="Владельцы и остатки").click()
    page.fill("[name=placed]", "850")
    submit(page)
    finish_the_job(page)
    click(page, "Направить на утверждение")
    submit(page)
    approve(second, "TEST-1")
    finish_the_job(second)
    expect(second.locator("#content")).to_contain_text("TEST-1 принят на обслуживание")

    page.goto("/admin/")
    page.get_by_role("link", name="TEST-1: доход за период 2").first.click()
    list_url = page.url
    click(page, "Направить на утверждение")
    submit(page)
    approve(second, "TEST-1")
    page.goto(list_url)
    click(page, "Отправить платежи")
    submit(page)
    click(page, "Отметить все оплаченными")
    page.fill("[name=document]", "п/п 1")
    submit(page)
    approve(second, "Отметка об оплате вручную")
    page.goto(list_url)
    expect(page.locator("dd .badge").first).to_have_text("выплачена")
    assert Approval.objects.count() - approvals_for_staff == 3
    assert Payout.objects.get(period=2).lines.filter(status="paid").count() == 2
    assert verify() == []
