"""Rates from the National Bank, against a local server that stands in for it."""

import json
import threading
import time
from datetime import timedelta
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import time_machine

from depository.core.models import Job, Office
from depository.desk.fetching import fetch_rates, queue_daily_fetch
from issues import national_bank
from issues.rates import load_index, record_rates
from payments.entitlements.scheduled import compute_payout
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
