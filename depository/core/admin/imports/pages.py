import io
import tempfile
from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.http import FileResponse, HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.admin.imports import preview
from depository.core.admin.imports.choice_forms import (
    ChoiceForm,
    ColumnsForm,
    ConstantsForm,
    QuestionsForm,
    RowsForm,
    ValuesForm,
)
from depository.core.admin.imports.forms import ConfirmForm, SheetForm, UploadForm
from depository.core.imports import flow, workbooks
from depository.core.imports.resources import CHANGED, NEW, SheetResource, kinds
from depository.core.models import Approval, Import, Office
from depository.core.packing import unpack
from depository.core.pages.buttons import OPERATIONS, WITH_FACTS, Action, Button, send_file
from depository.core.pages.panels import Panel
from depository.core.pages.records import RecordAdmin, button_on
from depository.core.tables.reading import Choices

State = Import.State
HOW_TO_READ = _("How to read the file")
REMEMBERED = _("The file is checked again, and your choice is remembered for the next one.")


def _consequence(record: Import) -> str:
    counts = {"new": record.counts[NEW], "changed": record.counts[CHANGED]}
    text = _("All rows go in at once: %(new)s new and %(changed)s changed.") % counts
    if record.needs_approval and Office.get().four_eyes:
        return " ".join(map(str, (text, _("A second person must approve it first."))))
    return text


def _can_be_corrected(record: Import) -> bool:
    return record.state == State.FAULTY and not kinds()[record.kind].is_evidence


def _has_table(record: Import) -> bool:
    return record.can_be_checked and bool(record.layout.get("headings"))


def _choice(title: StrOrPromise, form: type[ChoiceForm], consequence: StrOrPromise) -> Action:
    return Action(
        title,
        "core.change_import",
        when=_has_table,
        group=HOW_TO_READ,
        form=form,
        consequence=consequence,
    )


@admin.register(Import)
class ImportAdmin(RecordAdmin):
    """The rights to an import are those of its kind."""

    list_display = ["name", "what", "state", "uploaded_by", "uploaded_at"]
    list_filter = ["state"]
    list_select_related = ["uploaded_by"]
    search_fields = ["name", "sha256"]

    @admin.display(description=_("what is imported"))
    def what(self, record: Import) -> str:
        return str(capfirst(kinds()[record.kind].title))

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Import]:
        seen = [
            name for name, kind in kinds().items() if request.user.has_perm(kind.view_permission)
        ]
        return super().get_queryset(request).filter(kind__in=seen)

    def panels(self, request: HttpRequest, record: Import) -> Iterable[Panel]:
        return preview.panels(request, record)

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        changes = isinstance(self.buttons[name][0], Action) and subject
        return not changes or request.user.has_perm(kinds()[subject.kind].permission)

    def button_view(self, request: HttpRequest, name: str, pk: int | None = None) -> Any:
        if pk is not None and not self.offers(request, name, self._subject(request, pk)):
            raise PermissionDenied
        return super().button_view(request, name, pk)

    def links(self, request: HttpRequest, subject: models.Model | None) -> list[tuple[str, Any]]:
        groups = super().links(request, subject)
        for link in (link for _group, links in groups for link in links):
            # What is confirmed is the preview on this page, even if a newer one is made meanwhile.
            if isinstance(subject, Import) and link["url"] == self.url("confirm", subject):
                link["url"] += f"?fingerprint={subject.fingerprint}"
        return groups

    @Action(
        _("Confirm the import"),
        "core.change_import",
        when=lambda record: record.state == State.CHECKED,
        primary=True,
        form=ConfirmForm,
        template=WITH_FACTS,
        consequence=_consequence,
    )
    def confirm(self, actor: Actor, record: Import, fingerprint: str) -> Import | Approval:
        return flow.confirm(actor, record, fingerprint)

    @Action(
        _("Answer the questions"),
        "core.change_import",
        when=lambda record: record.has_questions,
        primary=True,
        form=QuestionsForm,
        consequence=_("The file stays as it is, and is checked again with your answers."),
    )
    def answer(self, actor: Actor, record: Import, choices: Choices) -> None:
        flow.check_again(actor, record, choices=choices)

    @Action(
        _("Upload a corrected file"),
        "core.change_import",
        when=_can_be_corrected,
        primary=True,
        form=UploadForm,
    )
    def upload_again(self, actor: Actor, record: Import, file: UploadedFile) -> Import:
        return flow.upload(
            actor, kinds()[record.kind], file, str(file.name), **unpack(record.options)
        )

    @Button(
        _("Download the rows with their errors"),
        when=lambda record: _can_be_corrected(record) and record.layout["is_readable"],
    )
    def errors(self, request: HttpRequest, record: Import) -> FileResponse:
        file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        workbooks.write_errors(record, flow.resource_of(record, Actor.of(request)), file)
        file.seek(0)
        name = _("%(name)s, errors") % {"name": record.name.rsplit(".", 1)[0]}
        return send_file(Actor.of(request), file, f"{name}.xlsx", record)

    @Action(
        _("Match the columns"),
        "core.change_import",
        when=_has_table,
        form=ColumnsForm,
        consequence=REMEMBERED,
    )
    def columns(self, actor: Actor, record: Import, columns: dict[str, str]) -> None:
        flow.check_again(actor, record, columns=columns)

    @_choice(_("Match the values"), ValuesForm, REMEMBERED)
    def values(self, actor: Actor, record: Import, choices: Choices) -> None:
        flow.check_again(actor, record, choices=choices)

    @_choice(
        _("Give a value for all rows"),
        ConstantsForm,
        _("It is used where a row gives none, and remembered for the next file with this header."),
    )
    def constants(self, actor: Actor, record: Import, choices: Choices) -> None:
        flow.check_again(actor, record, choices=choices)

    @_choice(
        _("Choose the rows"),
        RowsForm,
        _("The file is checked again. A choice by values is remembered; row numbers are not."),
    )
    def rows(self, actor: Actor, record: Import, choices: Choices) -> None:
        flow.check_again(actor, record, choices=choices)

    @Action(
        _("Take back the choices"),
        "core.change_import",
        when=lambda record: (
            record.can_be_checked
            and (record.chosen_columns or record.layout.get("choices_in_words"))
        ),
        group=HOW_TO_READ,
        consequence=_(
            "Your answers and choices for this file are dropped, and it is checked again."
        ),
    )
    def forget(self, actor: Actor, record: Import) -> None:
        flow.check_again(actor, record, choices=Choices(record.chosen_sheet))

    @Action(
        _("Choose the sheet"),
        "core.change_import",
        when=lambda record: record.can_be_checked and len(record.layout.get("sheets", ())) > 1,
        form=SheetForm,
    )
    def sheet(self, actor: Actor, record: Import, sheet: str) -> None:
        flow.check_again(actor, record, sheet=sheet)

    @Action(
        _("Check again"),
        "core.change_import",
        when=lambda record: record.can_be_checked,
        consequence=_("The same file is compared with today's data. Nothing is written."),
    )
    def check_again(self, actor: Actor, record: Import) -> None:
        flow.check_again(actor, record)

    @Button(_("Download the original file"))
    def original(self, request: HttpRequest, record: Import) -> FileResponse:
        return send_file(
            Actor.of(request), default_storage.open(record.stored_as), record.name, record
        )


def offer_import(
    kind: type[SheetResource],
    title: StrOrPromise,
    *,
    on: type[models.Model],
    form: type[UploadForm] = UploadForm,
    subject: str = "",
    when: Any = None,
) -> None:
    """Puts an upload button on the list of `on` and on the list of imports.

    With `subject`, the button is on a record's page instead, and the record is that option.
    """

    def upload(actor: Actor, record: Any, file: UploadedFile, **options: Any) -> Import:
        options |= {subject: record} if subject else {}
        return flow.upload(actor, kind, file, str(file.name), **options)

    def template(request: HttpRequest, record: None) -> FileResponse:
        file = io.BytesIO()
        workbooks.write_template(kind, file)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"{capfirst(kind.title)}.xlsx")

    def explanation(record: Any) -> str:
        return format_html(
            '{} <a class="link" href="{}">{}</a>',
            _("You will see a preview before anything is written."),
            reverse(f"admin:core_import_{template.__name__}"),
            _("Download a blank template"),
        )

    upload.__name__, template.__name__ = f"import_{kind.kind_name}", f"template_{kind.kind_name}"
    group = OPERATIONS if subject else ""
    action = Action(
        title,
        kind.permission,
        on_list=not subject,
        when=when,
        form=form,
        consequence=explanation,
        group=group,
    )
    button_on(on, action)(upload)
    if not subject:
        button_on(Import, action)(upload)
    button_on(Import, Button(title, kind.permission, on_list=True, shown=False))(template)
