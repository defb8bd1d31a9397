"""What a spreadsheet's number format says about a cell: a date, a percentage, leading zeros."""

import re
from datetime import date, timedelta
from functools import lru_cache

from .cells import Broken, Cell, Number

# Colours and locales, padding, quoted text, an escaped character, any other character.
TOKEN = re.compile(r'\[[^\]]*\]|[_*].|"([^"]*)"|\\(.)|(.)')


@lru_cache(maxsize=1024)
def _tokens(code: str) -> tuple[tuple[str, str], ...]:
    """(literal text, format symbol) pairs of the section for positive numbers."""
    tokens = []
    for quoted, escaped, symbol in TOKEN.findall(re.sub(r"(?i)general|standard", "#", code)):
        if symbol == ";":
            break
        tokens.append((quoted + escaped, symbol))
    return tuple(tokens)


@lru_cache(maxsize=1024)
def _symbols(code: str) -> str:
    return "".join(symbol for _literal, symbol in _tokens(code)).lower()


@lru_cache(maxsize=1024)
def is_date(code: str) -> bool:
    return bool(re.search("[dyдг]|mmm", _symbols(code))) and not re.search(
        r"#|^\W*0", _symbols(code)
    )


def is_percentage(code: str) -> bool:
    return "%" in _symbols(code)


def is_scientific(code: str) -> bool:
    return "e+" in _symbols(code)


def as_shown(digits: str, code: str) -> str:
    """A whole number under a mask: 100021 under 0000000 is 0100021."""
    if not re.search("[0#]", _symbols(code)) or is_scientific(code):
        return digits
    mask = []
    for literal, symbol in _tokens(code):
        if symbol == ".":
            break
        mask.append((literal, symbol))
    places = sum(symbol in ("0", "#", "?") for _literal, symbol in mask)
    shown = []
    for literal, symbol in reversed(mask):
        if symbol in ("0", "#", "?"):
            places -= 1
            taken = digits[-1:] if places else digits
            digits = digits.removesuffix(taken)
            shown.append(taken or ("0" if symbol == "0" else ""))
        elif symbol != ",":
            shown.append(literal + symbol)
    return "".join(reversed(shown)).strip()


def numeric_cell(stored: str | float, code: str, *, from_1904: bool) -> Cell:
    """Excel keeps a date as a count of days, which only the format tells from a number."""
    number = Number.of(stored, code)
    if not number.value.is_finite():
        return Broken(str(stored))
    if not is_date(code):
        return number
    epoch = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
    try:
        return epoch + timedelta(days=int(number.value))
    except OverflowError:
        return Broken("########")
