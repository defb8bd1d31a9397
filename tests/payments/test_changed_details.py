"""Unsent money follows a holder's new details, and the list's approver is shown them."""

from decimal import Decimal

import pytest

from depository.core import approvals
from depository.core.figures import thaw
from depository.desk.verification import verify
from holders.accounts import find_account, open_account, save_holder
from holders.bank_accounts import set_bank_account
from holders.closing import close_account
from holders.identity import edit_holder
from holders.imports import HolderResource
from holders.models import Holder, Register
from holders.registers import form_register
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule
from payments.settlement import changed_holders
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import record_return
from payments.settlement.sending import send
from tests.builders import (
    at,
    day,
    made_up_iban,
    move,
    new_account,
    new_issue,
    place,
    press,
    refused,
)
from tests.importing import imported
from tests.payments.steps import approved, lines, pay

OLD, NEW = made_up_iban("01"), made_up_iban("77")
BANK = {"currency": "BYN", "iban": NEW, "bic": "ALFABY2X"}
RECORD_DAY, NEXT_DAY = "2024-04-10", "2024-04-11 10:00"


@pytest.fixture
def issue(db):
    new_account("01", country="RU")
    yield place(new_issue(), {"01": 100, "02": 10})
    assert verify() == []


def holder(number="01"):
    return find_account(number).holder


def reach(stage, issue):
    """How far the first coupon has come on its record date."""
    form_register(at(RECORD_DAY), issue, day(RECORD_DAY))
    if stage != "register":
        payout = compute_payout(at(RECORD_DAY), issue, 1)
        if stage == "approved":
            approve_payout(at(RECORD_DAY), payout=payout)


def paid_first_coupon(issue):
    payout = compute_payout(at("2024-04-12"), issue, 1)
    assert not payout.is_approved
    return pay(approve_payout(at("2024-04-12"), payout=payout)).payments.get(line__number="01")


@pytest.mark.parametrize("stage", ["register", "computed", "approved"])
@pytest.mark.parametrize("way", ["approval", "import"])
def test_new_bank_details_of_11_april_are_paid_to(issue, clerk, controller, stage, way):
    reach(stage, issue)
    if way == "import":
        rows = [["Счет депо", "Наименование", "IBAN"], ["01", "Владелец 01", NEW]]
        imported(HolderResource, rows, at(NEXT_DAY))
    else:
        request = set_bank_account.submit(at(NEXT_DAY, clerk), account=find_account("01"), **BANK)
        approvals.approve(at(NEXT_DAY, controller), request)
    payment = paid_first_coupon(issue)
    assert (payment.iban, payment.amount) == (NEW, Decimal("2984.00"))
    assert Register.objects.get().lines.get(number="01").iban == OLD


@pytest.mark.parametrize("stage", ["register", "computed", "approved"])
def test_a_country_corrected_on_11_april_ends_the_tax(issue, clerk, controller, stage):
    rule = {"rate": Decimal(13), "first_day": day("2024-01-01"), "ground": "Статья 1"}
    add_tax_rule(at("2024-01-01"), residence="non_resident", **rule)
    reach(stage, issue)
    if stage != "register":
        assert lines(issue.payouts.get(), "pay_amount")[0] == ("2596.08",)
    request = edit_holder(at(NEXT_DAY, clerk), holder(), {"country": "BY"})
    approvals.approve(at(NEXT_DAY, controller), request)
    assert paid_first_coupon(issue).amount == Decimal("2984.00")


def test_one_clerk_cannot_put_another_person_on_a_list(client, approve, issue):
    rule = {"rate": Decimal(13), "first_day": day("2024-01-01"), "ground": "Статья 1"}
    add_tax_rule(at("2024-01-01"), residence="non_resident", **rule)
    other = {"name": "Другой Человек", "kind": "individual", "document": "MP1", "country": "BY"}
    press(client, f"/admin/holders/holder/{holder().pk}/edit/", **other)
    assert lines(compute_payout(at(), issue, 1), "name", "tax")[0] == ("Владелец 01", "387.92")


def test_sent_money_keeps_its_details(issue):
    payout = approved(issue)
    batch = send(at("2024-04-15"), payout)
    set_bank_account(at("2024-04-15"), account=find_account("01"), **BANK)
    payout.refresh_from_db()
    assert (payout.state, batch.payments.get(line__number="01").iban) == ("sent", OLD)


def test_a_closed_accounts_bank_details_no_longer_serve_the_holders_other_one(issue):
    open_account(at("2024-01-15"), holder(), "03")
    move(issue, "sale", "2024-02-01", 100, "01", "03")
    reach("register", issue)
    close_account(at(NEXT_DAY), account=find_account("01"), ground="Заявление")
    assert lines(compute_payout(at(NEXT_DAY), issue, 1), "number", "hold")[1] == (
        "03",
        "no_account",
    )


@pytest.mark.parametrize(
    ("register", "name"),
    [
        ({}, "Владелец 02"),
        ({"last_change_id": None, "bank_rule": None}, "Без записи"),
        ({"bank_rule": ["USD", "belarus"]}, "Без записи"),
    ],
    ids=["usual", "older than the record", "other currencies"],
)
def test_a_new_list_checks_only_changed_holders_if_it_can(issue, register, name):
    reach("register", issue)
    Register.objects.update(version=1, **register)
    save_holder(at(), holder(), {"name": "Новое имя"})
    Holder.objects.filter(pk=holder("02").pk).update(name="Без записи")
    assert lines(compute_payout(at(NEXT_DAY), issue, 1), "name") == [("Новое имя",), (name,)]


def changes_shown(request):
    figures = thaw(request.figures)
    return [(each.label, each.old, each.new) for each in figures if each.old is not None]


def test_the_approver_is_shown_the_changes_since_the_last_list(client, issue, clerk, controller):
    stranger = new_account("09").holder
    pay(approved(issue))
    save_holder(at(), holder(), {"kind": "entrepreneur", "phone": "1"})
    save_holder(at(), stranger, {"name": "Посторонний"})
    set_bank_account(at(), account=find_account("01"), **BANK)
    payout = compute_payout(at(), issue, 2)
    client.force_login(controller)
    page = client.get(f"/admin/payments/payout/{payout.pk}/change/").text
    assert (OLD in page, "Посторонний" in page) == (True, False)
    request = approve_payout.submit(at(user=clerk), payout=payout)
    assert changes_shown(request) == [
        ("Владелец 01, bank details", f"{OLD} ALFABY2X (BYN)", f"{NEW} ALFABY2X (BYN)"),
        ("Владелец 01, kind of holder", "individual", "individual entrepreneur"),
    ]
    approvals.approve(at(user=controller), request)
    third = approve_payout.submit(at(user=clerk), payout=compute_payout(at(), issue, 3))
    assert changes_shown(third) == []
    assert not any("changes" in figure.label for figure in thaw(third.figures))


def test_a_change_after_the_request_makes_it_lapse(issue, clerk, controller):
    request = approve_payout.submit(at(user=clerk), payout=compute_payout(at(), issue, 1))
    save_holder(at(), holder(), {"document": "MP7654321"})
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)


def test_a_request_names_only_the_newest_changes(issue, clerk, monkeypatch):
    monkeypatch.setattr(changed_holders, "MOST_IN_APPROVAL", 1)
    request = approve_payout.submit(at(user=clerk), payout=compute_payout(at(), issue, 1))
    assert [label for label, _old, _new in changes_shown(request)] == ["Владелец 02, bank details"]
    assert request.figures[-1][:2] == ["more of them, on the list's page", 1]


def test_a_seller_whose_returned_coupon_the_redemption_picks_up_is_shown(issue, clerk):
    payment = pay(approved(issue)).payments.get(line__number="01")
    record_return(at(), payment, day("2024-04-17"), "Счёт закрыт")
    move(issue, "sale", "2024-05-02", 100, "01", "02")
    set_bank_account(at(), account=find_account("01"), **BANK)
    pay(approved(issue, 2))
    request = approve_payout.submit(at(user=clerk), payout=compute_payout(at(), issue, 4))
    assert changes_shown(request)[0][0] == "Владелец 01, bank details"
