import io
from decimal import Decimal

import pytest
from django.core.management import call_command

from issues.rates import record_rates
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule
from payments.models import Payment
from payments.printed.income import income_form, tax_form, tax_table
from payments.printed.lists import payout_form, report_form
from payments.printed.notices import closure_form, funding_form
from payments.settlement import closing, returns
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import record_return
from payments.settlement.funding import record_receipt
from tests.builders import at, day, made_up_iban, new_account, new_issue, place, refused
from tests.payments.steps import DOLLAR_ISSUE, approved, depositary_pays, fund, pay
from tests.printed import body, filled_rows, pdf_pages, printed, workbook

pytestmark = pytest.mark.django_db


def lacking(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


@pytest.fixture
def issue():
    """A first coupon of 2.98 USD, or 9.54 BYN. 01 takes dollars, 02 roubles; 03 has no bank."""
    new_account("01", currencies=["USD"])
    new_account("03", currencies=[])
    days = ("2024-04-15", "2024-07-15", "2024-10-15", "2025-01-15")
    record_rates(at(), "USD", {day(each): Decimal("3.2") for each in days}, day("2025-01-15"))
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Ст. 1 (пример)")
    return place(new_issue(**DOLLAR_ISSUE), {"01": 100, "02": 10, "03": 1})


def test_the_list_has_its_totals_in_words_and_says_if_it_is_not_approved(issue, tmp_path):
    call_command("payout", "TEST-1", "1", f"--output={tmp_path}/list.pdf", stderr=io.StringIO())
    text = " ".join(pdf_pages((tmp_path / "list.pdf").read_bytes()))
    assert not lacking(
        text,
        "ВЕДОМОСТЬ НЕ УТВЕРЖДЕНА",
        "Начислено 330,78 USD (триста тридцать долларов США 78 центов)",
        "Из них задержано 2,98 USD",
        "К перечислению, USD 259,26 USD",
        "К перечислению, BYN 83,00 BYN (восемьдесят три белорусских рубля 00 копеек)",
    ), text
    assert "НЕ УТВЕРЖДЕНА" not in printed(payout_form, approved(issue))


def test_the_funding_notice_asks_for_what_is_still_short(issue):
    depositary_pays(issue)
    payout = approved(issue)
    part = {"currency": "USD", "amount": Decimal(200), "document": "п/п 1"}
    record_receipt(at(), payout=payout, day=day("2024-04-11"), **part)
    text = printed(funding_form, at("2024-04-11"), payout)
    assert not lacking(
        text,
        "не позднее 12.04.2024",
        "USD 259,26 200,00 59,26",
        "Перечислить, BYN 83,00 BYN",
        made_up_iban("1", "USD"),
        "задержанные выплаты: 2,98 USD",
    ), text
    fund(payout)
    with refused("nothing_to_send"):
        funding_form(at(), payout)


def test_a_returned_payment_is_neither_reported_as_paid_nor_taxed(issue):
    payout = approved(issue)
    returned = pay(payout).payments.get(currency="BYN")
    record_return(at(), returned, day("2024-04-17"), "Счёт закрыт")
    payout.refresh_from_db()
    text = printed(report_form, payout)
    wanted = ["Из них выплачено 298,00 USD", "Задержано 32,78 USD", "Перечислено, USD 259,26 USD"]
    assert not lacking(text, *wanted), text
    assert "Перечислено, BYN" not in text
    text = printed(income_form, at(), returned.line.account.holder, day("2024-01-01"), at().today)
    assert not lacking(text, "Записей нет", "не выплачено, USD 29,80 USD"), text
    assert [row[0] for row in tax_table(at(), 2024)] == ["Владелец 01"]


def test_the_year_counts_income_apart_from_the_nominal(issue, client, auditor):
    for period in (1, 2, 4):
        pay(approved(issue, period))
    holder = Payment.objects.filter(currency="USD")[0].line.account.holder
    text = printed(tax_form, at(), holder, 2024)
    wanted = ["Доход, USD 596,00 USD", "налога, USD 77,48 USD", "518,52 USD", "Ст. 1 (пример)"]
    assert not lacking(text, *wanted), text
    client.force_login(auditor)
    content = body(client.get("/admin/holders/holder/all-tax/?year=2025&format=xlsx"))
    assert [row[-5:] for row in filled_rows(workbook(content).active)[-2:]] == [
        ["USD", 302, 39.26, 262.74, 10000],
        ["BYN", 96.6, 12.56, 84.04, 3200],
    ]
    url = f"/admin/holders/holder/{holder.pk}/income-statement/"
    (text,) = pdf_pages(body(client.get(f"{url}?first=01.07.2024&last=15.01.2025&format=pdf")))
    assert not lacking(text, "Номинал, USD 10 000,00", "Перечислено, USD 10 522,00"), text


def test_the_regulator_is_told_of_a_closed_issue_only():
    issue = place(new_issue(serviced_from="2024-12-01"), {"01": 100})
    pay(approve_payout(at(), payout=compute_payout(at(), issue, 4)))
    with refused("bonds_outstanding"):
        closure_form(issue)
    returns.return_bonds(at(), issue=issue, day=day("2025-01-16"))
    text = printed(closure_form, closing.close_issue(at(), issue=issue, day=day("2025-01-17")))
    wanted = ["17.01.2025 выпуск закрыт", "1 000 (одна тысяча) облигаций", "владельцам нет"]
    assert not lacking(text, *wanted), text
