import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from depository.core.models import AuditRecord
from depository.desk.api.urls import router
from tests.builders import move, new_issue
from tests.desk.api.conftest import codes, serviced
from tests.payments.income.steps import INDEXED, dollar


def get(api, path):
    response = api.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.content
    return response.json()


def test_an_issue_with_its_schedule_and_price(api):
    issue = get(api, "issues/TEST-1/")
    assert (issue["nominal"], issue["rate"], issue["isin"]) == ("1000.00", "12", None)
    assert [each["coupon"] for each in get(api, "issues/TEST-1/schedule/")] == [
        "29.84",
        "29.84",
        "30.16",
        "30.18",
    ]
    assert get(api, "issues/TEST-1/price/?date=2024-01-31")["price"] == "1005.25"
    assert codes(api.get("/api/v1/issues/TEST-1/price/")) == (400, ["missing_value"])
    assert codes(api.get("/api/v1/issues/TEST-1/price/?date=2030-01-01")) == (422, ["bad_value"])


def test_an_indexed_price_explains_itself_and_an_unknown_coupon_is_null(api):
    new_issue(code="INDEXED-2", number=2, **INDEXED)
    dollar("2024-03-01")
    price = get(api, "issues/INDEXED-2/price/?date=2024-03-01")
    assert (price["price"], "× 3,3 / 3 ≈" in price["workings"]) == ("1016.59", True)
    assert get(api, "issues/INDEXED-2/schedule/")[0]["coupon"] is None
    assert get(api, "issues/INDEXED-2/")["indexation_base"] == "3"


def test_holdings_on_a_date_and_the_journal(api, issue):
    move(issue, "sale", "2024-05-02", 30, "001", "003")
    assert get(api, "accounts/001/?date=2024-05-01")["holdings"] == [
        {"issue": "TEST-1", "section": "free", "quantity": 100}
    ]
    assert get(api, "accounts/001/")["holdings"][0]["quantity"] == 70
    entries = get(api, "transfers/?account=001&date_from=2024-02-01")["results"]
    assert [(each["type"], each["to_account"]) for each in entries] == [("sale", "003")]


def test_lines_come_by_cursor_and_as_files_and_are_audited_once(api):
    (payout,) = get(api, "payouts/?issue=TEST-1&period=1")["results"]
    assert payout["due"] == "3282.40"
    url = f"payouts/{payout['id']}/"
    first = get(api, f"{url}lines/?limit=1")
    second = api.get(first["next"]).json()
    assert [page["results"][0]["pay_amount"] for page in (first, second)] == ["2984.00", "298.40"]
    assert second["next"] is None
    assert AuditRecord.objects.filter(event="Read through the API").count() == 1

    file = api.get(f"/api/v1/registers/{payout['register']}/file/?format=csv").getvalue().decode()
    assert [row["quantity"] for row in csv.DictReader(io.StringIO(file))] == ["100", "10"]
    bank_file = api.get(f"/api/v1/{url}bank-files/{payout['batches'][0]['reference']}/")
    assert b"<CtrlSum>3282.40</CtrlSum>" in bank_file.getvalue()


@pytest.mark.parametrize(
    "path", ["nothing/", "issues/NONE/", "issues/%00/", "payouts/x/", "payouts/?cursor=cD14"]
)
def test_what_is_not_there_is_a_coded_404(api, path):
    assert codes(api.get(f"/api/v1/{path}")) == (404, ["not_found"])


def test_queries_do_not_grow_with_the_data(api):
    def counts():
        found = {}
        for prefix, _views, _name in router.registry:
            get(api, f"{prefix}/")
            with CaptureQueriesContext(connection) as queries:
                get(api, f"{prefix}/")
            found[prefix] = len(queries)
        return found

    before = counts()
    serviced("TEST-2", "890000012", {f"1{number}": 1 for number in range(5)})
    assert counts() == before
