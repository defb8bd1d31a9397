from datetime import date
from decimal import Decimal

import pytest

from depository.core.refusals import Refusal
from depository.core.tables.reading.cells import Broken, Number
from depository.core.tables.reading.countries import country, currency
from depository.core.tables.reading.dates import day
from depository.core.tables.reading.values import decimal, identifier, percentage, text, whole

DAY = date(2023, 9, 28)
READ = [
    (identifier, "ву41 ВРSВ 3012", "BY41BPSB3012"),
    (identifier, "1,90753083E+08", "190753083"),
    (identifier, "190753083.0", "190753083"),
    (identifier, "№ 0100021", "0100021"),
    (identifier, Number.of(100021, "0000000"), "0100021"),
    (identifier, Number.of(100021, '"0"#'), "0100021"),
    (identifier, Number.of(100021, r"000\ 0000;@"), "0100021"),
    (identifier, Number.of(100021, "#,##0.00"), "100021"),
    (identifier, Number.of(100021, r"_-* #,##0_р_._-;\-#,##0"), "100021"),
    (identifier, Number.of(5000000000123, "0.00E+00"), "5000000000123"),
    (identifier, Number.of("5E+12"), "5000000000000"),
    (text, Number.of(375170009900, r"\+0"), "+375170009900"),
    *((whole, cell, 1200) for cell in ("1200", "1 200", "1 200,00", "1200.0", "1 200 шт.")),
    (whole, "1,200,000", 1200000),
    (whole, "3.9E+1", 39),
    (whole, Number.of(0.1 * 3 * 10), 3),
    *((decimal, cell, Decimal("1234.5")) for cell in ("1 234,50", "1,234.50", "1.234,5", "1234.5")),
    (decimal, "1,606", Decimal("1.606")),
    (decimal, "−0,25", Decimal("-0.25")),
    (decimal, Number.of("3.2774999999999999"), Decimal("3.2775")),
    *((percentage, cell, Decimal("9.5")) for cell in ("9,5", "9,5 %", Number.of(0.095, "0.0%"))),
    (percentage, Number.of(9.5, '0.0"%"'), Decimal("9.5")),
    *(
        (day, cell, DAY)
        for cell in (
            "2023-09-28",
            "28.09.2023",
            "28.09.23",
            "28.9.2023 г.",
            "28.09.2023г",
            "28/09/2023",
            "9/28/2023",
            "2023/09/28",
            "28 сентября 2023 г.",
            "«28» сентября 2023 года",
            "28 верасня 2023",
            "28 сент. 2023",
            "28-Sep-23",
            "September 28, 2023",
            "20230928",
            "28.09.2023 0:00:00",
            "2023-09-28T00:00:00",
            "с 28.09.2023",
            DAY,
        )
    ),
    (day, "01.02.2024", date(2024, 2, 1)),
    (day, "05/05/2024", date(2024, 5, 5)),
    (day, "1 мая 2024", date(2024, 5, 1)),
    *(
        (country, cell, "BY")
        for cell in ("by", "ВУ", "РБ", "Рэспубліка Беларусь", "Belarus", "112")
    ),
    (country, "Российская Федерация", "RU"),
    (country, "Літва", "LT"),
    (country, "NA", "NA"),
    *(
        (currency, cell, "BYN")
        for cell in ("byn", "бел. руб.", "Белорусский рубль", Number.of(933))
    ),
    *((currency, cell, "USD") for cell in ("$", "доллар США", "840")),
    (currency, "Евро", "EUR"),
]
REFUSED = [
    *(
        (identifier, cell, "digits_lost")
        for cell in ("5,00E+12", "5E+12", "1.23457e+11", "5,0Е+12")
    ),
    (identifier, Number.of(5e12, "0.00E+00"), "digits_lost"),
    (identifier, Number.of(30120000000000000123), "digits_lost"),
    (identifier, DAY, "bad_value"),
    *(
        (text, cell, "bad_value")
        for cell in ("#Н/Д", "#####", Broken("#REF!"), "??????", "Петров".encode().decode("cp1251"))
    ),
    *(
        (whole, cell, "bad_value")
        for cell in ("10.7", Number.of(10.7), "1,000", "1.000", "-5", "12 34", "NaN", "9" * 30, DAY)
    ),
    (whole, "1,23E+05", "digits_lost"),
    *((decimal, cell, "bad_value") for cell in ("1,2,3", "inf", "3%", Number.of(0.03, "0%"))),
    *(
        (day, cell, "bad_value")
        for cell in (
            "01/02/2024",
            "01-02-2024",
            "23-09-28",
            "31.02.2024",
            "09.28.2023",
            "28.09",
            "45197",
            "28.09.0223",
            "сентябрь 2023",
            "2023-09-28T23:00:00Z",
            Number.of(45197),
            date(1900, 1, 5),
        )
    ),
    (country, "нерезидент", "bad_value"),
    *((currency, cell, "bad_value") for cell in ("руб.", "BYR", "USD/EUR")),
]


@pytest.mark.parametrize(("parse", "cell", "value"), READ)
def test_values_as_typed(parse, cell, value):
    assert parse(cell) == value


@pytest.mark.parametrize(("parse", "cell", "code"), REFUSED)
def test_nothing_is_guessed(parse, cell, code):
    with pytest.raises(Refusal) as refused:
        parse(cell)
    assert refused.value.codes == [code]


@pytest.mark.parametrize(
    ("parse", "cell"),
    [(whole, "10²"), (percentage, "9,5¹"), (identifier, "0100021¹"), (day, "01.02.202⁴")],
)
def test_a_footnote_mark_is_not_a_digit(parse, cell):
    with pytest.raises(Refusal, match="footnote"):
        parse(cell)
