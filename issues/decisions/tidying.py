"""Undoes what typing, typesetting and copying do to a text."""

import re
import unicodedata
from collections import Counter

_MARKUP = re.compile(r"[*`\\]|</?(?:b|i|u|p|em|strong|span|sup|sub)>", re.IGNORECASE)
_PAGE_LABEL = re.compile(
    r"(?:стр(?:аница|\.)?|лист) ?\d{1,3}(?: из \d{1,3})?|[-–—] ?\d{1,3} ?[-–—]"
)
_BROKEN_WORD = re.compile(r"\b([^\W\d]{1,40})[-‐‑]\n([^\W\d]{1,40})")
_WORD = re.compile(r"[^\W\d]+(?:-[^\W\d]+)?")


def tidy(text: str) -> str:
    """The text with one character for each gap: a tab between cells, a line break or a space."""
    text = unicodedata.normalize("NFC", text).replace("&nbsp;", " ")
    text = re.sub(r"\u00ad\s*|\*{2,}|__+", "", re.sub(r"<br ?/?>", "\n", text))
    pages = [_lines(page) for page in text.split("\f")]
    text = "\n".join(line for page in _without_margins(pages) for line in page)
    text = re.sub(r"\s{2,}", _gap, text)
    text = re.sub(r"\s(?=[,;:)»]|\.(?:\s|$))|(?<=[(«])\s", "", text)
    return _rejoined(text).strip()


def _lines(page: str) -> list[str]:
    lines = []
    for line in page.splitlines():
        line = _MARKUP.sub("", line).replace("|", "\t").replace("_", " ")
        line = "".join(map(_visible, line)).strip(" ").lstrip("#> ")
        is_rule = "---" in line and not line.strip("-+=: \t")
        if line.strip() and not is_rule and not _PAGE_LABEL.fullmatch(line.strip().lower()):
            lines.append(line)
    return lines


def _visible(char: str) -> str:
    if char.isprintable() or char == "\t":
        return char
    return " " if char.isspace() else ""


def _without_margins(pages: list[list[str]]) -> list[list[str]]:
    """Drops page numbers and running titles, which may fall in the middle of a sentence."""
    for edge in (0, -1, 0, -1):
        marks = [_mark(page[edge], place) if page else "" for place, page in enumerate(pages)]
        usual, count = Counter(marks).most_common(1)[0]
        if usual and count > max(2, len(pages) / 2):
            for page, mark in zip(pages, marks, strict=True):
                if mark == usual:
                    del page[edge]
    return pages


def _mark(line: str, place: int) -> str:
    """What the same margin would hold on any other page."""
    line = line.strip()
    return f"\f{int(line) - place}" if line.isdecimal() and len(line) < 4 else line


def _gap(found: re.Match[str]) -> str:
    return next((mark for mark in "\t\n" if mark in found[0]), " ")


def _rejoined(text: str) -> str:
    """Joins hyphenated words. The rest of the text tells which hyphens belong to a name."""
    known = set(_WORD.findall(_BROKEN_WORD.sub(" ", text).lower()))

    def join(found: re.Match[str]) -> str:
        left, right = found.groups()
        if (left + right).lower() in known:
            return left + right
        is_compound = left.lower() in known and len(left) > 3
        is_compound = is_compound and (left[0].isupper() or right in known)
        keeps = is_compound or right[0].isupper() or f"{left}-{right}".lower() in known
        return f"{left}-{right}" if keeps else left + right

    return _BROKEN_WORD.sub(join, text)
