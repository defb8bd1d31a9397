"""Each layout by itself: what it yields, and what it refuses."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from depository.core.refusals import Refusal
from depository.core.tables.reading import Choices, limits
from payments.banks.entries import Entry
from payments.banks.readers import archives
from payments.banks.readers.hints import Hints
from payments.banks.readers.statements import read_statement
from tests.builders import SHARED, day, made_up_iban, needs_shared, refused
from tests.payments.bank import ACCOUNT
from tests.payments.statements import layouts
from tests.payments.statements.layouts import LAYOUTS, Moved, zipped
from tests.spreadsheets import xlsx

FILES = Path(__file__).parent / "files"
REFERENCE = "D261215A1B2C3D4E5"
ONE = ["2026-12-15 debit 4520.00 BYN"]
THREE = [*ONE, "2026-12-15 debit 100.00 BYN", "2026-12-17 credit 100.00 BYN"]
MADE_UP = {
    "1c-exchange.txt": ONE,
    "alfa-sections.csv": THREE,
    "belagroprombank.csv": THREE,
    "camt053-v02.xml": ONE,
    "camt053-v10.xml": ONE,
    "caret-type4.txt": ONE,
    "other-titles.csv": ["2024-01-10 debit 500.00 BYN"],
    "paritet-stars.txt": ONE,
    "priorbank-quoted-name.csv": THREE,
    "twins-evening.csv": ["2024-01-10 credit 500.00 BYN"],
    "twins-morning.csv": ["2024-01-10 credit 500.00 BYN"],
}
KRONOR, EUROS = ["2007-10-18 debit 200000.00 SEK"], ["2014-12-31 credit 8.85 EUR"]
PUBLIC = {
    "1c.txt": ["2018-01-25 debit 15000.00 RUB", "2018-01-26 credit 20000.00 RUB"],
    "prior-byn.txt": ["2023-09-28 debit 50.00 BYN"],
    "prior-cny.txt": ["2023-09-28 credit 76762.00 CNY"],
    "type3-vpsk.txt": ["2026-01-08 debit 300.00 BYN", "2026-01-08 credit 500.00 BYN"],
    "type4-alfa.txt": [f"2026-02-12 debit {each} BYN" for each in ("140.18", "57.05", "100.00")],
    "type5-vpsk.txt": ["2026-02-06 credit 170595.00 RUB"],
    "camt053.v2.multi.statement.xml": [*EUROS, "2014-12-31 debit 7.00 EUR"],
    **{f"camt053.{each}.xml": EUROS for each in ("v2.minimal", "v3", "v4", "v8")},
    **{f"camt{each}.xml": KRONOR for each in ("052.v2", "052.v8", "054.v2", "054.v4", "054.v8")},
}
FIRST = Moved(
    day("2024-04-15"), 7, Decimal("2984.00"), made_up_iban("01"), "ПРИМЕР", "ДОХОД ЗА ПЕРИОД 1",
    unp="196529752",
)  # fmt: skip
MOVED = [FIRST, replace(FIRST, number=8, amount=Decimal("298.40")), FIRST.sent_back(FIRST.day)]


@pytest.fixture
def read(tmp_path):
    def entries(content, currency="BYN", **more):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_statement(path, "file", Hints(currency, **more)).entries

    return entries


def money(entries):
    return [f"{each.day} {each.kind} {each.amount} {each.currency}" for each in entries]


def sample(name):
    return (FILES / name).read_bytes()


@pytest.mark.parametrize("name", sorted(each.name for each in FILES.iterdir()))
def test_the_made_up_samples(read, name):
    entries = read(sample(name), "BYN" if name.startswith("1c") else "")
    assert money(entries) == MADE_UP[name]
    if entries[0].day.year == 2026:
        assert [each.reference for each in entries] == [
            f"{REFERENCE}-{line}" for line in (1, 2, 2)[: len(entries)]
        ]


@needs_shared
def test_the_public_samples(read):
    folder = SHARED / "cases" / "statements" / "public"
    assert {
        each.name: money(read(each.read_bytes(), "RUB" if each.name == "1c.txt" else ""))
        for each in folder.iterdir()
    } == PUBLIC


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_yields_the_same_bookings(read, layout):
    entries = read(LAYOUTS[layout](MOVED))
    assert [(each.kind, each.amount, each.number or each.bank_reference) for each in entries] == [
        ("debit", Decimal("2984.00"), "7"),
        ("debit", Decimal("298.40"), "8"),
        ("credit", Decimal("2984.00"), "900"),
    ]
    assert {(x.day, x.currency, x.party_account, x.party_unp) for x in entries} == {
        (FIRST.day, "BYN", FIRST.account, FIRST.unp)
    }
    assert entries[0].account == ("" if layout == "other table" else ACCOUNT)
    assert entries[0].purpose.upper().startswith(FIRST.purpose)


@pytest.mark.parametrize("layout", [each for each in LAYOUTS if each != "other table"])
@pytest.mark.sampled
def test_a_file_cut_short_is_refused_or_has_lost_no_booking(read, layout):
    content = LAYOUTS[layout](MOVED)
    whole, ends = money(read(content)), [found.end() for found in re.finditer(b"\n", content)]
    for end in {*ends, *range(len(content) // 3, len(content), 41)}:
        try:
            assert money(read(content[:end])) == whole, end
        except Refusal:
            continue


LOSSES = {
    "caret": (rb"\^DocDate[^\n]*\n\^Num=8.*?Credit[^\n]*\n", "debit turnover as 3 282,40"),
    "stars": (rb"[^\n]*298,40[^\n]*\n", "number of bookings as 3"),
    "1C": (rb"[^\n]*\n[^\n]*=8\r\n(?:[^\n]*\n){9}", "debit turnover as 3 282,40"),
    "Priorbank": (rb"[^\n]*;900;[^\n]*\n", "credit turnover as 2 984,00"),
    "Alfa-Bank": (rb"[^\n]*;8;[^\n]*\n", "debit turnover as 3 282,40"),
    "Belagroprombank": (rb"[^\n]*298.40[^\n]*\n", "debit turnover as 3 282,40"),
    "camt.052.02": (rb"<Ntry>[^\n]*298.40[^\n]*\n", "debit turnover as 3 282,40"),
}


@pytest.mark.parametrize("layout", LOSSES)
def test_a_lost_booking_shows_in_the_stated_totals(read, layout):
    booking, told = LOSSES[layout]
    with refused("bad_value") as caught:
        read(re.sub(booking, b"", LAYOUTS[layout](MOVED), count=1, flags=re.DOTALL))
    assert told in " ".join(str(caught.value).split())


TABLE = "Дата;Дебет;Кредит;Назначение\n15.04.2024;5,00;;Доход\n15.04.2024;;2,00;Взнос\n"


@pytest.mark.parametrize(
    ("total", "wrong"),
    [
        ("Итого;5,00;2,00;", "7,00"),
        ("Итого обороты по дебету;;;5,00", "7,00"),
        (
            "Итого за день;5,00;2,00;\n16.04.2024;5,00;;Доход\nИтого за день;5,00;;\nВсего;10;2;",
            "7",
        ),
        ("Всего операций: 2", "3"),
    ],
)
def test_the_totals_of_any_other_table(read, total, wrong):
    assert read(f"{TABLE}{total}\n")
    with refused("bad_value"):
        read(TABLE + re.sub("5,00|2$", wrong, total, count=1))


@pytest.mark.parametrize("total", ["Обороты;;5,00;2,00", "Итого по дебету;1;5,00;"])
def test_totals_out_of_their_columns_refuse_nothing(read, total):
    assert len(read(f"{TABLE}{total}\n")) == 2


def test_a_clerk_can_pass_over_a_total_that_is_no_turnover(read):
    assert read(f"{TABLE}Итого;900,00;700,00;\n", choices=Choices(skip_rows="4"))


def test_a_second_table_that_is_not_understood_refuses_the_file(read):
    with pytest.raises(Refusal, match="row 5, amount: the column was not found"):
        read(f"{TABLE}\nДата;Валюта;Контрагент;Назначение;Ушло\n16.04.2024;BYN;Банк;Доход;5,00\n")


@pytest.mark.parametrize("number", ["101", "00101", "101.0", "１０１"])
def test_a_document_number_survives_being_saved_again(read, number):
    assert read(sample("twins-morning.csv").decode().replace("101", number))[0].number == "101"


def test_the_request_and_a_signature_are_no_part_of_a_statement(read):
    content = layouts.caret(MOVED).replace(b"[IN_PARAM]", b"[IN_PARAM]\n^CurrCode=0^\n^DB=1^")
    assert money(read(content + b"MIIGdQYJKoZIhvcN")) == money(read(layouts.caret(MOVED)))


def test_revaluations_are_no_bookings_and_a_negative_debit_is_a_reversal(read):
    table = sample("priorbank-quoted-name.csv").decode("cp1251").split("\r\n")[:7]
    table += [
        "Дата док.;N док.;Номинал.Дебет;Номинал.Кредит;Эквивалент.Дебет;Эквивалент.Кредит;"
        "Назначение;",
        "15.12.2026;40;0,00;0,00;370,67;0,00;Переоценка;",
        '15.12.2026;1;100,00;0,00;327,00;0,00;"Доход; ООО ""Пример""";',
        "16.12.2026;1;-30,00;0,00;-98,10;0,00;Исправление;",
        "Обороты ;;;70,00;0,00;599,57;0,00;",
    ]
    entries = read("\n".join(table).replace(" BYN ", " USD "))
    assert money(entries) == ["2026-12-15 debit 100.00 USD", "2026-12-16 return 30.00 USD"]
    assert entries[0].purpose == 'Доход; ООО "Пример"'


def test_a_banks_table_saved_as_a_workbook_keeps_its_sections(read):
    rows = [line.split(";") for line in sample("alfa-sections.csv").decode("cp1251").splitlines()]
    assert money(read(xlsx({"Лист1": rows}), unsigned="debit")) == THREE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866"])
@pytest.mark.parametrize("name", ["caret-type4.txt", "paritet-stars.txt", "1c-exchange.txt"])
def test_text_in_any_encoding(read, name, encoding):
    text = sample(name).decode("cp866" if "stars" in name else "cp1251")
    (entry,) = read(text.encode(encoding))
    assert entry.purpose.endswith("Процентный доход за период 2")


def test_a_file_for_1c_needs_a_currency_from_the_clerk_or_the_payers_account(read):
    content = sample("1c-exchange.txt")
    with refused("missing_column") as caught:
        read(content, "")
    assert caught.value.problems[0].field == "currency"
    accounts = {"BY37DEMO30120233000000000001": "USD"}
    assert read(content, "", accounts=accounts)[0].currency == "USD"


ORDERS = re.sub("ДатаСписано.*\n", "", sample("1c-exchange.txt").decode("cp1251"))
STRANGERS = [
    (b"%PDF-1.7", "a PDF document"),
    (b"\xff\xd8\xff\xe0", "a picture"),
    (b"Rar!\x1a\x07", "RAR"),
    (b"\x30\x82\x05\x10\x06\x09", "electronic signature"),
    (r"{\rtf1\ansi", "text editor"),
    (":20:1\n:25:BY37\n:60F:C240415BYN0,\n", "MT940"),
    ('<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.09">', "our instruction"),
    ('<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.01">', "camt.053.001.01"),
    ("<?xml version='1.0'?><Выписка/>", "XML of a kind unknown"),
    (ORDERS, "payment orders"),
    (layouts.caret(MOVED, 7), "type 7"),
    ("***** ^Type=4^\n[IN_PARAM]\n^Date=15.04.2024^\n####", "only a request"),
    (zipped({"Выписка.pdf": "%PDF-1.7"}), "file/Выписка.pdf: this is a PDF"),
    (zipped({}), "empty"),
    (layouts.archive(MOVED)[:-30], "damaged"),
]


@pytest.mark.parametrize(("content", "told"), STRANGERS, ids=[each[1] for each in STRANGERS])
def test_a_file_that_cannot_be_read_is_named(read, content, told):
    with refused("unreadable_file") as caught:
        read(content)
    assert told in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        "Когда;Сколько\n15.04.2024;5",
        f"{TABLE}15.04.2024;много;;Доход",
        f"{TABLE};5,00;;Доход",
        f"{TABLE}04/05/2024;5,00;;Доход",
        f"{TABLE}15.04.2024;5,00;;Доход;без НДС",
        'Дата,Сумма,Назначение\n15.04.2024,-5,"Доход\n',
        xlsx({"А": [["Дата"]]})[:-9] + bytes(9),
        bytes(range(9)) * 50,
    ],
    ids=range(8),
)
def test_no_refusal_asks_to_edit_the_file(read, content):
    with pytest.raises(Refusal) as caught:
        read(content)
    assert not re.search(
        r"\b(save|type|fill|add it|rename|delete|correct|put)\b", str(caught.value)
    )


def test_a_table_with_bare_quotes_is_read_whatever_its_layout(read):
    (first, _second) = read(f'"Демобанк" ОАО;\n{TABLE}'.replace("Доход", '"Пример" ООО'))
    assert (first.row, first.purpose) == (3, '"Пример" ООО')


def test_a_purpose_may_be_cut_inside_quotation_marks(read):
    cut = replace(FIRST, purpose='ОБЛИГАЦИИ ООО "ПРИ')
    assert read(layouts.priorbank([cut]))[0].purpose.startswith(cut.purpose)


def test_an_archive_past_its_limits_is_refused_unpacked(read, monkeypatch):
    content = zipped({name: sample("caret-type4.txt") for name in "ab"})
    for module, limit, most in ((archives, "MOST_FILES", 1), (limits, "FILE_BYTES", 1000)):
        with monkeypatch.context() as patch, refused("too_large"):
            patch.setattr(module, limit, most)
            read(content)


def test_fingerprints_are_those_that_the_release_stored():
    fee = Entry(1, day("2024-04-15"), "debit", Decimal("1.50"), "BYN", purpose="Комиссия № 5, ёж")
    payment = replace(fee, reference=f"{REFERENCE}-1", number="7")
    assert (fee.fingerprint, payment.fingerprint) == (
        "0ab8dfc19b9c9cafaa9f8e6870556a59",
        "6b3b2d4591febb12449b9a84ef261c67",
    )


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "Дата;Валюта;Дебет, BYN;Назначение\n15.12.2026;USD;320,00;Доход\n".encode(),
            (Decimal(320), "BYN"),
        ),
        (
            sample("caret-type4.txt").replace(b"^Num=1^", b"^Num=1^\r\n^CurrCode=840^"),
            (Decimal(4520), "BYN"),
        ),
        (
            "Код валюты: 840\nДата операции;Сумма операции;Эквивалент;Назначение платежа\n;ДЕБЕТ\n"
            "15.12.2026;100.00;320.00;Доход\nИТОГО ОБОРОТ ПО ДЕБЕТУ;100.00;320.00\n"
            "ИСХОДЯЩИЙ ОСТАТОК;0.00\n".encode(),
            (Decimal(100), "USD"),
        ),
    ],
    ids=["table", "caret", "alfa"],
)
def test_an_amount_keeps_its_own_currency(read, content, expected):
    (entry,) = read(content, "")
    assert (entry.amount, entry.currency) == expected


def test_a_cut_in_the_opening_of_a_second_statement_is_refused(read):
    with refused("unreadable_file"):
        read(sample("caret-type4.txt") + b"***")
