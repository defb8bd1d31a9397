"""Arrests, tax rules and heirs that come after a list was made. Coupon 1 is 29.84 a bond."""

from decimal import Decimal

import pytest

from holders.accounts import find_account
from holders.corrections import reverse_entry
from holders.imports import DisclosureResource
from issues.rates import record_rates
from payments.entitlements.tax_rules import add_tax_rule, end_tax_rule
from payments.settlement.penalties import list_penalties
from tests.builders import at, day, held, made_up_iban, move, new_account
from tests.importing import imported
from tests.payments.corrections.steps import (
    correct,
    dollar_issue,
    floating_issue,
    fresh,
    set_index,
    shortfall_list,
)
from tests.payments.early import AT_WILL, announced, bonds, coupon, run
from tests.payments.mishaps.steps import (
    approve,
    approved,
    entry,
    fined_issue,
    fines,
    line_of,
    listed,
    paid,
)
from tests.payments.mishaps.test_payees import new_bank, to_bailiff
from tests.payments.steps import lines, pay, release

pytestmark = pytest.mark.long


def with_correspondent(**changes):
    issue = fined_issue(**changes)
    new_account("900", account_kind="correspondent", kind="company")
    move(issue, "to_depositary", "2024-02-01", 40, "01", "900")
    return issue


def disclose(register, on, *, has_second_iban=True):
    rows = [
        ["Счёт депо", "Наименование", "Вид владельца", "IBAN", "Количество"],
        ["1", "Иванов", "физ. лицо", made_up_iban(11), 25],
        ["2", "Петров", "физ. лицо", made_up_iban(12) if has_second_iban else "", 15],
    ]
    imported(DisclosureResource, rows, at(on), register=register, correspondent=find_account("900"))


def on_hold(payout):
    found = payout.lines.filter(status="held")
    return sorted((each.number, each.hold, str(each.due)) for each in found)


def going_to(payout):
    found = payout.lines.exclude(status="cancelled")
    return sorted((each.number, each.hold or each.iban[-3:], str(each.due)) for each in found)


@pytest.mark.parametrize("is_disclosed", [False, True])
@pytest.mark.parametrize(
    ("period", "on", "sums"),
    [(1, "2024-04-11", ["179.04", "119.36"]), (4, "2025-01-13", ["6181.08", "4120.72"])],
)
def test_a_correspondents_arrest_falls_on_the_owners_pro_rata(is_disclosed, period, on, sums):
    issue = with_correspondent()
    payout = listed(issue, period)
    if is_disclosed:
        disclose(payout.register, on)
        approve(fresh(payout), on)
    entry(issue, "arrest", on, 10, "900")
    if not is_disclosed:
        disclose(payout.register, on)
    assert on_hold(payout) == [("900/1", "arrest", sums[0]), ("900/2", "arrest", sums[1])]
    assert not fresh(payout).is_approved
    entry(issue, "arrest_lifting", on, 10, "900")
    assert on_hold(payout) == []


def test_a_correspondents_pledge_and_arrest_stay_held_when_the_rest_is_redeemed():
    issue = with_correspondent()
    payout = listed(issue, 4)
    disclose(payout.register, "2025-01-13")
    entry(issue, "pledge", "2025-01-13", 8, "900")
    entry(issue, "arrest", "2025-01-14", 16, "900")
    pay(approve(fresh(payout), "2025-01-14"))
    assert held(issue, "900") == {"pledged": 8, "arrested": 16, "awaiting_return": 16}
    entry(issue, "pledge_release", "2025-01-20", 8, "900")
    assert on_hold(payout) == [("900/1", "arrest", "10301.80"), ("900/2", "arrest", "6181.08")]


def test_a_correspondents_arrest_falls_on_the_owner_who_is_not_yet_paid():
    issue = with_correspondent()
    payout = listed(issue, 4)
    disclose(payout.register, "2025-01-13", has_second_iban=False)
    pay(approve(fresh(payout), "2025-01-14"))
    entry(issue, "arrest", "2025-01-20", 15, "900")
    assert on_hold(payout) == [("900/2", "arrest", "15452.70")]


def test_a_correspondents_arrest_stops_the_owners_penalty_on_its_date_and_holds_it():
    issue = with_correspondent()
    payout = listed(issue)
    disclose(payout.register, "2024-04-11")
    approve(fresh(payout), "2024-04-11")
    move(issue, "arrest", "2024-04-25", 40, "900", actor=at("2024-04-30"))
    assert fines() == [("900/1", "7.46"), ("900/2", "4.48")]
    penalty = list_penalties(at("2024-04-30"), payout)
    assert lines(penalty, "hold") == [("arrest",)] * 2
    entry(issue, "arrest_lifting", "2024-05-02", 40, "900")
    assert on_hold(penalty) == []


def test_a_correspondents_arrest_holds_the_owners_early_redemption():
    issue = with_correspondent(**AT_WILL)
    redemption = announced(issue, "2024-04-12", 50)
    run(issue, "2024-04-10", redemption)
    for register in list(issue.registers.filter(is_current=True)):
        disclose(register, "2024-04-11")
    entry(issue, "arrest", "2024-04-11", 30, "900")
    run(issue, "2024-04-12", redemption)
    # Free bonds are redeemed first: 10 of them, and then 10 arrested ones.
    assert bonds(redemption.payout) == {
        "01": (30, 30),
        "900/1": (6, 6),
        "900/1 arrest": (7, 7),
        "900/2": (4, 4),
        "900/2 arrest": (3, 3),
    }
    assert bonds(coupon(issue)) == {"01": (30, 0), "900/1 arrest": (12, 0), "900/2 arrest": (8, 0)}


def taxed_from(first_day, on):
    return add_tax_rule(at(on), rate=Decimal(13), first_day=day(first_day), ground="Ст. 1")


def test_a_tax_rule_and_its_withdrawal_reach_an_approved_list():
    payout = approved(fined_issue({"01": 100, "02": 100}))
    rule = taxed_from("2024-01-01", "2024-04-11")
    assert lines(payout, "pay_amount") == [("2596.08",)] * 2
    assert not fresh(payout).is_approved
    approve(fresh(payout), "2024-04-11")
    end_tax_rule(at("2024-04-12"), rule=rule, last_day=day("2024-04-15"))
    assert fresh(payout).is_approved
    end_tax_rule(at("2024-04-12"), rule=rule, last_day=day("2023-12-31"))
    assert lines(payout, "pay_amount") == [("2984.00",)] * 2
    assert not fresh(payout).is_approved


def test_a_tax_rule_reaches_a_line_that_was_released_after_its_list_was_paid():
    new_account("02", currencies=[])
    payout = approved(fined_issue({"01": 100, "02": 100}))
    pay(payout)
    release(line_of(payout, "02"), "2024-05-02")
    taxed_from("2024-05-01", "2024-05-02")
    pay(approve(fresh(payout), "2024-05-02"), "2024-05-03")
    assert paid() == [("01", "2984.00"), ("02", "2596.08")]


@pytest.mark.parametrize(
    ("later", "target"),
    [([], "555"), (["arrest_lifting"], "001"), (["arrest_lifting", "arrest"], "arrest")],
)
def test_a_shortfall_and_a_penalty_go_to_the_bailiff_only_while_that_arrest_stands(later, target):
    issue = floating_issue()
    entry(issue, "arrest", "2024-03-01", 100)
    payout = approved(issue)
    to_bailiff(line_of(payout), "2024-04-11")
    pay(payout, "2024-04-17")
    for kind in later:
        entry(issue, kind, "2024-04-25", 100)
    assert going_to(list_penalties(at("2024-04-26"), payout)) == [("01", target, "4.72")]
    set_index(12)
    assert going_to(shortfall_list()) == [("01", target, "89.00")]


def test_a_shortfall_goes_by_details_that_are_newer_than_the_application():
    new_account("01", currencies=[])
    payout = approved(floating_issue())
    release(line_of(payout), "2024-04-16")
    pay(payout, "2024-04-17")
    set_index(11)
    assert line_of(shortfall_list()).iban == line_of(payout).iban
    new_bank("2024-05-03", iban="888")
    set_index(12, on="2024-05-06")
    assert going_to(shortfall_list()) == [("01", "888", "89.00")]


def test_a_shortfall_on_the_nominal_follows_the_bonds_to_heirs():
    issue = dollar_issue("3.27")
    record_rates(at(), "USD", {day("2025-01-15"): Decimal("3.00")})
    new_account("02")
    new_account("03")
    pay(approved(issue, 4))
    redeemed = {"from_section": "awaiting_return"}
    entry(issue, "inheritance", "2025-01-16", 70, "01", "02", **redeemed)
    correct("USD", "2025-01-15", "3.27", on="2025-01-17")

    def owed():
        return sorted(lines(shortfall_list(), "number", "pay_amount"))

    # 336.88 - 309.06 = 27.82 a bond
    assert owed() == [("01", "834.60"), ("02", "1947.40")]
    mistake = entry(issue, "inheritance", "2025-01-20", 30, "01", "03", **redeemed)
    assert owed() == [("02", "1947.40"), ("03", "834.60")]
    reverse_entry(at("2025-01-21"), entry=mistake, day=day("2025-01-21"), ground="Ошибка")
    assert owed() == [("01", "834.60"), ("02", "1947.40")]
