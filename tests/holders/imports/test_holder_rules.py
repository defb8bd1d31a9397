"""What a holder list may and may not do to the holders on record."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st
from stdnum import iban

from depository.core import audit
from depository.core.figures import thaw
from depository.core.identifiers import is_valid_iban
from holders.bank_accounts import read_bank_account
from holders.imports import HolderResource
from holders.models import Account, BankAccount, Holder, Transfer
from tests.builders import day, made_up_iban, move, new_account, new_issue, refused, rows
from tests.importing import imported, outcomes, refusal_of, warnings

pytestmark = pytest.mark.django_db

UNP, OTHER_UNP, PERSON = "190753083", "890000012", "3280252H607PB0"
IBAN, OTHER_IBAN = made_up_iban(1), made_up_iban(2)
OTHER_BANK = "BY41BPSB30125194569451755382"
ABROAD = f"LT{iban.calc_check_digits('LT001000000000000001')}1000000000000001"


def table(*records):
    keys = list(dict.fromkeys(key for record in records for key in record))
    return [keys, *([record.get(key) for key in keys] for record in records)]


def company(account="0000001", **more):
    return {"account": account, "name": "ООО «Пример»", "unp": UNP} | more


def load(*records, **options):
    """Imports the rows, and checks that a second import of them changes nothing."""
    plan = imported(HolderResource, table(*records), **options)
    assert imported(HolderResource, table(*records), **options).changes_nothing
    return plan


def errors(*records, **options):
    return refusal_of(HolderResource, table(*records), **options)


def banks():
    return list(BankAccount.objects.order_by("currency").values_list("currency", "iban", "bic"))


@pytest.mark.parametrize(
    ("details", "kind"),
    [
        ({"name": "Ли Ян", "personal_id": PERSON}, "individual"),
        ({"name": "ИП Ли Ян", "unp": UNP, "personal_id": PERSON}, "entrepreneur"),
        ({"name": "Индивидуальный предприниматель Ли Ян", "unp": UNP}, "entrepreneur"),
        ({"name": "ЧТУП «Ли»", "unp": UNP}, "company"),
        ({"name": "Открытое акционерное общество «Ли»", "unp": UNP}, "company"),
        ({"name": "UAB Pavyzdys"}, "company"),
        ({"name": "Ли Ян", "unp": UNP}, None),
        ({"name": "Туп Ян", "unp": UNP}, None),
        ({"name": "ИП «Кока»", "unp": UNP}, None),
        ({"name": "Ли Ян"}, None),
    ],
)
def test_the_kind_is_inferred_or_asked_for(details, kind):
    if kind:
        load({"account": "0000001"} | details)
        assert Holder.objects.values_list("kind", "country").get() == (kind, "BY")
    else:
        assert errors({"account": "0000001"} | details) == [("missing_value", 2, "kind")]


def test_all_errors_are_listed_at_once_and_no_row_goes_in():
    assert errors(
        company(),
        company("0000002", unp="190753084", country="Атлантида"),
        company("000001"),
        company(),
        company(OTHER_BANK),
        company("0000003", name="Я" * 301),
    ) == [
        ("bad_unp", 3, "unp"),
        ("bad_value", 3, "country"),
        ("digits_lost", 4, "account"),
        ("duplicate_row", 5, "account"),
        ("bad_value", 6, "account"),
        ("bad_value", 7, "name"),
    ]
    assert not Account.objects.exists()


def test_a_change_is_shown_and_audited_and_an_empty_cell_keeps_the_value():
    load(company(address="Минск", phone="1", country="LT", iban=IBAN, currency="USD"))
    plan = load(company(address="Брест", phone="", country="", iban=IBAN, unp=""))
    assert (outcomes(plan), plan.changes[0].old, plan.needs_approval) == (
        ["update"],
        {"address": "Минск"},
        False,
    )
    holder = Holder.objects.get()
    assert (holder.address, holder.phone, holder.country, holder.unp) == ("Брест", "1", "LT", UNP)
    assert banks() == [("USD", IBAN, "")]
    figure = thaw(audit.history_of(holder)[0].figures)[0]
    assert (figure.label, figure.old, figure.new) == ("address", "Минск", "Брест")


@pytest.mark.parametrize("number", ["100021", "00100021"])
def test_a_number_that_differs_only_in_zeros_is_refused(number):
    new_account("0100021")
    assert errors(company(number)) == [("digits_lost", 2, "account")]


def test_an_issuers_account_is_not_a_holders():
    new_issue(issuer={"account": "1300142"})
    assert errors(company("1300142")) == [("bad_value", 2, "account")]


def test_a_second_account_joins_its_holder_and_a_namesake_does_not():
    person = {"name": "Ли Ян", "personal_id": PERSON}
    load(company(), {"account": "0000003"} | person, {"account": "0000004"} | person)
    plan = load(
        company("0000002", name='Общество с ограниченной ответственностью "ПРИМЕР"', iban=IBAN),
        {"account": "0000005", "name": "Ли Ян", "kind": "individual"},
    )
    holders = list(Account.objects.order_by("number").values_list("holder", flat=True))
    assert [holders.index(holder) for holder in holders] == [0, 0, 2, 2, 4]
    assert [change.redirects_money for change in plan.changes] == [True, False]


def test_a_conflicting_name_is_never_merged():
    assert errors(company(), company("0000002", name="ООО «Иное»")) == [
        ("name_conflict", 3, "name")
    ]
    load(company())
    assert errors(company("0000002", name="ООО «Иное»")) == [("name_conflict", 2, "name")]
    assert errors(company("0000002", kind="ИП")) == [("bad_value", 2, "kind")]
    renamed = load(company("0000002", name="ООО «Иное»"), company(name="ООО «Иное»"))
    assert warnings(renamed) == [("holder_changed", 2)]
    assert Holder.objects.get().name == "ООО «Иное»"


def test_an_account_cannot_take_another_holders_number():
    load(company(), company("0000002", unp=OTHER_UNP))
    assert errors(company("0000002")) == [("bad_value", 2, "unp")]


def test_a_change_of_kind_cannot_make_two_holders_one():
    new_account("0000001", personal_id=PERSON)
    new_account("0000002", personal_id=PERSON, kind="entrepreneur")
    row = {"account": "0000001", "name": "Владелец 0000001", "kind": "ИП"}
    assert errors(row) == [("bad_value", 2, "personal_id")]


@pytest.mark.parametrize("number", ["ab-1", "АВ-1", "0AB-1"])
def test_no_account_is_opened_that_a_file_would_take_for_another(number):
    new_account("AB-1", currencies=())
    with refused("account_exists"):
        new_account(number, currencies=())


def test_rows_of_one_holder_that_differ_in_a_detail_keep_the_first():
    plan = load(company(address="Минск"), company("0000002", address="Брест", phone="1"))
    assert warnings(plan) == [("details_differ", 3)]
    assert Holder.objects.values_list("address", "phone").get() == ("Минск", "1")


def test_two_rows_for_an_account_may_only_give_different_currencies():
    first = company(iban=IBAN)
    for second in (
        first,
        company(iban=OTHER_IBAN, currency="BYN"),
        company(),
        company(iban=OTHER_IBAN, currency="USD", name="ООО «Иное»"),
    ):
        assert errors(first, second) == [("duplicate_row", 3, "account")]
    load(first, company(iban=OTHER_IBAN, currency="USD"))
    assert banks() == [("BYN", IBAN, ""), ("USD", OTHER_IBAN, "")]


def test_a_change_of_bank_details_stands_out_and_drops_another_banks_bic():
    load(company(iban=IBAN, bic="ALFABY2X"))
    (change,) = load(company(iban=OTHER_IBAN)).changes
    assert (change.redirects_money, change.old) == (True, {"iban": IBAN})
    assert banks() == [("BYN", OTHER_IBAN, "ALFABY2X")]
    load(company(iban=OTHER_BANK))
    assert banks() == [("BYN", OTHER_BANK, "")]
    figure = thaw(audit.history_of(Account.objects.get())[0].figures)[1]
    assert (figure.old, figure.new) == (OTHER_IBAN, OTHER_BANK)


def test_a_belarusian_banks_bic_does_not_stay_with_an_account_abroad():
    load(company(iban=IBAN, bic="ALFABY2X"))
    load(company(iban=ABROAD))
    assert banks() == [("BYN", ABROAD, "")]


@pytest.mark.parametrize(
    ("typed", "form"), [("BY00 ALFA 1", "invalid"), ("3012000000001", "legacy")]
)
def test_an_unusable_bank_account_is_kept_with_a_warning(typed, form):
    assert warnings(load(company(iban=typed))) == [("bad_iban", 2)]
    assert BankAccount.objects.values_list("iban", "form").get() == (typed, form)


@given(
    st.from_regex(r"BY[0-9]{2}[A-Z0-9]{6}[0-9]{2}[A-Z0-9]{15,17}", fullmatch=True), st.booleans()
)
@pytest.mark.long
def test_the_short_cut_reads_an_iban_as_the_library_does(number, make_valid):
    if make_valid:
        number = f"BY{iban.calc_check_digits(number)}{number[4:]}"
    assert read_bank_account(number)[1] == ("belarus" if is_valid_iban(number) else "invalid")


def test_identifiers_with_labels_and_punctuation():
    assert warnings(load(company(unp=f"УНП {UNP}", iban=f"IBAN: {IBAN[:4]}-{IBAN[4:]}"))) == []
    assert (Holder.objects.get().unp, banks()) == (UNP, [("BYN", IBAN, "")])


@pytest.mark.parametrize("number", ["О100021", "01000З1", "уточнить", "см. стр 2"])
def test_what_only_looks_like_an_account_is_refused(number):
    assert errors(company(number)) == [("bad_value", 2, "account")]


def test_a_personal_number_that_fails_its_check_is_a_warning():
    plan = load({"account": "0000001", "name": "Ли Ян", "personal_id": PERSON[:-1] + "1"})
    assert warnings(plan) == [("bad_personal_id", 2)]


def test_queries_do_not_grow_with_the_rows():
    def queries(first, count, city):
        listed = [
            {
                "account": f"{n:07}",
                "name": "Ли",
                "kind": "ФЛ",
                "address": city,
                "iban": made_up_iban(n, city),
            }
            for n in range(first, first + count)
        ]
        with CaptureQueriesContext(connection) as captured:
            imported(HolderResource, table(*listed))
        return len(captured)

    assert queries(1, 2, "A") == queries(100, 300, "A")
    assert queries(1, 2, "B") == queries(100, 300, "B")


class TestOpeningBalances:
    @pytest.fixture
    def opening(self):
        issue = new_issue(circulation={"holder_kinds": ["company"]})
        return {"issue": issue, "day": day("2024-03-03")}  # a Sunday

    def test_they_load_once(self, opening):
        new_account("0000002", kind="company", name="Б")
        listed = company(quantity=600), {"account": "0000002", "name": "Б", "quantity": 400}
        imported(HolderResource, table(*listed), dry_run=True, **opening)
        assert Account.objects.filter(kind="holder").count() == 1
        assert outcomes(load(*listed, **opening)) == ["new", "update"]
        assert [row["quantity"] for row in rows("register", "TEST-1", "2024-03-04")] == [600, 400]
        later = opening | {"day": day("2024-03-05")}
        assert errors(listed[0], **later) == [("reference_reused", 2, "quantity")]

    def test_they_may_not_exceed_the_issue(self, opening):
        listed = [company(f"000000{n}", quantity=600) for n in (1, 2, 3)]
        assert errors(*listed, **opening) == [("insufficient_bonds", 3, "quantity")]
        assert not Holder.objects.exists()

    def test_the_ledgers_rules_apply(self, opening):
        person = {"account": "0000002", "name": "Ли", "kind": "ФЛ", "quantity": 1}
        assert errors(company(quantity="10.7"), person, **opening) == [("bad_value", 2, "quantity")]
        future = opening | {"day": day("2030-01-01")}
        listed = company(quantity=1), company("0000002", quantity=1)
        assert errors(*listed, **future) == [("future_date", None, "")]

    def test_one_can_be_loaded_again_after_its_reversal(self, opening):
        load(company(quantity=5), **opening)
        entry = Transfer.objects.get(kind="opening")
        sections = {"from_section": "free", "to_section": "unplaced"}
        move(opening["issue"], "reversal", "2024-03-04", 5, "0000001", reverses=entry, **sections)
        load(company(quantity=7), **opening)
        assert Account.objects.get(number="0000001").balances.get().quantity == 7

    def test_a_quantity_needs_an_issue_and_an_issue_a_quantity(self, opening):
        assert errors(company(), **opening) == [("missing_column", 1, "quantity")]
        assert errors(company(), issue=opening["issue"]) == [("missing_value", None, "day")]
        assert warnings(load(company(quantity=5))) == [("unmatched_column", 1)]
