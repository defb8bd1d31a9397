"""On SQLite, others can write at every step of checking a file."""

import sqlite3
from contextlib import closing
from io import BytesIO

import pytest
from django.db import connection

from depository.core import jobs
from depository.core.imports import flow, reports
from depository.core.models import Import
from holders.imports import HolderResource, TransferResource
from holders.models import Account, Transfer
from tests.builders import at, day, new_issue, place
from tests.importing import imported

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.one_database,
    pytest.mark.skipif(connection.vendor != "sqlite", reason="It is about SQLite's one lock."),
]

HOLDERS = "account,name,kind,quantity\n0000003,Анна,individual,5\n"
SALES = "reference,date,issue,type,from_account,to_account,quantity\n7,2024-02-05,TEST-1,sale,1,2,1"


def another_can_write():
    with closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=0)) as other:
        try:
            other.execute("UPDATE issues_issuer SET name = name || '.'")
            other.commit()
        except sqlite3.OperationalError:
            return False
    return True


@pytest.fixture(params=["holders", "balances", "transfers"])
def case(request, monkeypatch):
    """A file, and whether another writer got through as each step of its import ended."""
    issue = place(new_issue(), {"1": 3, "2": 3})
    kind, text, options = {
        "holders": (HolderResource, HOLDERS, {}),
        "balances": (HolderResource, HOLDERS, {"issue": issue, "day": day("2024-03-01")}),
        "transfers": (TransferResource, SALES, {}),
    }[request.param]
    steps = {}

    def watch(owner, name):
        step = getattr(owner, name)

        def watched(*args, **kwargs):
            result = step(*args, **kwargs)
            steps[name] = another_can_write()
            return result

        monkeypatch.setattr(owner, name, watched)

    for name in ("read", "compare", "rehearse"):
        watch(kind, name)
    for name in ("layout_of", "fingerprint"):
        watch(reports, name)
    return kind, text, options, steps


def counts():
    return Account.objects.count(), Transfer.objects.count()


def test_a_dry_run(case):
    kind, text, options, steps = case
    before = counts()
    assert imported(kind, text, dry_run=True, **options).totals["new"] == 1
    assert steps == {"read": True, "compare": True, "rehearse": True}
    assert counts() == before


def test_a_preview_holds_up_nobody_but_confirming_compares_under_lock(case):
    kind, text, options, steps = case
    before = counts()
    record = flow.upload(at(), kind, BytesIO(text.encode()), "list.csv", **options)
    jobs.run(record.job_id)
    assert steps == dict.fromkeys(["read", "compare", "rehearse", "layout_of", "fingerprint"], True)
    record.refresh_from_db()
    assert (record.state, counts()) == (Import.State.CHECKED, before)

    flow.confirm(at(), record, record.fingerprint)
    record.refresh_from_db()
    jobs.run(record.job_id)
    assert (steps["read"], steps["compare"], steps["fingerprint"]) == (True, False, False)
    assert counts() != before
