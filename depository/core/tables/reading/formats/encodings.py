"""Which encoding a text file is in.

General detectors confuse code pages on a short list of names. Here there are only two to tell
apart, and a file whose words are Cyrillic in neither is refused.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

CHUNK = 256 * 1024
MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1251", "cp866")
DECLARED = re.compile(rb"(?i)\A\s*<.*?(?:charset|encoding)\s*=\s*[\"']?([\w-]+)", re.DOTALL)
UTF8_LETTERS = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){4}")
WORD = re.compile(r"[^\s\x00-@\[-`{-\x7f«»№–—“”„’…·]+")
LOWER, UPPER = "[а-яёіўєїi]", "[А-ЯЁІЎЄЇI]"
# Cyrillic as people capitalise it, or an identifier typed with Cyrillic look-alikes.
PLAUSIBLE_WORD = re.compile(
    rf"{LOWER}+|{UPPER}+|(?:{UPPER}{{1,4}}{LOWER}{{2,}})+{UPPER}*|{UPPER}{LOWER}|[A-ZАВЕКМНОРСТУХ]+"
)
PLAUSIBLE_SHARE = 0.85


def text_chunks(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding) as file:
        yield file.read(CHUNK).lstrip()
        while chunk := file.read(CHUNK):
            yield chunk


def detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    unicode = _marked(start)
    fault = _first_fault(path, unicode or "utf-8")
    if fault is None:
        return unicode or "utf-8"
    line, sample = fault
    if not unicode and not UTF8_LETTERS.search(start + sample):
        if code_page := _code_page(sample):
            return code_page
        if declared := DECLARED.match(start):
            return declared[1].decode()
    raise _unknown_encoding(line)


def encoding_of(sample: bytes) -> str:
    """For texts that were taken out of a binary file."""
    with suppress(UnicodeDecodeError):
        sample.decode()
        return "utf-8"
    if code_page := _code_page(sample):
        return code_page
    raise _unknown_encoding(None)


def _code_page(sample: bytes) -> str:
    best = max(CODE_PAGES, key=lambda name: _plausibility(sample, name))
    return best if _plausibility(sample, best) >= PLAUSIBLE_SHARE else ""


def _unknown_encoding(line: int | None) -> Refusal:
    message = _(
        "the letters cannot be read: the encoding is mixed, or is none of UTF-8, UTF-16, "
        "Windows-1251 and CP866; save the table as XLSX or as CSV in UTF-8"
    )
    return Refusal.of([Problem("unreadable_file", message, row=line)])


def _marked(start: bytes) -> str:
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in every other byte: 00 for Latin, 04 for Cyrillic.
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) + high_bytes.count(4) > 0.8 * len(high_bytes):
            return encoding
    return ""


def _first_fault(path: Path, encoding: str) -> tuple[int, bytes] | None:
    """The line at which the file stops being valid, and the bytes around it."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with path.open("rb") as file:
        while True:
            chunk = file.read(CHUNK)
            try:
                line += decoder.decode(chunk, final=not chunk).count("\n")
            except UnicodeDecodeError as error:
                return line + chunk.count(b"\n", 0, error.start), chunk + file.read(CHUNK)
            if not chunk:
                return None


def _plausibility(sample: bytes, code_page: str) -> float:
    """The share of the letters beyond ASCII that stand in words a person could have typed."""
    text = sample.decode(code_page, errors="replace")
    words = [word for word in WORD.findall(text) if not word.isascii()]
    odd = sum(len(word) for word in words if not PLAUSIBLE_WORD.fullmatch(word))
    return 1 - odd / max(sum(map(len, words)), 1)
