"""The home page's items, each followed to the action that clears it."""

from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine

from depository.core.actors import Actor
from depository.core.models import Channel, Office
from depository.core.office import change_settings
from depository.desk.api.tokens import create_token, new_secret
from depository.desk.portfolio import Portfolio
from depository.desk.today.agenda import agenda
from depository.desk.today.machinery import overdue_work
from issues.duties.entering import add_duty
from issues.rates import record_rates
from issues.security.facts import record_loss
from payments.entitlements.scheduled import compute_payout
from payments.models import BondReturn
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import confirm, mark_paid
from payments.settlement.funding import record_receipt
from payments.settlement.sending import send
from tests.builders import at, day, new_account, new_issue, place, press, real_issue
from tests.payments.buybacks.steps import apply, issue_with
from tests.payments.steps import DOLLAR_ISSUE, approved, depositary_pays, fund, pay, release

pytestmark = pytest.mark.django_db


def items(moment, user=None):
    actor = at(moment, user)
    Office.objects.filter(pk=Office.get().pk).update(scheduler_ran_at=actor.now)
    may = user.has_perm if user else lambda permission: permission != "core.add_user"
    return agenda(actor, Portfolio(), may)


def told(moment, user=None):
    return [(it.section, str(it.text).replace("\u00a0", " ")) for it in items(moment, user)]


def test_a_list_is_led_from_approval_to_confirmation(client, clerk):
    issue = place(new_issue(), {"01": 100})
    depositary_pays(issue)
    payout, name = compute_payout(at(), issue, 1), "TEST-1: income for period 1 — "
    client.force_login(clerk)

    def step(moment):
        (item,) = items(moment)
        assert client.get(item.remedy.url).status_code == 200
        return item.section, item.text.removeprefix(name).replace("\u00a0", " "), str(item.due_on)

    assert step("2024-04-11") == ("to_do", "to be approved, 2 984,00 BYN", "2024-04-15")
    assert step("2024-04-16")[0] == "overdue"
    approve_payout(at(), payout=payout)
    assert step("2024-04-11") == ("to_do", "awaits the issuer's money, 2 984,00 BYN", "2024-04-12")
    fund(payout)
    assert step("2024-04-15") == ("to_do", "to be sent, 2 984,00 BYN", "2024-04-15")
    batch = send(at("2024-04-15"), payout)
    assert step("2024-04-16") == (
        "to_do",
        f"batch {batch} is sent, and not confirmed",
        "2024-04-16",
    )
    confirm(at("2024-04-16"), batch, None, day("2024-04-15"), "п/п 1")
    assert told("2024-04-16") == []


def test_a_step_that_awaits_approval_is_not_offered_again(clerk):
    issue = place(new_issue(), {"01": 100})
    depositary_pays(issue)
    payout, paper = approved(issue), {"day": day("2024-04-12"), "document": "п/п 1"}

    def step():
        (item,) = [it for it in items("2024-04-15", clerk) if it.section == "to_do"]
        return item.text.partition(" — ")[2], item.remedy

    record_receipt.submit(
        at(user=clerk), payout=payout, currency="BYN", amount=Decimal("2984.00"), **paper
    )
    assert step() == ("the issuer's money is entered, and awaits approval", None)
    fund(payout)
    batch = send(at("2024-04-12"), payout)
    mark_paid.submit(at(user=clerk), dispatch=batch, payment=None, **paper)
    assert step() == (f"a payment of batch {batch} is marked, and awaits approval", None)


def test_a_token_in_a_colleagues_name_is_among_the_changes_of_access(
    client, clerk, controller, administrator
):
    create_token(Actor(Channel.ADMIN, administrator), new_secret(), "Учёт", 1, clerk)
    client.force_login(controller)
    page = client.get("/admin/").text
    assert "API token created" in page.partition("Changes of access in the last week")[2]


def test_a_request_waits_for_everybody_but_its_maker(client, clerk, controller, administrator):
    payout = compute_payout(at(), place(new_issue(), {"01": 1}), 1)
    approve_payout.submit(at(user=controller), payout=payout)
    assert [section for section, _ in told("2024-04-11", administrator)] == ["approval"]
    assert told("2024-04-11", controller) == [
        ("watch", "Your requests that await a second person: 1")
    ]
    assert told("2024-04-11", clerk) == []
    for user, count in ((administrator, 1), (controller, 0), (clerk, None)):
        client.force_login(user)
        menu = client.get("/admin/").context["sidebar_navigation"][0]["items"]
        assert next(it for it in menu if it["title"] == "Approvals").get("badge") == count


def test_an_auditor_sees_the_work_and_no_button(client, auditor):
    payout = compute_payout(at(), place(new_issue(), {"01": 1}), 1)
    client.force_login(auditor)
    page = client.get("/admin/").text
    assert f"/payout/{payout.pk}/change/" in page
    assert "/approve/" not in page


def test_a_missing_exchange_rate_leads_to_its_form(client, approve):
    compute_payout(at(), place(new_issue(**DOLLAR_ISSUE), {"01": 1}), 1)
    (item,) = items("2024-04-15")
    assert item.text == "No rate “USD/BYN” for 15.04.2024"
    press(
        client, item.remedy.url, **client.get(item.remedy.url).context["form"].initial, value="3,2"
    )
    approve()
    assert "No rate" not in str(told("2024-04-15"))


def test_an_index_is_asked_for_and_then_for_confirming():
    new_issue(coupon={"type": "daily", "rate": None, "index": "refinancing", "spread": "1"})
    assert told("2024-02-01") == [("to_do", "No rate “Refinancing rate” for 16.01.2024")]
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal(10)}, day("2024-01-20"))
    assert told("2024-02-01") == []
    assert "confirmed only through 20.01.2024" in told("2024-04-01")[0][1]


def test_held_money_is_watched_and_is_not_late_when_released():
    new_account("02", currencies=())
    payout = approved(place(new_issue(), {"01": 1, "02": 10}))
    pay(payout)
    assert told("2024-05-06") == [("watch", "Money held for holders: 298,40 BYN")]
    release(payout.lines.get(number="02"), "2024-05-06")
    assert told("2024-05-06") == [("to_do", f"{payout} — to be sent, 298,40 BYN")]


def test_applications_with_one_deadline_share_a_line():
    issue = issue_with()
    first = apply(issue)
    assert [it.url for it in items("2024-04-02")] == [
        f"/admin/payments/application/{first.pk}/change/"
    ]
    apply(issue, number="02")
    (item,) = items("2024-04-02")
    assert (item.section, item.text[-3:]) == ("deadline", "(2)")


def test_duties_and_returns_become_overdue():
    issue = new_issue(serviced_from="2026-01-01")
    add_duty(at(), issue=issue, text="Письмо", party="issuer", due_on=day("2024-03-01"))
    BondReturn.objects.create(
        issue=issue, account=new_account("01"), quantity=7, due_on="2024-03-01"
    )
    assert told("2024-02-15") == []
    assert told("2024-03-01") == [("deadline", "TEST-1: Письмо")]
    assert told("2024-03-02") == [
        ("overdue", "TEST-1: Письмо"),
        ("overdue", "TEST-1: bonds that holders have not given back: 7"),
    ]


def test_lost_collateral_is_an_alarm_long_before_its_deadline():
    issue = real_issue("bksm-3", serviced_from="2020-01-01")
    record_loss(at("2014-03-10"), issue.pledged_items.first(), day("2014-03-10"), "Акт о пожаре")
    (item,) = items("2014-03-11")
    assert (item.section, item.due_on) == ("alarm", day("2014-06-10"))
    assert item.remedy.url == f"/admin/issues/issue/{issue.pk}/add-collateral/"


def test_scheduled_work_that_is_overdue_is_named():
    issue = place(new_issue(), {"01": 1})

    def causes(moment, silent_minutes=1):
        now = at(moment).now
        ran_at = now - timedelta(minutes=silent_minutes)
        Office.objects.filter(pk=Office.get().pk).update(scheduler_ran_at=ran_at)
        return [item.key for item in overdue_work(now, Portfolio())]

    assert causes("2024-04-10 18:00") == []
    assert causes("2024-04-10 18:00", 6) == ["scheduler"]
    assert causes("2024-04-10 18:31") == ["list:TEST-1:1"]
    compute_payout(at(), issue, 1)
    assert causes("2024-04-10 18:31") == []


@time_machine.travel("2024-04-01 12:00+03:00")
def test_first_steps_are_ticked_off_and_then_go(client, administrator):
    def ticks():
        return [step.is_done for step, _ in client.get("/admin/").context["steps"]]

    client.force_login(administrator)
    assert ticks() == [False] * 5
    change_settings(at(), {"name": "Пробный депозитарий"})
    issue = new_issue()
    assert ticks() == [True, False, True, False, False]
    place(issue, {"01": 1})
    assert ticks() == []
    assert "Record date for period 1" in client.get("/admin/").text
