"""A buyback meeting other events. Accounts 01 and 02 hold 100 and 50 bonds."""

import pytest
from django.db.models import Sum

from payments.buybacks import applications
from payments.models import Consent, PayoutLine
from tests.builders import at, held, move, new_order, refused
from tests.payments.buybacks.steps import accepted, deal, issue_with, owed, run, state
from tests.payments.conversion.steps import consent, offered
from tests.payments.early import AT_WILL, announced

pytestmark = [pytest.mark.django_db, pytest.mark.long]


def paid_for(issue):
    """How many of account 01's bonds get their nominal, and how many the first period's income."""
    lines = PayoutLine.objects.filter(payout__issue=issue, number="01").exclude(status="cancelled")
    return (
        lines.aggregate(bonds=Sum("redeemed"))["bonds"],
        lines.filter(income__gt=0).aggregate(bonds=Sum("quantity"))["bonds"],
    )


@pytest.mark.parametrize("redeemed_on", ["2024-04-05", "2024-04-11", "2024-04-12", "2024-04-15"])
@pytest.mark.parametrize(("wanted", "bought"), [(None, 0), (75, 50), (15, 80)])
@pytest.mark.parametrize("basis", ["terms", "objection"])
def test_an_early_redemption_takes_its_bonds_and_the_rest_are_bought(
    redeemed_on, wanted, bought, basis
):
    issue = issue_with(terms=AT_WILL)
    if basis == "terms":
        application = accepted(issue, quantity=80)
    else:
        application = deal(issue, "2024-04-12", on="2024-04-01", quantity=80, basis=basis)
    announced(issue, redeemed_on, wanted)
    run(issue, "2024-04-16")
    assert state(application) == ("delivered" if bought else "lapsed")
    assert (application.delivery.quantity if bought else 0) == bought
    assert paid_for(issue) == (bought + (wanted or 150) * 2 // 3, 100)
    assert "reserved" not in held(issue, "01")


def test_bonds_delivered_by_the_redemptions_register_are_not_redeemed():
    issue = issue_with(terms=AT_WILL)
    application = accepted(issue, quantity=80)
    announced(issue, "2024-04-18")
    run(issue, "2024-04-19")
    assert state(application) == "delivered"
    assert owed(issue)["2024-04-18"] == ("20000.00", "19.60")


def test_bonds_on_a_redemptions_register_are_not_accepted():
    issue = issue_with(terms=AT_WILL)
    announced(issue, "2024-04-05", 75)
    run(issue, "2024-04-03")
    with refused("to_be_redeemed"):
        accepted(issue, "2024-04-03", quantity=51)


def test_pledged_bonds_are_not_offered_and_their_coupon_stays_on_its_list():
    issue = issue_with(deliver_working_days_before=3)
    new_order(issue, "pledge", 70, "01", beneficiary="Банк")
    with refused("insufficient_bonds"):
        accepted(issue, quantity=31)
    accepted(issue, quantity=30)
    run(issue, "2024-04-15")
    assert paid_for(issue) == (30, 100)


def test_reserved_bonds_pass_to_an_heir_and_the_application_ends():
    issue = issue_with()
    application = accepted(issue, quantity=100)
    move(issue, "inheritance", "2024-04-02", 100, "01", "02")
    assert state(application) == "lapsed"
    run(issue, "2024-04-15")
    assert (owed(issue), owed(issue, "02")) == ({}, {1: ("0.00", "4476.00")})


def test_a_buyback_and_a_consent_each_keep_their_own_reserved_bonds():
    issue = issue_with(terms={"conversion": {"allowed": True}})
    offer = offered(issue, "2024-04-18")
    given = consent(offer, "01", 60)
    with refused("insufficient_bonds"):
        accepted(issue, quantity=41)
    withdrawn, sold = accepted(issue, quantity=10), accepted(issue, quantity=30)
    applications.withdraw(at("2024-04-02"), application=withdrawn, reason="Письмо")
    run(issue, "2024-04-15")
    assert state(sold) == "delivered"
    assert state(given) in Consent.STANDING
    assert held(issue, "01") == {"free": 10, "reserved": 60}
    assert paid_for(issue) == (30, 100)
