from django.utils import timezone
from lxml import etree
from playwright.sync_api import expect

from depository.desk.verification import verify
from payments.entitlements.scheduled import compute_payout
from tests.browser.steps import approve, click, submit
from tests.builders import at, made_up_iban, new_issue, place, run_queued_jobs
from tests.payments.bank import camt, entry, transaction
from tests.payments.steps import depositary_pays


def send(page):
    """Sends what is ready, and gives the amounts in the bank file by their references."""
    click(page, "Отправить платежи")
    submit(page)
    with page.expect_download() as download:
        click(page, "Файл для банка · XML")
    transfers = etree.parse(download.value.path()).iterfind(".//{*}CdtTrfTxInf")
    return {
        each.findtext(".//{*}EndToEndId"): each.findtext(".//{*}InstdAmt") for each in transfers
    }


def upload(page, checking, name, content, *, is_previewed=False):
    click(page, "Загрузить выписку банка")
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.set_input_files("[name=file]", file)
    submit(page)
    if is_previewed:
        run_queued_jobs()
        page.reload()
        click(page, "Подтвердить импорт")
        submit(page)
    approve(checking, name)
    run_queued_jobs()
    page.goto("/admin/payments/bankstatement/")
    page.get_by_role("link", name=name).click()
    expect(page.locator("#content")).to_contain_text("Всё разобрано.")


def test_a_coupon_is_paid_and_a_returned_payment_is_paid_again(sign_in, clerk, controller):
    issue = place(new_issue(), {"0001": 100, "0002": 10})
    depositary_pays(issue)
    payout, today = compute_payout(at(), issue, 1), timezone.localdate()
    list_url = f"/admin/payments/payout/{payout.pk}/change/"
    page, checking = sign_in(clerk), sign_in(controller)
    state = page.locator("dd .badge").first

    page.goto(list_url)
    expect(state).to_have_text("рассчитана")
    click(page, "Направить на утверждение")
    submit(page)
    approve(checking, "TEST-1")
    page.goto(list_url)
    click(page, "Внести деньги эмитента")
    page.fill("[name=amount]", "3 282,40")
    page.fill("[name=document]", "п/п 17")
    submit(page)
    approve(checking, "TEST-1")

    page.goto(list_url)
    sent = send(page)
    assert sorted(sent.values()) == ["298.40", "2984.00"]
    smaller = next(reference for reference, amount in sent.items() if amount == "298.40")
    statement = camt(
        entry("3282.40", *(transaction(*each) for each in sent.items()), on=str(today)),
        entry("298.40", transaction(smaller, returned="AC04"), side="CRDT", on=str(today)),
    )
    upload(page, checking, "Выписка.xml", statement.encode())

    page.goto(list_url)
    page.locator("tr", has_text="банк вернул платёж").get_by_role("link", name="Владелец").click()
    click(page, "Разрешить выплату")
    page.fill("[name=iban]", made_up_iban("777"))
    page.fill("[name=bic]", "ALFABY2X")
    page.fill("[name=ground]", "Заявление владельца")
    submit(page)
    approve(checking, "0002")

    page.goto(list_url)
    ((again, amount),) = send(page).items()
    assert (amount, again in sent) == ("298.40", False)
    table = f"Дата;Дебет, BYN;Кредит, BYN;Назначение\n{today:%d.%m.%Y};298,40;;Доход {again}\n"
    upload(page, checking, "Выписка.csv", table.encode("cp1251"), is_previewed=True)

    page.goto(list_url)
    expect(state).to_have_text("выплачена")
    expect(page.locator("#rows .badge")).to_have_text(["выплачено", "выплачено"])
    assert list(
        payout.lines.get(number="0002").payments.order_by("id").values_list("state", "iban")
    ) == [
        ("returned", made_up_iban("0002")),
        ("paid", made_up_iban("777")),
    ]
    assert verify() == []
