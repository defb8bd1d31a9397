"""What a clerk sees when the database cannot take their form, and that sending it again is safe."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection, transaction

from depository.core.models import Office
from holders.models import Order
from issues.models import Issue
from tests.builders import new_account, new_issue

pytestmark = pytest.mark.django_db(transaction=True)

IMPATIENCE = {"sqlite": "PRAGMA busy_timeout = 50", "postgresql": "SET lock_timeout = 50"}


@pytest.fixture
def send_order(client, clerk):
    form = {"token": uuid.uuid4(), "kind": "placement", "issue": new_issue().pk}
    form |= {"date": "01.02.2024", "to_account": new_account("1").pk, "quantity": 5, "ground": "-"}
    Office.get()  # made on first use, which would be a commit of its own
    client.force_login(clerk)
    client.raise_request_exception = False
    return lambda: client.post("/admin/holders/order/add/", form)


def test_a_lock_held_past_the_time_out(send_order):
    def send_without_waiting():
        try:
            connection.cursor().execute(IMPATIENCE[connection.vendor])
            return send_order()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        Issue.objects.get().lock()
        page = pool.submit(send_without_waiting).result()
    assert page.status_code == 503
    assert "Nothing was changed. Try again" in page.text
    assert "lock" not in page.text
    assert not Order.objects.exists()
    assert (send_order().status_code, Order.objects.count()) == (302, 1)


@pytest.mark.parametrize("is_committed", [False, True])
def test_a_connection_lost_during_the_commit(send_order, client, monkeypatch, is_committed):
    commit = connection.commit

    def lose_connection():
        if is_committed:
            commit()
        raise OperationalError("server closed the connection unexpectedly")

    with monkeypatch.context() as patch:
        patch.setattr(connection, "commit", lose_connection)
        page = send_order()
    assert (page.status_code, "will not be done twice" in page.text) == (503, True)
    assert Order.objects.exists() == is_committed
    assert "Entered." not in client.get("/admin/").text
    assert (send_order().status_code, Order.objects.count()) == (302, 1)


def test_any_other_error_gets_a_page_in_the_clerks_language(send_order, client, monkeypatch):
    monkeypatch.setattr("holders.admin.orders.enter_order", lambda *_, **__: 1 / 0)
    client.cookies["django_language"] = "ru"
    page = send_order()
    assert (page.status_code, "Непредвиденная ошибка" in page.text) == (500, True)
    assert "division" not in page.text
