"""No two operations deadlock: each is stopped after each lock it takes, and the other let in.

SQLite has one lock, so there is no order to get wrong.
"""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
from django.db import OperationalError, connection, transaction

from depository.core import approvals
from holders.accounts import find_account, save_holder
from holders.bank_accounts import set_bank_account
from holders.closing import close_account
from holders.imports import HolderResource, TransferResource
from holders.registers import form_register
from issues.models import Issue
from payments.entitlements import events
from payments.entitlements.scheduled import compute_payout
from payments.models import Payout
from payments.settlement.approving import approve_payout
from tests.builders import at, day, made_up_iban, new_account, new_issue, new_order, place
from tests.faults.length import IS_LONG
from tests.importing import imported
from tests.servers import holds_another_up

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.postgresql,
]

TAKES_A_LOCK = re.compile(r"^\s*(LOCK|UPDATE) |FOR (NO KEY )?UPDATE|pg_advisory")
HOLDERS = [
    ["Счет депо", "Наименование", "Вид", "Валюта", "IBAN", "BIC", "Количество"],
    ["3", "Владелец 3 (новое имя)", "физлицо", "BYN", made_up_iban("33"), "ALFABY2X", 1],
    ["1", "Владелец 1 (новое имя)", "физлицо", "BYN", made_up_iban("11"), "ALFABY2X", 1],
]
TRANSFERS = [
    ["reference", "date", "issue", "type", "from_account", "to_account", "quantity"],
    ["S-1", "2024-05-02", "B-1", "sale", "1", "2", 1],
    ["S-2", "2024-05-03", "A-1", "sale", "1", "2", 1],
]
# The quick mode's pairs: those that take the same two locks by different roads.
RISKIEST = [
    pair
    for one, other in [
        ("approval of a list", "discarding a list"),
        ("bank details", "holders"),
        ("closing", "openings"),
        ("closing", "holders"),
        ("identity", "approval of a list"),
        ("identity", "holders"),
        ("holders", "transfers"),
        ("closing", "approval of an order"),
        ("new issue", "openings"),
        ("register", "transfers"),
    ]
    for pair in [(one, other), (other, one)]
]


@pytest.fixture
def operations(clerk, controller):
    """They all touch the same few rows. Each reads its records afresh, as a request does."""

    def issue(code="A-1"):
        return Issue.objects.get(code=code)

    def sale(actor=None):
        return new_order(issue(), "sale", 1, "1", "2", on="2024-05-02", actor=actor)

    for code in ("A-1", "B-1"):
        place(new_issue(code=code), {"1": 100, "2": 50})
    new_issue(code="C-1")
    new_account("3")
    order = sale(at(user=clerk)).approval
    payout = approve_payout.submit(at(user=clerk), payout=compute_payout(at(), issue(), 1))
    bank = {"currency": "BYN", "iban": made_up_iban("34"), "bic": "ALFABY2X"}
    openings = {"day": day("2024-01-15")}
    return {
        "order": sale,
        "approval of an order": lambda: approvals.approve(at(user=controller), order),
        "approval of a list": lambda: approvals.approve(at(user=controller), payout),
        "discarding a list": lambda: discard(Payout.objects.get()),
        "register": lambda: form_register(at(), issue(), day("2024-04-30")),
        "holders": lambda: imported(HolderResource, HOLDERS),
        "openings": lambda: imported(HolderResource, HOLDERS, issue=issue("C-1"), **openings),
        "transfers": lambda: imported(TransferResource, TRANSFERS),
        "closing": lambda: close_account(at(), account=find_account("3"), ground="Заявление"),
        "bank details": lambda: set_bank_account(at(), account=find_account("3"), **bank),
        "holder": lambda: save_holder(at(), find_account("3").holder, {"phone": "1"}),
        "identity": lambda: save_holder(at(), find_account("1").holder, {"name": "Новое имя"}),
        "new issue": lambda: new_issue(code="D-1", issuer={"unp": "100205408"}),
    }


def discard(payout):
    payout.lock()
    events.discard(at(), payout)


def rehearse(operation, after_lock=lambda: None):
    """Rolls the operation back, so that every pair meets the same rows."""
    locks = set()

    def watch(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        if TAKES_A_LOCK.search(sql) and (lock := (sql, str(params))) not in locks:
            locks.add(lock)
            after_lock()
        return result

    with transaction.atomic(), connection.execute_wrapper(watch):
        operation()
        # Foreign keys lock their rows at the commit.
        connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE")
        transaction.set_rollback(True)


def meet(first, second, pool):
    """Starts `second` anew after each lock of `first`, until one of them holds it up."""
    started = []

    def let_second_in():
        if not started or started[-1].done():
            started.append(pool.submit(rehearse, second))
            while not (started[-1].done() or holds_another_up()):
                time.sleep(0.005)

    try:
        rehearse(first, let_second_in)
    finally:
        errors = [each.exception() for each in started]
    for error in filter(None, errors):
        raise error


def test_no_pair_of_operations_deadlocks(operations):
    deadlocks = []
    with ThreadPoolExecutor(1) as pool:
        try:
            for first, second in product(operations, repeat=2) if IS_LONG else RISKIEST:
                try:
                    meet(operations[first], operations[second], pool)
                except OperationalError as error:
                    deadlocks.append((first, second, str(error).splitlines()[0]))
        finally:
            pool.submit(lambda: connection.close()).result()
    assert deadlocks == []
