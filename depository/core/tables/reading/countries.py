"""Countries and currencies, by code or by name in Russian, Belarusian or English."""

import re
from functools import cache

from babel import Locale
from babel.numbers import get_territory_currencies
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from .cells import Cell
from .values import bad_value, folded, text

LANGUAGES = ("ru", "be", "en")
NOT_COUNTRIES = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}
# Official and everyday names, and the three-letter and numeric ISO codes, of those met most.
COUNTRY_SPELLINGS = {
    "BY": "РБ|Белоруссия|Респ. Беларусь|Р. Беларусь|BLR|112|резидент|резидент РБ",
    "RU": "РФ|Российская Федерация|Расійская Федэрацыя|Russian Federation|RUS|643",
    "UA": "UKR|804",
    "KZ": "KAZ|398",
    "LT": "Литовская Республика|LTU|440",
    "LV": "Латвийская Республика|LVA|428",
    "EE": "Эстонская Республика|EST|233",
    "PL": "POL|616",
    "DE": "ФРГ|Федеративная Республика Германия|DEU|276",
    "CZ": "Чешская Республика|Czech Republic|CZE|203",
    "CY": "CYP|196",
    "CH": "Швейцарская Конфедерация|CHE|756",
    "AT": "Австрийская Республика|AUT|040",
    "NL": "Королевство Нидерландов|Голландия|NLD|528",
    "GB": "Соединенное Королевство|Англия|UK|Great Britain|GBR|826",
    "US": "США|ЗША|Соединенные Штаты Америки|United States of America|USA|840",
    "CN": "КНР|Китайская Народная Республика|CHN|156",
    "AE": "Объединенные Арабские Эмираты|UAE|ARE|784",
    "TR": "Турецкая Республика|Turkey|TUR|792",
    "IL": "Государство Израиль|ISR|376",
    "AM": "ARM|051",
    "AZ": "Азербайджанская Республика|AZE|031",
    "GE": "GEO|268",
    "KG": "Кыргызстан|Кыргызская Республика|KGZ|417",
    "MD": "Молдавия|MDA|498",
    "UZ": "UZB|860",
}
# A bare «руб.» is left out: it may be Belarusian or Russian.
CURRENCY_SPELLINGS = {
    "BYN": "933|бел. руб.|бел. рубль|бел. рубли|белорусские рубли|белорусских рублей|Br|руб. РБ|"
    "беларускія рублі",
    "USD": "840|доллар|доллары|доллары США|долларов США|долл. США|долл.|долар|"
    "долары ЗША|US dollars",
    "EUR": "978|еўра",
    "RUB": "643|RUR|рос. руб.|росс. руб.|рос. рубль|российские рубли|российских рублей|руб. РФ",
    "CNY": "156|юань|юани|китайские юани",
}
# Those that the National Bank quotes daily. A bare «доллар» is tried after the other dollars.
CURRENCY_IN_WORDS = {
    "BYN": r"бел(орусск\w+|\.|аруск\w+) ?руб|belarusian r",
    "AUD": r"(австралийск|аўстралійск|australian)\w* \w+",
    "CAD": r"(канадск|canadian)\w* \w+",
    "NZD": r"(новозеландск|новазеландск|new zealand)\w* \w+",
    "SGD": r"(сингапурск|сінгапурск|singapore)\w* \w+",
    "USD": r"usd\b|долл?ар|долл\b|dollar|\$",
    "EUR": r"eur\b|евро\b|еўра\b|euros?\b|€",
    "RUB": r"р[оа]с+(\.|[иі]йск\w+)? ?руб|руб\w*\.? (рф|росси)|russian r|ru[rb]\b|₽",
    "CNY": r"cny\b|юан[ьяеіию]|yuan|renminbi",
    "PLN": r"злот|zlot",
    "UAH": r"грив[ен]|грыў|hryvn",
    "GBP": r"фунт|pounds?\b|sterling",
    "CHF": r"франк(а|ов|у|и)?\b|francs?\b",
    "JPY": r"[иій]ен(а|ы|е|у)?\b|yen\b",
    "KZT": r"тенге|тэнге|tenge",
    "CZK": r"(чешск|чэшск)\w+ крон",
    "DKK": r"да[тц]с?к\w+ крон",
    "NOK": r"н[оа]рвежск\w+ крон",
    "SEK": r"шведск\w+ крон",
    "ISK": r"[иі]сландск\w+ крон",
    "TRY": r"(турецк|турэцк)\w+ л[иі]р",
    "AED": r"д[иы]рхам|dirham",
    "AMD": r"драм(а|ов|у)?\b",
    "INR": r"руп[иі][яйию]|rupee",
    "KGS": r"сом(а|ов|у)?\b",
    "MDL": r"молдавск\w+ ле",
    "XDR": r"сдр\b|sdr\b",
}
WORDS_LIKE_CODES = {"ALL", "TOP", "CUP", "PEN", "SOS", "MAD", "GEL"}
CURRENCY_SIGNS = {"$": "USD", "€": "EUR", "₽": "RUB"}


def country(cell: Cell) -> str:
    if code := _countries().get(folded(text(cell))):
        return code
    raise bad_value(_("“%(value)s” is not a known country; type its code, such as BY"), cell)


def currency(cell: Cell) -> str:
    typed = text(cell)
    if code := CURRENCY_SIGNS.get(typed) or _currencies().get(folded(typed)):
        return code
    raise bad_value(_("“%(value)s” is not a known currency; type its code, such as BYN"), cell)


def country_in(address: str) -> str:
    """The one country that a part of an address names in words, or ""."""
    parts = (part for part in re.split(r"[,;()]", address) if len(part.strip()) > 2)
    named = {_countries().get(folded(part)) for part in parts if not re.search(r"\d", part)} - {
        None
    }
    return str(named.pop()) if len(named) == 1 else ""


def country_names() -> dict[str, str]:
    names = Locale((get_language() or "en")[:2]).territories
    return {code: names[code] for code in sorted(_country_codes(), key=names.__getitem__)}


def currency_names() -> dict[str, str]:
    return {code: code for code in sorted(set(_currencies().values()))}


def names_of_currency(code: str) -> list[str]:
    """In full, and by the last word alone: «польский злотый» and «злотый»."""
    names = [Locale(language).currencies.get(code, code) for language in LANGUAGES]
    return [
        *names,
        *(word for name in names if not (word := name.split()[-1]).startswith(("руб", "Rub"))),
    ]


def currencies_in(words: str) -> list[str]:
    """The currencies that a sentence names, by code or by name in any grammatical case."""
    codes = set(_currencies().values()) - WORDS_LIKE_CODES
    named = {
        code for code in re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", words) if code in codes
    }
    rest = words.lower()
    for code, pattern in CURRENCY_IN_WORDS.items():
        rest, count = re.subn(rf"(?<![^\W\d])({pattern})", " ", rest)
        if count:
            named.add(code)
    return sorted(named)


def _country_codes() -> list[str]:
    return [
        code
        for code in map(str, Locale("en").territories)
        if code.isalpha() and code not in NOT_COUNTRIES
    ]


def _spelled(spellings: dict[str, str]) -> dict[str, str]:
    return {folded(name): code for code, names in spellings.items() for name in names.split("|")}


@cache
def _countries() -> dict[str, str]:
    known = {code: code for code in _country_codes()}
    for language, republic in zip(
        LANGUAGES, ("Республика", "Рэспубліка", "Republic of"), strict=True
    ):
        for code in _country_codes():
            name = Locale(language).territories.get(code, code)
            for spelling in (name, republic + name, name + republic, code + name, name + code):
                known[folded(spelling)] = code
    return known | _spelled(COUNTRY_SPELLINGS)


@cache
def _currencies() -> dict[str, str]:
    in_use = {
        code for territory in _country_codes() for code in get_territory_currencies(territory)
    }
    known = {code: code for code in in_use}
    for language in LANGUAGES:
        for code in sorted(in_use):
            name = Locale(language).currencies.get(code, code)
            for spelling in (name, code + name, name + code):
                known[folded(spelling)] = code
    return known | _spelled(CURRENCY_SPELLINGS)
