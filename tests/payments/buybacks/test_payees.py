"""A buyback pays the account that its application names."""

from decimal import Decimal

import pytest

from holders.accounts import find_account
from holders.bank_accounts import set_bank_account
from issues.rates import record_rates
from payments.entitlements.updates import follow_details
from tests.builders import at, day, made_up_iban
from tests.payments.buybacks.steps import accepted, deal, issue_with, pay, run
from tests.payments.steps import DOLLAR_ISSUE, lines

pytestmark = pytest.mark.django_db

IN_BYN, IN_USD = made_up_iban("01"), made_up_iban("01", "USD")


def set_bank(currency, iban):
    account = find_account("01")
    set_bank_account(
        at("2024-04-02"), account=account, currency=currency, iban=iban, bic="ALFABY2X"
    )
    follow_details(at("2024-04-15"), [account.holder_id])


@pytest.fixture
def issue():
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.27")})
    made = issue_with(terms=DOLLAR_ISSUE)
    set_bank("USD", IN_USD)
    return made


def paid_to(application):
    return lines(application.payouts.get(), "iban", "pay_currency", "pay_amount")


def test_the_named_account_in_byn_is_paid_though_the_holder_has_one_in_usd(issue):
    application = accepted(issue, iban=IN_BYN)
    run(issue, "2024-04-15")
    payment = pay(application.payouts.get(), "2024-04-15").payments.get()
    assert (payment.iban, payment.currency, payment.amount) == (IN_BYN, "BYN", 3270)


def test_new_details_before_or_after_the_list_do_not_replace_it(issue):
    application = accepted(issue, iban=IN_BYN)
    set_bank("BYN", made_up_iban("77"))
    run(issue, "2024-04-15")
    set_bank("BYN", made_up_iban("78"))
    assert paid_to(application) == [(IN_BYN, "BYN", "3270.00")]


def test_applications_share_a_line_only_if_they_name_the_same_account(issue):
    first, second, third = (accepted(issue, iban=iban) for iban in (IN_BYN, IN_USD, IN_BYN))
    run(issue, "2024-04-15")
    assert paid_to(first) == paid_to(third) == [(IN_BYN, "BYN", "6540.00")]
    assert paid_to(second) == [(IN_USD, "USD", "1000.00")]


def test_a_named_account_that_cannot_be_paid_holds_the_money(issue):
    set_bank("BYN", "3012000000017")
    application = accepted(issue, iban="3012000000017")
    run(issue, "2024-04-15")
    assert lines(application.payouts.get(), "status", "hold") == [("held", "no_account")]


def test_a_deal_without_an_application_follows_the_holders_details(issue):
    sale = deal(issue, "2024-03-01", price=Decimal(100))
    set_bank("USD", new := made_up_iban("77", "USD"))
    assert paid_to(sale) == [(new, "USD", "1000.00")]
