"""What a holder list may say around its rows: kind, residence, currency, section and date."""

import re
from calendar import monthrange
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import partial

from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.money import BYN
from depository.core.refusals import Refusal
from depository.core.tables.reading import Topic, countries, dates
from depository.core.tables.reading.statuses import OTHER_THINGS, status_topic
from depository.core.tables.reading.topics import Values, is_no, is_something, lowered
from holders.imports.compound_cells import NON_RESIDENT, RESIDENT, holder_kind
from issues.models import HolderKind

KIND_ABOVE = "kind_above"  # the key of the kind that a caption gives
NAME_KEYS = ("name", "person_name")
KIND_WORDS = {
    HolderKind.COMPANY: r"юридическ(ие|их|им)|юрыдычны[ях]|юр\.? ?лица?\b|^организации\b|^юл\b|"
    r"legal (entities|persons)|companies|corporates",
    HolderKind.INDIVIDUAL: r"физическ(ие|их|им)|фізічны[ях]|физ\.? ?лица?\b|^граждане\b|^фл\b|"
    r"individuals|natural persons",
    HolderKind.ENTREPRENEUR: r"предпринимател(и|ей|ям)\b|прадпрымальнік(і|аў)|\b[иі]п\W*$|"
    r"entrepreneurs|sole proprietors",
}
ENTREPRENEUR = re.compile(r"[иі]п$|предприниматель$|инд\w*\.? ?предпр|(individual )?entrepreneur$")
# A remark on some of the rows, not a caption over all of them.
ASIDE = re.compile(
    r"\bдля\b|в том числе|в т\. ?ч|из них|у тым ліку|including|of which|\bfor\b|кроме|^\*"
)
ENCUMBERED = (
    r"залог(?!ин)|заложен|заклад|арест(?!ова?\b|ович)|арышт|обремен|абцяжар|(?:за)?блокир|"
    r"(?:за)?блак[іа]|заморож|pledge|arrest|seized|encumb|blocked|frozen|lien\b"
)
FREE = re.compile(r"(основн|свободн|торгов|асноўн|вольн|в (свободном )?обращени|main|free|avail).*")
COUNTRY_TITLE = (
    r"^(?!.*(рожд|банк|выда|birth|bank)).*"
    r"(стран|краін|гражданств|подданств|юрисдикц|гр-во|оксм|country|резид)"
)
CITIZEN_OF = re.compile(r"\b(?:граждан(?:ин|ка|ство)|резидент|citizen of):? ([^,;()]+)")
BELARUS = re.compile(r"рб\b|by\b|blr\b|(республик\w+ )?белару|(the republic of )?belarus|пвт|сэз")
SECTION_TITLE = r"раздел(?!ени)|раздзел(?!ен)|section|субсчет"
AS_OF = re.compile(
    r"(?:\bна|\bas (?:of|at)|\bat|(?:выписка|остатки|ведомость)(?: [а-я]+){0,4} за|"
    r"отчетная дата|операционный день|состояние счет\w+ депо|"
    r"дата (?:остатк\w+|(?:формирования |фиксации )?реестра)|"
    rf"(?:record|balance) date|(?:\bс|\bз|\bза|период|from):? {dates.IN_WORDS}"
    r"\S* ?(?:г\. )?(?:по|па|to|[-–—]))"
    r":? ?(?P<morning>начало )?(?:конец )?(?:операционного )?(?:дня |дату:? )?"
    rf"(?P<day>{dates.IN_WORDS})"
)
NOT_OF_BALANCES = re.compile(
    r"(курс|цен[аы]|стоимост|выплат|доход|rate|price)\w*( \S+){0,3} $|"
    r"\b(срок\w*( \w+)?|погашени\w+|размещени\w+|обращения|действител\w+|действует( на)?|"
    r"(рас|на)печатан\w*|ответ):? $"
)
PRINTED = re.compile(r"сформирован\w* на \S+( г\.)?( в)? \d\d?:\d\d")
MONTHS = "январ феврал март апрел ма[йя] июн июл август сентябр октябр ноябр декабр"
DATED = re.compile(rf"^(?:дата:|(?:реестр|выписка|ведомость) от) ?({dates.IN_WORDS})")
PERIOD = re.compile(
    r"(?:ведомость|остатки|выписка|сальдо)\b.*\b(?:за|на конец) "
    r"(?:(?P<quarter>[1-4])\S* квартал\w* |(?P<month>[а-я]+) )?(?P<year>20\d\d)\b"
)
OPENING = re.compile(
    r"входящ|начальн|на начало|уваходн|на пачатак|opening|приход|расход|оборот|зачисл|списан"
)
CLOSING = re.compile(r"исходящ|конечн|на конец|выходн|канчатков|на канец|closing|ending")


def _kind_stated(text: str) -> Values:
    small = lowered(text)
    with suppress(Refusal):  # a grouped report's caption, such as «Вид: юридическое лицо»
        if len(name := re.sub(r"^(вид|тип|категория|kind|type)[^:]*: ?", "", small)) > 4:
            return {KIND_ABOVE: HolderKind(holder_kind(name))}
    named = [kind for kind, words in KIND_WORDS.items() if re.search(words, small)]
    if not named or ASIDE.search(small):
        return {}
    if HolderKind.COMPANY not in named and not re.search(r"\b(и|і|или|and|or)\b|[,/]", small):
        return {KIND_ABOVE: named[-1]}  # «Физические лица — индивидуальные предприниматели»
    return {KIND_ABOVE: named[0] if len(named) == 1 else None}


def _residence_stated(text: str) -> Values:
    small = lowered(text)
    found = re.findall(
        r"\b(не|non)?[ -]?(?:резидент(?:ы|ов|ам)|рэзідэнт(?:ы|аў)|residents)\b", small
    )
    if not found or ASIDE.search(small):
        return {}
    if len({bool(denial) for denial in found}) > 1:
        return {"resident": None}
    return {"resident": NON_RESIDENT if found[0] else RESIDENT}


def _names_a_foreign_country(text: str) -> bool:
    try:
        return countries.country(text) != "BY"
    except Refusal:
        return False


def _is_citizen_abroad(text: str) -> bool:
    found = CITIZEN_OF.search(text)
    return found is not None and not BELARUS.match(found[1]) and is_something(found[1])


def _currency_stated(text: str) -> Values:
    about = re.search(
        r"(?i)(валюта (сч[её]т|выплат|платеж)\w*|(?<!\w)(счет|счёт|рахунк|реквизит)\w* в|"
        r"accounts in|(account|payment) currency):?(?P<rest>( \S+){1,3})",
        text,
    )
    named = countries.currencies_in(about["rest"]) if about else []
    if len(named) > 1:
        raise Refusal("bad_value", str(_("the rows do not tell the currency of each bank account")))
    return {"currency": named[0]} if named else {}


DETAIL_TOPICS = [
    Topic(
        "kind",
        _("kind of holder"),
        KIND_ABOVE,
        also=["kind"],
        # An entrepreneur is the one kind that a row's other details can hide.
        titles=[
            (r"^(признак |является )?(ип|іп|предприниматель)\W*$", is_something),
            (r"^(?!.*(работ|должност|employ))", ENTREPRENEUR.match),
        ],
        agrees=lambda values: "kind" in values or str(values.get("name")).startswith("ИП "),
        states=_kind_stated,
        is_hint=True,
    ),
    Topic(
        "residence",
        _("residence"),
        "resident",
        also=["country", "non_resident"],
        words=r"нерезидент|не резидент|нерэзідэнт|non-? ?resident|"
        r"иностранн\w+ (?:граждан|лиц|владел|инвест)",
        titles=[
            (r"нерез|нерэз|non-? ?resid|иностран|foreign", is_something),
            (
                r"^(?!.*(пвт|сэз)).*((?<!не)(резид|рэзід)|(?<!non-)(?<!non )resid)|^рез\.?$",
                lambda text: text and is_no(text),
            ),
            (r"^р ?/ ?нр?$", lambda text: text.startswith("н")),
            ("", _is_citizen_abroad),
        ],
        agrees=lambda values: (
            values.get("country", "BY") != "BY" or values.get("resident") == NON_RESIDENT
        ),
        states=_residence_stated,
        marks=NAME_KEYS,
    ),
    # A second country, such as that of citizenship, is harmless beside the one that is read.
    Topic(
        "residence",
        _("residence"),
        titles=[(COUNTRY_TITLE, _names_a_foreign_country)],
        agrees=lambda values: "country" in values or "resident" in values,
    ),
    Topic(
        "currency",
        _("account currency"),
        "currency",
        titles=[
            (
                r"^(?!.*(номинал|выпуск|эмисси|облигац|nominal|issue)).*(валют|currency|ccy)",
                lambda text: set(countries.currencies_in(text.upper())) - {BYN},
            )
        ],
        agrees=lambda values: "currency" in values or "iban" not in values,
        states=_currency_stated,
        heads={"iban": lambda title: _currency_stated(f"валюта счета {title}")},
    ),
    status_topic(
        words=r"счет закрыт|закрыт(?:ые счета)?\b|account closed|"
        r"выбыл|умер(?:ла)?\b|ликвидирован|deceased|бывш\w+ владел|продал\w* все|"
        r"облигации (?:погашены|проданы)|проект (?:реестра|списка)|"
        r"предварительный (?:реестр|список)|^заявки на|в другой депозитарий",
        unless_before=rf"\b({OTHER_THINGS}|в банке|реестр|залог|арест|блокировк)\w* ",
        unless_after=rf"\w* (от )?({OTHER_THINGS})|\w* без (подпис|печат)",
        titles=[(rf"^(?!.*(реестр|{OTHER_THINGS})).*(закрыт|закрыц|выбыт|closed)", is_something)],
        marks=NAME_KEYS,
    ),
]


def is_encumbered(text: str) -> bool:
    """For a cell under a title that speaks of sections."""
    return is_something(text) and not FREE.fullmatch(text)


def balance_topic(day: date, *, is_opening: bool = False, dated: str = "") -> Topic:
    """The file's own date must be that of the balances. `dated` adds titles of its columns.

    What was held on the evening before is also what a day opens with.
    """
    fitting = {day, day - timedelta(is_opening)}

    def states(text: str) -> Values:
        stated = _days_stated(text) or {end for end in _last_days(text) if end < day}
        if stated and fitting.isdisjoint(stated):
            message = _("the file is as of %(stated)s, but the balances are loaded on %(day)s")
            raise Refusal("bad_value", message % {"stated": show(max(stated)), "day": show(day)})
        return {}

    def heads(title: str) -> Values:
        if OPENING.search(lowered(title)) and day not in _days_stated(title):
            raise Refusal("bad_value", str(_("this may not be the closing balance")))
        return states(title)

    return Topic(
        "date",
        _("date of the balances"),
        titles=[
            (
                r"дата (остатк|реестр|состояни|среза)|по состоянию|^на дату|"
                r"as of|(balance|record) date" + (dated and f"|{dated}"),
                lambda text: dates.days_in(text) and fitting.isdisjoint(dates.days_in(text)),
            )
        ],
        states=states,
        heads={"quantity": heads},
    )


def _days_stated(text: str) -> set[date]:
    small, days = PRINTED.sub("", lowered(text)), set()
    for found in AS_OF.finditer(small):
        if not NOT_OF_BALANCES.search(small[: found.start()]):
            days |= (stated := dates.days_in(found["day"]))
            # The morning's balance is also that of the evening before.
            days |= {each - timedelta(1) for each in stated if found["morning"]}
    return days


def _last_days(text: str) -> Iterator[date]:
    """The last day that a file can know of: its own date, or the end of «за 1 квартал 2021 г.»."""
    if found := DATED.match(lowered(text)):
        yield from dates.days_in(found[1])
    for found in PERIOD.finditer(lowered(text)):
        named = (
            n for n, stem in enumerate(MONTHS.split(), 1) if re.match(stem, found["month"] or "")
        )
        year, month = int(found["year"]), next(named, 3 * int(found["quarter"] or 4))
        yield date(year, month, monthrange(year, month)[1])


def _closing_first(day: date | None, title: str) -> int:
    if day and (stated := _days_stated(title)):
        return 2 if day in stated else -1
    return -1 if OPENING.search(lowered(title)) else 1 if CLOSING.search(lowered(title)) else 0


def balance_ranking(day: date | None) -> partial[int]:
    """Of a turnover sheet's columns, the balance on `day` is read, or else the closing one."""
    return partial(_closing_first, day)
