import pytest

from depository.core import approvals
from holders import accounts
from holders.bank_accounts import set_bank_account
from holders.corrections import correct, reverse_entry
from holders.models import Encumbrance
from holders.registers import current_register, form_register
from tests.builders import at, day, held, made_up_iban, move, new_order, refused
from tests.holders.books import assert_books_hold, back_dated, lines


def reverse(entry, on=None):
    return reverse_entry(at(), entry=entry, day=day(on) if on else entry.date, ground="Ошибка")


def test_an_entry_is_reversed_once(placed):
    entry = move(placed, "sale", "2024-02-01", 30, "1", "3")
    with refused("bad_value"):
        reverse(entry, "2024-01-31")
    reversal = reverse(entry, "2024-02-05")
    assert (reversal.reverses, held(placed, "1"), held(placed, "3")) == (entry, {"free": 100}, {})
    for again in (entry, reversal):
        with refused("not_reversible"):
            reverse(again, "2024-02-06")


def test_bonds_that_have_gone_on_cannot_be_taken_back(placed):
    entry = move(placed, "sale", "2024-02-01", 30, "1", "3")
    move(placed, "sale", "2024-02-02", 1, "3", "2")
    with refused("insufficient_bonds"):
        reverse(entry)


def test_entries_of_other_procedures_are_not_reversed(placed):
    move(placed, "reservation", "2024-02-01", 9, "1")
    move(placed, "buyback", "2024-02-01", 5, "1", from_section="reserved")
    move(placed, "conversion", "2024-02-01", 5, target="3")
    move(placed, "redemption", "2024-02-01", 5, "2")
    move(placed, "return", "2024-02-01", 5, "2")
    move(placed, "annulment", "2024-02-01", 5, from_section="redeemed")
    for entry in placed.transfers.exclude(kind="placement"):
        with refused("not_reversible"):
            reverse(entry)


def test_an_annulment_and_an_opening_balance_of_a_day_off_are_reversed(placed):
    reverse(new_order(placed, "annulment", 800).transfer)
    reverse(move(placed, "opening", "2024-01-20", 5, target="3"))
    assert held(placed, "E190753083") == {"unplaced": 850}
    assert_books_hold(placed)


def test_a_sale_is_not_undone_between_a_register_and_its_payment(placed):
    entry = move(placed, "sale", "2024-12-02", 30, "1", "3")
    form_register(at(), placed, day("2025-01-10"))
    with refused("register_sealed"):
        reverse(entry)
    with refused("trading_stopped"):
        reverse(entry, "2025-01-13")


def test_reversals_keep_each_encumbrance_true(placed):
    new_order(placed, "pledge", 50, "1", beneficiary="Первый банк")
    pledging = new_order(placed, "pledge", 30, "1", beneficiary="Второй банк").transfer
    pledge = Encumbrance.objects.latest("id")
    arresting = new_order(placed, "arrest", 10, "1", beneficiary="Суд", encumbrance=pledge).transfer
    with refused("insufficient_bonds"):
        reverse(pledging)
    reverse(arresting)
    assert pledge.remaining == 30
    reverse(pledging)
    assert [each.remaining for each in Encumbrance.objects.order_by("id")] == [50, 0, 0]


def test_a_correction_makes_new_versions_and_keeps_the_old(placed, clerk, controller):
    before = form_register(at(), placed, day("2024-01-31"))
    wrong = move(placed, "sale", "2024-02-01", 30, "1", "2")
    olds = [form_register(at(), placed, day(each)) for each in ("2024-02-01", "2024-04-10")]
    right = back_dated("sale", "2024-02-01", 30, "1", "3")
    request = correct.submit(at(user=clerk), issue=placed, wrong=wrong, right=right, ground="Акт")
    assert placed.registers.count() == 3

    approvals.approve(at(user=controller), request)

    assert current_register(placed, before.date) == before
    for old in olds:
        new = current_register(placed, old.date)
        assert (new.version, lines(new)) == (2, {"1": 70, "2": 50, "3": 30})
        assert lines(old) == {"1": 70, "2": 80}
    assert_books_hold(placed)


def test_a_new_version_keeps_the_frozen_details(placed):
    form_register(at(), placed, day("2024-04-10"))
    for number in "13":
        account = accounts.find_account(number)
        accounts.save_holder(at(), account.holder, {"name": "Новое имя"})
        set_bank_account(at(), account=account, currency="BYN", iban=made_up_iban(77), bic="")
    right = back_dated("gift", "2024-03-01", 1, "1", "3")
    correct(at(), issue=placed, wrong=None, right=right, ground="Акт")
    details = current_register(placed, day("2024-04-10")).lines.values_list("name", "iban")
    assert details.get(number="1") == ("Владелец 1", made_up_iban(1))
    assert details.get(number="3") == ("Новое имя", made_up_iban(77))


def test_a_quantity_is_corrected_though_some_of_the_bonds_were_sold_on(placed):
    wrong = placed.transfers.get(to_account__number="1")
    move(placed, "sale", "2024-02-01", 30, "1", "2")
    right = back_dated("placement", "2024-01-15", 90, target="1")
    correct(at(), issue=placed, wrong=wrong, right=right, ground="Акт")
    assert held(placed, "1") == {"free": 60}
    assert_books_hold(placed)


@pytest.mark.parametrize(
    ("right", "code"),
    [
        (("sale", "2024-02-01", 101, "1", "3"), "insufficient_bonds"),
        (("sale", "2024-04-10", 1, "1", "3"), "trading_stopped"),
        (("pledge", "2024-02-01", 1, "1"), "bad_value"),
        (None, "missing_value"),
    ],
)
def test_a_correction_keeps_to_the_other_rules(placed, right, code):
    form_register(at(), placed, day("2024-04-10"))
    with refused(code):
        correct(at(), issue=placed, wrong=None, right=right and back_dated(*right), ground="Акт")
    assert placed.registers.get().is_current


def test_a_correction_lapses_if_it_would_replace_one_more_register(placed, clerk, controller):
    right = back_dated("sale", "2024-02-01", 1, "1", "3")
    request = correct.submit(at(user=clerk), issue=placed, wrong=None, right=right, ground="Акт")
    form_register(at(), placed, day("2024-04-10"))
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)
