"""Checks of Belarusian identifiers."""

import re
from operator import mul
from string import ascii_uppercase, digits

from stdnum import iban
from stdnum.by import unp
from stdnum.exceptions import ValidationError

_UNP = re.compile(r"(\d{2}|[ABCEHKMOPT]{2})\d{7}", re.ASCII)
_PERSONAL_ID = re.compile(r"\d{7}[A-Z]\d{3}[A-Z]{2}\d", re.ASCII)
_CHARACTER_VALUES = bytes.maketrans((digits + ascii_uppercase).encode(), bytes(range(36)))
_WEIGHTS = ((7, 3, 1) * 5)[:13]
BIC = re.compile(r"[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?")
LOOK_ALIKES = str.maketrans("АВСЕНІКМОРТХУ", "ABCEHIKMOPTXY")


def compact(text: str) -> str:
    """An identifier without spaces, in capitals, with Latin letters for their Cyrillic twins."""
    return "".join(text.split()).upper().translate(LOOK_ALIKES)


def is_valid_unp(number: str) -> bool:
    # stdnum's own validation refuses real numbers that begin with 8.
    try:
        return bool(_UNP.fullmatch(number)) and unp.calc_check_digit(number) == number[-1]
    except ValidationError:
        return False


def is_valid_personal_id(number: str) -> bool:
    if not _PERSONAL_ID.fullmatch(number):
        return False
    weighted = map(mul, number.encode().translate(_CHARACTER_VALUES), _WEIGHTS)
    return sum(weighted) % 10 == int(number[13])


def is_valid_iban(number: str) -> bool:
    return number.isascii() and number.isalnum() and iban.is_valid(number, check_country=False)
