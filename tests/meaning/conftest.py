import io
import shlex

import pytest
from django.core.management import call_command

from depository.core.refusals import Refusal
from depository.desk.demo.cases import DATA
from holders.imports import HolderResource
from holders.models import Balance, Holder
from tests.builders import real_issue
from tests.importing import imported
from tests.spreadsheets import saved

OPENING = "import_holders FILE --issue DELMAR-3 --date 2021-06-01"


@pytest.fixture
def issues(db):
    return real_issue("delmar-3"), real_issue("belaz-3")


@pytest.fixture
def demo_holders(issues):
    imported(HolderResource, (DATA / "holders.csv").read_bytes())


@pytest.fixture
def run(tmp_path):
    """Runs a command line on a file, or on its text. Returns the refusal's sentences, or ""."""

    def run(line, file):
        path = saved(tmp_path, file) if isinstance(file, str | bytes) else file
        words = [str(path) if word == "FILE" else word for word in shlex.split(line)]
        try:
            call_command(*words, stdout=io.StringIO(), stderr=io.StringIO())
        except Refusal as refusal:
            return str(refusal)
        return ""

    return run


def bonds():
    """Those of DELMAR-3, by account and section."""
    held = {}
    balances = Balance.objects.filter(
        issue__code="DELMAR-3", account__kind="holder", quantity__gt=0
    )
    for number, section, quantity in balances.values_list("account__number", "section", "quantity"):
        held.setdefault(number, {})[section] = quantity
    return held


def details(key):
    return list(Holder.objects.order_by("accounts__number").values_list(key, flat=True))
