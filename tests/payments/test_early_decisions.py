"""Early redemption and refund under each of the four real decisions."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from depository.core.imports.flow import import_file
from depository.desk.demo.cases import DATA, RATES_KNOWN_UNTIL, load_cases
from holders.accounts import find_account
from holders.imports import HolderResource, TransferResource
from holders.registration import register_issue
from issues.duties.calendar import duties_about
from issues.imports import RateResource
from issues.rates import record_rates
from payments.early.printed import notice_form
from payments.early.refunds import order_refund
from payments.settlement.approving import approve_payout
from tests.builders import (
    at,
    day,
    expected,
    move,
    new_account,
    new_issue,
    place,
    refused,
    rows,
    same_as,
)
from tests.payments.early import announced, bonds, coupon, redeemable, run
from tests.payments.steps import DOLLAR_ISSUE, lines, pay
from tests.printed import printed

pytestmark = pytest.mark.django_db


@pytest.fixture
def real(tmp_path):
    """A real issue as it stood on a day, serviced from then on."""

    def load(code, on):
        text = (DATA / "issues" / f"{code.lower()}.toml").read_text("utf-8")
        issue = register_issue(at(), text=text, source=code, serviced_from=day(on))
        if series := issue.index or {"DELMAR-3": "usd"}.get(code):
            path = DATA / "rates" / f"{series}.csv"
            import_file(at(), RateResource, path, code=series, known_until=RATES_KNOWN_UNTIL)
        import_file(at(), HolderResource, DATA / "holders.csv")
        header, *entries = (DATA / "transfers.csv").read_text("utf-8").splitlines()
        past = [row for row in entries if row.startswith(code) and row.split(",")[1] <= on]
        (path := tmp_path / "transfers.csv").write_text("\n".join([header, *past]), "utf-8")
        import_file(at(), TransferResource, path)
        return issue

    return load


def duties(redemption):
    return {each.key: str(each.due_on) for each in duties_about(redemption) if each.due_on}


def refunded(issue, ruled_on, received_on, on=None, **more):
    values = {"ground": "banned", "document": "Приказ № 12", "day": on and day(on)}
    values |= {"decided_on": day(ruled_on), "received_on": day(received_on)}
    return order_refund(at(received_on), issue=issue, **values | more)


def test_the_command_gives_the_expected_rows_and_stores_nothing():
    load_cases(at())
    wanted = expected("early_redemptions")
    cases = {(row["issue"], row["date"], row["wanted"]): None for row in wanted}
    with CaptureQueriesContext(connection) as queries:
        found = [
            {"issue": code, "date": on, "wanted": quantity, **row}
            for code, on, quantity in cases
            for row in rows("early_redemption", code, on, f"--quantity={quantity}")
        ]
    assert same_as(wanted, found) == wanted
    assert not [each for each in queries if each["sql"].split()[0] in ("INSERT", "UPDATE")]
    with refused("missing_value"):
        rows("early_redemption", "BELAZ-3", "2015-07-10")
    whole = rows("early_redemption", "BELAZ-3", "2015-07-10", "--record-date=07.07.2015")
    assert [(row["held"], row["quantity"]) for row in whole] == [(39, 39), (44, 44), (39, 39)]


@pytest.mark.parametrize(
    ("code", "on", "wanted", "notice_by", "late", "disclose_by"),
    [
        ("DELMAR-3", "2024-02-15", 100, "2024-02-08", "2024-02-09", "2024-02-12"),
        # Its notice is shorter than the time from the register, and 3 July is a holiday.
        ("BELTYAZHMASH-3", "2020-07-07", 1000, "2020-07-02", "2020-07-06", "2020-07-07"),
    ],
)
def test_two_issuers_redeem_at_will(real, code, on, wanted, notice_by, late, disclose_by):
    issue = real(code, notice_by)
    with refused("short_notice"):
        announced(issue, on, wanted, today=late)
    redemption = announced(issue, on, wanted, today=notice_by)
    run(issue, on, redemption)
    assert lines(redemption.payout, "number", "principal", "income") == [
        (row["account"], row["principal"], row["income"])
        for row in expected("early_redemptions")
        if row["issue"] == code and row["quantity"] != "0"
    ]
    assert duties(redemption) == {
        "notice": notice_by,
        "early_decided.disclose": disclose_by,
        "pay": on,
    }


@pytest.mark.parametrize(
    ("code", "today", "on", "record_date", "barred", "income", "letter_by"),
    [
        ("BKSM-3", "2013-04-19", "2013-04-30", "2013-04-25", ["at_will"], "2.92", None),
        (
            "BELAZ-3",
            "2015-06-30",
            "2015-07-10",
            "2015-07-07",
            ["at_will", "objection"],
            "423.84",
            "2015-07-10",
        ),
    ],
)
def test_the_other_two_need_a_ground_and_the_clerks_dates(
    real, code, today, on, record_date, barred, income, letter_by
):
    issue = real(code, today)
    values = {"today": today, "record_date": day(record_date), "notice_days": 3}
    for ground in barred:
        with refused("ground_not_allowed"):
            announced(issue, on, ground=ground, **values)
    for lacking in ("record_date", "notice_days"):
        with refused("missing_value"):
            announced(issue, on, ground="security", **values | {lacking: None})
    redemption = announced(issue, on, 20, ground="security", **values)
    run(issue, on, redemption)
    assert redemption.payout.income_per_bond == Decimal(income)
    assert duties(redemption).get("early_decided.holders") == letter_by


@pytest.mark.parametrize(
    ("code", "ruled_on", "received_on", "on", "deadline", "currency", "per_bond"),
    [
        # 100 and 1.26 dollars at 3.2317.
        ("DELMAR-3", "2024-01-15", "2024-01-18", None, "2024-02-15", "BYN", "327.24"),
        ("BELTYAZHMASH-3", "2020-06-07", "2020-06-10", None, "2020-07-07", "BYN", "1006.37"),
        # 13 days at the 8.28% of the ruling's period, although the rate was reset to 8.20%.
        ("BKSM-3", "2013-04-10", "2013-04-12", "2013-04-30", "2013-05-12", "EUR", "1002.95"),
        ("BELAZ-3", "2015-06-05", "2015-06-10", None, "2015-07-10", "USD", "100423.84"),
    ],
)
def test_each_decision_has_its_own_refund(
    real, code, ruled_on, received_on, on, deadline, currency, per_bond
):
    issue = real(code, ruled_on)
    refund = refunded(issue, ruled_on, received_on, on)
    assert (str(refund.date), duties(refund)["pay"]) == (on or deadline, deadline)
    run(issue, issue.maturity, refund)
    ready = refund.payout.lines.filter(status="ready")
    assert {(line.pay_currency, line.pay_amount / line.redeemed) for line in ready} == {
        (currency, Decimal(per_bond))
    }
    assert issue.payouts.latest("scheduled_on") == refund.payout
    assert not issue.balances.filter(section="free", quantity__gt=0).exists()


def test_a_refund_in_byn_goes_to_the_byn_account_at_the_sum_entered():
    issue = new_issue(**DOLLAR_ISSUE, refund={"in_byn": True})
    new_account("01", currencies=["USD", "BYN"])
    new_account("02", currencies=["USD"])
    place(issue, {"01": 10, "02": 5})
    refund = refunded(issue, "2024-03-01", "2024-03-04", "2024-03-15", paid_per_bond=Decimal(101))
    for kind, sides in {"sale": ["01", "02"], "buyback": ["01"], "placement": ["", "01"]}.items():
        with refused("trading_stopped"):
            move(issue, kind, "2024-03-04", 1, *sides)
    record_rates(at(), "USD", {day("2024-03-15"): Decimal(3)})
    run(issue, "2024-03-15", refund)
    assert lines(refund.payout, "status", "pay_currency", "pay_amount") == [
        ("ready", "BYN", "3089.10"),
        ("held", "", None),
    ]
    assert "производится в белорусских рублях" in printed(notice_form, refund)


def test_a_coupon_before_the_refund_is_paid_as_usual_and_the_regulator_is_told_after():
    issue = place(new_issue(), {"01": 10})
    refund = refunded(issue, "2024-03-28", "2024-04-01")
    assert refund.date == day("2024-04-26")  # the month ends on a Sunday
    run(issue, "2024-04-26", refund)
    assert bonds(coupon(issue)) == {"01": (10, 0)}
    assert lines(refund.payout, "principal", "income") == [("10000.00", "36.10")]
    pay(approve_payout(at(), payout=refund.payout))
    assert [each.key for each in duties_about(refund).filter(done_on=None)] == [
        "refunded.regulator"
    ]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"on": "2024-03-16"}, "day_off"),
        ({"on": "2024-03-01"}, "bad_value"),
        ({"ground": "at_will"}, "bad_value"),
        ({"paid_per_bond": Decimal(0)}, "bad_value"),
        ({"paid_per_bond": Decimal("1.001")}, "bad_value"),
        ({"record_date": day("2024-03-10")}, "day_off"),
    ],
)
def test_a_refund_is_checked(changes, code):
    issue = place(new_issue(), {"01": 10})
    with refused(code):
        refunded(issue, "2024-03-01", "2024-03-04", **changes)


def test_the_notice_states_the_dates_volume_and_a_holders_own_part():
    issue = redeemable({"01": 6, "02": 4})
    redemption = announced(issue, "2024-03-15", 5)
    text = printed(notice_form, redemption)
    for part in (
        "Владельцам облигаций",
        "5 (пять) облигаций",
        "19,67",
        "с 12.03.2024 по 15.03.2024",
    ):
        assert part in text
    assert "Владелец 01" not in text
    run(issue, "2024-03-12", redemption)
    text = printed(notice_form, redemption, find_account("02"))
    for part in ("Владелец 02", "2 (две) облигации", "2 039,34 BYN"):
        assert part in text
