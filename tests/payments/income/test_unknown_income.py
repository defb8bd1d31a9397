"""A value or a rate that is missing: it is asked for in time, and never holds up the nominal."""

from decimal import Decimal

import pytest
import time_machine

from depository.core import approvals
from depository.desk.verification import verify
from holders.amendments import amend_terms, with_maturity
from issues.models import RateSeries
from issues.rates import confirm_index, record_rates
from issues.terms.writing import as_text, terms_of
from payments.entitlements.scheduled import compute_payout
from payments.settlement import closing, penalties
from payments.settlement.approving import approve_payout
from tests.builders import at, day, move, new_account, new_issue, place, press, refused, rows
from tests.payments.early import run
from tests.payments.income.steps import ANNOUNCED, INDEXED, LAST_PERIOD_ONLY, announce, dollar, home
from tests.payments.mishaps.steps import fined_issue, pay_part
from tests.payments.steps import DOLLAR_ISSUE, approved, lines, pay

pytestmark = pytest.mark.django_db

FINED = {"payment": {"issuer_penalty": "0.1"}}


def open_duties(issue):
    return dict(issue.duties.filter(done_on=None).values_list("key", "due_on"))


def test_an_indexed_coupon_waits_for_its_value_with_no_alarm():
    issue = place(new_issue(**INDEXED), {"01": 10})
    assert run(issue, "2024-04-11") == [("register", "2024-04-10")]
    with refused("rate_missing"):
        compute_payout(at(), issue, 1)
    assert open_duties(issue) == {"rate.value.2024-04-15": day("2024-04-15")}
    [item] = home("2024-04-11")
    assert (item.section, "code=USD&day=15.04.2024" in item.remedy.url) == ("deadline", True)
    assert [item.section for item in home("2024-04-14")] == ["to_do"]
    dollar("2024-04-15")
    assert run(issue, "2024-04-14") == [("payout", "2024-04-10")]
    assert open_duties(issue) == {}


@time_machine.travel("2024-01-05 12:00+03:00")
def test_an_announced_rate_is_asked_for_and_entered_under_a_second_person(
    client, clerk, controller
):
    issue = new_issue(**ANNOUNCED)
    run(issue, "2024-01-05")
    assert open_duties(issue) == {"rate.period.1": day("2024-01-15")}
    [item] = home("2024-01-05")
    client.force_login(clerk)
    press(client, item.remedy.url, period=1, rate="12,0", ground="Письмо № 5")
    assert rows("schedule", issue.code)[0]["coupon"] is None
    approvals.approve(at("2024-01-05", controller), approvals.waiting().get())
    assert rows("schedule", issue.code)[0]["coupon"] == "29.84"
    assert (open_duties(issue), home("2024-01-05")) == ({}, [])


def test_a_wrong_announcement_is_corrected_or_removed_after_payment():
    issue = place(new_issue(**ANNOUNCED), {"01": 10})
    announce(issue, 1, "11")
    payout = approved(issue)
    pay(payout)
    announce(issue, 1)
    payout.refresh_from_db()
    assert payout.awaits_rate
    announce(issue, 1, "12")
    assert lines(issue.payouts.get(kind="shortfall"), "income") == [("24.90",)]
    assert verify() == []


def test_any_issue_may_state_an_amount_but_keeps_its_rate():
    issue = place(new_issue(**INDEXED), {"01": 10})
    with refused("bad_value"):
        announce(issue, 1, "11")
    with refused("bad_terms"):
        announce(issue, 1, amount=Decimal("-1"))
    announce(issue, 1, amount=Decimal("33.33"))
    assert lines(compute_payout(at(), issue, 1), "income") == [("333.30",)]


def test_at_maturity_an_unapproved_list_takes_the_income_when_it_is_known():
    issue = place(new_issue(**INDEXED, **LAST_PERIOD_ONLY), {"01": 10})
    run(issue, "2025-01-10")
    payout = issue.payouts.get()
    assert lines(payout, "principal", "income") == [("10000.00", "0.00")]
    dollar("2025-01-15", today="2025-01-14")
    assert lines(payout, "principal", "income") == [("10000.00", "1332.00")]
    assert approved(issue, 4).awaits_income is False


def test_the_nominal_is_paid_on_time_and_the_income_follows_with_its_own_due_date():
    issue = new_issue(**ANNOUNCED, **FINED, **LAST_PERIOD_ONLY)
    new_account("03", currencies=())
    place(issue, {"01": 10, "02": 5, "03": 1})
    move(issue, "pledge", "2024-12-02", 5, "02", "02")
    payout = approve_payout(at("2025-01-14"), payout=compute_payout(at("2025-01-14"), issue, 4))
    pay(payout)
    assert any("money_owed" in str(each) for each in closing.obstacles(issue, day("2025-01-16")))

    announce(issue, 4, "12", on="2025-01-20")
    later = issue.payouts.get(kind="later_income")
    assert lines(later, "number", "income", "status") == [("01", "301.80", "ready")]
    # A pledge holds the nominal alone, so that holder's income has a line of its own.
    assert lines(payout, "number", "principal", "income", "status", "due_on") == [
        ("01", "10000.00", "0.00", "paid", None),
        ("02", "0.00", "150.90", "ready", day("2025-01-21")),
        ("02", "5000.00", "0.00", "held", None),
        ("03", "1000.00", "30.18", "held", None),
    ]
    assert later.payment_date == day("2025-01-21")
    assert penalties.running_on_list(later, day("2025-01-31")) == Decimal("3.02")
    pay(approve_payout(at("2025-01-31"), payout=later), "2025-01-31")
    assert penalties.list_penalties(at("2025-01-31"), later).lines.count() == 1
    assert verify() == []


@pytest.mark.long
def test_later_income_converts_at_the_redemptions_rate_and_may_come_by_amendment():
    issue = place(new_issue(**ANNOUNCED, **DOLLAR_ISSUE, **LAST_PERIOD_ONLY), {"01": 10})
    dollar("2025-01-15")
    pay(approved(issue, 4))
    terms = terms_of(issue)
    terms.periods[-1].rate = Decimal(12)
    amend_terms(at(), issue=issue, text=as_text(terms), source="", day=at().today, ground="Письмо")
    later = issue.payouts.get(kind="later_income")
    assert lines(later, "income", "pay_amount", "pay_currency") == [("30.20", "99.70", "BYN")]
    assert verify() == []


def test_a_daily_index_with_no_values_does_not_hold_up_the_nominal():
    coupon = {"type": "daily", "rate": None, "index": "refinancing", "spread": "2"}
    issue = place(new_issue(coupon=coupon, **LAST_PERIOD_ONLY), {"01": 10})
    payout = approved(issue, 4)
    pay(payout)
    assert lines(payout, "principal", "income") == [("10000.00", "0.00")]
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2025-01-01"))
    assert [each for each in home("2025-01-16") if "/confirm" in getattr(each.remedy, "url", "")]
    confirm_index(at(), series=RateSeries.objects.get(), through=day("2025-01-15"))
    assert lines(issue.payouts.get(kind="later_income"), "income") == [("301.80",)]


def test_an_announcement_does_not_stop_the_first_file_from_loading_again():
    issue = new_issue(**ANNOUNCED)
    announce(issue, 1, "12")
    assert new_issue(**ANNOUNCED) == issue
    assert rows("schedule", issue.code)[0]["coupon"] == "29.84"


@pytest.mark.long
def test_a_part_paid_nominal_takes_its_income_before_it_is_rescheduled():
    issue = fined_issue({"01": 10}, **ANNOUNCED, **LAST_PERIOD_ONLY)
    payout = approved(issue, 4)
    pay_part(payout, "4000.00", "2025-01-15")
    text = with_maturity(issue, day("2025-04-15"))
    with refused("rate_missing"):
        amend_terms(at(), issue=issue, text=text, source="", day=at().today, ground="Письмо")
    announce(issue, 4, "12")
    assert lines(payout, "principal", "income", "status") == [
        ("6000.00", "301.80", "ready"),
        ("4000.00", "0.00", "paid"),
    ]
    assert verify() == []
