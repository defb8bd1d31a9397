"""Fits text to the page. Widths are in ems, estimated on the generous side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

BREAK_HERE = "\u200b"
MOST_LINES = 12  # so that one row always fits on one page
LONGEST_WHOLE_WORD = 18.0  # an IBAN
PADDING = 0.9  # both insets of a cell
LARGEST_TYPE, SMALLEST_TYPE = 9.0, 6.5

_WIDTHS = {
    **dict.fromkeys("0123456789", 0.52),
    **dict.fromkeys(" \u00a0.,:;-", 0.34),
    **dict.fromkeys("абвгдезийклнопрстухцчьэяёіўabcdefghijklnopqrstuvxyz", 0.58),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZАБВГДЕЗИЙКЛНОПРСТУХЦЧЬЭЯЁІЎжмфшщъыюmw", 0.82),
}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069 ]+")
# What Typst keeps on one line. It may break after a hyphen between two letters.
_WORD = re.compile(r"[^ \n]+?(?:(?<=[^\W\d_]-)(?=[^\W\d_])|(?=[ \n]|$))")


def width_of(text: str) -> float:
    return sum(_WIDTHS.get(letter, 1.15) for letter in text)


def tidy(text: str) -> str:
    """Without control characters, runs of spaces or empty lines."""
    lines = [line for part in text.splitlines() if (line := _UNPRINTABLE.sub(" ", part).strip())]
    return "\n".join(lines[:MOST_LINES]) + "".join(f" {line}" for line in lines[MOST_LINES:])


def breakable(text: str, room: float) -> str:
    """Lets a word that is wider than `room` break anywhere."""
    return _WORD.sub(
        lambda word: BREAK_HERE.join(word[0]) if width_of(word[0]) > room else word[0], text
    )


@dataclass
class Extent:
    """How much room a column's cells ask for."""

    is_numeric: bool = False
    word: float = 1.0  # the widest word
    line: float = 1.0  # the widest line

    def take(self, text: str, *, is_heading: bool = False) -> None:
        for line in text.split("\n"):
            widths = [width_of(word) for word in line.split(" ")]
            self.word = max(self.word, *widths)
            self.line = max(self.line, self.word, 0 if is_heading else width_of(line))

    def least(self, longest_word: float) -> float:
        """A number is never broken."""
        return self.word if self.is_numeric else min(self.word, longest_word)


def share_out(extents: Sequence[Extent], page_width: float) -> tuple[float, list[float]]:
    """The size of type in points, and the room for text in each column."""
    padding, longest_word = PADDING * len(extents), LONGEST_WHOLE_WORD
    while True:
        least = [extent.least(longest_word) for extent in extents]
        # Running text needs more than its longest word, or it turns into a ladder.
        easy = [max(low, min(each.line, 12)) for low, each in zip(least, extents, strict=True)]
        size = min(LARGEST_TYPE, max(SMALLEST_TYPE, page_width / (sum(easy) + padding)))
        if sum(least) + padding <= page_width / size or longest_word <= 6:
            break
        longest_word -= 1
    size = min(size, page_width / (sum(least) + padding))
    spare = max(0.0, page_width / size - padding - sum(least))
    wanted = [max(0, min(each.line, 40) - low) for low, each in zip(least, extents, strict=True)]
    given = min(1, spare / (sum(wanted) or 1))
    rooms = [low + more * given for low, more in zip(least, wanted, strict=True)]
    stretch = (page_width / size - padding) / sum(rooms)
    return size, [room * max(1, stretch) for room in rooms]
