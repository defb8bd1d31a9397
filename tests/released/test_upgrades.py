"""Data made by the release opens whole, and the work that waits in it can be finished."""

import copy
import json
import tarfile
from pathlib import Path

import pytest

from tests.builders import SHARED, needs_shared
from tests.released import contents
from tests.servers import succeed

SMALL_BACKUP = Path(__file__).parent / "files" / "da227fc.zip"
DEMO = SHARED / "released" / "da227fc"
AFTER_THE_DEMO = "2026-12-21 10:00"
# Each must have rows, or comparing it would show nothing.
BOOKS = [
    *("holders_transfer", "holders_register", "holders_registerline", "core_auditrecord"),
    *("payments_payout", "payments_payoutline", "payments_payment", "payments_penalty"),
]
# The data was made in Russian, and a request's figures are compared in the installation's language.
RUSSIAN = {"DEPOSITORY_LANGUAGE": "ru"}


@pytest.fixture
def home(empty_homes):
    """An empty installation on the kind of database that this run uses."""
    return empty_homes[-1] | RUSSIAN


def assert_whole(before, after):
    assert [table for table in BOOKS if not before.tables[table]] == []
    assert any("bank-files/" in name for name in before.files)
    assert contents.damage(before, after) == []


def restore_whole(backup, home, tmp_path):
    succeed("restore", backup, **home)  # it ends with `verify`
    succeed("backup", tmp_path / "upgraded.zip", **home)
    assert_whole(contents.of_backup(backup), contents.of_backup(tmp_path / "upgraded.zip"))


def work_on(home, step, moment):
    code = f"from tests.released import working_on; working_on.{step}({moment!r})"
    return json.loads(succeed("shell", "-v0", "-c", code, **home))


def finish_the_demos_order(home):
    decided = work_on(home, "approve_what_waits", AFTER_THE_DEMO)
    assert decided == {"requests": ["order.execute approved controller"]}
    succeed("verify", **home)


@pytest.mark.django_db(transaction=True)
@pytest.mark.long
def test_the_small_backup_restores_and_what_it_owes_is_paid_once(home, tmp_path):
    restore_whole(SMALL_BACKUP, home, tmp_path)

    assert work_on(home, "approve_what_waits", "2024-10-28")["requests"] == [
        "payout.approve approved controller",
        "held.release approved controller",
        "order.execute approved controller",
    ]
    # The release itself comes to these figures.
    assert work_on(home, "pay_what_is_owed", "2024-10-28") == {
        "jobs": ["done"],
        "payments": [
            "TEST-1 2 04 895.20 paid",
            "TEST-1 3 01 3016.00 paid",
            "TEST-1 3 03 452.40 paid",
            "TEST-1 3 04 904.80 paid",
            "TEST-1 3 05 1085.76 paid",
            "TEST-2 1 02 4359.36 paid",
            "TEST-2 1 05 4485.14 paid",
        ],
        # 0.1% a day, before tax: TEST-1 is paid 13 days late, and TEST-2 was funded 2 days late.
        "penalties": [
            "TEST-1 01 39.21",
            "TEST-1 03 5.88",
            "TEST-1 04 11.76",
            "TEST-1 05 15.68",
            "TEST-2 05 9.08",
        ],
    }
    succeed("verify", **home)


@needs_shared
@pytest.mark.long
@pytest.mark.django_db(transaction=True)
def test_the_demos_backup_restores_and_its_request_is_approved(home, tmp_path):
    restore_whole(DEMO / "backup.zip", home, tmp_path)
    finish_the_demos_order(home)


@needs_shared
@pytest.mark.long
def test_the_demos_data_folder_is_upgraded_and_its_request_is_approved(tmp_path):
    folder = tmp_path / "home"
    with tarfile.open(DEMO / "home.tar.gz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # since Python 3.11.4
        archive.extractall(folder)
    home = {"DEPOSITORY_HOME": str(folder), "DATABASE_URL": ""} | RUSSIAN
    before = contents.of_data_folder(folder)

    succeed("migrate", **home)
    succeed("verify", **home)

    assert_whole(before, contents.of_data_folder(folder))
    finish_the_demos_order(home)


def test_the_comparison_allows_additions_and_nothing_else():
    before = contents.of_backup(SMALL_BACKUP)
    tables, files = after = copy.deepcopy(before)
    tables["payments_later"] = [{"id": 1}]
    tables["payments_payoutline"][0]["later"] = 1
    tables["core_auditrecord"].append({"id": 10**6})
    assert contents.damage(before, after) == []

    files[name := min(files)] += b" "
    del tables["core_auditrecord"][0]
    del tables["payments_payoutline"][0]["status"]
    tables["payments_payment"][0]["amount"] = "2984.01"
    tables["payments_payment"].append({"id": 10**6})
    assert sorted(contents.damage(before, after)) == [
        "core_auditrecord 1 is gone",
        f"file {name}",
        "payments_payment 1000000 is new",
        "payments_payment 1: amount was '2984.00' and is '2984.01'",
        "payments_payoutline 1: status was 'paid' and is 'gone'",
    ]
