import io

import pytest
from django.core.management import call_command
from django.utils import timezone
from lxml import etree

from depository.desk.demo.filling import fill_demo
from depository.desk.verification import verify
from issues.models import Issue
from payments.debts.arrears import Arrears
from payments.models import PayoutLine
from tests.builders import expected, new_account, refused
from tests.copies import build_or_copy

pytestmark = pytest.mark.django_db

REAL = ["BELAZ-3", "BELTYAZHMASH-3", "BKSM-3", "DELMAR-3"]


@pytest.mark.long
def test_the_real_issues_are_paid_and_closed_with_the_expected_amounts(client, copies):
    build_or_copy(fill_demo, copies)
    assert [issue.code for issue in Issue.objects.exclude(closed_on=None)] == REAL
    assert verify() == []

    wanted = expected("payouts")
    lines = PayoutLine.objects.filter(payout__issue__code__in=REAL, payout__period__isnull=False)
    stored = lines.values_list(
        "payout__issue__code", "payout__period", "number", "principal", "income"
    )
    keys = ("issue", "period", "account", "principal", "income")
    assert {tuple(map(str, row)) for row in stored} == {
        tuple(row[key] for key in keys) for row in wanted
    }
    assert set(lines.values_list("status", flat=True)) == {"paid", "held"}
    assert 0 < lines.filter(status="held").count() < 10

    owed = Arrears(Issue.objects.get(code="MAKET-1"), timezone.localdate()).summary
    assert 99_999 < owed.part_paid <= 100_000
    assert min(owed.overdue, owed.running, owed.fixed, owed.held) > 0

    output = io.StringIO()
    call_command("bank_file", "DELMAR-3", "1", stdout=output)
    sent = [
        (each.get("Ccy"), each.text)
        for each in etree.fromstring(output.getvalue().encode()).iter("{*}InstdAmt")
    ]
    first = [
        row
        for row in wanted
        if (row["issue"], row["period"], row["status"]) == ("DELMAR-3", "1", "ready")
    ]
    assert sorted(sent) == sorted((row["pay_currency"], row["pay_amount"]) for row in first)
    assert "made up" in client.get("/admin/login/").text


def test_it_goes_only_into_an_empty_database():
    new_account("01")
    with refused("not_empty"):
        fill_demo()
