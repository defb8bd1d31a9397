import io
from dataclasses import replace
from decimal import Decimal

import pytest
from pypdf import PdfReader

from depository.core.models import Office
from depository.core.printing import pdf
from depository.core.printing.fitting import BREAK_HERE, breakable
from depository.core.printing.form import Form, Signature, bonds, in_russian, money
from depository.core.printing.pdf import write_pdf
from depository.core.printing.words import money_in_words
from depository.core.printing.xlsx import write_form_xlsx
from depository.core.tables import sheets
from depository.core.tables.table import Column, Table
from depository.core.tables.writing import write_xlsx
from holders.models import Section
from issues.pricing import find_issue
from tests.builders import day, refused
from tests.printed import filled_rows, pdf_pages, workbook, written

pytestmark = pytest.mark.django_db

COLUMNS = [Column("name", "имя"), Column("sum", "сумма", numeric=True)]
AWKWARD = [
    '#panic("x") *a* _b_ $c$ @d <e> [f] `g` \\ // h',
    "=SUM(A1:A9)",
    "{=1+1}",
    "<r><t>a & b</r>",
    "&P https://example.com -- 'q'",
    "Ўладзімір Іваноў, Žydrūnė Ąžuolaitė-Šeškų",
]


def table(names, title="Список"):
    rows = [{"name": name, "sum": Decimal("1000.50")} for name in names]
    return Table(title, COLUMNS, rows, {"sum": Decimal("1000.50") * len(rows)})


def form(**parts):
    return Form(**{"title": "Справка", "number": "7/1", "date": day("2024-04-10")} | parts)


WHOLE = form(
    subtitle="за квартал",
    addressee=["Директору"],
    marks=["Предварительная"],
    facts=[("раздел", Section.PLEDGED), ("пусто", None)],
    paragraphs=["Сообщаем следующее."],
    tables=[table(["Первый", "Второй"])],
    totals=[("всего", bonds(21))],
    notes=["Примечание."],
    signatures=[Signature("Бухгалтер", "А. Б. Вымышленная")],
    footer="Код 123",
)


@pytest.mark.parametrize(
    ("amount", "currency", "words"),
    [
        ("0.00", "BYN", "ноль белорусских рублей 00 копеек"),
        ("1.01", "BYN", "один белорусский рубль 01 копейка"),
        ("2002.22", "BYN", "две тысячи два белорусских рубля 22 копейки"),
        ("111.11", "USD", "сто одиннадцать долларов США 11 центов"),
        ("1000000", "USD", "один миллион долларов США 00 центов"),
        ("21.03", "EUR", "двадцать один евро 03 цента"),
        ("-3.50", "RUB", "минус три российских рубля 50 копеек"),
        ("-0.05", "CNY", "минус ноль китайских юаней 05 фэней"),
        ("22.01", "CZK", "двадцать две чешские кроны 01 сотая"),
        ("5.00", "QQQ", "пять QQQ 00 сотых"),
    ],
)
def test_money_in_words(amount, currency, words):
    assert money_in_words(Decimal(amount), currency) == words


def test_totals_give_figures_and_words():
    assert [bonds(quantity) for quantity in (0, 1, 12, 22)] == [
        "0 (ноль) облигаций",
        "1 (одна) облигация",
        "12 (двенадцать) облигаций",
        "22 (двадцать две) облигации",
    ]
    assert money(Decimal("2.01"), "BYN") == "2,01\xa0BYN (два белорусских рубля 01 копейка)"


def test_a_pdf_has_every_part_in_order_and_in_russian():
    Office.objects.update_or_create(pk=1, defaults={"name": "ОАО «Проба»", "unp": "190753083"})
    [page] = pdf_pages(written(write_pdf, WHOLE))
    assert page.startswith(
        "ОАО «Проба» УНП 190753083 Директору Справка № 7/1 от 10.04.2024 за квартал Предварительная"
        " Раздел в залоге Сообщаем следующее. № Имя Сумма 1 Первый 1 000,50 2 Второй 1 000,50"
        " Итого 2 001,00 Всего 21 (двадцать одна) облигация Примечание. Бухгалтер А. Б. Вымышленная"
    )
    assert "Страница 1 из 1 Код 123" in page
    assert "вымышлены" not in page
    [page] = pdf_pages(written(write_pdf, replace(WHOLE, letterhead=False)))
    assert page.startswith("Директору")


def test_a_workbook_has_every_part_and_is_set_up_to_print():
    sheet = workbook(written(write_form_xlsx, replace(WHOLE, landscape=True))).active
    *rows, signature = filled_rows(sheet)
    assert rows == [
        *(["Директору"], ["Справка"], ["№ 7/1 от 10.04.2024"], ["за квартал"]),
        *(["Предварительная"], ["Раздел", "в залоге"], ["Сообщаем следующее."]),
        *(["Имя", "Сумма"], ["Первый", 1000.5], ["Второй", 1000.5], ["Итого", 2001]),
        *(["Всего", "21 (двадцать одна) облигация"], ["Примечание."]),
    ]
    assert signature[0] == "Бухгалтер"
    assert (sheet.page_setup.orientation, sheet.page_setup.paperSize) == ("landscape", 9)
    assert sheet[int(sheet.print_title_rows.split("$")[-1])][0].value == "Имя"
    assert "Страница &P из &N" in sheet.oddFooter.right.text
    assert "Код 123" in sheet.oddFooter.left.text


def test_a_demo_says_on_every_page_that_its_data_is_made_up():
    Office.objects.update_or_create(pk=1, defaults={"is_demo": True})
    long = form(tables=[table(["Имя"] * 60)])
    pages = pdf_pages(written(write_pdf, long))
    assert ["данные вымышлены" in page for page in pages] == [True, True]
    assert "данные вымышлены" in workbook(written(write_form_xlsx, long)).active.oddFooter.left.text


def test_text_that_looks_like_markup_or_a_formula_stays_text():
    awkward = form(paragraphs=AWKWARD, tables=[table(AWKWARD)])
    [page] = pdf_pages(written(write_pdf, awkward))
    assert [page.count(text) for text in AWKWARD] == [2] * len(AWKWARD)
    for write, document, times in ((write_form_xlsx, awkward, 2), (write_xlsx, table(AWKWARD), 1)):
        cells = [cell for row in workbook(written(write, document)).active for cell in row]
        texts = [cell.value for cell in cells if cell.data_type == "s"]
        assert [texts.count(text) for text in AWKWARD] == [times] * len(AWKWARD)


def test_an_unbroken_word_wraps_and_loses_no_letter():
    word = "Щ" * 300
    long = form(facts=[("имя", word)], addressee=[word], tables=[table([word, "а\n" * 150])])
    content = written(write_pdf, long)
    lines = "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    assert lines.count("Щ") == 900
    assert max(line.count("Щ") for line in lines.splitlines()) < 55
    assert " ".join(pdf_pages(content)).count("1 000,50") == 2


def test_a_word_is_broken_only_if_no_hyphen_will_do():
    assert breakable("Ивановская-Петровская", room=7) == "Ивановская-Петровская"
    assert breakable("а 1111-1111", room=3) == "а " + BREAK_HERE.join("1111-1111")


def test_a_long_form_is_bound_from_volumes_that_count_their_pages(monkeypatch):
    monkeypatch.setattr(pdf, "ROWS_PER_VOLUME", 60)
    names = [f"Имя-{number}." for number in range(125)]
    tables = [table(names[:120], "Первая"), table([], "Пустая"), table(names[120:], "Третья")]
    pages = pdf_pages(written(write_pdf, form(tables=tables, totals=[("всего", bonds(125))])))
    counts = [(1, 1, 2), (1, 2, 2), (2, 1, 2), (2, 2, 2), (3, 1, 1)]
    for page, (volume, number, count) in zip(pages, counts, strict=True):
        assert f"Том {volume} из 3, страница {number} из {count}" in page
        assert "№ Имя Сумма" in page
    assert [word for word in " ".join(pages).split() if word.startswith("Имя-")] == names
    assert [page.count("Итого") for page in pages] == [0, 0, 0, 1, 1]
    assert "Пустая Записей нет." in pages[3]
    assert ["Исполнитель" in page for page in pages] == [False] * 4 + [True]


def test_a_full_sheet_goes_on_to_the_next(monkeypatch):
    monkeypatch.setattr(sheets, "LAST_LINE", 2)
    book = workbook(written(write_xlsx, table("абв")))
    assert [[row[0] for row in sheet.values] for sheet in book] == [
        ["Имя", "а", "б"],
        ["Имя", "в", "Total"],
    ]


def test_a_refusal_keeps_the_language_of_the_screen():
    with refused("unknown_issue") as caught:
        in_russian(find_issue, "NONE")
    assert "issue" in caught.value.problems[0].message
