"""What is really in doubt is asked about, and what is harmless goes through."""

import pytest

from depository.core.tables.reading import Choices
from holders.imports import DisclosureResource, HolderResource, TransferResource
from holders.imports.reconciliations import ReconciliationResource
from holders.registers import form_register
from issues.imports import RateResource
from issues.rates import load_index
from payments.imports import AnswerResource, OwedResource
from tests.builders import at, day, new_account, new_issue, place
from tests.importing import imported, warnings
from tests.payments.conversion.steps import offered
from tests.spreadsheets import saved

from .conftest import OPENING

HOLDERS = (
    "Счет депо;ФИО;Личный номер;Количество\n01;Ли Ян;3120580A011PB1;5\n02;Ли Ю;4030791B022PB3;6"
)
TRANSFERS = (
    "№ поручения;Дата;Операция;Со счета;На счет;Количество\n"
    "1;05.07.2021;Продажа;01;02;5\n2;06.07.2021;Продажа;01;02;5"
)


def widened(table, column):
    """`column` is a title and a value for each row, joined by semicolons."""
    return "\n".join(map(";".join, zip(table.split("\n"), column.split(";"), strict=True)))


@pytest.fixture
def judge(tmp_path):
    """Tries titles above a table, and columns (those with semicolons) beside it."""

    def judge(resource, table, *, harmless, doubtful, above=""):
        def is_refused(text):
            content = widened(table, text) if ";" in text else f"{text}\n{table}"
            return bool(resource.read(saved(tmp_path, above + content), "list", Choices()).errors)

        assert [text for text in harmless.split("|") if is_refused(text)] == []
        assert [text for text in doubtful.split("|") if not is_refused(text)] == []

    return judge


def test_opening_balances(judge, issues):
    judge(
        HolderResource(at(), issues[0], day("2021-06-01")),
        HOLDERS,
        harmless="Эмітэнт: ПУП «Дэль мар»|Облигации ДЕЛЬМАР-3|Облигации USD-3|"
        "Остатки на 31.05.2021|"
        "Депозитарий эмитента ЗАО «Банк Небыль»|Отчет сформирован на 05.06.2021 10:15|"
        "Срок обращения: с 24.05.2021 по 23.05.2024|Вид обеспечения - залог|Реестр от 05.06.2021|"
        "Сведений об арестах и залогах не имеется|Статус;Активен;Новый|Статус;VIP;Пенсионер|"
        "Статус;A;A|Статус анкеты;Заполнена;Устарела|Подразделение;ЦБУ 1;ЦБУ 2|Код раздела;01;01|"
        "Примечание;паспорт недействителен;залог снят 01.03.2021|Отказ от рассылки;да;нет|"
        "Код выпуска;10457;10457|Резидент ПВТ;нет;нет|Место работы;ИП;УП «Залоговый центр»",
        doubtful="Облигации IV выпуска|Вып. 4|БЕЛАЗ-3|DELMAR-4|Реестр владельцев ОАО «БЕЛАЗ»|"
        "Реестр акционеров|Ведомость за 1 квартал 2021 г.|Реестр от 31.12.2020|"
        "Остатки на 30.05.2021|"
        "Единица измерения: тыс.|Статус;Активен;Выведен|Статус;VIP;Приостановлен|Статус;A;Z|"
        "Примечание;;под залогом|Примечание;;гражданка России|Примечание;;по выпуску № 4|"
        "Код выпуска;10457;10458|Выпуск;Небыль;Небыль|Код раздела;01;07|Свободно;5;2|"
        "Вид счета депо;основной;залоговый|ZALOG;0;2|REZIDENT;1;0|N_VYP;3;4",
    )


def test_transfers(judge, issues):
    judge(
        TransferResource(at()),
        TRANSFERS,
        above="Выпуск DELMAR-3\n",
        harmless="Кроме отмененных|Статус;Операция проведена;Зачислено|"
        "Статус;Отработано;Отработано|"
        "Статус получателя;ФЛ;ЮЛ|Подразделение;ЦБУ 1;ЦБУ 2|Исполнено, шт.;5;5",
        doubtful="Выпуск 4|Планируемые операции|Статус;Исполнено;Зарегистрировано|"
        "Статус;Новое;Новое|"
        "Этап;Завершено;Ввод|Примечание;;отмена|Исполнено, шт.;5;3|Код ошибки;;17|Вып.;3;4",
    )


def test_rates(judge, db):
    judge(
        RateResource(at(), "USD"),
        "Дата;Курс\n10.01.2024;3,18",
        harmless="ООО «Евро-Торг»|Курс белорусского рубля к доллару США|Статус;официальный",
        doubtful="Курс евро к доллару США|Биржевой курс|Вид курса;продажа|Код;978",
    )


def test_consents(judge, db):
    judge(
        AnswerResource(at(), offered()),
        "Счет депо;Количество;Дата согласия\n01;10;04.03.2024\n03;5;04.03.2024",
        harmless="Согласия по облигациям TEST-1|По состоянию на 06.03.2024|Ответ;да;согласен|"
        "Статус;Получено;Получено|Способ ответа;почта;лично",
        doubtful="Облигации 7-го выпуска|Список несогласных|Согласие;да;|"
        "Ответ;конвертация;погашение",
    )


def test_disclosed_owners_reconciliations_and_money_owed(judge, db):
    issue, on = new_issue(), day("2024-04-10")
    place(issue, {"1": 1})
    correspondent = new_account("900", account_kind="correspondent", kind="company")
    judge(
        DisclosureResource(at(), form_register(at(), issue, on), correspondent),
        HOLDERS,
        harmless="Владельцы облигаций TEST-1 на 10.04.2024|Дата составления 12.04.2024",
        doubtful="Облигации второго выпуска|По состоянию на 09.04.2024",
    )
    judge(
        ReconciliationResource(at(), on),
        "Выпуск;Остаток\nTEST-1;100\nTEST-1;150",
        harmless="Выписка за 10.04.2024|На начало дня 11.04.2024|Дата;10.04.2024;10.04.2024",
        doubtful="Выписка за 09.04.2024|Операционный день: 09.04.2024|Дата;09.04.2024;10.04.2024",
    )
    judge(
        OwedResource(at(), issue),
        "Счет депо;Период;Сумма\n1;1;29,84",
        harmless="Доход, который не был выплачен|Примечание;не выплачено",
        doubtful="Выпуск № 2|Примечание;выплачено 20.04.2024",
    )


def test_what_goes_through_on_a_guess_waits_for_the_clerks_word(db):
    plan = imported(HolderResource, widened(HOLDERS.replace("Ли Ю", "ИП Ли Ю"), "Статус;VIP;"))
    assert {("unknown_status", 2), ("kind_assumed", 3)} <= set(warnings(plan))
    assert [each.code for each in plan.reading.unconfirmed] == ["unknown_status", "kind_assumed"]


def test_a_label_and_its_value_just_above_the_header_are_a_title(run, issues):
    for title in ("Номер выпуска;;4", "Выпуск;;BELAZ-3", "По состоянию на;;;31.12.2020"):
        assert "doubtful_title" in run(OPENING, f"{title}\n{HOLDERS}")


def test_a_remark_beside_a_persons_name_is_heard(run, issues):
    for remark in (" (нерезидент)", " - в залоге"):
        assert "doubtful_column" in run(OPENING, HOLDERS.replace("Ли Ю", f"Ли Ю{remark}"))


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (f"{HOLDERS}\n02;Ли Ю;4030791B022PB3;6", "--skip-rows 4"),
        (HOLDERS + "\n02;Ли Ю;4030791B022PB3;6" * 3, "--skip-rows repeated"),
        (f"{HOLDERS}\nИтого;;;12", "--skip-rows 4"),
        (widened(HOLDERS, "Тип;мобильный;рабочий"), "--column 'Тип='"),
        (HOLDERS.replace("Количество", "KOL"), "--column KOL=quantity"),
    ],
)
def test_a_refusal_names_the_choice_that_spares_an_edit(run, issues, content, option):
    assert option in run(OPENING, content)
    assert run(f"{OPENING} {option}", content) == ""


@pytest.mark.parametrize(
    ("typed", "form"), [("04/03/2024", "day-first"), ("3/4/24", "month-first"), (45355, "serial")]
)
def test_the_clerk_says_how_unclear_dates_are_written(run, db, typed, form):
    content = f"Дата;Курс\n{typed};3,18\n"
    assert f"--dates {form}" in run("import_rates USD FILE", content)
    assert run(f"import_rates USD FILE --dates {form}", content) == ""
    assert list(load_index("USD").values) == [day("2024-03-04")]


def test_a_date_that_contradicts_the_chosen_form_is_refused(run, db):
    assert "not a date" in run("import_rates USD FILE --dates month-first", "Дата;Курс\n13/04/24;3")


def test_a_terminals_colours_leave_nothing_in_a_name(db):
    plan = imported(HolderResource, HOLDERS.replace("Ли Ян", "\x1b[32mЛи Ян\x1b[0m"))
    assert plan.changes[0].values["name"] == "Ли Ян"
