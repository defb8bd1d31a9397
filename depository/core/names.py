"""Names as people type them: spellings that look the same, and characters that cannot be seen."""

import re
import unicodedata

QUOTATION_MARKS = "\"'«»“”„‟‹›‘’‚ʼ`´"
# A Cyrillic letter, then those that pass for it as capitals or as small letters.
TWIN_LETTERS = ("аa", "вb", "еёeë", "іi", "кk", "мm", "нh", "оo", "рp", "сc", "тt", "уy", "хx")
FOLDED = {each: group[0] for group in (*TWIN_LETTERS, QUOTATION_MARKS) for each in group[1:]}

# Letter for letter, and with Belarusian spellings brought to the Russian ones.
_SOUNDS = (
    "а=a б=b в=v г=g д=d е=e ё=e э=e ж=zh з=z и=i і=i й=i к=k л=l м=m н=n о=o п=p р=r с=s т=t "
    "у=u ў=v ф=f х=h ц=c ч=ch ш=sh щ=sh ы=y ю=yu я=ya ь= ъ="
)
_LATIN = {pair[0]: pair[2:] for pair in _SOUNDS.split()}
_CYRILLIC = {latin: letter for letter, latin in reversed(_LATIN.items()) if len(latin) == 1}

_FOLDING = str.maketrans(FOLDED)
_TWINS = {each: group for group in (*TWIN_LETTERS, QUOTATION_MARKS) for each in group}
# Control codes but tab and the ends of lines; soft hyphens; marks of direction and of zero width.
_CONTROLS = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\ud800-\udfff\ufeff\ufff9-\ufffb\ufffe\uffff\U000e0000-\U000e007f]"
)
_COLOURS = re.compile(r"\x1b\[[\d;]*[A-Za-z]")  # and a terminal's other commands
_BREAKS = re.compile("[\x0b\x0c\x85\u2028\u2029]")


def fold(name: str) -> str:
    """One spelling for names that look the same. It is for comparing, never for showing."""
    return unicodedata.normalize("NFC", without_controls(name)).lower().translate(_FOLDING)


def in_latin(name: str) -> str:
    """«Дель мар» as `del mar`. It is for comparing, never for showing."""
    return "".join(_LATIN.get(letter, letter) for letter in name.lower())


def in_cyrillic(name: str) -> str:
    """Roughly the reverse, for a database's field names such as `ZALOG`."""
    return "".join(_CYRILLIC.get(letter, letter) for letter in name.lower())


def twins_of(character: str) -> str:
    """The small letters, or the marks, that `fold` does not tell from this one."""
    small = character.lower()[0]
    return _TWINS.get(small, small)


def without_controls(text: str) -> str:
    """The text without what could command a terminal or turn a line round. Its lines stay."""
    if text.isprintable() or not (_CONTROLS.search(text) or _BREAKS.search(text)):
        return text
    return _BREAKS.sub(" ", _CONTROLS.sub("", _COLOURS.sub("", text)))


def single_spaced(text: str) -> str:
    """One plain space between words, and none at the ends."""
    if "  " in text or not text.isprintable():  # of all spaces, only the plain one is printable
        return " ".join(text.split())
    return text.strip()


def on_one_line(text: str) -> str:
    return re.sub("[\t\r\n]+", " ", without_controls(text)).strip()
