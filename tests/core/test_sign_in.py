import io
from base64 import b32decode
from datetime import timedelta

import pytest
import time_machine
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django_otp.oath import totp

from depository.core import audit
from depository.core.models import AuditRecord
from depository.core.office import change_settings
from tests.builders import PASSWORD, at, press
from tests.servers import manage

pytestmark = pytest.mark.django_db


@pytest.fixture
def wait():
    with time_machine.travel(timezone.now(), tick=False) as clock:
        yield lambda minutes: clock.shift(timedelta(minutes=minutes))


def sign_in(client, password=PASSWORD, **more):
    typed = {"username": "clerk", "password": password, **more}
    return client.post("/admin/login/?next=/admin/", typed, follow=True)


def is_in(client):
    return client.get("/admin/").status_code == 200


def events(user):
    return list(audit.history_of(user).reverse().values_list("event", flat=True))[1:]


def enrol(client):
    """Sets up codes as a person does, and returns their phone."""
    key = b32decode(client.get("/admin/codes/").context["secret"].replace(" ", ""))

    def phone():
        return f"{totp(key):06}"

    client.post("/admin/codes/", {"code": phone()})
    return phone


def test_sign_ins_failures_and_sign_outs_are_recorded(clerk, client):
    sign_in(client, "a guess")
    sign_in(client)
    client.post("/admin/logout/")
    assert events(clerk) == ["Failed sign-in", "Signed in", "Signed out"]
    assert audit.history_of(clerk)[0].figures == [["network address", "127.0.0.1", None]]


def test_a_password_typed_as_the_name_stays_off_the_trail(client):
    sign_in(client, username=PASSWORD)
    (record,) = AuditRecord.objects.values()
    assert (record["event"], PASSWORD in str(record)) == ("Failed sign-in", False)


def test_five_failures_lock_the_name_for_a_quarter_of_an_hour(clerk, controller, client, wait):
    for attempt in range(5):
        client.defaults["REMOTE_ADDR"] = f"192.0.2.{attempt}"
        sign_in(client, "a guess")
    wait(14)
    assert "Too many failed attempts" in sign_in(client).text
    assert not is_in(client)
    assert events(clerk) == [*["Failed sign-in"] * 5, "Sign-in locked", "Failed sign-in"]
    colleague = type(client)()
    sign_in(colleague, username="controller")
    assert is_in(colleague)
    wait(2)
    sign_in(client)
    assert is_in(client)


def test_the_administrator_unlocks(clerk, administrator, client):
    for _attempt in range(5):
        sign_in(client, "a guess")
    client.force_login(administrator)
    press(client, f"/admin/core/user/{clerk.pk}/unlock/")
    client.logout()
    sign_in(client)
    assert events(clerk)[-2:] == ["Sign-in unlocked", "Signed in"]


def test_work_keeps_a_session_and_idleness_ends_it(clerk, client, wait):
    change_settings(at(), {"idle_minutes": 10})
    sign_in(client)
    for _page in range(3):
        wait(9)
        assert is_in(client)
    wait(11)
    assert "after being idle" in client.get("/admin/", follow=True).text
    assert not is_in(client)
    assert events(clerk)[-1] == "Signed out after being idle"


def test_a_page_that_reloads_itself_is_not_work(clerk, client, wait):
    sign_in(client)
    for still_in in (True, False):
        wait(20)
        client.cookies["self_reload"] = "1"
        assert is_in(client) == still_in


def test_reading_a_page_writes_nothing(clerk, client):
    sign_in(client)
    with CaptureQueriesContext(connection) as queries:
        client.get("/admin/holders/holder/")
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_required_codes_are_set_up_before_any_work(clerk, client):
    change_settings(at(), {"require_codes": True})
    assert sign_in(client).redirect_chain[-1][0] == "/admin/codes/"
    assert "bad_code" in client.post("/admin/codes/", {"code": "wrong"}).text
    assert client.post("/admin/holders/holder/add/").url == "/admin/codes/"
    enrol(client)
    assert is_in(client)
    assert "secret" not in client.get("/admin/codes/").context


def test_a_sign_in_needs_a_fresh_code(clerk, client, wait):
    sign_in(client)
    phone = enrol(client)
    client.logout()
    for code in ("", phone()):
        assert "the code is wrong" in sign_in(client, code=code).text
        assert not is_in(client)
    wait(1)
    sign_in(client, code=f"{phone()[:3]} {phone()[3:]}")
    assert is_in(client)


def test_guessing_codes_locks_the_name(clerk, client, wait):
    sign_in(client)
    phone = enrol(client)
    client.logout()
    for _attempt in range(5):
        sign_in(client, code="wrong")
    wait(1)
    assert "Too many failed attempts" in sign_in(client, code=phone()).text


def test_setting_up_codes_ends_sessions_opened_without_them(clerk, client):
    elsewhere = type(client)()
    sign_in(elsewhere)
    sign_in(client)
    enrol(client)
    assert (is_in(client), is_in(elsewhere)) == (True, False)


@pytest.mark.parametrize("by_command", [False, True])
def test_a_lost_phone_is_reset(clerk, administrator, client, by_command):
    sign_in(client)
    enrol(client)
    if by_command:
        call_command("reset_codes", "clerk", stdout=io.StringIO())
    else:
        desk = type(client)()
        desk.force_login(administrator)
        press(desk, f"/admin/core/user/{clerk.pk}/reset-codes/")
    assert events(clerk)[-1] == "Sign-in codes reset"
    assert not is_in(client)
    sign_in(client)
    assert is_in(client)


def test_headers_and_cookies_are_safe(clerk, client, settings):
    page = sign_in(client)
    assert "default-src 'self'" in page["Content-Security-Policy"]
    assert "no-store" in page["Cache-Control"]
    assert (page["X-Frame-Options"], page["X-Content-Type-Options"]) == ("DENY", "nosniff")
    assert settings.SESSION_COOKIE_NAME in client.cookies
    assert {(each["httponly"], each["samesite"]) for each in client.cookies.values()} == {
        (True, "Lax")
    }


def test_another_installation_has_cookies_of_its_own(settings):
    printed = manage("diffsettings", DEPOSITORY_HTTPS="1").stdout
    other = dict(line.split(" = ", 1) for line in printed.splitlines() if "_COOKIE_" in line)
    assert other["SESSION_COOKIE_NAME"] != repr(settings.SESSION_COOKIE_NAME)
    assert other["CSRF_COOKIE_NAME"] != repr(settings.CSRF_COOKIE_NAME)
    assert other["SESSION_COOKIE_SECURE"] == "True"
