"""The things that change what a file's rows mean, such as its issue or a row's status.

An import lists its topics. The reader then listens for them wherever it does not read: in titles,
captions, notes and the columns that it leaves out. All patterns are matched in lower case.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.refusals import Refusal

from . import values
from .cells import Cell

Values = Mapping[str, Any]

YES = re.compile(r"(да|д|так|yes|y|true|истина|ісціна|1|\+|v|✓|✔|есть|ёсць)\.?")
NO = re.compile(
    r"(нет|н|не|няма|no|n|none|false|ложь|0([.,]0+)?|[-–—]*|отсутству[ею]т|не имеется|н/д|n/a)\.?"
)
DENIED_BEFORE = re.compile(r"\b(не|без|нет|няма|no|not|without|free of|свободн\w+ от)( \w+)? $")
DENIED_AFTER = re.compile(
    r"\w*( \w+)?\W+(нет|няма|отсутству\w+|не име\w+|снят\w*|прекращен\w*|none|lifted|released|"
    r"0( шт)?)\W*$"
)


def is_something(text: str) -> bool:
    return not NO.fullmatch(text)


def is_no(text: str) -> bool:
    return not is_something(text)


@dataclass(frozen=True)
class Topic:
    name: str  # as `--ignore` takes it
    label: StrOrPromise
    key: str = ""  # the column that tells it
    also: Sequence[str] = ()  # other columns that do
    words: str = ""  # a pattern of what speaks against reading a row plainly
    # For a column that is left out: a pattern of its title, and which of its values are doubtful.
    titles: Sequence[tuple[str, Callable[[str], object]]] = ()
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
        return bool(self.words) and any(
            not DENIED_BEFORE.search(text, 0, found.start())
            and not DENIED_AFTER.match(text, found.end())
            for found in self._words.finditer(text)
        )


def lowered(text: str) -> str:
    return text.lower().replace("ё", "е")


class Status(models.TextChoices):
    VALID = "valid", _("in force")
    VOID = "void", _("cancelled or not carried out")


_ENDING = r"(?:н?(?:ая|ое|ы[йех]|[аоы]))?\b"
_DONE = (
    "исполнен|выполнен|проведен|завершен|подтвержден|зарегистрирован|обработан|утвержден|"
    "выканан|праведзен|завершан|пацверджан"
)
VOID = (
    rf"(?:отменен|аннулирован|сторнирован|отклонен|отозван|удален(?!н)|исключен|расторгнут|ошибочн|"
    rf"недействител[еь]н|адменен|скасаван|адхілен|адклікан|ануляван|выключан|выдален){_ENDING}|"
    rf"не ?(?:{_DONE}){_ENDING}|не (?:проводить|исполнять|загружать|учитывать|действует|дейсн\w+)|"
    r"отказ(?:ы|ано?|ался|алась)?\b|не соглас(?:ен|на|ны)\b|адмова\b|черновик|чарнавік|"
    r"(?:в обработке|на исполнении|ожида\w+ (?:исполн|подтвержд|оплат)\w+)|"
    r"cancell?ed|rejected|reversed|revoked|void(?:ed)?\b|annulled|deleted|declined|refused|"
    r"withdrawn|failed|pending|draft\b|not (?:executed|settled|posted|done)|unsettled"
)
_VALID = re.compile(
    rf"(?:(?:{_DONE}|принят|открыт|активен|активн|действителен|действительн|согласен|согласн|"
    rf"прынят|адкрыт|актыўн|успешн){_ENDING}|действу\w+|дзейны|дзейнічае|ок|ok|done|executed|"
    r"settled|completed?|posted|confirmed|processed|accepted|approved|active|open|valid|"
    r"success(?:ful)?|in force|в силе)(?: полностью| успешно)?[\d .:/-]*"
)
_ONLY_AS_STATUS = r"отмена|закрыт[аоы]?|зачынены|closed|inactive|неактив\w+|ошибка|error|в работе"
STATUS_TITLES = "статус|состояние|стан|status|state"


def status(cell: Cell) -> str:
    text = lowered(str(cell))
    if _VALID.fullmatch(text) or YES.fullmatch(text):
        return Status.VALID.value
    if text == Status.VOID or re.match(rf"{VOID}|({_ONLY_AS_STATUS}|нет|не|no)\W*$", text):
        return Status.VOID.value
    return _by_label(cell)


_by_label = values.one_of(
    dict.fromkeys(Status, ""), _("“%(value)s” does not tell whether the row is in force")
)


def _is_not_valid(text: str) -> bool:
    try:
        return bool(text) and status(text) != Status.VALID
    except Refusal:
        return True


def status_topic(
    *, words: str = "", titles: Sequence[tuple[str, Callable[[str], object]]] = (), **more: Any
) -> Topic:
    """Rows that are cancelled, or not carried out yet. `words` and `titles` add to the usual."""
    return Topic(
        "status",
        _("status"),
        "status",
        words=f"{VOID}|сторно\\b|дубл(?:ь|икат)\\b" + (f"|{words}" if words else ""),
        titles=[
            (
                r"отмен|аннул|сторн|удален|исключ|отзыв|отказ|скасав|cancel|revers|delet|void",
                is_something,
            ),
            (rf"^({_DONE}|актив|действ|executed|posted|settled|active|valid)\w*\W*$", is_no),
            (r"отметка о\w* (исполн|провед)", is_no),
            (r"^(статус|состояние|стан|результат|status|state|result)\b", _is_not_valid),
            *titles,
        ],
        excludes=lambda value: str(Status.VOID.label) if value == Status.VOID else "",
        **more,
    )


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
        r"(количеств|остат)\w+ (указан\w* |приведен\w* )?(в тыс|по номинал)"
    ),
    heads={"quantity": _refuse_units(r"\b(тыс|млн|лот|thousand|lots?\b|000|по номинал)|%")},
    titles=[
        (r"^ед(\.|иниц\w+) ?изм|^units?$", lambda text: re.search(r"тыс|лот|thous|lot|00", text))
    ],
)
