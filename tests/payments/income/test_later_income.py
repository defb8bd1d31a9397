"""Income that follows a paid nominal keeps its penalty whatever replaces its lines.

It is 30.18 a bond, due on 21.01.2025, with a penalty of 0.1% a day.
"""

from decimal import Decimal

import pytest

from depository.desk.verification import verify
from payments.corrections.rates import correct_rate
from payments.models import Payment
from payments.settlement import penalties
from payments.settlement.confirming import confirm, record_return
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, new_account, refused
from tests.payments.income.steps import ANNOUNCED, LAST_PERIOD_ONLY, announce, dollar
from tests.payments.mishaps.steps import approve, approved, entry, fined_issue, fines
from tests.payments.steps import DOLLAR_ISSUE, lines, pay

pytestmark = [pytest.mark.django_db, pytest.mark.long]


def later_income(holdings=None, **terms):
    issue = fined_issue(holdings, **ANNOUNCED, **LAST_PERIOD_ONLY, **terms)
    pay(approved(issue, 4))
    announce(issue, 4, "12", on="2025-01-20")
    return issue, issue.payouts.get(kind="later_income")


def running(payout, on="2025-01-31"):
    payout.refresh_from_db()
    assert verify() == []
    return str(penalties.running_on_list(payout, day(on)))


def test_a_correction_keeps_the_due_day_though_another_holder_is_paid():
    issue, later = later_income({"01": 100, "02": 10})
    dispatch = send(at("2025-01-21"), approve(later, "2025-01-21"))
    paid = [dispatch.payments.get(line__number="02").pk]
    confirm(at("2025-01-21"), dispatch, paid, day("2025-01-21"), "п/п 3")
    cancel_dispatch(at("2025-01-22"), dispatch=dispatch, reason="Нет денег")
    announce(issue, 4, amount=Decimal("31.00"), on="2025-01-28")
    assert lines(later, "income", "status") == [("3100.00", "ready"), ("301.80", "paid")]
    assert lines(issue.payouts.get(kind="shortfall"), "number", "income") == [("02", "8.20")]
    assert (running(later), fines()) == ("31.00", [])


def test_what_has_run_stays_when_the_bonds_pass_to_an_heir():
    issue, later = later_income()
    new_account("02")
    entry(issue, "inheritance", "2025-01-28", 100, target="02", from_section="awaiting_return")
    assert lines(later, "number", "income") == [("02", "3018.00")]
    assert (fines(), running(later)) == ([("01", "21.13")], "9.05")


def test_what_has_run_stays_when_the_nominal_comes_back():
    issue, _later = later_income()
    record_return(at("2025-01-28"), Payment.objects.get(), day("2025-01-28"), "Счёт закрыт")
    assert lines(issue.payouts.get(period=4), "income", "status") == [("3018.00", "held")]
    assert (fines(), verify()) == ([("01", "21.13")], [])


def test_it_waits_while_its_rate_is_removed():
    issue, later = later_income()
    announce(issue, 4, on="2025-01-21")
    with refused("rate_missing"):
        approve(later, "2025-01-21")
    announce(issue, 4, amount=Decimal("31.00"), on="2025-01-22")
    assert lines(approve(later, "2025-01-22"), "income") == [("3100.00",)]


def test_paid_in_roubles_it_is_exact_in_the_issues_currency():
    dollar("2025-01-15")
    issue, later = later_income({"01": 1000}, **DOLLAR_ISSUE)
    assert lines(later, "income", "pay_amount") == [("3020.00", "9970.00")]
    right = {"code": "USD", "day": day("2025-01-15"), "ground": "Опечатка"}
    for value, income, nominal in ("3.4", "10270.00", "10000.00"), ("3.5", "10570.00", "20000.00"):
        correct_rate(at("2025-01-22"), value=Decimal(value), **right)
        assert lines(later, "principal", "income", "pay_amount") == [("0.00", "3020.00", income)]
        assert lines(issue.payouts.get(kind="shortfall"), "pay_amount") == [(nominal,)]
    assert verify() == []
