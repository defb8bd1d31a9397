"""Four eyes, shown on a change of bank details."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import IntegrityError, connection
from django.utils import translation

from depository.core import approvals, audit
from depository.core.models import Approval, AuditRecord, Office
from depository.core.office import change_settings
from depository.core.refusals import Refusal
from holders.bank_accounts import set_bank_account
from holders.models import Holder
from tests.builders import at, made_up_iban, new_account, new_user, press, refused

OLD, NEW = made_up_iban("1"), made_up_iban("2")


@pytest.fixture
def account(db):
    return new_account("1")


def ask(user, account, **changes):
    details = {"currency": "BYN", "iban": NEW, "bic": "ALFABY2X"} | changes
    return set_bank_account.submit(at(user=user), account=account, **details)


def iban(account):
    return account.bank_accounts.get().iban


def together(*calls):
    """Runs the calls at once, and gives each one's result or refusal code."""
    barrier = Barrier(len(calls))

    def run(call):
        barrier.wait()
        try:
            return call()
        except Refusal as refusal:
            return refusal.codes[0]
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def test_nothing_changes_until_a_second_person_approves(account, clerk, controller):
    history = list(audit.history_of(account))
    with translation.override("ru"):
        request = ask(clerk, account)
    assert (iban(account), list(audit.history_of(account))) == (OLD, history)
    request = approvals.approve(at(user=controller), request)
    assert (iban(account), request.maker, request.checker) == (NEW, clerk, controller)
    approved, sent = audit.history_of(request)
    assert (sent.username, approved.username) == ("clerk", "controller")
    assert ["entered by", "clerk", None] in approved.figures
    assert ["IBAN", NEW, OLD] in approved.figures


@pytest.mark.parametrize("role", ["controller", "administrator"])
def test_the_maker_cannot_approve(account, client, role):
    maker = new_user(role)
    request = ask(maker, account)
    with refused("own_request"):
        approvals.approve(at(user=maker), request)
    client.force_login(maker)
    assert "own_request" in press(client, f"/admin/core/approval/{request.pk}/approve/").text
    assert iban(account) == OLD


def test_the_database_refuses_a_maker_as_approver(account, clerk):
    ask(clerk, account)
    with pytest.raises(IntegrityError):
        Approval.objects.update(state="approved", checker=clerk)


@pytest.mark.parametrize("role", ["clerk", "auditor"])
def test_only_a_controller_decides_whatever_the_way_in(account, clerk, role):
    request, other = ask(clerk, account), at(user=new_user("other", role))
    with refused("not_allowed"):
        approvals.approve(other, request)
    with refused("not_allowed"):
        approvals.reject(other, request, "no")


def test_a_request_lapses_when_its_figures_change(account, clerk, controller, client):
    request = ask(clerk, account)
    set_bank_account(at(), account=account, currency="BYN", iban=made_up_iban("3"), bic="")
    client.force_login(controller)
    assert "figures_changed" in press(client, f"/admin/core/approval/{request.pk}/approve/").text
    assert (Approval.objects.get().state, iban(account)) == ("lapsed", made_up_iban("3"))


@pytest.mark.parametrize(
    "altered", [{"iban": made_up_iban("9")}, {"account": {"$record": ["holders.account", 0]}}]
)
def test_arguments_that_no_longer_give_the_figures_are_not_run(account, clerk, controller, altered):
    request = ask(clerk, account)
    Approval.objects.update(arguments=request.arguments | altered)
    with refused("figures_changed"):
        approvals.approve(at(user=controller), request)
    assert (Approval.objects.get().state, iban(account)) == ("lapsed", OLD)


def test_a_withdrawn_request_cannot_be_approved(account, clerk, controller, client):
    request = ask(clerk, account)
    url = f"/admin/core/approval/{request.pk}/withdraw/"
    client.force_login(new_user("other", "clerk"))
    assert press(client, url, reason="not mine").status_code == 403
    client.force_login(clerk)
    press(client, url, reason="a typing error")
    assert audit.history_of(request)[0].event == "Request withdrawn"
    with refused("already_decided"):
        approvals.approve(at(user=controller), request)


def test_the_maker_hears_of_a_refusal_at_once(account, clerk):
    with refused("bad_value"):
        ask(clerk, account, currency="???")
    assert not Approval.objects.exists()


def test_asking_twice_makes_one_request(account, clerk):
    assert ask(clerk, account) == ask(clerk, account)


def test_a_one_person_office_works_alone_on_the_record(account, administrator):
    change_settings(at(user=administrator), {"four_eyes": False})
    record = audit.history_of(Office.get()).get()
    assert record.event == "Approval by a second person turned off"
    assert record.username == "administrator"
    request = ask(administrator, account)
    assert (iban(account), request.checker) == (NEW, None)
    assert audit.history_of(request).get().event == "Carried out without a second person"


def test_two_controllers_at_once_run_it_once(transactional_db, account, clerk):
    request, people = ask(clerk, account), [at(user=new_user(name)) for name in "ab"]
    outcomes = together(*(lambda by=by: approvals.approve(by, request).state for by in people))
    assert sorted(outcomes) == ["already_decided", "approved"]
    assert AuditRecord.objects.filter(event="Bank details changed").count() == 2


def test_a_double_click_does_one_thing(transactional_db, clerk, client):
    second = type(client)()
    client.force_login(clerk)
    second.force_login(clerk)
    form = {"token": uuid.uuid4(), "name": "Иванов Иван", "kind": "individual", "country": "BY"}
    form |= {"number": "7", "account_kind": "holder"}
    url = "/admin/holders/holder/add/"
    places = together(*(lambda c=c: c.post(url, form).url for c in (client, second)))
    assert places[0] == places[1]
    assert "nothing was done twice" in press(client, url, **form | {"number": "8"}).text
    assert Holder.objects.count() == 1


def test_a_refused_form_can_be_corrected_and_sent_again(account, clerk, client):
    client.force_login(clerk)
    url = f"/admin/holders/holder/{account.holder_id}/open-account/"
    for number in ("1", "2"):
        press(client, url, token=uuid.UUID(int=1), number=number, account_kind="holder")
    assert account.holder.accounts.count() == 2
