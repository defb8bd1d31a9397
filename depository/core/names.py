"""Names as people type them: spellings that look the same, and characters that cannot be seen."""

import re
import unicodedata

QUOTATION_MARKS = "\"'«»“”„‟‹›‘’‚ʼ`´"
# A Cyrillic letter, then those that pass for it as capitals or as small letters.
TWIN_LETTERS = ("аa", "вb", "еёeë", "іi", "кk", "мm", "нh", "оo", "рp", "сc", "тt", "уy", "хx")
FOLDED = {each: group[0] for group in (*TWIN_LETTERS, QUOTATION_MARKS) for each in group[1:]}

_FOLDING = str.maketrans(FOLDED)
_TWINS = {each: group for group in (*TWIN_LETTERS, QUOTATION_MARKS) for each in group}
# Control codes but tab and the ends of lines; soft hyphens; marks of direction and of zero width.
_CONTROLS = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\ud800-\udfff\ufeff\ufff9-\ufffb\ufffe\uffff\U000e0000-\U000e007f]"
)
_BREAKS = re.compile("[\x0b\x0c\x85\u2028\u2029]")


def fold(name: str) -> str:
    """One spelling for names that look the same. It is for comparing, never for showing."""
    return unicodedata.normalize("NFC", without_controls(name)).lower().translate(_FOLDING)


def twins_of(character: str) -> str:
    """The small letters, or the marks, that `fold` does not tell from this one."""
    small = character.lower()[0]
    return _TWINS.get(small, small)


def without_controls(text: str) -> str:
    """The text without what could command a terminal or turn a line round. Its lines stay."""
    if text.isprintable() or not (_CONTROLS.search(text) or _BREAKS.search(text)):
        return text
    return _BREAKS.sub(" ", _CONTROLS.sub("", text))


def on_one_line(text: str) -> str:
    return re.sub("[\t\r\n]+", " ", without_controls(text)).strip()
