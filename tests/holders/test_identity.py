"""Who a holder is changes only with a second person, and every change is on record."""

import io

import pytest

from depository.core import approvals
from depository.core.figures import thaw
from depository.core.imports import flow
from depository.core.models import Approval, Import
from holders.accounts import find_account, save_holder
from holders.bank_accounts import set_bank_account
from holders.identity import edit_holder, with_bonds_or_money
from holders.imports import HolderResource
from holders.models import DetailsChange
from holders.registers import form_register
from payments.entitlements.scheduled import compute_payout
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
    run_queued_jobs,
)
from tests.importing import imported
from tests.payments.steps import approved, pay

FORM = {"name": "Владелец 01", "kind": "individual", "country": "BY"}


@pytest.fixture
def issue(db):
    new_account("02")
    return place(new_issue(), {"01": 100})


def holder(number="01"):
    return find_account(number).holder


def edit(client, number="01", **changes):
    return press(client, f"/admin/holders/holder/{holder(number).pk}/edit/", **FORM | changes)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("name", "Другой Человек"),
        ("kind", "entrepreneur"),
        ("country", "RU"),
        ("unp", "100205408"),
        ("personal_id", "3010190A001PB1"),
        ("document", "MP7654321"),
    ],
)
def test_the_form_waits_for_a_second_person(client, approve, issue, key, value):
    edit(client, **{key: value})
    assert getattr(holder(), key) != value
    assert not DetailsChange.objects.filter(detail=key).exists()
    edit(client, phone="123")
    approve()
    assert (getattr(holder(), key), holder().phone) == (value, "123")
    assert DetailsChange.objects.get(detail=key).new == value


def test_a_holder_with_nothing_changes_at_once(client, approve, issue):
    edit(client, "02", name="Новое имя")
    assert holder("02").name == "Новое имя"
    assert not approvals.waiting().exists()


def test_a_wrong_number_is_refused_to_the_clerk(client, approve, issue):
    assert "bad_unp" in edit(client, unp="190753084").text
    assert not approvals.waiting().exists()


def test_a_request_lapses_if_the_same_detail_has_changed(issue, clerk, controller):
    request = edit_holder(at(user=clerk), holder(), {"country": "RU"})
    save_holder(at(), holder(), {"country": "KZ"})
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)


def test_a_seller_is_guarded_until_their_coupon_is_paid(issue):
    form_register(at(), issue, day("2024-04-10"))
    move(issue, "sale", "2024-04-16", 100, "01", "02")
    seller = {holder().pk}
    assert with_bonds_or_money(seller) == seller
    compute_payout(at(), issue, 1)
    assert with_bonds_or_money(seller) == seller
    pay(approved(issue))
    assert with_bonds_or_money(seller) == set()


def previewed(clerk, number):
    content = f"Счет депо;Наименование;Вид;Страна\n{number};Другой Человек;физлицо;RU\n"
    record = flow.upload(at(user=clerk), HolderResource, io.BytesIO(content.encode()), "a.csv")
    run_queued_jobs()
    return Import.objects.get(pk=record.pk)


def confirm(clerk, record):
    outcome = flow.confirm(at(user=clerk), record, record.fingerprint)
    run_queued_jobs()
    record.refresh_from_db()
    return outcome


def test_an_import_shows_the_change_to_a_second_person(client, approve, clerk, issue):
    record = previewed(clerk, "01")
    assert "Changes of identity: 1" in client.get(f"/admin/core/import/{record.pk}/change/").text
    request = confirm(clerk, record)
    assert ("Владелец 01", "Другой Человек") in [(x.old, x.new) for x in thaw(request.figures)]
    assert holder().name == "Владелец 01"
    approve()
    run_queued_jobs()
    assert holder().name == "Другой Человек"


def test_an_import_needs_approval_if_the_holder_got_bonds_after_its_preview(clerk, issue):
    record = previewed(clerk, "02")
    assert not record.needs_approval
    place(issue, {"02": 1})
    confirm(clerk, record)
    assert holder("02").name == "Владелец 02"
    assert isinstance(confirm(clerk, record), Approval)


def test_each_change_is_recorded_once_and_a_new_holder_is_none(issue):
    old, new = (f"{made_up_iban(number)} ALFABY2X (BYN)" for number in ("01", "7"))
    start = DetailsChange.objects.latest("id").pk
    rows = [
        ["Счет депо", "Наименование", "Вид", "Телефон", "IBAN", "BIC"],
        ["01", "Новое имя", "физлицо", "123", made_up_iban("7"), "ALFABY2X"],
        ["03", "Новичок", "физлицо", "", made_up_iban("3"), "ALFABY2X"],
    ]
    imported(HolderResource, rows, dry_run=True)
    imported(HolderResource, rows)
    for iban in (made_up_iban("7"), ""):
        set_bank_account(
            at(), account=find_account("01"), currency="BYN", iban=iban, bic="ALFABY2X"
        )
    save_holder(at(), holder(), {"address": "Минск", "country": "by"})
    changes = DetailsChange.objects.filter(pk__gt=start).order_by("id")
    assert list(changes.values_list("detail", "old", "new")) == [
        ("name", "Владелец 01", "Новое имя"),
        ("bank", old, new),
        ("bank", new, ""),
    ]
