import io

import openpyxl
import pytest
from django.core.files.storage import default_storage

from depository.core.imports import flow, reports, workbooks
from holders.imports import HolderResource
from holders.models import Account
from tests.builders import at, run_queued_jobs
from tests.servers import manage

HOLDERS = "account,name,kind\n0001,Пробная Анна,individual\n".encode()


def checked(user, content):
    record = flow.upload(at(user=user), HolderResource, io.BytesIO(content), "holders.csv")
    run_queued_jobs()
    record.refresh_from_db()
    return record


@pytest.mark.usefixtures("remote_storage")
def test_an_import_needs_no_paths(client, clerk):
    record = checked(clerk, HOLDERS)
    assert [line["row"] for line in reports.lines(record, "new")] == [2]
    client.force_login(clerk)
    assert client.get(f"/admin/core/import/{record.pk}/original/").getvalue() == HOLDERS
    assert not Account.objects.exists()


@pytest.mark.usefixtures("remote_storage")
def test_the_workbook_of_errors_needs_no_paths(clerk):
    record, book = checked(clerk, HOLDERS.replace(b"individual", b"robot")), io.BytesIO()
    workbooks.write_errors(record, flow.resource_of(record, at()), book)
    assert openpyxl.load_workbook(book).active["C2"].value == "robot"


def test_a_file_that_a_crash_cut_short_is_stored_again(clerk, settings):
    name = checked(clerk, HOLDERS).stored_as
    (settings.MEDIA_ROOT / name).write_bytes(HOLDERS[:5])
    assert checked(clerk, HOLDERS).counts["new"] == 1
    assert len(default_storage.listdir("imports")[1]) == 1


def test_the_environment_chooses_the_storage(db, tmp_path):
    printed = manage(
        "diffsettings",
        DEPOSITORY_FILES=str(tmp_path),
        DEPOSITORY_STORAGE="tests.storages.Remote",
        DEPOSITORY_STORAGE_OPTIONS='{"bucket": "b"}',
    ).stdout
    assert f"MEDIA_ROOT = {tmp_path!r}" in printed
    assert "{'BACKEND': 'tests.storages.Remote', 'OPTIONS': {'bucket': 'b'}}" in printed
