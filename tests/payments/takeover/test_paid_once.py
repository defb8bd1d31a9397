"""Ways in which a payment could be lost, made twice or sent astray as an issue changes hands."""

import pytest
import time_machine

from depository.core.models import Import
from depository.desk.verification import verify
from holders.imports import HolderResource
from holders.imports.reconciliations import ReconciliationResource
from holders.imports.undoing import undo_import
from holders.models import ReconciliationLine
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.tax_rules import add_tax_rule
from payments.imports import OwedResource
from payments.settlement.approving import approve_payout
from payments.settlement.directions import hold_line, redirect_line
from payments.takeover import steps
from payments.takeover.handover import call_off
from payments.takeover.owed import strike_off
from payments.takeover.service_date import change_service_date
from tests.builders import at, day, made_up_iban, new_account, new_issue, place, press, refused
from tests.importing import imported, refusal_of, warnings
from tests.payments.income.steps import home
from tests.payments.steps import approved, lines, pay
from tests.payments.takeover.steps import (
    NOW,
    OWED,
    checked,
    confirm_details,
    filled_in,
    package_of,
    taken_over,
)
from tests.payments.takeover.test_handover import another_installation, hand_on

pytestmark = pytest.mark.django_db

TITLES = ["account", "name", "section", "quantity", "iban"]
FIRST = ["0000001", "ООО «А»", "free", 100, made_up_iban(1)]
SECOND = ["0000002", "ООО «Б»", "free", 50, made_up_iban(2)]


@pytest.fixture(autouse=True)
def _today():
    with time_machine.travel(at(NOW).now):
        yield


def opened(issue, on, *rows):
    return imported(HolderResource, [TITLES, *rows], issue=issue, day=day(on))


def owed_on(date):
    return [["account", "date", "income"], ["0000001", date, "2984.00"]]


def test_a_period_is_paid_as_money_owed_or_by_its_list_but_not_both():
    issue = new_issue("2024-05-01")
    opened(issue, "2024-04-01", FIRST)
    imported(OwedResource, owed_on("10.04.2024"), issue=issue)  # its record date
    assert imported(OwedResource, owed_on("15.04.2024"), issue=issue).changes_nothing
    assert refusal_of(OwedResource, owed_on("10.07.2024"), issue=issue) == [
        ("bad_value", 2, "date")
    ]
    earlier = {"issue": issue, "day": day("2024-04-01"), "ground": "Договор", "passed_over": []}
    with refused("already_paid"):
        compute_payout(at(), issue, 1)
    with refused("already_paid"):
        change_service_date(at(), **earlier)

    strike_off(at(), payout=issue.payouts.get(), line=None, ground="Период наш")
    change_service_date(at(), **earlier)
    assert lines(compute_payout(at(), issue, 1), "income") == [("2984.00",)]
    plan = imported(OwedResource, owed_on("16.07.2024"), issue=issue)
    assert warnings(plan) == [("check_date", 2)]


@pytest.mark.long
def test_the_approver_of_a_list_is_told_that_another_depositary_pays_it():
    issue = new_issue()
    opened(issue, "2024-04-01", FIRST)
    change_service_date(at(), issue=issue, day=day("2024-05-01"), ground="Акт", passed_over=[1])
    labels = [
        [each.label for each in approve_payout.figures(payout=compute_payout(at(), issue, period))]
        for period in (1, 2)
    ]
    assert ["warning" in each for each in labels] == [True, False]


def test_the_issuers_earlier_balance_does_not_hide_an_empty_register():
    issue = new_issue()
    opened(issue, "2024-04-01", ["0000009", "Эмитент", "bought_back", 10, None])
    assert ("late_opening", None) in warnings(opened(issue, "2024-04-18", FIRST))
    compute_payout(at(), issue, 1)
    assert [each.code for each in verify()] == ["empty_register"]


@pytest.mark.long
def test_a_paid_list_is_not_paid_again_after_its_balances_are_undone_and_reloaded():
    issue = new_issue()
    opened(issue, "2024-04-01", FIRST, SECOND)
    pay(payout := approved(issue))
    undo_import(at(), record=Import.objects.get(), ground="Ошибка")
    opened(issue, "2024-04-01", FIRST, [*SECOND[:3], 60, SECOND[4]])
    assert lines(payout, "income", "status") == [
        ("2984.00", "paid"),
        ("1492.00", "paid"),
        ("298.40", "ready"),
    ]


@pytest.mark.long
def test_money_owed_cannot_go_to_a_strangers_account_with_the_same_number():
    new_account("0000007")
    takeover = filled_in(at(NOW), owed=[OWED[0], ["0000007", 1, 5]])
    assert [each["code"] for each in takeover.errors] == ["unknown_account"]


@pytest.mark.long
def test_an_issue_on_file_under_another_code_is_not_taken_over():
    new_issue(code="OLD-1")
    with refused("bad_terms"):
        filled_in(at(NOW))


@pytest.mark.long
def test_an_approved_coupon_is_paid_by_the_receiver_on_its_day_and_to_its_payees(client, approve):
    with another_installation():
        issue = place(new_issue("2024-07-01"), {"0000001": 10, "0000002": 20, "0000003": 5})
        payout, bank = approved(issue, 2), ["BYN", made_up_iban(55), "ALFABY2X", "Цессионарий"]
        hold_line(at(NOW), line=payout.lines.get(number="0000002"), ground="Определение суда")
        redirect_line(at(NOW), line=payout.lines.get(number="0000003"), bank=bank, ground="Цессия")
        rule = {"rate": 13, "first_day": day("2024-10-01"), "ground": "Ст. 214"}
        add_tax_rule(at(NOW), holder_kind="individual", **rule)
        received = package_of(hand_on(issue, NOW))

    takeover = steps.start(at(NOW), received)
    confirm_details(at(NOW), takeover, 3)
    assert checked(takeover).passed_over == []
    form = client.get(f"/admin/payments/takeover/{takeover.pk}/send/").text
    assert "Ст. 214" in form
    assert "is_harmless" in form
    payout = taken_over(takeover).payouts.get()
    assert [x.due_on for x in home(NOW) if "waits to be" in x.text] == [day("2024-07-15")]

    press(client, f"/admin/payments/payout/{payout.pk}/release-list/", ground="Акт")
    approve()
    payout.refresh_from_db()
    pay(payout)
    assert lines(payout, "status", "pay_amount", "iban", "payee", "due_on") == [
        ("paid", "298.40", made_up_iban("0000001"), "", None),
        ("held", None, "", "", None),
        ("paid", "149.20", made_up_iban(55), "Цессионарий", None),
    ]
    assert not any("waits to be" in str(x.text) for x in home(NOW))
    assert verify() == []


@pytest.mark.long
def test_an_issue_that_has_come_back_is_reconciled_and_serviced_once():
    number = "5-200-02-0001"
    handover = hand_on(place(new_issue(registration_number=number), {"0000001": 10}), "2024-03-01")
    takeover = steps.start(at(NOW), package_of(handover))
    confirm_details(at(NOW), takeover, 1, code="TEST-1B")
    taken_over(checked(takeover))
    imported(ReconciliationResource, [["issue", "quantity"], [number, 1000]], day=day(NOW))
    assert [(x.name, x.difference) for x in ReconciliationLine.objects.all()] == [("TEST-1B", 0)]
    with refused("bad_terms"):
        call_off(at(NOW), handover=handover, ground="Ошибка")


@pytest.mark.long
def test_a_hold_by_hand_does_not_hide_a_pledge_from_the_receiver():
    with another_installation():
        issue = new_issue("2024-07-01")
        opened(issue, "2024-07-01", FIRST)
        rows = [["account", "period", "principal", "hold"], ["0000001", 1, 5000, "pledge"]]
        imported(OwedResource, rows, issue=issue)
        hold_line(at(NOW), line=issue.payouts.get().lines.get(), ground="Определение суда")
        received = package_of(hand_on(issue, "2024-07-02"))
    takeover = steps.start(at(NOW), received)
    confirm_details(at(NOW), takeover, 2)
    payout = taken_over(checked(takeover)).payouts.get(kind="earlier_money")
    assert lines(payout, "principal", "hold") == [("5000.00", "pledge")]
