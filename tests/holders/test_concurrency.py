"""Real threads, each on its own connection."""

import threading
import uuid
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.db import connection, transaction
from django.test import Client

from depository.core import approvals
from depository.core.refusals import Refusal
from holders.accounts import find_account, open_account
from holders.closing import close_account
from holders.imports import HolderResource
from holders.models import Order
from holders.registers import form_register
from tests.builders import at, day, held, new_account, new_issue, new_order
from tests.holders.books import assert_books_hold, lines
from tests.importing import imported
from tests.servers import holds_another_up, wait_until

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]

PATIENCE = 60


def outcome(work):
    try:
        work()
    except Refusal as refusal:
        return refusal.codes[0]
    finally:
        connection.close()
    return "done"


def together(*works):
    start = threading.Barrier(len(works), timeout=PATIENCE)

    def run(work):
        start.wait()
        return outcome(work)

    with ThreadPoolExecutor(len(works)) as pool:
        return sorted(pool.map(run, works))


def while_uncommitted(first, second):
    """The outcome of `second`, begun when `first` has done its work and not yet committed."""
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            first()
            later = pool.submit(outcome, second)
            if connection.vendor == "postgresql":
                wait_until(lambda: later.done() or holds_another_up())
            else:
                wait([later], timeout=0.5)  # SQLite does not say who waits
            assert not later.done()
        return later.result(PATIENCE)


def test_orders_approved_at_once_cannot_spend_the_same_bonds(placed, clerk, controller):
    orders = [new_order(placed, "sale", 40, "1", "3", actor=at(user=clerk)) for _ in range(5)]
    outcomes = together(
        *(lambda o=order: approvals.approve(at(user=controller), o.approval) for order in orders)
    )
    assert outcomes == ["done"] * 2 + ["insufficient_bonds"] * 3
    assert (held(placed, "1"), held(placed, "3")) == ({"free": 20}, {"free": 80})
    assert_books_hold(placed)


def test_a_pledge_waits_for_a_sale_of_the_same_bonds(placed):
    result = while_uncommitted(
        lambda: new_order(placed, "sale", 60, "1", "3"),
        lambda: new_order(placed, "pledge", 60, "1", beneficiary="Банк"),
    )
    assert result == "insufficient_bonds"


def test_an_order_approved_twice_at_once_is_executed_once(placed, clerk, controller):
    order = new_order(placed, "sale", 10, "1", "3", actor=at(user=clerk))
    twice = [lambda: approvals.approve(at(user=controller), order.approval)] * 2
    assert together(*twice) == ["already_decided", "done"]
    assert held(placed, "3") == {"free": 10}


def test_an_order_cannot_slip_behind_a_register_being_formed(placed, clerk, controller):
    order = new_order(placed, "sale", 10, "1", "3", actor=at(user=clerk))
    result = while_uncommitted(
        lambda: form_register(at(), placed, day("2024-04-10")),
        lambda: approvals.approve(at(user=controller), order.approval),
    )
    assert result == "register_sealed"
    assert_books_hold(placed)


def test_a_register_waits_for_an_order_being_executed(placed):
    while_uncommitted(
        lambda: new_order(placed, "sale", 10, "1", "3"),
        lambda: form_register(at(), placed, day("2024-04-10")),
    )
    assert lines(placed.registers.get()) == {"1": 90, "2": 50, "3": 10}


def close_the_third():
    close_account(at(), account=find_account("3"), ground="Заявление")


def test_an_account_is_not_closed_under_bonds_on_their_way(placed):
    def place_a_new_issue():
        new_order(new_issue(code="TEST-2"), "placement", 1, target="3")

    assert while_uncommitted(place_a_new_issue, close_the_third) == "account_not_empty"


def test_bonds_do_not_reach_an_account_being_closed(placed):
    result = while_uncommitted(close_the_third, lambda: new_order(placed, "sale", 1, "1", "3"))
    assert result == "account_closed"


@pytest.mark.parametrize(
    ("number", "details", "code"),
    [("0000007", {}, "account_exists"), ("0000008", {"unp": "190753083"}, "holder_exists")],
)
def test_a_holder_entered_by_hand_waits_for_an_import_of_the_same(number, details, code):
    listed = [["account", "name", "unp"], ["0000007", "ООО «Пример»", "190753083"]]
    result = while_uncommitted(
        lambda: imported(HolderResource, listed), lambda: new_account(number, **details)
    )
    assert result == code


def test_an_account_is_not_opened_beside_its_twin(placed):
    holder = find_account("3").holder
    result = while_uncommitted(
        lambda: open_account(at(), holder, "07"), lambda: open_account(at(), holder, "007")
    )
    assert result == "account_exists"


def test_a_double_click_makes_one_order(placed, clerk):
    sent = {"token": uuid.uuid4(), "kind": "placement", "issue": placed.pk, "date": "01.02.2024"}
    sent |= {"to_account": find_account("3").pk, "quantity": 5, "ground": "Договор"}
    browsers, replies = [Client(), Client()], []
    for browser in browsers:
        browser.force_login(clerk)
    together(
        *(lambda b=b: replies.append(b.post("/admin/holders/order/add/", sent)) for b in browsers)
    )
    page = f"/admin/core/approval/{Order.objects.get().approval_id}/change/"
    assert [reply.url for reply in replies] == [page, page]
