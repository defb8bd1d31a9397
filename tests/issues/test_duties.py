import pytest
from django.utils import translation
from django.utils.translation import gettext_lazy

from depository.desk import due
from holders.amendments import amend_terms, with_placement_end
from holders.suspensions import resume_placement, suspend_placement
from issues.decrees import move_day
from issues.duties.calendar import drop, fulfil, put
from issues.duties.entering import add_duty, mark_done, record_event, remove, reopen
from issues.duties.occasions import Occasion, happened
from issues.models import Duty
from payments.settlement.closing import close_issue
from tests.builders import at, day, new_issue, press, real_issue, refused

pytestmark = pytest.mark.django_db
TITLE = gettext_lazy("Disclose the liquidation")


def calendar(**conditions):
    return [(duty.title, str(duty.due_on)) for duty in Duty.objects.filter(**conditions)]


def test_a_duty_is_put_once_moves_while_open_and_reads_in_each_language():
    issue = new_issue()
    with translation.override("ru"):
        put(at(), issue, "a", TITLE, day("2024-03-01"))
    put(at(), issue, "a", TITLE, day("2024-03-05"))
    assert calendar() == [("Disclose the liquidation", "2024-03-05")]
    with translation.override("ru"):
        assert calendar() == [("Раскрыть информацию о ликвидации", "2024-03-05")]


def test_a_duty_that_is_done_is_neither_moved_nor_dropped():
    issue = new_issue()
    for key in "ab":
        put(at(), issue, key, TITLE, day("2024-03-01"))
    fulfil(at(), issue, "a", reference="№ 5")
    put(at(), issue, "a", TITLE, day("2024-03-05"))
    drop(at(), issue)
    kept = Duty.objects.values_list("key", "due_on", "reference")
    assert list(kept) == [("a", day("2024-03-01"), "№ 5")]


# Thursday 28.04.2022: 2 and 3 May were days off, and so was the 9th.
DEADLINES = {
    "delmar-3": {
        "early_decided": ["05-04"],
        "collateral_lost": ["06-28"],
        "amendment_registered": ["05-10"],
        "suspended": ["05-04"],
        "resumed": ["05-04"],
        "banned": ["05-04"],
        "reorganisation": ["05-10"],
        "liquidation": ["05-10"],
        "bankruptcy": ["05-10"],
    },
    "beltyazhmash-3": {
        "early_decided": ["05-04"],
        "amendment_decided": ["05-05"],
        "amendment_registered": ["05-10"],
        "reorganisation": ["05-04"],
        "liquidation": ["05-04"],
        "bankruptcy": ["05-04"],
        "report_approved": ["05-28"],
    },
    "belaz-3": {"early_decided": ["05-08"], "collateral_replaced": ["05-08", "05-08"]},
    "bksm-3": {"collateral_replaced": ["05-08", "05-08"]},
}


@pytest.mark.parametrize("name", DEADLINES)
def test_each_decision_sets_its_own_deadlines(name):
    issue = real_issue(name)
    for _again in range(2):
        found = {each.value: happened(at(), issue, each, day("2022-04-28")) for each in Occasion}
    undated = [found.pop(occasion)[0].due_on for occasion in ("redeemed", "refunded")]
    dated = {key: [f"{each.due_on:%m-%d}" for each in found[key]] for key in found if found[key]}
    assert (dated, undated) == (DEADLINES[name], [None, None])
    assert Duty.objects.count() == sum(map(len, dated.values())) + 2


def test_reports_go_on_the_calendar_once_their_period_has_ended():
    issue = real_issue("delmar-3", serviced_from="2021-09-01")
    due.service(at("2021-12-31"), issue)
    assert calendar() == [("Disclose the report for quarter 3 of 2021", "2021-11-04")]
    due.service(at("2022-04-01"), issue)
    assert calendar()[1:] == [
        ("Disclose the report for quarter 4 of 2021", "2022-02-04"),
        ("Disclose the annual report for 2021", "2022-04-30"),
        ("Disclose the report for quarter 1 of 2022", "2022-05-05"),
    ]
    assert due.due_steps(at("2022-04-01"), issue) == []


def test_a_matured_issue_gets_no_reports():
    due.service(at("2024-05-24"), real_issue("delmar-3"))
    assert calendar() == []


def test_one_report_serves_all_issues_unless_one_wants_it_sooner():
    for code, days in (("A-1", 35), ("A-2", 35), ("A-3", 20)):
        issue = new_issue(code=code, disclosure={"quarterly_report_calendar_days": days})
        due.service(at("2024-04-01"), issue)
    reports = Duty.objects.filter(key="report.2024.q1")
    assert [duty.issue.code for duty in reports] == ["A-3", "A-1"]


def test_an_annual_report_may_count_from_its_approval():
    issue = real_issue("beltyazhmash-3", serviced_from="2021-12-01")
    due.service(at("2022-01-05"), issue)
    assert calendar() == [("Approve the annual report for 2021", "None")]
    record_event(at(), issue, "report_approved", day("2022-03-31"))
    assert calendar(done_on=None) == [("Disclose the approved annual report", "2022-04-30")]


def test_an_amendment_is_filed_and_then_disclosed():
    issue, now = real_issue("beltyazhmash-3"), at("2019-02-15")
    record_event(now, issue, "amendment_decided", day("2019-02-01"))
    text = with_placement_end(issue, day("2019-12-31"))
    amend_terms(now, issue=issue, text=text, source="", day=now.today, ground="Изменения № 1")
    assert calendar(done_on=now.today) == [("File the amendment with the regulator", "2019-02-08")]
    assert calendar(done_on=None) == [("Disclose the registered amendment", "2019-02-22")]


def test_a_suspension_and_its_end_are_disclosed_unless_it_is_cancelled():
    issue = real_issue("delmar-3")
    for first, last in (("2022-02-01", "2022-02-01"), ("2022-02-03", "2022-02-14")):
        suspend_placement(at(), issue=issue, day=day(first), ground="Приказ")
        resume_placement(at(), issue=issue, day=day(last), ground="Приказ")
    assert calendar() == [
        ("Disclose the suspension of the issue", "2022-02-07"),
        ("Disclose the resumption of the issue", "2022-02-16"),
    ]


def test_the_regulator_is_to_be_told_of_a_closed_issue():
    close_issue(at("2024-02-01"), issue=new_issue(), day=day("2024-02-01"))
    assert calendar() == [
        ("Ask the regulator to strike the redeemed bonds off the state register", "None")
    ]


def test_a_deadline_in_working_days_follows_a_decree():
    issue = new_issue(disclosure={"bankruptcy_working_days": 2})
    record_event(at(), issue, "bankruptcy", day("2024-02-01"))
    move_day(at(), day("2024-02-02"), day("2024-02-10"), "Постановление № 1")
    due.service(at("2024-02-01"), issue)
    assert Duty.objects.get().due_on == day("2024-02-06")


def test_an_event_needs_a_past_date_and_a_period_in_the_terms():
    issue = new_issue(disclosure={"bankruptcy_working_days": 2})
    with refused("future_date"):
        record_event(at("2024-02-01"), issue, "bankruptcy", day("2024-02-02"))
    for occasion in ("liquidation", "redeemed"):
        with refused("bad_value"):
            record_event(at(), issue, occasion, day("2024-02-02"))
    assert calendar() == []


def test_a_duty_is_done_once_with_a_reference_and_may_be_reopened():
    duty = add_duty(at(), new_issue(), "Ставка 100% %(x)s", day("2024-03-01"))
    assert duty.title == "Ставка 100% %(x)s"
    assert [duty.state_on(day(on)) for on in ("2024-03-01", "2024-03-02")] == ["open", "overdue"]
    with refused("bad_value"):
        mark_done(at(), duty, day("2024-03-01"), " ")
    stale = Duty.objects.get()
    mark_done(at(), duty, day("2024-03-01"), "№ 5")
    with refused("already_decided"):
        mark_done(at(), stale, day("2024-03-02"), "№ 6")
    remove(at(), reopen(at(), duty, "ошибка"))
    assert calendar() == []


def test_a_duty_that_the_product_added_cannot_be_removed():
    with refused("bad_value"):
        remove(at(), put(at(), new_issue(), "a", TITLE, None))


def test_a_clerk_keeps_the_calendar(client, clerk, auditor):
    issue, url = real_issue("delmar-3"), "/admin/issues/duty/"
    client.force_login(clerk)
    page = press(client, url + "event/", issue=issue.pk, occasion="liquidation", day="01.02.2024")
    assert "08.02.2024" in page.text
    own = {"text": "<b>Факт</b>", "party": "issuer", "due_on": "01.03.2099"}
    press(client, url + "add/", issue=issue.pk, **own)
    assert "&lt;b&gt;Факт" in client.get(f"/admin/issues/issue/{issue.pk}/change/").text
    overdue = client.get(url + "?state=overdue").text
    assert ("Disclose the liquidation" in overdue, "Факт" in overdue) == (True, False)
    done = f"{url}{Duty.objects.first().pk}/done/"
    press(client, done, day="05.02.2024", reference="№ 5")
    assert "№ 5" in client.get(url + "download/?format=csv").getvalue().decode()
    client.force_login(auditor)
    assert press(client, done, day="05.02.2024", reference="№ 6").status_code == 403
