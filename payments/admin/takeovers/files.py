"""A takeover's spreadsheet: how it was read, and the clerk's word on how to read it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.contrib import admin
from django.core.files.storage import default_storage
from django.http import FileResponse, HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.admin.imports.choice_forms import (
    ChoiceForm,
    ColumnsForm,
    ConstantsForm,
    QuestionsForm,
    RowsForm,
    ValuesForm,
    samples_of,
)
from depository.core.admin.imports.forms import SheetForm
from depository.core.admin.imports.pages import HOW_TO_READ
from depository.core.imports.resources import SheetResource, kinds
from depository.core.pages.buttons import Action, Button, send_file
from depository.core.pages.panels import Facts, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.tables.reading import Choices
from depository.core.tables.reading.result import quoted
from depository.core.tables.table import Column, Table
from issues.terms.storing import checked_terms
from payments.admin.takeovers.panels import MAY_ADD, problem_rows
from payments.models import Takeover, TakeoverFile
from payments.takeover import steps
from payments.takeover.carrying_out import choices_of

HEADING_COLUMNS = [
    Column("title", _("title in the file")),
    Column("meaning", _("is read as")),
    Column("samples", _("first values")),
]


class _OfTakeover(ChoiceForm):
    """Fits an import's form to a file whose issue is not yet on file."""

    def prepare(self) -> None:
        self.file, self.subject = self.subject, self.subject.as_import()
        super().prepare()

    def resource(self) -> SheetResource:
        file, takeover = self.file, self.file.takeover
        options: dict[str, Any] = {"issue": checked_terms(takeover.terms).issue}
        if file.kind == steps.HOLDERS:
            options["day"] = takeover.balances_on
        elif file.kind == steps.RATES:
            # The issue's own index is not known yet, and every index has the same columns.
            options = {"code": file.series if file.series.isupper() else "refinancing"}
        return kinds()[file.kind](self.actor, **options)


def _choice(title: StrOrPromise, form: type[ChoiceForm], needs: str, **placing: Any) -> Action:
    return Action(
        title,
        MAY_ADD,
        when=lambda file: file.takeover.is_open and file.layout.get(needs),
        form=type(form.__name__, (_OfTakeover, form), {}),
        **placing,
    )


def _choose(actor: Actor, file: TakeoverFile, choices: Choices) -> Takeover:
    steps.choose_reading(actor, file, choices)
    return file.takeover


@admin.register(TakeoverFile)
class TakeoverFileAdmin(RecordAdmin):
    list_display = ["name", "takeover"]
    list_select_related = ["takeover"]

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("payments.view_takeover")

    def panels(self, request: HttpRequest, record: TakeoverFile) -> Iterator[Panel]:
        kind = kinds()[record.kind]
        yield Facts(
            "",
            [
                (_("what is imported"), kind.title),
                (_("sheet"), record.layout.get("sheet")),
                *fields_of(record, ["takeover", "sha256"]),
            ],
        )
        errors = [each for each in record.takeover.errors if each["source"] == record.name]
        yield from problem_rows(request, "errors", _("Errors"), errors)
        titles = {key: capfirst(each.title) for key, each in kind.fields.items()}
        rows = [
            heading
            | {
                "meaning": titles.get(heading["key"], _("not read")),
                "samples": quoted(samples_of(heading)),
            }
            for heading in record.layout.get("headings", ())
        ]
        yield Rows(request, Table(_("Columns"), HEADING_COLUMNS, rows), "columns")

    @_choice(_("Answer the questions"), QuestionsForm, "questions", primary=True)
    def answer(self, actor: Actor, file: TakeoverFile, choices: Choices) -> Takeover:
        return _choose(actor, file, choices)

    @_choice(_("Match the columns"), ColumnsForm, "headings")
    def columns(self, actor: Actor, file: TakeoverFile, columns: dict[str, str]) -> Takeover:
        return _choose(actor, file, replace(choices_of(file), columns=columns))

    @_choice(_("Match the values"), ValuesForm, "headings", group=HOW_TO_READ)
    def values(self, actor: Actor, file: TakeoverFile, choices: Choices) -> Takeover:
        return _choose(actor, file, choices)

    @_choice(_("Give a value for all rows"), ConstantsForm, "headings", group=HOW_TO_READ)
    def constants(self, actor: Actor, file: TakeoverFile, choices: Choices) -> Takeover:
        return _choose(actor, file, choices)

    @_choice(_("Choose the rows"), RowsForm, "headings", group=HOW_TO_READ)
    def rows(self, actor: Actor, file: TakeoverFile, choices: Choices) -> Takeover:
        return _choose(actor, file, choices)

    @Action(
        _("Take back the choices"),
        MAY_ADD,
        when=lambda file: file.takeover.is_open and file.choices,
        group=HOW_TO_READ,
    )
    def forget(self, actor: Actor, file: TakeoverFile) -> Takeover:
        return _choose(actor, file, Choices())

    @Action(
        _("Choose the sheet"),
        MAY_ADD,
        when=lambda file: file.takeover.is_open and len(file.layout.get("sheets", ())) > 1,
        form=SheetForm,
    )
    def sheet(self, actor: Actor, file: TakeoverFile, sheet: str) -> Takeover:
        return _choose(actor, file, Choices(sheet))

    @Action(
        _("Do without this file"),
        MAY_ADD,
        when=lambda file: file.takeover.is_open and file.kind == steps.RATES,
        consequence=_("Those on file are used."),
    )
    def drop(self, actor: Actor, file: TakeoverFile) -> Takeover:
        steps.drop_rates(actor, file)
        return file.takeover

    @Button(_("Download the original file"))
    def original(self, request: HttpRequest, file: TakeoverFile) -> FileResponse:
        stored = default_storage.open(file.stored_as)
        return send_file(Actor.of(request), stored, file.name, file.takeover)
