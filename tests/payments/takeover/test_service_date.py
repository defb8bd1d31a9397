"""No order of entering terms, balances and lists loses a payment silently."""

import io
from contextlib import suppress
from itertools import permutations

import pytest
import time_machine
import tomli_w
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from depository.core.figures import thaw
from depository.core.models import Approval, Import
from depository.core.refusals import Refusal
from depository.desk import due
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda
from depository.desk.verification import check_books, verify
from holders.imports import HolderResource
from holders.imports.undoing import undo_import
from holders.registers import form_register
from issues.models import Issue
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.totals import due_in_all
from payments.takeover.service_date import change_service_date
from tests.builders import at, day, new_issue, place, press, refused, terms
from tests.importing import imported, warnings

pytestmark = pytest.mark.django_db

# Period 2 has its record date on 10 July and is paid on the 15th.
NOW = at("2024-07-12")
HOLDERS = [["account", "name", "quantity"], ["0000001", "ООО «А»", 1000]]


def open_balances(issue, on):
    return imported(HolderResource, HOLDERS, NOW, issue=issue, day=day(on))


def alarms():
    found = agenda(NOW, Portfolio(), lambda permission: True)
    return {item.key.partition(":")[0] for item in found} & {"passed", "empty", "list"}


def serve_from(issue, on, *passed_over):
    change_service_date(NOW, issue=issue, day=day(on), ground="Акт", passed_over=[*passed_over])


def test_the_clerk_is_asked_about_a_payment_that_the_default_date_leaves_out(
    client, clerk, approve
):
    def load(**answer):
        file = SimpleUploadedFile("terms.toml", tomli_w.dumps(terms()).encode())
        url = "/admin/issues/issue/load-terms/"
        return press(client, url, file=file, serviced_from="2024-07-12", **answer).text

    with time_machine.travel(NOW.now):
        client.force_login(clerk)
        assert "period_passed_over" in load()
        assert not Approval.objects.exists()
        load(is_paid_elsewhere="on")
        assert any("period 2" in str(each.new) for each in thaw(Approval.objects.get().figures))
        approve()
    assert Issue.objects.exists()
    assert alarms() == set()


def test_a_command_warns_of_that_payment_and_the_home_page_asks_until_it_is_answered(tmp_path):
    path, told = tmp_path / "terms.toml", io.StringIO()
    path.write_text(tomli_w.dumps(terms()), "utf-8")
    with time_machine.travel(NOW.now):
        call_command("import_issue", path, stdout=io.StringIO(), stderr=told)
    assert "period_passed_over" in told.getvalue()
    assert alarms() == {"passed"}
    issue = Issue.objects.get()
    with refused("period_passed_over"):
        serve_from(issue, "2024-07-12")
    serve_from(issue, "2024-07-12", 2)
    assert alarms() == set()


def test_late_balances_form_no_register_until_they_are_undone_and_loaded_again():
    issue = new_issue("2024-07-12")
    assert ("late_opening", None) in warnings(open_balances(issue, "2024-07-11"))
    with refused("before_opening"):
        compute_payout(NOW, issue, 2)
    with refused("before_opening"):
        serve_from(issue, "2024-07-10")
    assert not issue.registers.exists()

    undo_import(NOW, record=Import.objects.get(), ground="Не та дата")
    open_balances(issue, "2024-07-10")
    serve_from(issue, "2024-07-10")
    assert not due.service(NOW, issue).problems
    assert due_in_all(issue.payouts.get(period=2)) == 29840


def test_an_empty_register_is_a_fault_until_the_balances_are_dated_right():
    issue = new_issue("2024-07-01")
    compute_payout(NOW, issue, 2)
    open_balances(issue, "2024-07-11")
    assert [problem.code for problem in check_books(NOW).problems] == ["empty_register"]
    assert alarms() == {"empty"}
    assert form_register(NOW, issue, day("2024-07-11")).quantity == 1000  # the issue goes on

    undo_import(NOW, record=Import.objects.get(), ground="Не та дата")
    open_balances(issue, "2024-07-10")
    assert due_in_all(issue.payouts.get(period=2)) == 29840
    assert (verify(), alarms()) == ([], set())


def test_an_empty_register_is_no_fault_once_its_payment_is_said_to_be_anothers():
    issue = new_issue("2024-07-01")
    compute_payout(NOW, issue, 2)
    open_balances(issue, "2024-07-11")
    serve_from(issue, "2024-07-11", 2)
    assert not issue.payouts.exists()
    assert (verify(), alarms()) == ([], set())


def test_a_register_before_the_first_placement_is_rightly_empty():
    issue = place(new_issue(), {"0000001": 5}, on="2024-05-02")
    assert form_register(NOW, issue, day("2024-04-10")).quantity == 0
    assert verify() == []


STEPS = {
    "scheduler": lambda issue, on: due.service(NOW, issue),
    "balances": open_balances,
    "compute": lambda issue, on: compute_payout(NOW, issue, 2),
}


@pytest.mark.sampled
@pytest.mark.parametrize("order", list(permutations(STEPS)), ids="-".join)
@pytest.mark.parametrize("opened", ["2024-07-10", "2024-07-11"])
@pytest.mark.parametrize("serviced_from", ["2024-07-01", "2024-07-12"])
def test_after_any_steps_the_payment_is_listed_or_on_the_home_page(serviced_from, opened, order):
    issue = new_issue(serviced_from)
    for name in order:
        with suppress(Refusal):
            STEPS[name](issue, opened)
        payout = issue.payouts.filter(period=2).first()
        shown = [str(item.text) for item in agenda(NOW, Portfolio(), lambda permission: True)]
        is_listed = payout and due_in_all(payout) == 29840
        assert is_listed or alarms() or any("is empty" in text for text in shown), name
