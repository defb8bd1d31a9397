from decimal import Decimal

import pytest
import tomli_w

from depository.core import approvals
from depository.core.figures import thaw
from depository.core.refusals import Refusal
from holders.amendments import amend_terms, with_placement_end
from holders.corrections import reverse_entry
from holders.suspensions import resume_placement, suspend_placement
from issues.terms.storing import amended
from tests.builders import at, day, move, refused, terms


def amendment(issue, text=None, on="2024-03-01", **changes):
    text = text or tomli_w.dumps(terms(**changes))
    return {"issue": issue, "text": text, "source": "new.toml", "day": day(on), "ground": "Решение"}


def test_the_approver_sees_old_and_new_and_both_versions_are_kept(placed, clerk, controller):
    periods = terms()["schedule"]["periods"]
    periods[3]["rate"] = "15"
    changes = {"schedule": {"periods": periods}, "payment": {"issuer_penalty": "0.1"}}
    changes["circulation"] = {"holder_kinds": ["individual", "company"]}
    request = amend_terms.submit(at(user=clerk), **amendment(placed, **changes))
    last = "4 · 15.10.2024 · 15.01.2025 · 92 · 10.01.2025"
    assert [(each.label, each.old, each.new) for each in thaw(request.figures)[2:]] == [
        ("who may hold", "individual entrepreneur", "—"),
        ("issuer's penalty, % a day", "—", Decimal("0.1")),
        ("period", last, f"{last} · 15"),
    ]
    assert placed.versions.count() == 1

    approvals.approve(at(user=controller), request)

    placed.refresh_from_db()
    first, second = placed.versions.all()
    assert (second.number, second.date, second.ground) == (2, day("2024-03-01"), "Решение")
    assert ("issuer_penalty" in first.document, "issuer_penalty" in second.document) == (
        False,
        True,
    )
    assert (placed.periods.get(number=4).rate, placed.serviced_from) == (15, day("2024-01-01"))


def test_placement_may_end_earlier_but_not_before_a_standing_entry(placed):
    late = move(placed, "placement", "2024-03-01", 1, target="3")
    shorter = amendment(placed, with_placement_end(placed, day("2024-02-29")))
    with refused("outside_placement"):
        amend_terms(at(), **shorter)
    reverse_entry(at(), entry=late, day=late.date, ground="Ошибка")
    amend_terms(at(), **shorter)
    with refused("outside_placement"):
        move(placed, "placement", "2024-03-01", 1, target="3")


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"code": "TEST-2"}, "code"),
        ({"currency": "USD"}, "currency"),
        ({"nominal": "500.00"}, "nominal"),
        ({"quantity": 999}, "quantity"),
        ({"issuer": {"unp": "811001644"}}, "issuer.unp"),
        ({"issuer": {"account": "7"}}, "issuer.account"),
        ({"issuer": {"name": "ООО «Другое»"}}, "issuer.name"),
    ],
)
def test_what_the_ledger_is_built_on_cannot_change(placed, changes, key):
    with refused("bad_terms") as caught:
        amend_terms(at(), **amendment(placed, series="А", **changes))
    assert caught.value.problems[0].column == key


def test_an_amendment_changes_something_and_is_dated_in_order(placed):
    with refused("bad_terms"):
        amend_terms(at(), **amendment(placed))
    for on in ("2023-11-30", "2026-06-02"):
        with refused("bad_value"):
            amend_terms(at(), **amendment(placed, on=on, series="А"))


def test_an_amendment_lapses_rather_than_undo_another(placed, clerk, controller):
    request = amend_terms.submit(at(user=clerk), **amendment(placed, series="А"))
    amend_terms(at(), **amendment(placed, registration_number="1-2"))
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)


def test_a_follower_sees_the_new_terms_and_may_refuse_them(placed, monkeypatch):
    def paid_already(actor, issue):
        raise Refusal(f"rate_{issue.rate}", "")

    monkeypatch.setattr(amended, "_followers", [paid_already])
    with refused("rate_13"):
        amend_terms(at(), **amendment(placed, coupon={"rate": "13"}))
    placed.refresh_from_db()
    assert (placed.rate, placed.versions.count()) == (12, 1)


def test_a_suspension_stops_placement_alone_until_it_ends(placed):
    def on(text):
        return {"issue": placed, "day": day(text), "ground": "Решение регулятора"}

    with refused("bad_value"):
        suspend_placement(at(), **on("2024-01-12"))  # bonds were placed after that
    with refused("bad_value"):
        resume_placement(at(), **on("2024-02-01"))
    suspend_placement(at(), **on("2024-02-01"))
    with refused("bad_value"):
        suspend_placement(at(), **on("2024-02-02"))
    move(placed, "sale", "2024-02-05", 1, "1", "2")
    resume_placement(at(), **on("2024-02-06"))
    with refused("trading_stopped"):
        move(placed, "placement", "2024-02-05", 1, target="3")
    assert move(placed, "placement", "2024-02-06", 1, target="3").quantity == 1

    suspend_placement(at(), **on("2024-03-01"))
    resume_placement(at(), **on("2024-03-01"))
    assert placed.stops.count() == 1
