"""The table of daily prices."""

import io
from decimal import Decimal

import openpyxl
import pypdf
import pytest
from django.core.management import call_command

from issues.daily_prices import price_table
from issues.pricing import price_of
from issues.rates import record_rates
from tests.builders import at, day, new_issue, refused
from tests.payments.income.steps import ANNOUNCED, DISCOUNT, INDEXED, dollar

pytestmark = pytest.mark.django_db
DAILY = {"coupon": {"type": "daily", "rate": None, "index": "refinancing", "spread": "1"}}


def prices(issue, first, last, currency=""):
    return price_table(issue, day(first), day(last), currency).rows


@pytest.mark.parametrize("kind", [{}, DISCOUNT])
def test_each_day_has_the_price_of_that_day(kind):
    issue = new_issue(**kind)
    rows = prices(issue, "2024-01-16", "2025-01-15")
    assert len(rows) == 366
    assert all(row["price"] == price_of(issue, row["date"]).amount for row in rows[::73])


@pytest.mark.parametrize(
    ("kind", "known", "why"),
    [
        (INDEXED, [1, 1, 0], "USD/BYN"),
        (ANNOUNCED, [1, 0, 0], "announced"),
        (DAILY, [1, 1, 0], "confirmed"),
    ],
)
def test_an_unknown_day_is_empty_and_says_why(kind, known, why):
    issue = new_issue(**kind)
    dollar("2024-01-16")
    record_rates(at(), "refinancing", {day("2024-01-01"): Decimal(9)}, day("2024-01-16"))
    rows = prices(issue, "2024-01-15", "2024-01-17")
    assert ["price" in row for row in rows] == known
    assert rows[-1].keys() == {"date", "note"}
    assert why in rows[-1]["note"]


def test_roubles_need_the_rate_of_the_very_day():
    issue = new_issue(currency="USD", payment={"currencies": ["USD"]})
    dollar("2024-01-16")
    known, unknown = prices(issue, "2024-01-16", "2024-01-17", "BYN")
    assert known["price_byn"] == price_of(issue, day("2024-01-16"), "BYN").amount
    assert unknown.keys() == {"date", "accrued", "price", "note"}


@pytest.mark.parametrize(
    ("first", "last"),
    [("2024-01-15", "2025-01-15"), ("2024-02-02", "2024-02-01"), ("2024-01-14", "2024-01-20")],
)
def test_a_range_too_long_backwards_or_outside_the_life_is_refused(first, last):
    with refused("bad_value"):
        prices(new_issue(), first, last)


def test_the_page_gives_a_workbook_and_the_command_a_pdf(client, clerk, tmp_path):
    issue = new_issue(**INDEXED)
    dollar("2024-01-16")
    client.force_login(clerk)
    url = f"/admin/issues/issue/{issue.pk}/daily-prices/"
    assert url in client.get(f"/admin/issues/issue/{issue.pk}/change/").text
    reply = client.get(url, {"format": "xlsx", "first": "16.01.2024", "last": "17.01.2024"})
    sheet = openpyxl.load_workbook(io.BytesIO(reply.getvalue())).active
    assert any(row[1:5] == (3.3, 3, 0.36, 1000.36) for row in sheet.values)
    call_command("prices", issue.code, "16.01.2024", "17.01.2024", output=tmp_path / "a.pdf")
    text = pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert "000,36" in text
    assert "неизвестна: 1" in text
