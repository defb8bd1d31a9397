from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, F, Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.admin.imports import UploadForm, offer_import
from depository.core.models import Import
from depository.core.packing import unpack
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice, Panel, Rows, url_of
from depository.core.pages.records import RecordAdmin, column, panels_on
from depository.core.tables.table import Column, Table
from holders import reconciliation
from holders.imports import ReconciliationResource
from holders.models import Reconciliation, ReconciliationLine


class StatementForm(UploadForm):
    day = forms.DateField(
        label=_("as of the close of"),
        help_text=_("The statement's date. A new statement for a date replaces the earlier one."),
    )


class ExplanationForm(ActionForm):
    line = forms.ModelChoiceField(
        ReconciliationLine.objects.none(), label=_("difference"), widget=forms.RadioSelect
    )
    explanation = forms.CharField(label=_("explanation"), max_length=500, widget=forms.Textarea)

    def prepare(self) -> None:
        field: Any = self.fields["line"]
        field.queryset = _differences_of(self.subject).order_by("explanation", "id")
        self.initial.setdefault("line", field.queryset.first())


def _differences_of(record: Reconciliation) -> QuerySet[ReconciliationLine]:
    return reconciliation.differences().filter(reconciliation=record)


@admin.register(Reconciliation)
class ReconciliationAdmin(RecordAdmin):
    list_display = [
        "date",
        column("differing", _("differences")),
        column("unexplained", _("not explained")),
        "is_current",
        "source",
        "made_at",
    ]
    ordering = ["-date", "-id"]
    intro = _(
        "The central depositary should show all the bonds on our accounts, except those on other"
        " depositaries' correspondent accounts."
    )
    facts = ["date", "source", "made_at", "made_by"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Reconciliation]:
        differs = Q(lines__ours__lt=F("lines__theirs")) | Q(lines__ours__gt=F("lines__theirs"))
        is_open = differs & Q(lines__explanation="", is_current=True)
        return Reconciliation.objects.annotate(
            differing=Count("lines", filter=differs), unexplained=Count("lines", filter=is_open)
        ).order_by(*self.ordering)

    def panels(self, request: HttpRequest, record: Any) -> Iterable[Panel]:
        yield from _notices(record)
        yield from super().panels(request, record)
        table = reconciliation.reconciliation_table(record)
        rows = sorted(table.rows, key=lambda row: not row["difference"])
        columns = [*table.columns, Column("explained_by", _("explained by"))]
        yield Rows(request, replace(table, title=_("Issues"), columns=columns, rows=rows))

    @Action(
        _("Explain a difference"),
        "holders.change_reconciliation",
        when=lambda record: _differences_of(record).exists(),
        primary=True,
        form=ExplanationForm,
        consequence=_(
            "The difference leaves the home page, and whoever approves a list of this issue reads"
            " your explanation. No balance changes."
        ),
    )
    def explain(self, actor: Actor, _record: Reconciliation, **values: Any) -> Reconciliation:
        return reconciliation.explain(actor, **values)

    @Download(_("Reconciliation"))
    def download(self, actor: Actor, record: Reconciliation) -> Table:
        return reconciliation.reconciliation_table(record)


def _notices(record: Any) -> Iterator[Notice]:
    if not record.is_current and (newer := reconciliation.in_force(record.date)):
        yield Notice(_("A later statement for this date has replaced it."), url=url_of(newer))
        return
    if record.unexplained:
        text = _("Differences that are not explained: %(count)s.")
        yield Notice(text % {"count": record.unexplained}, "bad")
    elif record.differing:
        yield Notice(_("Every difference is explained."), "plain")
    else:
        yield Notice(_("Our books agree with the statement."), "good")
    then = record.lines.exclude(ours=0).values_list("issue", "ours")
    if dict(then) != reconciliation.our_bonds(record.date):
        yield Notice(
            _("Our books for this date have changed since. Import the statement again to compare.")
        )


offer_import(
    ReconciliationResource,
    _("Import the central depositary's statement"),
    on=Reconciliation,
    form=StatementForm,
)


@panels_on(Import, first=True)
def way_to_reconciliation(request: HttpRequest, record: Import) -> Iterator[Panel]:
    is_over = record.state in (Import.State.DONE, Import.State.NEEDLESS)
    is_ours = record.kind == ReconciliationResource.kind_name
    if is_over and is_ours and (made := reconciliation.in_force(unpack(record.options)["day"])):
        yield Notice(_("Open “%(name)s”") % {"name": made}, "plain", url_of(made))
