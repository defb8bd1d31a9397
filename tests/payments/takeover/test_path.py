"""The guided path: one summary, one approval, and all or nothing."""

from decimal import Decimal

import pytest
import time_machine
from django.core.files.base import ContentFile

from depository.core import approvals
from depository.core.figures import thaw
from depository.core.models import Import
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda
from depository.desk.verification import verify
from holders.imports.undoing import can_undo
from holders.models import Holder
from holders.registration import finish_draft
from issues.admin.drafting.forms import TermsForm
from issues.models import Issue
from payments.entitlements.totals import due_in_all
from payments.imports import OwedResource
from payments.models import PayerAccount, PayoutLine
from payments.settlement.directions import lift_hold
from payments.takeover import checking, steps
from payments.takeover.owed import strike_off
from tests.builders import at, day, held, new_account, press, refused
from tests.importing import imported, refusal_of
from tests.issues.decisions.documents import SAMPLE, as_docx
from tests.payments.steps import lines, pay, release
from tests.payments.takeover.steps import (
    HOLDERS,
    NOW,
    OWED,
    checked,
    filled_in,
    taken_over,
    terms_file,
)

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _today():
    with time_machine.travel(at(NOW).now):
        yield


def summary(takeover):
    return {str(each.label): each.new for each in thaw(takeover.summary)}


def codes(problems):
    return [each["code"] for each in problems]


def nothing_is_on_file():
    return not any(model.objects.exists() for model in (Issue, PayerAccount, Import, PayoutLine))


def test_one_approval_makes_all_of_it_take_effect(clerk, controller):
    takeover = filled_in(at(NOW, clerk))
    assert summary(takeover).items() >= {
        ("bonds issued", 1000),
        ("bonds placed", 850),
        ("of them encumbered", 100),
        ("of them bought back", 50),
        ("date of the opening balances", day("2024-07-10")),
        ("serviced from", day("2024-07-10")),
    }
    assert summary(takeover)["its sum, on these balances"] == "29,84 × 800 = 23\xa0872,00\xa0BYN"
    items = agenda(at(NOW), Portfolio(), lambda permission: True)
    assert [x.due_on for x in items if "not finished" in str(x.text)] == [day("2024-07-15")]

    request = checking.send(at(NOW, clerk), takeover, takeover.round)
    assert nothing_is_on_file()
    assert not Holder.objects.exists()
    approvals.approve(at(NOW, controller), request)
    issue = checked(takeover).issue
    assert held(issue, "0000001") == {"free": 500, "pledged": 100}
    assert due_in_all(issue.payouts.get(period=2)) == 23872
    assert lines(issue.payouts.get(kind="earlier_money"), "number", "income", "hold") == [
        ("0000002", "5968.00", "by_hand"),
        ("0000003", "298.40", "no_account"),
    ]
    assert {each.imported_by for each in Import.objects.all()} == {clerk}
    assert verify() == []


def test_nothing_takes_effect_if_the_data_changed_after_the_summary(clerk, controller):
    takeover = filled_in(at(NOW, clerk))
    request = checking.send(at(NOW, clerk), takeover, takeover.round)
    new_account("0000002", name="ООО «Бета»", kind="company", currencies=())
    approvals.approve(at(NOW, controller), request)
    assert checked(takeover).state == "open"
    assert takeover.remark
    assert nothing_is_on_file()
    assert summary(takeover)["changes to holders already on file"] == 1


def test_the_list_must_add_up_to_the_stated_total():
    takeover = filled_in(at(NOW), placed=860)
    assert codes(takeover.errors) == ["total_differs"]
    with refused("preview_changed"):
        checking.send(at(NOW), takeover, takeover.round)
    steps.give_holders(at(NOW), takeover, None, 850)
    assert checked(takeover).can_be_sent


@pytest.mark.long
def test_a_question_about_a_file_is_answered_on_its_page(client, clerk):
    listed = [HOLDERS[0], ["0000001", "ООО «Альфа»", "раздел 02", 850, "ОАО «Банк»", None]]
    takeover = filled_in(at(NOW), listed, owed=None)
    url = f"/admin/payments/takeoverfile/{takeover.files.get().pk}/answer/"
    client.force_login(clerk)
    assert url in client.get(f"/admin/payments/takeover/{takeover.pk}/change/").text
    press(client, url, question_0="value section:раздел 02=pledged")
    assert summary(checked(takeover))["of them encumbered"] == 850
    assert "раздел 02" in summary(takeover)["chosen by a clerk"]
    assert held(taken_over(takeover), "0000001") == {"pledged": 850}


@pytest.mark.long
def test_a_decision_is_drafted_and_then_leads_back_to_its_takeover():
    takeover = steps.start(at(NOW), ContentFile(as_docx(SAMPLE), "решение.docx"))
    form = TermsForm(actor=at(NOW), subject=takeover.draft)
    form = TermsForm(form.initial, actor=at(NOW), subject=takeover.draft)
    assert form.is_valid()
    assert "serviced_from" not in form.fields
    finish_draft(at(NOW), takeover.draft, form.values())
    takeover.refresh_from_db()
    assert (takeover.code, takeover.next_step) == ("LESNAYAVERF-4", "numbers")
    assert not Issue.objects.exists()


def test_an_account_number_that_is_somebody_elses_here_gets_a_prefix(client, clerk):
    stranger = new_account("0000002", name="ООО «Другое»", kind="company")
    new_account("0000001", name="ООО «Альфа»", kind="company")
    takeover = filled_in(at(NOW))
    assert codes(takeover.errors) == ["account_exists"]
    client.force_login(clerk)
    press(client, f"/admin/payments/takeover/{takeover.pk}/renumber/", number_prefix="D-")
    issue = taken_over(checked(takeover))
    assert held(issue, "0000001") == {"free": 500, "pledged": 100}
    assert (held(issue, "0000002"), held(issue, "D-0000002")) == ({}, {"free": 200})
    owed = issue.payouts.get(kind="earlier_money")
    assert ("D-0000002", "ООО «Бета»", "5968.00") in lines(owed, "number", "name", "income")
    assert Holder.objects.get(pk=stranger.holder_id).name == "ООО «Другое»"
    assert all(map(can_undo, Import.objects.filter(kind="holders")))


def test_the_first_payment_sets_the_dates_and_a_skipped_one_is_asked_about():
    takeover = steps.start(at(NOW), terms_file())
    with refused("before_opening"):
        steps.choose_first_payment(at(NOW), takeover, 2, day("2024-07-11"))
    with refused("period_passed_over"):
        steps.choose_first_payment(at(NOW), takeover, 3)
    steps.choose_first_payment(at(NOW), takeover, 3, is_paid_elsewhere=True)
    assert (takeover.balances_on, takeover.passed_over) == (day(NOW), [2])


@pytest.mark.long
def test_an_unknown_coupon_is_a_warning_and_stops_nothing():
    takeover = filled_in(at(NOW), owed=None, coupon={"type": "announced", "rate": None})
    assert summary(takeover)["its sum, on these balances"] == "the income is not yet known"
    assert codes(takeover.warnings) == ["rate_missing"]
    assert not taken_over(takeover).payouts.exists()


@pytest.mark.parametrize("content", [b"not an archive", b"PK\x05\x06" + bytes(18)])
def test_what_is_not_a_package_is_refused(content):
    with refused("unreadable_file"):
        steps.start(at(NOW), ContentFile(content, "package.zip"))


class TestMoneyOwed:
    @pytest.fixture
    def issue(self):
        return taken_over(filled_in(at(NOW)))

    def test_it_is_paid_once_it_is_released(self, issue):
        payout = issue.payouts.get(kind="earlier_money")
        lift_hold(at(NOW), line=payout.lines.get(number="0000002"), ground="Заявление")
        release(payout.lines.get(number="0000003"), NOW)
        payout.refresh_from_db()
        pay(payout, "2024-07-15")
        assert lines(payout, "status", "pay_amount") == [("paid", "5968.00"), ("paid", "298.40")]
        assert imported(OwedResource, OWED, at(NOW), issue=issue).changes_nothing
        assert verify() == []

    def test_what_could_be_paid_twice_is_refused(self, issue):
        rows = [
            ["account", "name", "date", "income"],
            ["0000001", None, "15.07.2024", "10,00"],
            ["0000002", None, "15.04.2024", "10,00"],
            ["0000001", None, "15.04.2024", "10,00"],
            ["0000001", None, "15.04.2024", "10,00"],
            ["0000003", "ООО «Альфа»", "01.03.2024", "10,00"],
            ["0000001", None, "01.03.2024", "10,005"],
        ]
        assert [each[:2] for each in refusal_of(OwedResource, rows, issue=issue)] == [
            ("bad_value", 2),
            ("reference_reused", 3),
            ("duplicate_row", 5),
            ("name_conflict", 6),
            ("bad_value", 7),
        ]

    def test_a_wrong_sum_is_struck_off_and_the_right_one_follows(self, issue):
        line = PayoutLine.objects.get(payout__kind="earlier_money", number="0000003")
        strike_off(at(NOW), payout=line.payout, line=line, ground="Опечатка")
        imported(OwedResource, [*OWED[:2], ["0000003", 1, "29,84"]], at(NOW), issue=issue)
        lists = issue.payouts.filter(kind="earlier_money")
        assert sum(map(due_in_all, lists)) == Decimal("5997.84")

    def test_a_table_that_marks_some_rows_as_paid_is_asked_about(self, issue):
        rows = [["Счет депо", "Дата", "Сумма", "Статус"], ["0000001", "01.03.2024", 5, "выплачено"]]
        assert refusal_of(OwedResource, rows, issue=issue)
