import pytest

from depository.core.tables.reading import Choices
from tests import spreadsheets
from tests.spreadsheets import FORMATS, WITH_MERGES, WORKBOOKS, Merged

from .conftest import errors, records

HEADER = ["Счет депо", "Наименование", "Количество"]
ROWS = [["01", "Альфа", 10], ["02", "Бета", 20], ["03", "Гамма", 5]]
RECORDS = [tuple(row) for row in ROWS]
csv = FORMATS["cp1251"]


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_a_printed_report(read, write):
    title = [None, "Список владельцев, облигации 3-го выпуска"]
    header = [None, "№ п/п", "СЧЁТ\n«ДЕПО»", None, "Ф.И.О.", "Коли-\nчество, шт."]
    numbers = [None, 1, 2, None, 3, 4]
    rows = [
        title,
        [None, "Дата:", "28.09.2023"],
        [],
        header,
        numbers,
        [None, "Юридические лица"],
        [None, 1, "01", None, "Альфа", 10],
        [],
        [None, 2, "02", None, "Бета", 20],
        [None, "Итого по странице 1", None, None, None, 30],
        title,
        header,
        numbers,
        [None, 3, "03", None, "Гамма", 5],
        [None, 4],
        [None, None, None, None, "Итого по странице 2", 5],
        [None, "ВСЕГО: 3 владельца", None, None, None, "35"],
        [None, None, "Главный бухгалтер", None, "А.А. Примерова"],
        [None, None, "(подпись)", None, "(расшифровка)"],
        [None, None, "28.09.2023"],
    ]
    reading = read(write(rows))
    assert records(reading) == RECORDS
    assert [record.row for record in reading.records] == [7, 9, 14]
    skipped = [problem.row for problem in reading.skipped if problem.code == "skipped_row"]
    assert skipped == [1, 2, 5, 6, 8, 10, 11, 12, 13, 15, 16, 17, 18, 19, 20]
    assert not reading.warnings


@pytest.mark.parametrize("write", [*WITH_MERGES.values(), csv], ids=[*WITH_MERGES, "csv"])
@pytest.mark.parametrize("account", [(Merged("Счет депо", down=2), None), ("Счет", "депо")])
def test_a_two_row_header_keeps_the_banks_columns_apart(read, write, account):
    rows = [
        [account[0], Merged("Владелец", across=2), None, Merged("Банк", across=2), None],
        [account[1], "Наименование", "Количество", "Наименование", "УНП"],
        *([*row, "Банк", "100325912"] for row in ROWS),
    ]
    reading = read(write(rows))
    assert records(reading) == RECORDS
    assert [problem.column for problem in reading.warnings] == ["Банк Наименование", "Банк УНП"]


@pytest.mark.parametrize("write", WITH_MERGES.values(), ids=WITH_MERGES)
def test_a_cell_merged_downwards_serves_each_row_but_a_quantity_counts_once(read, write):
    rows = [
        HEADER,
        ["01", Merged("Альфа", down=2), Merged(10, down=2)],
        ["02", None, None],
        ROWS[2],
    ]
    assert records(read(write(rows))) == [("01", "Альфа", 10), ("02", "Альфа"), RECORDS[2]]


@pytest.mark.parametrize("write", WORKBOOKS.values(), ids=WORKBOOKS)
def test_sheets(read, write):
    cover = [["Наименование", "ОАО Эмитент"], ["Счет депо", "100100003405"]]
    reading = read(write({"Титул": cover, "Список": [HEADER, *ROWS], "Бланк": [HEADER]}))
    assert records(reading) == RECORDS
    assert [problem.code for problem in reading.skipped] == ["skipped_sheet"] * 2

    twins = write({"Май": [HEADER, *ROWS], "Июнь": [[], HEADER, ROWS[0]]})
    assert "“Май”!A1, “Июнь”!A2" in read(twins).errors[0].message
    assert records(read(twins, choices=Choices(sheet="Июнь"))) == RECORDS[:1]
    assert errors(read(twins, choices=Choices(sheet="Июль"))) == [("unreadable_file", None, "")]


def test_a_hidden_sheet_yields_to_a_visible_one(read):
    content = spreadsheets.xlsx({"new": [HEADER, *ROWS], "old": [HEADER, ROWS[0]]}, hidden=["old"])
    assert records(read(content)) == RECORDS


@pytest.mark.parametrize(
    ("total", "right", "wrong"),
    [
        (["Итого", None, "{}"], 35, 3),
        (["Итого: {}"], 3, 4),
        (["Итого: {}"], 35, 36),
        (["Итого", "{}"], 3, 4),
        (["Всего владельцев - {}"], 3, 35),
        (["Всего владельцев:", None, "{}"], 3, 35),
        (["Всего 3 владельца, {} (тридцать пять) облигаций"], 35, 3),
        (["Итого на 28.09.2023: {} шт. на сумму 3 500,00 руб."], 35, 34),
        ([None, "Total", "{} шт."], 35, 34),
        (["Разам:", "х", "{}"], 35, 0),
    ],
)
def test_a_stated_total_is_checked(read, total, right, wrong):
    def stating(figure):
        return read(csv([HEADER, *ROWS, [cell and cell.format(figure) for cell in total]]))

    assert records(stating(right)) == RECORDS
    assert [(code, row) for code, row, _column in errors(stating(wrong))] == [("bad_value", 5)]


@pytest.mark.parametrize("name", ["Total", "Итого плюс", "Директор", "Исполнитель-М"])
def test_a_holder_may_have_any_name(read, name):
    assert records(read(csv([["name", "account"], [name, "01"]]))) == [(name, "01")]
    assert records(read(csv([["account", "name"], ["01", name]]))) == [("01", name)]


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ([None, "Дельта", 5], ("missing_value", 5, "Счет депо")),
        ([None, "Дельта", None], ("missing_value", 5, "Счет депо")),
        (["04", None, None], ("missing_value", 5, "Наименование")),
        (["04", "-", 1], ("missing_value", 5, "Наименование")),
        (["уточнить", "Дельта", 5], ("bad_value", 5, "Счет депо")),
        (["#REF!", "Дельта", 5], ("bad_value", 5, "Счет депо")),
        (["04", "Дельта", "н/д"], ("bad_value", 5, "Количество")),
    ],
)
def test_a_faulty_last_row_is_not_taken_for_a_signature(read, row, error):
    assert errors(read(csv([HEADER, *ROWS, row]))) == [error]


def test_a_second_table_with_other_columns_is_read_by_its_own_header(read):
    rows = [HEADER, *ROWS, ["Счет депо", "Наименование", "УНП", "Количество"], ["04", "Д", "1", 2]]
    assert records(read(FORMATS["xlsx"](rows))) == [*RECORDS, ("04", "Д", "1", 2)]


def test_a_vague_title_yields_to_an_exact_one(read):
    assert records(read("Счет;Счет депо;ФИО\n7;01;А\n")) == [("01", "А")]
    assert records(read("Счет;ФИО\n7;А\n")) == [("7", "А")]


def test_the_clerk_settles_what_titles_do_not(read):
    content = "Код;ФИО;ФИО;УНП\n01;А;Б;1\n"
    assert errors(read(content)) == [("missing_column", 1, "Account"), ("bad_value", 1, "Name")]
    reading = read(
        content, choices=Choices(columns={"код": "account", "ФИО (C)": "name", "УНП": ""})
    )
    assert records(reading) == [("01", "Б")]
    assert [problem.column for problem in reading.warnings] == ["ФИО (B)"]


def test_unknown_titles_are_offered_with_examples(read):
    reading = read("Отчет\nКод;Кто\n01;А\n")
    assert [(each.title, each.example) for each in reading.headings] == [
        ("Код", "01"),
        ("Кто", "А"),
    ]


def test_values_under_no_title_are_reported(read):
    reading = read(FORMATS["xlsx"]([HEADER[:2], *ROWS]))
    assert [problem.column for problem in reading.warnings] == ["(C)"]


def test_a_header_alone_is_refused(read):
    assert errors(read(csv([HEADER]))) == [("missing_value", 1, "")]


def test_earlier_choices_decide_for_the_same_header_and_only_hint_for_another(read):
    choices = Choices(earlier=[{"Код": "account", "Счет депо": "", "Кто": "name"}])
    assert records(read("Код;Счет депо;Кто\n7;01;А\n", choices=choices)) == [("7", "А")]
    assert records(read("Код;Счет депо;Кто;УНП\n7;01;А;\n", choices=choices)) == [("01", "А")]


@pytest.mark.parametrize(
    "row", [["Директор-М", None, "190753083"], ["Total Oil", None, "190753083"]]
)
def test_a_holder_with_no_account_is_not_taken_for_a_signature_or_a_total(read, row):
    rows = [["name", "account", "unp"], ["А", "01"], row]
    assert errors(read(csv(rows))) == [("missing_value", 3, "account")]


def test_captions_and_a_signer_under_the_names(read):
    rows = [
        HEADER,
        [None, "1. Юридические лица"],
        *ROWS,
        [None, "Итого", 35],
        [None, "в том числе резиденты", 30],
        [None, "Примерова А.А."],
    ]
    assert records(read(csv(rows))) == RECORDS


def test_a_formula_that_was_never_calculated_is_not_zero(read):
    def with_formulas(*rows):
        return read(spreadsheets.xlsx({"a": [HEADER, *rows]}, strings_to_formulas=True))

    assert records(with_formulas(*ROWS, ["Итого", None, "=SUM(C2:C4)"])) == RECORDS
    assert errors(with_formulas(["01", "Альфа", "=5+5"])) == [("bad_value", 2, "Количество")]
