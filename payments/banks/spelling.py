"""Text for an encoding that lacks some of its characters."""

import unicodedata
from functools import cache

# Signs and letters that have a customary plain form, and that Unicode does not decompose.
_PLAIN = {
    **dict.fromkeys("«»“”„‟", '"'),
    **dict.fromkeys("‘’‚ʼ", "'"),
    **dict.fromkeys("‐‑‒–—−", "-"),
    **dict(zip("ІіŁłØøĐđı", "IiLlOoDdi", strict=True)),
    "ß": "ss",
    "Æ": "AE",
    "æ": "ae",
    "Œ": "OE",
    "œ": "oe",
}


def respelled(text: str, encoding: str) -> str:
    """Replaces what the encoding lacks: `«Müller»` may become `"Muller"`.

    A character with no plain form stays, so that encoding it fails: a name is never garbled.
    """
    if can_encode(text, encoding):
        return text
    return "".join(_plain(char, encoding) for char in unicodedata.normalize("NFC", text))


def can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


@cache
def _plain(char: str, encoding: str) -> str:
    if can_encode(char, encoding):
        return char
    parts = unicodedata.normalize("NFKD", char)
    plain = "".join(_PLAIN.get(part, part) for part in parts if not unicodedata.combining(part))
    return plain if can_encode(plain, encoding) else char
