import hashlib
import io
from decimal import Decimal

import openpyxl
import pytest
from lxml import etree

from holders.bank_accounts import set_bank_account
from issues.rates import record_rates
from payments.banks.entries import our_reference
from payments.banks.national_ids import national_id
from payments.models import Dispatch
from payments.settlement import held
from payments.settlement.sending import send
from payments.tables import bank_table
from tests.builders import (
    SHARED,
    at,
    day,
    made_up_iban,
    move,
    needs_shared,
    new_account,
    new_issue,
    place,
    refused,
)
from tests.payments.instructions.steps import bank_file, texts
from tests.payments.steps import DOLLAR_ISSUE, approved, depositary_pays, fund

pytestmark = pytest.mark.django_db

AWKWARD = 'ООО "Рога & <Копыта>" \x01' + "я" * 200


@pytest.fixture
def payout():
    issue = new_issue(issuer={"name": "ООО «" + "Длинное " * 30 + "»"}, **DOLLAR_ISSUE)
    new_account("01", currencies=["USD"], name=AWKWARD, kind="company", unp="890000012")
    odd = new_account("02", personal_id="3280252H607PB0")
    set_bank_account(at(), account=odd, currency="BYN", iban=made_up_iban("02"), bic="153001739")
    new_account("04", currencies=[])
    record_rates(at(), "USD", {day("2024-04-15"): Decimal("3.2718")})
    return approved(place(issue, {"01": 1, "02": 2, "03": 3, "04": 4}))


@pytest.fixture
def document(payout):
    depositary_pays(payout.issue)
    fund(payout)
    return etree.fromstring(bank_file())


@needs_shared
def test_it_is_valid_against_the_schema(document):
    etree.XMLSchema(file=SHARED / "schemas" / "pain.001.001.09.xsd").assertValid(document)


def test_it_has_a_block_per_currency_and_control_sums(document):
    assert texts(document, "InstdAmt") == ["19.50", "29.25", "2.98"]
    assert texts(document, "CtrlSum") == ["51.73", "48.75", "2.98"]
    assert texts(document, "NbOfTxs") == ["3", "2", "1"]
    assert len(set(texts(document, "EndToEndId"))) == 3
    assert texts(document, "Cdtr/Nm")[2].startswith('ООО "Рога & <Копыта>" яя')


def test_the_purpose_begins_with_the_reference(document):
    what = "Процентный доход за период 1 (15.04.2024), облигации TEST-1"
    for reference, purpose in zip(
        *(texts(document, x) for x in ("EndToEndId", "Ustrd")), strict=True
    ):
        assert purpose.startswith(f"{reference} {what}")
        assert len(purpose) <= 140


@pytest.mark.parametrize(("line", "tail"), [(1, "000001"), (1295, "0000ZZ"), (36**6 - 1, "ZZZZZZ")])
def test_a_national_id_is_read_back_as_its_reference(line, tail):
    reference = f"D2404150A1B2C3D4E-{line}"
    assert national_id(reference) == f"01.20240415.0A1B2C3D4E{tail}"
    assert our_reference(f"п/п {national_id(reference).lower()}, доход") == reference


def test_a_second_download_is_the_same_bytes(document, client, clerk):
    dispatch = Dispatch.objects.get()
    client.force_login(clerk)
    downloaded = client.get(f"/admin/payments/dispatch/{dispatch.pk}/bank-file/").getvalue()
    assert downloaded == bank_file()
    assert hashlib.sha256(downloaded).hexdigest() == dispatch.sha256

    sheet = client.get(f"/admin/payments/dispatch/{dispatch.pk}/download/?format=xlsx").getvalue()
    rows = list(openpyxl.load_workbook(io.BytesIO(sheet)).active.values)[1:]
    assert [row[0] for row in rows] == texts(document, "EndToEndId")
    assert [row[4] for row in rows] == [19.5, 29.25, 2.98]


def test_without_the_payers_account_there_is_a_list_for_the_issuer_but_no_file(payout):
    with refused("no_payer_account"):
        bank_file()
    dispatch = send(at(), payout, ["USD"])
    assert (dispatch.count, bool(dispatch.file)) == (1, False)


def test_the_spreadsheet_does_not_give_another_payee_the_holders_numbers():
    new_account("01", kind="company", unp="890000012")
    issue = place(new_issue(), {"01": 10})
    move(issue, "arrest", "2024-02-01", 4, "01")
    payout = approved(issue)
    line = payout.lines.get(status="held")
    bank = ["BYN", made_up_iban("999"), "ALFABY2X", "Отдел исполнения"]
    held.release(at(), account=line.account, line_ids=[line.pk], bank=bank, ground="Постановление")
    rows = bank_table(send(at(), payout)).rows
    assert list(rows.values_list("payee", "unp")) == [("Владелец 01", "890000012"), (bank[3], "")]
