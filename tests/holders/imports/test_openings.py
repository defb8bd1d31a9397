"""Opening balances with their sections and encumbrances."""

import pytest

from holders.imports import HolderResource
from holders.ledger.totals import supply_of
from holders.models import Account, Encumbrance, Holder
from holders.verification import ledger_problems
from tests.builders import day, made_up_iban, move, new_issue
from tests.importing import imported, refusal_of, warnings

pytestmark = pytest.mark.django_db

TITLES = ["Счет депо", "Владелец", "Раздел счета", "Количество", "Залогодержатель"]
ANTON, VERA = ["0300001", "ООО «Антон»"], ["0300002", "ООО «Вера»"]
ISSUER = ["0900000", "Эмитент"]


@pytest.fixture
def opening():
    issue = new_issue(circulation={"holder_kinds": ["company"]})
    return {"issue": issue, "day": day("2024-03-03")}  # a Sunday


def held(issue):
    balances = issue.balances.filter(quantity__gt=0)
    return {
        ((x.account.issuer_id and "issuer") or x.account.number, x.section): x.quantity
        for x in balances
    }


def test_sections_come_from_several_rows_of_one_account(opening):
    iban = made_up_iban(1)
    listed = [
        [*TITLES, "IBAN"],
        [*ANTON, "основной", 10, None, iban],
        [*ANTON, "залог", 7, "Банк А", iban],
        [*ANTON, "залог", 3, "Банк Б", iban],
        [*VERA, "арест", 2, None, None],
    ]
    assert ("unnamed_encumbrance", 5) in warnings(imported(HolderResource, listed, **opening))
    assert held(opening["issue"]) == {
        ("0300001", "free"): 10,
        ("0300001", "pledged"): 10,
        ("0300002", "arrested"): 2,
        ("issuer", "unplaced"): 978,
    }
    assert {(x.kind, x.beneficiary, x.remaining) for x in Encumbrance.objects.all()} == {
        ("pledge", "Банк А", 7),
        ("pledge", "Банк Б", 3),
        ("arrest", "", 2),
    }
    assert imported(HolderResource, listed, **opening).changes_nothing


def test_sections_come_from_columns_that_the_quantity_includes(opening):
    titles = ["Счет депо", "Владелец", "Количество", "в т.ч. в залоге"]
    imported(HolderResource, [titles, [*ANTON, 10, 4], ["Итого", None, 10, 4]], **opening)
    assert held(opening["issue"]).items() >= {(("0300001", "free"), 6), (("0300001", "pledged"), 4)}


def test_the_issuers_bought_back_bonds_can_be_resold_and_annulled_ones_are_gone(opening):
    issue = opening["issue"]
    listed = [TITLES[:4], [*ISSUER, "выкупленные", 30], [*ISSUER, "аннулированные", 100]]
    imported(HolderResource, listed, **opening)
    assert not Holder.objects.exists()
    assert imported(HolderResource, listed, **opening).changes_nothing
    imported(HolderResource, [["account", "name", "kind"], ["0000007", "ООО «А»", "company"]])
    move(issue, "resale", "2024-03-04", 30, target="0000007")
    assert held(issue) == {("0000007", "free"): 30, ("issuer", "unplaced"): 870}
    assert supply_of(issue).existing == 900
    assert not list(ledger_problems(issue))


def test_an_individual_who_inherited_bonds_for_companies_opens(opening):
    imported(
        HolderResource,
        [["account", "name", "kind", "quantity"], ["0300001", "Ли Ян", "ФЛ", 5]],
        **opening,
    )
    assert Account.objects.get(number="0300001").balances.get().quantity == 5


@pytest.mark.parametrize(
    ("listed", "code", "row"),
    [
        ([[*ANTON, "особый", 5, None]], "bad_value", 2),
        ([[*ANTON, None, 5, "Банк А"]], "missing_value", 2),
        ([[*ANTON, None, 7, None], [*ANTON, "залог", 7, "Банк А"]], "missing_value", 2),
        ([[*ANTON, "залог", 7, "Банк А"], [*ANTON, "залог", 7, "Банк А"]], "duplicate_row", 3),
    ],
)
def test_what_could_be_misread_is_refused(opening, listed, code, row):
    problems = refusal_of(HolderResource, [TITLES, *listed], **opening)
    assert [each[:2] for each in problems] == [(code, row)]


def test_a_list_as_an_older_system_saves_it():
    issue = new_issue()
    listed = [
        ["Счет депо", "ФИО", "Личный номер", "Раздел счета", "Количество"],
        ["0300001", "Выдумкин Антон Львович", "3120580A011PB1", "основной", 10],
        ["0300001", "Выдумкин Антон Львович", "3120580A011PB1", "залог", 7],
        ["0300003", "Сказкин Глеб Юрьевич", "3250170K033PB4", "арест", 2],
    ]
    imported(HolderResource, listed, issue=issue, day=day("2024-03-04"))
    assert held(issue) == {
        ("0300001", "free"): 10,
        ("0300001", "pledged"): 7,
        ("0300003", "arrested"): 2,
        ("issuer", "unplaced"): 981,
    }
