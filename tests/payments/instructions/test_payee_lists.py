"""Writing a list of payees in a bank's layout. These need no database."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depository.core.refusals import Refusal
from payments.banks import payee_lists
from payments.banks.payee_lists import SEPARATORS, sample, write_payee_list
from payments.models import PayeeLayout
from payments.models.layouts import Content
from tests.builders import refused


def written(*contents, names=(), **options):
    """The sample's payments, or its first one under each of these names."""
    columns = [[each, each, ""] if isinstance(each, str) else each for each in contents]
    layout = PayeeLayout(name="Банк", columns=columns, **{"has_headings": False, **options})
    sender, transfers = sample()
    first, file = transfers[0], io.BytesIO()
    renamed = [first._replace(payee=first.payee._replace(name=name)) for name in names]
    write_payee_list(layout, sender, renamed or transfers, file)
    return file.getvalue()


def test_columns_come_in_their_order_and_form():
    columns = ["row", "surname", "first_name", "depo_account", "amount", "kopecks", "date"]
    columns += ["currency_number", ["text", "вид", "007"]]
    assert written(*columns, has_headings=True).decode("cp1251").split("\r\n") == [
        "row;surname;first_name;depo_account;amount;kopecks;date;currency_number;вид",
        "1;Образцова;Анна;0000001;1234,50;123450;31.12.2026;933;007",
        '2;"ООО ""Образец; пример, проба""";;0000002;0,07;7;31.12.2026;933;007',
        "3;Muller;Jurgen;0000003;20000,00;2000000;31.12.2026;933;007",
        "",
    ]


def test_every_content_but_fixed_text_has_a_value():
    rows = list(csv.reader(io.StringIO(written(*Content.values).decode("cp1251")), delimiter=";"))
    empty = [name for name, *cells in zip(Content.values, *rows, strict=True) if not any(cells)]
    assert empty == ["text"]


@pytest.mark.parametrize(("form", "shown"), PayeeLayout.DateForm.choices)
def test_a_date_looks_as_its_choice_promises(form, shown):
    assert written("date", date_form=form).decode().split()[0] == shown


@pytest.mark.parametrize(
    ("name", "options", "line"),
    [
        ("А, Б", {"separator": "comma"}, '"А, Б","1234,50"'),
        ("А;Б\r\nВ", {"quoting": "never", "decimal_mark": "point"}, "А Б В;1234.50"),
        ('"Луч ООО', {"quoting": "never"}, "'Луч ООО;1234,50"),
        ("А\tБ", {"quoting": "always", "separator": "tab"}, '"А Б"\t"1234,50"'),
        ("=1+1", {}, "'=1+1;1234,50"),
        (";@SUM(A1)", {"quoting": "never"}, "'@SUM(A1);1234,50"),
        ("«Ільін» — Łódź №1", {}, "«Ільін» — Lodz №1;1234,50"),
        ("«Ільіноў» — й", {"encoding": "cp866"}, '"""Iльiноў"" - й";1234,50'),
        ("Андреи\u0306", {}, "Андрей;1234,50"),
        ("李 Łódź", {"encoding": "utf-8"}, "李 Łódź;1234,50"),
    ],
)
def test_awkward_names(name, options, line):
    content = written("payee", "amount", names=[name], **options)
    assert content.decode(options.get("encoding", "cp1251")) == line + "\r\n"


def test_a_name_that_the_encoding_cannot_hold_is_refused_and_never_garbled():
    with refused("bad_value", "bad_value") as caught:
        written("payee", names=["李 Вэй", "Иванов", "Әлиев"])
    assert "0000001" in str(caught.value)
    assert "“Ә”" in str(caught.value)


def test_the_byte_order_mark_is_written_once():
    content = written("row", encoding="utf-8-sig")
    assert content == b"\xef\xbb\xbf1\r\n2\r\n3\r\n"


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    name=st.text(st.sampled_from(';,|\t"\r\n=«；\u2028 Я') | st.characters(), max_size=8),
    separator=st.sampled_from(list(SEPARATORS)),
    quoting=st.sampled_from(PayeeLayout.Quoting.values),
    encoding=st.sampled_from(PayeeLayout.Encoding.values),
)
def test_no_name_shifts_a_column_or_adds_a_row(name, separator, quoting, encoding):
    options = {"separator": separator, "quoting": quoting, "encoding": encoding}
    try:
        text = written("payee", "kopecks", names=[name], **options).decode(encoding)
    except Refusal:
        assert not encoding.startswith("utf")
        return
    (row,) = csv.reader(text.splitlines(), delimiter=SEPARATORS[separator])
    assert row[1:] == ["123450"]


def test_a_workbook_keeps_zeros_and_text_and_has_real_numbers_and_dates():
    columns = ("depo_account", "payee", "amount", "date")
    content = written(*columns, names=["=1+1"], format="xlsx", has_headings=True)
    headings, row = openpyxl.load_workbook(io.BytesIO(content)).active.rows
    assert tuple(cell.value for cell in headings) == columns
    assert [cell.value for cell in row] == ["0000001", "=1+1", 1234.5, datetime(2026, 12, 31)]  # noqa: DTZ001
    assert [cell.data_type for cell in row] == ["s", "s", "n", "d"]


def test_a_workbook_never_runs_on_to_a_second_sheet(monkeypatch):
    monkeypatch.setattr(payee_lists, "LAST_LINE", 1)
    with refused("too_large"):
        written("iban", format="xlsx")
