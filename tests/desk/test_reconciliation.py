import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core.figures import thaw
from depository.core.models import Import
from depository.desk.portfolio import Portfolio
from depository.desk.today import reconciliation as home
from holders.models import Reconciliation
from holders.printed.statements import turnover_form
from holders.reconciliation import explain, open_differences
from payments.entitlements.scheduled import compute_payout
from payments.settlement.approving import approve_payout
from tests.builders import (
    at,
    day,
    move,
    new_account,
    new_issue,
    place,
    press,
    refused,
    rows,
    run_queued_jobs,
)

pytestmark = pytest.mark.django_db

ISIN, NUMBER = "US0378331005", "5-200-02-1234"


@pytest.fixture
def issue():
    """From 01.03.2024, 30 of its 1,000 bonds are with another depositary. 100 go on 01.04."""
    issue = place(new_issue(registration_number=NUMBER, isin=ISIN), {"01": 100})
    new_account("77", account_kind="correspondent", kind="company")
    move(issue, "to_depositary", "2024-03-01", 30, "01", "77")
    move(issue, "annulment", "2024-04-01", 100)
    return issue


@pytest.fixture
def reconcile(tmp_path):
    def run(text, on="2024-03-01"):
        (path := tmp_path / "statement.csv").write_text(text, "utf-8")
        printed = rows("reconcile", path, "--date", on)
        return [
            tuple(row[key] for key in ("issue", "ours", "theirs", "difference")) for row in printed
        ]

    return run


def told(on):
    return [(item.section, item.text) for item in home.items(day(on), Portfolio())]


def test_there_is_a_row_for_each_issue_in_either(issue, reconcile):
    new_issue(code="TEST-2", number=2)
    assert reconcile(f"issue,quantity\n{ISIN},975\nOTHER-9,5\n") == [
        ("OTHER-9", 0, 5, -5),
        ("TEST-1", 970, 975, -5),
        ("TEST-2", 1000, 0, 1000),
    ]


def test_our_side_is_that_of_the_date(issue, reconcile):
    for on, name, ours in [
        ("2024-02-29", "TEST-1", 1000),
        ("2024-03-31", NUMBER.replace("-", "–"), 970),
        ("2024-04-01", ISIN.lower(), 870),
    ]:
        assert reconcile(f"issue,quantity\n{name},{ours}\n", on) == [("TEST-1", ours, ours, 0)]


def test_a_statement_with_a_title_sections_and_a_total_is_read(issue, reconcile):
    text = (
        "Выписка по корреспондентскому счёту\n\n"
        "№ п/п;Номер государственной регистрации выпуска;ISIN;Остаток, шт.\n"
        f"1;{NUMBER};{ISIN};900\n2;{NUMBER};;70\nИтого;;;970\n"
    )
    assert reconcile(text) == [("TEST-1", 970, 970, 0)]


def test_a_faulty_statement_keeps_nothing(issue, reconcile):
    new_issue(code="TEST-2", number=2)
    for text, on, code in [
        ("issue,quantity\nTEST-1,9.5\n", "2024-03-01", "bad_value"),
        (f"issue,isin,quantity\nTEST-2,{ISIN},9\n", "2024-03-01", "bad_value"),
        ("issue,quantity\nTEST-1,9\n", "2099-03-01", "future_date"),
    ]:
        with refused(code):
            reconcile(text, on)
    assert not Reconciliation.objects.exists()


def test_a_difference_is_shown_until_it_is_explained_or_its_statement_replaced(issue, reconcile):
    assert "none so far" in home.last_reconciliation(day("2024-03-02"))
    for on in ("2024-03-01", "2024-03-01", "2024-03-04"):
        reconcile("issue,quantity\nTEST-1,960\n", on)
    reconcile("issue,quantity\nTEST-1,970\n", "2024-03-05")
    assert Reconciliation.objects.count() == 3
    ((section, text),) = told("2024-03-07")
    assert (section, "04.03.2024" in text) == ("alarm", True)
    assert "05.03.2024; days since: 2" in home.last_reconciliation(day("2024-03-07"))
    explain(at(), open_differences().first(), "Перевод в пути")
    assert [section for section, _text in told("2024-05-01")] == ["to_do"]

    reconcile("issue,quantity\nTEST-1,960\nWRONG,1\n", "2024-03-04")
    (wrong,) = open_differences()
    reconcile("issue,quantity\nTEST-1,960\n", "2024-03-04")
    assert not open_differences()
    with refused("wrong_state"):
        explain(at(), wrong, "Ошибка")


def test_the_clerk_imports_and_explains_and_the_approver_is_told(issue, client, clerk):
    client.force_login(clerk)
    file = SimpleUploadedFile("выписка.csv", "Выпуск;Количество\nTEST-1;960\n".encode())
    press(
        client, "/admin/holders/reconciliation/import-reconciliation/", file=file, day="01.03.2024"
    )
    run_queued_jobs()
    record = Import.objects.get()
    press(client, f"/admin/core/import/{record.pk}/confirm/", fingerprint=record.fingerprint)
    run_queued_jobs()
    difference = "TEST-1: 970 in our books, 960 at the central depositary"
    assert difference in client.get("/admin/").text

    payout, line = compute_payout(at(), issue, 1), open_differences().get()
    assert difference in client.get(f"/admin/payments/payout/{payout.pk}/change/").text
    url = f"/admin/holders/reconciliation/{line.reconciliation_id}/explain/"
    assert (
        "Every difference is explained"
        in press(client, url, line=line.pk, explanation="В пути").text
    )
    assert difference not in client.get("/admin/").text
    request = approve_payout.submit(at(user=clerk), payout=payout)
    assert f"As of 01.03.2024, {difference}. Explained: В пути" in [
        each.new for each in thaw(request.figures)
    ]


def test_the_turnover_sheet_balances_on_our_account_at_the_centre(issue):
    move(issue, "from_depositary", "2024-03-05", 4, "77", "01")
    move(issue, "from_depositary", "2024-04-02", 1, "77", "01")
    accounts, balancing = turnover_form(at(), day("2024-03-01"), day("2024-04-01")).tables
    assert [[*row[:3], *row[4:]] for row in balancing] == [
        ["TEST-1", NUMBER, ISIN, 1000, 130, 4, 874],
        ["TEST-1", NUMBER, ISIN, 0, 4, 30, 26],
    ]
    assert sum(row[-1] for row in accounts) == balancing.totals["closing"] == 900
