"""A table of an index's or a currency's values by date."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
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
from depository.core.tables.reading import Column, Record, Topic, countries, dates, values
from issues.imports import plausibility
from issues.imports.plausibility import FRACTION, Quote
from issues.imports.rate_topics import preference, quoted_currency, rate_topics, units
from issues.models import Issue, RateSeries
from issues.models.rates import INDEXES
from issues.rates import record_rates, series_code, value_problem

# What a column of rates may be titled by, besides the name of the file's own currency.
SERIES_WORDS = (
    "USD доллар долл США EUR евро еўра RUB российский рос CNY юань рефинансирования "
    "рэфінансавання refinancing EURIBOR euribor6m ЕВРИБОР"
)
SCALES = (1, 10, 100, 1000, 10_000, 100_000)
SUSPICIOUS_JUMP = 3  # times


@register
class RateResource(SheetResource):
    kind_name = "rates"
    title = _("table of rates")
    permission = "issues.change_rateseries"
    view_permission = "issues.view_rateseries"
    touches = "issues.rateseries"
    subject_options = ("code",)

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
        vague=f"размер|процент|% годовых|{'|'.join(SERIES_WORDS.split())}|доллар США",
        qualifiers=f"{SERIES_WORDS} официальный афіцыйны official годовых гадавых процентов "
        "размер индекса валюты НБ РБ НБРБ Нацбанка Национального банка Республики Беларусь "
        "белорусского бел руб рубля BYN BYR за к отношению единицу ед units 6M 6 месяцев мес "
        f"months percent per annum долях 000 {' '.join(map(str, SCALES))}",
        unless="3M 12M 1M покупки продажи",
        required=True,
        example=Decimal("3.1775"),
    )
    scale = SheetField(
        _("units of the currency"),
        units,
        "количество единиц|кол-во единиц|единиц|номинал|масштаб|кратность|"
        "колькасць адзінак|units|Cur_Scale",
        qualifiers="иностранной валюты замежнай буквенный літарны код",
        offers=lambda: {str(scale): str(scale) for scale in SCALES},
    )
    currency = SheetField(
        _("currency"),
        quoted_currency,
        "валюта|код валюты|буквенный код|буквенный код валюты|Cur_Abbreviation",
        offers=countries.currency_names,
    )
    unit = plausibility.form_field()

    def __init__(self, actor: Actor, code: str, known_until: datetime.date | None = None) -> None:
        """`known_until` is the day through which the file lists every change of an index."""
        super().__init__(actor)
        self.series = RateSeries(code=series_code(code))
        self.known_until = None if self.series.is_currency else known_until
        self.values: dict[datetime.date, Decimal] = {}
        rate = self.fields["rate"]
        rate.matching["prefers"] = partial(preference, self.series)
        if self.series.is_currency:
            rate.widget.parse = values.decimal
            names = [self.series.code, *countries.names_of_currency(self.series.code)]
            rate.matching["vague"] += "|" + "|".join(names)
            rate.matching["qualifiers"] += " " + " ".join(names)
            rate.matching["synonyms"] += "".join(f"|курс {name}" for name in names)

    def columns(self) -> list[Column]:
        unused = "unit" if self.series.is_currency else ""
        return [column for column in super().columns() if column.key != unused]

    def topics(self) -> list[Topic]:
        return rate_topics(self.series)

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
        quotes: dict[datetime.date, Quote] = {}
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
            quotes[day] = Quote(record.row, value, not {"scale", "unit"}.isdisjoint(record.values))
            outcome = NEW if day not in stored else UNCHANGED if stored[day] == value else CHANGED
            old = {"rate": stored[day]} if outcome == CHANGED else {}
            plan.add(Change(record.row, outcome, show(day), {"rate": value}, old, series_id))
        known_until = series.known_until if series else None
        if self.known_until and self.known_until != known_until:
            moved = {"date": self.known_until}, {"date": known_until}
            plan.add(Change(None, CHANGED, str(_("known through")), *moved, series_id))
        self._check_sizes(plan, quotes)
        self._warn_of_jumps(plan, stored | self.values, rows)
        plan.needs_approval = True

    def write(self, plan: Plan) -> None:
        series = record_rates(self.actor, self.series.code, self.values, self.known_until)
        for change in plan.changes:
            change.record_id = series.pk

    def _check_title(self, plan: Plan) -> None:
        title, row = plan.reading.titles["rate"], plan.reading.header_row
        if preference(self.series, title) < 0:
            message = _("the column is not that of %(series)s; check the file and the series")
            plan.error("bad_value", message % {"series": self.series}, row, "rate")

    def _check_sizes(self, plan: Plan, quotes: Mapping[datetime.date, Quote]) -> None:
        code = self.series.code
        if self.series.is_currency:
            plausibility.check_currency(plan, code, quotes)
        elif code in INDEXES or Issue.objects.filter(index=code).exists():
            plausibility.check_percent(plan, code, quotes)

    def _value(self, plan: Plan, record: Record) -> Decimal | None:
        given, code = record.values, self.series.code
        if given.get("scale", 1) not in SCALES:
            plan.error(
                "bad_value",
                str(_("the number of units must be 1, 10, 100 and so on")),
                record.row,
                "scale",
            )
            return None
        value = given["rate"] / given.get("scale", 1)
        if given.get("unit") == FRACTION:
            value *= 100
        if self.series.is_currency:
            typed, value = value, plausibility.in_new_roubles(code, given["date"], value)
            if typed != value and not any(x.code == "old_roubles" for x in plan.reading.warnings):
                message = _(
                    "rates before 01.07.2016 are in old roubles, and are divided by 10,000:"
                    " %(typed)s becomes %(value)s"
                )
                facts = {"typed": show(typed), "value": show(value)}
                plan.warn("old_roubles", message % facts, record.row, "rate")
        if problem := value_problem(code, value):
            plan.error(problem.code, problem.message, record.row, "rate")
            return None
        return value

    def _warn_of_jumps(
        self, plan: Plan, series: Mapping[datetime.date, Decimal], rows: Mapping[datetime.date, int]
    ) -> None:
        """A misplaced comma, a fraction for a percentage or a rate per 100 shows as a jump."""
        code = self.series.code
        is_price = self.series.is_currency or Issue.objects.filter(indexation_series=code).exists()
        if not is_price and code != "refinancing":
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
