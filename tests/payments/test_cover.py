from decimal import Decimal

import pytest

from depository.core.office import change_settings
from depository.desk import due
from issues.models import Duty
from issues.rates import record_rates
from issues.security.facts import cancel_loss, record_loss, record_net_assets, revalue
from payments.collateral.cover import Unknown, cover_of, is_secured
from tests.builders import at, day, move, new_issue, place, press, real_issue, refused
from tests.payments.steps import approved, pay

pytestmark = pytest.mark.django_db


def open_duties(issue):
    duties = issue.duties.filter(done_on=None).exclude(key__startswith="report.")
    return [(duty.key, str(duty.due_on)) for duty in duties]


def unsecured(code="TEST-1", **changes):
    assets = {"net_assets": "1500000.00", "net_assets_on": day("2023-10-01")}
    security = {"kind": "net_assets", "replace_within_months": 2, **assets}
    return new_issue(code=code, security=security, **changes)


@pytest.mark.parametrize(
    ("name", "percent"), [("belaz-3", "79.52"), ("delmar-3", "79.38"), ("beltyazhmash-3", "20.67")]
)
def test_cover_is_what_the_decision_states(name, percent):
    issue = real_issue(name)
    cover = cover_of(issue, issue.placement_start)
    assert (str(cover.percent), cover.falls_short) == (percent, False)


def test_prior_claims_count_and_their_rates_are_never_guessed():
    issue, start = real_issue("bksm-3"), day("2012-10-17")
    record_rates(at(), "eur", {day("2012-09-17"): Decimal(11000)})
    record_rates(at(), "rub", {day("2012-09-16"): Decimal(275)})
    assert "17.09.2012" in cover_of(issue, start).reason
    record_rates(at(), "rub", {day("2012-09-17"): Decimal(275)})
    cover = cover_of(issue, start)
    assert (cover.own, cover.others, cover.backing) == (840_000, 2_000_000, 3_879_393)
    assert str(cover.percent) == "73.21"


@pytest.mark.parametrize("security", [{"kind": "collateral"}, {"kind": "net_assets"}, {}])
def test_without_a_figure_cover_is_unknown_and_raises_no_duty(security):
    issue = new_issue(security=security)
    assert isinstance(cover_of(issue, day("2024-02-01")), Unknown)
    assert due.due_steps(at("2024-02-01"), issue) == []


def test_a_valuation_counts_from_its_date_and_the_limit_is_exact():
    issue = real_issue("delmar-3")
    item, now = issue.pledged_items.get(), at("2022-03-10")
    revalue(now, item, day("2022-02-01"), Decimal("54375.00"), "Отчет 1")
    assert open_duties(issue) == []
    revalue(now, item, day("2022-03-01"), Decimal("54374.99"), "Отчет 2")
    assert open_duties(issue) == [("shortfall.2022-03-01", "2022-05-01")]
    backing = [cover_of(issue, day(on)).backing for on in ("2022-01-31", "2022-02-28")]
    assert backing == [54800, 54375]
    revalue(now, item, day("2022-03-09"), Decimal(50000), "Отчет 3")
    assert open_duties(issue) == [("shortfall.2022-03-01", "2022-05-01")]
    revalue(now, item, day("2022-03-09"), Decimal(60000), "Отчет 3, исправлен")
    assert open_duties(issue) == []


def test_the_limit_is_a_setting():
    issue = real_issue("delmar-3")
    change_settings(at(), {"collateral_limit": Decimal(75)})
    due.service(at("2021-05-24"), issue)
    assert cover_of(issue, day("2021-05-24")).excess == 2400
    assert open_duties(issue) == [("shortfall.2021-04-07", "2021-06-07")]


def test_unsecured_issues_count_together_from_the_date_of_the_net_assets():
    first = unsecured()
    second = unsecured("TEST-2", currency="USD", quantity=100, payment={"currencies": ["USD"]})
    assert isinstance(cover_of(first, day("2024-02-01")), Unknown)
    record_rates(at(), "usd", {day("2023-10-01"): Decimal(3), day("2023-12-31"): Decimal("3.2")})
    assert str(cover_of(first, day("2024-02-01")).percent) == "86.67"
    record_net_assets(
        at("2024-02-01"), first.issuer, day("2023-12-31"), Decimal(1_300_000), "Баланс"
    )
    assert cover_of(second, day("2024-02-01")).excess == 20_000
    assert open_duties(first) == open_duties(second) == [("shortfall.2023-12-31", "2024-02-29")]

    move(first, "annulment", "2024-02-05", 20, from_section="unplaced")
    due.service(at("2024-02-05"), second)
    assert open_duties(second) == []
    assert cover_of(first, day("2024-02-04")).excess == 20_000


def test_negative_net_assets_cover_nothing():
    issue = unsecured()
    record_net_assets(at("2024-02-01"), issue.issuer, day("2024-01-01"), Decimal(-5), "Баланс")
    cover = cover_of(issue, day("2024-02-01"))
    assert (cover.percent, cover.excess) == (None, 1_000_000)


@pytest.mark.parametrize(
    ("name", "lost_on", "duties"),
    [
        (
            "delmar-3",
            "2021-12-31",
            {"loss": "2022-02-28", "collateral_lost.regulator": "2022-02-28"},
        ),
        ("belaz-3", "2016-03-10", {"loss": "2016-05-10"}),
        ("bksm-3", "2014-03-10", {"loss": "2014-06-10"}),
    ],
)
def test_a_loss_starts_each_decisions_deadline(name, lost_on, duties):
    issue, now = real_issue(name), at(lost_on)
    item = issue.pledged_items.first()
    record_loss(now, item, day(lost_on), "Акт о пожаре")
    assert dict(open_duties(issue)) == duties
    with refused("bad_value"):
        revalue(now, item, day(lost_on), Decimal(1), "Отчет")
    cancel_loss(now, item, "ошибка")
    assert not Duty.objects.exists()


def test_impossible_figures_are_refused():
    item, now = real_issue("delmar-3").pledged_items.get(), at("2022-03-10")
    for value in ("0", "1.005", "1e14"):
        with refused("bad_value"):
            revalue(now, item, day("2022-03-10"), Decimal(value), "Отчет")
    with refused("future_date"):
        record_loss(now, item, day("2022-03-11"), "Акт")
    with refused("bad_value"):
        record_loss(now, item, day("2020-03-11"), "Акт")


def test_security_lasts_three_months_past_maturity():
    issue = place(real_issue("delmar-3"), {"01": 5}, on="2021-05-24")
    assert [is_secured(issue, day(on)) for on in ("2024-08-23", "2024-08-24")] == [True, False]


def test_the_issues_page_shows_cover_and_warns_with_the_deadline(client, clerk, time_machine):
    issue = real_issue("delmar-3")
    page, item = f"/admin/issues/issue/{issue.pk}/change/", issue.pledged_items.get()
    time_machine.move_to(at("2022-03-10").now)
    client.force_login(clerk)
    assert "79,38%" in client.get(page).text
    report = {"day": "01.03.2022", "value": "50 000,00", "ground": "Отчет"}
    press(client, f"/admin/issues/collateralitem/{item.pk}/revalue/", **report)
    text = client.get(page).text
    assert all(part in text for part in ("87,00%", "3\u00a0500,00", "The deadline is 01.05.2022"))
    assert "50\u00a0000,00" in client.get("/admin/issues/collateralitem/").text


def test_security_ends_sooner_once_all_is_paid():
    issue = place(new_issue("2025-01-01", security={"kind": "collateral"}), {"01": 5})
    payout = approved(issue, 4)
    assert is_secured(issue, day("2025-01-16"))
    pay(payout)
    due.service(at("2025-01-16"), issue)
    assert not is_secured(issue, day("2025-01-16"))
