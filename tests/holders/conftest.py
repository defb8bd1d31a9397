import pytest

from tests.builders import new_account, new_issue, place


@pytest.fixture
def placed(db):
    """An issue with 100 bonds on account 1 and 50 on account 2. Account 3 is empty."""
    new_account("3")
    return place(new_issue(), {"1": 100, "2": 50})
