"""Pages, forms and files after a part payment, a restructuring or a hold."""

from decimal import Decimal

import pytest
import time_machine

from depository.core.actors import Actor
from depository.desk.api.tokens import create_token, new_secret
from depository.desk.today import lists as todays
from holders.accounts import find_account
from holders.bank_accounts import set_bank_account
from issues.decrees import current_calendar
from issues.rates import record_rates
from payments.banks.pain001 import purpose_of, purposes_in
from payments.entitlements.tax_rules import add_tax_rule
from payments.printed.income import income_form, tax_form, tax_table
from payments.printed.lists import payout_form, report_form
from payments.printed.notices import closure_form, funding_form
from payments.settlement import closing, returns
from payments.settlement.confirming import record_return
from payments.settlement.directions import hold_line, lift_hold, redirect_line
from payments.tables import payout_table
from tests.builders import at, day, made_up_iban, periods, press
from tests.payments.mishaps.steps import (
    FIRST_THREE,
    LONGER_PERIOD,
    amend,
    approved,
    fined_issue,
    line_of,
    pay_part,
    prolong,
    receive,
)
from tests.payments.steps import DOLLAR_ISSUE, depositary_pays, fund, pay
from tests.printed import printed

pytestmark = pytest.mark.long


def lacking(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


def taxed():
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Статья 1")


def yearly(year):
    (row,) = tax_table(at(), year).rows
    return [str(row[key]) for key in ("gross", "tax", "net", "principal")]


def agenda(on):
    items = [item.as_of(day(on)) for item in todays.items(day(on), current_calendar())]
    return [(each.section, each.text.partition(" — ")[2].split(",")[0]) for each in items]


def test_nominal_paid_in_parts_is_not_income_on_the_tax_certificate():
    taxed()
    payout = approved(fined_issue(), 4)
    pay_part(payout, "50000.00", "2025-01-15")
    assert yearly(2025) == ["3018.00", "392.34", "2625.66", "47374.34"]
    pay(payout)
    assert yearly(2025) == ["3018.00", "392.34", "2625.66", "100000.00"]
    holder = find_account("01").holder
    assert not lacking(printed(tax_form, at(), holder, 2025), "Доход, BYN 3 018,00", "частично")
    text = printed(income_form, at(), holder, day("2025-01-01"), day("2025-12-31"))
    assert not lacking(text, "Номинал, BYN 100 000,00", "Перечислено, BYN 102 625,66")


def test_parts_paid_in_roubles_add_up_across_a_restructuring():
    taxed()
    record_rates(at(), "USD", {day("2025-01-15"): Decimal("3.27")})
    issue = fined_issue(**DOLLAR_ISSUE)
    pay_part(approved(issue, 4), "10000.00", "2025-01-15")
    before = yearly(2025)
    assert before == ["988.00", "128.44", "859.56", "9140.44"]
    prolong(issue, "2025-01-15", **DOLLAR_ISSUE)
    assert yearly(2025) == before


def test_a_part_paid_list_names_its_instalments_and_adds_up():
    payout = approved(fined_issue({"01": 100, "02": 100}), 4)
    dispatch = pay_part(payout, "100000.00", "2025-01-15")
    assert [(row[0], row[2], row[-1]) for row in payout_table(payout)] == [
        ("01", 100, "rest"),
        ("01", 0, "instalment"),
        ("02", 100, "rest"),
        ("02", 0, "instalment"),
    ]
    text = printed(payout_form, payout)
    assert not lacking(
        text,
        "Итого 200 200 000,00 6 036,00",
        "Начислено 206 036,00 BYN",
        "Из них выплачено 100 000,00 BYN",
        "Не отправлено 106 036,00 BYN",
        "частичная выплата",
    ), text
    assert "частично" in purposes_in(dispatch)[payout.pk]


def test_a_superseded_coupon_has_no_period_and_says_what_became_of_it():
    issue = fined_issue()
    payout = approved(issue)
    pay_part(payout, "1000.00", "2024-04-15")
    later = [("2024-05-15", "2024-05-08"), *FIRST_THREE[1:], ("2025-01-15", "2025-01-10")]
    amend(issue, "2024-04-25", schedule={"periods": periods("2024-01-15", *later)})
    payout.refresh_from_db()
    for form in (payout_form, report_form):
        text = printed(form, payout)
        assert "25.04.2024 выплата перенесена" in text
        assert "None" not in text + purpose_of(payout)
    # This penalty belongs to no payment.
    assert "Неуплаченная пеня 19,84 BYN" in text


@time_machine.travel("2025-02-03 12:00+03:00")
def test_the_issues_chart_does_not_expect_what_was_paid_before_restructuring(client, clerk):
    issue = fined_issue()
    pay_part(approved(issue, 4), "50000.00", "2025-01-15")
    prolong(issue, "2025-01-25", LONGER_PERIOD)
    client.force_login(clerk)
    panels = client.get(f"/admin/issues/issue/{issue.pk}/change/").context["panels"]
    (chart,) = [each for each in panels if getattr(each, "name", "") == "chart"]
    assert [row[2:4] for row in chart.context["table"].table][-2:] == [[3018, 46982], [5950, 53018]]


def test_the_home_page_counts_a_released_line_from_its_own_day():
    payout = approved(fined_issue())
    hold_line(at("2024-04-12"), line=line_of(payout), ground="Суд")
    assert agenda("2024-04-23") == []
    lift_hold(at("2024-04-24"), line=line_of(payout), ground="Суд")
    assert agenda("2024-04-25") == [("to_do", "to be sent")]
    assert agenda("2024-04-26") == [("overdue", "to be sent")]


def test_the_home_page_does_not_ask_again_for_money_that_came_back():
    issue = fined_issue({"01": 1})
    depositary_pays(issue)
    coupon = approved(issue)
    fund(coupon)
    record_return(at("2024-04-17"), pay(coupon).payments.get(), day("2024-04-17"), "Закрыт")
    bank = {"currency": "BYN", "iban": made_up_iban("777"), "bic": "ALFABY2X"}
    set_bank_account(at("2024-12-02"), account=find_account("01"), **bank)
    receive(approved(issue, 4), "1030.18", "2025-01-14")
    assert agenda("2025-01-15") == [("to_do", "to be sent")]


def test_a_late_funding_notice_gives_no_more_time():
    issue = fined_issue()
    depositary_pays(issue)
    text = printed(funding_form, at("2024-04-25"), approved(issue))
    assert "не продлевает её срок. Текущая пеня по 25.04.2024 составляет 29,84 BYN" in text


def test_an_issue_closes_after_restructuring_and_its_notice_names_the_unpaid_penalty():
    issue = fined_issue()
    for period in (1, 2, 3):
        pay(approved(issue, period))
    approved(issue, 4)
    prolong(issue, "2025-02-14", LONGER_PERIOD)
    pay(approved(issue, 4, "2025-07-10"))
    returns.return_bonds(at("2025-07-16"), issue=issue, day=day("2025-07-16"))
    closing.close_issue(at("2025-07-16"), issue=issue, day=day("2025-07-16"))
    assert "Неуплаченная пеня 3 090,54 BYN" in printed(closure_form, issue)


@time_machine.travel("2024-04-25 12:00+03:00")
def test_pages_say_what_a_part_paid_list_and_its_lines_are(client, clerk):
    payout = approved(fined_issue())
    pay_part(payout, "1000.00", "2024-04-15")
    client.force_login(clerk)
    for page in ("payments/payout/", f"issues/issue/{payout.issue_id}/change/"):
        assert ">part paid</span>" in client.get(f"/admin/{page}").text
    rest, instalment = (
        f"/admin/payments/payoutline/{line_of(payout, status=status).pk}/change/"
        for status in ("ready", "paid")
    )
    assert not lacking(client.get(instalment).text, "This is a part payment", rest)
    assert not lacking(client.get(rest).text, "984,00 × 0,1% × 10 = 19,84", instalment)


def test_the_release_of_a_hold_by_hand_shows_its_ground_and_the_payee_named_before(client, clerk):
    line = line_of(approved(fined_issue()))
    bank = ["BYN", made_up_iban("777"), "ALFABY2X", "Исполнитель"]
    redirect_line(at("2024-04-11"), line=line, bank=bank, ground="Постановление")
    hold_line(at("2024-04-12"), line=line, ground="Определение № 12")
    client.force_login(clerk)
    url = f"/admin/payments/payoutline/{line.pk}/release/"
    initial = client.get(url).context["form"].initial
    assert list(initial.values()) == bank
    assert "Определение № 12" in press(client, url, **initial, ground="Отмена").text


def test_the_api_marks_instalments_and_superseded_lists(client, clerk):
    issue = fined_issue()
    payout = approved(issue, 4)
    pay_part(payout, "50000.00", "2025-01-15")
    create_token(Actor.command(), secret := new_secret(), "Учёт", 1, clerk)

    def get(path):
        url = f"/api/v1/payouts/{payout.pk}/{path}"
        return client.get(url, headers={"Authorization": f"Bearer {secret}"}).json()

    assert [each["portion"] for each in get("lines/")["results"]] == ["rest", "instalment"]
    prolong(issue, "2025-01-25", LONGER_PERIOD)
    found = get("")
    assert (found["period"], found["superseded_on"]) == (None, "2025-01-25")
    assert found["batches"][0]["is_partial"]
