"""What a decision says of each term, with the passage that says it."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.packing import pack, unpack

# Figures that a decision states and that only serve to check its terms.
VOLUME, TOTAL_DAYS = "volume", "schedule.total_days"
RECORD_RULE = "record.working_days_before"
# Passages that may change the income, and that no rule could read. They have no value.
UNREAD = "unread"


class Remark(models.TextChoices):
    ILLEGIBLE = "illegible", _("the value in this passage cannot be read")
    WORDS_DIFFER = "words_differ", _("the figures and the words in brackets differ")
    FROM_TABLE = "from_table", _("no rule is stated; the printed record dates follow this one")
    NO_CURRENCY = "no_currency", _("no currency of payment is named, so it is the nominal's")
    COUNTED = "counted", _("the table lacks the periods' numbers or days, so they are counted")
    NO_RECORD_DATES = "no_record_dates", _("no record dates were found in the table")
    ROWS_UNREAD = "rows_unread", _("a row of the table could not be read")
    COLUMN_UNREAD = "column_unread", _("a column of the table was not understood and is left out")
    UNREAD = "unread", _("this wording was not understood")
    KIND_IN_DOUBT = "kind_in_doubt", _("left empty, since some wording on income was not read")
    NO_BASE = "no_base", _("the base of indexation was not found")
    ONE_PERIOD = "one_period", _("a discount bond has one period, made from its dates")
    OWN_FIGURES = "own_figures", _("some periods take their own figure from the text below")
    SOME_PERIODS = "some_periods", _("this is for some periods only; put it on their lines")
    FIXING_DAY = "fixing_day", _("we count back from the end of the previous period; check the day")
    ITEM_UNREAD = "item_unread", _("an item's name, value or date cannot be read; enter the list")
    TOTAL_DIFFERS = "total_differs", _("the items do not add up to the total; enter the list")
    OTHER_CURRENCY = "other_currency", _("the value is not in the issue's currency; convert it")
    OLD_ROUBLES = (
        "old_roubles",
        _("roubles from before 01.07.2016; divide old roubles by 10,000 and enter BYN"),
    )


@dataclass(frozen=True)
class Finding:
    """`words` gave the value, and stand between `before` and `after`. None is no clear value."""

    value: Any
    before: str
    words: str
    after: str
    remark: str = ""

    @property
    def passage(self) -> str:
        return self.before + self.words + self.after

    @property
    def note(self) -> str:
        return str(Remark(self.remark).label) if self.remark else ""


Found = Iterator[tuple[str, list[Finding]]]  # by the keys of a terms file


class Findings(dict[str, list[Finding]]):
    """By the keys of a terms file. A term that was looked for in vain has an empty list."""

    def value(self, key: str) -> Any:
        """The value on which all passages agree, or None."""
        first, *others = [finding.value for finding in self.get(key, [])] or [None]
        return first if all(other == first for other in others) else None

    def settled(self) -> dict[str, Any]:
        return {key: value for key in self if (value := self.value(key)) is not None}

    def shown(self, key: str) -> list[Finding]:
        """One passage for each different value."""
        if key == UNREAD:
            return self.get(key, [])
        distinct: list[Finding] = []
        for finding in self.get(key, []):
            if all(finding.value != other.value for other in distinct):
                distinct.append(finding)
        return distinct

    def why_empty(self, key: str) -> str:
        if key not in self or self.value(key) is not None:
            return ""
        if not self[key]:
            return str(_("not found in the decision"))
        if len(self.shown(key)) > 1:
            return str(_("the decision gives different values"))
        return str(_("unclear in the decision"))

    def packed(self) -> dict[str, Any]:
        return {key: [pack(astuple(each)) for each in self.shown(key)] for key in self}

    @classmethod
    def unpacked(cls, stored: dict[str, Any]) -> "Findings":
        return cls({key: [Finding(*unpack(row)) for row in rows] for key, rows in stored.items()})
