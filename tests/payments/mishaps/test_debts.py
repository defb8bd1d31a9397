"""What an issue in default owes, on its page and in its printed statements."""

from decimal import Decimal

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from holders.accounts import find_account
from holders.amendments import amend_terms, with_maturity
from issues.pricing import schedule_of
from payments.debts.arrears import Arrears, Summary
from payments.debts.links import debts_url
from payments.debts.overdue import late_lists
from payments.debts.printed import debt_form
from payments.models import Payout
from payments.settlement.directions import hold_line, lift_hold
from payments.settlement.penalties import list_penalties
from payments.settlement.sending import send
from tests.builders import at, day, new_account, real_issue, refused
from tests.payments.mishaps.steps import (
    LONGER_PERIOD,
    approve,
    approved,
    fined_issue,
    line_of,
    pay_part,
    prolong,
    receive,
)
from tests.payments.steps import depositary_pays, pay
from tests.printed import body, pdf_pages, printed

TODAY = day("2024-04-25")
ten_days_late = time_machine.travel("2024-04-25 12:00+03:00")


@pytest.fixture
def payout():
    """Of 14,920.00 each, 01 and 02 got 10,000.00 two days late. The rest of 02 is now held."""
    payout = approved(fined_issue({"01": 500, "02": 500}))
    pay_part(payout, "20000.00", "2024-04-17")
    hold_line(at("2024-04-22"), line=line_of(payout, "02", status="ready"), ground="Суд")
    return Payout.objects.get(pk=payout.pk)


def cells(response, name):
    (panel,) = [each for each in response.context["panels"] if getattr(each, "name", "") == name]
    return [tuple(map(str, row)) for row in panel.table]


def steps(response):
    (panel,) = [each for each in response.context["panels"] if "steps" in each.template]
    return [str(link["title"]) for step in panel.context["steps"] for link in step["buttons"]]


def test_overdue_money_penalties_held_money_and_part_payments_stand_apart(payout):
    summary = Arrears(payout.issue, TODAY).summary
    assert summary == Summary(
        overdue=4920,
        unconfirmed=0,
        since=day("2024-04-15"),
        running=Decimal("49.20"),
        fixed=Decimal("74.44"),  # 20.00 on each part payment, and 34.44 until the hold
        held=4920,
        released=0,
        part_paid=20000,
    )
    assert summary.total == Decimal("5043.64")
    own = [Arrears(payout.issue, TODAY, find_account(n).holder).summary for n in ("01", "02")]
    assert [each.total for each in own] == [Decimal("4989.20"), Decimal("54.44")]


def test_a_penalty_counts_once_while_it_is_on_a_list_and_not_when_it_is_paid(payout):
    fines = approve(list_penalties(at("2024-04-22"), payout), "2024-04-22")
    assert Arrears(payout.issue, TODAY).summary.total == Decimal("5043.64")
    pay(fines, "2024-04-23")  # the penalty on the held line is held too
    assert Arrears(payout.issue, TODAY).summary.fixed == Decimal("34.44")


def test_a_released_line_is_overdue_only_after_its_own_day():
    payout = approved(fined_issue())
    hold_line(at("2024-04-12"), line=line_of(payout), ground="Суд")
    lift_hold(at("2024-04-24"), line=line_of(payout), ground="Суд")
    summary = Arrears(payout.issue, TODAY).summary
    assert (summary.total, summary.released) == (0, 2984)
    assert late_lists(Payout.objects.all(), TODAY) == []
    (late,) = late_lists(Payout.objects.all(), day("2024-04-26"))
    assert (late.since, late.amount) == (TODAY, 2984)


def test_money_that_reached_the_depositary_earns_no_penalty_and_is_shown():
    issue = fined_issue()
    depositary_pays(issue)
    receive(approved(issue), "2000.00", "2024-04-15")
    arrears = Arrears(issue, TODAY)
    assert (arrears.summary.running, arrears.in_hand()) == (Decimal("9.84"), {"BYN": 2000})
    assert [amount for _, amount in arrears.with_penalties(arrears.overdue())] == [Decimal("9.84")]


def test_after_restructuring_the_penalty_and_the_part_payment_are_left():
    issue = fined_issue()
    pay_part(approved(issue, 4), "50000.00", "2025-01-15")
    prolong(issue, "2025-01-25", LONGER_PERIOD)
    summary = Arrears(issue, day("2025-02-03")).summary
    assert (summary.overdue, summary.total, summary.part_paid) == (0, Decimal("530.18"), 50000)


@ten_days_late
def test_the_page_is_reached_from_wherever_the_delay_shows(client, clerk, payout):
    client.force_login(clerk)
    url = debts_url(payout.issue_id)
    for page in (
        "",
        f"issues/issue/{payout.issue_id}/change/",
        f"payments/payout/{payout.pk}/change/",
        "payments/payoutline/",
    ):
        assert f'href="{url}"' in client.get(f"/admin/{page}").text, page
    page = client.get(url)
    assert [row[:-1] for row in cells(page, "overdue")] == [
        ("01", "Владелец 01", "coupon", "2024-04-15", "10", "4920.00", "49.20")
    ]
    assert [(row[0], row[-2]) for row in cells(page, "fixed")] == [
        ("01", "20.00"),
        ("02", "20.00"),
        ("02", "34.44"),
    ]
    assert [row[-2:] for row in cells(page, "held")] == [("4920.00", "by_hand")]
    assert [row[-2] for row in cells(page, "paid")] == ["10000.00", "10000.00"]


@ten_days_late
def test_the_page_offers_the_steps_that_can_be_taken_now(client, clerk, auditor):
    issue = fined_issue()
    depositary_pays(issue)
    payout = approved(issue)
    client.force_login(clerk)
    page = client.get(debts_url(issue.pk))
    assert steps(page) == ["Send the payments", "Pay in part", "Record the issuer's money"]
    assert "/amend/" in page.text
    receive(payout, "2984.00", "2024-04-20")
    send(at("2024-04-22"), payout)
    page = client.get(debts_url(issue.pk))
    assert steps(page)[-2:] == ["Mark all as paid", "Cancel the batch"]
    assert cells(page, "overdue")[0][-3:-1] == ("14.92", "sent")
    client.force_login(auditor)
    page = client.get(debts_url(issue.pk)).text
    assert ("/cancel/" in page, "/amend/" in page, "/issuer-debt/" in page) == (False, False, True)


@ten_days_late
def test_the_statements_add_up_and_a_holder_sees_only_their_own(client, clerk, payout):
    client.force_login(clerk)
    url = f"/admin/issues/issue/{payout.issue_id}"
    whole = " ".join(pdf_pages(body(client.get(f"{url}/issuer-debt/?format=pdf"))))
    for phrase in (
        "Просрочено 4 920,00 BYN",
        "Текущая пеня по 25.04.2024 49,20 BYN",
        "Зафиксированная пеня 74,44 BYN",
        "5 043,64 BYN (пять тысяч сорок три",
        "Кроме того, задержано 4 920,00 BYN",
        "Ранее выплачено частично 20 000,00 BYN",
    ):
        assert phrase in whole
    own = f"{url}/holder-debt/?holder={find_account('01').holder_id}&format=pdf"
    assert own.replace("&", "&amp;") in client.get(debts_url(payout.issue_id)).text
    text = " ".join(pdf_pages(body(client.get(own))))
    assert "4 989,20 BYN" in text
    assert "Владелец 02" not in text
    assert "задержано" not in text
    stranger = printed(debt_form, at(TODAY), payout.issue, new_account("03").holder)
    assert "долг и пеня нет" in stranger


@ten_days_late
@pytest.mark.parametrize("is_sent", [False, True])
@pytest.mark.long
def test_the_page_makes_no_query_for_each_holder(client, clerk, is_sent):
    def queries(number, holders):
        issue = fined_issue({f"{n:02}": n for n in holders}, code=f"TEST-{number}", number=number)
        depositary_pays(issue)
        payout = approved(issue)
        receive(payout, "50.00", "2024-04-17")
        pay_part(payout, "50.00", "2024-04-17")
        if is_sent:
            receive(payout, "5000.00", "2024-04-22")
            send(at("2024-04-22"), payout)
        client.get(debts_url(issue.pk))
        with CaptureQueriesContext(connection) as made:
            assert len(cells(client.get(debts_url(issue.pk)), "overdue")) == len(holders)
        return len(made)

    client.force_login(clerk)
    assert queries(1, range(1, 3)) == queries(2, range(1, 10))


# Saturday 12.07.2025 is a working day.
@pytest.mark.parametrize(
    ("months", "ends"),
    [
        (0, [("2025-07-15", "2025-07-11")]),
        (
            3,
            [
                ("2025-01-15", "2025-01-10"),
                ("2025-04-15", "2025-04-10"),
                ("2025-07-15", "2025-07-11"),
            ],
        ),
    ],
)
def test_maturity_is_moved_without_editing_the_terms(months, ends):
    issue = fined_issue()
    with refused("bad_value"):
        with_maturity(issue, day("2025-01-15"), months)
    text = with_maturity(issue, day("2025-07-15"), months)
    amend_terms(at(), issue=issue, text=text, source="", day=day("2025-01-15"), ground="Протокол")
    assert [(str(each.end), str(each.record_date)) for each in schedule_of(issue)[3:]] == ends


@pytest.mark.parametrize("name", ["delmar-3", "bksm-3", "beltyazhmash-3", "belaz-3"])
def test_the_real_issues_take_added_periods_however_their_tables_are_printed(name):
    issue = real_issue(name)
    before, maturity = len(schedule_of(issue)), issue.maturity.replace(year=2026)
    text = with_maturity(issue, maturity, 12)
    amend_terms(at(), issue=issue, text=text, source="", day=day("2026-06-01"), ground="Протокол")
    assert len(schedule_of(issue)) > before
    assert schedule_of(issue)[-1].end == maturity
