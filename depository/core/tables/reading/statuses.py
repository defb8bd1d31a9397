"""Whether a row is in force: the words of a status column, and the topic that listens for them."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.refusals import Refusal

from . import values
from .cells import Cell
from .topics import YES, Judge, Topic, Unclear, is_no, is_something, lowered


class Status(models.TextChoices):
    VALID = "valid", _("in force")
    VOID = "void", _("cancelled or not carried out")


_ENDING = r"(?:н?(?:ая|ое|ы[йех]|[аоы]))?\b"
_DONE = (
    "исполнен|выполнен|проведен|завершен|подтвержден|зарегистрирован|обработан|утвержден|"
    "совершен|зачислен|переведен|учтен|отражен|рассчитан|"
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
    r"(?:(?:счет|операция|поручение|перевод|сделка|успешно|полностью) )?"
    rf"(?:(?:{_DONE}|принят|открыт|активен|активн|действителен|действительн|согласен|согласн|"
    rf"оплачен|получен|прынят|адкрыт|актыўн|успешн){_ENDING}|действу\w+|дзейны|дзейнічае|ок|ok|"
    r"исп|состоялась|без ошибок|done|executed|settled|completed?|posted|confirmed|processed|"
    r"accepted|approved|active|open|valid|success(?:ful)?|in force|в силе)"
    r"(?: полностью| успешно| в полном объеме| с)?[\d .:/-]*"
)
_ONLY_AS_STATUS = r"отмена|закрыт[аоы]?|зачынены|closed|inactive|неактив\w+|ошибка|error|в работе"
# A status that is not known, and has one of these, may well put its row out of force.
_OMINOUS = re.compile(
    rf"{VOID}|\b(не|нет|not?)\b|^не(?!квалиф)|^in|отмен|аннул|сторн|закры|архив|приостан|"
    r"прекра|прыпын|истек|бывш|выбы|умер|ликвид|банкрот|ошиб|возвра|частичн|дубл|погаш|прода|"
    r"номинальн|залог|арест|блок|обремен|заморож|clos|suspend|archiv|expir|former|partial|\?|"
    r"снят|списан|друг\w+ депозитар|иностран"
)
# Classes of client, which say nothing against a row.
_CLASSES = re.compile(
    r"\b(нов|new|vip|вип|обычн|стандарт|основн|постоянн|проверен|[а-я]+фицирован|актуал|клиент$)"
)
# Some systems call an order so once it is carried out, and others before that.
PERHAPS_DONE = re.compile(r"(?i)зарегистрирован|утвержден|актив|approved|active")
STATUS_TITLES = "статус|состояние|стан|status|state"
# «Статус анкеты» is not the status of a row.
_OF_THE_ROW = (
    rf"^({STATUS_TITLES}|результат|этап|стадия|result)(\W*$| (\(|поруч|операц|перевод|исполн|"
    r"обработ|запис|строк|счет|соглас|заяв|докум|сделк|курс|order|trans|account))"
)
# What else can be cancelled, closed or refused.
OTHER_THINGS = (
    r"паспорт|доверенност|телефон|смс|sms|рассылк|уведомлен|обслуживан|адрес|анкет|карт|лиценз"
)
# What people note beside an order that was not carried out, or not yet.
NOT_CARRIED_OUT = (
    r"отмен(?:а|ить|\.)|аннул|ошибка|дубл(?:ь|икат)\b|без исполнения|не прош[ел]|не состоял|"
    r"^возвращен\w*( поручен\w+)?$|планиру|частично|к исполнению|на подписи|^заявки\b|"
    r"не вводить"
)

_by_label = values.one_of(
    dict.fromkeys(Status, ""), _("“%(value)s” does not tell whether the row is in force")
)


def status(cell: Cell) -> str:
    text = lowered(str(cell))
    if _VALID.fullmatch(text) or YES.fullmatch(text):
        return Status.VALID.value
    if text == Status.VOID or re.match(rf"{VOID}|({_ONLY_AS_STATUS}|нет|не|no)\W*$", text):
        return Status.VOID.value
    try:
        return str(_by_label(cell))
    except Refusal:
        if _OMINOUS.search(text) or is_no(text):
            raise
    return Unclear(cell)


def _is_against(text: str) -> bool:
    try:
        return bool(text) and status(text) == Status.VOID
    except Refusal:
        return True


def unknown_among_others(texts: Sequence[str]) -> Sequence[str]:
    """Of orders, those with another status than the rest may not have been carried out."""
    filled = [text for text in texts if text]
    odd = [text for text in filled if not _is_valid(text) or PERHAPS_DONE.match(text)]
    return odd if len(filled) > 1 else []


def unknown_beside_valid(texts: Sequence[str]) -> Sequence[str]:
    """Words that sort rows in some other way are harmless, unless codes or beside «Активен»."""
    filled = [text for text in texts if text]
    odd = [text for text in filled if not _is_valid(text) and not _CLASSES.search(text)]
    if any(map(_VALID.fullmatch, filled)):
        return odd
    return [text for text in odd if len(text) < 3 and len(filled) > 1]


def _is_valid(text: str) -> bool:
    return not _is_against(text) and status(text) == Status.VALID


def status_topic(
    *,
    words: str = "",
    titles: Sequence[tuple[str, Callable[[str], object]]] = (),
    contrasts: Sequence[tuple[str, Judge]] = (),
    judge: Judge = unknown_beside_valid,
    **more: Any,
) -> Topic:
    """Rows that are cancelled, or not carried out yet. `judge` is for a column of statuses.

    `words`, `titles` and `contrasts` add to the usual.
    """
    return Topic(
        "status",
        _("status"),
        "status",
        words=f"{VOID}|сторно\\b" + (f"|{words}" if words else ""),
        titles=[
            (
                rf"^(?!.*({OTHER_THINGS})).*(отмен|аннул|сторн|удален(?!н)|исключ|отзыв|отказ|"
                r"скасав|cancel|revers|delet|void|^архив|^отм\.$)",
                is_something,
            ),
            (
                rf"^(({_DONE}|актив|акту|действ|executed|posted|settled|active|valid)\w*|исп)\W*$",
                is_no,
            ),
            (r"отметка о\w* (исполн|провед)", is_no),
            (_OF_THE_ROW, _is_against),
            *titles,
        ],
        contrasts=[(_OF_THE_ROW, judge), *contrasts],
        excludes=lambda value: str(Status.VOID.label) if value == Status.VOID else "",
        **more,
    )
