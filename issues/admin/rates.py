from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.fields import DecimalInput
from depository.core.models import Approval
from depository.core.money import BYN
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Facts, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Column, Table
from issues import rates
from issues.models import Issue, RateSeries
from issues.models.rates import INDEXES

COLUMNS = [Column("date", _("date")), Column("rate", _("rate"), "value", numeric=True)]


def series_choices() -> list[tuple[str, str]]:
    codes = {*INDEXES, "USD", "EUR", "RUB", *RateSeries.objects.values_list("code", flat=True)}
    codes = codes.union(*Issue.objects.values_list("index", "currency", "indexation_series"))
    return [(code, str(RateSeries(code=code))) for code in sorted(codes - {"", BYN})]


class RateForm(ActionForm):
    code = forms.ChoiceField(label=_("rate series"), choices=series_choices)
    day = forms.DateField(label=_("date"))
    value = DecimalInput(
        label=_("rate"),
        max_digits=16,
        decimal_places=10,
        help_text=_("Percent a year for an index. For a currency, BYN per one unit, not per 100."),
    )


class ConfirmationForm(ActionForm):
    through = forms.DateField(label=_("known through"))


def _values(series: RateSeries) -> Table:
    return Table(str(series), COLUMNS, series.rates.order_by("-date"))


@admin.register(RateSeries)
class RateSeriesAdmin(RecordAdmin):
    list_display = ["__str__", "code", "known_until"]

    def panels(self, request: HttpRequest, record: RateSeries) -> Iterable[Panel]:
        yield Facts("", fields_of(record, ["code", "known_until"]))
        yield Rows(request, _values(record))

    @Action(
        _("Enter a rate"), "issues.change_rateseries", on_list=True, form=RateForm, primary=True
    )
    def enter(self, actor: Actor, _subject: None, **values: Any) -> Approval:
        return rates.enter_rate.submit(actor, **values)

    @Action(
        _("Confirm through a date"),
        "issues.change_rateseries",
        when=lambda series: not series.is_currency,
        form=ConfirmationForm,
        consequence=_(
            "You confirm that every change of the index through this date is on file."
            " Provisional lists that end by then become final."
        ),
    )
    def confirm(self, actor: Actor, series: RateSeries, through: date) -> Approval:
        return rates.confirm_index.submit(actor, series=series, through=through)

    @Download(_("Values"))
    def download(self, actor: Actor, series: RateSeries) -> Table:
        return _values(series)
