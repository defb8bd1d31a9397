"""The admin's flow, shown on holder lists."""

import hashlib
import io
import re

import openpyxl
import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from depository.core import approvals, audit
from depository.core.imports import flow
from depository.core.imports.resources import kinds
from depository.core.models import Approval, Import, Job, User
from depository.core.tables.reading import limits
from holders.imports import HolderResource
from holders.models import BankAccount, Holder
from tests.builders import at, made_up_iban, new_account, new_issue, press, run_queued_jobs
from tests.importing import imported
from tests.spreadsheets import FORMATS, Merged, Styled, xlsx

UPLOAD = "/admin/holders/holder/import-holders/"
LIST = "Счет депо;ФИО;Вид;Адрес\n0000001;Ли <b>Ян</b>;ФЛ;Минск\n"
State = Import.State


@pytest.fixture(autouse=True)
def _signed_in(client, clerk):
    client.force_login(clerk)


def upload(client, content, url=UPLOAD, **options):
    content = content.encode() if isinstance(content, str) else content
    press(client, url, file=SimpleUploadedFile("список.xls", content), **options)
    run_queued_jobs()
    return Import.objects.first()


def url(record, name="change"):
    return f"/admin/core/import/{record.pk}/{name}/"


def act(client, record, name, **data):
    response = press(client, url(record, name), **data)
    run_queued_jobs()
    record.refresh_from_db()
    return response


def confirm(client, record):
    return act(client, record, "confirm", fingerprint=record.fingerprint)


def page(client, record, query=""):
    return client.get(url(record) + query).text


def downloaded(client, address):
    return b"".join(client.get(address).streaming_content)


def test_from_upload_to_result(client, clerk):
    record = upload(client, LIST)
    assert (record.state, Holder.objects.count()) == (State.CHECKED, 0)
    assert "Ли &lt;b&gt;Ян" in page(client, record)
    assert "<b>Ян" not in page(client, record) + client.get(url(record, "columns")).text

    confirm(client, record)
    holder = Holder.objects.get()
    assert (record.state, record.imported_by) == (State.DONE, clerk)
    assert f"/admin/holders/account/{holder.accounts.get().pk}/change/" in page(client, record)
    assert audit.history_of(holder).get().username == "clerk"
    assert record.sha256 == hashlib.sha256(LIST.encode()).hexdigest()
    assert downloaded(client, url(record, "original")) == LIST.encode()

    confirm(client, record)
    Job.objects.update(state=Job.State.QUEUED)  # every job is delivered again
    run_queued_jobs()
    record.refresh_from_db()
    assert (record.state, Holder.objects.count()) == (State.DONE, 1)
    assert upload(client, LIST).state == State.NEEDLESS


def test_the_preview_is_paged(client):
    listed = "".join(f"{number:07};Имя-{number}-;ФЛ\n" for number in range(1, 61))
    third = page(client, upload(client, "Счет депо;ФИО;Вид\n" + listed), "?new-page=3")
    assert ("Имя-51-" in third, "Имя-50-" in third) == (True, False)


def test_changed_data_brings_a_new_preview(client):
    imported(HolderResource, LIST.replace("Минск", "Брест"))
    record = upload(client, LIST)
    seen = record.fingerprint
    imported(HolderResource, LIST.replace("Минск", "Гомель"))
    confirm(client, record)
    assert (record.state, Holder.objects.get().address) == (State.CHECKED, "Гомель")
    assert "The data changed after the preview" in page(client, record)
    assert "<del>Гомель</del> → <b>Минск</b>" in page(client, record)
    assert "[preview_changed]" in act(client, record, "confirm", fingerprint=seen).text
    confirm(client, record)
    assert Holder.objects.get().address == "Минск"


def test_bank_details_wait_for_a_second_person(client, clerk, controller):
    account = new_account("0000001", name="Ли")
    old, new = made_up_iban("0000001"), made_up_iban(2)
    record = upload(client, f"account,name,iban\n0000001,Ли,{new}\n")
    assert "Bank details change: 1" in page(client, record)
    confirm(client, record)
    assert (record.state, BankAccount.objects.get().iban) == (State.WAITING, old)
    assert new in client.get(f"/admin/core/approval/{Approval.objects.get().pk}/change/").text

    approvals.reject(at(user=controller), Approval.objects.get(), "no application")
    assert "not approved: no application" in page(client, record)
    confirm(client, record)
    approvals.approve(at(user=controller), approvals.waiting().get())
    run_queued_jobs()
    assert BankAccount.objects.get().iban == new
    assert audit.history_of(account)[0].username == clerk.username


@pytest.mark.parametrize(
    ("address", "content", "options"),
    [
        (UPLOAD, "account,name,kind,quantity\n0000001,Ли,ФЛ,5", {"day": "15.01.2024"}),
        (
            "/admin/holders/transfer/import-transfers/",
            "reference,date,issue,type,to_account,quantity\n1,15.01.2024,TEST-1,placement,0000001,5",
            {},
        ),
        (
            "/admin/issues/rateseries/import-rates/",
            "date,rate\n15.01.2024,9.5",
            {"code": "refinancing", "known_until": "20.01.2024"},
        ),
        (
            "/admin/issues/issue/{}/import-schedule/",
            "number,start,end,record\n1,16.01.2024,15.01.2025,10.01.2025",
            {"day": "15.01.2024", "ground": "Решение"},
        ),
    ],
    ids=["opening", "transfers", "rates", "schedule"],
)
def test_bonds_rates_and_terms_wait_for_a_second_person(
    client, controller, address, content, options
):
    issue = new_issue()
    new_account("0000001")
    record = upload(client, content, address.format(issue.pk), issue=issue.pk, **options)
    assert "This is a preview" in page(client, record)
    confirm(client, record)
    assert record.state == State.WAITING
    approvals.approve(at(user=controller), approvals.waiting(record).get())
    run_queued_jobs()
    assert "The file is imported" in page(client, record)


def test_matched_columns_are_remembered(client):
    content = "Код;Кто;Вид\n0000001;Ли;ФЛ\n"
    record = upload(client, content)
    assert record.state == State.FAULTY
    twice = act(client, record, "columns", column_0="name", column_1="name")
    assert "Only one column" in twice.text
    act(client, record, "columns", column_0="account", column_1="name", column_2="kind")
    assert record.state == State.CHECKED
    assert upload(client, content.replace("Ли", "Ян")).state == State.CHECKED


def test_the_clerk_chooses_between_sheets(client):
    sheet = [["account", "name", "kind"], ["0000001", "Ли", "ФЛ"]]
    record = upload(client, xlsx({"Май": sheet, "Июнь": sheet}))
    assert "Several sheets" in page(client, record)
    act(client, record, "sheet", sheet="Июнь")
    assert (record.state, record.layout["sheet"]) == (State.CHECKED, "Июнь")


@pytest.mark.parametrize("name", ["xlsx", "cp1251"])
def test_rows_come_back_with_their_errors_and_go_in_once_corrected(client, name):
    rows = [
        [Merged("Список", across=3)],
        ["Счет депо", "Наименование", "УНП"],
        [Styled(1, "0000000", "0000001"), "=ООО Альфа", "190753084"],
        ["0000002", "ООО Бета", "890000012"],
        ["Итого: 3"],
    ]
    record = upload(client, FORMATS[name](rows))
    book = openpyxl.load_workbook(io.BytesIO(downloaded(client, url(record, "errors"))))
    sheet = book.active
    assert [bool(cell.value) for cell in sheet["D"]] == [False, True, True, False, True]
    assert sheet["D3"].value.endswith("[bad_unp]")
    assert sheet["B3"].data_type == "s"

    sheet["C3"], sheet["A5"] = "190753083", "Итого: 2"
    book.save(file := io.BytesIO())
    corrected = upload(client, file.getvalue(), url(record, "upload-again"))
    assert (corrected.state, corrected.counts["warnings"]) == (State.CHECKED, 0)
    assert "0000001 · =ООО Альфа" in page(client, corrected)


def test_an_unreadable_or_oversized_file(client, monkeypatch):
    assert "unreadable_file" in page(client, upload(client, b"%PDF-1.7"))
    monkeypatch.setattr(limits, "FILE_BYTES", 3)
    assert "[too_large]" in press(client, UPLOAD, file=SimpleUploadedFile("a.csv", b"1234")).text
    assert Import.objects.count() == 1


def test_a_failed_job_leaves_nothing_and_can_be_tried_again(client, monkeypatch):
    record = upload(client, LIST)
    with monkeypatch.context() as patch:
        patch.setattr(flow, "_finish", lambda *arguments: 1 / 0)
        confirm(client, record)
    assert not Holder.objects.exists()
    assert "[internal_error]" in page(client, record)
    act(client, record, "check-again")
    confirm(client, record)
    assert Holder.objects.count() == 1


@pytest.mark.parametrize("name", ["holders", "transfers", "rates", "schedule"])
def test_each_template_has_the_required_columns_and_an_example(client, name):
    content = downloaded(client, f"/admin/core/import/template-{name}/")
    titles, example = openpyxl.load_workbook(io.BytesIO(content)).active.values
    given = {title.lower() for title, value in zip(titles, example, strict=True) if value}
    required = [each for each in kinds()[name].fields.values() if each.matching.get("required")]
    assert {str(each.title).lower() for each in required} <= given


def test_rights_follow_the_kind_of_import(client):
    record = upload(client, LIST)
    user = User.objects.create_user("reader", is_staff=True)
    client.force_login(user)

    def statuses_with(*codenames):
        user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
        addresses = [
            url(record),
            url(record, "original"),
            url(record, "confirm"),
            url(record, "columns"),
            UPLOAD,
        ]
        return [client.get(address).status_code for address in addresses]

    assert statuses_with("view_holder") == [403] * 5
    assert statuses_with("view_import", "view_rateseries") == [404, 404, 404, 404, 403]
    assert statuses_with("view_import", "change_import", "view_holder") == [200, 200, 403, 403, 403]
    assert statuses_with("view_import", "change_import", "view_holder", "add_holder") == [200] * 5


def test_the_button_confirms_the_preview_that_is_on_the_page(client):
    imported(HolderResource, LIST.replace("Минск", "Брест"))
    record = upload(client, LIST)
    button = re.search(r'href="([^"]*/confirm/[^"]*)"', page(client, record))[1]
    imported(HolderResource, LIST.replace("Минск", "Гомель"))
    act(client, record, "check-again")
    seen = client.get(button).context["form"]["fingerprint"].value()
    assert "[preview_changed]" in act(client, record, "confirm", fingerprint=seen).text


def test_the_approvers_screen_may_be_in_another_language(client, controller):
    options = {"code": "refinancing", "known_until": "20.01.2024"}
    rates = "/admin/issues/rateseries/import-rates/"
    record = upload(client, "date,rate\n15.01.2024,9.5", rates, **options)
    confirm(client, record)
    with translation.override("ru"):
        approvals.approve(at(user=controller), approvals.waiting(record).get())
    run_queued_jobs()
    assert "The file is imported" in page(client, record)


def test_a_value_that_goes_is_shown_as_a_dash(client):
    address = f"/admin/issues/issue/{new_issue().pk}/import-schedule/"
    content = "number,start,end,record\n1,16.01.2024,15.01.2025,10.01.2025"
    record = upload(client, content, address, day="15.01.2024", ground="Решение")
    assert "<del>15.07.2024</del> → <b>—</b>" in page(client, record)


def test_a_check_that_ends_late_leaves_the_import_as_it_is(client, clerk):
    record = flow.upload(at(user=clerk), HolderResource, io.BytesIO(LIST.encode()), "a.csv")
    as_the_slow_worker_read_it = Import.objects.get()
    run_queued_jobs()
    record.refresh_from_db()
    confirm(client, record)
    flow._check(at(user=clerk), as_the_slow_worker_read_it)
    record.refresh_from_db()
    assert (record.state, record.imported_by, record.counts["new"]) == (State.DONE, clerk, 1)
