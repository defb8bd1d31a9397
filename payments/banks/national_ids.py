"""The Belarusian form of an end-to-end id: `01.<yyyymmdd>.<up to 16 characters>`.

A payment's reference is too long for it, so the line's id is written in base 36.
Nothing is lost, and the reference can be read back without the database.
"""

import re
import string

_DIGITS = string.digits + string.ascii_uppercase
_LINE_WIDTH = 6
_NATIONAL_ID = re.compile(r"01\.20(\d{6})\.([0-9A-F]{10})([0-9A-Z]{6})", re.ASCII)


def national_id(reference: str) -> str:
    """`D2404150A1B2C3D4E-1295` becomes `01.20240415.0A1B2C3D4E0000ZZ`."""
    batch, _dash, line = reference.partition("-")
    rest, digits = int(line), ""
    while rest:
        rest, digit = divmod(rest, len(_DIGITS))
        digits = _DIGITS[digit] + digits
    return f"01.20{batch[1:7]}.{batch[7:]}{digits:0>{_LINE_WIDTH}}"


def with_references(text: str) -> str:
    """A text in capitals, with each such id replaced by its payment's reference."""
    return _NATIONAL_ID.sub(lambda found: f"D{found[1]}{found[2]}-{int(found[3], 36)} ", text)
