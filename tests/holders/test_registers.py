import pytest

from holders.accounts import save_holder
from holders.bank_accounts import set_bank_account
from holders.models import Account, Register
from holders.registers import form_register, preview
from holders.verification import register_problems
from tests.builders import at, day, made_up_iban, move, new_issue, place, refused

pytestmark = pytest.mark.django_db


@pytest.fixture
def issue():
    return place(new_issue(), {"02": 10, "01": 5})


def test_a_register_shows_holdings_at_the_close_of_its_date(issue):
    move(issue, "sale", "2024-03-01", 5, "01", "02")
    move(issue, "sale", "2024-03-04", 7, "02", "01")
    shown = {
        on: list(
            form_register(at(), issue, day(on))
            .lines.order_by("id")
            .values_list("number", "quantity")
        )
        for on in ("2024-01-14", "2024-02-29", "2024-03-01", "2024-03-03", "2024-03-04")
    }
    assert list(shown.values()) == [
        [],
        [("01", 5), ("02", 10)],
        [("02", 15)],
        [("02", 15)],
        [("01", 7), ("02", 8)],
    ]
    assert [problem for each in Register.objects.all() for problem in register_problems(each)] == []


def test_encumbered_bonds_earn_and_the_issuers_own_do_not(issue):
    for kind, quantity in [
        ("pledge", 1),
        ("arrest", 2),
        ("block", 3),
        ("reservation", 1),
        ("redemption", 1),
    ]:
        move(issue, kind, "2024-02-01", quantity, "02")
    move(issue, "buyback", "2024-02-01", 5, "01")
    register = form_register(at(), issue, day("2024-03-01"))
    assert register.holders == 1
    assert register.totals == {
        "quantity": 9,
        "pledged": 1,
        "arrested": 2,
        "blocked": 3,
        "reserved": 1,
    }


def test_a_register_keeps_the_details_it_was_formed_with(issue):
    register = form_register(at(), issue, day("2024-03-01"))
    account = Account.objects.get(number="01")
    save_holder(at(), account.holder, {"name": "Новое имя"})
    set_bank_account(at(), account=account, currency="BYN", iban=made_up_iban("99"), bic="")
    assert form_register(at(), issue, day("2024-03-01")) == register
    line = register.lines.get(number="01")
    assert (line.name, line.iban) == ("Владелец 01", made_up_iban("01"))


def test_before_the_close_there_is_only_a_preview(issue):
    today = day("2024-03-01")
    with refused("future_date"):
        form_register(at("2024-03-01 17:29"), issue, today)
    assert [row["quantity"] for row in preview(issue, today)] == [5, 10]
    assert not Register.objects.exists()
    assert form_register(at("2024-03-01 17:30"), issue, today).quantity == 15
