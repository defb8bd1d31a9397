from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage

from depository.core import approvals
from depository.core.figures import thaw
from depository.core.models import Approval
from holders.models import Order, Scan
from holders.orders import scans
from holders.orders.execution import execute_order
from holders.orders.prices import price_figures
from holders.registers import form_register
from issues.rates import record_rates
from tests.builders import at, day, held, move, new_account, new_issue, new_order, refused

PDF = b"%PDF-1.7 a made-up contract"


def stored_files(settings):
    return [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]


def test_an_order_moves_nothing_until_another_person_approves_it(placed, clerk, controller):
    order = new_order(placed, "sale", 30, "1", "3", actor=at(user=clerk), number="17/а")
    assert (order.state, held(placed, "3")) == ("entered", {})
    with refused("own_request"):
        approvals.approve(at(user=clerk), order.approval)

    approvals.approve(at(user=controller), order.approval)

    order.refresh_from_db()
    assert (order.state, order.entered_by, order.decided_by) == ("executed", "clerk", "controller")
    assert (order.transfer.reference, order.transfer.ground) == ("order:17/а", "Договор № 1")
    assert (held(placed, "1"), held(placed, "3")) == ({"free": 70}, {"free": 30})
    with refused("already_decided"):
        execute_order(at(), order=order)


def test_a_rejected_order_keeps_its_reason_and_frees_its_number(placed, clerk, controller):
    order = new_order(placed, "sale", 30, "1", "3", actor=at(user=clerk), number="5")
    approvals.reject(at(user=controller), order.approval, "Нет подписи")
    order.refresh_from_db()
    assert (order.state, order.reason, order.transfer) == ("rejected", "Нет подписи", None)
    assert new_order(placed, "sale", 3, "1", "3", number="5").state == "executed"


def test_the_rules_are_checked_again_on_approval(placed, clerk, controller):
    first, second = (new_order(placed, "sale", 60, "1", n, actor=at(user=clerk)) for n in "23")
    approvals.approve(at(user=controller), first.approval)
    with refused("insufficient_bonds"):
        approvals.approve(at(user=controller), second.approval)
    form_register(at(), placed, day("2024-02-01"))
    with refused("register_sealed"):
        approvals.approve(at(user=controller), second.approval)
    assert held(placed, "3") == {}


def test_an_order_sent_again_under_its_number_is_entered_once(placed):
    order = new_order(placed, "sale", 100, "1", "3", number="5")
    assert new_order(placed, "sale", 100, "1", "3", number=" 5 ") == order
    with refused("reference_reused"):
        new_order(placed, "sale", 1, "2", "3", number="5")
    assert held(placed, "3") == {"free": 100}


def test_a_given_number_steps_round_one_that_a_clerk_typed(placed):
    first = new_order(placed, "sale", 1, "1", "3")
    typed = f"2024-{first.pk + 2:06}"
    new_order(placed, "sale", 1, "1", "3", number=typed)
    assert first.number == f"2024-{first.pk:06}"
    assert new_order(placed, "sale", 1, "1", "3").number == f"{typed}/1"


def test_an_order_does_not_pass_off_an_imported_entry_as_its_own(placed):
    move(placed, "sale", "2024-02-01", 5, "1", "3", reference="order:9")
    with refused("reference_reused"):
        new_order(placed, "sale", 5, "1", "3", number="9")


@pytest.mark.parametrize(
    ("kind", "quantity", "source", "target", "more", "code"),
    [
        ("sale", 101, "1", "3", {}, "insufficient_bonds"),
        ("sale", 0, "1", "3", {}, "bad_value"),
        ("sale", -1, "1", "3", {}, "bad_value"),
        ("sale", 10**12, "1", "3", {}, "bad_value"),
        ("sale", 1, "1", "", {}, "missing_value"),
        ("sale", 1, "1", "3", {"ground": " "}, "missing_value"),
        ("sale", 1, "1", "3", {"number": "1" * 41}, "bad_value"),
        ("sale", 1, "1", "3", {"unpaid": True}, "bad_value"),
        ("gift", 1, "1", "3", {"on": "2024-04-11"}, "trading_stopped"),
        ("placement", 1, "1", "3", {}, "bad_value"),
        ("inheritance", 1, "1", "3", {"section": "pledged"}, "bad_value"),
        ("to_depositary", 1, "1", "3", {}, "bad_value"),
        ("pledge", 1, "1", "", {}, "missing_value"),
        ("annulment", 1, "", "", {"section": "redeemed"}, "bad_value"),
        ("redemption", 1, "1", "", {}, "bad_value"),
    ],
)
def test_a_refused_order_leaves_nothing(
    placed, clerk, settings, kind, quantity, source, target, more, code
):
    more = more | {"actor": at(user=clerk), "scans": [ContentFile(PDF, "a.pdf")]}
    with refused(code):
        new_order(placed, kind, quantity, source, target, **more)
    assert not any(model.objects.exists() for model in (Order, Scan, Approval))
    assert stored_files(settings) == []


def test_an_heir_gets_bonds_that_await_return_as_such(placed):
    move(placed, "redemption", "2025-01-15", 100, "1")
    new_order(placed, "inheritance", 40, "1", "3", on="2025-01-16", section="awaiting_return")
    assert held(placed, "3") == {"awaiting_return": 40}


def test_bonds_go_to_another_depositary_and_come_back(placed):
    new_account("900", account_kind="correspondent", kind="company")
    new_order(placed, "to_depositary", 40, "1", "900")
    new_order(placed, "from_depositary", 15, "900", "3")
    assert (held(placed, "900"), held(placed, "3")) == ({"free": 25}, {"free": 15})


def test_the_issuer_resells_and_annuls_its_own_bonds(placed):
    move(placed, "buyback", "2024-01-22", 20, "1")
    new_order(placed, "resale", 5, target="3")
    new_order(placed, "annulment", 12, section="bought_back")
    new_order(placed, "annulment", 800)
    assert held(placed, "E190753083") == {"unplaced": 50, "bought_back": 3}


def test_a_placement_says_that_a_rate_is_missing_and_takes_it_once_known(db, clerk, controller):
    issue = new_issue(currency="USD", payment={"currencies": ["USD"]})
    new_account("1")
    order = new_order(issue, "placement", 10, target="1", actor=at(user=clerk))
    shown = {each.label: each.new for each in thaw(order.approval.figures)}
    assert shown["price of a bond"] == "1\xa0005,57\xa0USD"  # 17 days of 12% in a leap year
    assert "exchange rate for this day is not on file" in shown["price of a bond, BYN"]

    record_rates(at(), "USD", {day("2024-02-01"): Decimal("3.2500")})
    approvals.approve(at(user=controller), order.approval)

    order.refresh_from_db()
    shown = {str(each.label): each.new for each in price_figures(order)}
    assert shown["price of a bond, BYN"] == Decimal("3268.10")
    assert shown["value of the order, BYN"] == Decimal("32681.00")


def test_a_placement_says_that_the_index_is_missing_or_unconfirmed(db):
    issue = new_issue(coupon={"type": "daily", "index": "refinancing", "spread": "2", "rate": None})
    new_account("1")
    (figure,) = price_figures(new_order(issue, "placement", 1, target="1"))
    assert "index for this day is not on file" in str(figure.new)

    record_rates(at(), "refinancing", {day("2024-01-01"): Decimal(10)}, day("2024-01-20"))
    order = new_order(issue, "placement", 1, target="1")
    assert (order.price, order.price_is_provisional) == (Decimal("1005.57"), True)
    assert "provisional" in str(list(price_figures(order))[-1].new)


def test_scans_are_stored_under_names_of_our_own(placed, settings):
    order = new_order(placed, "sale", 1, "1", "3", scans=[ContentFile(PDF, "папка/Договор.PDF")])
    (scan,) = order.scans.all()
    (path,) = stored_files(settings)
    assert (scan.name, path.read_bytes()) == ("Договор.PDF", PDF)
    assert "Договор" not in path.name


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ([("a.pdf", b"<html>")], "unreadable_file"),
        ([("a.html", PDF)], "unreadable_file"),
        ([("a.pdf", PDF), ("b.png", b"")], "unreadable_file"),
        ([("a.pdf", PDF + bytes(1024 * 1024))], "too_large"),
        ([("a.pdf", PDF)] * 11, "too_large"),
    ],
)
def test_scans_have_limits(placed, settings, monkeypatch, files, code):
    monkeypatch.setattr(scans, "LARGEST_MB", 1)
    with refused(code):
        new_order(placed, "sale", 1, "1", "3", scans=[ContentFile(b, n) for n, b in files])
    assert stored_files(settings) == []


def test_a_full_disk_leaves_neither_the_order_nor_its_first_scan(placed, settings, monkeypatch):
    save = FileSystemStorage._save

    def room_for_one(storage, name, content):
        if stored_files(settings):
            raise OSError("No space left on device")
        return save(storage, name, content)

    monkeypatch.setattr(FileSystemStorage, "_save", room_for_one)
    with refused("storage_failed"):
        new_order(placed, "sale", 1, "1", "3", scans=[ContentFile(PDF, f"{n}.pdf") for n in "ab"])
    assert (stored_files(settings), held(placed, "3"), Order.objects.count()) == ([], {}, 0)
