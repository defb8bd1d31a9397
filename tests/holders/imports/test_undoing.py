"""Undoing a whole import, and loading the corrected file after it."""

import io

import pytest
from django.core.management import call_command

from depository.core import approvals
from depository.core.models import Import
from depository.desk.verification import verify
from holders.imports import HolderResource, TransferResource
from holders.imports.undoing import can_undo, undo_import
from holders.models import Encumbrance
from holders.registers import current_register, form_register
from tests.builders import at, day, held, move, new_account, new_issue, place, refused
from tests.importing import imported, refusal_of, warnings

pytestmark = pytest.mark.django_db

TITLES = ["reference", "date", "issue", "type", "from_account", "to_account", "quantity"]
RECORD = day("2024-04-10")


def sales(second):
    return [
        TITLES,
        ["A", "2024-02-01", "TEST-1", "sale", "0000001", "0000002", 10],
        ["B", "2024-02-05", "TEST-1", "sale", "0000002", "0000003", second],
    ]


def on_register(issue):
    return dict(current_register(issue, RECORD).lines.values_list("number", "quantity"))


@pytest.fixture
def traded():
    issue = place(new_issue(), {"0000001": 10})
    new_account("0000002"), new_account("0000003")
    imported(TransferResource, sales(10))
    return issue


def test_transfers_are_undone_under_one_approval_and_the_corrected_file_follows(
    traded, clerk, controller
):
    form_register(at(), traded, RECORD)
    record = Import.objects.get()
    request = undo_import.submit(at(user=clerk), record=record, ground="Не тот файл")
    assert on_register(traded) == {"0000003": 10}
    approvals.approve(at(user=controller), request)
    assert on_register(traded) == {"0000001": 10}
    assert not can_undo(record)

    assert warnings(imported(TransferResource, sales(4))) == [("register_replaced", None)]
    assert on_register(traded) == {"0000002": 6, "0000003": 4}
    assert current_register(traded, RECORD).version == 3
    assert imported(TransferResource, sales(4)).changes_nothing
    late = [TITLES, ["C", "2024-02-06", "TEST-1", "sale", "0000002", "0000003", 1]]
    assert refusal_of(TransferResource, late) == [("register_sealed", 2, "date")]
    assert verify() == []


def test_each_undone_import_lets_one_corrected_file_in():
    issue, titles = new_issue(), ["account", "name", "quantity"]
    new_account("0000002"), new_account("0000003")

    def load(bonds):
        listed = [titles, ["0000001", "ООО «А»", bonds]]
        imported(HolderResource, listed, issue=issue, day=day("2024-01-20"))
        imported(TransferResource, sales(4))

    load(100)
    form_register(at(), issue, RECORD)
    for record in Import.objects.order_by("-id"):
        undo_import(at(), record=record, ground="Ошибка")
    load(90)
    assert on_register(issue) == {"0000001": 80, "0000002": 6, "0000003": 4}
    late = [TITLES, ["C", "2024-02-06", "TEST-1", "sale", "0000002", "0000003", 1]]
    assert refusal_of(TransferResource, late) == [("register_sealed", 2, "date")]


def test_an_empty_register_that_precedes_the_balances_is_printed_with_the_way_to_mend_it():
    issue = new_issue()
    form_register(at(), issue, RECORD)
    listed = [["account", "name", "quantity"], ["0000001", "ООО «А»", 5]]
    imported(HolderResource, listed, issue=issue, day=day("2024-04-12"))
    for words in (["register", "TEST-1", "2024-04-10"], ["payout", "TEST-1", "1"]):
        call_command(*words, stdout=io.StringIO(), stderr=(told := io.StringIO()))
        assert "[before_opening]" in told.getvalue()


def test_nothing_is_undone_if_the_bonds_have_moved_on(traded):
    move(traded, "sale", "2024-03-01", 1, "0000003", "0000001")
    with refused("not_reversible", "insufficient_bonds"):
        undo_import(at(), record=Import.objects.get(), ground="Ошибка")
    assert held(traded, "0000003") == {"free": 9}


def test_undone_balances_take_their_encumbrances_and_annulment_along():
    issue = new_issue()
    listed = [
        ["account", "name", "section", "quantity"],
        ["0000001", "ООО «А»", "pledged", 7],
        ["0000009", "Эмитент", "annulled", 100],
    ]
    imported(HolderResource, listed, issue=issue, day=day("2024-03-03"))
    undo_import(at(), record=Import.objects.get(), ground="Ошибка")
    assert dict(issue.balances.filter(quantity__gt=0).values_list("section", "quantity")) == {
        "unplaced": 1000
    }
    assert Encumbrance.objects.get().remaining == 0
    assert verify() == []
