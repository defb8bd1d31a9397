"""Whatever is uploaded, the answer is a result or a coded refusal: no traceback and no hang."""

import io
import tomllib
from datetime import date

import pytest
import tomli_w

from depository.desk import due
from depository.desk.demo.cases import DATA
from holders.imports import HolderResource, TransferResource
from holders.registration import register_issue
from issues.decisions.checks import checked
from issues.decisions.writing import as_commented_text
from issues.decrees import current_calendar
from issues.imports import RateResource, ScheduleResource
from issues.pricing import schedule_of
from issues.terms.checks import warnings_in
from issues.terms.reading import decode_terms, read_terms
from tests import importing
from tests.builders import at, day, made_up_iban, new_account, new_issue
from tests.faults.fuzzing import damaged_document, damaged_file, damaged_rows, fuzz
from tests.issues.decisions import documents as decisions
from tests.payments import bank
from tests.payments.statements.conftest import batch, payments  # noqa: F401
from tests.payments.statements.layouts import LAYOUTS, executed
from tests.payments.statements.test_spreadsheets import SIGNED, STORNO, TWO_COLUMNS, WITH_DIRECTION
from tests.spreadsheets import FORMATS, Merged, Styled, dbf

pytestmark = [pytest.mark.django_db, pytest.mark.long]

HOLDERS = [
    [
        "Счет депо",
        "Наименование",
        "Вид",
        "УНП",
        "Страна",
        "Адрес",
        "Валюта",
        "IBAN",
        "BIC",
        "Кол-во",
    ],
    ["0101", "Иванов И. И.", "физлицо", "", "BY", "Минск", "BYN", made_up_iban("1"), "ALFABY2X", 5],
    ["0102", "ООО «Проба»", "юрлицо", "100205408", "Беларусь", "", "", "", "", 70],
]
TRANSFERS = [
    ["reference", "date", "issue", "type", "from_account", "to_account", "quantity", "ground"],
    ["P-1", "15.01.2024", "TEST-1", "placement", "", "01", "10", "Договор № 1"],
    ["S-1", "2024-02-01", "TEST-1", "sale", "01", "02", "4", "Договор № 2"],
]
RATES = [["Дата", "Ставка"], ["28.06.2023", "9,5"], ["25.06.2025", "9,75%"]]
SCHEDULE = [
    ["№", "Начало периода", "Конец периода", "Дней", "Дата формирования реестра"],
    ["1", "16.01.2024", "15.07.2024", "182", "10.07.2024"],
    ["2", "16.07.2024", "15.01.2025", "184", "10.01.2025"],
]
TERMS = [path.read_bytes() for path in sorted((DATA / "issues").glob("*.toml"))]


@pytest.fixture(autouse=True)
def _same_references(monkeypatch):
    """A batch's reference is random, and a seed must give the same file each time."""
    monkeypatch.setattr("payments.settlement.sending.secrets.token_hex", lambda size: "0a" * size)


@pytest.fixture
def issue():
    new_account("01")
    new_account("02")
    return new_issue()


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
@pytest.mark.one_database
def test_a_damaged_spreadsheet(issue, write):
    title, *entries = TRANSFERS
    typed = ["P-2", date(2024, 1, 16), "TEST-1", "placement", None, Styled(2, "00", "02"), 3.0]
    sound = write([[Merged("Журнал операций", across=3)], [], title, *entries, typed])
    assert len(importing.imported(TransferResource, sound, dry_run=True).changes) == 3
    fuzz(
        lambda random: damaged_file(random, sound),
        lambda content: importing.imported(TransferResource, content),
        cases=30,
    )


def test_a_damaged_dbf_table():
    fields = [("ACCOUNT", "C", 7), ("NAME", "C", 20), ("UNP", "N", 9), ("OPENED", "D", 8)]
    sound = dbf(fields, [(" ", "0102", "ООО Проба", "100205408", "20240115")])
    assert len(importing.imported(HolderResource, sound, dry_run=True).changes) == 1
    fuzz(
        lambda random: damaged_file(random, sound),
        lambda content: importing.imported(HolderResource, content),
        cases=60,
    )


@pytest.mark.parametrize("name", ["holders", "transfers", "rates", "schedule"])
def test_odd_cells_in_each_kind_of_import(issue, name):
    dated = {"issue": issue, "day": day("2024-01-15")}
    kind, rows, options = {
        "holders": (HolderResource, HOLDERS, dated),
        "transfers": (TransferResource, TRANSFERS, {}),
        "rates": (RateResource, RATES, {"code": "refinancing"}),
        "schedule": (ScheduleResource, SCHEDULE, dated | {"ground": "Решение"}),
    }[name]
    fuzz(
        lambda random: damaged_rows(random, rows),
        lambda content: importing.imported(kind, content, **options),
        cases=50,
    )


def take_on(content):
    """Terms that are accepted must also be fit to work with."""
    text = decode_terms(io.BytesIO(content), "terms.toml")
    issue = register_issue(at(), text=text, source="terms.toml", serviced_from=day("2012-01-01"))
    warnings_in(read_terms(text), current_calendar())
    assert schedule_of(issue)
    due.due_steps(at(), issue)


def test_a_damaged_terms_file():
    fuzz(lambda random: damaged_file(random, random.choice(TERMS)), take_on, cases=60)


def test_odd_values_in_terms():
    documents = [tomllib.loads(content.decode()) for content in TERMS]

    def make(random):
        return tomli_w.dumps(damaged_document(random, random.choice(documents))).encode()

    fuzz(make, take_on, cases=80)


def draft(content):
    findings = decisions.found_in(content)
    tomllib.loads(as_commented_text(findings.settled(), findings))
    checked({"code": "draft"} | findings.settled())


@pytest.mark.parametrize(
    ("write", "cases"),
    [(str.encode, 30), (decisions.as_docx, 20), (decisions.as_pdf, 4)],
    ids=["txt", "docx", "pdf"],
)
@pytest.mark.one_database
def test_a_damaged_decision(write, cases):
    sound = write(decisions.SAMPLE)
    fuzz(lambda random: damaged_file(random, sound), draft, cases)


def test_a_damaged_bank_statement_in_xml(payments):  # noqa: F811
    first, second, third = payments
    both = [
        bank.transaction(each.reference, each.amount, purpose=["Доход"]) for each in payments[1:]
    ]
    sound = bank.camt(
        bank.debit(first, number="B-1", on="2024-04-15T10:00:00+03:00"),
        bank.entry(second.amount + third.amount, *both),
        bank.came_back(second, kept=1, charges="1.00", iban=second.iban),
    )
    fuzz(lambda random: damaged_file(random, sound.encode()), bank.imported, cases=80)


def test_a_damaged_bank_statement_as_a_table(payments):  # noqa: F811
    tables = [form.format(*payments) for form in (TWO_COLUMNS, SIGNED, WITH_DIRECTION, STORNO)]
    fuzz(
        lambda random: damaged_file(random, random.choice(tables).encode()),
        bank.imported,
        cases=80,
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_damaged_bank_statement_in_each_layout(batch, layout):  # noqa: F811
    first, second, _third = executed(batch, day("2024-04-15"))
    unnamed = executed(batch, day("2024-04-15"), keeps_reference=False)[2]
    sound = LAYOUTS[layout]([first, second, unnamed, second.sent_back(day("2024-04-17"))])
    fuzz(lambda random: damaged_file(random, sound), bank.imported, cases=40)
