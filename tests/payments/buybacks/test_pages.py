import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from depository.core.models import Approval
from depository.desk.demo.buybacks import load_buybacks
from depository.desk.demo.live import HOLDINGS
from holders.accounts import find_account
from payments.buybacks import applications, printed
from payments.models import Application
from tests.builders import at, held, made_up_iban, new_account, press
from tests.payments.buybacks.steps import DETAILS, accepted, apply, deal, issue_with, run
from tests.printed import printed as text_of

pytestmark = pytest.mark.django_db

URL = "/admin/payments/application/"


@pytest.fixture
def issue(client, clerk):
    with time_machine.travel(at("2024-04-09 10:00").now):
        client.force_login(clerk)
        yield issue_with(fax_allowed=True)


def page_of(client, record):
    meta = record._meta
    page = client.get(f"/admin/{meta.app_label}/{meta.model_name}/{record.pk}/change/")
    return page.text.replace("\u00a0", " ")


def test_the_form_shows_the_deadline_and_keeps_a_late_application_only_when_told(client, issue):
    chosen = {"account": find_account("01").pk, "when": f"{issue.pk}/2024-04-15"}
    form = client.post(f"{URL}add/", chosen, follow=True).text
    assert "received after 08.04.2024 must be refused" in form
    assert made_up_iban("01") in form
    paper = chosen | DETAILS | {"name": "<b>Тестов", "quantity": 5, "received_on": "09.04.2024"}
    paper |= {"iban": made_up_iban("01"), "agrees": "on"}
    turned_away = press(client, f"{URL}receive/", **paper).text
    assert "[late_application]" in turned_away
    assert "[missing_value]" in turned_away
    kept = press(client, f"{URL}receive/", refuse_if_defective="on", **paper).text
    assert Application.objects.get().state == "refused"
    assert "Notice of refusal" in kept
    assert "Accept the application" not in kept
    assert "<b>Тестов" not in kept


@pytest.mark.parametrize("query", ["", "account=1&when=x/y", "account=x&when={pk}/2024-04-15"])
def test_the_second_step_needs_the_first(client, issue, query):
    response = client.get(f"{URL}receive/?{query.format(pk=issue.pk)}", follow=True)
    assert response.redirect_chain == [(URL, 302)]
    assert "Choose the holder and the buyback date first" in response.text


def test_a_deal_waits_for_a_second_person_who_sees_the_current_price(client, issue):
    form = {"issue": issue.pk, "account": find_account("01").pk, "quantity": 3, "contract": "№ 7"}
    assert "[trading_stopped]" in press(client, f"{URL}agree/", day="11.04.2024", **form).text
    page = press(client, f"{URL}agree/", day="09.04.2024", price="1 010,5", **form).text
    assert "3\u00a0031,50" in page
    assert "1\u00a0027,87" in page
    assert Approval.objects.get(state="waiting").kind == "buyback.arrange"
    assert held(issue, "01") == {"free": 100}


def test_a_dates_page_adds_up_what_is_accepted(client, issue):
    buyback = accepted(issue).buyback
    apply(issue, quantity=7)
    with CaptureQueriesContext(connection) as few:
        page_of(client, buyback)
    count = len(few)
    deal(issue, "2024-04-15", on="2024-04-01", number="02", quantity=2)
    apply(issue, quantity=1)
    page = page_of(client, buyback)
    assert "12 000,00 BYN" in page
    assert "are not in the totals: 2." in page
    accepted(issue, number="02", quantity=1)
    with CaptureQueriesContext(connection) as more:
        page_of(client, buyback)
    assert len(more) <= count


def test_applications_are_on_the_pages_of_their_holder_and_list(client, issue, auditor):
    application = accepted(issue)
    run(issue, "2024-04-15")
    link = f"{URL}{application.pk}/change/"
    for record in (application.account.holder, application.account, application.payouts.get()):
        assert link in page_of(client, record)
    assert link not in page_of(client, find_account("02"))
    assert "08.04.2024" in page_of(client, issue)
    client.force_login(auditor)
    assert "10 000,00" in page_of(client, application)
    assert client.get(f"{URL}add/").status_code == 403


def test_the_application_and_its_answers_are_printed(issue):
    application = accepted(issue, by_fax=True)
    text = text_of(printed.application_form, application)
    for words in ("Прошу выкупить 15.04.2024", "10 (десять) облигаций", made_up_iban("01")):
        assert words in text
    text = text_of(printed.acceptance_form, application)
    assert "десять тысяч белорусских рублей" in text
    assert "оригинал не поступит по 15.04.2024" in text
    applications.refuse(at("2024-04-02"), application=application, reason="Арест счёта")
    assert "Причина: Арест счёта" in text_of(printed.refusal_form, application)


@pytest.mark.parametrize("today", ["2026-06-01", "2026-06-06", "2027-01-01"])
def test_the_demo_has_open_applications_on_any_day(today):
    for number in HOLDINGS:
        new_account(number, **DETAILS)
    issue = load_buybacks(at(today))
    run(issue, today)
    states = list(Application.objects.order_by("id").values_list("state", flat=True))
    assert states == ["accepted", "received", "received", "refused", "received", "delivered"]
