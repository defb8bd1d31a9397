import io
import tracemalloc
from datetime import date
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from depository.core.tables.reading import Choices, limits
from tests import spreadsheets
from tests.spreadsheets import FORMATS, Styled

from .conftest import errors, records

HEADER = ["Счет «депо»", "Наименование", "Дата открытия", "Количество"]
PLAIN = [["account", "name"], ["01", "Ян"]]


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_every_format_gives_the_same_records(read, write):
    rows = [
        HEADER,
        ["0100021", 'ООО "Пример; и, партнёры"', date(2023, 9, 28), 1200],
        [Styled(200030, "0000000", "0200030"), " Ўсход\xa0 Игорь\nИванович ", "01.02.24", "3"],
        [5000000000123, "Макетов", date(2024, 2, 29), 0],
    ]
    assert records(read(write(rows))) == [
        ("0100021", 'ООО "Пример; и, партнёры"', date(2023, 9, 28), 1200),
        ("0200030", "Ўсход Игорь Иванович", date(2024, 2, 1), 3),
        ("5000000000123", "Макетов", date(2024, 2, 29), 0),
    ]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866"])
@pytest.mark.parametrize("name", ["Ян Ли", "ИВАНОВ", "ООО Русь", "Ёж", "БелВЭБ", "Иванов И.И."])
def test_a_code_page_is_told_from_one_short_name(read, encoding, name):
    assert records(read(f"account,name\n01,{name}\n".encode(encoding))) == [("01", name)]


@pytest.mark.parametrize(
    "content",
    [
        "account,name\n01,Zoë Müller\n".encode("cp1252"),
        "account,name\n01,Иванов Пётр\n".encode("koi8-r"),
        "account,name\n01,Иванов\n".encode() + "02,Петров\n".encode("cp1251"),
        b"",
        b"\n\n",
        b"%PDF-1.7",
        bytes(range(256)) * 4,
        b"<html><body>Sign in</body></html>",
        spreadsheets.html(PLAIN)[:-30],
        spreadsheets.xlsx({"a": PLAIN})[:2000],
        spreadsheets.xls({"a": PLAIN})[:1500],
        spreadsheets.ods_of("<table:table>"),
        b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><Workbook>&b;</Workbook>',
    ],
    ids=lambda content: str(len(content)),
)
def test_a_file_that_cannot_be_read_is_refused(read, content):
    assert [problem.code for problem in read(content).errors] == ["unreadable_file"]


def test_an_unclosed_quote_does_not_swallow_rows(read):
    assert errors(read('account,name\n01,"A\n02,B\n')) == [("unreadable_file", 2, "")]


@pytest.mark.parametrize("row", ["02,Roga, kopyta,5", "02,Roga, kopyta,"])
def test_an_unquoted_separator_does_not_shift_cells(read, row):
    assert errors(read(f"account,name,unp\n01,A,1\n{row}\n")) == [("bad_value", 3, "")]


def test_csv_escapes_are_undone(read):
    content = "account,name\n=\"001\",'=1+1\n'002,''@home\n003,'t Hooft\n"
    assert records(read(content)) == [("001", "=1+1"), ("002", "'@home"), ("003", "'t Hooft")]


def test_an_apostrophe_in_a_workbook_is_text(read):
    assert records(read(FORMATS["xlsx"]([PLAIN[0], ["01", "'=1"]]))) == [("01", "'=1")]


def test_formulas_errors_and_hidden_rows(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [PLAIN[0], ["01", "=A1"], ["02", "#N/A"], ["03", "Hidden"]]:
        book.active.append(row)
    book.active.row_dimensions[4].hidden = True
    book.save(file)
    reading = read(file.getvalue())
    assert errors(reading) == [("bad_value", 2, "name"), ("bad_value", 3, "name")]
    assert [(problem.code, problem.row) for problem in reading.warnings] == [("hidden_row", 4)]


def test_ods_zeros_from_a_column_style_and_comments_left_out(read):
    styles = (
        '<number:number-style style:name="N1"><number:number number:min-integer-digits="7"/>'
        '</number:number-style><style:style style:name="ce1" style:data-style-name="N1"/>'
    )
    body = (
        '<table:table table:name="a"><table:table-column table:default-cell-style-name="ce1"/>'
        f"{spreadsheets.ods_rows(PLAIN[:1])}"
        '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
        '<table:table-row><table:table-cell office:value-type="float" office:value="21"/>'
        "<table:table-cell><office:annotation><text:p>ask</text:p></office:annotation>"
        "<text:p>A<text:s/>B</text:p></table:table-cell></table:table-row>"
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )
    reading = read(spreadsheets.ods_of(body, styles))
    assert records(reading) == [("0000021", "A B")]
    assert reading.records[0].row == 5


def test_empty_ods_rows_written_one_by_one_keep_the_numbering(read):
    content = spreadsheets.ods({"a": [PLAIN[0], *[[None, None]] * 20_000, PLAIN[1]]})
    assert [record.row for record in read(content).records] == [20_002]


def with_more_rows(xml):
    file = io.BytesIO()
    plain = ZipFile(io.BytesIO(spreadsheets.xlsx({"a": PLAIN})))
    with plain, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as package:
        for name in plain.namelist():
            content = plain.read(name).replace(b"</sheetData>", xml + b"</sheetData>")
            package.writestr(name.replace("sharedStrings", "SharedStrings"), content)
    return file.getvalue()


@pytest.mark.long
def test_a_million_empty_formatted_rows_are_an_ordinary_file(read):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (n, n) for n in range(3, 1_048_576))
    last = b'<row r="1048576"><c><v>2</v></c><c t="inlineStr"><is><t>Last</t></is></c></row>'
    content = with_more_rows(empty + last)
    tracemalloc.start()
    reading = read(content)
    _now, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert records(reading) == [("01", "Ян"), ("2", "Last")]
    assert reading.records[1].row == 1_048_576
    assert peak < 20 * limits.MEGABYTE


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_the_row_limit(read, monkeypatch, write):
    monkeypatch.setattr(limits, "ROWS", 3)
    rows = [PLAIN[0], *([str(number), "Имя"] for number in range(100, 104))]
    assert len(records(read(write(rows[:-1])))) == 3
    assert errors(read(write(rows))) == [("too_large", None, "")]


def test_repeated_ods_rows_count_against_the_limit(read):
    rows = spreadsheets.ods_rows(PLAIN).replace(
        "-row>", '-row table:number-rows-repeated="9999999">', 1
    )
    content = spreadsheets.ods_of(f'<table:table table:name="a">{rows}</table:table>')
    assert errors(read(content)) == [("too_large", None, "")]


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "COLUMNS", "CELL_CHARACTERS"])
def test_the_other_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    assert errors(read(FORMATS["xlsx"](PLAIN))) == [("too_large", None, "")]


NOTED = [["account", "name", "quantity"], ["01", "Ян", "10@2"], ["02", "Ли", "7"]]


def noted_xlsx(**options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(NOTED):
            sheet.write_row(line, 0, row)
            if line == 1:
                sheet.write_rich_string(line, 2, "10", book.add_format({"font_script": 1}), "2")
    return file.getvalue()


def noted_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("a", cell_overwrite_ok=True)
    for line, row in enumerate(NOTED):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell)
    sheet.write_rich_text(1, 2, ["10", ("2", xlwt.easyfont("escapement superscript"))])
    book.save(file := io.BytesIO())
    return file.getvalue()


def noted_ods():
    rows = spreadsheets.ods_rows(NOTED).replace(
        "@2", '<text:span text:style-name="T">2</text:span>'
    )
    return spreadsheets.ods_of(
        f'<table:table table:name="a">{rows}</table:table>',
        '<style:style style:name="T"><style:text-properties style:text-position="super 58%"/>'
        "</style:style>",
    )


@pytest.mark.parametrize(
    "write",
    [
        noted_xlsx,
        lambda: noted_xlsx(constant_memory=True),
        noted_xls,
        noted_ods,
        lambda: spreadsheets.html(NOTED).replace(b"@2", b"<sup>2</sup>"),
        lambda: spreadsheets.xml2003(NOTED).replace(b"@2", b"<Sup>2</Sup>"),
    ],
    ids=["xlsx", "xlsx-inline", "xls", "ods", "html", "xml2003"],
)
def test_a_digit_formatted_as_a_footnote_mark_is_not_part_of_the_quantity(read, write):
    reading = read(write())
    assert errors(reading) == [("bad_value", 2, "quantity")]
    assert "10²" in reading.errors[0].message
    assert reading.records[1].values == {"account": "02", "name": "Ли", "quantity": 7}


def merged_down(rows, area):
    """Unlike Excel, LibreOffice keeps the values that a merge covers."""
    sheet = (book := openpyxl.Workbook()).active
    for row in rows:
        sheet.append(row)
    sheet.merged_cells.add(area)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_value_that_a_merge_covers_is_not_a_row(read):
    rows = [["account", "name", "unp"], ["01", "Ян"], [None, None, "5"]]
    assert records(read(merged_down(rows, "C2:C3"))) == [("01", "Ян")]


def test_a_merged_cell_in_a_column_with_no_title(read):
    content = merged_down([["account", "name"], ["01", "Ян", "77"], ["02", "Ли"]], "C2:C3")
    reading = read(content, choices=Choices(columns={"(C)": "unp"}))
    assert records(reading) == [("01", "Ян", "77"), ("02", "Ли", "77")]
