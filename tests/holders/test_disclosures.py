from decimal import Decimal

import pytest

from holders.accounts import find_account
from holders.corrections import correct
from holders.imports import DisclosureResource
from holders.models import Account, DetailsChange, DisclosedHolding
from holders.registers import current_register, form_register
from holders.verification import register_problems
from payments.entitlements.scheduled import compute_payout
from tests.builders import at, day, made_up_iban, move, new_account, new_order, refused
from tests.holders.books import assert_books_hold, back_dated, lines
from tests.importing import imported, refusal_of

RECORD_DATE = day("2024-04-10")
HEADER = ["Счёт депо", "Наименование", "Вид владельца", "УНП", "IBAN", "Количество"]
IVANOV = ["0011", "Иванов Иван", "физ. лицо", "", made_up_iban(11)]
COMPANY = ["0012", "ООО «Пример»", "юр. лицо", "190753083", made_up_iban(12)]
LIST = [HEADER, [*IVANOV, 25], [*COMPANY, 15]]


@pytest.fixture
def issue(placed):
    """40 of account 1's bonds have gone to the correspondent account 900."""
    new_account("900", account_kind="correspondent", kind="company")
    move(placed, "to_depositary", "2024-02-01", 40, "1", "900")
    return placed


def options(issue):
    register = form_register(at(), issue, RECORD_DATE)
    return {"register": register, "correspondent": find_account("900")}


def disclose(issue, rows):
    imported(DisclosureResource, rows, **options(issue))
    return current_register(issue, RECORD_DATE)


def test_disclosed_owners_take_the_place_of_the_correspondent_and_are_paid(issue):
    payout = compute_payout(at(), issue, 1)
    assert payout.register.undisclosed == 40

    register = disclose(issue, LIST)

    assert (register.version, register.undisclosed, register.quantity) == (2, 0, 150)
    assert lines(register) == {"1": 60, "2": 50, "900/0011": 25, "900/0012": 15}
    line = payout.lines.get(account__number="900/0011")
    assert (line.status, line.pay_amount, line.iban) == ("ready", Decimal("746.00"), IVANOV[-1])
    assert_books_hold(issue)
    with refused("bad_value"):
        new_order(issue, "sale", 1, "1", "900/0011", on="2024-05-02")
    assert form_register(at(), issue, day("2024-07-10")).undisclosed == 40


@pytest.mark.parametrize(
    ("rows", "errors"),
    [
        ([HEADER, [*IVANOV, 39]], [("disclosure_differs", None, "")]),
        ([HEADER, [*IVANOV, 41]], [("disclosure_differs", None, "")]),
        ([HEADER, [*IVANOV, 40], [*COMPANY, ""]], [("missing_value", 3, "quantity")]),
        ([HEADER, [*IVANOV, 20], [*IVANOV, 20]], [("duplicate_row", 3, "account")]),
        ([HEADER, [*IVANOV, 20], ["11", *IVANOV[1:], 20]], [("digits_lost", 3, "account")]),
        ([HEADER[:-1], IVANOV], [("missing_column", 1, "quantity")]),
    ],
)
def test_a_faulty_list_changes_nothing(issue, rows, errors):
    assert refusal_of(DisclosureResource, rows, **options(issue)) == errors
    assert issue.registers.count() == 1
    assert not Account.objects.filter(kind="disclosed").exists()


def test_the_list_says_whose_bonds_are_arrested(issue):
    new_order(issue, "arrest", 10, "900", beneficiary="Суд")
    assert refusal_of(DisclosureResource, LIST, **options(issue)) == [
        ("disclosure_differs", None, "")
    ]
    rows = [[*HEADER, "В том числе арестованных"], [*IVANOV, 25, 10], [*COMPANY, 15, ""]]
    line = disclose(issue, rows).lines.get(number="900/0011")
    assert (line.quantity, line.arrested) == (25, 10)
    assert_books_hold(issue)


def test_a_total_of_encumbered_bonds_is_not_taken_for_that_of_all(issue):
    new_order(issue, "arrest", 10, "900", beneficiary="Суд")
    rows = [[*HEADER, "Под арестом"], [*IVANOV, 25, 10], [*COMPANY, 15, ""]]
    assert refusal_of(
        DisclosureResource, [*rows, ["Итого", *[""] * 4, 41, 10]], **options(issue)
    ) == [("bad_value", 4, "")]
    assert disclose(issue, [*rows, ["Итого", *[""] * 4, 40, 10]]).undisclosed == 0


def test_a_corrected_list_replaces_the_first_and_the_same_one_changes_nothing(issue):
    disclose(issue, LIST)
    assert disclose(issue, LIST).version == 2
    register = disclose(issue, [HEADER, [*IVANOV[:-1], made_up_iban(77), 40]])
    assert lines(register) == {"1": 60, "2": 50, "900/0011": 40}
    assert register.lines.get(number="900/0011").iban == made_up_iban(77)
    assert_books_hold(issue)


def test_a_disclosed_account_does_not_pass_to_somebody_else(issue):
    disclose(issue, LIST)
    other = ["0012", "ООО «Другое»", "юр. лицо", "811001644", "", 40]
    assert refusal_of(DisclosureResource, [HEADER, other], **options(issue)) == [
        ("bad_value", 2, "unp")
    ]


def test_a_list_changes_neither_the_details_nor_the_bank_of_our_own_depositor(issue):
    details = {"name": "ООО «Пример»", "kind": "company", "unp": "190753083", "address": "Минск"}
    own = new_account("4", currencies=(), **details)
    move(issue, "sale", "2024-02-01", 1, "1", "4")
    disclose(issue, [[*HEADER, "Адрес"], [*COMPANY, 40, "Брест"]])
    line = form_register(at(), issue, day("2024-07-10")).lines.get(number="4")
    assert (find_account("900/0012").holder, line.address, line.iban) == (own.holder, "Минск", "")


def test_a_correction_keeps_the_owners_until_it_changes_the_position(issue):
    disclose(issue, LIST)
    for entry, undisclosed in (
        (("sale", "2024-03-01", 5, "1", "2"), 0),
        (("to_depositary", "2024-03-01", 5, "1", "900"), 45),
    ):
        correct(at(), issue=issue, wrong=None, right=back_dated(*entry), ground="Акт")
        assert current_register(issue, RECORD_DATE).undisclosed == undisclosed
    assert_books_hold(issue)


def test_verification_finds_a_list_that_no_longer_adds_up(issue):
    register = disclose(issue, LIST)
    holding = register.disclosures.get().holdings.first()
    DisclosedHolding.objects.create(
        disclosure=holding.disclosure, account=holding.account, section="free", quantity=1
    )
    assert "900 do not add up" in " ".join(map(str, register_problems(register)))


def test_a_disclosed_owners_new_name_is_picked_out_for_the_approver(issue):
    disclose(issue, LIST)
    renamed = [HEADER, [IVANOV[0], "Петров Пётр", *IVANOV[2:], 25], [*COMPANY, 15]]
    plan = imported(DisclosureResource, renamed, **options(issue))
    assert [change.changes_identity for change in plan.changes] == [True, False]
    assert DetailsChange.objects.get(detail="name").old == "Иванов Иван"
