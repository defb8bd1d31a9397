"""The calendar, search, and an issue's page."""

import icalendar
import pytest
import time_machine
from django.contrib.auth.models import Permission

from depository.core.models import User
from issues.decrees import move_day
from payments.entitlements.scheduled import compute_payout
from tests.builders import at, day, new_account, new_issue, new_order, place
from tests.payments.buybacks.steps import issue_with
from tests.payments.conversion.steps import offered
from tests.payments.early import announced, redeemable
from tests.payments.steps import approved, pay

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _signed_in(client, clerk):
    with time_machine.travel("2024-04-01 12:00+03:00"):
        client.force_login(clerk)
        yield


def month(client, which):
    weeks = client.get("/admin/calendar/", {"month": which}).context["weeks"]
    return {
        str(date): (worked, list(map(str, events)))
        for week in weeks
        for date, worked, events in week
    }


def test_a_month_shows_events_and_days_off(client):
    issue_with()
    april = month(client, "2024-04")
    assert {date: events for date, (_, events) in april.items() if events} == {
        "2024-04-08": ["TEST-1: Last day to apply for the buyback"],
        "2024-04-10": ["TEST-1: Record date for period 1", "TEST-1: No trading"],
        "2024-04-15": ["TEST-1: Income for period 1", "TEST-1: Buyback"],
    }
    may = month(client, "2024-05")
    assert (may["2024-05-13"][0], may["2024-05-18"][0]) == (False, True)
    for nonsense in ("", "2024-13", "9999-12", "x"):
        assert month(client, nonsense) == april


def test_a_whole_early_redemption_ends_the_calendar(client):
    announced(redeemable({"01": 5}), "2024-05-22")
    assert "TEST-1: Early redemption" in month(client, "2024-05")["2024-05-22"][1]
    assert not any(events for _, events in month(client, "2024-07").values())


def test_a_conversion_is_on_the_calendar(client):
    offered()
    assert "TEST-1: Conversion into TEST-2" in month(client, "2025-01")["2025-01-15"][1]


def test_an_event_keeps_its_uid_when_it_moves(client):
    def download():
        file = client.get("/admin/calendar/download/").getvalue()
        return {
            it["uid"]: (it["summary"], it.start) for it in icalendar.Calendar.from_ical(file).events
        }

    new_issue()
    before = download()
    move_day(at(), day("2024-04-15"), day("2024-04-20"), "Постановление № 1")
    after = download()
    assert (len(before), before.keys()) == (12, after.keys())
    moved = [after[uid] for uid in before if before[uid] != after[uid]]
    assert moved == [("TEST-1: Income for period 1", day("2024-04-16"))]


def found(client, query):
    kinds = client.get("/admin/find/", {"q": query}).context["found"]
    return [str(record) for kind in kinds for record, _ in kind["hits"]]


def test_search_finds_any_part_in_either_case(client):
    new_account("7701", name="Ковалёв <b>Пётр</b>")
    order = new_order(
        place(new_issue(), {"7701": 5, "02": 1}), "gift", 1, "7701", "02", number="П-15"
    )
    name = "Ковалёв <b>Пётр</b>"
    assert found(client, " петр ВАЛЕВ") == [name, f"7701 · {name}", str(order)]
    assert found(client, "п-15") == [str(order)]
    assert found(client, "est-1")[0] == "TEST-1"
    assert "<b>Пётр" not in client.get("/admin/find/?q=7701").text
    for nothing in ("", "%", "[", "*", "\0", "я" * 5000):
        assert found(client, nothing) == []


def test_search_is_bounded_and_puts_the_exact_number_first(client):
    for number in ["55", *(f"55{n:02}" for n in range(12))]:
        new_account(number, name="Тестов", currencies=())
    hits = found(client, "55")
    assert (len(hits), hits[0]) == (10, "55 · Тестов")
    assert "/admin/holders/account/?q=55" in client.get("/admin/find/?q=55").text


def test_search_and_the_calendar_respect_permissions(client):
    new_account("01", name="Пробный")
    new_issue()
    user = User.objects.create_user("guest", is_staff=True)
    client.force_login(user)
    assert found(client, "пробный") == []
    assert client.get("/admin/calendar/download/").status_code == 403
    user.user_permissions.add(Permission.objects.get(codename="view_issue"))
    assert found(client, "пробный") == ["TEST-1"]


def panel(client, issue, name, **query):
    panels = client.get(f"/admin/issues/issue/{issue.pk}/change/", query).context["panels"]
    return next(each for each in panels if getattr(each, "name", None) == name)


def test_the_largest_holders_count_encumbered_bonds(client):
    issue = place(new_issue(), {f"{n:02}": 10 + n for n in range(1, 13)} | {"99": 50})
    new_order(issue, "block", 49, "99")
    rows = panel(client, issue, "largest").table.rows
    assert [row["bonds"] for row in rows] == [50, *range(22, 13, -1)]
    assert str(rows[0]["share"]) == "5.00"


def test_the_chart_tells_paid_from_listed_and_expected(client):
    issue = place(new_issue(), {"01": 100})
    pay(approved(issue))
    compute_payout(at(), issue, 2)
    assert [it["data"] for it in panel(client, issue, "chart").context["chart"]["datasets"]] == [
        ["2984.00", None, None, None],
        [None, "2984.00", None, None],
        [None, None, "3016.00", "3018.00"],
    ]


def test_the_price_is_worked_out_on_the_issues_page(client):
    url = f"/admin/issues/issue/{new_issue().pk}/change/"
    assert "1\u00a0009,84\u00a0BYN" in client.get(url, {"day": "14.02.2024"}).text
    assert "has a price only from" in client.get(url, {"day": "14.02.2030"}).text
    assert "Enter a valid date" in client.get(url, {"day": "30.02.2024"}).text
