"""The Belarusian conventions in a pain.001. All codes here are made up."""

import pytest
from lxml import etree

from depository.core import approvals
from depository.core.office import change_settings
from holders.bank_accounts import set_bank_account
from payments.banks.conventions import parse_code
from payments.banks.national_ids import national_id
from payments.models import Dispatch
from payments.settlement.payers import set_conventions, set_payer_account, set_purpose_codes
from payments.settlement.sending import send
from tests.builders import (
    SHARED,
    at,
    made_up_iban,
    needs_shared,
    new_account,
    new_issue,
    place,
    press,
    refused,
)
from tests.payments.bank import camt, entry, imported, transaction
from tests.payments.instructions.steps import issuers_account, texts, xml_of
from tests.payments.steps import approved, depositary_pays, fund, pay

CODES = {"coupon": "ABCD 111111.21", "redemption": "WXYZ 222222"}


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("othr 190401.21", "OTHR 190401.21"),
        ("ОТНR190401", "OTHR 190401"),  # with Cyrillic twins
        *((wrong, "None") for wrong in ("190401", "OTHR 19040", "OTH1 190401", "OTHR 190401.2")),
    ],
)
def test_the_form_of_a_purpose_code(typed, code):
    assert str(parse_code(typed)) == code


def following(issue, **more):
    account = set_conventions(
        at(), account=issuers_account(issue), follows_conventions=True, **more
    )
    return set_purpose_codes(at(), account=account, codes=CODES)


@pytest.fixture
def batch(db):
    new_account("01", kind="company", unp="190753083")
    new_account("02", kind="company", unp="890000012")
    new_account("03", kind="entrepreneur", unp="100000007")
    new_account("04", personal_id="3280252H607PB0")
    new_account("05", country="DE")
    issue = place(new_issue(), {f"0{number}": 1 for number in range(1, 6)})
    following(issue, bank_unps=["890000012"])
    return send(at("2024-04-15"), approved(issue))


@pytest.fixture
def redemption(db):
    """It carries a coupon that was held."""
    account = new_account("01", currencies=[])
    issue = place(new_issue(), {"01": 1, "02": 1})
    following(issue)
    pay(approved(issue))
    set_bank_account(at(), account=account, currency="BYN", iban=made_up_iban("1"), bic="ALFABY2X")
    return send(at(), approved(issue, issue.periods.count()))


def test_each_party_has_its_status_and_country(batch):
    document = xml_of(batch)
    assert texts(document, "Cdtr/Id/OrgId/Othr/Id") == [
        "INN190753083",
        "INB890000012",
        "INI100000007",
    ]
    assert texts(document, "Cdtr/Id/PrvtId/Othr/SchmeNm/Cd") == ["NIDN"]
    assert texts(document, "Cdtr/CtryOfRes") == ["BY", "BY", "BY", "BY", "DE"]
    assert texts(document, "Dbtr/Id/OrgId/Othr/Id") == [f"INN{batch.payout.issue.issuer.unp}"]
    assert texts(document, "PmtInf/PmtTpInf/CtgyPurp/Cd") == ["ABCD"]
    assert set(texts(document, "Purp/Prtry")) == {"111111.21"}


def test_a_statement_that_quotes_only_the_national_ids_confirms_the_payments(batch):
    ids, payments = texts(xml_of(batch), "EndToEndId"), list(batch.payments.order_by("id"))
    assert ids == [national_id(each.reference) for each in payments]
    assert all(each.startswith("01.20240415.") and len(each) == 28 for each in ids)
    debits = [entry(x.amount, transaction(own)) for x, own in zip(payments, ids, strict=True)]
    imported(camt(*debits, account=made_up_iban("7")))
    assert set(batch.payments.values_list("state", flat=True)) == {"paid"}


def test_carried_money_keeps_the_code_of_its_own_kind(redemption):
    document = xml_of(redemption)
    assert texts(document, "Purp/Prtry") == ["111111.21", "222222", "222222"]
    assert texts(document, "CdtTrfTxInf/PmtTpInf/CtgyPurp/Cd") == ["ABCD", "WXYZ", "WXYZ"]
    assert texts(document, "PmtInf/PmtTpInf") == []


@needs_shared
@pytest.mark.parametrize("name", ["batch", "redemption"])
def test_it_is_valid_against_the_schema(request, db, name):
    schema = etree.XMLSchema(file=SHARED / "schemas" / "pain.001.001.09.xsd")
    schema.assertValid(xml_of(request.getfixturevalue(name)))


def test_a_missing_code_stops_the_batch_and_is_entered_by_its_link(db, client, clerk, controller):
    payout = approved(place(new_issue(), {"01": 1}))
    account = set_conventions(at(), account=issuers_account(payout.issue), follows_conventions=True)
    with refused("no_purpose_code"):
        send(at(), payout)
    assert not Dispatch.objects.exists()

    client.force_login(clerk)
    url = f"/admin/payments/payeraccount/{account.pk}/purpose-codes/"
    page = client.get(f"/admin/payments/payout/{payout.pk}/send/").text
    assert url in page
    assert "neither a UNP nor a personal number: 1" in page
    assert "[bad_value]" in press(client, url, coupon="190401").text
    press(client, url, coupon="abcd 111111")
    approvals.approve(at(user=controller), approvals.waiting().get())
    assert texts(xml_of(send(at(), payout)), "Purp/Prtry") == ["111111"]


def test_a_depositary_that_is_a_bank_needs_its_unp_and_may_use_the_general_code(db):
    payout = approved(place(new_issue(), {"01": 1}))
    depositary_pays(payout.issue)
    fund(payout)
    bank = {"issuer": None, "currency": "BYN", "iban": made_up_iban("1"), "bic": "ALFABY2X"}
    account = set_payer_account(at(), **bank, purpose_code="12", category_code="ABCD")
    with refused("bad_unp", "bad_value"):
        set_conventions(at(), account=account, follows_conventions=True, bank_unps=["190753084"])
    set_payer_account(at(), **bank, purpose_code="333333", category_code="ABCD")
    set_conventions(at(), account=account, follows_conventions=True, is_bank=True)
    with refused("bad_value"):
        set_payer_account(at(), **bank, purpose_code="12", category_code="ABCD")
    with refused("missing_value"):
        send(at(), payout)
    change_settings(at(), {"unp": "190753083"})
    document = xml_of(send(at(), payout))
    for party in ("InitgPty", "Dbtr"):
        assert texts(document, f"{party}/Id/OrgId/Othr/Id") == ["INB190753083"]
    assert texts(document, "Purp/Prtry") == ["333333"]
