import io
import os

import pytest
from django.contrib.auth.models import Group, Permission
from django.core.management import call_command

from depository.core import approvals, audit
from depository.core.actors import Actor
from depository.core.models import AuditRecord, Channel, Office, User
from depository.core.office import change_settings
from depository.desk.demo.staff import load_staff
from depository.desk.first_start import first_passwords, works_alone
from tests.builders import PASSWORD, at, new_user, press

pytestmark = pytest.mark.django_db

STAFF = "/admin/core/user/"
PERSON = {"full_name": "Иванова Анна", "username": "ivanova", "role": "clerk", "password": PASSWORD}


@pytest.fixture
def desk(administrator, client):
    """The administrator's browser."""
    own = type(client)()
    own.force_login(administrator)
    return own


def last_event(user):
    return audit.history_of(user).values_list("event", "username")[0]


def test_a_new_person_must_replace_their_temporary_password(desk, client):
    press(desk, f"{STAFF}add/", **PERSON)
    user = User.objects.get(username="ivanova")
    assert (user.role, last_event(user)) == ("clerk", ("User created", "administrator"))
    client.post("/admin/login/", {"username": "ivanova", "password": PASSWORD})
    assert client.get("/admin/holders/holder/").url == "/admin/password_change/"

    def change(current, password, again=None):
        typed = {"current": current, "password": password, "again": again or password}
        return client.post("/admin/password_change/", typed)

    assert "must differ" in change(PASSWORD, PASSWORD).text
    assert "not your current" in change("a guess", "known only to me").text
    assert "passwords differ" in change(PASSWORD, "known only to me", "mistyped").text
    change(PASSWORD, "known only to me")
    assert client.get("/admin/holders/holder/").status_code == 200
    assert last_event(user) == ("Password changed", "ivanova")
    assert PASSWORD not in str(list(AuditRecord.objects.values()))


@pytest.mark.parametrize(
    ("change", "code"),
    [({"username": "Administrator"}, "duplicate_row"), ({"password": "12345678"}, "bad_password")],
)
def test_a_taken_name_or_a_weak_password_is_refused(desk, change, code):
    assert code in press(desk, f"{STAFF}add/", **PERSON | change).text
    assert User.objects.count() == 1


def test_a_changed_role_holds_at_once(desk, client):
    other = new_user("other", "administrator")
    client.force_login(other)
    press(desk, f"{STAFF}{other.pk}/change-role/", role="auditor")
    approvals.approve(at(user=other), approvals.waiting().get())
    assert client.get(f"{STAFF}add/").status_code == 403
    role = ["role", {"$text": "auditor"}, {"$text": "administrator"}]
    assert audit.history_of(other)[0].figures == [role]


@pytest.mark.parametrize(
    ("action", "event"), [("disable", "Access withdrawn"), ("reset-password", "Password reset")]
)
def test_withdrawing_access_or_a_reset_ends_the_session(desk, clerk, client, action, event):
    client.force_login(clerk)
    press(desk, f"{STAFF}{clerk.pk}/{action}/", password="a temporary one")
    assert last_event(clerk) == (event, "administrator")
    client.post("/admin/login/", {"username": "clerk", "password": PASSWORD})
    assert client.get("/admin/").url.startswith("/admin/login/")


@pytest.mark.parametrize("action", ["disable", "change-role", "reset-password"])
def test_an_administrator_cannot_change_their_own_access(desk, administrator, action):
    page = press(desk, f"{STAFF}{administrator.pk}/{action}/", role="clerk", password=PASSWORD)
    assert "own_access" in page.text


def test_the_list_cannot_be_asked_about_password_hashes(desk):
    assert desk.get(STAFF, {"password__startswith": "md5"}).status_code == 400


def test_what_an_administrator_does_to_access_shows_on_the_controllers_home_page(
    desk, controller, clerk, client
):
    press(desk, f"{STAFF}{clerk.pk}/change-role/", role="controller")
    approvals.approve(Actor(Channel.ADMIN, controller), approvals.waiting().get())
    client.force_login(controller)
    assert "Role changed" in client.get("/admin/").text


def test_the_idle_time_has_limits(desk):
    url = f"/admin/core/office/{Office.get().pk}/edit/"
    assert "idle_minutes" in press(desk, url, idle_minutes=0).context["form"].errors


def test_migrate_brings_the_roles_up_to_date():
    auditors = Group.objects.get(name="auditor").permissions
    right = set(auditors.all())
    auditors.set(Permission.objects.filter(codename="approve"))
    call_command("migrate", verbosity=0)
    assert set(auditors.all()) == right
    assert {permission.codename.partition("_")[0] for permission in right} == {"view"}


def test_the_first_start_makes_an_administrator_who_is_told_of_the_second_person(client):
    (password,) = first_passwords().values()
    assert first_passwords() == {}
    client.post("/admin/login/", {"username": "admin", "password": password})
    assert "Add a controller" in client.get("/admin/").text
    new_user("auditor")
    assert works_alone()
    new_user("controller")
    assert "Add a controller" not in client.get("/admin/").text


def test_the_demos_passwords_are_given_once():
    change_settings(at(), {"is_demo": True})
    load_staff(at())
    passwords = first_passwords()
    assert list(passwords) == ["admin", "clerk", "controller", "auditor"]
    assert User.objects.get(username="auditor").check_password(passwords["auditor"])
    assert first_passwords() == {}


def test_createsuperuser_adds_an_administrator_on_the_record(client, monkeypatch):
    monkeypatch.setitem(os.environ, "DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", "--noinput", username="new", email="a@example.org", verbosity=0)
    assert last_event(User.objects.get()) == ("User created", "")
    client.post("/admin/login/", {"username": "new", "password": PASSWORD})
    assert client.get(f"{STAFF}add/").status_code == 200


def test_changepassword_lets_in_somebody_who_guessed_until_locked(clerk, client, monkeypatch):
    for _attempt in range(5):
        client.post("/admin/login/", {"username": "clerk", "password": "a guess"})
    monkeypatch.setattr("getpass.getpass", lambda prompt: "remembered now")
    call_command("changepassword", "clerk", stdout=io.StringIO())
    assert audit.history_of(clerk).filter(event="Password reset", channel="command").exists()
    client.post("/admin/login/", {"username": "clerk", "password": "remembered now"})
    assert client.get("/admin/").status_code == 200
