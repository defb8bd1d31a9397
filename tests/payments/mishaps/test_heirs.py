"""Redeemed bonds that pass on, entries that were mistakes, and money that is unsent again."""

from collections import Counter

import pytest

from depository.desk.verification import verify
from holders.accounts import find_account
from holders.corrections import correct, reverse_entry
from payments.entitlements.return_duties import outstanding
from payments.models import Overpayment, PassedBonds
from payments.settlement.bank_returns import undo_return
from payments.settlement.confirming import confirm, record_return
from payments.settlement.returns import return_bonds
from payments.settlement.sending import cancel_dispatch, send
from tests.builders import at, day, new_account, refused
from tests.payments.conversion import steps as conversion
from tests.payments.early import AT_WILL, announced, run
from tests.payments.mishaps.steps import approve, approved, entry, fined_issue, line_of
from tests.payments.mishaps.test_payees import came_back, to_bailiff
from tests.payments.steps import pay, release

pytestmark = pytest.mark.long

WHOLE = "103018.00"


def money(payout):
    """By account, and by hold or else status."""
    found = Counter()
    for line in payout.lines.exclude(status="cancelled"):
        found[line.number, line.hold or line.status] += line.due
    return {key: str(amount) for key, amount in found.items()}


def duties(issue):
    found = Counter()
    for duty in outstanding(issue):
        found[duty.account.number] += duty.quantity
    awaiting = issue.balances.filter(section="awaiting_return", quantity__gt=0)
    assert found == dict(awaiting.values_list("account__number", "quantity"))
    return found


def with_heirs(holdings=None, **changes):
    issue = fined_issue(holdings, **changes)
    for number in sorted({"02", "03"} - set(holdings or ())):
        new_account(number)
    return issue


def inherit(issue, bonds, heir, on="2025-01-17", giver="01"):
    return entry(issue, "inheritance", on, bonds, giver, heir, from_section="awaiting_return")


def reverse(wrong, on="2025-01-17"):
    reverse_entry(at(on), entry=wrong, day=day(on), ground="Ошибка")


def return_to(batch, number, on="2025-01-17", **line):
    payment = batch.payments.get(line__number=number, **line)
    return record_return(at(on), payment, day(on), "Счёт закрыт")


def name_heir(issue, wrong, heir, bonds=100, dated="2025-01-13", on="2025-01-21"):
    right = {"kind": "inheritance", "date": day(dated), "quantity": bonds}
    right |= {"from_account": find_account("01"), "to_account": find_account(heir)}
    correct(at(on), issue=issue, wrong=wrong, right=right, ground="Ошибка")


def overpaid():
    return [(each.account.number, str(each.amount)) for each in Overpayment.objects.all()]


@pytest.mark.parametrize(
    ("unpaid", "case"),
    [("01", "plain"), ("02", "plain"), ("01", "returned_later"), ("01", "unrecorded")],
)
def test_a_reversed_inheritance_takes_back_only_what_it_moved(unpaid, case):
    issue = fined_issue({"01": 100, "02": 100})
    batch = pay(payout := approved(issue, 4))
    if case != "returned_later":
        return_to(batch, unpaid)
    wrong = inherit(issue, 100, "02")
    if case == "returned_later":
        return_to(batch, unpaid)
    if case == "unrecorded":
        PassedBonds.objects.all().delete()
    reverse(wrong)
    found = {(number, state == "paid"): due for (number, state), due in money(payout).items()}
    assert found == {(number, number != unpaid): WHOLE for number in ("01", "02")}
    assert duties(issue) == {"01": 100, "02": 100}
    assert all(each.account == each.line.account for each in outstanding(issue))


def test_a_reversed_inheritance_follows_a_return_that_was_undone():
    issue = fined_issue({"01": 100, "02": 100})
    payment = return_to(pay(payout := approved(issue, 4)), "01")
    wrong = inherit(issue, 40, "02")
    undo_return(at("2025-01-17"), payment=payment, ground="Ошибка")
    reverse(wrong)
    assert money(payout) == {("01", "paid"): WHOLE, ("02", "paid"): WHOLE}
    assert duties(issue) == {"01": 100, "02": 100}


def test_inheritances_of_an_early_redemption_are_reversed_last_first():
    new_account("01", currencies=[])
    issue = with_heirs({"01": 100, "02": 100}, **AT_WILL)
    on = "2024-03-18"
    run(issue, "2024-03-15", redemption := announced(issue, "2024-03-15"))
    pay(payout := approve(redemption.payout, "2024-03-15"))
    first, second = inherit(issue, 100, "02", on), inherit(issue, 50, "03", on, "02")
    with refused("not_reversible"):
        reverse(first, on)
    reverse(second, on)
    reverse(first, on)
    assert money(payout) == {("01", "no_account"): "101967.00", ("02", "paid"): "101967.00"}


def test_equal_heirs_share_the_one_line_of_two_that_comes_back():
    issue = with_heirs()
    entry(issue, "pledge", "2024-12-02", 30)
    to_bailiff(line_of(payout := approved(issue, 4), part="pledge"), "2025-01-13")
    batch = pay(payout)
    inherit(issue, 50, "02")
    inherit(issue, 50, "03")
    return_to(batch, "01", line__part="")
    half = "36509.00"
    assert money(payout) == {
        ("01", "paid"): "30000.00",
        ("02", "ready"): half,
        ("03", "ready"): half,
    }
    assert duties(issue) == {"02": 50, "03": 50}


def test_money_for_bonds_already_given_back_does_not_pass_with_the_others():
    issue = with_heirs()
    return_to(pay(payout := approved(issue, 4)), "01")
    on = "2025-01-17"
    return_bonds(at(on), issue=issue, day=day(on), duty=outstanding(issue).get(), quantity=40)
    inherit(issue, 60, "02")
    assert money(payout) == {("01", "returned"): "41207.20", ("02", "ready"): "61810.80"}
    assert duties(issue) == {"02": 60}


@pytest.mark.parametrize("rest", ["ready", "returned"])
def test_an_arrest_laid_while_the_redemption_was_away_holds_its_income_too(rest):
    issue = fined_issue()
    batch = send(at("2025-01-14"), payout := approved(issue, 4))
    entry(issue, "arrest", "2025-01-15", 30)
    if rest == "ready":
        cancel_dispatch(at("2025-01-15"), dispatch=batch, reason="Арест")
    else:
        came_back(batch, "2025-01-16")
    assert money(payout) == {("01", rest): "72112.60", ("01", "arrest"): "30905.40"}


@pytest.mark.parametrize("owner", [("01", "returned"), ("02", "ready")])
def test_an_arrest_lifted_while_the_bailiffs_money_was_away_holds_none_of_it(owner):
    issue = with_heirs()
    entry(issue, "arrest", "2024-12-02", 100)
    to_bailiff(line_of(payout := approved(issue, 4), part="arrest"), "2025-01-13")
    batch = send(at("2025-01-14"), payout)
    entry(issue, "arrest_lifting", "2025-01-15", 100)
    if owner[0] == "02":
        confirm(at("2025-01-15"), batch, None, day("2025-01-15"), "п/п 1")
        inherit(issue, 100, "02")
    came_back(batch, "2025-01-17")
    assert money(payout) == {owner: WHOLE}


@pytest.mark.parametrize("has_given_back", [False, True])
def test_a_mistyped_heir_who_was_paid_is_corrected_and_the_right_one_paid(has_given_back):
    issue = with_heirs()
    payout = approved(issue, 4)
    wrong = entry(issue, "inheritance", "2025-01-13", 100, "01", "02")
    pay(approve(payout, "2025-01-13"))
    if has_given_back:
        return_bonds(at("2025-01-16"), issue=issue, day=day("2025-01-16"))
    with pytest.raises(Exception, match=r"Correct|Исправить"):
        reverse(wrong)
    name_heir(issue, wrong, "03")
    assert money(payout) == {("02", "paid"): WHOLE, ("03", "correction"): WHOLE}
    assert (overpaid(), duties(issue)) == ([("02", WHOLE)], {})
    release(line_of(payout, "03"), "2025-01-21", has_statement=True)
    payout.refresh_from_db()
    pay(payout if payout.is_approved else approve(payout, "2025-01-21"), "2025-01-22")
    assert (duties(issue), verify()) == ({"03": 100}, [])


def test_a_missed_entry_goes_behind_a_paid_redemption():
    issue = with_heirs()
    pay(payout := approved(issue, 4))
    name_heir(issue, None, "02", 50, "2024-12-02")
    assert money(payout) == {("01", "paid"): WHOLE, ("02", "correction"): "51509.00"}
    assert (overpaid(), duties(issue), verify()) == ([("01", "51509.00")], {"01": 50}, [])


def test_a_mistyped_heir_of_money_that_came_back_is_corrected_after_being_paid():
    issue = with_heirs()
    return_to(pay(payout := approved(issue, 4)), "01")
    wrong = inherit(issue, 100, "02")
    pay(approve(payout, "2025-01-17"), "2025-01-20")
    with refused("already_paid"):
        reverse(wrong, "2025-01-21")
    name_heir(issue, wrong, "03", dated="2025-01-17")
    assert money(payout) == {("02", "paid"): WHOLE, ("03", "correction"): WHOLE}
    assert (overpaid(), duties(issue), verify()) == ([("02", WHOLE)], {"03": 100}, [])


def test_a_last_coupon_that_is_cancelled_follows_bonds_inherited_while_it_was_away():
    offer = conversion.offered(on="2025-01-16", by="2024-12-01")
    conversion.consent(offer, "01", 10, contract=True)
    conversion.run(offer.issue, "2025-01-10")
    payout = approve(conversion.list_of(offer.issue), "2025-01-10")
    batch = send(at("2025-01-13"), payout)
    new_account("04")
    entry(offer.issue, "inheritance", "2025-01-14", 10, "01", "04")
    cancel_dispatch(at("2025-01-14"), dispatch=batch, reason="Ошибка")
    assert money(payout)["04", "ready"] == "10301.80"
    assert ("01", "ready") not in money(payout)
