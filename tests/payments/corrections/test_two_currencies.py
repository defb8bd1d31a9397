"""2,566.00 in BYN at 3.20 has paid the coupon and 500.00 USD. The rest goes in USD."""

from decimal import Decimal

import pytest

from holders.accounts import find_account
from payments.corrections.rates import correct_rate
from payments.models import Difference
from payments.settlement.confirming import record_return
from tests.builders import at, day, made_up_iban, new_account, set_bank_account
from tests.payments.corrections.steps import differences, fresh
from tests.payments.corrections.test_after_restructuring import redemption_at, set_rate
from tests.payments.mishaps.steps import approve, entry, line_of, paid, pay_part
from tests.payments.steps import pay, release

pytestmark = [pytest.mark.django_db, pytest.mark.long]


def part_paid():
    _issue, payout = redemption_at("3.20")
    return payout, pay_part(payout, "2566.00", "2025-01-15").payments.get()


def open_dollar_account():
    bank = {"currency": "USD", "iban": made_up_iban("1", "USD"), "bic": "ALFABY2X"}
    set_bank_account(at("2025-01-16"), account=find_account("01"), **bank)


def pay_rest(payout, on="2025-01-16"):
    payout = fresh(payout)
    return pay(payout if payout.is_approved else approve(payout, on), on).payments.get()


def test_the_part_payment_gets_the_difference_of_each_correction(clerk):
    payout, _part = part_paid()
    open_dollar_account()
    pay_rest(payout)
    values = {"code": "USD", "day": day("2025-01-15"), "value": Decimal("3.27"), "ground": "Акт"}
    assert "57" in str(correct_rate.submit(at("2025-01-27", clerk), **values).figures)
    set_rate("3.27")
    assert differences() == [("01", "57.00", "listed")]  # 22.00 on the coupon, 35.00 on the nominal
    set_rate("3.10")
    assert differences() == [("01", "-80.00", "open")]
    set_rate("3.20")
    assert differences() == []


def test_the_rest_changes_its_currency_after_the_correction():
    payout, _part = part_paid()
    set_rate("3.27", "2025-01-16")
    open_dollar_account()
    pay_rest(payout)
    assert paid() == [("01", "2566.00"), ("01", "9500.00")]
    assert differences() == [("01", "57.00", "listed")]


def test_the_rest_goes_to_an_heir_with_a_dollar_account():
    payout, _part = part_paid()
    heir = new_account("02", currencies=["USD"]).number
    entry(payout.issue, "inheritance", "2025-01-16", 100, "01", heir)
    set_rate("3.27")
    assert differences() == [("01", "57.00", "listed")]


def test_a_rest_that_goes_back_to_roubles_does_not_take_the_difference_again():
    payout, _part = part_paid()
    open_dollar_account()
    rest = pay_rest(payout)
    set_rate("3.27")
    record_return(at("2025-01-28"), rest, day("2025-01-28"), "Счёт закрыт")
    release(line := line_of(payout, status="held"), "2025-01-28", has_statement=True)
    assert (line.pay_amount, differences()) == (9500 * Decimal("3.27"), [("01", "57.00", "listed")])


def test_a_part_payment_that_comes_back_loses_its_difference():
    payout, part = part_paid()
    open_dollar_account()
    pay_rest(payout)
    set_rate("3.27")
    record_return(at("2025-01-28"), part, day("2025-01-28"), "Счёт закрыт")
    release(line := line_of(payout, status="held"), "2025-01-28", has_statement=True)
    assert (line.pay_amount, Difference.objects.count()) == (Decimal("2623.00"), 0)
