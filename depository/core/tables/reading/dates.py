"""Cells as dates. Points mean day first, as in Belarus; slashes and dashes must leave no doubt."""

import re
from datetime import date, timedelta
from functools import cache, lru_cache

from babel import Locale
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from .cells import Cell, Number
from .values import bad_value, in_plain_characters, text

YEARS = range(1950, 2150)
# "from", quotation marks around the day, "year", and a time of day in Minsk.
DECORATION = re.compile(
    r"^(с|з|от|ад|на|from) |[«»\"“”']| ?(г|года|год)\.?$|\.$"
    r"|[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[ap]m|\+03:?00)?$"
)
YEAR_FIRST = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)")
YEAR_LAST = re.compile(r"(\d\d?) ?([-./,]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)")
DAY_THEN_MONTH = re.compile(
    r"(?P<day>\d\d?)(?:-?го|st|nd|rd|th)?[ .-]*"
    r"(?P<month>[^\W\d]+)[ .,-]*(?P<year>\d{4}|\d\d)"
)
MONTH_THEN_DAY = re.compile(
    r"(?P<month>[^\W\d]+)[ .]*(?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})"
)

# A date within a sentence.
IN_WORDS = (
    r"(?:\d{4}-\d\d-\d\d|\d\d?[-./]\d\d?[-./](?:\d{4}|\d\d)|"
    r"[«\"“]?\d\d?[»\"”]?(?:-?го|st|nd|rd|th)? [^\W\d]{3,}\.?,? \d{4}|"
    r"[a-z]{3,9} \d\d?, \d{4})(?!\d)"
)
DAY_FIRST, MONTH_FIRST, SERIAL = "day-first", "month-first", "serial"
FORMS = {
    DAY_FIRST: gettext_lazy("The day comes first: 04/03/2024 is 4 March"),
    MONTH_FIRST: gettext_lazy("The month comes first: 04/03/2024 is 3 April"),
    SERIAL: gettext_lazy("These are Excel's numbers of days: 45355 is 4 March 2024"),
}
EXCELS_DAY_ZERO = date(1899, 12, 30)


def forms_of(cell: Cell) -> list[str]:
    """Those that the clerk may say a date is written in."""
    if re.fullmatch(r"[2-6]\d{4}", str(cell)):
        return [SERIAL]
    found = YEAR_LAST.fullmatch(DECORATION.sub("", str(cell).lower()))
    return [DAY_FIRST, MONTH_FIRST] if found and found[2] in "/-" else []


def in_form(cell: Cell, form: str) -> Cell:
    """The cell spelt so that it leaves no doubt, if it can be in that form."""
    if isinstance(cell, date) or form not in forms_of(cell):
        return cell
    if form == SERIAL:
        return EXCELS_DAY_ZERO + timedelta(int(str(cell)))
    spelling = r"\1.\3.\4" if form == DAY_FIRST else r"\3.\1.\4"
    return YEAR_LAST.sub(spelling, str(cell), count=1)


def days_in(typed: str) -> set[date]:
    """Every day that the text could stand for: none if it is not a date."""
    return _readings(typed)


def day(cell: Cell) -> date:
    if isinstance(cell, date):
        readings = {cell} if cell.year in YEARS else set()
    else:
        readings = _readings(str(cell) if isinstance(cell, Number) else text(cell))
    if len(readings) > 1:
        first, second = (f"{reading:%d.%m.%Y}" for reading in sorted(readings)[:2])
        message = _("%(value)s can be read as %(first)s or as %(second)s")
        raise bad_value(message, cell, first=first, second=second)
    if not readings:
        raise bad_value(_("%(value)s is not a date; type it as DD.MM.YYYY"), cell)
    return next(iter(readings))


@lru_cache(maxsize=8192)
def _readings(typed: str) -> set[date]:
    readings = set()
    for year, month, day_of_month in _orders(
        DECORATION.sub("", in_plain_characters(typed).lower())
    ):
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        try:
            readings.add(date(century + int(year), int(month), int(day_of_month)))
        except ValueError:
            continue
    return {reading for reading in readings if reading.year in YEARS}


def _orders(typed: str) -> list[tuple[str, str, str]]:
    """Each (year, month, day) that the text could stand for."""
    if found := YEAR_FIRST.fullmatch(typed):
        return [(found[1], found[2], found[3])]
    if found := YEAR_LAST.fullmatch(typed):
        first, mark, second, last = found.groups()
        orders = [(last, second, first)]
        if mark in "/-":
            orders.append((last, first, second))
        if mark == "-" and len(first) == len(last) == 2:
            orders.append((first, second, last))
        return orders
    if re.fullmatch(r"\d{8}", typed):
        return [(typed[:4], typed[4:6], typed[6:]), (typed[4:], typed[2:4], typed[:2])]
    if found := DAY_THEN_MONTH.fullmatch(typed) or MONTH_THEN_DAY.fullmatch(typed):
        return [(found["year"], str(month), found["day"]) for month in _months(found["month"])]
    return []


def _months(word: str) -> set[int]:
    return {number for name, number in _month_names() if len(word) > 2 and name.startswith(word)}


@cache
def _month_names() -> list[tuple[str, int]]:
    return [
        (name.lower(), number)
        for language in ("ru", "be", "en")
        for forms in Locale(language).months.values()  # «сентября» and «сентябрь»
        for number, name in forms["wide"].items()
    ]
