"""Each way by which a person's data leaves is on the trail, and is found for them alone."""

import io

import pytest
from django.core.management import call_command
from django.utils import timezone

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import AuditRecord
from depository.desk.api.urls import router
from depository.desk.personal_data.form import personal_data_form
from depository.desk.personal_data.releases import Person, Reach, releases
from holders.accounts import find_account
from holders.bank_accounts import set_bank_account
from holders.succession.holders import merge_holders
from holders.succession.undoing import undo
from payments.entitlements.scheduled import compute_payout
from payments.models import Dispatch
from payments.takeover.handover import hand_over
from tests.builders import at, day, made_up_iban, new_account, new_issue, new_order, place, rows
from tests.desk.api.conftest import caller, serviced
from tests.printed import body, pdf_pages, printed

pytestmark = pytest.mark.django_db

SURE, POSSIBLE = Reach.SURE, Reach.POSSIBLE
PERIOD = "first=01.01.2024&last=31.12.2024&format=xlsx"


@pytest.fixture
def issue():
    new_account("009")
    return serviced("TEST-1", "190753083", {"001": 100, "002": 10})


def reach_since(last_id, number):
    today = timezone.localdate()
    found = releases(Person(find_account(number).holder), today, today)
    return {each.reach for each in found if each.record.pk > last_id}


def check(leave, what, own, fellow, outsider):
    """For the holder of 001, another holder of the issue, and a person who never held it."""
    last_id = AuditRecord.objects.first().pk
    reply = leave(what)
    assert getattr(reply, "status_code", 200) == 200, what
    expected = [{each} - {None} for each in (own, fellow, outsider)]
    assert [reach_since(last_id, each) for each in ("001", "002", "009")] == expected, what


def ids(issue):
    payout, account = issue.payouts.get(), find_account("001")
    return payout.pk, payout.register_id, account.pk, account.holder_id


def test_downloads_are_found(issue, admin_client):
    payout, register, account, holder = ids(issue)
    batch = Dispatch.objects.get().pk
    for url, *reach in [
        (f"holders/register/{register}/download/?format=csv", SURE, SURE, None),
        (f"payments/payout/{payout}/download/?format=csv", SURE, SURE, None),
        (f"payments/dispatch/{batch}/bank-file/", SURE, SURE, None),
        (f"holders/account/{account}/operations/?{PERIOD}", SURE, None, None),
        (f"holders/holder/{holder}/income-statement/?{PERIOD}", SURE, None, None),
        (f"issues/issue/{issue.pk}/holder-debt/?holder={holder}&format=xlsx", SURE, None, None),
        (f"issues/issue/{issue.pk}/turnover/?{PERIOD}", POSSIBLE, POSSIBLE, None),
        ("holders/holder/export/?format=csv", POSSIBLE, POSSIBLE, POSSIBLE),
        (f"issues/issue/{issue.pk}/schedule/?format=csv", None, None, None),
        ("issues/duty/download/?format=csv", None, None, None),
        ("calendar/download/", None, None, None),
    ]:
        check(admin_client.get, f"/admin/{url}", *reach)


def test_a_package_for_another_depositary_is_found_with_its_receiver(admin_client):
    new_account("009")
    issue, on = place(new_issue(), {"001": 100, "002": 10}), day("2024-02-01")
    handover = hand_over(at(on), issue=issue, day=on, receiver="ОАО «Другой»", ground="Договор")
    check(admin_client.get, f"/admin/payments/handover/{handover.pk}/package/", SURE, SURE, None)
    actor = Actor.command()
    form = personal_data_form(actor, find_account("001").holder, actor.today, "Учёт")
    assert "ОАО «Другой»" in form.tables[-1].rows[0]["what"]


def test_commands_are_found(issue):
    for command, *reach in [
        (["register", "TEST-1", "2024-04-10"], SURE, SURE, None),
        (["payout", "TEST-1", "1"], SURE, SURE, None),
        (["bank_file", "TEST-1", "1"], SURE, SURE, None),
        (["statement", "001", "2024-04-10"], SURE, None, None),
        (["export_holders"], POSSIBLE, POSSIBLE, POSSIBLE),
    ]:
        check(lambda words: call_command(*words, stdout=io.StringIO()), command, *reach)


def test_readings_through_the_api_are_found(issue, clerk):
    payout, register, _account, holder = ids(issue)
    order, api = new_order(issue, "gift", 1, "001", "002", on="2024-05-02"), caller(user=clerk)
    for url, *reach in [
        (f"holders/{holder}/", SURE, None, None),
        ("accounts/001/", SURE, None, None),
        (f"orders/{order.pk}/", SURE, SURE, None),
        (f"registers/{register}/lines/", SURE, SURE, None),
        (f"payouts/{payout}/file/?format=csv", SURE, SURE, None),
        ("transfers/", POSSIBLE, POSSIBLE, POSSIBLE),
        ("issues/", None, None, None),
    ]:
        check(api.get, f"/api/v1/{url}", *reach)
    changing = caller(user=clerk)
    check(lambda url: changing.patch(url, {}), f"/api/v1/holders/{holder}/", SURE, None, None)


def test_every_route_of_the_api_with_holders_data_is_recorded():
    unmarked = {prefix for prefix, view, _name in router.registry if not view.has_personal_data}
    recorded_when_opened = {"registers", "payouts"}
    assert unmarked == {"issues", "conversion-offers", "jobs", "approvals", *recorded_when_opened}


def test_the_form_says_what_we_hold_and_who_was_given_it(issue, admin_client):
    _payout, register, _account, holder = ids(issue)
    caller(issuer=issue.issuer).get(f"/api/v1/registers/{register}/lines/")
    call_command("bank_file", "TEST-1", "1", stdout=io.StringIO())
    rows("statement", "009", "2024-04-10")
    kept, duplicate = find_account("001").holder, find_account("009").holder
    merge_holders(at(), holder=kept, duplicate=duplicate, ground="Анкета")
    asked = {"asked_on": f"{Actor.command().today:%d.%m.%Y}", "purposes": "Учёт", "format": "pdf"}
    url = f"/admin/holders/holder/{holder}/personal-data/"
    text = " ".join(pdf_pages(body(admin_client.get(url, asked))))
    for words in (
        *("Владелец 001", "Объединённая запись Владелец 009", "TEST-1 свободные 100"),
        *("через API", "Эмитент TEST-1", "Банк депозитария", "account 009"),
    ):
        assert words in text
    assert "Владелец 002" not in text


def answer_to(number):
    actor = Actor.command()
    return printed(personal_data_form, actor, find_account(number).holder, actor.today, "Учёт")


def test_a_list_that_was_given_out_and_then_discarded_is_still_named():
    issue, on = place(new_issue(), {"001": 100}), day("2024-04-11")
    compute_payout(at(on), issue, 1)
    rows("payout", "TEST-1", "1")
    hand_over(at(on), issue=issue, day=on, receiver="ОАО «Другой»", ground="Договор")
    assert not issue.payouts.exists()
    assert "income for period 1" in answer_to("001")


def test_after_a_mistaken_merge_neither_form_shows_the_other_person(admin_client):
    kept = new_account("001", name="Тестов Иван").holder
    other = new_account("002", name="Чужаков Пётр", document="MP7654321")
    merge = merge_holders(Actor.command(), holder=kept, duplicate=other.holder, ground="Анкета")
    other.refresh_from_db()
    set_bank_account(at(), account=other, currency="BYN", iban=made_up_iban("7"), bic="ALFABY2X")
    admin_client.get(f"/admin/holders/holder/{kept.pk}/income-statement/?{PERIOD}")
    undo(Actor.command(), succession=merge, ground="Ошибка")
    text = answer_to("001")
    assert [each for each in ("Чужаков", "MP7654321", made_up_iban("002")) if each in text] == []
    text = answer_to("002")
    assert ("ошибочно объединена" in text, "Тестов" in text) == (True, False)


def test_a_statement_that_an_earlier_release_recorded_is_its_holders_alone():
    new_account("001"), new_account("002"), new_account("009")

    def print_statement(title):
        audit.record(Actor.command(), "Downloaded", figures=[Figure("document", title)])

    check(print_statement, "Выписка по счёту 001 на 10.04.2024", SURE, None, None)
