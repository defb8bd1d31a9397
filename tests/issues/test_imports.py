import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.utils import translation

from depository.desk.demo.cases import DATA
from issues.imports import RateResource, ScheduleResource
from issues.models import Issue
from issues.rates import load_index
from tests.builders import new_issue, place, rows
from tests.importing import imported, outcomes, refusal_of, warnings
from tests.payments.steps import approved, pay
from tests.spreadsheets import FORMATS, Styled, saved

pytestmark = pytest.mark.django_db

JUNE_28, JUNE_29 = date(2023, 6, 28), date(2023, 6, 29)


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_an_index_as_the_national_bank_prints_it(write):
    table = [
        ["Ставка рефинансирования"],
        [],
        ["Ставка рефинансирования, % годовых", "Действует с"],
        [Styled(0.095, "0.00%", "9,50%"), JUNE_28],
        [9.75, "31 мая 2023 г."],
        ["10,00", "03.05.23"],
        ["Источник: Национальный банк"],
    ]
    imported(RateResource, write(table), code="refinancing", known_until=JUNE_29)
    index = load_index("refinancing")
    assert index.values == {
        JUNE_28: Decimal("9.5"),
        date(2023, 5, 31): Decimal("9.75"),
        date(2023, 5, 3): 10,
    }
    assert index.known_until == JUNE_29


def test_the_command_loads_a_series_once():
    output = io.StringIO()
    for _run in range(2):
        call_command("import_rates", "usd", DATA / "rates/usd.csv", stdout=output)
    assert output.getvalue().count("Nothing changed") == 1
    assert load_index("USD").values[date(2021, 6, 25)] == Decimal("2.5335")


def test_a_changed_rate_shows_the_old_one_and_a_jump_is_flagged():
    imported(RateResource, "Дата;Курс USD\n28.06.2023;3,01\n", code="USD")
    plan = imported(RateResource, "date,rate\n2023-06-28,3.02\n2023-06-29,30.3\n", code="USD")
    assert (outcomes(plan), plan.changes[0].old) == (["update", "new"], {"rate": Decimal("3.01")})
    assert warnings(plan) == [("rate_jump", 3)]


def test_a_rate_for_a_hundred_units():
    imported(
        RateResource, "Дата;Валюта;Количество единиц;Курс\n28.06.2023;RUB;100;3,5412\n", code="RUB"
    )
    assert load_index("RUB").values == {JUNE_28: Decimal("0.035412")}


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("date,rate\n2023-06-28,3,01\n", ("bad_value", 2, "")),
        ("date,rate\n2023-06-28,0\n", ("bad_value", 2, "rate")),
        ("date,rate\n2023-06-28,3%\n", ("bad_value", 2, "rate")),
        ("date,rate\n2023-06-28,3\n2023-06-29,\n", ("missing_value", 3, "rate")),
        ("date,rate\n06/07/2023,3\n", ("bad_value", 2, "date")),
        ("date,rate\n2023-06-28,3\n28.06.2023,3.1\n", ("duplicate_row", 3, "date")),
        ("date,rate,currency\n2023-06-28,3,EUR\n", ("bad_value", 2, "currency")),
        ("Дата;Курс евро\n28.06.2023;3\n", ("bad_value", 1, "rate")),
        ("Дата;Курс (за 100 единиц)\n28.06.2023;3\n", ("doubtful_rate", 2, "rate")),
    ],
)
def test_a_doubtful_rate_is_refused(content, error):
    assert refusal_of(RateResource, content, code="USD") == [error]
    assert load_index("USD").values == {}


class TestSchedule:
    HEADERS = [
        "№ п/п;Начало периода начисления процентного дохода;Конец периода (дата выплаты "
        "процентного дохода);"
        "Продолжительность процентного периода, дней;Дата формирования реестра владельцев "
        "облигаций",
        "№ периода процентного дохода;Дата начала периода процентного дохода;Дата окончания "
        "периода процентного "
        "дохода и выплаты процентного дохода;Продолжительность периода процентного дохода, дней;"
        "Дата формирования реестра владельцев облигаций",
        "№ процентного периода;Начало процентного периода;Конец процентного периода;"
        "Продолжительность периода;Дата формирования реестра",
    ]
    BODY = (
        "\n1.;16.01.2024;15.04.2024;91;10.04.2024\n2.;16.04.2024;15.07.2024;91;10.07.2024"
        "\n3.;16.07.2024;15.10.2024;92;10.10.2024\n4.;16.10.2024;15.01.2025;92;10.01.2025\nИтого:;;"
        ";366\n"
    )
    TABLE = HEADERS[0] + BODY

    @pytest.fixture
    def amendment(self):
        return {"issue": new_issue(), "day": date(2024, 5, 2), "ground": "Решение № 2"}

    @pytest.mark.parametrize("header", HEADERS)
    def test_the_table_as_decisions_print_it(self, amendment, header):
        assert outcomes(imported(ScheduleResource, header + self.BODY, **amendment)) == ["skip"] * 4

    @pytest.mark.parametrize("extension", ["csv", "xlsx"])
    def test_our_own_schedule_imports_back_unchanged(self, amendment, tmp_path, extension):
        path = tmp_path / f"schedule.{extension}"
        call_command("schedule", "TEST-1", output=path)
        assert imported(ScheduleResource, path.read_bytes(), **amendment).changes_nothing

    def test_a_change_is_a_new_version_of_the_terms(self, amendment, tmp_path):
        path = saved(tmp_path, self.TABLE.replace("10.10.2024", "09.10.2024"))
        call_command("import_schedule", "TEST-1", path, "--date=2024-05-02", "--ground=Решение")
        assert rows("schedule", "TEST-1")[2]["record_date"] == "2024-10-09"
        assert amendment["issue"].versions.last().ground == "Решение"

    def test_a_gap_or_a_wrong_total_is_refused(self, amendment):
        gap = self.TABLE.replace("16.07.2024", "18.07.2024")
        assert refusal_of(ScheduleResource, gap, **amendment) == [("bad_terms", 4, "")]
        total = self.TABLE.replace("366", "365")
        assert refusal_of(ScheduleResource, total, **amendment) == [("bad_value", 6, "")]

    def test_a_period_can_change_only_until_its_list_is_paid(self, amendment):
        place(amendment["issue"], {"0000001": 1})
        rows("payout", "TEST-1", 1)
        moved = self.TABLE.replace("10.04.2024", "11.04.2024")
        imported(ScheduleResource, moved, dry_run=True, **amendment)
        pay(approved(amendment["issue"]))
        assert refusal_of(ScheduleResource, moved, dry_run=True, **amendment) == [
            ("bad_terms", None, "")
        ]

    @pytest.mark.parametrize("language", ["en", "ru"])
    def test_a_period_is_faulted_in_its_own_row(self, amendment, language):
        wrong = self.TABLE.replace(";92;10.10.2024", ";93;16.10.2024").replace("366", "367")
        with translation.override(language):
            assert refusal_of(ScheduleResource, wrong, **amendment) == [("bad_terms", 4, "")] * 2

    @pytest.mark.parametrize("dated", [date(2023, 1, 1), date(2030, 1, 1)])
    def test_it_is_dated_as_any_amendment_is(self, amendment, dated):
        moved, options = self.TABLE.replace("10.10.2024", "09.10.2024"), amendment | {"day": dated}
        assert refusal_of(ScheduleResource, moved, **options) == [("bad_value", None, "")]

    def test_a_closed_issue_keeps_its_schedule(self, amendment):
        Issue.objects.update(closed_on=date(2025, 1, 20))
        moved = self.TABLE.replace("10.10.2024", "09.10.2024")
        assert refusal_of(ScheduleResource, moved, **amendment) == [("issue_closed", None, "")]
