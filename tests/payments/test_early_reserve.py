"""An early redemption never takes a bond that is promised to a buyback or a conversion."""

import pytest

from holders.registers import form_register
from payments.buybacks.updates import yield_to_redemption
from payments.conversion.updates import yield_to_early_redemption
from tests.builders import at, day, held, move, new_order, refused
from tests.payments.buybacks.steps import accepted, deal, issue_with, state
from tests.payments.conversion.steps import consent, convertible, nominal_owed, offered
from tests.payments.early import AT_WILL, announced, bonds, coupon, redeemable, run

pytestmark = pytest.mark.django_db


def test_an_application_on_the_evening_of_the_register_cannot_reserve_its_bonds():
    issue = issue_with(terms=AT_WILL)
    announced(issue, "2024-04-04", 75)
    run(issue, "2024-04-01")
    with refused("to_be_redeemed"):
        accepted(issue, "2024-04-01", quantity=51)
    assert state(accepted(issue, "2024-04-01", number="02", quantity=25)) == "accepted"


def test_nor_can_a_consent():
    offer = offered(convertible(**AT_WILL), by="2024-12-01")
    announced(offer.issue, "2024-06-03", 30, today="2024-05-02")
    run(offer.issue, "2024-05-29")
    with refused("to_be_redeemed"):
        consent(offer, "01", 6, "2024-05-29")


def test_a_consent_yields_to_a_redemption_whose_register_was_already_on_file():
    offer = offered(convertible(**AT_WILL), "2024-04-12")
    lost = consent(offer, "02", 15, contract=True)
    form_register(at("2024-04-08 23:00"), offer.issue, day("2024-04-08"))
    redemption = announced(offer.issue, "2024-04-11", 30, today="2024-04-01")
    run(offer.issue, "2024-04-10", lost, redemption)
    assert lost.state == lost.State.LAPSED
    assert (bonds(redemption.payout)["02"], bonds(coupon(offer.issue))["02"]) == ((10, 10), (10, 0))
    run(offer.issue, "2025-01-20")
    assert nominal_owed(offer.issue) == {"01": 10, "02": 20, "03": 30}


def test_an_arrest_that_turns_the_redemption_to_reserved_bonds_reduces_the_buyback():
    issue = issue_with(terms=AT_WILL)
    sale = deal(issue, "2024-04-12", on="2024-04-01", quantity=50, basis="objection")
    redemption = announced(issue, "2024-04-11", 75)
    run(issue, "2024-04-08")
    new_order(issue, "arrest", 20, "01", on="2024-04-09", beneficiary="Суд")
    run(issue, "2024-04-15", sale, redemption)
    assert (sale.state, sale.quantity, sale.redeemed) == ("delivered", 30, 20)
    assert bonds(redemption.payout)["01"] == (50, 50)
    assert bonds(coupon(issue)) == {"01 arrest": (20, 0), "02": (25, 0)}


@pytest.mark.parametrize("released", [yield_to_redemption, yield_to_early_redemption])
def test_the_released_calls_still_free_the_bonds(released):
    issue = issue_with(terms=AT_WILL)
    accepted(issue, quantity=80)
    released(at("2024-04-08"), announced(issue, "2024-04-11", 75))
    assert held(issue, "01") == {"free": 50, "reserved": 50}


def late(issue, on, wanted, entered_on):
    dates = {"decided_on": day("2024-02-01"), "notified_on": day("2024-02-01")}
    return announced(issue, on, wanted, today=entered_on, **dates)


def test_one_entered_after_its_record_date_is_refused_if_its_bonds_have_gone():
    issue = redeemable({"01": 10, "02": 10})
    move(issue, "buyback", "2024-03-13", 7, "01")
    with refused("to_be_redeemed"):
        late(issue, "2024-03-15", 8, "2024-03-14")
    late(issue, "2024-03-15", 6, "2024-03-14")
    run(issue, "2024-03-15")
    assert held(issue, "01") == {"awaiting_return": 3}


def test_one_for_today_is_refused_once_the_day_has_entries():
    issue = redeemable({"01": 10})
    new_order(issue, "block", 10, "01", on="2024-03-15")
    with refused("trading_stopped"):
        late(issue, "2024-03-15", 4, "2024-03-15")


def test_two_redemptions_cannot_both_come_off_one_periods_list():
    issue = redeemable({"01": 10}, early_redemption={"record_working_days_before": 1})
    announced(issue, "2024-04-11", 4, notice_days=5)
    with refused("already_announced"):
        announced(issue, "2024-04-12", 4, notice_days=5)
    announced(issue, "2024-04-15", 4, notice_days=5)
    run(issue, "2024-04-15")
    assert bonds(coupon(issue)) == {"01": (6, 0)}
