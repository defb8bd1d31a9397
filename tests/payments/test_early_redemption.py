from decimal import Decimal

import pytest

from depository.core import approvals
from depository.desk.due import service
from holders.corrections import reverse_entry
from holders.models import Account
from holders.registers import form_register
from issues.duties.calendar import duties_about
from issues.rates import record_rates
from payments.early.announcing import announce, cancel, redeem_bought_back
from payments.early.what_if import what_if
from payments.settlement.approving import approve_payout, reopen
from payments.settlement.closing import close_issue, obstacles
from payments.settlement.returns import return_bonds
from tests.builders import at, day, held, move, new_issue, periods, place, refused
from tests.payments.early import announced, bonds, coupon, redeemable, run
from tests.payments.steps import lines, pay

pytestmark = pytest.mark.django_db

THREE = {"01": 5, "02": 3, "03": 2}


def test_a_partial_redemption_from_its_announcement_to_the_next_coupon():
    issue = redeemable(THREE)
    redemption = announced(issue, "2024-03-15", 5)
    assert run(issue, "2024-03-11") == []
    with refused("trading_stopped"):
        move(issue, "sale", "2024-03-12", 1, "01", "02")
    made = [("register", "2024-03-12"), ("payout", "2024-03-12")]
    assert run(issue, "2024-03-12", redemption) == made
    assert (redemption.quantity, redemption.miss) == (6, 1)
    # 60 days of a leap year at 12% are 19.67.
    assert lines(redemption.payout, "number", "principal", "income") == [
        ("01", "3000.00", "59.01"),
        ("02", "2000.00", "39.34"),
        ("03", "1000.00", "19.67"),
    ]
    run(issue, "2024-03-14")
    assert held(issue, "01") == {"free": 5}
    assert run(issue, "2024-03-15") == []
    assert held(issue, "01") == {"free": 2, "awaiting_return": 3}
    with refused("trading_stopped"):
        move(issue, "sale", "2024-03-15", 1, "01", "02")
    move(issue, "sale", "2024-03-18", 1, "01", "02")
    run(issue, "2024-04-10")
    assert bonds(coupon(issue)) == {"01": (1, 0), "02": (2, 0), "03": (1, 0)}


@pytest.mark.parametrize("by_day", [True, False], ids=["day by day", "after downtime"])
@pytest.mark.parametrize(
    ("on", "accrued", "first_coupon", "second_coupon"),
    [
        ("2024-04-10", "112.80", 6, 6),  # the coupon's record date
        ("2024-04-11", "114.08", 6, 6),
        ("2024-04-14", "118.04", 6, 6),  # a Sunday, the day before the period ends
        ("2024-04-15", "0.00", 10, 6),  # the coupon date
        ("2024-04-16", "1.32", 10, 6),
    ],
)
@pytest.mark.sampled
def test_around_a_coupon_date_each_day_is_paid_once(
    by_day, on, accrued, first_coupon, second_coupon
):
    issue = redeemable({"01": 10})
    redemption = announced(issue, on, 4)
    assert what_if(issue, day(on), 4).table().totals["income"] == Decimal(accrued)
    for number in range(5, 17) if by_day else ():
        run(issue, f"2024-04-{number:02}")
    run(issue, "2025-01-10", redemption)
    assert lines(redemption.payout, "principal", "income") == [("4000.00", accrued)]
    assert bonds(coupon(issue)) == {"01": (first_coupon, 0)}
    assert bonds(coupon(issue, 2)) == {"01": (second_coupon, 0)}
    assert bonds(coupon(issue, 4)) == {"01": (6, 6)}


def test_a_register_shared_with_a_coupon_is_formed_once():
    issue = redeemable({"01": 10})
    announced(issue, "2024-04-15", 4)
    assert [action for action, _day in run(issue, "2024-04-10")] == ["register", "payout", "payout"]


def test_on_a_coupon_date_the_redemption_pays_the_coupon_that_its_register_misses():
    schedule = periods("2024-01-15", ("2024-04-15", "2024-04-15"), ("2025-01-15", "2025-01-10"))
    issue = redeemable({"01": 10}, schedule={"periods": schedule})
    redemption = announced(issue, "2024-04-15", 4)
    run(issue, "2024-04-15", redemption)
    assert lines(redemption.payout, "income") == [("119.36",)]
    assert bonds(coupon(issue)) == {"01": (6, 0)}


def test_a_record_date_moved_past_the_withdrawal_still_pays_its_coupon():
    schedule = periods("2024-01-15", ("2024-04-13", "2024-04-13"), ("2025-01-15", "2025-01-10"))
    issue = redeemable(
        {"01": 10}, schedule={"periods": schedule}, record={"on_day_off": "following"}
    )
    redemption = announced(issue, "2024-04-14")
    run(issue, "2024-04-15", redemption)
    assert lines(redemption.payout, "income") == [("3.30",)]
    assert bonds(coupon(issue)) == {"01": (10, 0)}


def test_just_before_maturity_the_last_list_loses_the_nominal_too():
    issue = redeemable({"01": 10, "02": 2})
    redemption = announced(issue, "2025-01-14", 6)
    run(issue, "2025-01-10")
    move(issue, "inheritance", "2025-01-13", 10, "01", "02")
    run(issue, "2025-01-15", redemption)
    assert bonds(redemption.payout) == bonds(coupon(issue, 4)) == {"02": (6, 6)}


def test_a_coupon_list_waits_for_the_register_of_a_redemption_that_shortens_it():
    issue = redeemable({"01": 10}, early_redemption={"record_working_days_before": 1})
    announced(issue, "2024-04-12", 4, notice_days=5)
    run(issue, "2024-04-10")
    with refused("awaits_early_redemption"):
        approve_payout(at(), payout=coupon(issue))
    run(issue, "2024-04-11")
    assert bonds(approve_payout(at(), payout=coupon(issue))) == {"01": (6, 0)}


def test_a_date_before_the_end_of_an_approved_period_is_refused():
    issue = redeemable({"01": 10}, early_redemption={"record_working_days_before": 1})
    run(issue, "2024-04-10")
    approve_payout(at(), payout=coupon(issue))
    with refused("already_approved"):
        announced(issue, "2024-04-12", today="2024-04-11", notice_days=1)
    assert announced(issue, "2024-04-15", today="2024-04-11", notice_days=1).is_whole


def test_a_whole_redemption_ends_the_schedule_and_the_issue_closes():
    issue = redeemable(THREE)
    redemption = announced(issue, "2024-05-20")
    assert run(issue, "2026-01-01", redemption)[2:] == [
        ("register", "2024-05-16"),  # Saturday 18 May is worked
        ("payout", "2024-05-16"),
    ]
    with refused("trading_stopped"):
        move(issue, "placement", "2024-06-03", 1, target="01")
    with refused("trading_stopped"):
        move(issue, "opening", "2024-06-03", 1, target="01")
    for payout in issue.payouts.all():
        pay(approve_payout(at(), payout=payout))
    assert duties_about(redemption).get(key="pay").done_on == day("2024-05-20")
    return_bonds(at(), issue=issue, day=day("2024-05-21"))
    assert close_issue(at(), issue=issue, day=day("2024-05-22")).closed_on
    assert not issue.balances.filter(quantity__gt=0).exists()


def test_a_missing_fixing_delays_the_list_but_not_the_withdrawal():
    fixing = {"type": "fixing", "rate": None, "index": "euribor6m", "spread": "8"}
    fixing |= {"fixing_decimals": 2, "fixing_days_before": 3, "reset_periods": [1]}
    issue = redeemable({"01": 10}, coupon=fixing)
    redemption = announced(issue, "2024-03-15")
    assert [each.code for each in service(at("2024-03-15"), issue).problems] == ["rate_missing"]
    assert held(issue, "01") == {"awaiting_return": 10}
    assert "money_owed" in [each.code for each in obstacles(issue, day("2024-03-15"))]
    record_rates(at(), "euribor6m", {day("2024-01-12"): Decimal(4)})
    run(issue, "2024-03-18", redemption)
    assert lines(redemption.payout, "income") == [("196.70",)]


def test_two_redemptions_follow_one_another():
    issue = redeemable({"01": 10})
    first = announced(issue, "2024-03-15", 4)
    with refused("already_announced"):
        announced(issue, "2024-03-19", 1)
    assert what_if(issue, day("2024-03-20")).quantity == 6
    second = announced(issue, "2024-03-20")
    with refused("already_announced"):
        announced(issue, "2024-06-20", 1)
    run(issue, "2024-04-10", first, second)
    assert (bonds(first.payout), bonds(second.payout)) == ({"01": (4, 4)}, {"01": (6, 6)})


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({"notified_on": day("2024-03-07")}, []),  # 8 March is a holiday
        ({"notified_on": day("2024-03-08")}, ["short_notice"]),
        ({"notified_on": day("2024-01-31")}, ["bad_value"]),
        ({"ground": "security"}, ["ground_not_allowed"]),
        ({"ground": "voided"}, ["ground_not_allowed"]),
        ({"wanted": 11}, ["insufficient_bonds"]),
        ({"wanted": 0}, ["bad_value"]),
        ({"document": " "}, ["bad_value"]),
        ({"record_date": day("2024-03-11")}, ["bad_value"]),
        ({"on": "2025-01-15"}, ["bad_value"]),
        ({"today": "2024-03-18", "decided_on": day("2024-02-01")}, ["bad_value", "short_notice"]),
    ],
)
def test_an_announcement_is_checked(changes, codes):
    issue, values = redeemable(THREE), {"on": "2024-03-15"} | changes
    if codes:
        with refused(*codes):
            announced(issue, **values)
    else:
        announced(issue, **values)
    assert issue.stops.count() == issue.early_redemptions.count() == (not codes)


def test_a_record_date_in_the_past_must_have_no_trades_after_it():
    issue = redeemable(THREE, early_redemption={"record_working_days_before": 3})
    move(issue, "sale", "2024-03-13", 1, "01", "02")
    with refused("trading_stopped"):
        announced(issue, "2024-03-15", today="2024-03-13", notice_days=2)


def test_objectors_give_up_all_they_hold_and_nobody_else_any():
    security = {"kind": "net_assets", "objection_remedy": "early_redemption"}
    issue = place(new_issue(security=security), THREE)
    objectors = list(Account.objects.filter(number__in=["01", "03"]))
    values = {"ground": "objection", "record_date": day("2024-03-13"), "notice_days": 2}
    with refused("bad_value"):
        announced(issue, "2024-03-15", 5, **values)
    with refused("bad_value"):
        announced(issue, "2024-03-15", accounts=objectors, **values | {"ground": "security"})
    redemption = announced(issue, "2024-03-15", accounts=objectors, **values)
    run(issue, "2024-04-10", redemption)
    assert bonds(redemption.payout) == {"01": (5, 5), "03": (2, 2)}
    assert bonds(coupon(issue)) == {"02": (3, 0)}


def test_bought_back_bonds_are_redeemed_without_money():
    issue = place(new_issue(), THREE)
    move(issue, "buyback", "2024-02-05", 3, "01")
    values = {"document": "Решение № 8", "decided_on": day("2024-02-06"), "day": day("2024-02-07")}
    with refused("insufficient_bonds"):
        redeem_bought_back(at(), issue=issue, quantity=4, **values)
    redeem_bought_back(at(), issue=issue, quantity=3, **values)
    assert held(issue, issue.ledger.issuer_account.number) == {"unplaced": 990}
    assert run(issue, "2024-03-01") == []
    with refused("not_reversible"):
        reverse_entry(at(), entry=issue.transfers.latest("id"), day=day("2024-03-01"), ground="Акт")


def test_an_announcement_takes_a_second_person(clerk, controller):
    issue, today = redeemable(THREE), day("2024-02-01")
    values = {"ground": "at_will", "document": "№ 7", "decided_on": today, "notified_on": today}
    request = announce.submit(at(today, clerk), issue=issue, day=day("2024-03-15"), **values)
    assert not issue.stops.exists()
    approvals.approve(at(today, controller), request)
    assert issue.stops.get().first_day == day("2024-03-12")


@pytest.mark.parametrize("on", ["2024-04-01", "2024-04-10", "2024-04-12"])
def test_cancelling_gives_the_bonds_and_their_coupon_back(on):
    issue = redeemable({"01": 10})
    redemption = announced(issue, "2024-04-12")
    run(issue, on)
    cancel(at(on), redemption=redemption, reason="Решение отменено")
    run(issue, "2024-07-10")
    assert held(issue, "01") == {"free": 10}
    assert [bonds(each) for each in issue.payouts.all()] == [{"01": (10, 0)}] * 2
    assert not duties_about(redemption).exists()
    move(issue, "placement", "2024-07-16", 1, target="01")
    with refused("already_decided"):
        cancel(at(), redemption=redemption, reason="Ещё раз")


def test_cancelling_is_refused_after_approval_or_a_later_register(clerk):
    issue = redeemable({"01": 10})
    redemption = announced(issue, "2024-03-15", 4)
    run(issue, "2024-03-15", redemption)
    approve_payout(at(), payout=redemption.payout)
    with refused("already_approved"):
        cancel(at(), redemption=redemption, reason="Поздно")
    reopen(at(), redemption.payout, "Ошибка")
    form_register(at(), issue, day("2024-03-18"))
    with refused("register_sealed"):
        cancel(at(), redemption=redemption, reason="Поздно")


def test_cancelling_ends_a_request_to_approve_its_list(clerk):
    issue = redeemable({"01": 10})
    redemption = announced(issue, "2024-03-15", 4)
    run(issue, "2024-03-12", redemption)
    approve_payout.submit(at(user=clerk), payout=redemption.payout)
    cancel(at(), redemption=redemption, reason="Отменено")
    assert not approvals.waiting().exists()
