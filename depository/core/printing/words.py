"""Quantities and sums in Russian words."""

from decimal import Decimal

from babel import Locale
from babel.numbers import get_currency_name

from depository.core.money import to_units

Endings = tuple[str, str, str]  # after one, two and five

_RUSSIAN = Locale("ru")
_KOPECKS = ("копейка", "копейки", "копеек")
_CENTS = ("цент", "цента", "центов")
_HUNDREDTHS = ("сотая", "сотых", "сотых")
_MINOR_UNITS = {
    "BYN": _KOPECKS,
    "RUB": _KOPECKS,
    "UAH": _KOPECKS,
    "USD": _CENTS,
    "EUR": _CENTS,
    "CNY": ("фэнь", "фэня", "фэней"),
    "PLN": ("грош", "гроша", "грошей"),
    "GBP": ("пенс", "пенса", "пенсов"),
    "CHF": ("сантим", "сантима", "сантимов"),
}


def noun_after(count: int, endings: Endings) -> str:
    return endings[{"one": 0, "few": 1}.get(_RUSSIAN.plural_form(count), 2)]


def bonds_in_words(quantity: int) -> str:
    noun = noun_after(quantity, ("облигация", "облигации", "облигаций"))
    return f"{_in_words(quantity, 'f')} {noun}"


def money_in_words(amount: Decimal, currency: str) -> str:
    """Whole units in words and hundredths in figures, as on a payment order."""
    whole, hundredths = divmod(abs(to_units(amount)), 100)
    # A name's first word shows its gender: «чешская крона», «доллар США».
    is_feminine = get_currency_name(currency, 1, _RUSSIAN).split()[0].endswith(("а", "я"))
    words = [
        "минус" if amount < 0 else "",
        _in_words(whole, "f" if is_feminine else "m"),
        get_currency_name(currency, whole, _RUSSIAN),
        f"{hundredths:02}",
        noun_after(hundredths, _MINOR_UNITS.get(currency, _HUNDREDTHS)),
    ]
    return " ".join(filter(None, words))


def _in_words(number: int, gender: str) -> str:
    from num2words import num2words  # slow to import

    return num2words(number, lang="ru", gender=gender)
