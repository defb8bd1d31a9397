from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core import audit_search
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import thaw
from depository.core.models import AuditRecord, Channel, User
from depository.core.pages.buttons import DOWNLOADS, Download
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import (
    ROWS_PER_PAGE,
    Facts,
    Panel,
    fields_of,
    figure_rows,
    link,
    record_url,
)
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Column, Row, Table

COLUMNS = [
    Column("id", _("number"), numeric=True, width=10),
    Column("at", _("when"), width=17),
    Column("username", _("who")),
    Column("channel", _("how"), choices=Channel),
    Column("event", _("event"), width=36),
    Column("subject_name", _("subject"), width=40),
    Column("details", _("Details"), width=80),
]


def _people() -> list[tuple[str, str]]:
    return [("", ""), *sorted(((u.username, str(u)) for u in User.objects.all()), key=_by_label)]


def _events() -> list[tuple[str, str]]:
    return [("", ""), *sorted(((e, gettext(e)) for e in audit_search.events()), key=_by_label)]


def _by_label(choice: tuple[str, str]) -> str:
    return choice[1].casefold()


def _hidden_id() -> forms.IntegerField:
    return forms.IntegerField(min_value=1, max_value=2**62, widget=forms.HiddenInput)


class SearchForm(ActionForm):
    q = forms.CharField(label=_("name, number, amount or event"), max_length=200)
    username = forms.ChoiceField(label=_("who"), choices=_people)
    event = forms.ChoiceField(label=_("event"), choices=_events)
    first_day = forms.DateField(label=_("first day"))
    last_day = forms.DateField(label=_("last day"))
    subject_type = forms.CharField(max_length=60, widget=forms.HiddenInput)
    subject_id = _hidden_id()

    def prepare(self) -> None:
        for field in self.fields.values():
            field.required = False


class PageForm(SearchForm):
    # Pages are cut by id: counting or skipping millions of rows would take seconds.
    id__lt = _hidden_id()


def _row(record: AuditRecord) -> Row:
    details = "; ".join(
        f"{each.label}: {f'{show(each.old)} → ' if show(each.old) else ''}{show(each.new)}"
        for each in thaw(record.figures)
    )
    return vars(record) | {"event": str(record), "details": details}


@admin.register(AuditRecord)
class AuditRecordAdmin(RecordAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        form = PageForm(request.GET, actor=Actor.of(request))
        found: Any = audit_search.search(**form.cleaned_data) if form.is_valid() else []
        records = list(found[: ROWS_PER_PAGE + 1])
        query = request.GET.copy()
        query.pop("id__lt", None)
        address = f"{self.url('download')}?{query.urlencode()}&format="
        files = [{"title": name.upper(), "url": address + name} for name in ("xlsx", "csv")]
        if has_earlier := len(records) > ROWS_PER_PAGE:
            query["id__lt"] = str(records[ROWS_PER_PAGE - 1].pk)
        return self.page(
            request,
            capfirst(self.opts.verbose_name_plural),
            template="admin/audit_trail.html",
            form=form,
            records=records[:ROWS_PER_PAGE],
            earlier=query.urlencode() if has_earlier else "",
            buttons=[(DOWNLOADS, files)],
        )

    def panels(self, request: HttpRequest, record: AuditRecord) -> Iterable[Panel]:
        subject = link(record.subject_name, record_url(record.subject_type, record.subject_id))
        yield Facts(
            "", [*fields_of(record, ["at", "username", "channel"]), (_("subject"), subject)]
        )
        if record.figures:
            yield figure_rows(request, _("Details"), record.figures)

    @Download(_("Audit trail"), on_list=True, form=SearchForm)
    def download(self, actor: Actor, _subject: None, **asked: Any) -> Table:
        records = audit_search.search(**asked)
        return Table(_("Audit trail"), COLUMNS, map(_row, records.iterator(chunk_size=2000)))
