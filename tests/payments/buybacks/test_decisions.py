"""Each of the four real decisions' own route, with made-up holders."""

from decimal import Decimal

import pytest

from depository.desk.demo.cases import DATA, load_cases
from holders.registration import register_issue
from issues.rates import record_rates
from payments.buybacks import applications
from tests.builders import at, day, expected, held, move, new_account, refused, rows, same_as
from tests.payments.buybacks.steps import DETAILS, accepted, apply, owed, pay, run, state

pytestmark = pytest.mark.django_db

BANK = {"name": "ОАО «БПС-Сбербанк»", "kind": "company", "unp": "100219673"}


def real_issue(code, serviced_from, currency, holder=BANK):
    """Account 01 holds 20 bonds."""
    text = (DATA / "issues" / f"{code}.toml").read_text("utf-8")
    issue = register_issue(at(), text=text, source=code, serviced_from=day(serviced_from))
    new_account("01", currencies=[currency], **DETAILS | holder)
    move(issue, "opening", issue.placement_start, 20, target="01")
    return issue


def period_ending(issue, end):
    return issue.periods.get(end=end).number


def test_the_command_gives_the_expected_dates_and_prices():
    wanted = expected("buybacks")
    printed = [
        {"issue": issue.code, **row}
        for issue in load_cases(at())
        for row in rows("buybacks", issue.code)
    ]
    assert len(wanted) == 25
    assert same_as(wanted, printed) == wanted


def test_delmar_delivers_inside_the_stop_and_pays_the_coupon_once():
    issue = real_issue("delmar-3", "2023-03-01", "USD", {"kind": "individual"})
    paper = {"date": "2023-03-31", "quantity": 5, "document": ""}
    with refused("late_application"):
        apply(issue, "2023-02-17", **paper)
    with refused("missing_value", "fax_not_allowed"):
        apply(issue, "2023-02-16", has_statement=False, by_fax=True, **paper)
    application = accepted(issue, "2023-02-16", **paper)

    run(issue, "2023-03-29")
    assert held(issue, "01") == {"free": 15, "reserved": 5}
    run(issue, "2023-03-30 09:00")
    assert (state(application), application.delivery.date) == ("delivered", day("2023-03-30"))
    with refused("trading_stopped"):
        move(issue, "agreed_buyback", "2023-03-30", 1, "01")
    # 100 USD at 10% for 90 days is 2.47.
    coupon = period_ending(issue, "2023-03-31")
    assert owed(issue) == {coupon: ("0.00", "49.40"), "2023-03-31": ("500.00", "0.00")}

    pay(application.payouts.get(), "2023-03-31")
    assert state(application) == "paid"
    assert held(issue, "01") == {"free": 15}
    assert not issue.duties.filter(subject_type="payments.application", done_on=None).exists()


def test_delmar_pays_in_roubles_at_the_rate_of_the_buyback_date():
    issue = real_issue("delmar-3", "2023-03-01", "BYN")
    application = accepted(issue, "2023-02-16", date="2023-03-31", quantity=5)
    run(issue, "2023-03-30")
    assert application.payouts.get().lines.get().status == "waiting_rate"
    rates = {day("2023-03-30"): Decimal("2.8"), day("2023-03-31"): Decimal("2.85715")}
    record_rates(at(), "USD", rates, day("2023-03-31"))
    run(issue, "2023-03-31")
    assert application.payouts.get().lines.get().pay_amount == Decimal("285.72") * 5


def test_a_late_belaz_application_goes_on_only_by_the_issuers_decision():
    issue = real_issue("belaz-3", "2015-06-01", "USD")
    application = apply(issue, "2015-06-16", date="2015-06-27", quantity=2)
    with refused("late_application"):
        applications.accept(at("2015-06-17"), application=application)
    applications.accept(at("2015-06-17"), application=application, late_decision="Письмо № 5")
    run(issue, "2015-06-29")
    assert (state(application), application.late_decision) == ("delivered", "Письмо № 5")
    # Saturday's buyback settles on Monday, with no income for the days between.
    assert application.payouts.get().payment_date == day("2015-06-29")
    assert owed(issue)["2015-06-27"] == ("200000.00", "0.00")
    with refused("late_application"):
        apply(issue, "2015-06-30", date="2015-06-27", quantity=2)


def test_a_belaz_fax_has_until_delivery_for_its_original():
    issue = real_issue("belaz-3", "2015-06-01", "USD")
    application = accepted(issue, "2015-06-01", date="2015-06-27", by_fax=True)
    run(issue, "2015-06-29 09:00")
    assert state(application) == "accepted"
    applications.record_original(at("2015-06-29 11:00"), application, day("2015-06-29"))
    assert state(application) == "delivered"


@pytest.fixture
def bksm_fax():
    issue = real_issue("bksm-3", "2013-05-01", "EUR")
    paper = {"unp": "", "agrees": False, "has_statement": False, "by_fax": True}
    return issue, accepted(issue, "2013-04-10", date="2013-04-17", **paper)


def test_a_bksm_fax_with_no_original_lapses_and_frees_its_bonds(bksm_fax):
    issue, application = bksm_fax
    assert issue.duties.get(key="original").due_on == day("2013-04-15")
    run(issue, "2013-04-15")
    assert held(issue, "01") == {"free": 10, "reserved": 10}
    with refused("late_application"):
        applications.record_original(at("2013-04-16"), application, day("2013-04-16"))
    run(issue, "2013-04-18")
    assert (state(application), application.ended_on) == ("lapsed", day("2013-04-16"))
    assert application.reason == "Оригинал заявления не поступил по 15.04.2013 включительно."
    assert held(issue, "01") == {"free": 20}
    assert not issue.payouts.exists()
    assert not issue.duties.filter(subject_type="payments.application", done_on=None).exists()


def test_a_bksm_fax_with_its_original_is_bought_at_nominal(bksm_fax):
    issue, application = bksm_fax
    applications.record_original(at("2013-04-15"), application, day("2013-04-15"))
    run(issue, "2013-04-17")
    assert owed(issue) == {"2013-04-17": ("10000.00", "0.00")}


def test_a_beltyazhmash_contract_sets_its_own_payment_day():
    issue = real_issue("beltyazhmash-3", "2018-12-01", "BYN")
    with refused("missing_value"):
        apply(issue, "2018-11-06", date="2018-11-21", unp="")
    application = apply(issue, "2018-11-06", date="2018-11-21", agrees=False)
    applications.accept(at("2018-11-06"), application=application, pays_on=day("2018-12-01"))
    run(issue, "2018-11-21")
    payout = application.payouts.get()
    assert (state(application), payout.payment_date) == ("delivered", day("2018-12-03"))
    pay(payout, "2018-12-03")
    assert state(application) == "paid"
    assert not issue.penalties.exists()
