import pytest
from rest_framework.test import APIClient

from depository.desk.api.tokens import create_token, new_secret
from payments.settlement.sending import send
from tests.builders import at, day, new_account, new_issue, place
from tests.payments.steps import approved, depositary_pays, fund


def secret_for(**owner):
    secret = new_secret()
    create_token(at("2099-01-01"), secret, "Проверка", 1, **owner)
    return secret


def caller(**owner):
    client = APIClient()
    client.default_format = "json"
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret_for(**owner)}")
    return client


def codes(response):
    return response.status_code, [each["code"] for each in response.json()["errors"]]


def serviced(code, unp, holdings):
    """An issue with a register, an approved list and a bank file."""
    issuer = {"name": f"Эмитент {code}", "unp": unp}
    buyback = {"dates": [day("2024-10-15")], "notice_working_days": 5}
    issue = place(
        new_issue(code=code, issuer=issuer, buyback=buyback, conversion={"allowed": True}), holdings
    )
    depositary_pays(issue)
    payout = approved(issue)
    fund(payout)
    send(at(), payout)
    return issue


@pytest.fixture
def issue(db):
    new_account("003")
    return serviced("TEST-1", "190753083", {"001": 100, "002": 10})


@pytest.fixture
def api(clerk, issue):
    return caller(user=clerk)
