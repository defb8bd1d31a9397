"""Ending and correcting a consent under contract. Accounts 01 to 03 hold 10, 20 and 30 bonds."""

import pytest
import time_machine

from holders.accounts import save_holder
from payments.conversion import printed as forms
from payments.conversion.consents import unpromised
from payments.conversion.contracts import correct_consent, end_consent
from payments.conversion.execution import execute
from payments.imports import AnswerResource
from payments.settlement.approving import approve_payout
from tests.builders import at, day, held, place, press, refused
from tests.importing import imported, outcomes
from tests.payments.conversion.steps import (
    bonds_on,
    consent,
    convertible,
    later_issue,
    list_of,
    nominal_owed,
    offered,
    run,
)
from tests.payments.conversion.test_pages import url
from tests.payments.steps import pay
from tests.printed import printed

pytestmark = pytest.mark.django_db


def corrected(given, quantity, on="2024-03-05", **more):
    more = {"ground": "Опечатка"} | more
    return correct_consent(at(f"{on} 10:00"), consent=given, quantity=quantity, **more)


@time_machine.travel(at("2024-03-05 10:00").now)
def test_fifty_typed_for_five_is_corrected_with_a_second_person(client, approve):
    offer = offered(place(convertible(), {"04": 100}), by="2024-12-01")
    given = consent(offer, "04", 50, contract=True)
    assert url(given, "correct") in client.get(url(given)).text
    contract = {"contract_number": "К-44", "contract_date": "04.03.2024"}
    press(client, url(given, "correct"), quantity=5, ground="Опечатка", **contract)
    assert held(offer.issue, "04") == {"free": 50, "reserved": 50}
    approve()
    given.refresh_from_db()
    assert (given.state, given.contract_number) == ("ready", "К-44")
    assert held(offer.issue, "04") == {"free": 95, "reserved": 5}
    assert "первоначально внесено 50 шт." in printed(forms.consent_form, given)
    run(offer.issue, "2025-01-15 09:00")
    execute(at("2025-01-15"), offer=offer)
    assert (held(offer.new_issue, "04"), nominal_owed(offer.issue)["04"]) == ({"free": 5}, 95)


def test_a_correction_upwards_takes_the_nominal_off_an_approved_list():
    offer = offered(by="2024-12-01")
    given = consent(offer, "03", 3, contract=True)
    run(offer.issue, "2025-01-10")
    approve_payout(at("2025-01-10"), payout=list_of(offer.issue))
    for quantity in (20, 3, 20, 30):
        corrected(given, quantity, "2025-01-13")
    assert not list_of(offer.issue).is_approved
    assert (held(offer.issue, "03"), unpromised(offer.new_issue)) == ({"reserved": 30}, 970)
    assert nominal_owed(offer.issue) == {"01": 10, "02": 20}


def test_once_the_list_is_paid_a_consent_can_only_shrink_and_a_supplementary_list_pays():
    offer = offered(on="2025-01-16", by="2024-12-01")
    given = consent(offer, "03", 20, contract=True)
    run(offer.issue, "2025-01-10")
    pay(approve_payout(at("2025-01-10"), payout=list_of(offer.issue)))
    with refused("already_paid"):
        corrected(given, 21, "2025-01-16")
    corrected(given, 2, "2025-01-16")
    corrected(given, 5, "2025-01-16")
    assert bonds_on(offer.issue.payouts.get(kind="supplementary")) == [("03", "", 0, 15)]
    assert nominal_owed(offer.issue)["03"] == 25


def test_a_correction_is_checked_as_a_new_consent_is():
    offer = offered(new=later_issue(quantity=12), old_bonds=2, new_bonds=1)
    given = consent(offer, "03", 4, contract=True)
    for code, quantity, more in [
        ("bad_value", 0, {}),
        ("bad_value", 4, {}),
        ("bad_value", 5, {}),
        ("insufficient_bonds", 32, {}),
        ("new_issue_exhausted", 26, {}),
        ("missing_value", 2, {"ground": " "}),
        ("future_date", 2, {"contract_date": day("2024-03-06")}),
    ]:
        with refused(code):
            corrected(given, quantity, **more)
    assert corrected(given, 24).new_quantity == 12
    end_consent(at("2024-03-06"), consent=given, ground="Соглашение о расторжении")
    assert (held(offer.issue, "03"), unpromised(offer.new_issue)) == ({"free": 30}, 12)
    with refused("wrong_state"):
        corrected(given, 2, "2024-03-07")


def test_the_first_file_loaded_again_does_not_undo_a_correction():
    offer = offered()
    rows = [
        ["Счёт «депо»", "Облигаций к конвертации", "Дата получения согласия"],
        ["03", "30", "04.03.2024"],
    ]
    imported(AnswerResource, rows, at("2024-03-04"), offer=offer)
    corrected(offer.consents.get(), 3)
    assert outcomes(imported(AnswerResource, rows, at("2024-03-06"), offer=offer)) == ["skip"]
    assert held(offer.issue, "03") == {"free": 27, "reserved": 3}


@time_machine.travel(at("2025-01-15 10:00").now)
def test_a_holder_who_emigrated_is_named_and_ending_that_consent_lets_the_others_through(
    client, approve
):
    offer = offered(by="2024-12-01", new=later_issue(circulation={"residents_only": True}))
    leaving = consent(offer, "01", 10, contract=True)
    consent(offer, "02", 20, contract=True)
    named = f"end consent No. {leaving.pk}"
    assert named not in client.get(url(offer)).text
    save_holder(at("2024-06-03"), leaving.account.holder, {"country": "PL"})
    run(offer.issue, "2025-01-15 09:00")
    with refused("not_eligible") as caught:
        execute(at("2025-01-15"), offer=offer)
    assert "Владелец 01" in str(caught.value)
    assert f'href="{url(leaving)}">Владелец 01' in client.get(url(offer)).text
    assert named in client.get(url(leaving)).text
    press(client, url(leaving, "end"), ground="Стал нерезидентом")
    assert held(offer.issue, "01") == {"reserved": 10}
    approve()
    execute(at("2025-01-15"), offer=offer)
    assert [held(offer.new_issue, number) for number in ("01", "02")] == [{}, {"free": 20}]
    assert nominal_owed(offer.issue) == {"01": 10, "03": 30}
