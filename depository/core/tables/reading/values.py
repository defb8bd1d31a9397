"""Cells as text, identifiers and numbers. A cell that could mean two things is refused."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from depository.core.identifiers import LOOK_ALIKES
from depository.core.language import in_every_language
from depository.core.refusals import Refusal

from .cells import SPREADSHEET_DIGITS, Broken, Cell, Number
from .number_formats import as_shown, is_percentage, is_scientific

SPREADSHEET_ERROR = re.compile(r"#{3,}|#(N/A|Н/Д|[A-ZА-Я/0]+[!?])")
# What remains of Cyrillic that was saved or opened in the wrong encoding.
LOST_LETTERS = re.compile(r"\ufffd|\?{3}|(?:[ÐÑ][^ -~]){3}|(?:[РС][°-»‚-›Ђ-Џђ-џ]){3}")
SUSPECT = re.compile("[#?\ufffdÐÑ°-»‚-›Ђ-Џђ-џ]")  # what either of those two begins with or needs
EXPONENT = re.compile(r"\d([.,]\d+)?[EЕ]\+\d{1,3}|\d[.,]\d+[EЕ]\d{1,3}", re.IGNORECASE)
NUMBER_SPELLINGS = (
    re.compile(r"(?P<whole>\d+)(?:[.,](?P<part>\d+))?(?P<exponent>[eE][+-]?\d{1,2})?"),
    re.compile(r"(?P<whole>\d{1,3}(?:[ ']\d{3})+)(?:[.,](?P<part>\d+))?"),
    re.compile(r"(?P<whole>[1-9]\d{0,2}(?:,\d{3})+)(?:\.(?P<part>\d+))?"),
    re.compile(r"(?P<whole>[1-9]\d{0,2}(?:\.\d{3})+)(?:,(?P<part>\d+))?"),
)
THOUSANDS_OR_FRACTION = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
COUNTING_UNIT = re.compile(r"(?i) ?(шт|штук[аи]?|дн|дня|дней|день|pcs|days?)\.?$")
PERCENT_SIGN = re.compile(r"(?i) ?%( ?(годовых|гадавых|p\.a\.))?$")
LARGEST = 10**12


def bad_value(message: StrOrPromise, cell: Cell, **more: object) -> Refusal:
    """A refusal whose message quotes the cell as `value`."""
    shown = str(cell)
    quoted = shown if len(shown) <= 60 else shown[:60] + "…"
    return Refusal("bad_value", message % {"value": quoted, **more})


def in_plain_characters(typed: str) -> str:
    """With full-width and other such forms spelt plainly. 10², with a footnote, is not 102."""
    if not typed.isascii() and any(char.isdigit() and not char.isdecimal() for char in typed):
        raise bad_value(_("%(value)s has a footnote mark or a raised digit; remove it"), typed)
    return unicodedata.normalize("NFKC", typed)


def text(cell: Cell) -> str:
    """Free text. A number is read as the spreadsheet shows it."""
    if isinstance(cell, str) and not SUSPECT.search(cell):
        return cell
    if isinstance(cell, Number):
        return _digits(cell)
    if isinstance(cell, Broken) or (
        str(cell)[:1] == "#" and SPREADSHEET_ERROR.fullmatch(str(cell))
    ):
        message = _("the cell holds %(value)s, an error or an uncalculated formula; type the value")
        raise bad_value(message, cell)
    if not isinstance(cell, str):
        message = _(
            "the spreadsheet made this cell a date, %(value)s; format it as text and retype it"
        )
        raise bad_value(message, f"{cell:%d.%m.%Y}")
    if LOST_LETTERS.search(cell):
        message = _(
            "letters of “%(value)s” were lost to a wrong encoding; ask for the file as XLSX"
        )
        raise bad_value(message, cell)
    return cell


def label(cell: Cell) -> str:
    """Text that may be all digits, such as a phone or a reference, none of which may be lost."""
    typed = text(cell)
    if EXPONENT.fullmatch(typed):
        number = Decimal(typed.upper().replace(",", ".").replace("Е", "E"))
        if number.as_tuple().exponent != 0:  # 1,90753083E+08 still has every digit
            raise _digits_lost(typed)
        return str(number)
    return typed


def at_most(length: int, parse: Callable[[Cell], str]) -> Callable[[Cell], str]:
    def parse_short(cell: Cell) -> str:
        parsed = parse(cell)
        if len(parsed) > length:
            message = _("“%(value)s” is longer than %(length)s characters; shorten it")
            raise bad_value(message, cell, length=length)
        return parsed

    return parse_short


def identifier(cell: Cell) -> str:
    """A code in capital Latin letters and digits, whatever the spacing and the keyboard layout."""
    typed = label(cell).replace(" ", "").lstrip("'").upper()
    if not typed.isascii():
        typed = in_plain_characters(typed.lstrip("№")).translate(LOOK_ALIKES)
    if typed[-1:] == "0" and (as_float := re.fullmatch(r"(\d+)[.,]00?", typed)):
        return as_float[1]
    return typed


def _digits(number: Number) -> str:
    value = number.value
    if value != value.to_integral_value() or value < 0:
        return str(number)
    digits = f"{value.to_integral_value():f}"
    # 5,00E+12 from a CSV, once opened and saved, is a number that ends in zeros it never had.
    rounded = is_scientific(number.format) and digits.endswith("0000")
    if len(digits) > SPREADSHEET_DIGITS or rounded:
        raise _digits_lost(f"{value.normalize():E}")
    return as_shown(digits, number.format)


def _digits_lost(shown: str) -> Refusal:
    message = _(
        "the spreadsheet shortened this number to %(value)s and lost digits; "
        "format the column as text and retype it from the document"
    )
    return Refusal("digits_lost", message % {"value": shown})


def decimal(cell: Cell) -> Decimal:
    """An exact number. One comma or one point is the decimal mark: 1,606 is not 1606."""
    if isinstance(cell, Number) and not is_percentage(cell.format):
        value = cell.value
    elif isinstance(cell, Number):
        raise bad_value(_("%(value)s is not a number; type digits only"), f"{cell.value:%}")
    else:
        value = _typed_number(text(cell))
    if not value.is_finite() or abs(value) >= LARGEST:
        raise bad_value(_("%(value)s is too large; check the cell"), cell)
    return value


def _typed_number(typed: str) -> Decimal:
    plain = re.sub("^[−–]", "-", in_plain_characters(typed))
    unsigned = re.sub("^[+-] ?", "", plain)
    for spelling in NUMBER_SPELLINGS:
        if found := spelling.fullmatch(unsigned):
            whole = re.sub(r"\D", "", found["whole"])
            exponent = found.groupdict().get("exponent") or ""
            value = Decimal(f"{whole}.{found['part'] or ''}{exponent}")
            if int(value.as_tuple().exponent) > 0 and value >= 1000:
                raise _digits_lost(typed)
            return -value if plain.startswith("-") else value
    raise bad_value(_("%(value)s is not a number; type digits only"), typed)


def percentage(cell: Cell) -> Decimal:
    """Percent: 9,5 and 9,5% are both 9.5, though a spreadsheet keeps the second as 0.095."""
    if isinstance(cell, Number) and is_percentage(cell.format):
        return decimal(Number(cell.value.scaleb(2)))
    return decimal(PERCENT_SIGN.sub("", cell) if isinstance(cell, str) else cell)


def whole(cell: Cell) -> int:
    """A count, such as of bonds or days: zero or more."""
    if isinstance(cell, str):
        if cell.isdecimal() and len(cell) < 10:
            return int(cell)
        cell = COUNTING_UNIT.sub("", cell) or cell
        if THOUSANDS_OR_FRACTION.fullmatch(cell):
            message = _("%(value)s can be read as thousands or as a fraction; type digits only")
            raise bad_value(message, cell)
    value = decimal(cell)
    if value != value.to_integral_value():
        raise bad_value(_("%(value)s is not a whole number; check it against the document"), cell)
    if value < 0:
        raise bad_value(_("%(value)s is below zero; check it against the document"), cell)
    return int(value)


@lru_cache(maxsize=4096)
def folded(typed: str) -> str:
    """A word without what people vary: case, ё, spaces, punctuation and look-alike letters."""
    capitals = unicodedata.normalize("NFKC", typed).upper().replace("Ё", "Е")
    return re.sub(r"[\W_]", "", capitals).translate(LOOK_ALIKES)


def one_of(spellings: Mapping[Any, str], message: StrOrPromise) -> Callable[[Cell], str]:
    """A parser of Django choices: by value, by label, or by the other names given, joined by |."""

    @cache
    def known() -> dict[str, str]:
        return {
            folded(name): choice.value
            for choice, names in spellings.items()
            for name in (choice.value, *in_every_language(choice.label), *names.split("|"))
        }

    def parse(cell: Cell) -> str:
        if found := known().get(folded(text(cell))):
            return found
        raise bad_value(message, cell)

    return parse
