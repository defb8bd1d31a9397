from depository.core import approvals
from depository.core.refusals import Refusal
from holders.accounts import before_closing, find_account
from holders.closing import close_account
from tests.builders import at, day, new_order, refused


def close(number):
    return close_account(at(), account=find_account(number), ground="Заявление")


def test_a_closed_account_takes_no_bonds(placed):
    assert close("3").closed_on == day("2026-06-01")
    with refused("account_closed"):
        new_order(placed, "sale", 1, "1", "3")
    with refused("account_closed"):
        close("3")


def test_bonds_in_any_section_keep_an_account_open(placed):
    new_order(placed, "block", 100, "1")
    with refused("account_not_empty"):
        close("1")
    with refused("bad_value", "account_not_empty"):
        close("E190753083")


def test_an_order_that_awaits_approval_keeps_an_account_open(placed, clerk):
    new_order(placed, "sale", 1, "1", "3", actor=at(user=clerk))
    with refused("order_waiting"):
        close("3")


def test_bonds_that_arrive_before_the_approval_keep_it_open(placed, clerk, controller):
    request = close_account.submit(at(user=clerk), account=find_account("3"), ground="Заявление")
    new_order(placed, "gift", 1, "1", "3")
    with refused("account_not_empty"):
        approvals.approve(at(user=controller), request)


def test_a_follower_may_refuse(placed, monkeypatch):
    def owes(actor, account):
        raise Refusal("money_owed", "")

    monkeypatch.setattr(before_closing, "_followers", [owes])
    with refused("money_owed"):
        close("3")
    assert find_account("3").closed_on is None
