"""The rules, on a made-up decision."""

import io
import tomllib
from decimal import Decimal
from random import Random

import pypdf
import pytest
import typst
from django.core.management import call_command

from issues.bonds.calendar import Calendar
from issues.bonds.generating import period_ends, table_of_periods
from issues.decisions import files
from issues.decisions.checks import checked
from issues.models import Issue
from tests.builders import day, refused
from tests.issues.decisions import documents
from tests.issues.decisions.documents import ROW, SAMPLE, as_docx, as_pdf, drafted, found_in


def edited(old, new):
    assert old in SAMPLE
    return SAMPLE.replace(old, new)


def test_the_sample_is_read_whole():
    terms = drafted(SAMPLE)
    periods = terms.pop("schedule.periods")
    assert [row["days"] for row in periods] == [89, 92, 92, 92, 90, 92]
    assert [*periods[0].values()] == [
        1,
        day("2027-02-16"),
        day("2027-05-15"),
        89,
        day("2027-05-08"),
    ]
    assert terms == {
        "number": 4,
        "decided_on": day("2027-01-12"),
        "currency": "EUR",
        "nominal": "250.00",
        "quantity": 2400,
        "maturity": day("2028-08-15"),
        "circulation_days": 547,
        "issuer.name": "Общество с ограниченной ответственностью «Лесная верфь»",
        "issuer.short_name": "ООО «Лесная верфь»",
        "issuer.unp": "290000014",
        "issuer.address": "225710, г. Пинск, ул. Придуманная, д. 7",
        "placement.start": day("2027-02-15"),
        "placement.end": day("2027-11-30"),
        "placement.sale": "open",
        "circulation.holder_kinds": ["individual", "entrepreneur", "company"],
        "circulation.residents_only": False,
        "coupon.type": "fixed",
        "coupon.rate": "6.25",
        "record.working_days_before": 4,
        "payment.currencies": ["EUR"],
        "payment.issuer_penalty": "0.03",
        "payment.holder_penalty": "0.01",
        "buyback.notice_working_days": 15,
        "buyback.dates": [day("2027-11-15"), day("2028-05-15")],
        "conversion.allowed": False,
    }
    passage = found_in(SAMPLE)["quantity"][0].passage
    assert passage == "Количество облигаций – 2 400 (две тысячи четыреста) штук."


@pytest.mark.parametrize(
    "save",
    [
        *(
            pytest.param(lambda text, name=name: text.encode(name, "replace"), id=name)
            for name in (
                "utf-8-sig",
                "utf-16",
                "utf-16-be",
                "cp1251",
                "mac_cyrillic",
                "cp866",
                "koi8_r",
            )
        ),
        as_docx,
        as_pdf,
    ],
)
def test_any_format_gives_the_same(save):
    plain = SAMPLE.translate(str.maketrans("«»–", '""-'))
    assert drafted(save(plain)) == drafted(plain)


@pytest.mark.parametrize(
    "change",
    [
        documents.across_pages,
        documents.with_columns_shuffled,
        documents.with_dates_respelled,
        documents.rewrapped,
        documents.hyphenated,
        documents.with_cells_parted,
        documents.respaced,
    ],
)
@pytest.mark.sampled
def test_any_layout_gives_the_same(change):
    for seed in range(12):
        assert drafted(change(SAMPLE, Random(seed))) == drafted(SAMPLE), seed


def test_word_numbers_the_rows_and_keeps_deleted_text():
    def edit(xml):
        counted = '<w:p><w:pPr><w:numPr><w:numId w:val="3"/></w:numPr></w:pPr></w:p>'
        for number in "123456":
            xml = xml.replace(documents.paragraph(number), counted)
        return f"{xml}<w:moveFrom>{documents.paragraph('Дата погашения: 01.01.2030')}</w:moveFrom>"

    findings = found_in(as_docx(SAMPLE, edit))
    assert findings.settled() == found_in(SAMPLE).settled()
    assert findings["schedule.periods"][0].remark == ""


@pytest.mark.parametrize(
    ("old", "new", "key", "why"),
    [
        ("Количество облигаций – 2 400", "Их 2 400", "quantity", "not found"),
        ("2 400 (две", "2 500 (две", "quantity", "unclear"),
        ("2 400 (две тысячи четыреста)", "2.400", "quantity", "unclear"),
        ("250 (двести пятьдесят) евро", "250 тысяч евро", "nominal", "not found"),
        ("250 (двести пятьдесят) евро", "250 долларов США", "currency", "different values"),
        ("0,03 %", "0, 03 %", "payment.issuer_penalty", "unclear"),
        ("12 января", "30 февраля", "decided_on", "unclear"),
        ("9. Если", "Дата начала погашения: 16.08.2028. Если", "maturity", "different values"),
        ("годовых.", "годовых, со второго года 7 % годовых.", "coupon.rate", "different values"),
        (
            "годовых.",
            "годовых. Затем доход в размере ставки рефинансирования.",
            "coupon.type",
            "different",
        ),
        ("не меняется и равна", "равна ставке LIBOR плюс", "coupon.rate", "not found"),
        ("15.11.2027 и", "15.11.2027, 15.О2.2028 и", "buyback.dates", "unclear"),
        ("9. Если", "Облигации могут быть конвертированы. Если", "conversion.allowed", "different"),
        ("в валюте номинала", "по курсу дня", "payment.currencies", "not found"),
        (
            "любые физические и",
            "любые юридические, кроме физических и",
            "circulation.holder_kinds",
            "unclear",
        ),
    ],
)
def test_what_is_missing_or_in_doubt_stays_empty(old, new, key, why):
    findings = found_in(edited(old, new))
    assert key not in drafted(edited(old, new))
    assert why in findings.why_empty(key)


@pytest.mark.parametrize(
    ("wording", "coupon"),
    [
        ("доход по ставке 12% годовых", {"type": "fixed", "rate": "12"}),
        (
            "доход в размере ставки рефинансирования с учетом ее изменения плюс 1,5 п.п.",
            {"type": "daily", "index": "refinancing", "spread": "1.5"},
        ),
        (
            "доход по ставке EURIBOR 3M, действующей за два дня до периода, минус 0,25 % годовых",
            {"type": "fixing", "index": "euribor3m", "spread": "-0.25", "fixing_days_before": 2},
        ),
    ],
)
def test_kinds_of_income(wording, coupon):
    assert drafted(f"Установлен {wording}") == {f"coupon.{k}": v for k, v in coupon.items()}


@pytest.mark.parametrize("gap", ["\t", "\n", " "])
def test_the_size_in_a_table_of_one_row(gap):
    cells = ["Номинальная стоимость, USD", "Объем выпуска, USD", "Количество, штук"]
    terms = drafted(gap.join([*cells, "50,00", "60 000,00", "1 200"]) + "\n9. Далее")
    assert (terms["nominal"], terms["quantity"], terms["currency"]) == ("50.00", 1200, "USD")


def test_a_misprinted_table_is_drafted_as_printed_and_fails_the_checks():
    text = edited("\t90\t08.05.2028", "\t91\t08.05.2029").replace(
        "600 000 (шестьсот тысяч)", "60 000"
    )
    values = found_in(text).settled()
    assert [*values["schedule.periods"][4].values()][3:] == [91, day("2029-05-08")]
    faults = [problem.column for problem in checked(values | {"code": "A"})[1]]
    assert faults == ["volume", "schedule.total_days", *["schedule.periods"] * 3]


@pytest.mark.parametrize("damaged", ["31.11.2027", "l5.11.2027", ""])
def test_an_illegible_row_is_left_out_and_marked(damaged):
    (table,) = found_in(edited("\t15.11.2027\t", f"\t{damaged}\t"))["schedule.periods"]
    assert [row["number"] for row in table.value] == [1, 2, 4, 5, 6]
    assert table.remark == "rows_unread"


@pytest.mark.parametrize(
    ("header", "row", "rate", "remark"),
    [
        ("Ставка", r"\1 \2 \3 \4 7,5 \5", "7.5", ""),
        ("", r"\1;\2;\3;\4;\5;8%", "8", ""),
        ("Доход", r"\1 \2 \3 \4 \5 3,81", None, "column_unread"),
        ("", r"\1 с \2 по \3 \4 дн. \3 \5", None, ""),
        ("", r"\2 \3 \5", None, "counted"),
        ("", r"\1,\2,\3,\4,\5", None, ""),
    ],
)
def test_a_table_alone_with_other_columns(header, row, rate, remark):
    text = "\n".join([header, *(found.expand(row) for found in ROW.finditer(SAMPLE))])
    (table,) = found_in(text)["schedule.periods"]
    extra = {"rate": Decimal(rate)} if rate else {}
    assert table.value == [row | extra for row in found_in(SAMPLE).value("schedule.periods")]
    assert table.remark == remark


def test_days_of_payment_are_not_taken_for_record_dates():
    assert "schedule.periods" not in drafted(ROW.sub(r"\1 \2 \3 \4 \3", SAMPLE))


def locked_pdf():
    writer, file = pypdf.PdfWriter(clone_from=io.BytesIO(as_pdf(SAMPLE))), io.BytesIO()
    writer.encrypt("secret")
    writer.write(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "code", "cause"),
    [
        (lambda: typst.compile(b"#rect(width: 9cm)"), "unreadable_file", "scan"),
        (lambda: b"\xff\xd8\xff\xe0", "unreadable_file", "scan"),
        (locked_pdf, "unreadable_file", "password"),
        (lambda: b"%PDF-1.7 and no more", "unreadable_file", "damaged"),
        (lambda: as_docx(SAMPLE)[:900], "unreadable_file", "damaged"),
        (lambda: as_docx(SAMPLE, lambda xml: xml + "<"), "unreadable_file", "damaged"),
        (lambda: b"{\\rtf1", "unreadable_file", "DOCX"),
        (lambda: b'<meta charset="utf-9"> \xff\x98 a\xc0', "unreadable_file", "not a decision"),
        (lambda: b"", "unreadable_file", "no text"),
        (lambda: Random(1).randbytes(999), "unreadable_file", "not a decision"),
        (lambda: SAMPLE.encode() + SAMPLE.encode("cp1251"), "unreadable_file", "mixed"),
        (lambda: "Записка о другом", "unreadable_file", "no terms"),
        (lambda: b"a" * 500_001, "too_large", "characters"),
        (lambda: as_docx("a", lambda xml: xml * 500_000), "too_large", "characters"),
        (lambda: bytes(20 * 1024 * 1024 + 1), "too_large", "20 MB"),
    ],
)
def test_a_file_is_refused_with_the_cause(make, code, cause):
    with pytest.raises(files.Refusal, match=cause) as caught:
        found_in(make())
    assert caught.value.codes == [code]


def test_a_slow_pdf_is_stopped(monkeypatch):
    monkeypatch.setattr(files, "PDF_SECONDS", 0.001)
    with refused("too_large"):
        found_in(as_pdf(SAMPLE))


def test_scrambled_text_always_gives_a_valid_file():
    words = [*SAMPLE.split(), '"', "(", ")", "\0", "\x7f", "İ", "٣", "²", "9" * 30, "\f", "0"]
    for seed in range(40):
        random = Random(seed)
        text = " ".join(
            random.choice(words) if random.random() < 0.1 else each for each in SAMPLE.split()
        )
        assert drafted(text)
        checked(found_in(text).settled())


@pytest.mark.django_db
def test_the_command_prints_a_file_that_loads(tmp_path):
    decision, terms, printed = tmp_path / "a.doc", tmp_path / "terms.toml", io.StringIO()
    decision.write_bytes(as_docx(SAMPLE))
    call_command("read_decision", decision, stdout=printed)
    assert "code" not in tomllib.loads(printed.getvalue())
    assert "# series: not found in the decision" in printed.getvalue()
    call_command("read_decision", decision, code="VERF-4", output=terms)
    call_command("import_issue", terms, stdout=io.StringIO())
    assert Issue.objects.get().volume == 600_000


@pytest.mark.parametrize(
    ("start", "months", "first_end", "ends"),
    [
        ("2024-01-31", 1, None, ["2024-02-29", "2024-03-31", "2024-04-30", "2024-05-15"]),
        (
            "2023-05-24",
            3,
            "2023-06-30",
            ["2023-06-30", "2023-09-30", "2023-12-31", "2024-03-31", "2024-05-15"],
        ),
        ("2023-05-15", 6, None, ["2023-11-15", "2024-05-15"]),
        ("2024-01-10", 12, None, ["2024-05-15"]),
    ],
)
def test_generated_periods(start, months, first_end, ends):
    made = period_ends(day(start), day("2024-05-15"), months, first_end and day(first_end))
    assert made == list(map(day, ends))
    rows = table_of_periods(day(start), made, 2, Calendar())
    assert sum(row["days"] for row in rows) == (day("2024-05-15") - day(start)).days
    assert rows[-1]["record"] == day("2024-05-08")  # 9, 13 and 14 May were days off
