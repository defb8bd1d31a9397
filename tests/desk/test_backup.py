"""Backups, made and restored by real commands in processes of their own."""

import json
import sqlite3
import sys
import zipfile
from contextlib import closing

import pytest

from depository.desk.demo.filling import fill_demo
from tests.builders import new_issue, place
from tests.copies import build_or_copy
from tests.servers import free_port, manage, succeed, wait_until

pytestmark = pytest.mark.django_db(transaction=True)

GROWS_ON_RESTORE = {"tables/core_auditrecord.jsonl", "tables/desk_verification.jsonl"}
FOUND_BY_INDEX = """
from depository.core import search_index
last = Holder.objects.latest("id")
print(last.pk in search_index.ready()[Holder].candidates([last.name], 1000))
"""


def contents(path):
    with zipfile.ZipFile(path) as archive:
        members = {
            name: archive.read(name) for name in archive.namelist() if name != "manifest.json"
        }
    return {
        name: list(map(json.loads, data.splitlines())) if name.startswith("tables/") else data
        for name, data in members.items()
    }


@pytest.mark.long
def test_the_demo_restores_whole_from_each_database_into_the_other(tmp_path, empty_homes, copies):
    build_or_copy(fill_demo, copies)
    latest = tmp_path / "original.zip"
    succeed("backup", latest)
    original = contents(latest)
    assert sum(name.startswith("files/bank-files/") for name in original) > 10
    bank_file = succeed("bank_file", "DELMAR-3", 1)

    for number, home in enumerate(empty_homes):
        assert "Everything agrees" in succeed("restore", latest, **home)
        latest = tmp_path / f"restored-{number}.zip"
        succeed("backup", latest, **home)
        restored = contents(latest)
        for name in GROWS_ON_RESTORE:
            restored[name] = restored[name][: len(original[name])]
        assert [name for name in original if restored.get(name) != original[name]] == []
        # It also writes to the audit trail, which needs the sequences to have been restored.
        assert succeed("bank_file", "DELMAR-3", 1, **home) == bank_file
        assert succeed("shell", "-v0", "-c", FOUND_BY_INDEX, **home).strip() == "True"


@pytest.mark.long
def test_a_damaged_archive_or_a_database_with_data_is_refused(tmp_path, empty_homes):
    place(new_issue(), {"01": 1})
    good, home = tmp_path / "good.zip", empty_homes[0]
    succeed("backup", good)
    assert "[not_empty]" in manage("restore", good).stderr

    def rewritten(name, change):
        path = tmp_path / "rewritten.zip"
        with zipfile.ZipFile(good) as source, zipfile.ZipFile(path, "w") as target:
            for member in source.namelist():
                data = source.read(member)
                target.writestr(member, change(data) if member == name else data)
        return path.read_bytes()

    bad = [
        ("unreadable_file", good.read_bytes()[:-200]),
        (
            "unreadable_file",
            rewritten("tables/holders_balance.jsonl", lambda data: data.replace(b"999", b"998")),
        ),
        (
            "backup_too_new",
            rewritten("manifest.json", lambda data: data.replace(b"0001_initial", b"9999_later")),
        ),
    ]
    for code, data in bad:
        (tmp_path / "bad.zip").write_bytes(data)
        result = manage("restore", tmp_path / "bad.zip", **home)
        assert (result.returncode, f"[{code}]" in result.stderr) == (1, True)
    succeed("restore", good, **home)


@pytest.mark.long
def test_a_backup_from_before_a_migration_restores_and_serve_copies_such_a_database(
    tmp_path, spawn
):
    old, new = (
        {"DEPOSITORY_HOME": str(tmp_path / name), "DATABASE_URL": ""} for name in ("old", "new")
    )
    succeed("migrate", "core", **old)
    succeed("backup", tmp_path / "old.zip", **old)
    assert "Everything agrees" in succeed("restore", tmp_path / "old.zip", **new)

    server = spawn(sys.executable, "manage.py", "serve", "--port", free_port(), **old)
    wait_until(lambda: "http://" in server.log.read_text())
    (copy,) = (tmp_path / "old" / "backups").iterdir()
    with closing(sqlite3.connect(copy)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    assert ("core_auditrecord" in tables, "holders_transfer" in tables) == (True, False)
