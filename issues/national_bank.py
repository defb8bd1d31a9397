"""The National Bank's API. It only reads; `fetching` decides what to store."""

import json
import time
import urllib.request
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError

from django.conf import settings
from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

TIMEOUT_SECONDS = 20.0
PAUSES_SECONDS = (1.0, 4.0)  # before the second and third attempts
LARGEST_REPLY = 5 * 1024 * 1024
LONGEST_RANGE = timedelta(days=364)
# Earlier rates are in old roubles.
REDENOMINATED_ON, OLD_ROUBLES_IN_ONE = date(2016, 7, 1), 10_000

Rates = dict[date, Decimal]


def refinancing_rates() -> Rates:
    with _understood():
        rates = {_day(row): _number(row["Value"]) for row in _get("/refinancingrate")}
        if not rates:
            raise ValueError("no rates")
        return rates


def exchange_rates(currencies: Collection[str], first: date, last: date) -> dict[str, Rates]:
    """BYN per one unit for the days that the bank gives, which may be fewer than those asked."""
    found: dict[str, Rates] = {currency: {} for currency in currencies}
    days = [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
    with _understood():
        # A range gives no scale, and a currency's id changes now and then. So ask for a whole
        # day to learn both, then for the range before it, and start again where that falls short.
        while days:
            day = days.pop()
            lacking = [currency for currency in currencies if day not in found[currency]]
            reply = _get(f"/exrates/rates?periodicity=0&ondate={day}") if lacking else []
            listed = {row["Cur_Abbreviation"]: row for row in reply if _day(row) == day}
            for currency in lacking:
                if row := listed.get(currency):
                    since = max(first, day - LONGEST_RANGE)
                    rows = [row, *_range(row["Cur_ID"], since, day)] if since < day else [row]
                    rates = {_day(each): _per_unit(each, row["Cur_Scale"]) for each in rows}
                    found[currency] |= {on: rates[on] for on in rates if since <= on <= day}
            # A currency that a published day leaves out has no daily rate.
            currencies = [each for each in currencies if found[each] or not listed]
    return found


def _range(currency_id: int, first: date, last: date) -> list[dict[str, Any]]:
    return _get(f"/exrates/rates/dynamics/{currency_id:d}?startdate={first}&enddate={last}")


def _per_unit(row: dict[str, Any], scale: int) -> Decimal:
    rate = _number(row["Cur_OfficialRate"]) / scale
    return rate / OLD_ROUBLES_IN_ONE if _day(row) < REDENOMINATED_ON else rate


def _day(row: dict[str, Any]) -> date:
    return date.fromisoformat(row["Date"][:10])


def _number(value: object) -> Decimal:
    if type(value) not in (int, Decimal):
        raise TypeError("not a number")
    return Decimal(value)  # type: ignore[arg-type]


def _get(path: str) -> list[dict[str, Any]]:
    url = settings.NATIONAL_BANK_URL.rstrip("/") + path
    for pause in (*PAUSES_SECONDS, None):
        try:
            with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as reply:
                return json.loads(reply.read(LARGEST_REPLY), parse_float=Decimal)
        except (OSError, HTTPException) as error:
            status = error.code if isinstance(error, HTTPError) else None
            if status == 404:
                return []
            if pause is None or (status and status < 500 and status != 429):
                message = _(
                    "the National Bank cannot be reached (%(error)s); try later, or enter the"
                    " rate by hand"
                )
                raise Refusal("bank_unreachable", message % {"error": error}) from error
            time.sleep(pause)
    raise AssertionError


@contextmanager
def _understood() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, KeyError, ArithmeticError, RecursionError) as error:
        message = _(
            "the National Bank's reply cannot be read; try later, or enter the rate by hand"
        )
        raise Refusal("bank_unreachable", message) from error
