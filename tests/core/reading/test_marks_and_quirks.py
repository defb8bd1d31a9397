"""Struck-through text, DBF and Word tables, and files that are valid though unusual."""

import io
import struct
from datetime import date
from zipfile import ZipFile

import pytest
import xlsxwriter
import xlwt
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from depository.core.tables.reading.formats import open_sheets
from tests import spreadsheets

from .conftest import errors, records

PLAIN = [["account", "name"], ["01", "Ян"]]
# The second row is struck through whole. In the third, 10 is struck through and 12 typed after it.
STRUCK = [["01", "5"], ["02", "7"], ["03", "1012"]]


@pytest.fixture
def rows_of(tmp_path):
    def read_rows(content):
        with open_sheets(spreadsheets.saved(tmp_path, content), lambda text: False) as sheets:
            return [(list(map(str, row.cells)), list(row.struck)) for row in sheets[0].rows()]

    return read_rows


def struck_xlsx(**options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet, strike = book.add_worksheet(), book.add_format({"font_strikeout": True})
        sheet.write_row(0, 0, STRUCK[0])
        sheet.write_row(1, 0, ["02", 7], strike)
        sheet.write(2, 0, "03")
        sheet.write_rich_string(2, 1, strike, "10", book.add_format(), "12")
    return file.getvalue()


def struck_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    strike = xlwt.easyxf("font: struck_out on")
    for column in (0, 1):
        sheet.write(0, column, STRUCK[0][column])
        sheet.write(1, column, ["02", 7][column], strike)
    sheet.write(2, 0, "03")
    sheet.write_rich_text(2, 1, ["10", ("12", xlwt.easyfont(""))], strike)
    book.save(file := io.BytesIO())
    return file.getvalue()


def struck_ods():
    first, second, third = (spreadsheets.ods_rows([row]) for row in STRUCK)
    second = second.replace("<table:table-cell ", '<table:table-cell table:style-name="S" ')
    third = third.replace("1012", '<text:span text:style-name="S">10</text:span>12')
    return spreadsheets.ods_of(
        f'<table:table table:name="a">{first}{second}{third}</table:table>',
        '<style:style style:name="S"><style:text-properties style:text-line-through-style="solid"/>'
        "</style:style>",
    )


def struck_html():
    return (
        "<html><style>.xl65 {text-decoration:line-through}</style><table><tr><td>01<td>5"
        "<tr class=xl65><td><b>02</b><td>7<tr><td>03<td><s>10</s>12</table>"
    )


def struck_xml2003():
    content = spreadsheets.xml2003(STRUCK).replace(b"1012", b"<S>10</S>12").split(b"<Row>")
    content[2] = content[2].replace(b"<Cell ", b'<Cell ss:StyleID="s" ')
    style = b'<Style ss:ID="s"><Font ss:StrikeThrough="1"/></Style><Worksheet'
    return b"<Row>".join(content).replace(b"<Worksheet", style)


def struck_word():
    document = spreadsheets.word_document([*STRUCK[:2], ["03", "12"]])
    table = document.tables[0]
    for cell in table.rows[1].cells:
        cell.paragraphs[0].runs[0].font.strike = True
    tracked = f"<w:del {nsdecls('w')}><w:r><w:delText>10</w:delText></w:r></w:del>"
    table.cell(2, 1).paragraphs[0]._p.insert(0, parse_xml(tracked))
    return spreadsheets.word(document)


WRITERS = {
    "xlsx": struck_xlsx,
    "xlsx-inline": lambda: struck_xlsx(constant_memory=True),
    "xls": struck_xls,
    "ods": struck_ods,
    "flat-ods": lambda: spreadsheets.flat(struck_ods()),
    "html": struck_html,
    "xml2003": struck_xml2003,
    "word": struck_word,
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_struck_cells_are_marked_and_only_a_correction_stands(rows_of, write):
    assert rows_of(write()) == [(["01", "5"], []), (["02", "7"], [0, 1]), (["03", "12"], [1])]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ('"Вымысел" ООО', '"Вымысел" ООО'),
        ('"Рога" и "Копыта"', '"Рога" и "Копыта"'),
        ('"ООО "Вымысел""', 'ООО "Вымысел"'),
        ('""Вымысел" ООО"', '"Вымысел" ООО'),
        ('"Завод "Вымысел" ООО', '"Завод "Вымысел" ООО'),
        ('"Вымысел; ООО" ', "Вымысел; ООО"),
    ],
)
def test_quotation_marks_that_belong_to_a_name(read, typed, name):
    content = f'account;name;unp\n"01";{typed};"5"\n02;"Ли; Ян";\n'
    assert records(read(content)) == [("01", name, "5"), ("02", "Ли; Ян")]


@pytest.mark.parametrize("row", ['01;"Рога; копыта" ООО', '01;"Ян\n02;"Ли" ООО'])
def test_a_bare_quotation_mark_that_may_hide_a_separator_is_refused(read, row):
    assert errors(read(f"account;name;unp\n{row}\n")) == [("unreadable_file", 2, "")]


def repacked(content, change):
    with ZipFile(io.BytesIO(content)) as old, ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return file.getvalue()


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('<c r="C1" t="inlineStr"><v>5</v><is><t>5</t></is></c>', "5"),
        ('<c r="C1" t="inlineStr"><is><t>5</t></is><v>5</v></c>', "5"),
        ('<c r="C1" t="inlineStr"><v>5</v></c>', "5"),
        ('<c r="C1"><is><t>05</t><rPh><t>go</t></rPh></is></c>', "05"),
        ('<c r="C1" t="d"><v>10:15:00</v></c>', "10:15:00"),
        ('<c r="C1" t="d"><v>2024-02-29T10:15:00Z</v></c>', "2024-02-29"),
        ('<c r="$c$1"><v>5 шт.</v></c>', "5 шт."),
    ],
)
def test_cells_as_other_programs_write_them(rows_of, cell, shown):
    def add_cell(name, xml):
        return name, xml.replace(b"</row>", cell.encode() + b"</row>")

    content = repacked(spreadsheets.xlsx({"a": PLAIN[1:]}), add_cell)
    assert rows_of(content) == [(["01", "Ян", shown], [])]


@pytest.mark.parametrize("folder", ["", "book/"])
def test_a_workbook_outside_excels_own_folder(read, folder):
    def move(name, xml):
        return name.replace("xl/", folder), xml.replace(b"xl/", folder.encode())

    assert records(read(repacked(spreadsheets.xlsx({"a": PLAIN}), move))) == [("01", "Ян")]


@pytest.mark.parametrize("stated", [0, 3, 5, 100_000])
def test_an_xls_file_that_miscounts_its_texts(read, stated):
    content = spreadsheets.xls({"a": PLAIN})
    counts = struct.pack("<ii", 4, 4)
    assert content.count(counts) == 1
    assert records(read(content.replace(counts, struct.pack("<ii", 4, stated)))) == [("01", "Ян")]


def test_a_chart_or_a_text_box_in_a_cell_is_not_read(read):
    chart = f'<table:table table:name="local">{spreadsheets.ods_rows([["9"]])}</table:table>'
    rows = spreadsheets.ods_rows([*PLAIN, ["02", "Ли"]]).replace(
        "<text:p>Ян", f"<draw:frame><text:p>note</text:p>{chart}</draw:frame><text:p>Ян"
    )
    content = spreadsheets.ods_of(f'<table:table table:name="a">{rows}</table:table>')
    assert records(read(spreadsheets.flat(content))) == [("01", "Ян"), ("02", "Ли")]


FIELDS = [("ACCOUNT", "C", 7), ("NAME", "C", 40), ("OPENED", "D", 8), ("QUANTITY", "N", 9)]


@pytest.mark.parametrize("encoding", ["cp866", "cp1251", "utf-8"])
def test_a_dbf_table_without_its_deleted_records(read, encoding):
    table = [
        (" ", "0100021", "ООО Вымысел", "20230928", "  1200.00"),
        ("*", "0100022", "Удалённый", "20230928", "        1"),
        (" ", "0100023", "Макетов Ян", "", ""),
    ]
    assert records(read(spreadsheets.dbf(FIELDS, table, encoding))) == [
        ("0100021", "ООО Вымысел", date(2023, 9, 28), 1200),
        ("0100023", "Макетов Ян"),
    ]


def test_a_faulty_dbf_value_is_named_and_a_cut_table_refused(read):
    content = spreadsheets.dbf(FIELDS, [(" ", "01", "Ян", "20230231", "*********")])
    assert errors(read(content)) == [("bad_value", 2, "OPENED"), ("bad_value", 2, "QUANTITY")]
    assert errors(read(content[:-5])) == [("unreadable_file", None, "")]


def test_a_word_table_with_the_text_around_it(rows_of):
    document = spreadsheets.word_document(PLAIN)
    document.tables[0]._tbl.addprevious(document.add_paragraph("Список владельцев")._p)
    inserted = f"<w:ins {nsdecls('w')}><w:r><w:t>ович</w:t></w:r></w:ins>"
    document.tables[0].cell(1, 1).paragraphs[0]._p.append(parse_xml(inserted))
    found = [cells for cells, _struck in rows_of(spreadsheets.word(document))]
    assert found == [["Список владельцев"], PLAIN[0], ["01", "Янович"]]


def test_a_word_document_without_a_table_says_so(read):
    document = spreadsheets.word_document(PLAIN)
    document.element.body.remove(document.tables[0]._tbl)
    assert [problem.message for problem in read(spreadsheets.word(document)).errors] == [
        "the Word document holds no table"
    ]
