"""What happens to bonds between an early redemption's register and its payment."""

import random
from contextlib import suppress

import pytest

from depository.core.refusals import Refusal
from depository.desk.due import service
from holders.corrections import correct
from holders.imports import DisclosureResource
from holders.models import Account, Encumbrance
from payments.entitlements.return_duties import outstanding
from payments.models import PayoutLine
from payments.settlement.approving import approve_payout
from payments.settlement.returns import return_bonds
from tests.builders import at, day, held, move, new_account, new_order, refused
from tests.importing import imported
from tests.payments.buybacks import steps as buybacks
from tests.payments.early import AT_WILL, announced, bonds, coupon, redeemable, run
from tests.payments.steps import lines, pay

pytestmark = pytest.mark.django_db


def encumber(issue, kind, quantity, on="2024-02-01"):
    new_order(issue, kind, quantity, "01", on=on, beneficiary="Банк")


def missed_sale(issue, quantity, on="2024-03-01"):
    sides = {"from_account": "01", "to_account": "02"}
    right = {side: Account.objects.get(number=number) for side, number in sides.items()}
    right |= {"kind": "sale", "date": day(on), "quantity": quantity}
    correct(at(), issue=issue, wrong=None, right=right, ground="Пропущено поручение")


@pytest.mark.parametrize(
    ("wanted", "own", "first_coupon"),
    [
        (3, {"01": (3, 3)}, {"01": (5, 0), "01 arrest": (2, 0)}),
        (6, {"01": (6, 4), "01 pledge": (0, 2)}, {"01": (2, 0), "01 arrest": (2, 0)}),
        (9, {"01": (8, 4), "01 pledge": (0, 4), "01 arrest": (1, 1)}, {"01 arrest": (1, 0)}),
    ],
)
def test_free_bonds_go_first_and_money_on_the_others_is_held(wanted, own, first_coupon):
    issue = redeemable({"01": 10})
    encumber(issue, "pledge", 4)
    encumber(issue, "arrest", 2)
    redemption = announced(issue, "2024-04-12", wanted)
    run(issue, "2024-04-12", redemption)
    assert (bonds(redemption.payout), bonds(coupon(issue))) == (own, first_coupon)
    assert all(
        (status == "held") == bool(part)
        for status, part in lines(redemption.payout, "status", "part")
    )
    assert held(issue, "01")["awaiting_return"] == wanted
    assert sum(each.remaining for each in Encumbrance.objects.all()) == min(6, 10 - wanted)


def test_an_arrest_after_the_register_holds_the_money():
    issue = redeemable({"01": 10})
    redemption = announced(issue, "2024-03-15", 4)
    run(issue, "2024-03-12", redemption)
    approve_payout(at(), payout=redemption.payout)
    encumber(issue, "arrest", 9, on="2024-03-13")
    run(issue, "2024-03-15", redemption)
    assert bonds(redemption.payout) == {"01": (1, 1), "01 arrest": (3, 3)}
    assert not redemption.payout.is_approved
    assert held(issue, "01") == {"arrested": 6, "awaiting_return": 4}


@pytest.mark.parametrize("scheduler_ran", [True, False])
@pytest.mark.parametrize("kind", ["buyback", "reservation"])
def test_bonds_to_be_redeemed_cannot_be_bought_back(kind, scheduler_ran):
    issue = redeemable({"01": 10})
    redemption = announced(issue, "2024-03-15", 4)
    if scheduler_ran:
        run(issue, "2024-03-12")
    with refused("to_be_redeemed"):
        move(issue, kind, "2024-03-13", 7, "01")
    move(issue, kind, "2024-03-13", 6, "01")
    if kind == "reservation":
        # No application or consent owns it, so it would not pass the check of the books.
        move(issue, "reservation_end", "2024-03-14", 6, "01")
    run(issue, "2024-03-15", redemption)
    assert bonds(redemption.payout) == {"01": (4, 4)}


def test_a_sale_cannot_get_ahead_of_a_late_scheduler():
    issue = redeemable({"01": 5, "02": 5})
    announced(issue, "2024-03-15", 4)
    with refused("insufficient_bonds"):
        move(issue, "sale", "2024-03-18", 4, "01", "02")
    move(issue, "sale", "2024-03-18", 3, "01", "02")
    assert held(issue, "01") == {"awaiting_return": 2}


@pytest.mark.parametrize("kind", ["inheritance", "court_order"])
def test_bonds_that_pass_by_law_take_their_part_of_the_claim(kind):
    issue = redeemable({"01": 10})
    new_account("02"), new_account("03")
    redemption = announced(issue, "2024-03-15", 4)
    run(issue, "2024-03-12")
    move(issue, kind, "2024-03-13", 5, "01", "02")
    move(issue, kind, "2024-03-14", 5, "01", "03")
    run(issue, "2024-03-15", redemption)
    assert bonds(redemption.payout) == {"02": (2, 2), "03": (2, 2)}
    assert held(issue, "03") == {"free": 3, "awaiting_return": 2}


@pytest.mark.parametrize(
    ("days_before", "inherited_on", "listed"),
    [(3, "2024-04-10", "02"), (3, "2024-04-11", "01"), (1, "2024-04-11", "01")],
)
def test_the_coupon_loses_the_bonds_where_its_own_register_shows_them(
    days_before, inherited_on, listed
):
    issue = redeemable({"01": 10}, early_redemption={"record_working_days_before": days_before})
    new_account("02")
    redemption = announced(issue, "2024-04-12", 4, notice_days=5)
    run(issue, "2024-04-09")
    move(issue, "inheritance", inherited_on, 10, "01", "02")
    run(issue, "2024-04-15", redemption)
    assert (bonds(redemption.payout), bonds(coupon(issue))) == ({"02": (4, 4)}, {listed: (6, 0)})


def test_withdrawn_bonds_take_the_claim_until_it_is_paid_and_then_the_duty_to_return():
    issue = redeemable({"01": 10})
    new_account("02"), new_account("03")
    redemption = announced(issue, "2024-03-15", 4)
    run(issue, "2024-03-15", redemption)
    move(issue, "inheritance", "2024-03-18", 3, "01", "02", from_section="awaiting_return")
    pay(approve_payout(at(), payout=redemption.payout), "2024-03-18")
    move(issue, "court_order", "2024-03-19", 2, "02", "03", from_section="awaiting_return")
    run(issue, "2024-03-19")
    assert bonds(redemption.payout) == {"01": (1, 1), "02": (3, 3)}
    duties = outstanding(issue).values_list("account__number", "quantity")
    assert sorted(duties) == [("01", 1), ("02", 1), ("03", 2)]
    assert return_bonds(at(), issue=issue, day=day("2024-03-20"))


def test_a_claim_whose_money_was_sent_does_not_move():
    issue = redeemable({"01": 10})
    new_account("02")
    redemption = announced(issue, "2024-03-15")
    run(issue, "2024-03-12", redemption)
    pay(approve_payout(at(), payout=redemption.payout), "2024-03-13")
    with refused("already_paid"):
        move(issue, "inheritance", "2024-03-14", 10, "01", "02")


@pytest.mark.parametrize("found_on", ["2024-04-10", "2024-04-12", "2024-07-10"])
def test_a_correction_divides_the_bonds_again(found_on):
    issue = redeemable({"01": 10})
    new_account("02")
    redemption = announced(issue, "2024-04-12", 5)
    run(issue, found_on)
    missed_sale(issue, 4)
    run(issue, "2024-07-10", redemption)
    assert bonds(redemption.payout) == {"01": (3, 3), "02": (2, 2)}
    assert bonds(coupon(issue)) == bonds(coupon(issue, 2)) == {"01": (3, 0), "02": (2, 0)}
    assert held(issue, "02") == {"free": 2, "awaiting_return": 2}


def test_a_correction_after_payment_shows_the_overpayment_and_holds_the_rest():
    issue = redeemable({"01": 10})
    new_account("02")
    redemption = announced(issue, "2024-03-15", 5)
    run(issue, "2024-03-15", redemption)
    pay(approve_payout(at(), payout=redemption.payout))
    missed_sale(issue, 4)
    run(issue, "2024-03-18", redemption)
    assert lines(redemption.payout, "number", "redeemed", "status", "hold") == [
        ("01", 5, "paid", ""),
        ("02", 2, "held", "correction"),
    ]
    assert redemption.payout.overpayments.get().redeemed == 2
    assert outstanding(issue).get().quantity == held(issue, "01")["awaiting_return"] == 3


@pytest.mark.parametrize(("wanted", "outcome"), [(120, "delivered"), (None, "lapsed")])
def test_an_accepted_buyback_goes_on_only_if_its_bonds_are_not_redeemed(wanted, outcome):
    issue = buybacks.issue_with(terms=AT_WILL)
    application = buybacks.accepted(issue)
    redemption = announced(issue, "2024-04-12", wanted, today="2024-04-02")
    run(issue, "2024-04-15", redemption, application)
    assert application.state == outcome
    assert bonds(redemption.payout)["01"] == ((80, 80) if wanted else (100, 100))
    assert bonds(coupon(issue)).get("01") == ((20, 0) if wanted else None)


def test_a_buyback_and_a_redemption_do_not_both_take_a_bond_off_the_coupon():
    issue = buybacks.issue_with(dates=["2024-04-12"], terms=AT_WILL)
    application = buybacks.accepted(issue, date="2024-04-12", quantity=100)
    redemption = announced(issue, "2024-04-11", today="2024-04-02")
    run(issue, "2024-04-15", redemption, application)
    assert application.state == "lapsed"
    assert (bonds(redemption.payout)["01"], bonds(coupon(issue))) == ((100, 100), {})


def test_a_correspondents_share_is_held_and_then_divided_among_its_owners():
    issue = redeemable({"01": 20})
    correspondent = new_account("900", account_kind="correspondent", kind="company")
    move(issue, "to_depositary", "2024-02-01", 10, "01", "900")
    redemption = announced(issue, "2024-04-12", 10)
    run(issue, "2024-04-12", redemption)
    assert bonds(redemption.payout) == {"01": (5, 5), "900 undisclosed": (5, 5)}
    owners = [["Счёт депо", "Наименование", "Вид владельца", "Количество"]]
    owners += [[str(n), f"Иванов {n}", "физ. лицо", held] for n, held in enumerate([5, 3, 2], 1)]
    for register in list(issue.registers.all()):
        imported(DisclosureResource, owners, register=register, correspondent=correspondent)
    run(issue, "2024-04-12", redemption)
    assert bonds(redemption.payout) == {
        "01": (5, 5),
        "900/1": (3, 3),
        "900/2": (1, 1),
        "900/3": (1, 1),
    }
    assert bonds(coupon(issue)) == {"01": (5, 0), "900/1": (2, 0), "900/2": (2, 0), "900/3": (1, 0)}
    assert held(issue, "900") == {"free": 5, "awaiting_return": 5}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sampled
def test_whatever_happens_around_it_each_bond_is_paid_once(seed):
    """Entries at random, refused or not, with a scheduler that runs only on some days."""
    dice, numbers = random.Random(seed), ["01", "02", "03"]
    lead = {"record_working_days_before": dice.randint(1, 5)}
    issue = redeemable({"01": 9, "02": 6, "03": 5}, early_redemption=lead)
    on = f"2024-04-{dice.randint(10, 16)}"
    redemption = announced(issue, on, dice.choice([None, 7, 13]), notice_days=5)
    for number in (4, 5, 8, 9, 10, 11, 12, 15, 16, 17):
        today = f"2024-04-{number:02}"
        for kind in dice.sample(["sale", "inheritance", "court_order", "pledge", "arrest"], 2):
            source, target = dice.sample(numbers, 2)
            sides = [source] if kind in ("pledge", "arrest") else [source, target]
            with suppress(Refusal):
                move(issue, kind, today, dice.randint(1, 3), *sides, actor=at(f"{today} 10:00"))
        if dice.random() < 0.4:
            service(at(f"{today} 23:59"), issue)
    run(issue, "2025-01-10", redemption)
    standing = PayoutLine.objects.exclude(status="cancelled")
    own, first, second, last = (
        [
            sum(standing.filter(payout__period=period).values_list(name, flat=True))
            for name in ("quantity", "redeemed")
        ]
        for period in (None, 1, 2, 4)
    )
    assert own[1] + last[1] == own[1] + second[0] == 20
    assert own[0] == (0 if on == "2024-04-15" else own[1])
    assert first[0] == (20 - own[1] if on < "2024-04-15" else 20)
    for number in numbers:
        paid_for = redemption.payout.lines.filter(number=number).values_list("redeemed", flat=True)
        assert sum(paid_for) == held(issue, number).get("awaiting_return", 0)
