"""A new issue through the admin's forms."""

import tomllib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from depository.core.models import Approval
from depository.desk.demo.cases import DATA
from issues.admin.drafting.fields import as_typed, term_fields
from issues.models import Issue, IssueDraft
from issues.terms.reading import read_terms
from issues.terms.writing import as_document, as_text, terms_of
from tests.builders import SHARED, needs_shared, new_issue, press
from tests.issues.decisions.documents import (
    DISCOUNT,
    IN_BYN,
    INDEXED,
    ROW,
    SAMPLE,
    as_docx,
    drafted,
    flat,
)

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("approve")]
START = "/admin/issues/issue/new-issue/"


def send(client, page, button="send", **changes):
    """Sends the form of `page` back with changes, in which __ stands for a dot."""
    data = {field.name: field.value() for field in page.context["form"] if field.value()}
    data |= {key.replace("__", "."): value for key, value in changes.items()}
    return client.post(page.request["PATH_INFO"], data | {button: ""}, follow=True)


def errors(page):
    return {key: " ".join(texts) for key, texts in page.context["form"].errors.items()}


def test_the_second_person_sees_the_passages_the_changes_and_the_file(client, approve, controller):
    content = as_docx(SAMPLE.replace("Пинск", "<i onclick=1>Пинск"))
    page = press(client, START, file=SimpleUploadedFile("решение.docx", content))
    assert errors(page) == {}
    assert "<mark>2 400 (две тысячи четыреста)</mark>" in page.text
    assert "<i onclick" not in page.text
    send(client, page, coupon__rate="6,5", series="А")
    send(client, page)  # a second click
    client.force_login(controller)
    shown = client.get(f"/admin/core/approval/{Approval.objects.get().pk}/change/").text
    assert "<mark>2 400 (две тысячи четыреста)</mark>" in shown
    assert (shown.count("Changed by the clerk"), shown.count("Entered by the clerk")) == (1, 1)
    url = f"/admin/issues/issuedraft/{IssueDraft.objects.get().pk}/"
    assert f"{url}decision/" in shown
    assert client.get(f"{url}decision/").getvalue() == content
    approve()
    draft = IssueDraft.objects.get()
    assert (draft.state, draft.issue.code, str(draft.issue.rate)) == (
        "done",
        "LESNAYAVERF-4",
        "6.5",
    )
    assert "Changed by the clerk" in client.get(f"{url}change/").text
    assert tomllib.loads(client.get(f"{url}terms-file/").getvalue().decode())["series"] == "А"


@pytest.mark.parametrize(
    ("changes", "key", "message"),
    [
        ({"quantity": "2 401"}, "volume", "600\u00a0250,00"),
        ({"quantity": "2.400"}, "quantity", "whole number"),
        ({"volume": ""}, "volume", "required"),
        ({"issuer__unp": "290000015"}, "issuer.unp", "check digit"),
        ({"issuer__name": "\0"}, "issuer.name", "required"),
        ({"code": "TEST-1"}, "code", "Another issue"),
        ({"schedule__total_days": "548"}, "schedule.total_days", "547"),
        ({"placement__end": "01.01.2020"}, "placement.start", "order"),
        ({"buyback__dates": "15.11.2027, 15.13.2027"}, "buyback.dates", "15.13.2027"),
        ({"security__collateral": "1; Склад; много; 01.01.2027"}, "security.collateral", "row 1"),
        ({"early_redemption__notice_working_days": "3"}, "early_redemption", "Tick"),
        ({"edit": ("  90", "  91")}, "schedule.periods", "90 days by its dates"),
        ({"edit": ("15.11.2027", "15.11.27г27")}, "schedule.periods", "cannot be read"),
        ({"edit": ("09.08.2028", "")}, "schedule.periods", "16.05.2028"),
    ],
)
@pytest.mark.sampled
def test_an_error_stands_beside_its_field_and_nothing_typed_is_lost(client, changes, key, message):
    new_issue(code="TEST-1")
    page = press(client, START, text=SAMPLE)
    if "edit" in changes:
        table = page.context["form"]["schedule.periods"].value()
        changes = {"schedule__periods": table.replace(*changes["edit"])}
    page = send(client, page, series="Б-2", **changes)
    assert not Approval.objects.exists()
    assert page.context["form"]["series"].value() == "Б-2"
    assert message in errors(page)[key]


def test_a_rejected_draft_comes_back_with_the_reason(client, clerk, controller, auditor):
    url = press(client, START, text=SAMPLE).request["PATH_INFO"]
    send(client, client.get(url))
    client.force_login(controller)
    press(client, f"/admin/core/approval/{Approval.objects.get().pk}/reject/", reason="Не та серия")
    client.force_login(auditor)
    assert client.get(url).status_code == 403
    assert "<mark>" in client.get(url.replace("fill", "change")).text
    client.force_login(clerk)
    assert "Не та серия" in client.get(url).text
    press(client, url.replace("fill", "discard"))
    assert IssueDraft.objects.get().state == "discarded"


def test_a_table_is_pasted_alone_or_generated(client):
    table = "\n".join(row[0] for row in ROW.finditer(SAMPLE))
    page = press(client, START, text=table)
    assert "nominal" in errors(page)
    assert "generate.months" in errors(send(client, page, "generate", generate__months=3))
    dates = {"placement__start": "15.02.2027", "maturity": "15.08.2028", "schedule__periods": ""}
    page = send(
        client, page, "generate", generate__months=3, record__working_days_before=4, **dates
    )
    assert (
        page.context["form"].cleaned_data["schedule.periods"] == drafted(table)["schedule.periods"]
    )


def test_a_decision_given_twice_is_noticed(client, approve):
    send(client, press(client, START, text=SAMPLE))
    approve()
    page = send(client, press(client, START, text=SAMPLE), "save", code="OTHER-4")
    assert "already on file as LESNAYAVERF-4" in page.text


def test_nothing_is_kept_of_a_refused_file(client):
    assert "one of the two" in press(client, START).text
    assert (
        "this is a scan" in press(client, START, file=SimpleUploadedFile("a.pdf", b"\x89PNG")).text
    )
    assert not IssueDraft.objects.exists()


@pytest.mark.parametrize("name", ["belaz-3", "bksm-3"])
def test_every_term_can_be_typed_into_an_empty_form(client, approve, name):
    terms = read_terms((DATA / "issues" / f"{name}.toml").read_text("utf-8"))
    fields, values = term_fields(), flat(as_document(terms)) | {"volume": terms.issue.volume}
    typed = {key: as_typed(fields[key], value) for key, value in values.items()}
    page = press(client, START, empty="")
    assert errors(page) == {}
    send(client, page, **typed)
    approve()
    assert as_text(terms_of(Issue.objects.get())) == as_text(terms)


@needs_shared
@pytest.mark.parametrize("name", ["belaz-3", "beltyazhmash-3", "bksm-3", "delmar-3"])
@pytest.mark.sampled
def test_a_real_decision_is_registered_with_nothing_typed(client, approve, name):
    text = (SHARED / "decisions" / f"{name}.txt").read_text("utf-8")
    page = press(client, START, text=text)
    assert "by the clerk" not in page.text
    send(client, page)
    approve()
    registered = flat(as_document(terms_of(Issue.objects.get(code=name.upper()))))
    assert registered.items() >= {k: v for k, v in drafted(text).items() if v is not False}.items()


def test_wording_that_was_not_read_needs_a_tick_that_the_second_person_sees(client, controller):
    page = press(client, START, text=f"{IN_BYN}\nДоход корректируется на коэффициент К.")
    assert "may not be a plain bond" in page.text
    assert "by the clerk" not in page.text
    assert errors(page).keys() == {"coupon.type", "doubts_settled"}
    page = send(client, page, coupon__type="fixed")
    assert not Approval.objects.exists()
    send(client, page, doubts_settled="on")
    client.force_login(controller)
    shown = client.get(f"/admin/core/approval/{Approval.objects.get().pk}/change/").text
    assert "Доход <mark>корректируется</mark>" in shown
    assert "The clerk has confirmed" in shown


def test_an_indexed_decision_is_registered_as_indexed_or_asked_about(client, approve):
    page = press(client, START, text=f"{IN_BYN}\n{INDEXED}")
    assert errors(page) == {}
    assert errors(send(client, page, indexation__series="")).keys() == {"doubts_settled"}
    table = page.context["form"]["schedule.periods"].value() + " = 1 003,50"
    send(client, page, indexation__nominal="false", schedule__periods=table)
    approve()
    issue = Issue.objects.get()
    assert (issue.indexation_series, issue.income_floor, issue.indexes_nominal) == (
        "USD",
        True,
        False,
    )
    periods = term_fields()["schedule.periods"]
    rows = periods.clean(table)
    assert periods.clean(as_typed(periods, rows)) == rows
    assert str(issue.periods.last().amount) == "1003.50"


def test_what_is_left_in_hidden_fields_is_neither_a_term_nor_an_error(client, approve):
    page = press(client, START, text=f"{DISCOUNT}\nДоходность – 10 % годовых.")
    stale = {
        "coupon__rate": "7",
        "coupon__cap": "много",
        "indexation__series": "USD",
        "indexation__nominal": "true",
        "buyback__max_share": "10",
        "security__collateral": "склад",
        "security__replace_within_months": "2",
    }
    send(client, page, security__kind="none", **stale)
    approve()
    terms = flat(as_document(terms_of(Issue.objects.get())))
    assert terms["coupon.yield"] == "10"
    assert not terms.keys() & {key.replace("__", ".") for key in stale}
