from datetime import date

import pytest
from django.core.management import call_command
from django.utils import translation

from holders.imports import TransferResource
from holders.imports.transfers import TYPES
from holders.models import Transfer
from issues.models import Issue
from tests.builders import new_account, new_issue, new_order
from tests.importing import imported, outcomes, refusal_of, warnings
from tests.spreadsheets import FORMATS, Merged, Styled, saved

HEADER = "reference,date,issue,type,from_account,to_account,quantity\n"
PLACEMENT = "P-1,2024-01-15,TEST-1,placement,,0100001,10\n"


@pytest.fixture(autouse=True)
def _issue_and_accounts(db):
    new_issue()
    new_account("0100001")
    new_account("0100002")


def journal():
    entries = Transfer.objects.exclude(kind="registration").order_by("id")
    return list(entries.values_list("reference", "date", "kind", "to_account__number", "quantity"))


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_a_clerks_journal_is_posted_in_date_order(write):
    def tall(title):
        return Merged(title, down=2)

    rows = [
        ["Журнал операций"],
        [],
        [
            tall("№ поручения"),
            tall("Дата операции"),
            tall("Выпуск"),
            tall("Вид операции"),
            Merged("Продавец", across=2),
            None,
            Merged("Покупатель", across=2),
            None,
            tall("Кол-во, шт."),
        ],
        [None, None, None, None, "Счет депо", "Наименование", "Счет депо", "Наименование"],
        list(range(1, 10)),
        [
            2,
            "1 февраля 2024 г.",
            "ТЕSТ-1",
            "Купля-продажа",
            Styled(100001, "0000000", "0100001"),
            "А",
            "0100002",
            "Б",
            3,
        ],
        [1, date(2024, 1, 15), "test-1", "размещение", "-", "Эмитент", " 0100001", "А", "1 000"],
        ["Итого:", None, None, None, None, None, None, None, 1003],
        ["Исполнитель", "________"],
    ]
    imported(TransferResource, write(rows))
    assert journal() == [
        ("1", date(2024, 1, 15), "placement", "0100001", 1000),
        ("2", date(2024, 2, 1), "sale", "0100002", 3),
    ]


def test_the_same_reference_is_skipped_or_refused():
    assert warnings(imported(TransferResource, HEADER + PLACEMENT * 2)) == [("duplicate_row", 3)]
    assert outcomes(imported(TransferResource, HEADER + PLACEMENT)) == ["skip"]
    other = PLACEMENT.replace(",10", ",11")
    assert refusal_of(TransferResource, HEADER + other) == [("reference_reused", 2, "reference")]
    assert len(journal()) == 1


@pytest.mark.parametrize("resaved", ["101.0", "101,00", "１０１"])
def test_a_number_that_a_program_respelled_is_the_same_reference(resaved):
    imported(TransferResource, HEADER + PLACEMENT.replace("P-1", "101"))
    again = imported(TransferResource, HEADER + PLACEMENT.replace("P-1", f'"{resaved}"'))
    assert outcomes(again) == ["skip"]


@pytest.mark.parametrize(
    ("posted", "retyped"), [("0101", "101"), ("101", "00101"), ("P-1", "р-1"), ("P-1", "P – 1")]
)
def test_a_transfer_is_not_posted_again_under_a_retyped_reference(posted, retyped):
    imported(TransferResource, HEADER + PLACEMENT.replace("P-1", posted))
    again = HEADER + PLACEMENT.replace("P-1", retyped)
    assert refusal_of(TransferResource, again) == [("reference_reused", 2, "reference")]
    assert outcomes(imported(TransferResource, again.replace(",10\n", ",11\n"))) == ["new"]


def test_nor_twice_in_one_file():
    twins = PLACEMENT.replace("P-1", "007") + PLACEMENT.replace("P-1", "7")
    assert refusal_of(TransferResource, HEADER + twins) == [("reference_reused", 3, "reference")]


@pytest.mark.parametrize("reference", ["order:2024-000001", "reversal:2", "TEST-1:returned:1"])
def test_a_file_cannot_take_a_reference_that_the_product_will_need(reference):
    content = HEADER + PLACEMENT.replace("P-1", reference)
    assert refusal_of(TransferResource, content) == [("bad_value", 2, "reference")]


def test_an_orders_entry_is_recognised_in_a_file():
    new_order(Issue.objects.get(), "placement", 10, target="0100001", on="2024-01-15", number="7")
    content = HEADER + PLACEMENT.replace("P-1", "order:7")
    assert outcomes(imported(TransferResource, content)) == ["skip"]


def test_all_errors_are_listed_and_nothing_is_posted():
    faulty = (
        "2,2024-02-01,TEST-1,sale,0100001,0100002,10.7\n"
        "3,01/02/2024,TEST-1,sale,0100001,0100002,1\n"
        "4,2024-02-01,TEST-9,sale,0100001,0100002,1\n"
        "5,2024-02-01,TEST-1,sale,0100001,100002,1\n"
        "6,2024-02-03,TEST-1,sale,0100001,0100002,1\n"
        "7,2024-02-01,TEST-1,sale,0100001,0100002,11\n"
        "8,2024-02-01,TEST-1,arrest,0100001,,1\n"
        "9,,TEST-1,sale,0100001,0100002,1\n"
    )
    assert refusal_of(TransferResource, HEADER + PLACEMENT + faulty) == [
        ("bad_value", 3, "quantity"),
        ("bad_value", 4, "date"),
        ("unknown_issue", 5, "issue"),
        ("unknown_account", 6, "to_account"),
        ("day_off", 7, "date"),
        ("insufficient_bonds", 8, "quantity"),
        ("bad_value", 9, "type"),
        ("missing_value", 10, "date"),
    ]
    assert journal() == []


def test_the_command_and_its_options(tmp_path):
    path = saved(tmp_path, HEADER.replace("quantity", "Сколько") + PLACEMENT)
    call_command("import_transfers", path, "--column", "Сколько=quantity", "--dry-run")
    assert journal() == []
    call_command("import_transfers", path, "--column", "Сколько=quantity")
    assert journal() == [("P-1", date(2024, 1, 15), "placement", "0100001", 10)]


@pytest.mark.parametrize("language", ["ru", "en"])
def test_operations_are_known_by_their_names_on_screen(language):
    parse = TransferResource.fields["type"].widget.clean
    with translation.override(language):
        assert [parse(str(Transfer.Kind(kind).label)) for kind in TYPES] == list(TYPES)


def test_a_faulty_row_does_not_make_later_ones_look_overdrawn():
    content = (
        HEADER + PLACEMENT.replace(",10", ",10.7") + "2,2024-02-01,TEST-1,sale,0100001,0100002,1"
    )
    assert refusal_of(TransferResource, content) == [("bad_value", 2, "quantity")]
