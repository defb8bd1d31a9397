import pytest

from depository.desk.verification import verify


@pytest.fixture(autouse=True)
def _books_stay_sound(db):
    yield
    assert verify() == []
