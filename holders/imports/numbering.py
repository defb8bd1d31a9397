"""Order numbers that restart each year. The journal keeps them apart as `17/2022`."""

from collections.abc import Iterable, Sequence

from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.imports import bulk
from depository.core.imports.resources import Plan
from depository.core.repeats import Repeats
from depository.core.tables.reading import Answer, Record
from holders.models import Transfer

ROOM_FOR_THE_YEAR = 95  # characters of a reference


class Numbering(models.TextChoices):
    THROUGH = "through", _("each number is used once")
    YEARLY = "yearly", _("numbers restart each year")


class Years:
    """Gives references their year where that is due, a batch of the file's records at a time."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._repeats = Repeats(record.values["reference"] for record in records)
        self._first_years: dict[str, int] = {}
        self._clashing: set[int | None] = set()  # the rows that seem to need a year

    def add_to(self, records: Sequence[Record]) -> None:
        """A transfer keeps the form under which it was first posted, whatever is chosen now.

        Otherwise the same file could be posted twice.
        """
        posted: dict[str, int] = {}
        forms = (form for each in records for form in (each.values["reference"], _with_year(each)))
        for batch in bulk.among(forms):
            entries = Transfer.objects.filter(reference__in=batch).values_list("reference", "date")
            posted |= {reference: day.year for reference, day in entries}
        for record in records:
            given = record.values
            reference, year = given["reference"], given["date"].year
            is_yearly = given.pop("numbering", "") == Numbering.YEARLY
            if posted.get(reference) == year or len(reference) > ROOM_FOR_THE_YEAR:
                continue
            if is_yearly or _with_year(record) in posted:
                given["reference"] = _with_year(record)
            elif reference in posted or (
                reference in self._repeats and self._first_years.setdefault(reference, year) != year
            ):
                self._clashing.add(record.row)

    def offer(self, plan: Plan) -> None:
        answer = Answer(str(_("Numbers restart each year")), "set", f"numbering={Numbering.YEARLY}")
        for problem in plan.reading.errors:
            if problem.code == "reference_reused" and problem.row in self._clashing:
                plan.reading.offer(problem, answer)


def _with_year(record: Record) -> str:
    suffix = f"/{record.values['date'].year}"
    return f"{record.values['reference'].removesuffix(suffix)}{suffix}"
