"""The things that change what a file's rows mean, such as its issue or a row's status.

An import lists its topics. The reader then listens for them wherever it does not read: in titles,
captions, notes and the columns that it leaves out. All patterns are matched in lower case.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.refusals import Refusal

Values = Mapping[str, Any]
Judge = Callable[[Sequence[str]], Sequence[str]]

YES = re.compile(r"(да|д|так|yes|y|true|истина|ісціна|1|\+|v|✓|✔|есть|ёсць)\.?")
NO = re.compile(
    r"(нет|н|не|няма|no|n|none|false|ложь|0([.,]0+)?|[-–—]*|отсутству[ею]т|не имеется|н/д|n/a)\.?"
)
DENIED_BEFORE = re.compile(
    r"\b(не|без|нет|няма|no|not|without|free of|свободн\w+ от|кроме|за исключением)( \w+)? $"
)
DENIED_AFTER = re.compile(
    r"\w*( (и|или)( под| в)? \w+)?( \w+)?\W+(нет|няма|отсутству\w+|не (име|состоят|включ|требу)\w*|"
    r"снят\w*|прекращен\w*|none|lifted|released|0( шт)?)( [\d.]{8,10}( ?г)?)?\W*$"
)
FIRM = re.compile(r"(?i)\b(?:[озс]?ао|[си]?ооо|одо|\w{0,3}уп)\b ?[«\"“„][^»\"”“]*[»\"”“]")


class Unclear(str):
    """A parser's result for a word that it does not know, where such a word is seldom a fault."""


def is_something(text: str) -> bool:
    return not NO.fullmatch(text)


def is_no(text: str) -> bool:
    return not is_something(text)


def differing(texts: Sequence[str]) -> Sequence[str]:
    """A column that says the same of every row tells none of them apart."""
    return [text for text in texts if text][1:]


def without_firms(text: str) -> str:
    """ООО «Евро-Торг» speaks of no currency, and УП «Залог» of no pledge."""
    return FIRM.sub(" ", text)


@dataclass(frozen=True)
class Topic:
    name: str  # as `--ignore` takes it
    label: StrOrPromise
    key: str = ""  # the column that tells it
    also: Sequence[str] = ()  # other columns that do
    words: str = ""  # a pattern of what speaks against reading a row plainly
    # Patterns of what stands just before or after those words when they are about something else.
    unless_before: str = ""
    unless_after: str = ""
    # For a column that is left out: a pattern of its title, and which of its values are doubtful.
    titles: Sequence[tuple[str, Callable[[str], object]]] = ()
    # The same for values that are doubtful only beside others. The judge gets each value once.
    contrasts: Sequence[tuple[str, Judge]] = ()
    repeats: str = ""  # a key; a cell that only repeats its value raises no doubt
    agrees: Callable[[Values], object] = lambda values: False  # the row says so itself
    # What a title or caption gives the rows below it; None withdraws a value. May refuse.
    states: Callable[[str], Values] = lambda text: {}
    # The same for the title of a column that is read, by the column's key.
    heads: Mapping[str, Callable[[str], Values]] | None = None
    excludes: Callable[[Any], str] | None = None  # why a row with this value of `key` is left out
    is_hint: bool = False  # what it states only helps to infer, and ends at any other caption
    marks: Sequence[str] = ()  # columns that are read, where its words may stand as a remark

    @cached_property
    def _words(self) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{self.words})")

    def is_in(self, text: str) -> bool:
        """Whether the text has the topic's words, and does not deny them as in «залога нет»."""
        if not self.words or not self._words.search(text):
            return False
        text = without_firms(text)
        return not all(
            self._is_excused(text[: found.start()], text[found.end() :])
            for found in self._words.finditer(text)
        )

    def _is_excused(self, before: str, after: str) -> bool:
        return bool(
            DENIED_BEFORE.search(before)
            or DENIED_AFTER.match(after)
            or (self.unless_before and re.search(f"(?:{self.unless_before})$", before))
            or (self.unless_after and re.match(self.unless_after, after))
        )


def lowered(text: str) -> str:
    return text.lower().replace("ё", "е")


def _refuse_units(pattern: str) -> Callable[[str], Values]:
    def states(text: str) -> Values:
        if re.search(pattern, lowered(text)):
            raise Refusal("bad_value", str(_("the quantities may not be in single bonds")))
        return {}

    return states


BONDS_BY_THE_PIECE = Topic(
    "scale",
    _("unit of measure"),
    states=_refuse_units(
        r"\bтыс(\.|яч\w*)? ?(шт|облиг|аблігац)|thousands? (of )?(bonds|pcs|units)|\bв лотах|"
        r"кол-во\W+(в )?тыс|(количеств|остат)\w+ (указан\w* |приведен\w* )?(в тыс|по номинал)|"
        r"\bед(\.|иниц\w+) ?изм\w*\W+(тыс|млн|лот|долл|евро|(бел\w*\.? )?руб|byn|usd|eur)"
    ),
    heads={"quantity": _refuse_units(r"\b(тыс|млн|лот|thousand|lots?\b|000|по номинал)|%")},
    titles=[
        (r"^ед(\.|иниц\w+) ?изм|^units?$", lambda text: re.search(r"тыс|лот|thous|lot|00", text))
    ],
)
