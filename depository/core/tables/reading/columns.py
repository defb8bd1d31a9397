"""The columns that an import expects, and how a file's titles are matched to them."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any

from django_stubs_ext import StrOrPromise

from depository.core.language import in_every_language

from .cells import Cell

LATIN_AS_CYRILLIC = str.maketrans("aceopxykmthbi", "асеорхукмтнві")
ENDING = re.compile(
    r"(?<=...)(ого|ага|ами|ых|их|о[йвм]|е[йвм]|ы[йея]|и[йеяию]|а[яўмх]|ое|[аеиіоуыюяьй])$"
)
STEM_LETTERS = 5
LONGEST_TITLE = 300
CONJUNCTIONS = {"и", "или", "либ", "і", "або", "ці", "and", "or", "of", "the"}
AS_OF = re.compile(r"\b(по состоянию )?(на|as of|at) \d\d?\.\d\d\.\d{2,4}( ?г\b)?")
BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
Stems = frozenset[str]


@dataclass(frozen=True)
class Column:
    """One thing that an import reads. Lists of titles are joined by |."""

    key: str
    title: StrOrPromise  # matched in every language of the product
    parse: Callable[[Cell], Any]  # gets a filled cell; returns its value or raises a Refusal
    synonyms: str = ""
    vague: str = ""  # titles that mean this column only if no other title does
    qualifiers: str = ""  # words that may be added to a title without changing its meaning
    unless: str = ""  # words that make it something else, even in brackets or a group title
    required: bool = False
    replaced_by: tuple[str, ...] = ()  # columns that will do in place of a required one
    anchor: bool = False  # every record has it, and no title, total or signature does
    summed: bool = False  # a total below it is checked; a merged cell counts once
    stated: bool = False  # a title or a caption may give it in place of a column
    wraps: bool = False  # its text may run on in the next row
    dispensable: bool = False  # if several titles fit it alike, none is read and nobody is asked
    answers_no: str = ""  # a pattern of the titles under which «нет» is an answer, not a blank
    prefers: Callable[[str], int] | None = None  # ranks the titles that fit it; 0 is neutral
    # Its values with their labels, if they are few enough to match typed ones with.
    offers: Callable[[], Mapping[str, StrOrPromise]] | None = None


class Parts(dict[str, Any]):
    """What a parser returns for a cell that holds the values of several columns, by their keys."""


class Fit(IntEnum):
    NONE = 0
    LEARNED = 1  # from the clerk's choice for another file
    VAGUE = 2
    PARTIAL = 3  # without its brackets or its group title
    LOOSE = 4
    EXACT = 5
    CHOSEN = 6  # by the clerk


@lru_cache(maxsize=8192)
def stems(title: str) -> Stems:
    """A title's words, with no case, order, endings or punctuation."""
    plain = unicodedata.normalize("NFKC", title.replace("№", " номер ").replace("#", " no "))
    plain = (
        re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я][a-zа-я]|ID\b)", " ", plain).lower().replace("ё", "е")
    )
    plain = AS_OF.sub(" ", plain)
    plain = re.sub(r"(?<=\w\w)- (?=\w)", "", plain)  # a word broken at the end of a line
    plain = re.sub(r"\b(\w)\. ?(?=\w\b)", r"\1", plain)  # Ф.И.О.
    return frozenset(map(_stem, re.findall(r"[^\W_]+", plain))) - CONJUNCTIONS


def _stem(word: str) -> str:
    if word.isascii():
        return word.removesuffix("s") if len(word) > 3 else word
    return ENDING.sub("", word.translate(LATIN_AS_CYRILLIC))[:STEM_LETTERS]


FILLER = stems("номер нумар no number for в на по для з у")


def _phrases(titles: Iterable[str]) -> set[Stems]:
    return {stems(title) for title in titles} - {frozenset()}


class _Vocabulary:
    def __init__(self, column: Column) -> None:
        titles = [column.key, *column.synonyms.split("|"), *in_every_language(column.title)]
        self.vague = _phrases(column.vague.split("|"))
        self.exact = _phrases(titles)
        self.unless = stems(column.unless)
        self.harmless = (FILLER | stems(column.qualifiers)) - self.unless
        self.words = self.harmless.union(*self.exact)

    def fit(self, words: Stems) -> Fit:
        if words in self.exact:
            return Fit.EXACT
        if words <= self.words and any(phrase <= words for phrase in self.exact):
            return Fit.LOOSE
        if any(phrase <= words <= phrase | self.harmless for phrase in self.vague):
            return Fit.VAGUE
        return Fit.NONE

    def fit_title(self, parts: Sequence[str]) -> Fit:
        """`parts` are a column's header cells from the top down."""
        whole = stems(" ".join(parts))
        if fit := self.fit(whole):
            return fit
        shorter = [BRACKETS.sub(" ", " ".join(parts)), parts[-1], BRACKETS.sub(" ", parts[-1])]
        for words in map(stems, shorter):
            if not (whole - words) & self.unless and (fit := self.fit(words)):
                return min(fit, Fit.PARTIAL)
        return Fit.NONE


class Matcher:
    """Says which of an import's columns a title stands for. An unknown word means no match."""

    def __init__(self, columns: Sequence[Column], given: Collection[str] = ()) -> None:
        """`given` are the keys that need no column, since the clerk has given their value."""
        self.given = {*given, *(column.key for column in columns if column.stated)}
        self.columns = {column.key: column for column in columns}
        self._vocabularies = {column.key: _Vocabulary(column) for column in columns}

    @cached_property
    def _telling_words(self) -> Stems:
        phrases = (
            each for words in self._vocabularies.values() for each in words.exact | words.vague
        )
        return frozenset().union(*phrases)

    def match(self, parts: Sequence[str]) -> tuple[str, Fit]:
        parts = [part[:LONGEST_TITLE] for part in parts]
        if self._telling_words.isdisjoint(stems(" ".join(parts))):
            return "", Fit.NONE
        fits = {key: words.fit_title(parts) for key, words in self._vocabularies.items()}
        best = max(fits.values())
        keys = [key for key, fit in fits.items() if fit == best]
        if best is Fit.VAGUE:
            keys = [key for key in keys if self.columns[key].required] or keys
        return (keys[0], best) if best and len(keys) == 1 else ("", Fit.NONE)

    def is_title(self, text: str) -> bool:
        return bool(self.match([text])[1])

    def missing(self, found: Iterable[str]) -> list[Column]:
        keys = {*found, *self.given}
        return [
            column
            for column in self.columns.values()
            if column.required and keys.isdisjoint((column.key, *column.replaced_by))
        ]
