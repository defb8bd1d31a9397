"""The usual size of each currency's rate, by which a wrong scale shows."""

from decimal import Decimal

# The National Bank's scale for each currency, and its rate for that many units on 17.03.2026,
# rounded. Only the order of magnitude matters.
QUOTED = {
    "AED": (10, "8"), "AMD": (1000, "7.8"), "AUD": (1, "2.1"), "BRL": (10, "5.5"),
    "CAD": (1, "2.2"), "CHF": (1, "3.7"), "CNY": (10, "4.3"), "CZK": (100, "14"),
    "DKK": (10, "4.5"), "EUR": (1, "3.4"), "GBP": (1, "3.9"), "INR": (100, "3.2"),
    "IRR": (100_000, "0.22"), "ISK": (100, "2.3"), "JPY": (100, "1.8"), "KGS": (100, "3.4"),
    "KWD": (1, "9.6"), "KZT": (1000, "6.1"), "MDL": (10, "1.7"), "NOK": (10, "3"),
    "NZD": (1, "1.7"), "PLN": (10, "7.9"), "RUB": (100, "3.7"), "SEK": (10, "3.1"),
    "SGD": (1, "2.3"), "TRY": (10, "0.67"), "UAH": (100, "6.7"), "USD": (1, "2.9"),
    "VND": (100_000, "11"), "XDR": (1, "4"),
}  # fmt: skip
# How many times a rate may differ from that one.
HIGHER, HIGHER_WITH_NO_SCALE, LOWER, LOWER_IN_OLD_TIMES = 15, 3, 5, 100


def usual_rate(currency: str) -> Decimal | None:
    scale, rate = QUOTED.get(currency, (1, ""))
    return Decimal(rate) / scale if rate else None


def is_too_high(currency: str, value: Decimal) -> bool:
    """Whether it seems to be the rate of many units, or to be in old roubles."""
    if not (usual := usual_rate(currency)):
        return False
    return value > usual * (HIGHER if QUOTED[currency][0] == 1 else HIGHER_WITH_NO_SCALE)
