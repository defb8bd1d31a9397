"""The columns of a holder list that say in which section an opening balance stands."""

from functools import cache

from django.utils.translation import gettext_lazy as _

from depository.core.imports.resources import SheetField
from depository.core.language import in_every_language
from depository.core.tables.reading import Cell, dates, values
from holders.imports.cells import fitting
from holders.imports.holder_columns import HolderColumns
from holders.models import Account, Encumbrance, Section

# Two places that a list may name, though the ledger has no section for them.
UNPAID, ANNULLED = "unpaid", "annulled"
PLACE_NAMES = {
    **dict(Section.choices),
    UNPAID: Encumbrance.Kind.UNPAID.label,
    ANNULLED: _("annulled"),
}
SPELLINGS = {
    Section.FREE: "основной|свободный|свободно|в обращении|в свободном обращении|без обременения|"
    "торговый|асноўны|main|available",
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
    )
    beneficiary = SheetField(
        _("in favour of"),
        fitting(Encumbrance, "beneficiary"),
        "залогодержатель|в чью пользу|кем наложен|кем наложен арест|взыскатель|pledgee|imposed by",
        qualifiers="наименование орган обременение обременения",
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
