"""A table of an index's or a currency's values by date."""

import datetime
import re
from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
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
from depository.core.tables.reading import Record, countries, dates, values
from depository.core.tables.reading.columns import stems
from issues.models import RateSeries
from issues.rates import record_rates, series_code, value_problem

# Words by which a column's title tells its series.
SERIES_WORDS = {
    "USD": "USD доллар долл США",
    "EUR": "EUR евро еўра",
    "RUB": "RUB российский рос",
    "CNY": "CNY юань",
    "refinancing": "рефинансирования рэфінансавання refinancing",
    "euribor6m": "EURIBOR euribor6m ЕВРИБОР",
}
SCALES = (1, 10, 100, 1000, 10_000, 100_000)
SUSPICIOUS_JUMP = 3  # times


@register
class RateResource(SheetResource):
    kind_name = "rates"
    title = _("table of rates")
    permission = "issues.change_rateseries"
    view_permission = "issues.view_rateseries"
    touches = "issues.rateseries"

    date = SheetField(
        _("date"),
        dates.day,
        "дата|действует с|дата начала действия|дата вступления в силу|начало действия|"
        "дата введения|"
        "дата установления|дата изменения|дзейнічае з|effective date|effective from|valid from|"
        "fixing date",
        vague="день|период|с|day|from",
        qualifiers="курса ставки рефинансирования стаўкі пачатку дзеяння",
        unless="окончания до end until",
        required=True,
        anchor=True,
        example=datetime.date(2024, 1, 15),
    )
    rate = SheetField(
        _("rate"),
        values.percentage,
        "ставка|курс|значение|стаўка|значэнне|value|exchange rate|fixing|Cur_OfficialRate",
        vague="размер|процент|% годовых|"
        + "|".join(" ".join(SERIES_WORDS.values()).split())
        + "|доллар США",
        qualifiers=f"{' '.join(SERIES_WORDS.values())} официальный афіцыйны official годовых "
        "гадавых процентов "
        "размер индекса валюты НБ РБ НБРБ Нацбанка Национального банка Республики Беларусь "
        "белорусского "
        "бел руб рубля BYN за 1 к отношению единицу 6M 6 месяцев мес months percent per annum",
        unless="10 100 1000 10000 3M 12M 1M покупки продажи",
        required=True,
        example=Decimal("3.1775"),
    )
    scale = SheetField(
        _("units of the currency"),
        values.whole,
        "количество единиц|кол-во единиц|единиц|номинал|масштаб|колькасць адзінак|units|Cur_Scale",
        qualifiers="иностранной валюты",
    )
    currency = SheetField(
        _("currency"), countries.currency, "валюта|код валюты|буквенный код|Cur_Abbreviation"
    )

    def __init__(self, actor: Actor, code: str, known_until: datetime.date | None = None) -> None:
        """`known_until` is the day through which the file lists every change of an index."""
        super().__init__(actor)
        self.series = RateSeries(code=series_code(code))
        self.known_until = None if self.series.is_currency else known_until
        self.values: dict[datetime.date, Decimal] = {}
        if self.series.is_currency:
            self.fields["rate"].widget.parse = values.decimal

    def described_options(self) -> list[Figure]:
        return [
            Figure(_("rate series"), self.series.code),
            Figure(_("known through"), self.known_until),
        ]

    def compare(self, plan: Plan) -> None:
        series = RateSeries.objects.select_for_update().filter(code=self.series.code).first()
        stored = dict(series.rates.values_list("date", "value")) if series else {}
        series_id = series.pk if series else None
        self._check_title(plan)
        rows: dict[datetime.date, int] = {}
        self.values = {}
        for record in plan.reading.records:
            if not record.sound or (value := self._value(plan, record)) is None:
                continue
            day = record.values["date"]
            if (first := rows.setdefault(day, record.row)) != record.row:
                message = _("%(day)s is also in row %(row)s; keep one of the two")
                plan.error(
                    "duplicate_row", message % {"day": show(day), "row": first}, record.row, "date"
                )
                continue
            self.values[day] = value
            outcome = NEW if day not in stored else UNCHANGED if stored[day] == value else CHANGED
            old = {"rate": stored[day]} if outcome == CHANGED else {}
            plan.add(Change(record.row, outcome, show(day), {"rate": value}, old, series_id))
        known_until = series.known_until if series else None
        if self.known_until and self.known_until != known_until:
            moved = {"date": self.known_until}, {"date": known_until}
            plan.add(Change(None, CHANGED, str(_("known through")), *moved, series_id))
        self._warn_of_jumps(plan, stored | self.values, rows)
        plan.needs_approval = True

    def write(self, plan: Plan) -> None:
        series = record_rates(self.actor, self.series.code, self.values, self.known_until)
        for change in plan.changes:
            change.record_id = series.pk

    def _check_title(self, plan: Plan) -> None:
        title, row = plan.reading.titles["rate"], plan.reading.header_row
        named = {code for code, words in SERIES_WORDS.items() if stems(words) & stems(title)}
        if named and self.series.code not in named:
            message = _("the column is not that of %(series)s; check the file and the series")
            plan.error("bad_value", message % {"series": self.series}, row, "rate")
        if re.search(r"\b10+\b", title):
            message = _(
                "rates are kept for one unit; put the number of units in a column “%(title)s”"
            )
            plan.error("bad_value", message % {"title": self.fields["scale"].title}, row, "rate")

    def _value(self, plan: Plan, record: Record) -> Decimal | None:
        given, code = record.values, self.series.code
        if self.series.is_currency and given.get("currency", code) != code:
            message = _("the row is for %(other)s, not %(code)s; keep one currency in a file")
            plan.error(
                "bad_value",
                message % {"other": given["currency"], "code": code},
                record.row,
                "currency",
            )
            return None
        if given.get("scale", 1) not in SCALES:
            plan.error(
                "bad_value",
                str(_("the number of units must be 1, 10, 100 and so on")),
                record.row,
                "scale",
            )
            return None
        value = given["rate"] / given.get("scale", 1)
        if problem := value_problem(code, value):
            plan.error(problem.code, problem.message, record.row, "rate")
            return None
        return value

    def _warn_of_jumps(
        self, plan: Plan, series: Mapping[datetime.date, Decimal], rows: Mapping[datetime.date, int]
    ) -> None:
        """A misplaced comma, a fraction for a percentage or a rate per 100 shows as a jump."""
        if not self.series.is_currency and self.series.code != "refinancing":
            return  # a money-market index near zero does jump so
        for (before, old), (day, new) in pairwise(sorted(series.items())):
            row = rows.get(day) or rows.get(before)
            if row and max(old, new) > SUSPICIOUS_JUMP * min(old, new):
                message = _(
                    "the rate goes from %(old)s on %(before)s to %(new)s on %(day)s; check both"
                )
                facts = {"old": old, "before": before, "new": new, "day": day}
                plan.warn(
                    "rate_jump",
                    message % {key: show(fact) for key, fact in facts.items()},
                    row,
                    "rate",
                )
