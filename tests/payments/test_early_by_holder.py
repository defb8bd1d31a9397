"""A partial redemption is shared out by holder. Accounts 01 and 11 belong to one."""

import pytest

from holders.accounts import find_account, open_account
from payments.buybacks import applications
from payments.early import allotment
from payments.models import EarlyRedemption
from tests.builders import at, held, new_account, new_order, place, rows
from tests.payments.buybacks.steps import accepted, issue_with
from tests.payments.early import AT_WILL, announced, bonds, redeemable, run

pytestmark = pytest.mark.django_db


def with_two_accounts(holdings):
    open_account(at("2023-01-03"), new_account("01").holder, "11", "holder")
    return redeemable(holdings)


def estimate(wanted):
    printed = rows("early_redemption", "TEST-1", "2024-03-15", "--quantity", wanted)
    return {row["account"]: row["quantity"] for row in printed if row["quantity"]}


def redeemed(redemption):
    return {key: nominal for key, (_income, nominal) in bonds(redemption.payout).items()}


@pytest.mark.parametrize(
    ("holdings", "wanted", "shares"),
    [
        ({"01": 1, "11": 1, "02": 2}, 2, {"01": 1, "02": 1}),
        ({"01": 1, "11": 1, "02": 4}, 2, {"01": 1, "02": 1}),
        ({"01": 10, "11": 30, "02": 60}, 25, {"01": 3, "11": 7, "02": 15}),
    ],
)
def test_a_holders_share_is_rounded_once(holdings, wanted, shares):
    issue = with_two_accounts(holdings)
    assert estimate(wanted) == shares
    redemption = announced(issue, "2024-03-15", wanted)
    run(issue, "2024-03-15", redemption)
    assert (redeemed(redemption), redemption.quantity) == (shares, sum(shares.values()))


def test_free_bonds_go_first_on_whichever_account():
    issue = with_two_accounts({"01": 10, "11": 8, "02": 18})
    new_order(issue, "pledge", 10, "01", beneficiary="Банк")
    assert estimate(18) == {"01": 1, "11": 8, "02": 9}
    redemption = announced(issue, "2024-03-15", 18)
    run(issue, "2024-03-15", redemption)
    assert held(issue, "01") == {"pledged": 9, "awaiting_return": 1}
    assert held(issue, "11") == {"awaiting_return": 8}


def test_a_reservation_ended_on_the_evening_of_the_register_moves_no_share():
    issue = issue_with(terms=AT_WILL)
    open_account(at("2023-01-03"), find_account("01").holder, "11", "holder")
    place(issue, {"11": 100})
    application = accepted(issue, quantity=100)
    redemption = announced(issue, "2024-04-11", 125)
    run(issue, "2024-04-08")
    applications.withdraw(at("2024-04-08 23:59"), application=application, reason="Письмо")
    run(issue, "2024-04-11", redemption)
    assert redeemed(redemption) == {"11": 100, "02": 25}
    assert (held(issue, "01"), held(issue, "11")) == ({"free": 100}, {"awaiting_return": 100})


def test_a_register_taken_by_account_keeps_its_shares(monkeypatch):
    issue = with_two_accounts({"01": 1, "11": 1, "02": 2})
    redemption = announced(issue, "2024-03-15", 2)
    with monkeypatch.context() as released:
        released.setattr(allotment, "accounts_by_holder", lambda _, ids, _day: [[pk] for pk in ids])
        run(issue, "2024-03-12")
    EarlyRedemption.objects.update(is_by_holder=False)  # as the migration leaves it
    new_order(issue, "block", 1, "02", on="2024-03-13")
    run(issue, "2024-03-15", redemption)
    assert redeemed(redemption) == {"01": 1, "11": 1, "02": 1}
    assert held(issue, "11") == {"awaiting_return": 1}
