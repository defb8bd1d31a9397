"""Whatever becomes of a consent, each nominal and each day of income is paid once."""

from decimal import Decimal

import pytest

from holders.models import TradingStop
from issues.models import Duty
from payments.conversion import consents
from payments.conversion.execution import execute, unreturned
from payments.conversion.offers import cancel_offer
from payments.models import Consent, Offer, Penalty
from payments.settlement.approving import approve_payout
from payments.settlement.returns import return_bonds
from tests.builders import at, day, held, move, new_account, refused
from tests.payments.conversion.steps import (
    bonds_on,
    consent,
    convertible,
    list_of,
    nominal_owed,
    offered,
    run,
)
from tests.payments.steps import pay

pytestmark = pytest.mark.django_db

ALL = {"01": 10, "02": 20, "03": 30}


def approve(payout):
    return approve_payout(at(), payout=payout)


def convert(offer, on):
    run(offer.issue, f"{on} 09:00")
    return execute(at(f"{on} 10:00"), offer=offer)


@pytest.mark.parametrize(
    ("scheduled", "executed", "accrued", "first_coupon"),
    [
        ("2024-03-15", "2024-03-15", "19.67", 6),
        ("2024-03-16", "2024-03-18", "20.00", 6),  # a Saturday
        ("2024-04-10", "2024-04-10", "28.20", 6),  # the record date
        ("2024-04-12", "2024-04-12", "28.85", 6),  # the register still shows them
        ("2024-04-09", "2024-04-11", "27.87", 6),  # late, and so after the register
        ("2024-04-15", "2024-04-15", None, 10),  # the period's end
        ("2024-04-16", "2024-04-16", "0.33", 10),
    ],
)
@pytest.mark.sampled
def test_before_maturity_income_is_paid_in_cash_once(scheduled, executed, accrued, first_coupon):
    offer = offered(on=scheduled)
    issue = offer.issue
    consent(offer, "01", 4, contract=True)
    convert(offer, executed)
    assert held(issue, "01") == {"free": 6, "awaiting_return": 4}
    assert held(offer.new_issue, "01") == {"free": 4}
    if accrued:
        (line,) = offer.payout.lines.all()
        assert (line.principal, line.pay_amount) == (0, 4 * Decimal(accrued))
        assert offer.payout.payment_date == day(executed)
    else:
        assert offer.payout is None
    run(issue, "2025-01-15")
    coupons = [list_of(issue, n).lines.get(number="01").quantity for n in (1, 2, 3, 4)]
    assert coupons == [first_coupon, 6, 6, 6]
    assert nominal_owed(issue) == ALL | {"01": 6}


def test_a_coupon_that_was_sent_ahead_of_the_conversion_left_its_bonds_out():
    offer = offered(on="2024-04-12")
    consent(offer, "01", 4, contract=True)
    bare = consent(offer, "02", 20)
    run(offer.issue, "2024-04-10")
    pay(approve(list_of(offer.issue, 1)), "2024-04-11")
    with refused("already_paid"):
        consent(offer, "03", 1, "2024-04-11")
    convert(offer, "2024-04-12")
    bare.refresh_from_db()
    assert (bare.state, held(offer.issue, "02")) == ("lapsed", {"free": 20})
    coupon = list_of(offer.issue, 1)
    assert bonds_on(coupon) == [("01", "", 6, 0), ("02", "", 20, 0), ("03", "", 30, 0)]
    assert not coupon.is_approved


def test_a_late_execution_is_refused_whole_once_the_coupon_is_approved():
    offer = offered(on="2024-04-09")
    consent(offer, "01", 4, contract=True)
    run(offer.issue, "2024-04-10")
    approve(list_of(offer.issue, 1))
    with refused("already_approved"):
        convert(offer, "2024-04-11")
    assert held(offer.issue, "01") == {"free": 6, "reserved": 4}
    assert held(offer.new_issue, "01") == {}
    assert Consent.objects.get().state == Consent.State.CONTRACTED
    assert not offer.issue.returns.exists()


def test_execution_waits_for_its_date_a_contract_and_placement():
    offer = offered(on="2024-03-16")
    given = consent(offer, "01", 4)
    for early in ("2024-03-15", "2024-03-16"):
        with refused("future_date"):
            convert(offer, early)
    with refused("nothing_to_convert"):
        convert(offer, "2024-03-18")
    consents.record_contract(at("2024-03-18"), given, "К-1", day("2024-03-18"))
    stop = offer.new_issue.stops.create(kind=TradingStop.Kind.SUSPENSION, first_day="2024-03-18")
    with refused("trading_stopped"):
        convert(offer, "2024-03-18")
    stop.delete()
    convert(offer, "2024-03-18")
    with refused("offer_closed"):
        convert(offer, "2024-03-18")


def test_old_bonds_are_due_back_on_the_next_working_day():
    offer = offered(convertible(payment={"holder_penalty": "0.1"}), "2024-03-15")
    consent(offer, "01", 4, contract=True)
    duty = convert(offer, "2024-03-15").issue.returns.get()
    assert (duty.quantity, duty.due_on) == (4, day("2024-03-18"))
    return_bonds(at(), issue=offer.issue, day=day("2024-03-18"), duty=duty, quantity=1)
    run(offer.issue, "2024-03-19")
    assert unreturned(offer) == 3
    assert Duty.objects.get(key="return").done_on is None
    return_bonds(at(), issue=offer.issue, day=day("2024-03-20"))
    run(offer.issue, "2024-03-20")
    assert Penalty.objects.get().amount == Decimal("6.00")
    assert Duty.objects.get(key="return").done_on == day("2024-03-20")


@pytest.mark.parametrize("on", ["2025-01-15", "2025-01-16"])
def test_at_maturity_converted_bonds_get_their_coupon_and_no_nominal(on):
    offer = offered(on=on, by="2025-01-09")
    consent(offer, "01", 4, contract=True)
    consent(offer, "02", 20, contract=True)
    run(offer.issue, "2025-01-10")
    redemption = approve(list_of(offer.issue))
    pay(redemption)
    assert held(offer.issue, "01") == {"awaiting_return": 6, "reserved": 4}
    assert convert(offer, on).payout is None
    paid = dict(redemption.lines.values_list("number", "pay_amount"))
    assert (paid["01"], paid["02"]) == (Decimal("6301.80"), Decimal("603.60"))
    assert nominal_owed(offer.issue) == {"01": 6, "03": 30}
    return_bonds(at(), issue=offer.issue, day=day("2025-01-16"))
    assert [held(offer.issue, number) for number in ALL] == [{}, {}, {}]


def test_between_the_redemption_register_and_maturity_the_list_leaves_them_out():
    offer = offered(on="2025-01-13")
    consent(offer, "01", 10, contract=True)
    convert(offer, "2025-01-13")
    assert bonds_on(list_of(offer.issue)) == [("02", "", 20, 20), ("03", "", 30, 30)]
    assert offer.payout.income_per_bond == Decimal("29.52")


def test_the_nominal_is_held_while_the_time_to_consent_runs():
    offer = offered(by="2025-01-13")
    issue = offer.issue
    new_account("04")
    move(issue, "sale", "2024-06-03", 5, "03", "04")
    consent(offer, "02", 0)
    run(issue, "2025-01-10")
    assert bonds_on(approve(list_of(issue))) == [
        *[("01", "", 10, 0), ("01", "consent", 0, 10), ("02", "", 20, 20)],
        *[("03", "", 25, 0), ("03", "consent", 0, 25), ("04", "", 5, 0), ("04", "consent", 0, 5)],
    ]
    consent(offer, "01", 4, "2025-01-13")
    assert not list_of(issue).is_approved
    assert bonds_on(list_of(issue))[0] == ("01", "", 10, 6)
    approve(list_of(issue))
    run(issue, "2025-01-14")
    assert not list_of(issue).is_approved
    assert bonds_on(list_of(issue))[2:] == [("03", "", 25, 25), ("04", "", 5, 5)]
    assert nominal_owed(issue) == {"01": 6, "02": 20, "03": 25, "04": 5}


def test_a_timely_consent_is_refused_only_once_the_nominal_is_sent():
    offer = offered()
    consent(offer, "01", 0)
    consent(offer, "02", 0)
    run(offer.issue, "2025-01-10")
    approve(list_of(offer.issue))
    consent(offer, "01", 10, "2025-01-13")
    assert not list_of(offer.issue).is_approved
    pay(approve(list_of(offer.issue)))
    with refused("already_paid"):
        consent(offer, "02", 1, "2025-01-15")
    consent(offer, "03", 30, "2025-01-15")
    assert nominal_owed(offer.issue) == {"02": 20}


def test_an_heir_who_is_not_on_the_redemption_register_is_paid_and_cannot_convert():
    offer = offered()
    new_account("04")
    run(offer.issue, "2025-01-10")
    move(offer.issue, "inheritance", "2025-01-13", 10, "01", "04")
    move(offer.issue, "arrest", "2025-01-13", 5, "02")
    with refused("not_on_register"):
        consent(offer, "04", 10, "2025-01-13")
    assert bonds_on(list_of(offer.issue)) == [
        *[("02", "", 15, 0), ("02", "arrest", 5, 5), ("02", "consent", 0, 15)],
        *[("03", "", 30, 0), ("03", "consent", 0, 30), ("04", "", 10, 10)],
    ]


def test_a_consent_withdrawn_by_maturity_goes_back_on_the_redemption_list():
    offer = offered(by="2025-01-09")
    given = consent(offer, "01", 4)
    run(offer.issue, "2025-01-10")
    pay(approve(list_of(offer.issue)))
    consents.withdraw(at("2025-01-15"), given, "Заявление")
    pay(approve(list_of(offer.issue)))
    assert nominal_owed(offer.issue) == ALL
    assert held(offer.issue, "01") == {"awaiting_return": 10}
    assert not offer.issue.payouts.filter(kind="supplementary").exists()


@pytest.fixture
def lapsed():
    """A consent for 4 bonds that got no contract, on Friday 17.01.2025."""
    offer = offered(convertible(payment={"issuer_penalty": "0.1"}), by="2025-01-09")
    consent(offer, "01", 4)
    run(offer.issue, "2025-01-10")
    pay(approve(list_of(offer.issue)))
    run(offer.issue, "2025-01-16 23:00")
    assert held(offer.issue, "01")["reserved"] == 4
    run(offer.issue, "2025-01-17 00:01")
    return offer.issue.payouts.get(kind="supplementary")


def test_a_consent_that_lapses_after_maturity_is_paid_by_a_supplementary_list(lapsed):
    issue = lapsed.issue
    assert (bonds_on(lapsed), lapsed.payment_date) == ([("01", "", 0, 4)], day("2025-01-20"))
    assert (list_of(issue).state, Offer.objects.get().state) == ("paid", "lapsed")
    pay(approve(lapsed))
    run(issue, "2025-01-21")
    assert lapsed.lines.get().pay_amount == Decimal("4000.00")
    assert (nominal_owed(issue), held(issue, "01")) == (ALL, {"awaiting_return": 10})
    assert not Penalty.objects.exists()


def test_a_supplementary_claim_follows_an_heir_and_an_arrest(lapsed):
    new_account("04")
    approve(lapsed)
    move(lapsed.issue, "inheritance", "2025-01-17", 3, "01", "04")
    move(lapsed.issue, "arrest", "2025-01-17", 1, "04")
    assert bonds_on(lapsed) == [("01", "", 0, 1), ("04", "", 0, 2), ("04", "arrest", 0, 1)]
    assert nominal_owed(lapsed.issue) == ALL | {"01": 7, "04": 3}
    assert list_of(lapsed.issue).state == "paid"


def test_a_hold_that_ends_after_maturity_is_due_on_the_next_working_day():
    offer = offered(on="2025-01-16", by="2025-01-15")
    run(offer.issue, "2025-01-10")
    pay(approve(list_of(offer.issue)))
    run(offer.issue, "2025-01-16 00:01")
    later = offer.issue.payouts.get(kind="supplementary")
    assert (later.payment_date, nominal_owed(offer.issue)) == (day("2025-01-17"), ALL)
    # It arrived in time, and reached the clerk a day later.
    consent(offer, "02", 15, "2025-01-15", entered="2025-01-16", contract=True)
    convert(offer, "2025-01-16")
    assert bonds_on(later) == [("01", "", 0, 10), ("02", "", 0, 5), ("03", "", 0, 30)]
    assert nominal_owed(offer.issue) == ALL | {"02": 5}


def test_calling_an_offer_off_frees_all_the_money():
    offer = offered()
    consent(offer, "01", 4, contract=True)
    run(offer.issue, "2025-01-10")
    cancel_offer(at("2025-01-13"), offer=offer, reason="Выпуск не состоялся")
    assert bonds_on(list_of(offer.issue)) == [(each, "", n, n) for each, n in ALL.items()]


def test_after_downtime_everything_catches_up_once():
    offer = offered()
    consent(offer, "01", 4, contract=True)
    consent(offer, "02", 5)
    with refused("offer_closed"):
        execute(at("2025-02-03"), offer=offer)
    for _ in range(2):
        run(offer.issue, "2025-02-03")
    assert nominal_owed(offer.issue) == ALL
    assert offer.issue.payouts.get(kind="supplementary").payment_date == day("2025-02-03")
    assert [held(offer.issue, number) for number in ALL] == [{"free": n} for n in ALL.values()]
