"""What early redemptions, refunds, buybacks and amendments pay on indexed and discount bonds."""

from decimal import Decimal

import pytest

from depository.desk.verification import verify
from holders.accounts import open_account
from holders.amendments import amend_terms, with_maturity
from issues.pricing import price_of
from issues.rates import record_rates
from payments.buybacks import applications
from payments.collateral.cover import is_secured
from payments.conversion.execution import execute
from payments.corrections.rates import correct_rate
from payments.early.announcing import cancel
from payments.early.checks import grounds_of
from payments.early.printed import notice_form
from payments.early.refunds import order_refund
from payments.entitlements.explaining import explain
from payments.entitlements.scheduled import compute_payout
from payments.models import Payout, TaxRule
from payments.printed.lists import payout_form
from tests.builders import at, day, move, new_issue, place, refused, rows
from tests.payments.buybacks.steps import accepted, apply, deal, issue_with, owed
from tests.payments.conversion.steps import consent, convertible, offered
from tests.payments.early import announced, redeemable, run
from tests.payments.income.steps import DISCOUNT, INDEXED, LAST_PERIOD_ONLY, dollar
from tests.payments.steps import DOLLAR_ISSUE, approved, lines, pay

pytestmark = pytest.mark.django_db


def refund(issue, on):
    ruling = {"decided_on": day("2024-02-15"), "received_on": day("2024-02-15")}
    ruling |= {"ground": "banned", "document": "Решение № 1"}
    return order_refund(at("2024-02-15"), issue=issue, day=day(on), **ruling)


def amend(issue, text, on):
    amend_terms(at(on), issue=issue, text=text, source="", day=day(on), ground="Изменение")


def test_an_early_redemption_waits_for_its_value_and_pays_the_rise():
    issue = redeemable({"01": 10}, **INDEXED)
    redemption = announced(issue, "2024-03-01")
    assert run(issue, "2024-02-28") == [("register", "2024-02-27")]
    dollar("2024-03-01")
    run(issue, "2024-03-01", redemption)
    assert lines(redemption.payout, "principal", "income") == [("10000.00", "1165.90")]
    steps = " ".join(text for _what, text in explain(redemption.payout.lines.get()))
    assert "(3,3 / 3 − 1)" in steps
    assert "3,3 / 3" in str(notice_form(redemption).facts)
    assert "3,3 / 3" in str(payout_form(redemption.payout).facts)


def test_on_a_periods_end_its_list_pays_the_coupon_and_the_redemption_the_rise():
    issue = redeemable({"01": 10}, **INDEXED)
    dollar("2024-04-15")
    [estimate] = rows("early_redemption", issue.code, "2024-04-15", "--quantity", 4)
    announced(issue, "2024-04-15", 4)
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ("0.00", "328.20"), "2024-04-15": ("4000.00", "400.00")}
    assert estimate["income"] == "400.00"


@pytest.mark.long
def test_bonds_that_the_coupons_register_does_not_show_get_both_once():
    early = {"record_working_days_before": 1, "notice_working_days": 5}
    issue = redeemable({"01": 10, "02": 1}, **INDEXED, early_redemption=early)
    dollar("2024-04-15")
    announced(issue, "2024-04-15")
    move(issue, "inheritance", "2024-04-11", 10, "01", "02", actor=at("2024-04-11"))
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ("0.00", "328.20")}
    assert owed(issue, "02") == {1: ("0.00", "32.82"), "2024-04-15": ("11000.00", "1100.00")}


@pytest.mark.long
def test_the_redemption_pays_the_coupon_on_bonds_that_were_the_issuers_on_the_register():
    early = {"record_working_days_before": 1, "notice_working_days": 5}
    issue = redeemable({"01": 6}, **INDEXED, early_redemption=early)
    dollar("2024-04-15")
    move(issue, "conversion", "2024-04-11", 4, target="01")  # it passes the trading stop
    redemption = announced(issue, "2024-04-15")
    run(issue, "2024-04-12", redemption)
    # The rise on ten bonds is 1,000.00, and the coupon on four is 131.28.
    assert owed(issue) == {1: ("0.00", "196.92"), "2024-04-15": ("10000.00", "1131.28")}
    correct_rate(at("2024-04-13"), code="USD", day=redemption.date, value=Decimal(3), ground="Курс")
    assert owed(issue) == {1: ("0.00", "179.04"), "2024-04-15": ("10000.00", "119.36")}
    cancel(at("2024-04-13"), redemption=redemption, reason="Отмена")
    assert owed(issue) == {1: ("0.00", "179.04")}


def test_a_refund_has_indexed_income_and_no_rise():
    issue = place(new_issue(**INDEXED), {"01": 10})
    dollar("2024-03-01")
    refund(issue, "2024-03-01")
    run(issue, "2024-03-01")
    assert owed(issue) == {"2024-03-01": ("10000.00", "165.90")}


def test_only_a_buyback_that_the_terms_oblige_pays_the_rise():
    issue = issue_with(terms=INDEXED)
    dollar("2024-03-01", "2024-04-15")
    deal(issue, "2024-03-01", number="02")
    accepted(issue)
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ("0.00", "3282.00"), "2024-04-15": ("10000.00", "1000.00")}
    assert owed(issue, "02")["2024-03-01"] == ("10000.00", "165.90")
    assert rows("buybacks", issue.code)[0]["price"] == "1000.00"


@pytest.mark.long
def test_bonds_delivered_before_the_value_is_known_are_listed_when_it_is():
    issue = issue_with(terms=INDEXED, deliver_working_days_before=4)
    accepted(issue)
    run(issue, "2024-04-11")
    assert owed(issue) == {}
    dollar("2024-04-15")
    run(issue, "2024-04-15")
    assert owed(issue) == {1: ("0.00", "2953.80"), "2024-04-15": ("10000.00", "1328.20")}


def test_a_discount_bond_is_paid_its_price_with_no_tax():
    early = {"early_redemption": {"record_working_days_before": 3, "notice_working_days": 5}}
    issue = issue_with(terms=DISCOUNT | early)
    TaxRule.objects.create(first_day=day("2024-01-01"), rate=13, ground="Статья")
    deal(issue, "2024-03-01")
    deal(issue, "2024-03-04", price=Decimal("950.00"))
    accepted(issue)
    run(issue, "2024-04-15")
    redemption = announced(issue, "2024-07-15", today="2024-06-03")
    run(issue, "2024-07-15", redemption)
    assert owed(issue) == {
        "2024-03-01": ("9205.10", "0.00"),
        "2024-03-04": ("9500.00", "0.00"),
        "2024-04-15": ("9316.80", "0.00"),
        "2024-07-15": ("66800.30", "0.00"),
    }
    line = redemption.payout.lines.get(number="01")
    assert line.pay_amount == line.principal
    assert "909,08 × (1 + 10% × (182/366))" in str(list(explain(line)))
    assert rows("buybacks", issue.code)[0]["price"] == "931.68"


def test_a_discount_bond_is_refunded_at_the_days_price():
    issue = place(new_issue(**DISCOUNT), {"01": 10})
    refund(issue, "2024-03-01")
    run(issue, "2024-03-01")
    assert owed(issue) == {"2024-03-01": ("9205.10", "0.00")}


def test_a_later_maturity_keeps_a_discounts_first_price():
    issue = place(new_issue(**DISCOUNT), {"01": 10})
    amend(issue, with_maturity(issue, day("2025-07-15")), "2026-06-01")
    assert price_of(issue, issue.placement_start).amount == Decimal("909.08")


def test_a_buyback_is_limited_over_all_of_a_holders_applications_and_accounts():
    issue = issue_with(max_share="25")
    first = apply(issue, quantity=20)
    open_account(at("2023-01-03"), first.account.holder, "03", first.account.kind)
    move(issue, "placement", "2024-02-01", 7, target="03")
    with refused("over_buyback_limit"):
        apply(issue, quantity=7)
    apply(issue, quantity=6)
    move(issue, "sale", "2024-04-01", 30, "01", "02")
    with refused("over_buyback_limit"):
        applications.accept(at("2024-04-02"), application=first)


def test_a_used_base_changes_only_by_a_correction_which_pays_the_shortfall():
    table = {"indexation": INDEXED["indexation"] | {"base": None}}
    issue = place(new_issue(**table), {"01": 10})
    dollar("2024-01-15", "2024-04-15")
    pay(approved(issue))
    with refused("already_approved"):
        dollar("2024-01-15", value="3")
    correct_rate(at(), code="USD", day=day("2024-01-15"), value=Decimal(3), ground="Опечатка")
    assert lines(issue.payouts.get(kind="shortfall"), "income") == [("29.80",)]
    assert verify() == []
    Payout.objects.filter(period=1).update(workings={})
    assert [each.code for each in verify()] == ["list_differs"]


def test_the_rate_day_is_the_one_that_is_awaited_and_corrected():
    payment = {"currencies": ["BYN"], "rate_working_days_before": 2}
    issue = place(new_issue(**DOLLAR_ISSUE | {"payment": payment}), {"01": 10})
    dollar("2024-04-15", value="9")
    assert lines(compute_payout(at(), issue, 1), "status") == [("waiting_rate",)]
    dollar("2024-04-11", value="3")
    payout = approved(issue)
    correct_rate(at(), code="USD", day=day("2024-04-11"), value=Decimal(4), ground="Опечатка")
    assert lines(payout, "pay_amount") == [("119.20",)]


@pytest.mark.long
@pytest.mark.parametrize("months", [0, 3])
def test_a_moved_maturity_pays_the_rise_once(months):
    issue = place(new_issue(**INDEXED, **LAST_PERIOD_ONLY), {"01": 10})
    dollar("2025-01-15")
    approved(issue, 4)
    amend(issue, with_maturity(issue, day("2025-04-15"), months), "2026-06-01")
    record_rates(at(), "USD", {day("2025-04-15"): Decimal("3.6")})
    run(issue, "2026-06-01")
    wanted = {4: ("10000.00", "2717.20")}
    if months:
        wanted = {4: ("0.00", "332.00"), 5: ("10000.00", "2355.10")}
    assert owed(issue) == wanted


@pytest.mark.parametrize(("kind", "is_backed"), [("surety", True), ("none", False)])
def test_further_kinds_of_security(client, clerk, kind, is_backed):
    issue = new_issue(security={"kind": kind})
    assert is_secured(issue, day("2024-02-01")) == bool(grounds_of(issue)) == is_backed
    client.force_login(clerk)
    assert (
        issue.get_security_kind_display()
        in client.get(f"/admin/issues/issue/{issue.pk}/change/", follow=True).text
    )


@pytest.mark.parametrize(
    ("terms", "wanted"), [(INDEXED, {"2024-04-01": ("0.00", "277.70")}), (DISCOUNT, {})]
)
def test_a_conversion_pays_accrued_income_alone(terms, wanted):
    issue = convertible(**terms)
    dollar("2024-04-01")
    offer = offered(issue, "2024-04-01")
    consent(offer, "01", 10, contract=True)
    execute(at("2024-04-01"), offer=offer)
    assert owed(issue) == wanted
