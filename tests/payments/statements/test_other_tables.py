"""A table in no known layout goes through the preview of imports."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core.models import Import
from depository.core.refusals import Refusal
from payments.models import BankStatement
from payments.settlement.confirming import confirm
from tests.builders import at, day, press, refused, rows, run_queued_jobs
from tests.payments.bank import states
from tests.payments.statements.layouts import zipped
from tests.payments.statements.test_approval import shown
from tests.printed import body

TABLE = "Когда;Ушло;За что\n15.04.2024;{0.amount};Доход {0}\n"
COLUMNS = {"column_0": "day", "column_1": "debit", "column_2": "purpose"}


def upload(client, content, **said):
    file = SimpleUploadedFile("банк.csv", content)
    press(client, "/admin/payments/bankstatement/add/", file=file, **said)
    run_queued_jobs()
    return Import.objects.first()


def act(client, record, name, **data):
    press(client, f"/admin/core/import/{record.pk}/{name}/", **data)
    run_queued_jobs()
    record.refresh_from_db()
    return client.get(f"/admin/core/import/{record.pk}/change/").text


def test_columns_are_matched_once_and_remembered(client, approve, batch, payments):
    content = TABLE.format(payments[0]).encode()
    record = upload(client, content)
    page = client.get(f"/admin/core/import/{record.pk}/change/").text
    assert record.has_questions
    assert "corrected file" not in page
    page = act(client, record, "columns", **COLUMNS)
    assert "does not name one currency" in page
    assert "Do not edit it" in page
    assert "Payment to Владелец 01" in act(client, record, "statement-options", currency="BYN")

    act(client, record, "confirm", fingerprint=record.fingerprint)
    assert ("payments to be marked as paid", "1") in shown()
    assert states(batch) == ["sent"] * 3
    approve()
    run_queued_jobs()
    assert states(batch) == ["paid", "sent", "sent"]
    statement = BankStatement.objects.get(imported_by="clerk")
    assert body(client.get(f"/admin/payments/bankstatement/{statement.pk}/original/")) == content

    later = TABLE.format(payments[0]) + TABLE.format(payments[1]).partition("\n")[2]
    record = upload(client, zipped({"банк.csv": later}), currency="BYN")
    assert (record.state, record.counts["new"], record.counts["skip"]) == ("entered", 1, 1)


@pytest.mark.long
def test_a_table_that_would_now_do_something_else_is_previewed_again(
    client, approve, batch, payments
):
    record = upload(client, f"Дата;Дебет, BYN;Назначение\n15.04.2024;2984;{payments[0]}".encode())
    act(client, record, "confirm", fingerprint=record.fingerprint)
    confirm(at(), batch, None, day("2024-04-16"), "п/п 1")
    approve()
    run_queued_jobs()
    assert (Import.objects.get().state, BankStatement.objects.count()) == ("entered", 0)


def test_the_command_takes_columns(batch, payments, tmp_path):
    path = tmp_path / "банк.csv"
    path.write_text(TABLE.format(payments[0]), "utf-8")
    with pytest.raises(Refusal, match=r"--column.*“Ушло”"):
        rows("import_statement", path)
    with refused("bad_value"):
        rows("import_statement", path, "--column", "Когда=when")
    columns = [f"--column={each}" for each in ("Когда=day", "Ушло=debit", "За что=purpose")]
    (row,) = rows("import_statement", path, "--currency", "BYN", *columns)
    assert (row["kind"], row["state"]) == ("debit", "matched")


def test_a_balance_among_the_rows_raises_no_question(client, clerk, db):
    client.force_login(clerk)
    table = "Дата;Д/К;Сумма, BYN;Назначение\n15.04.2024;{};1,50;Комиссия\n15.04.2024;П;9;Остаток\n"
    assert not upload(client, table.format("Д").encode()).has_questions
    assert upload(client, table.format("Р").encode()).has_questions
