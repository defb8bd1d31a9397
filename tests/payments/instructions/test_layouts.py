"""Describing a layout, choosing it for an account, and the batches that follow."""

import hashlib
import io
from decimal import Decimal
from pathlib import Path

import pytest

from depository.core import approvals
from issues.rates import record_rates
from payments.models import Dispatch, PayeeLayout, PayerAccount
from payments.settlement import layouts
from payments.settlement.payers import choose_layout
from payments.settlement.sending import send
from payments.settlement.statements.importing import import_statement
from tests.builders import at, day, made_up_iban, new_account, new_issue, place, press, refused
from tests.desk.api.conftest import caller
from tests.payments.instructions.steps import (
    bank_file,
    chosen_layout,
    issuers_account,
    stored,
    texts,
    xml_of,
)
from tests.payments.steps import DOLLAR_ISSUE, approved

pytestmark = pytest.mark.django_db

URL = "/admin/payments/payeelayout/"
FORM = {"name": "Банк", "format": "csv", "has_headings": "on", "date_form": "dd.mm.yyyy"}
FORM |= {"decimal_mark": "comma", "separator": "semicolon", "quoting": "needed"}
FORM |= {"encoding": "cp1251"}


def typed(*rows, **changes):
    parts = ("place", "content", "heading", "text")
    cells = {f"columns-{part}": [row[index] for row in rows] for index, part in enumerate(parts)}
    return FORM | cells | changes


@pytest.fixture
def payout():
    issue = new_issue(**DOLLAR_ISSUE)
    new_account("01", currencies=["USD"])
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.2718")})
    for currency in ("BYN", "USD"):
        issuers_account(issue, currency)
    return approved(place(issue, {"01": 1, "02": 2, "03": 3}))


def test_the_administrator_describes_a_layout_and_sees_its_sample(client, administrator):
    client.force_login(administrator)
    rows = [("1", "iban", "Счёт", ""), ("2", "amount", "<b>", ""), ("1,5", "text", "Вид", "01")]
    page = press(client, URL + "add/", **typed(*rows, ("3", "", "", "")))
    assert "Счёт;Вид;&lt;b&gt;" in page.text
    sample = client.get(f"{URL}{PayeeLayout.objects.get().pk}/sample/").getvalue()
    assert sample.decode("cp1251").split("\r\n")[1] == "BY00XXXX30140000000000000001;01;1234,50"

    for data, message in [
        (typed(*rows), "another layout has this name"),
        (typed(rows[0], name="Б"), "needs columns for the payee"),
        (typed(*rows, ("x", "bic", "", ""), name="Б"), "Give each column its place"),
        (typed(*rows, ("4", "bic", "", "X"), name="Б"), "nly a column of fixed text"),
        (typed(*rows, ("4", "bic", "銀行", ""), name="Б"), "has no “銀”"),
        (typed(*rows, name="Б", separator="comma", quoting="never"), "cannot both separate"),
    ]:
        assert message[1:] in press(client, URL + "add/", **data).text
    press(client, f"{URL}{PayeeLayout.objects.get().pk}/remove/")
    assert not PayeeLayout.objects.exists()


def test_each_payment_is_in_exactly_one_file(payout, client, clerk):
    chosen_layout("iban", "amount", "currency", encoding="utf-8")
    dispatch = send(at(), payout)
    made = dispatch.payee_lists.get()
    rows = [f"{made_up_iban('02')};19,50;BYN", f"{made_up_iban('03')};29,25;BYN"]
    assert stored(made).decode().split()[1:] == rows
    assert hashlib.sha256(stored(made)).hexdigest() == made.sha256
    document = xml_of(dispatch)
    assert texts(document, "InstdAmt") == ["2.98"]
    assert (texts(document, "NbOfTxs"), texts(document, "CtrlSum")) == (["1"] * 2, ["2.98"] * 2)

    client.force_login(clerk)
    url = f"/admin/payments/dispatch/{dispatch.pk}/"
    assert f"{url}payee-list/?currency=BYN" in client.get(url + "change/").text
    assert client.get(url + "payee-list/?currency=BYN").getvalue() == stored(made)
    assert client.get(url + "payee-list/?currency=USD").status_code == 404
    api, listed = caller(user=clerk), f"/api/v1/payouts/{payout.pk}/"
    assert api.get(listed).json()["batches"][0]["payee_lists"][0]["sha256"] == made.sha256
    assert api.get(f"{listed}bank-files/{dispatch}/?list=BYN").getvalue() == stored(made)
    notes = io.StringIO()
    assert bank_file(stderr=notes) == stored(dispatch)
    assert "--list BYN" in notes.getvalue()
    assert bank_file("--list", "byn") == stored(made)
    with refused("bad_value"):
        bank_file("--list", "USD")


def test_a_statement_that_echoes_the_list_confirms_it(payout):
    chosen_layout("date", "amount", "currency", "purpose", "iban", has_headings=False)
    dispatch = send(at("2024-04-15"), payout, ["BYN"])
    assert not dispatch.file
    heading = "Дата;Дебет;Валюта;Назначение платежа;Счёт получателя\r\n".encode("cp1251")
    import_statement(at(), io.BytesIO(heading + stored(dispatch.payee_lists.get())), "выписка.csv")
    assert list(dispatch.payments.values_list("state", flat=True)) == ["paid", "paid"]


def test_a_layout_in_use_changes_with_a_second_person_and_old_files_stay(
    payout, administrator, controller
):
    layout = chosen_layout("iban", "amount", encoding="utf-8")
    send(at(), payout, ["BYN"])
    before = bank_file()
    values = {"columns": [["amount", "", ""], ["iban", "", ""]], "format": "xlsx"}
    request = layouts.ask_to_set_layout(at(user=administrator), layout, values)
    assert PayeeLayout.objects.get().format == "csv"
    approvals.approve(at(user=controller), request)
    assert PayeeLayout.objects.get().format == "xlsx"
    with refused("wrong_state"):
        layouts.remove_layout(at(), layout)
    choose_layout(at(), account=layout.accounts.get(), layout=None)
    layouts.remove_layout(at(), layout)
    assert bank_file() == before


def test_a_choice_lapses_if_the_layout_changes_before_it_is_approved(payout, clerk, controller):
    columns = [["iban", "", ""], ["amount", "", ""]]
    layout = layouts.set_layout(at(), layout=None, values={"name": "Банк", "columns": columns})
    account = PayerAccount.objects.get(currency="BYN")
    request = choose_layout.submit(at(user=clerk), account=account, layout=layout)
    layouts.ask_to_set_layout(at(), layout, {"columns": [["text", "", "BY00"], *columns]})
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)


def test_a_name_that_cannot_be_written_leaves_no_batch_and_no_file(settings):
    new_account("01", name="李 Вэй")
    payout = approved(place(new_issue(), {"01": 1}))
    issuers_account(payout.issue)
    chosen_layout("payee", "iban", "amount")
    with refused("bad_value"):
        send(at(), payout)
    assert not Dispatch.objects.exists()
    assert not list(Path(settings.MEDIA_ROOT).rglob("*.csv"))


def test_a_column_of_codes_needs_the_code(payout):
    chosen_layout("iban", "amount", "code")
    with refused("no_purpose_code"):
        send(at(), payout)
