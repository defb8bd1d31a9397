"""An arrest, a court order or an inheritance takes free bonds first, and then reserved ones."""

import pytest
import time_machine

from depository.core.models import Approval
from depository.desk.verification import verify
from holders.accounts import find_account
from holders.corrections import correct
from holders.imports.transfers import TransferResource
from holders.registers import current_register
from payments.buybacks import applications
from payments.conversion.execution import execute
from payments.models import Application, Consent
from payments.settlement.approving import approve_payout
from tests.builders import at, day, held, move, new_account, new_order, press, refused
from tests.desk.api.conftest import caller
from tests.importing import imported, refusal_of, warnings
from tests.payments.buybacks.steps import accepted, deal, issue_with, owed, run, state
from tests.payments.conversion.steps import bonds_on, consent, list_of, nominal_owed, offered
from tests.payments.early import AT_WILL, announced, bonds
from tests.payments.steps import pay

pytestmark = pytest.mark.django_db

CONVERTIBLE = {"conversion": {"allowed": True}}
BY_LAW = ["arrest", "court_order", "inheritance"]


def take(issue, kind, quantity, on, source="01", **more):
    """Account 02 gets what changes hands."""
    more |= {"beneficiary": "Суд"} if kind == "arrest" else {"target": "02"}
    return new_order(issue, kind, quantity, source, on=on, **more)


def standing(record):
    record.refresh_from_db()
    return record.state, record.quantity


def inheritance(on, quantity):
    sides = {"from_account": find_account("01"), "to_account": find_account("02")}
    return {"kind": "inheritance", "date": day(on), "quantity": quantity, **sides}


@pytest.mark.parametrize("kind", BY_LAW)
def test_the_law_takes_free_bonds_then_the_newest_applications_and_the_rest_are_bought(kind):
    issue = issue_with()
    older, newer = accepted(issue, quantity=50), accepted(issue, quantity=20)
    take(issue, kind, 10, "2024-04-02")
    assert held(issue, "01")["reserved"] == 70
    take(issue, kind, 55, "2024-04-03")
    assert (standing(older), standing(newer)) == (("accepted", 35), ("lapsed", 20))
    assert (older.offered, older.taken_by_law, older.redeemed) == (50, 15, 0)
    with refused("insufficient_bonds"):
        take(issue, kind, 36, "2024-04-03")
    run(issue, "2024-04-15")
    coupon = "2984.00" if kind == "arrest" else "1044.40"
    assert owed(issue) == {1: ("0.00", coupon), "2024-04-15": ("35000.00", "0.00")}


@pytest.mark.parametrize("kind", ["sale", "gift", "pledge", "block"])
def test_nothing_else_takes_reserved_bonds(kind):
    issue = issue_with()
    accepted(issue, quantity=100)
    with refused("insufficient_bonds"):
        move(issue, kind, "2024-04-02", 1, "01", "02")


def test_bonds_taken_after_the_record_date_get_their_coupon_back():
    issue = issue_with()
    sale = deal(issue, "2024-04-12", on="2024-04-01", quantity=100, basis="objection")
    run(issue, "2024-04-10")
    take(issue, "inheritance", 40, "2024-04-11")
    run(issue, "2024-04-15")
    assert standing(sale) == ("delivered", 60)
    assert owed(issue) == {1: ("0.00", "1193.60"), "2024-04-12": ("60000.00", "1731.00")}


def test_bonds_that_were_due_to_the_issuer_are_not_taken_while_the_scheduler_is_late():
    issue = issue_with()
    application = accepted(issue, quantity=100)
    with refused("insufficient_bonds"):
        take(issue, "arrest", 1, "2024-04-16")
    assert standing(application) == ("accepted", 100)


@pytest.mark.parametrize("kind", BY_LAW)
def test_a_consent_under_contract_ends_for_the_bonds_taken(kind):
    offer = offered(by="2024-12-01")
    whole, part = (consent(offer, number, 10, contract=True) for number in ("01", "03"))
    take(offer.issue, kind, 10, "2024-05-02")
    take(offer.issue, kind, 24, "2024-05-02", "03")
    assert (standing(whole), standing(part)) == (("lapsed", 10), ("ready", 6))
    run(offer.issue, "2025-01-15 09:00")
    execute(at("2025-01-15"), offer=offer)
    assert [held(offer.new_issue, number) for number in ("01", "03")] == [{}, {"free": 6}]
    nominal = {"01": 10, "02": 20, "03": 24} if kind == "arrest" else {"02": 54}
    assert nominal_owed(offer.issue) == nominal


def test_a_consent_keeps_a_whole_number_of_new_bonds_and_what_it_frees_spares_applications():
    issue = issue_with(terms=CONVERTIBLE)
    given = consent(offered(issue, old_bonds=10, new_bonds=1), "01", 90, contract=True)
    application = accepted(issue, quantity=10)
    take(issue, "arrest", 4, "2024-04-02")
    assert (standing(application), standing(given)) == (("accepted", 6), ("ready", 90))
    take(issue, "arrest", 12, "2024-04-02")
    assert (standing(application), standing(given)) == (("accepted", 4), ("ready", 80))
    assert (given.new_quantity, given.first_quantity) == (8, 90)
    assert held(issue, "01") == {"arrested": 16, "reserved": 84}
    assert verify() == []


@pytest.mark.parametrize("on", ["2025-01-13", "2025-01-16"])
@pytest.mark.parametrize("kind", ["arrest", "inheritance"])
@pytest.mark.sampled
def test_the_nominal_follows_the_bonds_after_the_last_coupon_was_paid(kind, on):
    offer = offered(on="2025-01-16", by="2024-12-01")
    consent(offer, "01", 10, contract=True)
    run(offer.issue, "2025-01-10")
    pay(approve_payout(at("2025-01-10"), payout=list_of(offer.issue)), "2025-01-13")
    take(offer.issue, kind, 4, on, actor=at(on))
    execute(at("2025-01-16"), offer=offer)
    assert held(offer.new_issue, "01") == {"free": 6}
    line = ("01", "arrest", 0, 4) if kind == "arrest" else ("02", "", 0, 4)
    later = offer.issue.payouts.filter(kind="supplementary")
    assert line in bonds_on(later.get() if on == "2025-01-16" else list_of(offer.issue))
    assert sum(nominal_owed(offer.issue).values()) == 54
    assert sum(line[2] for line in bonds_on(list_of(offer.issue))) == 60


def test_an_entry_dated_before_the_reservation_ends_it_on_the_day_it_was_made():
    issue = issue_with()
    application = accepted(issue, quantity=80)
    move(issue, "inheritance", "2024-03-20", 50, "01", "02")
    assert standing(application) == ("accepted", 50)
    assert issue.transfers.get(kind="reservation_end").date == day("2024-04-01")
    assert verify() == []


def test_a_reservation_made_since_does_not_answer_for_an_earlier_day():
    issue = issue_with()
    older = accepted(issue, quantity=100)
    move(issue, "sale", "2024-04-03", 50, "02", "01")
    newer = accepted(issue, "2024-04-03", quantity=50)
    move(issue, "inheritance", "2024-04-02", 30, "01", "02")
    assert (standing(older), standing(newer)) == (("accepted", 70), ("accepted", 50))
    assert verify() == []


def test_an_entry_dated_within_a_withdrawn_application_reduces_the_next_one():
    issue = issue_with()
    first = accepted(issue, quantity=100)
    applications.withdraw(at("2024-04-03"), application=first, reason="Письмо")
    second = accepted(issue, "2024-04-03", quantity=100)
    move(issue, "inheritance", "2024-04-02", 30, "01", "02")
    assert standing(second) == ("accepted", 70)
    assert verify() == []


def test_a_correction_takes_reserved_bonds_behind_a_register():
    issue = issue_with(terms=CONVERTIBLE)
    given = consent(offered(issue, "2024-04-12"), "01", 70, contract=True)
    application = accepted(issue, quantity=30)
    run(issue, "2024-04-10")
    right = inheritance("2024-04-05", 50)
    correct(at("2024-04-11"), issue=issue, wrong=None, right=right, ground="Свидетельство")
    assert (state(application), standing(given)) == ("lapsed", ("ready", 50))
    lines = current_register(issue, day("2024-04-10")).lines.order_by("number")
    assert list(lines.values_list("quantity", "reserved")) == [(50, 50), (100, 0)]
    assert bonds(list_of(issue, 1)) == {"02": (100, 0)}
    assert verify() == []


def test_a_correction_takes_only_what_its_reversal_does_not_bring_back():
    issue = issue_with()
    application = accepted(issue, quantity=50)
    wrong = move(issue, "inheritance", "2024-04-03", 50, "01", "02")
    values = {"issue": issue, "wrong": wrong, "ground": "Опечатка"}
    with refused("insufficient_bonds"):
        correct(at("2024-04-04"), right=inheritance("2024-04-02", 50), **values)
    correct(at("2024-04-04"), right=inheritance("2024-04-03", 60), **values)
    assert standing(application) == ("accepted", 40)


def test_an_heir_of_reserved_bonds_takes_the_share_in_an_early_redemption():
    issue = issue_with(terms=AT_WILL)
    application = accepted(issue, quantity=50)
    redemption = announced(issue, "2024-04-11", 75)
    run(issue, "2024-04-08")
    take(issue, "inheritance", 100, "2024-04-09")
    run(issue, "2024-04-15")
    redemption.refresh_from_db()
    assert (state(application), bonds(redemption.payout)) == ("lapsed", {"02": (75, 75)})


def test_a_file_of_heirs_warns_and_only_its_real_run_ends_the_application():
    issue = issue_with()
    application = accepted(issue, quantity=80)
    new_account("03")
    rows = [
        ["reference", "date", "issue", "type", "from_account", "to_account", "quantity"],
        ["Н-1", "2024-04-02", "TEST-1", "inheritance", "01", "02", "50"],
        ["Н-2", "2024-04-03", "TEST-1", "inheritance", "01", "03", "50"],
    ]
    too_many = [*rows, ["Н-3", "2024-04-03", "TEST-1", "court_order", "01", "03", "1"]]
    assert refusal_of(TransferResource, too_many) == [("insufficient_bonds", 4, "quantity")]
    preview = imported(TransferResource, rows, dry_run=True)
    assert warnings(preview) == [("takes_reserved", 2), ("takes_reserved", 3)]
    assert standing(application) == ("accepted", 80)
    for _time in range(2):
        imported(TransferResource, rows)
    assert (state(application), held(issue, "01"), held(issue, "03")) == (
        "lapsed",
        {},
        {"free": 50},
    )
    assert verify() == []


@time_machine.travel(at("2024-04-02 10:00").now)
@pytest.mark.parametrize("way", ["form", "api"])
def test_both_people_are_warned_and_the_application_yields_on_approval(way, client, clerk, approve):
    issue = issue_with()
    application = accepted(issue, quantity=80)
    order = {"kind": "arrest", "date": "2024-04-02", "quantity": 50}
    order |= {"beneficiary": "Суд", "ground": "Определение"}
    warning = "takes reserved bonds of account 01: 30"
    if way == "form":
        order |= {"issue": issue.pk, "from_account": application.account_id}
        assert warning in client.get("/admin/holders/order/outlook/", order).text
        press(client, "/admin/holders/order/add/", **order)
    else:
        order |= {"issue": issue.code, "from_account": "01"}
        assert caller(user=clerk).post("/api/v1/orders/", order).status_code == 201
    request = Approval.objects.get(state="waiting")
    assert warning in client.get(f"/admin/core/approval/{request.pk}/change/").text
    assert standing(application) == ("accepted", 80)
    approve()
    assert held(issue, "01") == {"arrested": 50, "reserved": 50}
    assert "30 of 80" in client.get(f"/admin/payments/application/{application.pk}/change/").text


@pytest.mark.parametrize(
    "spoil",
    [
        lambda issue: Application.objects.update(quantity=11),
        lambda issue: Consent.objects.update(state="lapsed"),
        lambda issue: move(issue, "reservation", "2024-04-02", 1, "01"),
    ],
)
def test_verify_finds_reserved_bonds_that_differ_from_their_owners(spoil):
    issue = issue_with(terms=CONVERTIBLE)
    consent(offered(issue), "01", 60)
    accepted(issue, quantity=10)
    assert verify() == []
    spoil(issue)
    assert [(each.code, each.message[-2:]) for each in verify()] == [("reserve_differs", "01")]
