"""What is missing before a batch, and a file for a batch that was made without one."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core import approvals
from holders.bank_accounts import set_bank_account
from payments.entitlements.scheduled import compute_payout
from payments.models import Dispatch
from payments.settlement import late_files
from payments.settlement.confirming import mark_paid
from payments.settlement.directions import redirect_line
from payments.settlement.late_files import make_file, order_file
from payments.settlement.payers import set_payer
from payments.settlement.sending import cancel_dispatch, cancel_payment, send
from payments.settlement.statements.importing import import_statement
from tests.builders import (
    at,
    day,
    made_up_iban,
    move,
    new_account,
    new_issue,
    new_user,
    place,
    press,
    refused,
    run_queued_jobs,
)
from tests.payments.bank import camt, debit
from tests.payments.corrections.steps import floating_issue, set_index
from tests.payments.instructions.steps import bank_file, issuers_account, stored, texts, xml_of
from tests.payments.steps import DOLLAR_ISSUE, approved

pytestmark = pytest.mark.django_db

PAID = {"day": day("2024-04-15"), "document": "п/п 1"}


@pytest.fixture
def batch():
    """It was made before the issuer's account was entered."""
    issue = place(new_issue(), {"01": 1, "02": 2, "03": 3})
    made = send(at("2024-04-15"), approved(issue))
    issuers_account(issue)
    return made


def test_a_list_shows_all_that_is_missing_with_links(client, clerk):
    new_account("01", currencies=["USD"])
    issue = place(new_issue(**DOLLAR_ISSUE), {"01": 1, "02": 1})
    url = f"/admin/payments/payout/{compute_payout(at(), issue, 1).pk}/"
    client.force_login(clerk)
    page = client.get(url + "change/").text
    assert "no account in BYN, USD" in page
    assert "and no bank file" in page
    assert f"payeraccount/add/?currency=BYN&amp;issuer={issue.issuer_id}" in page
    assert "rateseries/enter/?code=USD&amp;day=15.04.2024" in page

    set_payer(at(), issue=issue, payer="depositary")
    page = client.get(url + "change/").text
    assert "name in the settings" in page
    assert 'payeraccount/add/?currency=BYN"' in page
    assert f"{url}receipt/?currency=USD" in page
    client.force_login(new_user("auditor"))
    assert "payeraccount/add/" not in client.get(url + "change/").text


def test_the_file_is_made_once_and_holds_only_what_is_unpaid(batch, client, clerk, controller):
    paid, cancelled, unpaid = batch.payments.order_by("id")
    mark_paid(at(), dispatch=batch, payment=paid, **PAID)
    cancel_payment(at(), payment=cancelled, reason="Не платили")
    client.force_login(clerk)
    url = f"/admin/payments/dispatch/{batch.pk}/"
    assert "This batch has no bank file" in client.get(url + "change/").text
    press(client, url + "make-file/", ground="Письмо")
    assert not approvals.waiting().exists()
    press(client, url + "make-file/", ground="Письмо", is_unpaid="on")
    approvals.approve(at("2024-04-20", user=controller), approvals.waiting().get())

    document = xml_of(batch)
    assert texts(document, "EndToEndId") == [unpaid.reference]
    assert texts(document, "NbOfTxs") == ["1", "1"]
    assert texts(document, "CtrlSum") == [str(unpaid.amount)] * 2
    assert texts(document, "ReqdExctnDt/Dt") == ["2024-04-22"]
    with refused("wrong_state"):
        make_file(at(), dispatch=batch)
    assert Dispatch.objects.get().payments.count() == 3


def test_the_request_lapses_if_the_table_is_taken_meanwhile(batch, client, clerk, controller):
    request = order_file.submit(at(user=clerk), dispatch=batch, ground="Таблицу не отправляли")
    client.force_login(clerk)
    client.get(f"/admin/payments/dispatch/{batch.pk}/download/?format=xlsx")
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)
    with refused("double_payment"):
        bank_file()
    assert b"<NbOfTxs>3<" in bank_file("--ground", "Письмо эмитента")


def test_the_command_makes_it_if_nobody_has_taken_the_table(batch):
    content = bank_file()
    assert content == stored(Dispatch.objects.get())
    assert bank_file() == content


def test_a_cancelled_batch_gets_no_file(batch):
    cancel_dispatch(at(), dispatch=batch, reason="Ошибка")
    with refused("already_paid"):
        make_file(at(), dispatch=batch)


def test_no_file_is_made_while_a_confirmation_awaits_approval(batch, clerk):
    mark_paid.submit(at(user=clerk), dispatch=batch, payment=None, **PAID)
    with refused("double_payment"):
        make_file(at(), dispatch=batch)


@pytest.mark.parametrize("charge", [0, 2])
def test_no_file_is_made_while_a_like_debit_is_unexplained(batch, charge):
    payment = batch.payments.first()
    row = "Дата;Сумма;Валюта;Назначение;Счет получателя\n"
    row += f"15.04.2024;-{payment.amount + charge};BYN;Доход;{payment.iban if charge else ''}\n"
    import_statement(at(), io.BytesIO(row.encode()), "выписка.csv")
    with refused("double_payment"):
        make_file(at(), dispatch=batch)


def test_no_file_is_made_while_a_statement_awaits_approval(batch, client, clerk):
    client.force_login(clerk)
    file = SimpleUploadedFile("bank.xml", camt(debit(batch.payments.first())).encode())
    press(client, "/admin/payments/bankstatement/add/", file=file)
    with refused("double_payment"):
        make_file(at(), dispatch=batch)


def test_money_on_bonds_arrested_since_is_first_taken_out(batch):
    move(batch.payout.issue, "arrest", "2024-04-17", 1, "01")
    with refused("wrong_state"):
        make_file(at(), dispatch=batch)
    cancel_payment(at(), payment=batch.payments.get(line__number="01"), reason="Арест")
    assert len(texts(xml_of(make_file(at(), dispatch=batch)), "EndToEndId")) == 2


def test_a_large_file_is_made_in_the_background(batch, monkeypatch):
    monkeypatch.setattr(late_files, "MOST_PAYMENTS_AT_ONCE", 2)
    order_file(at(), dispatch=batch, ground="Письмо")
    assert not Dispatch.objects.get().file
    run_queued_jobs()
    assert len(texts(xml_of(batch), "EndToEndId")) == 3


def test_an_arrest_entered_after_the_batch_counts_whatever_its_date():
    issue = place(new_issue(), {"01": 1})
    made = send(at("2024-04-17"), approved(issue))
    issuers_account(issue)
    move(issue, "arrest", "2024-04-16", 1, "01")
    with refused("wrong_state"):
        make_file(at(), dispatch=made)


def test_no_file_pays_a_replaced_account_but_a_named_one_stands():
    payout = approved(place(new_issue(), {"01": 1, "02": 2}))
    named, new = made_up_iban("998"), made_up_iban("999")
    bank = ["BYN", named, "ALFABY2X", "Отдел исполнения"]
    redirect_line(at("2024-04-15"), line=payout.lines.get(number="02"), bank=bank, ground="Суд")
    made = send(at("2024-04-15"), payout)
    issuers_account(payout.issue)
    moved = made.payments.get(line__number="01")
    set_bank_account(at(), account=moved.line.account, currency="BYN", iban=new, bic="ALFABY2X")
    with refused("wrong_state"):
        make_file(at(), dispatch=made)
    cancel_payment(at(), payment=moved, reason="Новый счёт")
    assert texts(xml_of(make_file(at(), dispatch=made)), "CdtrAcct/Id/IBAN") == [named]
    assert payout.lines.get(number="01").iban == new


def test_no_file_pays_what_a_correction_has_made_too_much():
    issue = floating_issue()
    made = send(at("2024-04-15"), approved(issue))
    issuers_account(issue)
    set_index("8")
    with refused("wrong_state"):
        make_file(at(), dispatch=made)


def test_the_command_warns_of_a_file_that_would_pay_again(batch):
    warnings = io.StringIO()
    content = bank_file(stderr=warnings)
    assert not warnings.getvalue()
    cancel_payment(at(), payment=batch.payments.first(), reason="Банк не принял")
    later = send(at(), batch.payout)
    assert bank_file(stderr=warnings) == content
    assert "would pay them again" in warnings.getvalue()
    assert later.reference in warnings.getvalue()
