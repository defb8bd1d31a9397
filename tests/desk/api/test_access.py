import io
import re

import pytest
import time_machine
from django.core.management import call_command
from django.utils import timezone
from rest_framework.test import APIClient

from depository.core.models import User
from depository.desk.api.tokens import new_secret
from depository.desk.api.urls import router
from depository.desk.models import Token
from tests.builders import at, new_user, press, refused
from tests.desk.api.conftest import caller, codes, serviced

METHODS = ("get", "post", "put", "patch", "delete")
ISSUERS_OWN = ("issues", "registers", "payouts")


def addresses(issue):
    """Every route of the API, filled in with the issue's records."""
    payout = issue.payouts.get()
    for pattern in router.urls:
        route = str(pattern.pattern)
        values = {
            "code": issue.code,
            "number": "001",
            "reference": payout.dispatches.get().reference,
        }
        values["pk"] = {"registers": payout.register_id, "payouts": payout.pk}.get(
            route.split("/")[0], 1
        )
        path = re.sub(r"<\w+:(\w+)>", lambda name, values=values: str(values[name[1]]), route)
        yield route, f"/api/v1/{path}?date=2024-04-10&format=csv"


def test_an_issuer_reads_its_own_and_reaches_nothing_of_anothers(issue):
    other = serviced("OTHER-1", "890000012", {"777": 3})
    client = caller(issuer=issue.issuer)
    for (route, own), (_, foreign) in zip(addresses(issue), addresses(other), strict=True):
        is_open = route.startswith(ISSUERS_OWN)
        reply = client.get(own)
        assert reply.status_code == (200 if is_open else 403), own
        assert not re.search(rb"OTHER|890000012|\b777\b", reply.getvalue()), own
        if own != foreign:
            assert codes(client.get(foreign)) == (404, ["not_found"]), foreign
        assert {getattr(client, method)(own).status_code for method in METHODS[1:]} == {403}
    for query in (
        "issues/?issuer_unp=890000012",
        "registers/?issue=OTHER-1",
        "payouts/?issue=OTHER-1",
    ):
        assert client.get(f"/api/v1/{query}").json()["results"] == []
    theirs = other.payouts.get().dispatches.get().reference
    assert (
        client.get(f"/api/v1/payouts/{issue.payouts.get().pk}/bank-files/{theirs}/").status_code
        == 404
    )


@pytest.mark.long
def test_a_stranger_or_an_admin_session_reaches_nothing_and_an_auditor_writes_nothing(issue, clerk):
    stranger, auditor = APIClient(), caller(user=new_user("auditor"))
    stranger.force_login(clerk)
    for _route, url in addresses(issue):
        assert {getattr(stranger, method)(url).status_code for method in METHODS} == {401}
        assert auditor.get(url).status_code in (200, 404, 405), url
        assert {getattr(auditor, method)(url).status_code for method in METHODS[1:]} <= {403, 405}


def bearing(secret):
    return APIClient().get("/api/v1/jobs/", headers={"Authorization": f"Bearer {secret}"})


@pytest.mark.parametrize("end", ["expires", "is revoked", "loses its user"])
def test_a_token_is_kept_hashed_and_works_until_it(client, clerk, end):
    secret = new_secret()
    client.force_login(new_user("administrator"))
    press(client, "/admin/desk/token/add/", name="1С", user=clerk.pk, days=1, secret=secret)
    token = Token.objects.get()
    assert secret not in str(vars(token))
    assert bearing(secret).status_code == 200
    if end == "is revoked":
        press(client, f"/admin/desk/token/{token.pk}/revoke/")
    User.objects.update(is_active=end != "loses its user")
    with time_machine.travel(token.expires_at if end == "expires" else timezone.now()):
        assert codes(bearing(secret)) == (401, ["authentication_failed"])


def test_callers_and_guessers_are_throttled_apart(clerk, settings):
    output = io.StringIO()
    call_command("create_token", "1С", "--user=clerk", stdout=output)
    settings.API_REQUESTS_A_MINUTE = 2
    with time_machine.travel(at().now, tick=False):
        assert [bearing("wrong").status_code for _ in range(31)][-2:] == [401, 429]
        assert [bearing(output.getvalue().strip()).status_code for _ in range(3)] == [200, 200, 429]


def test_no_token_is_made_for_a_person_without_access(clerk):
    User.objects.update(is_active=False)
    with refused("bad_value"):
        call_command("create_token", "1С", "--user=clerk")
