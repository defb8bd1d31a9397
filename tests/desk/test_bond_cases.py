"""Six made-up issues with the other kinds of income, through the commands."""

import io

import pytest
from django.core.management import call_command

from depository.desk.demo.cases import DATA
from depository.desk.verification import verify
from tests.builders import ROOT, expected, rows

CASES = ROOT / "tests" / "expected" / "bonds"


def run(*arguments):
    call_command(*map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())


@pytest.mark.django_db
def test_coupons_prices_and_lists_are_those_of_the_separate_model():
    for series in ("refinancing", "usd"):
        run("import_rates", series, DATA / "rates" / f"{series}.csv")
    run("import_holders", DATA / "holders.csv")
    run("import_issue", *sorted((CASES / "issues").iterdir()))
    run("import_transfers", CASES / "transfers.csv")

    coupons = expected("bonds/coupons")
    assert coupons == [
        {"issue": code, "number": str(row["number"]), "coupon": row["coupon"] or ""}
        for code in dict.fromkeys(row["issue"] for row in coupons)
        for row in rows("schedule", code)
    ]
    for wanted in expected("bonds/prices"):
        assert rows("price", wanted["issue"], wanted["date"])[0]["price"] == wanted["price"], wanted
    for wanted in expected("bonds/payouts"):
        [line] = rows("payout", wanted.pop("issue"), wanted.pop("period"))
        assert {key: line[key] for key in wanted} == wanted
    [line] = rows("payout", "ANNOUNCED", 3)
    assert (line["principal"], line["pay_amount"]) == ("700.00", "700.00")
    assert verify() == []
