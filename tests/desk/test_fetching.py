"""Rates from the National Bank, against a local server that stands in for it."""

import json
import threading
import time
from datetime import timedelta
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import time_machine

from depository.core import approvals
from depository.core.models import Job, Office
from depository.desk.fetching import fetch_rates, queue_daily_fetch
from issues import national_bank
from issues.models import RateSeries
from issues.rates import confirm_index, load_index, record_rates
from payments.corrections.rates import correct_rate
from payments.entitlements.scheduled import compute_payout
from payments.settlement.approving import approve_payout
from tests.builders import (
    SHARED,
    at,
    day,
    needs_shared,
    new_issue,
    place,
    press,
    refused,
    run_queued_jobs,
)
from tests.payments.steps import DOLLAR_ISSUE, approved, lines

pytestmark = pytest.mark.django_db

DAY_URL = "/exrates/rates?periodicity=0&ondate="
REFINANCING = [{"Date": "2023-06-28T00:00:00", "Value": 9.5}]


@pytest.fixture
def bank(settings, monkeypatch):
    """Replies by path. A list of statuses or seconds of silence in `faults` comes first."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            fault = server.faults.pop(0) if server.faults else None
            if isinstance(fault, float):
                return time.sleep(fault)
            body = server.replies.get(self.path)
            self.send_response(fault or (404 if body is None else 200))
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())
            return None

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.replies, server.faults = {"/refinancingrate": REFINANCING}, []
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    settings.NATIONAL_BANK_URL = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(national_bank, "PAUSES_SECONDS", (0, 0))
    yield server
    server.shutdown()
    server.server_close()


def made_up(on, rate, currency_id=431):
    return {
        "Cur_ID": currency_id,
        "Date": f"{on}T00:00:00",
        "Cur_Abbreviation": "USD",
        "Cur_Scale": 1,
        "Cur_OfficialRate": rate,
    }


def range_url(currency_id, first, last):
    return f"/exrates/rates/dynamics/{currency_id}?startdate={first}&enddate={last}"


@needs_shared
def test_recorded_replies_give_exact_rates_per_unit(bank):
    recordings, span = SHARED / "cases" / "nbrb", ("2026-03-01", "2026-03-17")
    bank.replies[DAY_URL + span[1]] = (recordings / "rates_all_2026-03-17.json").read_bytes()
    for number in (431, 451, 456):
        bank.replies[range_url(number, *span)] = (
            recordings / f"dynamics_{number}_{'_'.join(span)}.json"
        ).read_bytes()
    rates = national_bank.exchange_rates(
        ["USD", "EUR", "RUB", "XTS"], day(span[0]), day("2026-03-18")
    )
    assert {code: len(each) for code, each in rates.items()} == {
        "USD": 17,
        "EUR": 17,
        "RUB": 17,
        "XTS": 0,
    }
    for code, number, scale in [("USD", 431, 1), ("RUB", 456, 100)]:
        recorded = json.loads(bank.replies[range_url(number, *span)], parse_float=Decimal)
        assert [rates[code][day(row["Date"][:10])] * scale for row in recorded] == [
            row["Cur_OfficialRate"] for row in recorded
        ]


def test_a_range_crosses_a_change_of_id_and_the_redenomination(bank):
    bank.replies |= {
        DAY_URL + "2016-07-02": [made_up("2016-07-02", 2.01)],
        range_url(431, "2016-06-29", "2016-07-02"): [made_up("2016-07-01", 2.0053)],
        DAY_URL + "2016-06-30": [made_up("2016-06-30", 20053, 145)],
        range_url(145, "2016-06-29", "2016-06-30"): [made_up("2016-06-29", 20100, 145)],
    }
    rates = national_bank.exchange_rates(["USD"], day("2016-06-29"), day("2016-07-02"))["USD"]
    assert [str(rates[on]) for on in sorted(rates)] == ["2.01", "2.0053", "2.0053", "2.01"]


def test_another_days_rate_is_not_taken_for_the_day_asked(bank):
    new_issue(**DOLLAR_ISSUE)
    bank.replies[DAY_URL + "2024-04-15"] = [made_up("2024-04-14", 3.1)]
    with refused("rate_missing"):
        fetch_rates(at("2024-04-15"))
    assert load_index("USD").values == {}


def test_a_waiting_list_gets_its_rate_and_the_index_is_confirmed(bank):
    issue = place(new_issue(**DOLLAR_ISSUE), {"01": 1})
    compute_payout(at(), issue, 1)
    bank.replies |= {DAY_URL + on: [made_up(on, 3.2718)] for on in ("2024-04-15", "2024-05-02")}
    fetch_rates(at("2024-05-02"))
    assert lines(compute_payout(at(), issue, 1), "pay_amount") == [("9.75",)]
    assert load_index("refinancing").known_until == day("2024-05-02")


def test_a_rate_that_an_approved_list_used_is_kept_and_reported(bank):
    record_rates(at(), "USD", {day("2024-04-15"): Decimal(3), day("2024-04-16"): Decimal(3)})
    approved(place(new_issue(**DOLLAR_ISSUE), {"01": 1}))
    bank.replies[DAY_URL + "2024-04-16"] = [made_up("2024-04-16", 3.3)]
    bank.replies[range_url(431, "2024-04-15", "2024-04-16")] = [made_up("2024-04-15", 3.2)]
    with refused("already_approved"):
        fetch_rates(at("2024-04-15"))
    assert load_index("USD").values == {day("2024-04-15"): 3, day("2024-04-16"): Decimal("3.3")}


def test_it_tries_again_after_an_error_or_silence_and_then_says_so(bank, monkeypatch):
    bank.faults = [503, 500]
    assert national_bank.refinancing_rates() == {day("2023-06-28"): Decimal("9.5")}
    monkeypatch.setattr(national_bank, "TIMEOUT_SECONDS", 0.05)
    bank.faults = [0.3, 0.3, 0.3]
    with refused("bank_unreachable"):
        national_bank.refinancing_rates()


@pytest.mark.parametrize(
    "reply", [b"<html>", [], {"a": 1}, [{"Date": "2023-06-28", "Value": None}]]
)
def test_a_reply_that_cannot_be_read_stores_nothing(bank, reply):
    bank.replies["/refinancingrate"] = reply
    with refused("bank_unreachable"):
        fetch_rates(at())
    assert load_index("refinancing").known_until is None


def test_it_runs_twice_a_day_once_switched_on(bank):
    def jobs_after(moment):
        actor = at(moment)
        with time_machine.travel(actor.now + timedelta(seconds=1)):
            queue_daily_fetch(actor)
            run_queued_jobs()
        return Job.objects.filter(state="done").count()

    assert jobs_after("2024-04-15 09:00") == 0
    Office.objects.update(fetches_rates=True)
    moments = ["15 09:00", "15 14:59", "15 15:00", "15 23:00", "16 00:01"]
    assert [jobs_after(f"2024-04-{moment}") for moment in moments] == [1, 1, 2, 2, 3]


def test_the_button_shows_that_the_bank_cannot_be_reached(bank, client, clerk):
    bank.faults = [500] * 3
    client.force_login(clerk)
    job_page = press(client, "/admin/issues/rateseries/fetch-from-bank/").redirect_chain[-1][0]
    run_queued_jobs()
    assert "the National Bank cannot be reached" in client.get(job_page).text


@pytest.mark.parametrize("reply", [b"<html>", [made_up("2024-04-15", None)]])
def test_a_failed_exchange_rate_does_not_skip_the_refinancing_rate(bank, reply):
    new_issue(**DOLLAR_ISSUE)
    bank.replies[DAY_URL + "2024-04-15"] = reply
    with refused("bank_unreachable"):
        fetch_rates(at("2024-04-15"))
    assert load_index("refinancing").known_until == day("2024-04-15")


def test_a_failed_refinancing_rate_does_not_skip_the_exchange_rates(bank):
    new_issue(**DOLLAR_ISSUE)
    bank.replies |= {"/refinancingrate": b"", DAY_URL + "2024-04-15": [made_up("2024-04-15", 3)]}
    with refused("bank_unreachable"):
        fetch_rates(at("2024-04-15"))
    assert load_index("USD").values == {day("2024-04-15"): 3}


@pytest.fixture
def floating():
    """An issue on the refinancing rate, of which we hold a change that the bank does not list."""
    held = {day("2023-06-28"): Decimal("9.5"), day("2024-03-01"): Decimal(12)}
    record_rates(at(), "refinancing", held, day("2024-04-20"))
    coupon = {"type": "daily", "index": "refinancing", "spread": "1", "rate": None}
    return place(new_issue(coupon=coupon), {"01": 1})


def fetch_with_a_difference():
    with refused("rate_differs"):
        fetch_rates(at("2024-05-02"))
    return RateSeries.objects.get(code="refinancing")


def test_the_series_is_not_confirmed_past_a_change_that_the_bank_does_not_list(bank, floating):
    payout = compute_payout(at(), floating, 1)
    bank.replies["/refinancingrate"] = [*REFINANCING, {"Date": "2024-04-25", "Value": 9}]
    series = fetch_with_a_difference()
    assert series.known_until == day("2024-02-29")
    assert load_index("refinancing").values[day("2024-04-25")] == 9
    with refused("rate_differs"):
        confirm_index(at(), series=series, through=day("2024-03-01"))
    with refused("provisional"):
        approve_payout(at(), payout=payout)


def test_a_difference_that_an_approved_list_used_is_removed_by_a_correction(bank, floating):
    payout = approved(floating)
    income = payout.income_per_bond
    assert fetch_with_a_difference().known_until == day("2024-02-29")
    correct_rate(at(), code="refinancing", day=day("2024-03-01"), value=None, ground="Опечатка")
    fetch_rates(at("2024-05-02"))
    assert load_index("refinancing").known_until == day("2024-05-02")
    assert approved(floating).income_per_bond < income


def test_a_difference_is_shown_and_can_be_kept(bank, floating, client, clerk, controller):
    page = f"/admin/issues/rateseries/{fetch_with_a_difference().pk}/"
    client.force_login(clerk)
    assert "does not list our change of 01.03.2024" in client.get("/admin/").text
    assert "correct-own/?day=01.03.2024" in client.get(page + "change/").text
    press(client, page + "keep-change/", day="2024-03-01", ground="Постановление № 1")
    fetch_with_a_difference()
    approvals.approve(at(user=controller), approvals.waiting().get())
    fetch_rates(at("2024-05-02"))
    index = load_index("refinancing")
    assert (index.known_until, index.values[day("2024-03-01")]) == (day("2024-05-02"), 12)


def test_a_difference_ends_when_the_bank_lists_the_change(bank, floating):
    fetch_with_a_difference()
    bank.replies["/refinancingrate"] = [*REFINANCING, {"Date": "2024-03-01", "Value": 12}]
    fetch_rates(at("2024-05-02"))
    assert load_index("refinancing").known_until == day("2024-05-02")


def test_a_repeated_an_older_and_a_future_row_are_no_differences(bank):
    held = {"2024-01-15": "9.5", "2020-01-01": "7", "2024-06-01": "11"}
    record_rates(at(), "refinancing", {day(on): Decimal(rate) for on, rate in held.items()})
    fetch_rates(at("2024-05-02"))
    assert load_index("refinancing").known_until == day("2024-05-02")


def test_an_index_currency_is_fetched_with_its_base_but_a_metal_is_not(bank):
    table = {"series": "USD", "income_floor": False, "nominal": False}
    issue = place(new_issue(indexation=table), {"01": 10})
    new_issue(code="GOLD-2", number=2, indexation=table | {"series": "XAU"})
    for on, rate in (("2024-01-15", 3), ("2024-04-14", 3.2), ("2024-04-15", 3.3)):
        bank.replies[DAY_URL + on] = [made_up(on, rate)]
    fetch_rates.run(at("2024-04-14"))
    assert lines(compute_payout(at(), issue, 1), "income") == [("328.20",)]
