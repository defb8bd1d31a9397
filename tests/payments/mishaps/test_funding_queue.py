"""Where the depositary pays, each past day keeps the queue that it had."""

from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from issues.rates import record_rates
from payments.entitlements.tax_rules import add_tax_rule
from payments.models import FormerSum
from payments.settlement.bank_returns import undo_return
from payments.settlement.confirming import confirm, record_return
from payments.settlement.directions import hold_line
from payments.settlement.funding import record_receipt
from payments.settlement.part_payment import send_part
from payments.settlement.sending import cancel_payment
from tests.builders import at, day, new_account
from tests.payments.mishaps.steps import (
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    pay_part,
    receive,
)
from tests.payments.steps import depositary_pays, fund, pay, release

TWO = {"01": 100, "02": 100}


def ours_to_pay(holdings, period=1, **terms):
    issue = fined_issue(holdings, **terms)
    depositary_pays(issue)
    return approved(issue, period)


def in_all():
    sums = {}
    for number, amount in fines():
        sums[number] = sums.get(number, 0) + Decimal(amount)
    return {number: str(amount) for number, amount in sums.items()}


def test_a_funded_line_that_is_held_later_had_its_money_until_then():
    new_account("02", currencies=[])
    payout = ours_to_pay(TWO)
    receive(payout, "2984.00", "2024-04-15")
    release(line_of(payout, "02"), "2024-04-17")
    hold_line(at("2024-04-23"), line=line_of(payout), ground="Определение суда")
    pay(payout, "2024-04-25")
    assert fines() == [("02", "14.92")]  # 2,984.00 from the 19th through the 23rd


@pytest.mark.long
def test_an_upgrade_recovers_a_held_lines_days_in_the_queue_from_its_penalty():
    payout = ours_to_pay(TWO)
    receive(payout, "2984.00", "2024-04-15")
    hold_line(at("2024-04-25"), line=line_of(payout), ground="Определение суда")
    FormerSum.objects.all().delete()
    import_module("payments.migrations.0019_former_sums_of_fixed_penalties").fill(apps, None)
    pay(payout, "2024-04-25")
    assert in_all() == {"01": "14.92", "02": "14.92"}  # each lacked 1,492.00 for ten days


@pytest.mark.long
def test_a_part_payment_does_not_change_the_past_of_a_line_that_it_left_out():
    payout = ours_to_pay(TWO)
    receive(payout, "2984.00", "2024-04-15")
    hold_line(at("2024-04-25"), line=line_of(payout), ground="Определение суда")
    pay_part(payout, "2000.00", "2024-04-25")
    pay(payout, "2024-04-25")
    assert in_all() == {"01": "14.92", "02": "14.92"}  # each lacked 1,492.00 for ten days


@pytest.mark.long
def test_cancelling_one_instalment_moves_no_penalty_between_holders():
    payout = ours_to_pay(TWO)
    receive(payout, "2984.00", "2024-04-15")
    batch = send_part(at("2024-04-25"), payout, "BYN", Decimal("2984.00"))
    cancel_payment(at("2024-04-25"), payment=batch.payments.get(line__number="02"), reason="Ошибка")
    confirm(at("2024-04-25"), batch, None, day("2024-04-25"), "п/п 1")
    fund(payout, "2024-04-25")
    pay(payout, "2024-04-25")
    assert in_all() == {"01": "14.92", "02": "14.92"}


@pytest.mark.long
def test_an_instalment_that_was_sent_stays_funded_when_another_return_is_undone():
    payout = ours_to_pay({"01": 100})
    receive(payout, "1000.00", "2024-04-15")
    first = pay_part(payout, "1000.00", "2024-04-15").payments.get()
    record_return(at("2024-04-15"), first, day("2024-04-15"), "Закрыт")
    second = send_part(at("2024-04-15"), payout, "BYN", Decimal("1000.00"))
    undo_return(at("2024-04-15"), payment=first, ground="Ошибка")
    confirm(at("2024-04-25"), second, None, day("2024-04-25"), "п/п 2")
    assert fines() == []


@pytest.mark.long
def test_roubles_that_came_back_do_not_cover_a_line_that_came_back_in_dollars():
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.00")})
    new_account("01", currencies=["USD"])
    terms = {"currencies": ["USD", "BYN"], "issuer_penalty": "0.1"}
    payout = ours_to_pay(TWO, currency="USD", payment=terms)
    fund(payout)
    for payment in pay(payout).payments.all():
        record_return(at("2024-04-16"), payment, day("2024-04-16"), "Закрыт")
    release(line_of(payout), "2024-04-17")
    money = {"currency": "BYN", "amount": Decimal("8952.00"), "document": "п/п 9"}
    record_receipt(at("2024-04-23"), payout=payout, day=day("2024-04-23"), **money)
    pay(payout, "2024-04-23")
    assert fines() == [("01", "14.92")]  # 2,984.00 USD from the 19th through the 23rd


@pytest.mark.long
def test_an_heir_who_pays_no_tax_is_short_of_it_only_from_the_inheritance():
    new_account("01", country="PL")
    rule = {"first_day": day("2024-01-01"), "rate": Decimal(13), "residence": "non_resident"}
    add_tax_rule(at(), ground="Кодекс", **rule)
    payout = ours_to_pay({"01": 100}, 4)
    fund(payout, "2025-01-15")
    entry(payout.issue, "inheritance", "2025-01-24", 100, "01", new_account("02").number)
    fund(approve(payout, "2025-01-24"), "2025-01-29")
    pay(payout, "2025-01-29")
    assert fines() == [("02", "1.96")]  # 13% of 3,018.00 is 392.34, for five days
