"""Eight clerks send orders through the pages while registers are formed and a file is imported."""

import threading
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from random import Random

import pytest
from django.db import connection
from django.test import Client

from depository.core import jobs
from depository.desk.verification import verify
from holders.accounts import find_account
from holders.imports import HolderResource
from holders.models import Account, Order
from holders.registers import form_register
from tests.builders import at, day, held, new_issue, new_user, place
from tests.faults.length import TIMES
from tests.faults.works import confirmed_import
from tests.holders.books import lines
from tests.importing import imported

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]

CLERKS, ORDERS_EACH, REGISTERS, ROWS = 8, 4 * TIMES, 5, 2000 * TIMES
# Few accounts, so that orders keep meeting on the same balances.
ACCOUNTS = ["1", "2", "3"]
OPENING = dict.fromkeys(ACCOUNTS, 10 * CLERKS * ORDERS_EACH) | {"8": ROWS, "9": 1}
FIRST_REGISTER, ORDER_DATE = day("2024-01-16"), "01.03.2024"


def signed_in(user):
    browser = Client()
    browser.force_login(user)
    return browser


def sent(browser, url, **form):
    reply = browser.post(url, {"token": uuid.uuid4(), **form})
    assert reply.status_code == 302, reply.text
    return reply.url


def test_nothing_is_lost_and_nobody_is_turned_away(controller):
    issues = [place(new_issue(code=code, quantity=10**6), OPENING) for code in ("A-1", "B-1")]
    record = confirmed_import(issues[0], ROWS, "8", "9")
    desks = [
        (Random(number), signed_in(new_user(f"clerk{number}", "clerk")), signed_in(controller))
        for number in range(CLERKS)
    ]

    def send_orders(random, clerk, checker):
        moved = Counter()
        for _ in range(ORDERS_EACH):
            issue, quantity = random.choice(issues), random.randint(1, 10)
            seller, buyer = random.sample(ACCOUNTS, 2)
            form = {"kind": "sale", "issue": issue.pk, "date": ORDER_DATE, "quantity": quantity}
            form |= {"from_account": find_account(seller).pk, "to_account": find_account(buyer).pk}
            request = sent(clerk, "/admin/holders/order/add/", ground="Договор", **form)
            sent(checker, request.replace("/change/", "/approve/"))
            moved.update({(issue.code, seller): -quantity, (issue.code, buyer): quantity})
        return moved

    def form_registers(issue):
        for days in range(REGISTERS):
            form_register(at(), issue, FIRST_REGISTER + timedelta(days))

    def import_holders():
        rows = [[f"{1000000 + row}", f"Владелец {row}", "физлицо"] for row in range(ROWS)]
        imported(HolderResource, [["Счет депо", "Наименование", "Вид"], *rows])

    works = [(send_orders, *desk) for desk in desks]
    works += [(form_registers, type(issue).objects.get(pk=issue.pk)) for issue in issues]
    works += [(jobs.run, record.job_id), (import_holders,)]
    start = threading.Barrier(len(works))

    def run(work):
        start.wait()
        try:
            return work[0](*work[1:])
        finally:
            connection.close()

    with ThreadPoolExecutor(len(works)) as pool:
        results = list(pool.map(run, works))

    wanted = Counter(
        {(each.code, number): OPENING[number] for each in issues for number in OPENING}
    )
    for moved in [*results[:CLERKS], {("A-1", "8"): -ROWS, ("A-1", "9"): ROWS}]:
        wanted.update(moved)
    for issue in issues:
        for number in OPENING:
            assert held(issue, number).get("free", 0) == wanted[issue.code, number]
        assert [lines(register) for register in issue.registers.all()] == [OPENING] * REGISTERS
    assert Counter(Order.objects.values_list("state", flat=True)) == {
        "executed": CLERKS * ORDERS_EACH
    }
    assert Account.objects.filter(kind="holder").count() == len(OPENING) + ROWS
    assert verify() == []
