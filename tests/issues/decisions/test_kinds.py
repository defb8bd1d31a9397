"""Other kinds of income and security, in made-up wordings."""

import io
import re
from decimal import Decimal

import pytest
from django.core.management import call_command

from issues.decisions.checks import checked
from issues.terms.reading import read_terms
from tests.builders import day, refused
from tests.issues.decisions.documents import (
    DISCOUNT,
    IN_BYN,
    INDEXED,
    as_docx,
    drafted,
    found_in,
    with_income,
)

FLOATING = "Доход равен ставке рефинансирования с учетом ее изменения"
FROM_START = "по сравнению с курсом на дату начала размещения"


def table(terms, name):
    return {key.partition(".")[2]: value for key, value in terms.items() if f"{name}." in key}


def own(terms, name):
    return [row.get(name) for row in terms["schedule.periods"]]


@pytest.mark.parametrize(
    ("wording", "indexation"),
    [
        (INDEXED, {"series": "USD", "income_floor": True, "nominal": False}),
        (
            "Процентный доход и номинальная стоимость индексируются по официальному курсу евро. "
            "Базовый курс составляет 3,4512 белорусского рубля за 1 евро. Индексация дохода "
            "производится как в сторону увеличения, так и в сторону уменьшения.",
            {"series": "EUR", "base": "3.4512", "income_floor": False, "nominal": True},
        ),
        (
            "Доход привязан к учетной цене золота, которая сравнивается с ценой на день начала "
            "размещения. Индексация номинальной стоимости не производится.",
            {"series": "gold", "nominal": False},
        ),
        (
            f"Доход умножается на индекс изменения курса российского рубля {FROM_START}. "
            "При погашении выплачивается индексированная номинальная стоимость. "
            "Если при погашении индекс меньше 1, он принимается равным 1.",
            {"series": "RUB", "nominal": True},
        ),
        (
            f"Доход индексируется по курсу доллара {FROM_START}. "
            "В случае снижения курса индексация не производится.",
            {"series": "USD", "income_floor": True},
        ),
    ],
)
def test_indexation_is_read_and_what_is_not_said_stays_empty(wording, indexation):
    text = f"{IN_BYN}\n{wording}"
    terms = drafted(text)
    assert (table(terms, "indexation"), terms.get("coupon.type")) == (indexation, "fixed")
    missing = [each.column for each in checked(found_in(text).settled() | {"code": "A"})[1]]
    assert missing == [
        f"indexation.{k}" for k in ("income_floor", "nominal") if k not in indexation
    ]


@pytest.mark.parametrize(
    "wording",
    [
        "Облигации являются индексируемыми.",
        "Номинал эквивалентен 80 долларам США.",
        "Сумма каждой выплаты пересчитывается по курсу Национального банка.",
        "Доход корректируется на коэффициент К.",
        "Выплаты владельцам защищены от обесценения рубля.",
        "Доход растет вместе с ценой квадратного метра жилья.",
        "Размер купона зависит от выручки Эмитента.",
        "Доход увеличивается на индекс потребительских цен.",
        "К1 – курс на день платежа, К0 – курс первого дня.",
        "Д = Н × П / 100 × (Т365/365 + Т366/366) × И.",
        "Обязательства выражены в сумме, равной 100 условным единицам.",
        "Номинал не индексируется, а доход следует за стоимостью барреля.",
        "Доход индексируется по курсу доллара США.",
        "Доход индексируется по курсу доллара США к курсу на 01.02.2027.",
        f"Доход индексируется по корзине из доллара США и евро {FROM_START}.",
        f"Доход индексируется по курсу евро {FROM_START}, но не более чем на 10 %.",
        f"Доход индексируется по курсу швейцарского франка {FROM_START}.",
        "Доход индексируется по курсу юаня. Базовый курс равен 4,4512 рубля за 10 юаней.",
        f"{INDEXED} Курс берется на день, предшествующий дате выплаты.",
        f"{INDEXED} Доход за первый период составляет 3,81 белорусского рубля.",
        "Доход индексируется по курсу евро с даты начала размещения. Курс делится на 3,1000.",
        "Доход выплачивается с поправкой на удорожание американской валюты.",
        "Величина дохода исчисляется исходя из цены тонны удобрений.",
        "Облигации размещаются по цене 230 рублей.",
        "Облигации размещаются с дисконтом.",
        "Облигации продаются со скидкой.",
        "Цена размещения – 91,5 % от номинальной стоимости.",
        "Цена размещения одной облигации – 230 белорусских рублей.",
        "Доход владельца – разница между ценой погашения и ценой покупки.",
        "Проценты по облигациям не начисляются.",
        "Эмитент вправе в одностороннем порядке изменить ставку.",
        "При погашении выплачивается дополнительный доход.",
        "Ставка не может быть ниже 5 % годовых.",
    ],
)
def test_wording_that_is_not_read_holds_the_draft_back(wording):
    text = f"{IN_BYN}\n{wording}"
    assert "coupon.type" not in drafted(text)
    assert any(each.words in wording for each in found_in(text)["unread"])


@pytest.mark.parametrize(
    "wording",
    [
        "Облигации неиндексируемые.",
        "Доход не индексируется.",
        "Сумма дохода уменьшается на сумму налога.",
        "Индексация номинальной стоимости и дохода не предусмотрена.",
        "Доход не зависит от курса доллара США.",
        "Почтовый индекс 225710, ул. Золотая, 3.",
        "Оценка выполнена методом дисконтирования денежных потоков.",
        "На выкупленные Эмитентом облигации доход не начисляется.",
        "Облигации погашаются пропорционально количеству у каждого владельца.",
        "Цена размещения – 250 белорусских рублей.",
        "Ставка устанавливается Эмитентом на каждый период в размере 6,25 % годовых.",
    ],
)
def test_a_plain_bond_raises_no_alarm(wording):
    assert drafted(f"{IN_BYN}\n{wording}") == drafted(IN_BYN)


@pytest.mark.parametrize(
    ("wording", "coupon"),
    [
        ("Доходность к погашению – 10 % годовых.", {"yield": "10"}),
        ("Цена размещения в первый день – 217,44 белорусского рубля.", {"first_price": "217.44"}),
        ("Ставка дохода 10 % годовых. Цена продажи: 217,45 BYN.", {"yield": "10"}),
    ],
)
def test_a_discount_bond_gets_its_one_period(wording, coupon):
    text = f"{DISCOUNT}\n{wording}"
    terms = drafted(text)
    assert table(terms, "coupon") == {"type": "discount"} | coupon
    assert [[*row.values()] for row in terms["schedule.periods"]] == [
        [1, day("2027-02-16"), day("2028-08-15"), 547, day("2028-08-09")]
    ]
    assert checked(found_in(text).settled() | {"code": "A"})[1] == []


def test_a_rate_of_discount_is_not_taken_for_a_yield():
    assert table(drafted(f"{DISCOUNT}\nСтавка дисконта – 10 % годовых."), "coupon") == {
        "type": "discount"
    }


@pytest.mark.parametrize(
    ("wording", "coupon", "name", "figures"),
    [
        (
            "Ставка на первый период – 12 % годовых. Ставка на каждый последующий период "
            "устанавливается Эмитентом и раскрывается за 10 дней.",
            {"type": "announced"},
            "rate",
            ["12", *[None] * 5],
        ),
        (
            "Ставка: 12 % годовых с 1-го по 4-й период; 9 % годовых в пятом и шестом периодах.",
            {"type": "fixed"},
            "rate",
            ["12"] * 4 + ["9"] * 2,
        ),
        (
            "Ставка на первые периоды иная: за 1 период – 12 % годовых.",
            {},
            "rate",
            ["12", *[None] * 5],
        ),
        (
            f"{FLOATING} плюс 2 п.п., но не менее 9 % и не выше 15 (пятнадцати) процентов.",
            {"type": "daily", "index": "refinancing", "spread": "2", "floor": "9", "cap": "15"},
            "spread",
            [None] * 6,
        ),
        (
            f"{FLOATING}: с первого по второй период плюс 2 п.п., с 3-го периода минус 0,5 п.п.",
            {"type": "daily", "index": "refinancing", "spread": "2"},
            "spread",
            ["2"] * 2 + ["-0.5"] * 4,
        ),
        (
            "Ставка 7 % годовых. Доход за 2-й период составляет 4,40 белорусского рубля.",
            {"type": "fixed", "rate": "7"},
            "amount",
            [None, "4.40", *[None] * 4],
        ),
        (
            "Доход равен ставке рефинансирования, действующей за 3 рабочих дня до начала каждого "
            "периода, плюс 1 п.п.",
            {"type": "fixing", "index": "refinancing", "spread": "1"}
            | {"fixing_working_days_before": 3, "reset_periods": [1, 2, 3, 4, 5, 6]},
            "rate",
            [None] * 6,
        ),
    ],
)
def test_rates_and_the_periods_that_they_are_for(wording, coupon, name, figures):
    terms = drafted(with_income(wording))
    assert (table(terms, "coupon"), own(terms, name)) == (coupon, figures)


@pytest.mark.parametrize(("cell", "spread"), [("1,5 п.п.", "1.5"), ("2%", "2"), ("-1,5", None)])
def test_a_column_of_spreads_is_not_taken_for_rates(cell, spread):
    text = with_income(f"{FLOATING} плюс 2 п.п.").replace(
        "Дата реестра", "Дата реестра\tНадбавка к ставке"
    )
    terms = drafted(re.sub(r"(?m)^(\d\t.*)$", rf"\1\t{cell}", text))
    assert (own(terms, "spread"), own(terms, "rate")) == ([spread] * 6, [None] * 6)


@pytest.mark.parametrize(
    ("wording", "key", "value"),
    [
        (
            f"{INDEXED} Применяется курс за 2 рабочих дня до даты выплаты.",
            "payment.rate_working_days_before",
            2,
        ),
        (
            "Владелец может продать не более 25 % принадлежащих ему облигаций.",
            "buyback.max_share",
            "25",
        ),
        ("Эмитент выкупает не более 25 % объема выпуска.", "buyback.max_share", None),
        (
            "Исполнение обязательств обеспечивается поручительством ООО «Порука».",
            "security.kind",
            "surety",
        ),
        (
            "Обеспечением по облигациям является безотзывная банковская гарантия.",
            "security.kind",
            "guarantee",
        ),
        ("Способ обеспечения: страхование ответственности Эмитента.", "security.kind", "insurance"),
        ("Облигации выпускаются без обеспечения.", "security.kind", "none"),
        ("Выпуск идет без обеспечения, в пределах чистых активов.", "security.kind", "net_assets"),
    ],
)
def test_other_terms(wording, key, value):
    text = f"{IN_BYN}\n{wording}"
    assert found_in(text)[key]
    assert drafted(text).get(key) == value


PLEDGE = f"{IN_BYN}\n10. Исполнение обязательств обеспечивается залогом.\n"
IN_A_TABLE = """№\tОбъект\tИнвентарный номер\tСтоимость, бел. руб.\tДата оценки
1\tСклад досок\t130/C-101\t500 000,50\t05.01.2027
2\tПричал\t130/C-102\t300 000\t06.01.2027
Итого\t800 000,50"""
IN_SENTENCES = """В залог передаются:
- склад досок (инв. № 130/C-101), оцененный по состоянию на 05.01.2027 в 500 000,50 BYN;
- причал с инвентарным номером 130/C-102 стоимостью 300 000 белорусских рублей
(дата оценки 06.01.2027)."""


@pytest.mark.parametrize("listed", [IN_A_TABLE, IN_SENTENCES])
def test_collateral(listed):
    assert [[*item.values()] for item in drafted(PLEDGE + listed)["security.collateral"]] == [
        ["130/C-101", "Склад досок", "500000.50", day("2027-01-05")],
        ["130/C-102", "Причал", "300000.00", day("2027-01-06")],
    ]


@pytest.mark.parametrize(
    ("listed", "remark"),
    [
        (IN_A_TABLE.replace("800", "900"), "total_differs"),
        (IN_A_TABLE.replace("бел. руб.", "USD"), "other_currency"),
        (IN_A_TABLE.replace("бел. руб.", "тыс. бел. руб."), "item_unread"),
        (IN_SENTENCES.replace("стоимостью 300 000 белорусских рублей", ""), "item_unread"),
        (IN_SENTENCES.replace("05.01.2027", "05.01.2016"), "old_roubles"),
    ],
)
def test_collateral_is_drafted_whole_or_not_at_all(listed, remark):
    (finding,) = found_in(PLEDGE + listed)["security.collateral"]
    assert (finding.value, finding.remark) == (None, remark)


@pytest.mark.parametrize(
    ("old", "new", "marked"),
    [
        ("12 января 2027", "30 июня 2016", {"nominal", "volume", "security.net_assets"}),
        ("12 января 2027", "1 июля 2016", set()),
        ("01.01.2027", "01.04.2016", {"security.net_assets"}),
        ("пятьдесят) белорусских рублей", "пятьдесят) BYR", {"nominal", "volume"}),
    ],
)
def test_old_roubles_are_marked_and_left_empty(old, new, marked):
    text = f"{IN_BYN}\nЧистые активы Эмитента на 01.01.2027 составляют 900 тыс. белорусских рублей."
    findings = found_in(text.replace(old, new))
    remarks = {key for key in findings for each in findings[key] if each.remark == "old_roubles"}
    assert remarks == marked
    assert not marked & findings.settled().keys()
    assert findings.value("nominal") == (None if "nominal" in marked else Decimal(250))


def test_the_command_warns_and_its_file_does_not_load(tmp_path):
    decision, printed, told = tmp_path / "a.docx", io.StringIO(), io.StringIO()
    decision.write_bytes(as_docx(f"{IN_BYN}\nОблигации являются индексируемыми."))
    call_command("read_decision", decision, code="A", stdout=printed, stderr=told)
    for output in (printed.getvalue(), told.getvalue()):
        assert "may not be a plain bond" in output
        assert "> Облигации являются индексируемыми." in output
    with refused("bad_terms"):
        read_terms(printed.getvalue().replace("[coupon]", '[coupon]\ntype = "fixed"'))
