"""A consent that meets another event."""

from decimal import Decimal

import pytest

from holders.models import Transfer
from payments.conversion.execution import execute
from payments.models import Offer
from payments.settlement.approving import approve_payout
from tests.builders import at, held, move, new_account, refused
from tests.payments.buybacks.steps import accepted, issue_with
from tests.payments.conversion.steps import (
    bonds_on,
    consent,
    convertible,
    list_of,
    nominal_owed,
    offered,
    run,
)
from tests.payments.early import AT_WILL, announced
from tests.payments.steps import pay

pytestmark = [pytest.mark.django_db, pytest.mark.long]


def reverse(entry, on):
    sides = {"from_section": entry.to_section, "to_section": entry.from_section}
    accounts = (entry.to_account.number, entry.from_account.number)
    move(entry.issue, "reversal", on, entry.quantity, *accounts, reverses=entry, **sides)


def test_bonds_promised_to_a_buyback_are_not_converted():
    offer = offered(issue_with(terms={"conversion": {"allowed": True}}), "2024-04-15")
    accepted(offer.issue, quantity=60)
    with refused("insufficient_bonds"):
        consent(offer, "01", 41, "2024-04-02")
    consent(offer, "01", 40, "2024-04-02", contract=True)
    run(offer.issue, "2024-04-15")
    execute(at("2024-04-15"), offer=offer)
    assert held(offer.issue, "01") == {"awaiting_return": 40}
    assert list_of(offer.issue, 1).lines.get(number="01").income == Decimal("2984.00")
    run(offer.issue, "2025-01-15")
    assert nominal_owed(offer.issue) == {"01": 60, "02": 50}


def test_an_early_redemption_takes_free_bonds_first_and_a_consent_short_of_bonds_lapses():
    offer = offered(convertible(**AT_WILL), by="2024-12-01")
    kept, lost = consent(offer, "01", 5, contract=True), consent(offer, "02", 15, contract=True)
    announced(offer.issue, "2024-06-03", 30, today="2024-05-02")
    run(offer.issue, "2024-06-03")
    for each in (kept, lost):
        each.refresh_from_db()
    assert (kept.state, lost.state) == (kept.State.CONTRACTED, lost.State.LAPSED)
    assert held(offer.issue, "02") == {"free": 10, "awaiting_return": 10}
    run(offer.issue, "2025-01-15 09:00")
    execute(at("2025-01-15"), offer=offer)
    assert nominal_owed(offer.issue) == {"01": 5, "02": 20, "03": 30}


def test_bonds_on_an_early_redemptions_register_are_not_converted_too():
    offer = offered(convertible(**AT_WILL), "2024-05-31")
    consent(offer, "01", 10, contract=True)
    announced(offer.issue, "2024-06-03", 30, today="2024-05-02")
    run(offer.issue, "2024-05-30")
    with refused("nothing_to_convert"):
        execute(at("2024-05-31"), offer=offer)
    assert held(offer.new_issue, "01") == {}


@pytest.mark.parametrize(
    ("redeemed_on", "converted_on"),
    [("2025-01-14", "2025-01-15"), ("2024-04-11", "2024-04-12")],
)
def test_a_list_that_loses_the_bonds_to_both_events_loses_them_once(redeemed_on, converted_on):
    offer = offered(convertible(**AT_WILL), converted_on)
    consent(offer, "01", 10, contract=True)
    announced(offer.issue, redeemed_on, today="2024-03-05")
    run(offer.issue, redeemed_on)
    run(offer.issue, "2025-01-20")
    assert sum(nominal_owed(offer.issue).values()) == 60
    assert Offer.objects.get().consents.get().state == "lapsed"


def test_a_held_nominal_passes_to_an_heir_after_the_coupon_was_paid():
    offer = offered()
    new_account("04")
    run(offer.issue, "2025-01-10")
    pay(approve_payout(at(), payout=list_of(offer.issue)), "2025-01-13")
    entry = move(offer.issue, "inheritance", "2025-01-14", 4, "01", "04")
    lines = bonds_on(list_of(offer.issue))
    assert [*lines[:2], lines[-1]] == [("01", "", 10, 0), ("01", "consent", 0, 6), ("04", "", 0, 4)]
    reverse(entry, "2025-01-14")
    assert nominal_owed(offer.issue) == {"01": 10, "02": 20, "03": 30}


def test_a_conversions_entries_are_not_reversed():
    offer = offered(on="2024-03-15")
    consent(offer, "01", 4, contract=True)
    execute(at("2024-03-15"), offer=offer)
    for kind in ("conversion", "redemption"):
        with refused("wrong_state"):
            reverse(Transfer.objects.get(kind=kind), "2024-03-18")
