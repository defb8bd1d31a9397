import pytest

from depository.desk.verification import verify
from payments.settlement.sending import send
from tests.builders import at, new_issue, place
from tests.payments.steps import approved, depositary_pays, fund


@pytest.fixture
def batch(db):
    """Payments of 2,984.00, 298.40 and 298.40 BYN, sent on the day that they are due."""
    issue = place(new_issue(payment={"issuer_penalty": "0.1"}), {"01": 100, "02": 10, "03": 10})
    depositary_pays(issue)
    payout = approved(issue)
    fund(payout)
    yield send(at("2024-04-15"), payout)
    assert verify() == []


@pytest.fixture
def payments(batch):
    return list(batch.payments.order_by("line__number"))
