"""Order numbers that restart each year. The journal keeps them apart as `17/2022`."""

from collections.abc import Sequence

from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.imports import bulk
from depository.core.imports.resources import Plan
from depository.core.tables.reading import Answer, Record
from holders.models import Transfer

ROOM_FOR_THE_YEAR = 95  # characters of a reference


class Numbering(models.TextChoices):
    THROUGH = "through", _("each number is used once")
    YEARLY = "yearly", _("numbers restart each year")


def add_years(plan: Plan, records: Sequence[Record]) -> set[int]:
    """Gives references their year where that is due. Returns the rows that seem to need it.

    A transfer keeps the form under which it was first posted, whatever is chosen now. Otherwise the
    same file could be posted twice.
    """
    posted: dict[str, int] = {}
    forms = (form for each in records for form in (each.values["reference"], _with_year(each)))
    for batch in bulk.among(forms):
        entries = Transfer.objects.filter(reference__in=batch).values_list("reference", "date")
        posted |= {reference: day.year for reference, day in entries}
    years, clashing = dict(posted), set()
    for record in records:
        given = record.values
        reference, year = given["reference"], given["date"].year
        is_yearly = given.pop("numbering", "") == Numbering.YEARLY
        if posted.get(reference) == year or len(reference) > ROOM_FOR_THE_YEAR:
            continue
        if is_yearly or _with_year(record) in posted:
            given["reference"] = _with_year(record)
        elif years.setdefault(reference, year) != year:
            clashing.add(record.row)
    return clashing


def offer_years(plan: Plan, clashing: set[int]) -> None:
    answer = Answer(str(_("Numbers restart each year")), "set", f"numbering={Numbering.YEARLY}")
    for problem in plan.reading.errors:
        if problem.code == "reference_reused" and problem.row in clashing:
            plan.reading.offer(problem, answer)


def _with_year(record: Record) -> str:
    suffix = f"/{record.values['date'].year}"
    return f"{record.values['reference'].removesuffix(suffix)}{suffix}"
