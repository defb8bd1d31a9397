"""Choices in the admin, and what is remembered of them."""

import pytest

from depository.core.models import Import
from holders.models import Holder
from tests.core.test_import_pages import act, confirm, page, upload, url

from .conftest import details

State = Import.State
LIST = "Счет депо;ФИО;Вид;Филиал\n0000001;Ли;ФЛ;Брест\n0000002;Ян;ФЛ;<b>Минск\n"


@pytest.fixture(autouse=True)
def _signed_in(client, clerk):
    client.force_login(clerk)


def test_an_unknown_column_is_shown_and_needs_the_clerks_word(client):
    record = upload(client, LIST)
    assert "“Брест”, “&lt;b&gt;Минск”" in client.get(url(record, "confirm")).text
    assert "Tick this" in confirm(client, record).text
    assert not Holder.objects.exists()
    act(client, record, "confirm", fingerprint=record.fingerprint, is_harmless="on")
    assert Holder.objects.count() == 2


def test_a_column_passed_over_or_waived_before_is_still_listened_to(client):
    matched = {"column_0": "account", "column_1": "name", "column_2": "kind"}
    alarming = LIST.replace("Брест", "нерезидент")
    record = upload(client, alarming.replace("ФИО", "Кто"))
    act(client, record, "columns", **matched)
    assert "doubtful_column" in page(client, record)
    act(client, record, "answer", question_0="column Филиал=")
    assert record.state == State.CHECKED
    assert upload(client, LIST.replace("ФИО", "Кто")).layout["unconfirmed"] == []
    assert upload(client, alarming.replace("ФИО", "Кто")).has_questions


def test_a_matched_word_is_remembered_and_can_be_changed(client):
    content = "Счет депо;ФИО;Вид\n0000001;Ли;частник\n"
    act(client, upload(client, content), "answer", question_0="value kind:частник=individual")
    record = upload(client, content.replace("ФИО", "Наименование"))
    assert (record.state, "“частник”" in page(client, record)) == (State.CHECKED, True)
    act(client, record, "values", value_0="entrepreneur")
    confirm(client, record)
    assert details("kind") == ["entrepreneur"]


def test_a_constant_and_a_selection_are_recalled_for_the_clerk_to_vouch_for(client):
    record = upload(client, LIST + "0000003;Чан;ФЛ;Брест\n")
    act(client, record, "constants", country="LV")
    act(client, record, "rows", column_3="=Брест", skip_rows="2")
    assert record.counts["new"] == 1
    again = upload(client, LIST)
    assert "Tick this" in confirm(client, again).text
    act(client, again, "confirm", fingerprint=again.fingerprint, is_harmless="on")
    assert (details("name"), details("country")) == (["Ли"], ["LV"])

    third = upload(client, LIST)
    act(client, third, "forget")
    assert (third.counts["new"], upload(client, LIST).counts["new"]) == (1, 1)


def test_columns_matched_with_no_header_are_not_remembered(client):
    content = "01;Ли;ФЛ\n02;Ян;ФЛ\n"
    record = upload(client, content)
    act(client, record, "rows", no_header="on", column_0=["=02"], column_1=["=Ян"])
    act(client, record, "columns", column_0="account", column_1="name", column_2="kind")
    assert record.counts["new"] == 2
    assert upload(client, content).state == State.FAULTY


def test_repeated_rows_are_left_out_and_an_unknown_status_is_vouched_for(client):
    record = upload(client, "Счет депо;ФИО;Вид;Статус\n" + "0000001;Ли;ФЛ;VIP\n" * 3)
    act(client, record, "answer", question_0="skip-rows repeated")
    assert "“VIP” is not a known status" in confirm(client, record).text
    act(client, record, "confirm", fingerprint=record.fingerprint, is_harmless="on")
    assert details("name") == ["Ли"]
