"""A wrong rate that comes to light on a list whose debt was rescheduled."""

from decimal import Decimal

import pytest

from issues.rates import record_rates
from payments.corrections.rates import correct_rate
from payments.settlement.directions import hold_line, lift_hold
from tests.builders import at, day
from tests.payments.corrections.steps import (
    DAILY,
    correct,
    differences,
    dollar_issue,
    floating_issue,
)
from tests.payments.mishaps.steps import (
    ADDED_PERIODS,
    LONGER_PERIOD,
    approved,
    entry,
    line_of,
    listed,
    pay_part,
    prolong,
)
from tests.payments.mishaps.test_instalments import TO_MID_MAY, reshape, unpaid
from tests.payments.steps import DOLLAR_ISSUE, pay

pytestmark = pytest.mark.django_db

BOTH_WAYS = pytest.mark.parametrize(
    "schedule", [ADDED_PERIODS, pytest.param(LONGER_PERIOD, marks=pytest.mark.long)]
)


def redemption_at(rate, holdings=None):
    """A bond redeems for 100.00 and 3.02 USD: 320.00 and 9.66 at 3.20, 327.00 and 9.88 at 3.27."""
    issue = dollar_issue("3.27", holdings)
    record_rates(at(), "USD", {day("2025-01-15"): Decimal(rate)})
    return issue, approved(issue, 4)


def set_rate(value, on="2025-01-27"):
    correct("USD", "2025-01-15", value, on=on)


@BOTH_WAYS
def test_nominal_paid_in_roubles_before_a_restructuring_gets_its_difference(schedule, clerk):
    issue, payout = redemption_at("3.20", {"01": 100, "02": 10})
    hold_line(at("2025-01-13"), line=line_of(payout, "02"), ground="Определение суда")
    pay(payout)
    prolong(issue, "2025-01-20", schedule, **DOLLAR_ISSUE)
    values = {"code": "USD", "day": day("2025-01-15"), "value": Decimal("3.27"), "ground": "Акт"}
    assert "722" in str(correct_rate.submit(at("2025-01-27", clerk), **values).figures)
    set_rate("3.27")
    assert differences() == [("01", "722.00", "listed")]
    set_rate("3.20")
    assert differences() == []


@pytest.mark.long
@BOTH_WAYS
@pytest.mark.parametrize("is_corrected_first", [False, True])
def test_a_part_payment_in_roubles_is_converted_anew(schedule, is_corrected_first):
    """2,566.00 paid the coupon of 966.00, and 500.00 USD of nominal."""
    issue, payout = redemption_at("3.20")
    pay_part(payout, "2566.00", "2025-01-15")
    if is_corrected_first:
        set_rate("3.27", "2025-01-16")
    prolong(issue, "2025-01-20", schedule, **DOLLAR_ISSUE)
    if not is_corrected_first:
        assert differences() == []
        set_rate("3.27")
    owed = sum(Decimal(amount) for _number, amount, _state in differences())
    assert owed == Decimal("57.00")  # 22.00 on the coupon, and 35.00 on the nominal
    last = listed(issue, 3 + len(schedule), "2025-07-10")
    assert line_of(last).principal == Decimal("9500.00")


@pytest.mark.long
def test_a_corrected_index_reaches_the_coupon_that_a_superseded_list_paid():
    """Coupon 1 is 23.62, or 24.51 when corrected. Through 15.05 it is then 34.34."""
    issue = floating_issue({"01": 100, "02": 50})
    payout = approved(issue)
    hold_line(at("2024-04-12"), line=line_of(payout, "02"), ground="Определение суда")
    pay(payout)
    entry(issue, "buyback", "2024-04-16", 10)
    lift_hold(at("2024-04-17"), line=line_of(payout, "02"), ground="Отмена")
    reshape(issue, "2024-04-25", TO_MID_MAY, coupon=DAILY)
    correct("refinancing", "2024-04-03", 12)
    assert differences() == [("01", "8.90", "listed")]
    assert unpaid(listed(issue, 1, "2024-05-10")) == {"01": "964.80", "02": "1717.00"}
