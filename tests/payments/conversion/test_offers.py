"""An offer against the terms, and the answers to it."""

import pytest
import tomli_w
from django.db import connection
from django.test.utils import CaptureQueriesContext

from holders.amendments import amend_terms
from holders.models import Account
from issues.models import Duty
from payments.conversion import consents
from payments.conversion.answers import Answer, enter_answer
from payments.conversion.offers import cancel_offer
from payments.imports import AnswerResource
from payments.models import Consent
from tests.builders import at, day, held, move, new_account, new_issue, place, refused, terms
from tests.importing import imported, outcomes, refusal_of, warnings
from tests.payments.conversion.steps import consent, convertible, later_issue, offered, run
from tests.payments.steps import approved

pytestmark = pytest.mark.django_db

OTHER_ISSUER = {"name": "ЗАО «Другой эмитент»", "unp": "890000012"}
DOLLARS = {"currency": "USD", "payment": {"currencies": ["USD"]}}


def answers(offer):
    return dict(offer.invitations.values_list("account__number", "state"))


@pytest.mark.parametrize(
    ("new", "offer", "code", "field"),
    [
        ({"issuer": OTHER_ISSUER}, {}, "bad_value", "new_issue"),
        ({"end": "2025-01-15"}, {}, "bad_value", "new_issue"),
        ({}, {"on": "2025-01-17"}, "bad_value", "conversion_date"),
        ({"start": "2025-01-16"}, {}, "outside_placement", "conversion_date"),
        ({}, {"by": None}, "missing_value", "consent_by"),
        ({}, {"by": "2025-01-16"}, "bad_value", "consent_by"),
        ({}, {"by": "2024-02-29"}, "bad_value", "consent_by"),
        (DOLLARS, {}, "missing_value", "old_bonds"),
        ({}, {"old_bonds": 2}, "bad_value", "old_bonds"),
        ({}, {"old_bonds": -1, "new_bonds": -1}, "bad_value", "old_bonds"),
    ],
)
def test_an_offer_is_checked_against_the_terms(new, offer, code, field):
    with refused(code) as caught:
        offered(new=later_issue(**new), **offer)
    assert caught.value.problems[0].field == field


def test_an_issue_has_one_open_offer_at_a_time():
    offer = offered()
    with refused("offer_exists"):
        offered(offer.issue, new=offer.new_issue)
    consent(offer, "01", 10, contract=True)
    cancel_offer(at("2024-03-05"), offer=offer, reason="Решение отменено")
    assert held(offer.issue, "01") == {"free": 10}
    assert not Duty.objects.filter(subject_type="payments.offer").exists()
    with refused("offer_closed"):
        consent(offer, "02", 1)
    assert offered(offer.issue, new=offer.new_issue, made="2024-03-06").is_open


def test_a_date_within_a_period_whose_list_is_approved_is_refused():
    issue, new = convertible(), later_issue()
    approved(issue, 1)
    with refused("already_approved"):
        offered(issue, "2024-04-12", new=new, made="2024-04-11")
    assert offered(issue, "2024-04-15", new=new, made="2024-04-11").is_open


def test_the_ratio_is_nominal_for_nominal_and_gives_whole_bonds():
    offer = offered(new=later_issue(nominal="1500.00"))
    assert (offer.old_bonds, offer.new_bonds) == (3, 2)
    with refused("bad_value"):
        consent(offer, "01", 10)
    assert consent(offer, "01", 9).new_quantity == 6


def test_the_page_knows_who_consented_declined_or_is_silent():
    offer = offered(by="2024-03-06")
    consent(offer, "01", 4)
    consent(offer, "02", 0)
    run(offer.issue, "2024-03-06 23:00")
    assert answers(offer) == {"01": "accepted", "02": "declined", "03": "waiting"}
    run(offer.issue, "2024-03-07 00:01")
    assert answers(offer)["03"] == "silent"


def test_a_consent_a_day_late_is_refused_but_a_timely_one_may_be_entered_late():
    offer = offered(by="2024-03-05")
    run(offer.issue, "2024-03-06")
    with refused("consent_late"):
        consent(offer, "01", 4, "2024-03-06")
    assert held(offer.issue, "01") == {"free": 10}
    consent(offer, "01", 4, "2024-03-05", entered="2024-03-06")
    assert held(offer.issue, "01") == {"free": 6, "reserved": 4}


def test_a_consent_reserves_free_bonds_until_it_is_withdrawn():
    offer = offered()
    move(offer.issue, "pledge", "2024-03-01", 3, "01")
    with refused("insufficient_bonds"):
        consent(offer, "01", 8)
    given = consent(offer, "01", 7)
    with refused("insufficient_bonds"):
        move(offer.issue, "sale", "2024-03-05", 1, "01", "02")
    with refused("already_answered"):
        consent(offer, "01", 1)
    consents.withdraw(at("2024-03-05"), given, "Заявление")
    assert held(offer.issue, "01") == {"free": 7, "pledged": 3}
    with refused("wrong_state"):
        consents.withdraw(at("2024-03-05"), given, "Заявление")
    again = consent(offer, "01", 7, entered="2024-03-05", contract=True)
    for ending in (consents.withdraw, consents.refuse):
        with refused("wrong_state"):
            ending(at("2024-03-06"), again, "Заявление")


@pytest.mark.parametrize(
    ("answer", "code"),
    [
        (Answer("99", 1, day("2024-03-04")), "unknown_account"),
        (Answer("01", -1, day("2024-03-04")), "bad_value"),
        (Answer("01", 10**12, day("2024-03-04")), "insufficient_bonds"),
        (Answer("01", 1, day("2024-03-05")), "future_date"),
        (Answer("01", 1, day("2024-02-29")), "bad_value"),
        (Answer("01", 1, day("2024-03-04"), contract_number="1"), "missing_value"),
        (Answer("01", 1, day("2024-03-04"), None, "1", day("2024-03-01")), "bad_value"),
        (Answer("01", 0, day("2024-03-04"), None, "1", day("2024-03-04")), "bad_value"),
    ],
)
def test_a_faulty_answer_is_refused(answer, code):
    offer = offered()
    with refused(code):
        enter_answer(at("2024-03-04"), offer, answer)


def test_only_those_who_may_hold_the_new_issue_on_their_own_account_consent():
    issue = convertible()
    new_account("90", account_kind=Account.Kind.CORRESPONDENT, kind="company")
    new_account("04", kind="company")
    place(issue, {"90": 5})
    offer = offered(issue, new=later_issue(circulation={"holder_kinds": ["company"]}))
    for number in ("01", "90"):
        with refused("not_eligible"):
            consent(offer, number, 1)
    move(issue, "sale", "2024-03-04", 2, "01", "04")
    assert consent(offer, "04", 2).quantity == 2


def test_consents_and_placement_together_stay_within_the_new_issue():
    offer = offered(new=later_issue(quantity=25))
    third = place(new_issue(code="TEST-3", number=3, conversion={"allowed": True}), {"01": 9})
    rival = offered(third, new=offer.new_issue)
    first = consent(offer, "02", 20)
    with refused("new_issue_exhausted"):
        consent(rival, "01", 6)
    with refused("insufficient_bonds"):
        move(offer.new_issue, "placement", "2024-03-04", 6, target="03")
    move(offer.new_issue, "placement", "2024-03-04", 5, target="03")
    consents.withdraw(at("2024-03-05"), first, "Заявление")
    assert consent(rival, "01", 9, "2024-03-05").new_quantity == 9


def test_a_consent_entered_on_a_day_off_is_reserved_at_once():
    offer = offered()
    consent(offer, "01", 4, "2024-03-03")
    assert offer.issue.transfers.get(kind="reservation").date == day("2024-03-01")


def test_terms_cannot_be_amended_against_an_open_offer():
    offer = offered()
    barring = {"text": tomli_w.dumps(terms()), "source": "", "ground": "Изменение № 1"}
    with refused("bad_terms") as caught:
        amend_terms(at("2024-03-04"), issue=offer.issue, day=day("2024-03-04"), **barring)
    assert str(offer) in str(caught.value)
    offer.issue.refresh_from_db()
    assert offer.issue.convertible


def test_deadlines_stand_on_the_calendar():
    offer = offered(convertible({"contract_working_days": 4}), by="2024-03-20")
    given = consent(offer, "01", 4)

    def duties():
        own = Duty.objects.filter(subject_type="payments.offer")
        return {duty.key: str(duty.due_on) for duty in own}

    # 8 March is a holiday.
    assert duties() == {"answer": "2024-03-20", "contract": "2024-03-11", "convert": "2025-01-15"}
    consents.record_contract(at("2024-03-11"), given, "К-1", day("2024-03-11"))
    run(offer.issue, "2024-03-21")
    assert duties() == {"convert": "2025-01-15"}


HEAD = ["Счёт «депо»", "Владелец", "Кол-во, шт.", "Дата согласия", "№ договора", "Дата договора"]


def load(offer, rows):
    return imported(AnswerResource, [HEAD, *rows], actor=at("2024-03-06"), offer=offer)


def test_a_spreadsheet_brings_consents_refusals_and_later_their_contracts():
    offer = offered()
    rows = [["01", "А", 10, "04.03.2024"], ["02", "Б", 0, "04.03.2024"], ["03", "В", 5, "05.03.24"]]
    assert outcomes(load(offer, rows)) == ["new"] * 3
    assert answers(offer) == {"01": "accepted", "02": "declined", "03": "accepted"}
    consents.withdraw(at("2024-03-06"), Consent.objects.get(account__number="03"), "Заявление")

    rows[0] += ["К-1", "06.03.2024"]
    plan = load(offer, rows)
    assert outcomes(plan) == ["update", "skip", "skip"]
    assert warnings(plan) == [("unmatched_column", 1), ("consent_ended", 4)]
    assert Consent.objects.get(state=Consent.State.CONTRACTED).contract_number == "К-1"
    assert (held(offer.issue, "01"), held(offer.issue, "03")) == ({"reserved": 10}, {"free": 30})
    assert load(offer, rows).changes_nothing


def test_a_faulty_spreadsheet_lists_every_row_and_enters_nothing():
    offer = offered(by="2024-03-05", new=later_issue(quantity=25))
    place(offer.issue, {"04": 1, "05": 1})
    rows = [
        [number, "", quantity, received, "К", received]
        for number, quantity, received in [
            ("02", 20, "04.03.2024"),
            ("03", 6, "04.03.2024"),
            ("01", 1, "06.03.2024"),
            ("02", 1, "04.03.2024"),
            ("4", 1, "04.03.2024"),
            ("05", 2, "04.03.2024"),
        ]
    ]
    assert refusal_of(AnswerResource, [HEAD, *rows], offer=offer) == [
        ("new_issue_exhausted", 3, "quantity"),
        ("consent_late", 4, "received_on"),
        ("duplicate_row", 5, "account"),
        ("unknown_account", 6, "account"),
        ("insufficient_bonds", 7, "quantity"),
    ]
    assert not Consent.objects.exists()


def test_queries_do_not_grow_with_the_rows_of_a_spreadsheet():
    offer = offered(place(convertible(), {f"1{n:02}": 1 for n in range(22)}))

    def queries(numbers):
        rows = [[f"1{n:02}", "", 1, "04.03.2024", "К", "04.03.2024"] for n in numbers]
        with CaptureQueriesContext(connection) as captured:
            load(offer, rows)
        return len(captured)

    assert queries(range(2)) == queries(range(2, 22))
