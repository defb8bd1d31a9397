"""The columns of a holder list that say in which section an opening balance stands."""

import re
from functools import cache

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.display import show
from depository.core.imports.resources import SheetField
from depository.core.language import in_every_language
from depository.core.refusals import Refusal
from depository.core.tables.reading import Cell, Parts, Topic, dates, values
from depository.core.tables.reading.topics import Values, is_no, is_something, lowered
from holders.imports.cells import fitting
from holders.imports.compound_cells import status_cell
from holders.imports.holder_columns import HolderColumns
from holders.imports.holder_topics import ASIDE, ENCUMBERED, NAME_KEYS, SECTION_TITLE, is_encumbered
from holders.models import Account, Encumbrance, Section

# Two places that a list may name, though the ledger has no section for them.
UNPAID, ANNULLED = "unpaid", "annulled"
PLACE_NAMES = {
    **dict(Section.choices),
    UNPAID: Encumbrance.Kind.UNPAID.label,
    ANNULLED: _("annulled"),
}
SPELLINGS = {
    Section.FREE: "основной|свободный|свободные|свободны|свободно|в обращении|"
    "в свободном обращении|без обременения|торговый|асноўны|main|available",
    Section.PLEDGED: "залог|заложено|заложенные|блокировано в залоге|залоговый|заклад|pledge",
    Section.ARRESTED: "арест|арестовано|арестованные|блокировано по аресту|арышт|arrest|seized",
    Section.BLOCKED: "блокировка|блокировано|заблокировано|блокированные|заблокированные|"
    "блакіроўка|block",
    UNPAID: "не оплачено|не оплачены|неоплаченные",
    Section.UNPLACED: "неразмещенные|не размещено|не размещены|к размещению",
    Section.BOUGHT_BACK: "выкуп|выкуплено|выкупленные|выкупленные эмитентом|выкуплено эмитентом|"
    "на балансе эмитента|treasury",
    Section.REDEEMED: "погашено|погашенные",
    ANNULLED: "аннулировано|аннулированы|аннулированные|cancelled",
}
CANCELLED = (ANNULLED, *SPELLINGS[ANNULLED].split("|"))  # as a status, these leave a row out
CORRESPONDENT_WORDS = ("лоро", "loro", "корреспондент", "correspondent")
# Rows of one account that differ in any of these are separate holdings.
HOLDING_KEYS = ("section", "beneficiary", "encumbrance_ground", "encumbered_on", "laid_over")


@cache
def _places() -> dict[str, str]:
    return {
        values.folded(name): str(place)
        for place, label in PLACE_NAMES.items()
        for name in (place, *in_every_language(label), *SPELLINGS.get(place, "").split("|"))
        if name
    }


def place_named(typed: str) -> str | None:
    """None for an unknown name. It is an error only where the quantities are loaded."""
    return _places().get(values.folded(typed)) if typed else Section.FREE


def known_place(cell: Cell) -> str:
    """The section as typed, for a list whose quantities are loaded."""
    typed = values.label(cell)
    if place_named(typed) is None:
        message = _("no balance opens in “%(section)s”; write one of: %(options)s")
        names = show(list(offered_places().values()))
        raise Refusal("bad_value", message % {"section": typed[:100], "options": names})
    return typed


def offered_places() -> dict[str, StrOrPromise]:
    return {str(place): PLACE_NAMES[place] for place in SPELLINGS}


def _section_stated(text: str) -> Values:
    """A caption such as «Раздел: залог» or «Облигации в залоге»."""
    small = lowered(text)
    name = re.sub(
        rf"^\w{{1,3}}[.)] |({SECTION_TITLE})\w*( счета)?( депо)?|облигаци\w+|"
        r"ценные бумаги|находящиеся|bonds|отбор|равно|\d+",
        "",
        small,
    )
    if ASIDE.search(small):
        return {}
    place = place_named(name) or place_named(re.sub(r"(ые|ы)\b", "о", name))
    # With a figure at its end, the row is a subtotal.
    if place and re.search(r"\w", name) and not re.search(r"\d\W*$", small):
        return {"section": str(PLACE_NAMES[place])}
    if re.match(rf"({SECTION_TITLE})( счета( \W?депо\W?)?)? ?[:«\"]", small):
        raise Refusal("bad_value", str(_("this section is not known")))
    return {}


def status_or_place(cell: Cell, *, is_loaded: bool) -> str | Parts:
    """«Статус» may also be that of the bonds, which matters only if they are loaded."""
    if lowered(str(cell)) not in CANCELLED and place_named(str(cell)):
        return Parts(section=str(cell))
    try:
        return status_cell(cell)
    except Refusal:
        if not is_loaded and re.search(ENCUMBERED, lowered(str(cell))):
            return Parts()
        raise


def _is_held(given: Values) -> bool:
    """Whether the row itself puts some of its bonds outside the free section."""
    return any(map(given.get, ("pledged", "arrested", "blocked"))) or (
        place_named(given.get("section", "")) != Section.FREE
    )


SECTION_TOPICS = [
    Topic(
        "section",
        _("section"),
        "section",
        also=["pledged", "arrested", "blocked"],
        words=rf"{ENCUMBERED}|не оплачен|неоплачен|выкуплен\w* эмитент|зарезервирован|"
        r"запрет\w* (на )?(отчужд|распоряж|операц)",
        unless_before=r"обеспеч\w+( исполнения| обязательств)*\W+",  # of the issue itself
        unless_after=r"\w* отменен",
        titles=[
            (rf"{ENCUMBERED}|ограничен|зарезерв|restrict|reserved", is_something),
            (r"^оплачен[оы]?$", lambda text: text and is_no(text)),
        ],
        agrees=_is_held,
        states=_section_stated,
        marks=[*NAME_KEYS, "account_kind"],
    ),
    # A section's code is harmless beside its name.
    Topic(
        "section",
        _("section"),
        titles=[(SECTION_TITLE, lambda text: is_encumbered(text) and not text.isdecimal())],
        contrasts=[(SECTION_TITLE, lambda texts: [x for x in texts[1:] if is_encumbered(x)])],
        agrees=lambda given: "section" in given,
    ),
    Topic(
        "section",
        _("section"),
        titles=[(r"\b(свободн|доступн|available)", str.isdecimal)],
        repeats="quantity",
        agrees=_is_held,
    ),
]


def account_kind(cell: Cell) -> str:
    """Depositaries have many names for an ordinary account, so only the other kind is sought."""
    is_loro = any(word in values.text(cell).casefold() for word in CORRESPONDENT_WORDS)
    return (Account.Kind.CORRESPONDENT if is_loro else Account.Kind.HOLDER).value


class OpeningColumns(HolderColumns):
    account_kind = SheetField(
        _("kind of account"), account_kind, "вид счета депо|тип счета депо", choices=Account.Kind
    )
    section = SheetField(
        _("section"),
        values.at_most(100, values.label),
        "раздел|раздел счета|раздел счета депо|раздзел|раздзел рахунку|account section",
        vague="обременение|вид обременения",
        qualifiers="наименование вид тип",
        unless="номер код",
        offers=offered_places,
        example="",
    )
    beneficiary = SheetField(
        _("in favour of"),
        fitting(Encumbrance, "beneficiary"),
        "залогодержатель|в чью пользу|кем наложен|кем наложен арест|взыскатель|pledgee|imposed by",
        qualifiers="наименование орган обременение обременения",
        example="",
    )
    encumbrance_ground = SheetField(
        _("ground of the encumbrance"),
        fitting(Encumbrance, "ground", values.label),
        "основание залога|основание ареста|основание блокировки|договор залога",
        vague="основание|ground",
    )
    encumbered_on = SheetField(
        _("date of the encumbrance"), dates.day, "дата залога|дата ареста|дата блокировки"
    )
    laid_over = SheetField(_("laid over"), fitting(Encumbrance, "ground", values.label))
