"""A form field for each term. Lists are boxes of text, so that they can be pasted."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import DecimalInput
from depository.core.identifiers import compact
from issues.decisions.files import MOST_CHARACTERS
from issues.decisions.findings import TOTAL_DAYS, VOLUME, Remark
from issues.decisions.periods import read_table
from issues.decisions.spelling import DATE, Unclear, day
from issues.decisions.text import Text
from issues.models import HolderKind, Issue, Issuer, RateSeries
from issues.models.rates import INDEXES
from issues.terms.keys import AT_WILL_TABLE, ISSUE_KEYS, ISSUER_KEYS, LISTS, PERIODS, row_fields

MOST_LINES = 2000
# A period's own spread, such as "+2 п.п." or "-0.5 pp".
SPREAD = re.compile(r"(?i)([-+−–]? ?\d{1,4}(?:[.,]\d{1,10})?) ?(?:п\.?\s?п|p\.?p)\b\.?")
# A period's stated income per bond ends its line: "= 12,50".
AMOUNT = re.compile(r"(?m)=[^\S\n]?(\d(?:\d|[^\S\n\t]){0,15}(?:[.,]\d\d?)?)[^\S\n]*$")


class WholeInput(forms.IntegerField):
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        typed = "".join(str(value or "").split())
        if re.search("[.,]", typed):  # Django would read 5.000 as 5
            raise ValidationError(self.error_messages["invalid"])
        return super().to_python(typed)


class CodeInput(forms.CharField):
    def to_python(self, value: Any) -> str:
        return compact(super().to_python(value) or "")


class ListInput(forms.CharField):
    """Gives a list, and shows one as text that gives the same list again."""

    def __init__(self, lines: int = 0, **options: Any) -> None:
        box = forms.Textarea(attrs={"rows": lines, "spellcheck": "false"}) if lines else None
        super().__init__(widget=box, max_length=MOST_CHARACTERS, **({"required": False} | options))

    def clean(self, value: Any) -> Any:
        typed = super().clean(value)
        if typed.count("\n") >= MOST_LINES:
            raise ValidationError(_("Up to %(limit)s lines.") % {"limit": MOST_LINES})
        return self.read(typed) if typed else []

    def read(self, typed: str) -> list[Any]:
        return [compact(item) for item in re.findall(r"[^\s,;]+", typed)]

    def as_text(self, items: list[Any]) -> str:
        return show(items)


class NumbersInput(ListInput):
    def read(self, typed: str) -> list[Any]:
        return [WholeInput().clean(item) for item in super().read(typed)]


class DatesInput(ListInput):
    def read(self, typed: str) -> list[Any]:
        days = []
        for spelled in re.findall(
            rf"{DATE}|[^\s,;.]{{1,40}}(?:\.\d{{1,5}}){{0,2}}", Text(typed).folded
        ):
            try:
                days += [] if spelled in ("и", "-") else [day(spelled)]
            except Unclear as error:
                message = _("%(value)s is not a date; type it as DD.MM.YYYY")
                raise ValidationError(message % {"value": spelled}) from error
        return days


class PeriodsInput(ListInput):
    def read(self, typed: str) -> list[Any]:
        bare = SPREAD.sub(" ", AMOUNT.sub(" ", typed))
        if "=" in bare:
            raise ValidationError(_("Put a period's income at the end of its line: = 12,50"))
        text = Text(bare)
        if not (table := read_table(text)):
            raise ValidationError(_("The table cannot be read; check its columns and dates."))
        if table.remark == Remark.COLUMN_UNREAD:
            message = _("A column is not understood. Remove it, or add “%” if it is the rate.")
            raise ValidationError(message)
        outside = (
            found.span()
            for found in re.finditer(DATE, text.folded)
            if not table.start <= found.start() < table.end
        )
        if unread := table.unread or next(outside, None):
            message = _("The row with %(date)s cannot be read; check its dates and figures.")
            raise ValidationError(message % {"date": text.flat[slice(*unread)]})
        for line in typed.splitlines():
            for name, pattern in (("amount", AMOUNT), ("spread", SPREAD)):
                if figures := pattern.findall(line):
                    line = pattern.sub(" ", line)
                    self._add_figure(table.rows, line, name, figures)
        return table.rows

    def _add_figure(
        self, rows: list[dict[str, Any]], line: str, name: str, figures: list[str]
    ) -> None:
        days = set()
        for found in re.finditer(DATE, Text(line).folded):
            with suppress(Unclear):
                days.add(day(found[0]))
        own = [row for row in rows if {row["start"], row["end"]} <= days]
        if len(own) != 1 or len(figures) != 1:
            message = _("Put one spread or income on the line that has its period's dates.")
            raise ValidationError(message)
        own[0][name] = Decimal("".join(figures[0].split()).translate(str.maketrans("−–,", "--.")))

    def as_text(self, items: list[Any]) -> str:
        points = _("pp")
        return "\n".join(
            f"{row['number']:<4} {show(row['start'])}  {show(row['end'])}  {row['days']:>4}"
            f"  {show(row['record'])}"
            + (f"  {show(row['rate'])}%" if "rate" in row else "")
            + (f"  {show(row['spread'])} {points}" if "spread" in row else "")
            + (f"  = {show(row['amount'])}" if "amount" in row else "")
            for row in items
        )


class RowsInput(ListInput):
    """A record on each line, with its cells parted by tabs, as Excel copies them, or semicolons."""

    def __init__(self, model: Any) -> None:
        self.cells = {name: _field_for(model, name) for name in row_fields(model)}
        columns = "; ".join(str(field.label) for field in self.cells.values())
        hint = _("One on each line: %(columns)s") % {"columns": columns}
        super().__init__(4, label=model._meta.verbose_name_plural, help_text=hint)

    def read(self, typed: str) -> list[Any]:
        rows, errors = [], []
        for number, line in enumerate(typed.splitlines(), 1):
            try:
                rows += [self._row(line)] if line.strip() else []
            except ValidationError as error:
                place = _("row %(row)s") % {"row": number}
                errors.append(f"{place}: {' '.join(error.messages)}")
        if errors:
            raise ValidationError(errors)
        return rows

    def _row(self, line: str) -> dict[str, Any]:
        cells = [cell.strip() for cell in line.strip(" \t;").split("\t" if "\t" in line else ";")]
        if len(cells) > len(self.cells):
            raise ValidationError(self.help_text)
        row = {}
        for (name, field), cell in zip(self.cells.items(), cells + [""] * 4, strict=False):
            try:
                if (value := field.clean(cell)) != "":
                    row[name] = value
            except ValidationError as error:
                raise ValidationError(f"{field.label}: {' '.join(error.messages)}") from error
        return row

    def as_text(self, items: list[Any]) -> str:
        return "\n".join(
            "; ".join(show(row[name]) for name in self.cells if name in row) for row in items
        )


_HINTS = {
    "coupon.type": _("For an indexed bond, choose how its rate is set, and fill in Indexation."),
    "coupon.fixing_working_days_before": _("Belarusian working days. Fill in this or the above."),
    "coupon.first_price": _("On the day placement starts. Fill in this or the yield."),
    "indexation.series": _(
        "A currency such as USD, or a price such as gold. Empty if not indexed."
    ),
    "indexation.base": _("BYN for one unit. If empty, the value on the day placement starts."),
}


def term_fields() -> dict[str, forms.Field]:
    """By the keys of a terms file, with the totals that they are checked against."""
    fields = {key: _field_for(Issuer, name) for key, name in ISSUER_KEYS.items()}
    fields[AT_WILL_TABLE] = _field_for(Issue, "redeemable_at_will")
    for key, name in ISSUE_KEYS.items():
        fields[key] = _field_for(Issue, name)
        if key == "quantity":
            label = _("volume, as the decision states it")
            fields[VOLUME] = DecimalInput(label=label, decimal_places=2, max_digits=20)
    fields |= {key: RowsInput(model) for key, model in LISTS.items()}
    fields[TOTAL_DAYS] = WholeInput(label=_("total of days under the table"), required=False)

    def like(key: str, **options: Any) -> dict[str, Any]:
        return {"label": fields[key].label, "required": fields[key].required, **options}

    loaded = RateSeries.objects.filter(code__regex="^[a-z]").values_list("code", flat=True)
    indexes = {"": "—", **{code: code for code in loaded}, **INDEXES}
    columns = _(
        "Paste it from Word or Excel, or generate it below. On each line: number, start, end,"
        " days, record date, and, if the period has one, its own rate (12%), spread (2 pp) or"
        " income per bond (= 12,50)."
    )
    for key, hint in _HINTS.items():
        fields[key].help_text = hint
    return fields | {
        "circulation.holder_kinds": forms.MultipleChoiceField(
            **like("circulation.holder_kinds"),
            choices=HolderKind.choices,
            widget=forms.CheckboxSelectMultiple,
        ),
        "coupon.index": forms.ChoiceField(**like("coupon.index"), choices=list(indexes.items())),
        "coupon.reset_periods": NumbersInput(**like("coupon.reset_periods")),
        "payment.currencies": ListInput(
            **like("payment.currencies"), help_text=_("In order of preference: USD, BYN")
        ),
        "buyback.dates": DatesInput(3, **like("buyback.dates")),
        PERIODS: PeriodsInput(14, **like(PERIODS, required=True), help_text=columns),
    }


def as_typed(field: forms.Field, value: Any) -> Any:
    """What a clerk would have entered for the value."""
    if isinstance(field, ListInput):
        return field.as_text(value)
    if isinstance(field, forms.BooleanField | forms.ChoiceField):
        return value
    return show(value)


def in_words(field: Any, value: Any) -> str:
    if isinstance(field, PeriodsInput | RowsInput) and value:
        return str(_("rows: %(count)s") % {"count": len(value)})
    if isinstance(field, forms.ChoiceField) and value:
        labels = dict(field.choices)  # type: ignore[arg-type]
        return show(
            [labels.get(each, each) for each in ([value] if isinstance(value, str) else value)]
        )
    return show(value)


def _field_for(model: Any, name: str) -> forms.Field:
    stored = model._meta.get_field(name)
    if name in ("unp", "currency", "isin"):
        return CodeInput(
            label=stored.verbose_name, required=not stored.blank, max_length=stored.max_length
        )
    if "Integer" in type(stored).__name__:
        return WholeInput(label=stored.verbose_name, required=not stored.blank)
    if model is Issuer:
        return stored.formfield(widget=forms.Textarea(attrs={"rows": 2}))
    return stored.formfield()
