"""An administrator does not change access alone while somebody else could approve it."""

import pytest
from django_otp.plugins.otp_totp.models import TOTPDevice

from depository.core import access, approvals, staff
from depository.core.actors import Actor
from depository.core.models import Approval, AuditRecord, Channel, Office, Role, User
from depository.desk.api.tokens import live_token, new_secret
from tests.builders import PASSWORD, at, new_issue, new_user, press, refused

pytestmark = pytest.mark.django_db

TEMPORARY, SECRET = "a temporary one", new_secret()
SETTINGS = {"day_closes_at": "17:30", "collateral_limit": "80", "idle_minutes": 45}
TOKEN = {"name": "1С", "days": 1, "secret": SECRET}
NEWCOMER = {"full_name": "Иванова", "username": "new", "role": "controller", "password": TEMPORARY}


def has_temporary(username):
    user = User.objects.filter(username=username).first()
    return bool(user and user.check_password(TEMPORARY) and user.must_change_password)


@pytest.fixture(params=["add", "role", "password", "codes", "restore", "token", "issuer", "off"])
def change(request, client, administrator, clerk):
    """A function that asks for the change in the pages, and one that tells whether it is made."""
    TOTPDevice.objects.create(user=clerk)
    former = new_user("former")
    staff.set_enabled(at(), former, enabled=False)
    issuer = new_issue().issuer_id if request.param == "issuer" else ""
    own = f"core/user/{clerk.pk}"
    url, data, is_made = {
        "add": ("core/user/add", NEWCOMER, lambda: has_temporary("new")),
        "role": (
            f"{own}/change-role",
            {"role": "auditor"},
            lambda: User.objects.get(pk=clerk.pk).role == "auditor",
        ),
        "password": (f"{own}/reset-password", NEWCOMER, lambda: has_temporary("clerk")),
        "codes": (f"{own}/reset-codes", {}, lambda: not TOTPDevice.objects.exists()),
        "restore": (
            f"core/user/{former.pk}/enable",
            {},
            lambda: User.objects.get(pk=former.pk).is_active,
        ),
        "token": ("desk/token/add", TOKEN | {"user": clerk.pk}, lambda: live_token(SECRET)),
        "issuer": ("desk/token/add", TOKEN | {"issuer": issuer}, lambda: live_token(SECRET)),
        "off": (
            f"core/office/{Office.get().pk}/edit",
            SETTINGS,
            lambda: not Office.get().four_eyes,
        ),
    }[request.param]
    client.force_login(administrator)
    return lambda: press(client, f"/admin/{url}/", **data), is_made


def test_another_approver_must_agree(change, administrator, controller):
    ask, is_made = change
    assert "when a second person approves" in ask().text
    request = approvals.waiting().get()
    with refused("own_request"):
        approvals.approve(at(user=administrator), request)
    assert not is_made()
    approvals.approve(Actor(Channel.ADMIN, controller), request)
    assert is_made()
    stored = str([*Approval.objects.values(), *AuditRecord.objects.values()]).casefold()
    assert TEMPORARY not in stored
    assert SECRET.casefold() not in stored
    assert "md5$" not in str(list(AuditRecord.objects.values()))


def test_the_only_approver_is_not_locked_out(change, auditor):
    ask, is_made = change
    ask()
    assert is_made()
    assert not approvals.waiting().exists()


def test_ones_own_token_and_the_other_settings_need_nobody(client, administrator, controller):
    client.force_login(administrator)
    press(client, "/admin/desk/token/add/", **TOKEN, user=administrator.pk)
    press(client, f"/admin/core/office/{Office.get().pk}/edit/", **SETTINGS)
    assert live_token(SECRET)
    assert (Office.get().idle_minutes, Office.get().four_eyes) == (45, True)


def test_the_only_controller_approves_the_reset_of_their_own_password(administrator, controller):
    request = access.ask_to_reset_password(at(user=administrator), controller, TEMPORARY)
    assert User.objects.get(pk=controller.pk).check_password(PASSWORD)
    approvals.approve(at(user=controller), request)
    assert has_temporary("controller")


def test_two_administrators_cannot_both_be_demoted(administrator, controller):
    other = new_user("other", "administrator")
    first = access.ask_to_change_role(at(user=administrator), other, Role.CLERK)
    second = access.ask_to_change_role(at(user=other), administrator, Role.CLERK)
    approvals.approve(at(user=controller), first)
    with refused("own_access"):
        approvals.approve(at(user=controller), second)
