"""A decision's text, and the small language of patterns that the rules search it with.

A pattern is a regular expression over the text in lower case, with е for ё and one kind of dash
and quotation mark. A space stands for any gap, `~` for a word's ending, a name in angle brackets
for one of `PIECES`, and ` … ` for some words within the sentence. Every repeat is bounded and
` … ` never backtracks, so a search takes time in proportion to the text.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any

from issues.decisions import spelling
from issues.decisions.findings import Finding, Remark
from issues.decisions.tidying import tidy

Match = re.Match[str]

PIECES = {
    "<working days>": "<number> рабоч~ (?:дн~|день)",
    "<calendar days>": "<number> календарн~ (?:дн~|день)",
    "<percent>": rf"(?P<value>(?:\d{{1,3}}[,.] )?{spelling.NUMBER})(?: ?%| процент~)?",
    "<number>": f"(?P<value>{spelling.NUMBER})",
    "<date>": f"(?P<value>{spelling.DATE})",
    "<any date>": f"(?:{spelling.DATE})",
    "<currency>": f"(?P<currency>{spelling.CURRENCY})",
    "<of bonds>": "(?: облигаци[ий])?(?: [а-я]{1,20} выпуска)?(?: эмитента)?",
    "<is>": r"[\s:-]{0,4}(?:(?:составля|рав|явля|установлен)~[\s:-]{1,3})?",
    "<no>": r"(?:№|no?\b\.?|номер~:?) ?",
}
MOST_WORDS_BETWEEN = 300  # characters
MOST_MATCHES = 40
CONTEXT = 90

_PLAIN = str.maketrans("ё–—−‑‐‒«»“”„‟\n\t", 'е------""""""  ')
_CYRILLIC = str.maketrans("abcehkmoptxy", "авсенкмортху")
_SENTENCE_END = re.compile(
    r"(?:(?<=[^\W\d]{4}\.)(?<!долл\.)|(?<=[\d)»\"]\.)|(?<=\dг\.)|(?<=\d г\.)|(?<=лиц\.)|(?<=США\.))"
    r" (?=[А-ЯЁ]|\d\d?\.(?!\d\d))"
)


class Text:
    """Three forms of one text, in which a character keeps its place."""

    def __init__(self, raw: str) -> None:
        self.with_gaps = tidy(raw)
        self.flat = self.with_gaps.replace("\n", " ").replace("\t", " ")
        lower = self.flat.replace("İ", "I").lower().translate(_PLAIN)
        lower = re.sub("[a-zа-я]+", _in_one_alphabet, lower)
        ends = [-1, *(found.start() for found in _SENTENCE_END.finditer(self.flat))]
        # A sentence is a line, so that a dot in a pattern stays within it.
        self.folded = "\n".join(
            lower[start + 1 : end] for start, end in zip(ends, [*ends[1:], None], strict=True)
        )

    def search(self, pattern: str) -> list[Match]:
        return list(islice(compiled(pattern).finditer(self.folded), MOST_MATCHES))

    def every(self, pattern: str) -> list[Match]:
        """With no limit, for a search in which a missed match would do harm."""
        return list(compiled(pattern).finditer(self.folded))

    def printed(self, match: Match, group: str = "value") -> str:
        return self.flat[match.start(group) : match.end(group)]

    def sentence_before(self, place: int) -> str:
        return self.folded[max(0, place - MOST_WORDS_BETWEEN) : place].rpartition("\n")[2]

    def sentence_after(self, place: int) -> str:
        return self.folded[place : place + MOST_WORDS_BETWEEN].partition("\n")[0]

    def span_around(self, match: Match) -> tuple[int, int]:
        """Of the match's sentence, or of its nearer part if it is long."""
        start, end = match.span()
        return start - len(self.sentence_before(start)), end + len(self.sentence_after(end))

    def around(self, match: Match) -> str:
        return self.folded[slice(*self.span_around(match))]

    def says(self, match: Match, pattern: str) -> bool:
        """Whether the match's sentence has the pattern."""
        return bool(compiled(pattern).search(self.around(match)))

    def unread(self, match: Match) -> Finding:
        return self.finding(None, *match.span(), Remark.UNREAD)

    def finding(self, value: Any, start: int, end: int, remark: str = "") -> Finding:
        lead = len(self.sentence_before(start))
        tail = len(self.folded[end : end + CONTEXT + 1].partition("\n")[0])
        before, after = self.flat[start - lead : start], self.flat[end : end + tail]
        if lead > 2 * CONTEXT:
            before = "… " + before[-2 * CONTEXT :].partition(" ")[2]
        if tail > CONTEXT:
            after = after.rpartition(" ")[0] + " …"
        words = self.flat[start:end]
        if len(words) > 6 * CONTEXT:
            words = f"{words[: 4 * CONTEXT]} … {words[-CONTEXT:]}"
        return Finding(value, before, words, after, remark)

    def read(self, match: Match, meaning: Any, group: str = "value") -> Finding:
        """`meaning` is the value itself, or the function that gets it from the group's text."""
        span = match.span(group if group in match.re.groupindex else 0)
        if not callable(meaning):
            return self.finding(meaning, *span)
        try:
            return self.finding(meaning(match[group]), *span)
        except spelling.Unclear as unclear:
            return self.finding(None, *span, unclear.remark)

    def find(self, meaning: Callable[[str], Any] | object, *patterns: str) -> Iterator[Finding]:
        for pattern in patterns:
            for match in self.search(pattern):
                yield self.read(match, meaning)


@cache
def compiled(pattern: str) -> re.Pattern[str]:
    for name, piece in PIECES.items():
        pattern = pattern.replace(name, piece)
    first, *others = pattern.split(" … ")
    joined = f"(?:{first})" + "".join(
        rf"(?>.{{0,{MOST_WORDS_BETWEEN}}}?(?:{each}))" for each in others
    )
    return re.compile(joined.replace(" ", r"\s").replace("~", "[а-я]{0,12}+"))


def _in_one_alphabet(word: Match) -> str:
    """Recognition leaves Latin twins of letters in Russian words."""
    return word[0] if word[0].isascii() else word[0].translate(_CYRILLIC)
