"""Makes a table of periods from a frequency and a record rule, where none is printed."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from issues.bonds.calendar import DAY, Calendar, months_after


def period_ends(
    start: date, maturity: date, months: int, first_end: date | None = None
) -> list[date]:
    """Every `months` from `first_end`, or else from `start`. The last period ends at maturity.

    A `first_end` on a month's last day keeps to last days.
    """
    keeps_to_last_days = first_end is not None and (first_end + DAY).day == 1
    shift = DAY * keeps_to_last_days
    anchor, step = (first_end + shift, 0) if first_end else (start, 1)
    ends = []
    while (end := months_after(anchor, months * step) - shift) < maturity:
        ends.append(end)
        step += 1
    return [*ends, maturity]


def table_of_periods(
    start: date, ends: Sequence[date], record_working_days: int, calendar: Calendar
) -> list[dict[str, Any]]:
    """Rows as a terms file has them, for an issue whose placement starts on `start`."""
    return [
        {
            "number": number,
            "start": previous + DAY,
            "end": end,
            "days": (end - previous).days,
            "record": calendar.working_days_before(end, record_working_days),
        }
        for number, (previous, end) in enumerate(zip([start, *ends], ends, strict=False), 1)
    ]
