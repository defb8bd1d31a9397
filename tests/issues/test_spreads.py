"""A period's own spread over the index."""

from decimal import Decimal

import pytest
import tomli_w
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.utils import translation

from depository.core.models import Approval
from holders.amendments import amend_terms
from issues.admin.drafting.fields import PeriodsInput
from issues.imports import ScheduleResource
from issues.rates import record_rates
from tests.builders import at, day, new_issue, place, press, refused, rows, terms
from tests.importing import imported
from tests.payments.steps import approved, pay

pytestmark = pytest.mark.django_db

DAILY = {"type": "daily", "rate": None, "index": "refinancing", "spread": "0"}


@pytest.fixture(autouse=True)
def _index(db):
    record_rates(at(), "refinancing", {day("2023-06-28"): Decimal("9.5")}, day("2025-01-15"))


def schedule(*own):
    printed = terms()["schedule"]["periods"]
    return {"periods": [row | more for row, more in zip(printed, [*own, *[{}] * 4], strict=False)]}


def coupons():
    return [row["coupon"] for row in rows("schedule", "TEST-1")]


def test_the_spread_becomes_2_from_period_2_after_coupon_1_is_paid(client, approve):
    issue = place(new_issue(coupon=DAILY), {"01": 100})
    pay(approved(issue))
    url = f"/admin/issues/issue/{issue.pk}/change-spread/"
    form = {"spread": "2", "day": "02.05.2024", "ground": "Решение № 2"}
    press(client, url, first_period=1, **form)
    assert not Approval.objects.filter(state="waiting").exists()
    assert "spread 2" in press(client, url, first_period=2, **form).text
    approve()
    assert coupons() == ["23.62", "28.59", "28.91", "28.92"]


def test_a_paid_period_may_keep_the_old_spread_as_its_own():
    issue = place(new_issue(coupon=DAILY), {"01": 100})
    pay(approved(issue))
    amended = terms(coupon=DAILY | {"spread": "2"}, schedule=schedule({"spread": "0"}))
    amend_terms(
        at(), issue=issue, text=tomli_w.dumps(amended), source="", day=day("2024-05-02"), ground="2"
    )
    assert coupons()[:2] == ["23.62", "28.59"]


def test_a_held_fixing_takes_each_periods_spread():
    record_rates(at(), "euribor6m", {day("2024-01-15"): Decimal("3.9")})
    fixing = {"fixing_decimals": 2, "fixing_days_before": 0, "reset_periods": [1]}
    coupon = DAILY | fixing | {"type": "fixing", "index": "euribor6m", "spread": "1"}
    new_issue(coupon=coupon, schedule=schedule({}, {"spread": "-0.9"}))
    assert [Decimal(row["rate"]) * 10 for row in rows("schedule", "TEST-1")] == [49, 30, 49, 49]


@pytest.mark.parametrize(("coupon", "own"), [({}, {}), (DAILY, {"rate": "10"})])
def test_a_spread_needs_a_rate_that_follows_an_index(coupon, own):
    with refused("bad_terms"):
        new_issue(coupon=coupon, schedule=schedule({"spread": "2"} | own))


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_schedule_carries_spreads_out_and_in(tmp_path, language):
    issue = new_issue(coupon=DAILY, schedule=schedule({}, {"spread": "-1.5"}))
    amendment = {"issue": issue, "day": day("2024-05-02"), "ground": "Решение № 2"}
    with translation.override(language):
        for path in (tmp_path / "schedule.xlsx", tmp_path / "schedule.csv"):
            call_command("schedule", "TEST-1", output=path)
            assert imported(ScheduleResource, path.read_bytes(), **amendment).changes_nothing
    imported(ScheduleResource, path.read_bytes().replace(b"-1.5", b"2"), **amendment)
    assert coupons()[:3] == ["23.62", "28.59", "23.88"]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_new_issue_form_reads_back_the_spreads_that_it_shows(language):
    own = [{"rate": Decimal(10)}, {"spread": Decimal("-1.25")}, {}, {"spread": Decimal(2)}]
    printed, field = schedule(*own)["periods"], PeriodsInput()
    with translation.override(language):
        assert field.clean(field.as_text(printed)) == printed
        with pytest.raises(ValidationError):
            field.clean(field.as_text(printed) + "\n+3 п.п.")
