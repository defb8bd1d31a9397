"""A clerk corrects a rate and closes what it leaves, with a second person each time."""

from decimal import Decimal
from importlib import import_module

import pytest
import time_machine
from django.apps import apps

from depository.core.models import Approval
from depository.core.pages.panels import url_of
from holders.ledger.posting import post
from holders.ledger.routes import Movement
from holders.registers import replace_register
from issues.models import RateSeries
from issues.rates import load_index
from payments.entitlements.tax_rules import add_tax_rule
from payments.models import Difference
from payments.printed.income import tax_table
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import record_return
from tests.builders import at, day, new_account, new_issue, place, press
from tests.payments.corrections.steps import (
    correct,
    differences,
    dollar_issue,
    floating_issue,
    set_index,
    shortfall_list,
)
from tests.payments.steps import approved, lines, pay

pytestmark = pytest.mark.django_db

CORRECT = "/admin/issues/rateseries/correct/"
FORM = {"code": "USD", "day": "15.04.2024", "ground": "Опечатка"}


@pytest.fixture(autouse=True)
def _in_may():
    with time_machine.travel(at("2024-05-02 10:00").now):
        yield


def text(response):
    return response.text.replace("\u00a0", " ")


def on_open(client, action, **form):
    pk = Difference.objects.get(state="open").pk
    return text(press(client, f"/admin/payments/difference/{pk}/{action}/", **form))


def sell_behind_the_register(payout, quantity):
    new_account("02")
    sale = Movement(payout.issue, "sale", day("2024-03-01"), quantity, "late/1", "01", "02")
    post(at(), [sale], behind_seal=True)
    replace_register(at(), payout.register)


def test_the_approver_sees_each_list_and_the_overpayment_is_open_until_it_is_closed(
    client, approve
):
    new_account("02", currencies=[])
    payout = approved(dollar_issue("32.70", {"01": 100, "02": 1}))
    pay(payout)
    request = text(press(client, CORRECT, value="3,27", **FORM))
    assert "TEST-1: income for period 1" in request
    assert "8 771,00 BYN" in request
    assert (load_index("USD").values[day("2024-04-15")], differences()) == (Decimal("32.7"), [])
    approve()
    assert "to recover or write off: 8 771,00 BYN" in text(client.get("/admin/"))
    assert "8 771,00" in text(client.get(f"/admin/payments/payout/{payout.pk}/change/"))
    assert (
        "8771.00"
        in client.get("/admin/payments/difference/download/?format=csv").getvalue().decode()
    )

    on_open(client, "recover", amount="8000", ground="п/п 5 от 02.05.2024")
    assert differences() == [("01", "-8771.00", "open")]
    approve()
    on_open(client, "write-off-all", ground="Решение эмитента")
    approve()
    assert differences() == [("01", "-8000.00", "recovered"), ("01", "-771.00", "written_off")]
    assert "to recover or write off" not in text(client.get("/admin/"))


def test_a_removal_is_explicit_and_the_home_page_asks_for_the_right_rate(client, approve):
    pay(approved(dollar_issue("3.00")))
    url = f"/admin/issues/rateseries/{RateSeries.objects.get().pk}/correct-own/"
    assert "one of the two" in text(press(client, url, **FORM))
    assert "one of the two" in text(press(client, url, value="3", is_removed="on", **FORM))
    press(client, url, is_removed="on", **FORM)
    approve()
    assert "No rate “USD/BYN” for 15.04.2024" in text(client.get("/admin/"))
    press(client, "/admin/issues/rateseries/enter/", value="3,27", **FORM)
    approve()
    assert "still owed: 80,00 BYN" in text(client.get("/admin/"))
    line = shortfall_list().lines.get()
    assert "underpaid before" in text(client.get(f"/admin/payments/payoutline/{line.pk}/change/"))
    pay(approve_payout(at(), payout=shortfall_list()))
    assert "still owed" not in text(client.get("/admin/"))


def test_an_overpayment_after_a_corrected_register_is_recovered_on_the_same_page(client, approve):
    payout = approved(place(new_issue(), {"01": 10}))
    payment = pay(payout).payments.get()
    sell_behind_the_register(payout, 4)
    on_open(client, "recover", amount="119,36", ground="п/п 5")
    approve()
    assert differences() == [("01", "-119.36", "recovered")]
    # The whole payment then comes back, so the holder is owed what they gave back as well.
    record_return(at(), payment, day("2024-05-02"), "Счёт закрыт")
    assert lines(payout, "number", "income") == [("01", "179.04"), ("02", "119.36")]
    assert lines(shortfall_list(), "number", "income") == [("01", "119.36")]


def test_a_shortfall_is_set_against_what_was_paid_for_the_wrong_bonds():
    payout = approved(floating_issue())
    pay(payout)
    sell_behind_the_register(payout, 50)
    set_index(12)
    assert differences() == [("01", "-1136.50", "open")]  # 2,362.00 was paid for 1,225.50


def test_the_upgrade_opens_a_difference_for_each_stored_overpayment():
    add_tax_rule(at(), rate=Decimal(13), first_day=day("2024-01-01"), ground="Ст. 1")
    payout = approved(dollar_issue("3.27"))
    pay(payout)
    sell_behind_the_register(payout, 4)
    fields = ("line", "payment", "currency", "principal", "income", "tax", "state")
    recorded = Difference.objects.values(*fields).get()
    Difference.objects.all().delete()
    migration = import_module("payments.migrations.0007_differences_of_released_lists")
    migration.record_overpayments(apps, None)
    assert Difference.objects.values(*fields).get() == recorded
    assert (recorded["income"], recorded["tax"]) == (Decimal("-38.96"), Decimal("-5.06"))


def test_the_tax_form_tells_nominal_from_income_in_a_shortfall():
    issue = dollar_issue(3, serviced_from="2024-12-01")
    correct("USD", "2025-01-15", 3)
    pay(approved(issue, 4))
    correct("USD", "2025-01-15", "3.1", on="2025-01-16")
    pay(approve_payout(at(), payout=shortfall_list()))
    (row,) = tax_table(at(), 2025).rows
    assert (row["principal"], row["gross"]) == (31_000, 936)


def test_the_approver_is_told_how_far_a_tax_rule_reaches_and_how_periods_read(client, approve):
    issue, waiting = floating_issue(), Approval.objects.filter(state="waiting")
    rule = {"rate": "13", "first_day": "01.02.2024", "ground": "Ст. 1", "issue": issue.pk}
    press(client, "/admin/payments/taxrule/add/", **rule)
    page = client.get(url_of(waiting.get())).text
    assert ("covers all holders" in page, "covers all issues" in page) == (True, False)
    approve()
    url = f"/admin/issues/issue/{issue.pk}/change-spread/"
    assert "the present spread, 0." in client.get(url).text
    press(client, url, first_period=2, spread="2", day="01.02.2024", ground="Изменение № 1")
    assert "start · end · days" in client.get(url_of(waiting.get())).text
