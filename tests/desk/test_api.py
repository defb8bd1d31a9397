import io
from datetime import date

from django.core.management import call_command

from depository.desk.api.tokens import create_token
from holders.registers import form_register
from payments.models import Payout
from tests.builders import at, new_issue, place


def bearer(user):
    output = io.StringIO()
    call_command("create_token", user.username, stdout=output)
    return {"Authorization": f"Bearer {output.getvalue().strip()}"}


def test_a_token_reads_registers_and_lists(client, auditor):
    issue, headers = new_issue(), bearer(auditor)
    place(issue, {"A1": 7})
    register = form_register(at(), issue, date(2024, 2, 1))
    payout = Payout.objects.create(
        issue=issue,
        kind="coupon",
        period=1,
        register=register,
        scheduled_on=register.date,
        payment_date=register.date,
        principal_per_bond=0,
        income_per_bond=0,
        computed_at=at().now,
    )
    [row] = client.get("/api/v1/registers/", headers=headers).json()["results"]
    assert (row["issue"], row["date"], row["quantity"]) == (issue.code, "2024-02-01", 7)
    row = client.get(f"/api/v1/payouts/{payout.pk}/", headers=headers).json()
    assert (row["register"], row["payment_date"]) == (register.pk, "2024-02-01")
    for path in ("payouts/0/", "payouts/x/", "payouts/?cursor=bz14"):
        reply = client.get(f"/api/v1/{path}", headers=headers)
        assert (reply.status_code, reply.json()["errors"][0]["code"]) == (404, "not_found")


def test_only_a_live_token_is_let_in(client, clerk, auditor):
    expired = {"Authorization": f"Bearer {create_token(at('2024-01-01'), clerk, 1)}"}
    assert client.get("/api/v1/registers/", headers=expired).status_code == 401
    revoked, disabled = bearer(clerk), bearer(auditor)
    call_command("revoke_tokens", clerk.username)
    auditor.is_active = False
    auditor.save()
    client.force_login(clerk)
    for headers in ({}, {"Authorization": "Bearer x"}, revoked, disabled):
        assert client.get("/api/v1/registers/", headers=headers).status_code == 401
