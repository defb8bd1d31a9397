import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from rest_framework.test import APIClient

from depository.core import approvals
from depository.core.models import Approval
from holders.models import Account, Holder, Order
from tests.builders import at, made_up_iban, run_queued_jobs
from tests.desk.api.conftest import caller, codes, secret_for
from tests.payments.conversion.steps import offered

SALE = {
    "kind": "sale", "issue": "TEST-1", "date": "2024-05-02", "quantity": 5,
    "from_account": "001", "to_account": "003", "ground": "Договор № 1",
}  # fmt: skip


def approve(controller):
    approvals.approve(at(user=controller), Approval.objects.get(state="waiting"))


def test_an_order_waits_for_the_same_second_person(api, controller):
    order = api.post("/api/v1/orders/", SALE).json()
    assert (order["state"], order["transfer"]) == ("entered", None)
    approve(controller)
    assert api.get(f"/api/v1/orders/{order['id']}/").json()["state"] == "executed"
    assert api.get(f"/api/v1/approvals/{order['approval']}/").json()["state"] == "approved"


@pytest.mark.parametrize(
    ("change", "status", "code"),
    [
        ({"quantity": 500}, 422, "insufficient_bonds"),
        ({"date": "2024-04-09"}, 422, "register_sealed"),
        ({"issue": "NONE"}, 422, "unknown_issue"),
        ({"to_account": "3"}, 422, "unknown_account"),
        ({"to_account": 3}, 400, "bad_value"),
        ({"quantity": 10.7}, 400, "bad_value"),
        ({"ground": ""}, 400, "missing_value"),
        ({"qantity": 1}, 400, "bad_value"),
        ({"ground": "я" * 2_000_000}, 413, "too_large"),
    ],
)
def test_refusals_have_the_commands_codes(api, change, status, code):
    assert codes(api.post("/api/v1/orders/", SALE | change)) == (status, [code])
    assert not Order.objects.exists()


def test_a_refusal_is_in_the_language_asked_for(api):
    response = api.post("/api/v1/orders/", SALE | {"issue": "X"}, headers={"Accept-Language": "ru"})
    assert response.json()["errors"][0]["message"].startswith("выпуска X нет")


def test_a_retry_under_its_key_does_the_work_once(api, controller):
    def send(client, order):
        return client.post("/api/v1/orders/", order, headers={"Idempotency-Key": "a"})

    assert send(api, SALE | {"quantity": 500}).status_code == 422
    first, again = send(api, SALE), send(api, SALE)
    assert (again.status_code, again.json(), Order.objects.count()) == (201, first.json(), 1)
    assert codes(send(api, SALE | {"quantity": 6})) == (409, ["idempotency_key_reused"])
    assert send(caller(user=controller), SALE).json()["id"] != first.json()["id"]


@pytest.mark.django_db(transaction=True)
def test_retries_that_race_under_one_key_do_the_work_once(clerk, issue):
    secret, together = secret_for(user=clerk), threading.Barrier(6)

    def send(quantity):
        headers = {"Authorization": f"Bearer {secret}", "Idempotency-Key": "a"}
        try:
            together.wait()
            order = SALE | {"quantity": quantity}
            return APIClient().post("/api/v1/orders/", order, format="json", headers=headers)
        finally:
            connection.close()

    quantities = [5, 6] * 3
    with ThreadPoolExecutor(len(quantities)) as callers:
        replies = list(zip(quantities, callers.map(send, quantities), strict=True))
    order = Order.objects.get()
    twins = [reply for quantity, reply in replies if quantity == order.quantity]
    others = [reply for quantity, reply in replies if quantity != order.quantity]
    assert [(reply.status_code, reply.json()["id"]) for reply in twins] == [(201, order.pk)] * 3
    assert sum("Idempotent-Replay" in reply for reply in twins) == 2
    assert list(map(codes, others)) == [(409, ["idempotency_key_reused"])] * 3


def test_a_holder_is_created_and_changed_and_bank_details_wait(api, controller):
    details = {"name": "ООО «Новый»", "kind": "company", "account": "0044"}
    assert codes(api.post("/api/v1/holders/", details | {"unp": "190753084"})) == (422, ["bad_unp"])
    url = f"/api/v1/holders/{api.post('/api/v1/holders/', details).json()['id']}/"
    changed = api.patch(url, {"phone": "+375 17 000-00-00"}).json()
    assert (changed["name"], changed["phone"], changed["accounts"]) == (
        "ООО «Новый»",
        "+375 17 000-00-00",
        ["0044"],
    )

    bank = {"account": "0044", "currency": "BYN", "iban": made_up_iban("44")}
    assert api.post(f"{url}bank-details/", bank).json()["state"] == "waiting"
    assert api.get("/api/v1/accounts/0044/").json()["bank_accounts"] == []
    approve(controller)
    assert Account.objects.get(number="0044").bank_accounts.get().iban == bank["iban"]


def test_a_register_is_formed_by_a_job(api):
    assert codes(api.post("/api/v1/registers/", {"issue": "TEST-1", "date": "2099-01-01"})) == (
        422,
        ["future_date"],
    )
    job = api.post("/api/v1/registers/", {"issue": "TEST-1", "date": "2024-05-02"}).json()
    run_queued_jobs()
    register = api.get(f"/api/v1/jobs/{job['id']}/").json()["result_id"]
    assert [
        line["account"]
        for line in api.get(f"/api/v1/registers/{register}/lines/").json()["results"]
    ] == ["001", "002"]


def test_an_import_is_uploaded_previewed_and_confirmed(api):
    def preview(rows, **more):
        file = SimpleUploadedFile("list.csv", f"account,name,kind,unp\n{rows}\n".encode())
        record = api.post(
            "/api/v1/imports/", {"kind": "holders", "file": file, **more}, format="multipart"
        ).json()
        run_queued_jobs()
        return api.get(f"/api/v1/imports/{record['id']}/").json()

    (problem,) = preview("0077,ООО «Седьмой»,company,190753084")["problems"]
    assert (problem["code"], problem["row"]) == ("bad_unp", 2)
    assert "value kind:фирма=…" in preview("0077,Седьмой,фирма,190753083")["choices"]
    record = preview("0077,Седьмой,фирма,190753083", choices=["value kind:фирма=company"])
    assert (record["state"], record["counts"]["new"]) == ("checked", 1)
    assert (
        api.post(
            f"/api/v1/imports/{record['id']}/confirm/", {"fingerprint": record["fingerprint"]}
        ).status_code
        == 202
    )
    run_queued_jobs()
    assert Holder.objects.get(unp="190753083").accounts.get().number == "0077"


def test_a_buyback_application_is_checked_against_the_terms(api):
    paper = {
        "issue": "TEST-1", "account": "001", "date": "2024-10-15", "quantity": 5,
        "received_on": "2024-10-01", "name": "Владелец 001", "document": "MP0000000",
        "address": "Минск", "phone": "1", "iban": made_up_iban("001"),
        "agrees": True, "is_signed": True,
    }  # fmt: skip
    with time_machine.travel(at("2024-10-10 12:00").now):
        late = api.post("/api/v1/buyback-applications/", paper | {"received_on": "2024-10-10"})
        assert codes(late) == (422, ["late_application"])
        assert api.post("/api/v1/buyback-applications/", paper).json()["state"] == "received"


def test_a_consent_reserves_its_bonds(clerk):
    offered()
    api = caller(user=clerk)
    (offer,) = api.get("/api/v1/conversion-offers/").json()["results"]
    paper = {"offer": offer["id"], "account": "01", "quantity": 4, "received_on": "2024-03-04"}
    with time_machine.travel(at("2024-03-04 12:00").now):
        too_many = api.post("/api/v1/conversion-consents/", paper | {"quantity": 11})
        assert codes(too_many) == (422, ["insufficient_bonds"])
        assert api.post("/api/v1/conversion-consents/", paper).json()["state"] == "received"
    holdings = api.get("/api/v1/accounts/01/").json()["holdings"]
    assert {each["section"]: each["quantity"] for each in holdings} == {"free": 6, "reserved": 4}
