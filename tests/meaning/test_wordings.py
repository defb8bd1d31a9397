"""The same meanings in other words and places. The reader alone is enough for most."""

from decimal import Decimal

import pytest

from depository.core.refusals import Refusal
from depository.core.tables.reading import Choices
from holders.imports import HolderResource, TransferResource, compound_cells
from issues.imports import RateResource, ScheduleResource
from issues.rates import load_index
from tests.builders import at, day, made_up_iban, new_issue
from tests.importing import imported, refusal_of
from tests.spreadsheets import saved

from .conftest import OPENING, bonds, details

HEADER = "Счет депо;ФИО;Личный номер;Количество"
ANTON, VERA = "0300001;Выдумкин Антон;3120580A011PB1;5", "0300002;Небылова Вера;4030791B022PB3;6"
TRANSFERS = "№ поручения;Дата;Выпуск;Операция;Со счета;На счет;Количество"
SALE = "1;05.07.2021;DELMAR-3;Продажа;0200001;0200002;5"


@pytest.fixture
def read(tmp_path, issues):
    def read(content, kind=HolderResource, **choices):
        options = {"issue": issues[0], "day": day("2021-06-01")} if kind is HolderResource else {}
        return kind(at(), **options).read(saved(tmp_path, content), "list", Choices(**choices))

    return read


def codes(reading):
    return sorted({problem.code for problem in reading.errors})


def with_column(title, first, second):
    return f"{HEADER};{title}\n{ANTON};{first}\n{VERA};{second}\n"


def test_titles_and_notes_that_change_the_meaning(read):
    doubtful = (
        "Облигации выпуска belaz 3|Реестр владельцев облигаций ОАО «БЕЛАЗ»|Выпуск № 4|"
        "Облигации четвертого выпуска|Уладальнікі аблігацый 2-га выпуску|Holders of issue OTHER-7|"
        "Эмитент: ОАО «Небыль»|Выпуски DELMAR-3 и BELAZ-3|Остатки на 31.12.2020|"
        "По состоянию на «5» мая 2021 г.|Balances as of 2021-05-01|Па стане на 02.06.2021|"
        "Ведомость за период с 01.01.2021 по 31.03.2021|Количество указано в тыс. шт.|"
        "* часть облигаций находится в залоге|Аннулированные записи и отмененные поручения|"
        "Раздел: 07|Черновик"
    )
    harmless = (
        "Список владельцев|Облигации 3-го выпуска|Облигации третьего выпуска ЧУП «Дель мар»|"
        "Выпуск: DЕLМАR-3|Реестр на 01.06.2021|На начало дня 02.06.2021|Дата печати: 05.06.2021|"
        "Объем выпуска: 435|Обременения отсутствуют|Облигации обеспечены залогом|В залоге: 0|"
        "Курс на 05.05.2021|ОАО «Условный депозитарий»|Раздел: основной"
    )
    for text in doubtful.split("|"):
        for content in (f"{text}\n{HEADER}\n{ANTON}\n", f"{HEADER}\n{ANTON}\n{text}\n"):
            assert read(content).errors, content
    for text in harmless.split("|"):
        assert codes(read(f"{text}\n{HEADER}\n{ANTON}\n")) == [], text


def test_columns_that_are_left_out(read):
    doubtful = [
        ("Примечание", "", "в залоге у банка"),
        ("Заўвага", "", "арышт"),
        ("Comment", "", "non-resident"),
        ("Отметка", "", "исключен"),
        ("", "", "BELAZ-3"),
        ("Номер выпуска", "3", "4"),
        ("ISIN", "BY0000000011", "BY0000000029"),
        ("Код раздела", "", "07"),
        ("Признак блокировки", "нет", "да"),
        ("Дата закрытия", "", "01.05.2021"),
        ("Иностранец", "0", "1"),
        ("Страна по анкете", "Беларусь", "Латвия"),
        ("ИП", "нет", "да"),
        ("Дата остатка", "01.06.2021", "01.05.2021"),
        ("Ед. изм.", "шт.", "тыс. шт."),
    ]
    for title, plain, odd in doubtful:
        reading = read(with_column(title, plain, odd))
        assert [(each.code, each.row) for each in reading.errors] == [("doubtful_column", 3)], title
        assert codes(read(with_column(title, plain, plain))) == [], title
        assert codes(read(with_column(title, plain, odd), columns={title or "E": ""})) == [], title


def test_what_is_not_plainly_harmless_waits_for_the_clerks_word(read):
    reading = read(
        f"№;{HEADER};Дата рождения;Филиал\n1;{ANTON};12.05.1980;Брест\nПрочие\n2;{VERA}\n"
    )
    assert not reading.errors
    assert [(each.row, each.column) for each in reading.unconfirmed] == [(3, ""), (1, "Филиал")]
    assert "“Брест”" in reading.unconfirmed[1].message


def test_a_value_far_down_an_untitled_column_is_heard(read):
    rows = "".join(f"{number:07};Ли;;1;\n" for number in range(1, 150))
    (problem,) = read(f"{HEADER};\n{rows}0000200;Ли;;1;залог\n".replace(";", "\t")).errors
    assert problem.row == 151


def test_captions_give_their_rows_an_issue_and_a_section(run, issues):
    content = (
        f"{HEADER}\nВыпуск BELAZ-3\n{ANTON}\nИтого;;;5\n"
        f"Выпуск DELMAR-3\nРаздел: основной\n{ANTON}\n"
        f"Облигации в залоге\n{VERA}\nИтого;;;11\nВсего;;;16\n"
    )
    assert "still applies" in run(OPENING, content.replace("Итого;;;11", f"Прочие\n{ANTON}"))
    assert run(OPENING, content) == ""
    assert bonds() == {"0300001": {"free": 5}, "0300002": {"pledged": 6}}


def test_a_remark_on_a_row_of_its_own_is_no_caption(read):
    content = f"{HEADER};Примечание\n{ANTON};облигации\n;;;;в залоге\n{VERA};\n"
    assert codes(read(content)) == ["doubtful_title"]


def test_a_title_gives_the_currency_of_bank_accounts_only_if_it_speaks_of_them(read):
    for title, currency in [
        ("Счета в долларах США", "USD"),
        ("Счета в реестре на номинал 100 USD", None),
    ]:
        assert read(f"{title}\n{HEADER}\n{ANTON}\n").records[0].values.get("currency") == currency


def test_an_address_abroad_with_no_country_waits_for_the_clerks_word(db):
    plan = imported(HolderResource, f"{HEADER};Адрес\n{ANTON};Латвия, Рига\n")
    assert [each.code for each in plan.reading.unconfirmed] == ["country_assumed"]


def test_the_balance_of_the_day_is_read_among_several(read):
    for titles, quantity in [
        ("Остаток на 01.06.2021;Остаток на 01.07.2021", 1),
        ("Входящий остаток;Остаток на конец периода", 2),
        ("Opening balance;Closing balance", 2),
    ]:
        reading = read(f"Счет депо;ФИО;{titles}\n0300001;Ли;1;2\n")
        assert (codes(reading), reading.records[0].values["quantity"]) == ([], quantity)
    for title in ("Количество (на начало года)", "Количество (тыс. шт.)", "Остаток на 01.01.2021"):
        assert codes(read(f"Счет депо;ФИО;{title}\n0300001;Ли;1\n")) == ["doubtful_title"]


def test_a_transfers_status(read):
    def kept(title, value):
        reading = read(f"{TRANSFERS};{title}\n{SALE};{value}\n", TransferResource)
        return bool(reading.records) and not reading.errors

    for value in ("Исполнено", "проведена", "Выканана", "settled", "исполнено 05.07.2021"):
        assert kept("Статус", value)
    for value in (
        "Отменено",
        "не исполнено",
        "Адменена",
        "Rejected",
        "в обработке",
        "сторно",
        "принято",
        "?1",
    ):
        assert not kept("Состояние поручения", value), value
    assert (kept("Проведен", "Да"), kept("Проведен", "Нет")) == (True, False)
    assert (kept("Пометка удаления", "Нет"), kept("Пометка удаления", "Да")) == (True, False)
    assert (kept("Раздел списания", "основной"), kept("Раздел списания", "залог")) == (True, False)
    assert not kept("Документ-основание", "договор 5, аннулирован")


def test_rows_are_selected_and_a_total_may_count_those_left_out(read):
    content = with_column("Филиал", "Брест", "Минск") + "Итого;;;11\n"
    for choice in (
        {"only": {"филиал": ["брест"]}},
        {"skip": {"Филиал": ["Минск"]}},
        {"skip_rows": "3"},
    ):
        reading = read(content, **choice)
        assert (codes(reading), [record.row for record in reading.records]) == ([], [2])
    assert codes(read(content.replace(";11", ";12"), skip_rows="3")) == ["bad_value"]
    assert codes(read(content, only={"Отдел": ["1"]})) == ["missing_column"]
    assert codes(read(content, skip_rows="2-3")) == ["missing_value"]


def test_a_table_with_no_header_loses_no_row_and_teaches_nothing(read):
    content, letters = f"Список\n{ANTON}\n{VERA}\n", {"A": "account", "B": "name"}
    for no_header in (True, False):
        assert [
            each.row for each in read(content, columns=letters, no_header=no_header).records
        ] == [2, 3]
    from_a_row = {"0300001": "account", "Выдумкин Антон": "name"}
    assert codes(read(content, earlier=[from_a_row])) == ["missing_column"]
    assert codes(read(f"{ANTON}\n{HEADER}\n{VERA}\n")) == ["doubtful_row"]


@pytest.mark.parametrize(
    ("title", "values", "countries"),
    [
        ("Нерезидент", ("нет", "да"), ["BY", "LV"]),
        ("Резидент", ("да", "нет"), ["BY", "LV"]),
        ("Статус", ("резидент", "нерезидент"), ["BY", "LV"]),
        ("Резидентство", ("да", "нерезидент (Литва)"), ["BY", "LT"]),
        ("Вид", ("ФЛ-резидент", "ФЛ-нерезидент"), ["BY", "LV"]),
    ],
)
def test_residence(run, db, title, values, countries):
    content = with_column(title, *values)
    assert run("import_holders FILE --set country=LV", content) == ""
    assert details("country") == countries


def test_a_kind_from_a_caption_or_a_document(run, db):
    content = (
        "Счет депо;Наименование;Паспорт\n0000001;Ли Я.Я.;МР 7654321\n"
        "Юрыдычныя асобы\n0000002;Ромашка;\n"
        "Прочие\n0000003;Василек;\n"
    )
    assert "row 6, kind of holder" in run("import_holders FILE", content)
    assert run("import_holders FILE --skip-rows 6", content) == ""
    assert details("kind") == ["individual", "company"]


def test_bank_details_in_one_cell():
    byn, usd, parse = made_up_iban(1), made_up_iban(2), compound_cells.bank_cell("iban")
    assert parse(f"{byn}, BIC: АLFАВY2X, к/с {usd}") == {"iban": byn, "bic": "ALFABY2X"}
    assert parse(f"счет {usd} (USD) в ЗАО «Евро-банк»") == {"iban": usd, "currency": "USD"}
    assert parse(f"BYN: {byn}; USD: {usd}") == {"iban_byn": byn, "iban_usd": usd}
    assert parse("р/с 3012000000001 в банке, код 795") == {"iban": "3012000000001"}
    with pytest.raises(Refusal, match="several bank accounts"):
        parse(f"{byn} или {usd}")


@pytest.mark.parametrize(
    ("series", "content", "value"),
    [
        ("RUB", "Дата;Курс (за 100 единиц)\n{};3,5", "0.035"),
        ("RUB", "Афіцыйны курс за 100 расійскіх рублёў\nДата;Курс\n{};3,5", "0.035"),
        ("RUB", "Date;RUB (100);USD\n{};3,5;3,1", "0.035"),
        ("RUB", "Дата;Курс\n{};0,035", "0.035"),
        ("RUB", "Курс за 10 января\nДата;Курс\n{};3,5", "--set scale=100"),
        ("PLN", "Дата;Евро;10 злотых\n{};3,4;8", "0.8"),
        ("USD", "Курсы доллара и 100 российских рублей\nДата;Курс USD\n{};3,1", "3.1"),
        ("CNY", "Дата;Валюта;Курс\n{0};1 USD;3,1\n{0};10 CNY;4,4", "0.44"),
        ("USD", "100 RUB\nДата;Курс\n{0};3,5\nДоллар США\nДата;Курс\n{0};3,1", "3.1"),
        ("refinancing", "Ставка в долях единицы\nДата;Ставка\n{};0,095", "9.5"),
        ("CNY", "Дата;Курс\n{};4,4", "--set scale=10 "),
        ("USD", "Дата;Курс\n{};31 801", "far from the usual"),
        ("USD", "Дата;Курс;Код\n{};3,4;EUR", "doubtful_column"),
        ("USD", "Прогноз\nДата;Курс\n{};3,1", "doubtful_title"),
        ("refinancing", "Дата;Ставка\n{};0,095", "--set unit=fraction"),
        ("refinancing", "Ставка по кредитам овернайт\nДата;Ставка\n{};11", "not refinancing"),
        ("euribor6m", "EURIBOR 3M\nDate;Rate\n{};3.9", "EURIBOR 3M, not"),
        ("euribor6m", "Date;Rate\n{};0.039", "--set unit=fraction"),
    ],
)
def test_a_rate_or_the_cause_of_its_refusal(run, db, series, content, value):
    refusal = run(f"import_rates {series} FILE", content.format("10.01.2024"))
    if value[0].isdigit():
        assert (refusal, load_index(series).values) == ("", {day("2024-01-10"): Decimal(value)})
    else:
        assert value in refusal


def test_rates_across_the_redenomination(db):
    imported(RateResource, "Дата;Курс\n29.06.2016;2,01\n30.06.2016;20053\n01.07.2016;2", code="USD")
    assert sorted(load_index("USD").values.values()) == [2, Decimal("2.0053"), Decimal("2.01")]


def test_a_schedule_of_another_issue_or_in_fractions(db):
    amendment = {"issue": new_issue(), "day": day("2024-01-15"), "ground": "Решение"}
    table = "number;start;end;record;rate\n1;16.01.2024;15.01.2025;10.01.2025;0,11"
    assert refusal_of(ScheduleResource, f"График 7-го выпуска\n{table}", **amendment) == [
        ("doubtful_title", 1, "")
    ]
    assert refusal_of(ScheduleResource, table, **amendment) == [("doubtful_rate", 2, "rate")]
    imported(ScheduleResource, table, choices=Choices(constants={"unit": "fraction"}), **amendment)
    assert amendment["issue"].periods.get().rate == 11


@pytest.mark.parametrize(
    "option",
    [
        "--set colour=red",
        "--set country=Нарния",
        "--set account=1",
        "--value kind",
        "--ignore it",
        "--skip-rows x",
    ],
)
def test_a_slip_in_an_option_is_refused(run, db, option):
    assert "[bad_value]" in run(f"import_holders FILE {option}", f"{HEADER}\n{ANTON}\n")
