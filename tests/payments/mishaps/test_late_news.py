"""What is done out of order: before the scheduler, or while money is on its way."""

import pytest

from holders.accounts import find_account
from holders.imports.disclosures import DisclosureResource
from holders.registers import form_register
from payments.settlement.confirming import confirm, record_return
from payments.settlement.penalties import running_on_list
from payments.settlement.returns import return_bonds
from payments.settlement.sending import send
from tests.builders import at, day, made_up_iban, new_account
from tests.importing import imported
from tests.payments.mishaps.steps import (
    ADDED_PERIODS,
    LONGER_PERIOD,
    amend,
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    prolong,
)
from tests.payments.steps import lines, pay, release

pytestmark = pytest.mark.long


@pytest.mark.parametrize(
    ("schedule", "owed"), [(ADDED_PERIODS, "3000.00"), (LONGER_PERIOD, "3090.54")]
)
def test_rescheduling_a_list_that_was_never_made_keeps_its_penalty(schedule, owed):
    prolong(fined_issue(), "2025-02-14", schedule)
    assert fines() == [("01", owed)]  # 100,000.00 or 103,018.00 for thirty days


def test_a_new_percent_does_not_reach_back_into_a_list_that_was_never_made():
    issue = fined_issue()
    amend(issue, "2024-04-25", payment={"issuer_penalty": "0.05"})
    pay(approved(issue, on="2024-04-29"), "2024-04-29")
    assert fines() == [("01", "29.84"), ("01", "5.97")]


def test_a_list_made_after_a_late_disclosure_fines_no_undisclosed_day():
    issue = fined_issue()
    new_account("90", account_kind="correspondent", kind="company")
    entry(issue, "to_depositary", "2024-02-01", 40, "01", "90")
    register = form_register(at("2024-04-11"), issue, day("2024-04-10"))
    rows = [["Счёт депо", "Наименование", "Вид владельца", "IBAN", "Количество"]]
    rows += [["11", "Владелец 11", "физ. лицо", made_up_iban("11"), 40]]
    owners = {"register": register, "correspondent": find_account("90")}
    imported(DisclosureResource, rows, at("2024-04-23"), **owners)
    pay(approved(issue, on="2024-04-23"), "2024-04-25")
    # 1,790.40 for ten days, and 1,193.60 for the one day after the 24th.
    assert fines() == [("01", "17.90"), ("90/11", "1.19")]


def test_money_that_comes_back_after_an_inheritance_falls_due_after_its_return():
    issue = fined_issue()
    payout = approved(issue, 4)
    payment = pay(payout).payments.get()
    heir = new_account("02").number
    entry(issue, "inheritance", "2025-01-16", 100, "01", heir, from_section="awaiting_return")
    record_return(at("2025-01-23"), payment, day("2025-01-23"), "Закрыт")
    payout.refresh_from_db()
    assert line_of(payout, heir).due_on == day("2025-01-24")
    assert running_on_list(payout, day("2025-01-24")) == 0


def test_bonds_paid_for_on_a_day_off_go_back_after_their_money_was_split_and_paid_again():
    issue = fined_issue()
    payout = approved(issue, 4)
    payment = pay(payout, "2025-01-19").payments.get()
    record_return(at("2025-01-20"), payment, day("2025-01-20"), "Закрыт")
    entry(issue, "pledge", "2025-01-20", 30)
    for part in ("", "pledge"):
        release(line_of(payout, part=part), "2025-01-21", has_statement=True)
    pay(payout, "2025-01-21")
    return_bonds(at("2025-01-22"), issue=issue, day=day("2025-01-22"))
    assert list(issue.returns.filter(returned_on=None)) == []
    assert sorted(issue.returns.values_list("quantity", flat=True)) == [30, 70]


def sent_to_one_of_two():
    """Account 02 has no bank account, so its money stays and can be inherited."""
    new_account("02", currencies=[])
    issue = fined_issue({"01": 100, "02": 20})
    return issue, approved(issue, 4)


def test_an_arrest_that_left_with_redeemed_bonds_does_not_hold_a_later_inheritance():
    issue, payout = sent_to_one_of_two()
    batch = send(at("2025-01-15"), payout)
    entry(issue, "arrest", "2025-01-15", 30)
    confirm(at("2025-01-16"), batch, None, day("2025-01-16"), "п/п 1")
    entry(issue, "inheritance", "2025-01-17", 20, "02", "01")
    assert lines(payout, "hold", "quantity", "redeemed") == [("", 100, 100), ("", 20, 20)]
    pay(approve(payout, "2025-01-17"), "2025-01-17")
    record_return(at("2025-01-20"), batch.payments.get(), day("2025-01-20"), "Закрыт")
    held = [row for row in lines(payout, "hold", "quantity", "redeemed") if row[0]]
    assert held == [("returned", 70, 70), ("arrest", 30, 30)]


def test_an_arrest_that_was_lifted_before_the_bonds_left_does_not_excuse_a_later_one():
    issue, payout = sent_to_one_of_two()
    entry(issue, "arrest", "2025-01-13", 100)
    release(line_of(payout), "2025-01-13")
    batch = send(at("2025-01-15"), payout)
    entry(issue, "arrest_lifting", "2025-01-15", 100)
    confirm(at("2025-01-16"), batch, None, day("2025-01-16"), "п/п 1")
    entry(issue, "inheritance", "2025-01-17", 20, "02", "01")
    entry(issue, "arrest", "2025-01-20", 20)
    assert line_of(payout, status="held", quantity=20, redeemed=20).hold == "arrest"


def test_lifting_an_arrest_of_bonds_already_sent_for_frees_no_money_under_another():
    issue = fined_issue()
    entry(issue, "arrest", "2025-01-08", 30)
    send(at("2025-01-15"), payout := approved(issue, 4))
    entry(issue, "arrest", "2025-01-16", 20)
    entry(issue, "arrest_lifting", "2025-01-17", 20)
    assert lines(payout, "hold", "quantity", "redeemed") == [("", 70, 70), ("arrest", 30, 30)]
