"""An issue's table of periods, as its decision prints it. It makes a new version of the terms."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.imports.resources import (
    CHANGED,
    NEW,
    UNCHANGED,
    Change,
    Plan,
    SheetField,
    SheetResource,
    register,
)
from depository.core.refusals import Refusal
from depository.core.tables.reading import Cell, Record, Topic, dates, values
from depository.core.tables.reading.statuses import status_topic
from issues.decrees import current_calendar
from issues.imports import plausibility
from issues.imports.naming import one_issue
from issues.models import Issue, PrintedPeriod
from issues.tables import schedule_rows
from issues.terms.changes import obstacles_to_amending
from issues.terms.checks import errors_in, period_errors, period_warnings, warnings_in
from issues.terms.keys import PERIODS, Terms
from issues.terms.storing import amended, store
from issues.terms.writing import terms_of

PERIOD = "периода процентного купонного начисления дохода перыяду period coupon interest"
# A period's start and length follow from the ends, whichever way a table prints them.
MEANING = ("end", "record", "rate", "spread")
FRACTION_OF_FORMER = 20  # a rate this many times lower than before seems to be a fraction
SHORTER_THAN_A_YEAR = "период|месяц|квартал|period|month|quarter"
MOST_DAYS = 32_767
OUT_OF_RANGE = _("%(value)s cannot stand here; check it against the decision")


def count(cell: Cell) -> int:
    number = values.whole(cell.removesuffix(".") or cell if isinstance(cell, str) else cell)
    if not 0 < number <= MOST_DAYS:
        raise values.bad_value(OUT_OF_RANGE, cell)
    return number


def yearly_rate(cell: Cell) -> Decimal:
    return _percent(cell, lowest=0)


def spread_points(cell: Cell) -> Decimal:
    return _percent(cell, lowest=-1000)


def _refuse_unless_yearly(title: str) -> dict[str, str]:
    if re.search(rf"(?i)^(?!.*годов).*\b(за|в|per) ({SHORTER_THAN_A_YEAR})", title):
        raise Refusal("bad_value", str(_("this may not be a rate in percent a year")))
    return {}


def _percent(cell: Cell, lowest: int) -> Decimal:
    percent = values.percentage(cell)
    if not lowest <= percent <= 1000 or percent != round(percent, 10):
        raise values.bad_value(OUT_OF_RANGE, cell)
    return percent


@register
class ScheduleResource(SheetResource):
    kind_name = "schedule"
    title = _("table of periods")
    permission = "issues.change_issue"
    view_permission = "issues.view_issue"
    touches = "issues.issue"
    subject_options = ("issue",)

    number = SheetField(
        _("period"),
        count,
        "номер периода|номер купона|период|перыяд|period number",
        vague="№|№ п/п|№ пп|no|n",
        qualifiers=PERIOD,
        required=True,
        example=1,
    )
    start = SheetField(
        _("start"),
        dates.day,
        "начало|дата начала|пачатак|start date|first day",
        vague="с|from",
        qualifiers=PERIOD,
        required=True,
        example=date(2024, 1, 1),
    )
    end = SheetField(
        _("end"),
        dates.day,
        "конец|окончание|дата окончания|дата конца|канец|заканчэнне|end date|last day",
        vague="по|to|дата выплаты|payment date",
        qualifiers=f"{PERIOD} выплаты",
        required=True,
        anchor=True,
        example=date(2024, 3, 31),
    )
    days = SheetField(
        _("days"),
        count,
        "дней|дни|продолжительность|длительность|количество дней|кол-во дней|працягласць|дзён|"
        "length",
        qualifiers=f"{PERIOD} календарных число",
        summed=True,
        example=91,
    )
    record = SheetField(
        _("record date"),
        dates.day,
        "дата формирования реестра|дата реестра|дата фиксации реестра|дата фарміравання рэестра|"
        "record_date",
        qualifiers=f"{PERIOD} владельцев облигаций выплаты целей",
        required=True,
        example=date(2024, 3, 28),
    )
    rate = SheetField(
        _("rate, % a year"),
        yearly_rate,
        "ставка|стаўка",
        qualifiers=f"{PERIOD} годовых размер",
        example="",
    )
    spread = SheetField(
        _("spread, points"),
        spread_points,
        "спред|спрэд|маржа|надбавка|margin",
        qualifiers=f"{PERIOD} процентных пунктов размер",
        example="",
    )
    unit = plausibility.form_field()

    def __init__(self, actor: Actor, issue: Issue, day: date, ground: str) -> None:
        """`day` and `ground` are those of the amendment."""
        super().__init__(actor)
        self.issue, self.day, self.ground = issue, day, ground
        self.terms: Terms

    def described_options(self) -> list[Figure]:
        return [
            Figure(pgettext_lazy("of bonds", "issue"), self.issue),
            Figure(_("date of the amendment"), self.day),
            Figure(_("ground"), self.ground),
        ]

    def topics(self) -> list[Topic]:
        size = Topic(plausibility.TOPIC, _("size of the rate"))
        status = status_topic(
            words=r"проект графика|^проект\W*$|(?:прежн|стар)\w+ редакц|"
            r"ставка (?:указана )?за период",
            heads={"rate": _refuse_unless_yearly},
        )
        return [one_issue(self.issue), status, size]

    def compare(self, plan: Plan) -> None:
        if plan.has_errors():
            return  # with a row missing, the checks would only report the gap that it leaves
        self.issue.lock()
        in_force = terms_of(self.issue)
        stored = {period.number: period for period in in_force.periods}
        resolved = {row["number"]: row for row in schedule_rows(self.issue)}
        records = sorted(plan.reading.records, key=lambda record: record.values["number"])
        _check_fractions(plan, records, resolved)
        ends = [self.issue.placement_start, *(record.values["end"] for record in records)]
        periods = [
            _period(record, previous, stored, resolved)
            for record, previous in zip(records, ends, strict=False)
        ]
        self.terms = replace(in_force, lists=in_force.lists | {PERIODS: periods})
        self._check(plan, {record.values["number"]: record.row for record in records})
        for record, period in zip(records, periods, strict=True):
            before = stored.pop(period.number, None)
            old = {
                key: getattr(before, key)
                for key in MEANING
                if before and getattr(before, key) != getattr(period, key)
            }
            outcome = CHANGED if old else UNCHANGED if before else NEW
            shown = {key: getattr(period, key) for key in self.fields if key != "unit"}
            plan.add(Change(record.row, outcome, _name(period), shown, old, self.issue.pk))
        for gone in stored.values():
            plan.add(
                Change(None, CHANGED, _name(gone), {"end": None}, {"end": gone.end}, self.issue.pk)
            )
        if not plan.changes_nothing:
            for problem in obstacles_to_amending(self.issue, self.day, self.actor.today):
                plan.error(problem.code, problem.message)
        plan.needs_approval = True

    def _check(self, plan: Plan, rows: dict[int, int]) -> None:
        errors, calendar = errors_in(self.terms), current_calendar()
        warnings = [] if errors else warnings_in(self.terms, calendar)
        of_periods = [*period_errors(self.terms), *period_warnings(self.terms, calendar)]
        row_of = {message: rows[period.number] for period, message in of_periods}
        for report, problems in ((plan.error, errors), (plan.warn, warnings)):
            for problem in problems:
                report(problem.code, problem.message, row_of.get(problem.message))

    def write(self, plan: Plan) -> None:
        amended(self.actor, store(self.terms, self.day, self.ground))
        figures = [
            Figure(f"{change.subject}, {self.fields[key].title}", change.values[key], old)
            for change in plan.changes
            for key, old in change.old.items()
        ]
        audit.record(
            self.actor, _("Schedule amended"), self.issue, self.described_options()[1:] + figures
        )


def _check_fractions(
    plan: Plan, records: list[Record], resolved: dict[int, dict[str, Any]]
) -> None:
    """Applies the clerk's word that rates are fractions, or asks for it where they seem to be."""
    for record in records:
        given = record.values
        unit, former = given.pop("unit", ""), resolved.get(given["number"], {}).get("rate")
        if unit == plausibility.FRACTION:
            given |= {key: given[key] * 100 for key in ("rate", "spread") if key in given}
        elif not unit and former and 0 < given.get("rate", 0) * FRACTION_OF_FORMER < former:
            plausibility.ask_if_fraction(
                plan, [plausibility.Quote(record.row, given["rate"], False)]
            )


def _name(period: PrintedPeriod) -> str:
    return f"№ {period.number}"


def _period(
    record: Record,
    previous_end: date,
    stored: dict[int, PrintedPeriod],
    resolved: dict[int, dict[str, Any]],
) -> PrintedPeriod:
    period = PrintedPeriod(**{"days": (record.values["end"] - previous_end).days, **record.values})
    if before := stored.get(period.number):
        # Our own schedule shows the moved record date and the rate in effect: neither is a change.
        shown = resolved[period.number]
        if period.record == shown["record_date"]:
            period.record = before.record
        if period.rate in (None, shown.get("rate")):
            period.rate = before.rate
        if period.spread is None and period.rate is None:
            period.spread = before.spread
    return period
