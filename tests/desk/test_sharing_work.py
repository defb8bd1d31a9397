"""Long work does not hold up a due register."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from depository.core.imports.resources import CHANGED, NEW
from depository.desk import due
from depository.desk.embedded import PoolByQueue
from holders.imports import HolderResource
from tests.builders import at, new_issue, place
from tests.importing import imported


def test_long_jobs_leave_the_embedded_worker_threads_for_due_work():
    pool, release, formed = PoolByQueue(2), threading.Event(), threading.Event()

    def send(queue, work):
        request = {"delivery_info": {"routing_key": queue}}
        pool.on_apply(lambda *_: work(), ("task", "id", request), {}, lambda _result: None)

    try:
        for _ in range(5):
            send("long", release.wait)
        send("due", formed.set)
        assert formed.wait(30)
    finally:
        release.set()


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_an_unfinished_holder_import_lets_registers_and_lists_through():
    issue = place(new_issue(), {"01": 3})

    def service():
        try:
            connection.cursor().execute("SET lock_timeout = '1s'")
            return due.service(at(), issue)
        finally:
            connection.close()

    with ThreadPoolExecutor() as elsewhere, transaction.atomic():
        rows = "account,name,kind,address\n01,Владелец 01,individual,Минск\n02,Анна,individual,\n"
        plan = imported(HolderResource, rows)
        assert [change.outcome for change in plan.changes] == [CHANGED, NEW]
        assert elsewhere.submit(service).result().problems == []
    assert (issue.registers.count(), issue.payouts.count()) == (4, 4)
