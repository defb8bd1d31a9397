"""Buttons on a list or a record's page. Each is declared on the method that it calls."""

import codecs
import tempfile
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import IO, TYPE_CHECKING, Any, ClassVar

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import models, transaction
from django.http import FileResponse, HttpRequest, HttpResponseBase, HttpResponseRedirect, QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Approval, Import, Job, Submission
from depository.core.packing import unpack
from depository.core.pages import prepared
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import url_of
from depository.core.printing.form import Form, in_russian
from depository.core.printing.pdf import write_pdf
from depository.core.printing.xlsx import write_form_xlsx
from depository.core.refusals import Refusal
from depository.core.tables.writing import write_csv, write_xlsx

if TYPE_CHECKING:
    from depository.core.pages.records import RecordAdmin

Method = Callable[..., Any]

DOWNLOADS = _("Download")
PRINTING = _("Print")
OPERATIONS = _("Operations")
WITH_FACTS = "admin/action_with_panels.html"  # shows the form's `panels` above its fields


@dataclass(frozen=True)
class Button:
    """A page of its own. The method takes `(request, subject)` and returns a response."""

    title: StrOrPromise
    permission: str = ""  # needed beside the right to view the model
    on_list: bool = False  # then there is no subject
    when: Callable[[Any], object] | None = None  # whether it can be done to this subject now
    primary: bool = False
    group: StrOrPromise = ""  # buttons of one group share a drop-down
    shown: bool = True  # False for an address that only other pages link to

    def __call__(self, method: Method) -> Method:
        method.button = self  # type: ignore[attr-defined]
        return method

    def links(self, url: str) -> list[tuple[str, str]]:
        return [(str(self.title), url)] if self.shown else []

    def respond(
        self, admin: "RecordAdmin", method: Method, request: HttpRequest, subject: Any
    ) -> HttpResponseBase:
        return method(request, subject)


@dataclass(frozen=True)
class Action(Button):
    """A form that changes something. The method takes `(actor, subject, **cleaned_data)`.

    It may return the record to show next. It runs in one transaction, and once however many
    times the same form is sent.
    """

    form: type[ActionForm] = ActionForm
    consequence: StrOrPromise | Callable[[Any], StrOrPromise] = ""
    template: str = "admin/action.html"
    instead: Sequence[str] = ()  # the subject's other buttons that its refusals may advise

    def respond(
        self, admin: "RecordAdmin", method: Method, request: HttpRequest, subject: Any
    ) -> HttpResponseBase:
        actor = Actor.of(request)
        if request.method != "POST":
            form = self.form(initial=request.GET.dict(), actor=actor, subject=subject)
            return self._page(admin, request, subject, form, uuid.uuid4())
        token = submission_token(request)
        form = self.form(request.POST, request.FILES, actor=actor, subject=subject)
        if form.is_valid():
            try:
                with transaction.atomic():
                    submission, is_first = Submission.objects.get_or_create(token=token)
                    if is_first:
                        result = announce(request, method(actor, subject, **form.cleaned_data))
                        submission.location = url_of(result) if result else ""
                        submission.location = submission.location or admin.url_back(subject)
                        submission.save()
                return HttpResponseRedirect(submission.location)
            except Refusal as refusal:
                form.show_refusal(refusal)
        return self._page(admin, request, subject, form, token)

    def _page(
        self,
        admin: "RecordAdmin",
        request: HttpRequest,
        subject: Any,
        form: ActionForm,
        token: uuid.UUID,
    ) -> HttpResponseBase:
        consequence = self.consequence(subject) if callable(self.consequence) else self.consequence
        context: dict[str, Any] = {"form": form, "token": token, "consequence": consequence}
        context["instead"] = admin.links_to(request, subject, self.instead)
        return admin.page(request, self.title, subject, template=self.template, **context)


def _write_csv_for_excel(table: Any, file: Any) -> None:
    file.write(codecs.BOM_UTF8)
    write_csv(table, file)


@dataclass(frozen=True)
class Download(Button):
    """An audited download. The method takes `(actor, subject, **cleaned_data)` and returns a table.

    A long file is made by a job, which calls the method again: it must change nothing.
    """

    group: StrOrPromise = DOWNLOADS
    form: type[ActionForm] | None = None
    about: str = ""  # the field that, if filled, names the one record whose data it holds
    linked_formats: Sequence[str] = ()  # by default, all that can be written
    writers: ClassVar[Mapping[str, Callable[[Any, Any], None]]] = {
        "xlsx": write_xlsx,
        "csv": _write_csv_for_excel,
    }
    most_rows_at_once: ClassVar[Mapping[str, int]] = {"pdf": 500, "xlsx": 10_000, "csv": 50_000}

    def links(self, url: str) -> list[tuple[str, str]]:
        if self.form or not self.shown:
            return super().links(url)
        formats = self.linked_formats or self.writers
        return [(f"{self.title} · {name.upper()}", f"{url}?format={name}") for name in formats]

    def respond(
        self, admin: "RecordAdmin", method: Method, request: HttpRequest, subject: Any
    ) -> HttpResponseBase:
        if prepared.PARAMETER in request.GET:
            return self._prepared(admin, request, subject)
        actor, extension = Actor.of(request), request.GET.get("format", "")
        form = self.form_for(actor, subject, request.GET if extension in self.writers else None)
        if form.is_valid():
            try:
                document = self.describe(method, actor, subject, form.cleaned_data)
                name = f"{self.name_of(document)}.{extension}"
                if short := self.if_short(document, self.most_rows_at_once[extension]):
                    about = form.cleaned_data.get(self.about) or subject
                    return send_file(actor, self._written(short, extension), name, about)
                job = prepared.order(request, admin, method.__name__, subject, name)
                return HttpResponseRedirect(prepared.url_of_file(job))
            except Refusal as refusal:
                form.show_refusal(refusal)
        context = {"form": form, "formats": list(self.writers)}
        return admin.page(request, self.title, subject, template="admin/action.html", **context)

    def form_for(self, actor: Actor, subject: Any, data: QueryDict | None) -> ActionForm:
        return (self.form or ActionForm)(data, actor=actor, subject=subject)

    def describe(self, method: Method, actor: Actor, subject: Any, values: dict[str, Any]) -> Any:
        return method(actor, subject, **values)

    def name_of(self, document: Any) -> str:
        return str(document.title)

    def if_short(self, document: Any, most_rows: int) -> Any:
        """The document, if it is short enough to wait for."""
        return document.if_within(most_rows)

    def _written(self, document: Any, extension: str) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        self.writers[extension](document, file)
        file.seek(0)
        return file

    def _prepared(
        self, admin: "RecordAdmin", request: HttpRequest, subject: Any
    ) -> HttpResponseBase:
        job = prepared.ordered_job(request)
        if "fetch" in request.GET and prepared.is_ready(job):
            return send_file(
                Actor.of(request), prepared.open_file(job), job.arguments["name"], subject
            )
        return admin.page(request, self.title, subject, panels=prepared.panels(job))


@dataclass(frozen=True)
class Print(Download):
    """A printed form. The method is that of a `Download`, but returns a `Form`."""

    group: StrOrPromise = PRINTING
    writers: ClassVar[Mapping[str, Callable[[Any, Any], None]]] = {
        "pdf": write_pdf,
        "xlsx": write_form_xlsx,
    }

    def describe(self, method: Method, actor: Actor, subject: Any, values: dict[str, Any]) -> Form:
        return in_russian(method, actor, subject, **values)

    def name_of(self, document: Form) -> str:
        return str(document)

    def if_short(self, document: Form, most_rows: int) -> Form | None:
        tables = [short for table in document.tables if (short := table.if_within(most_rows))]
        return replace(document, tables=tables) if len(tables) == len(document.tables) else None


def send_file(actor: Actor, file: Any, name: str, subject: models.Model | None) -> FileResponse:
    """Every download leaves through here, and so is on the audit trail."""
    name = "".join(char if char.isprintable() and char not in '/\\:"' else "-" for char in name)
    audit.record(actor, _("Downloaded"), subject, [Figure(_("document"), name)])
    return FileResponse(file, as_attachment=True, filename=name)


def submission_token(request: HttpRequest) -> uuid.UUID:
    try:
        return uuid.UUID(request.POST.get("token", ""))
    except ValueError as error:
        raise BadRequest from error


def announce(request: HttpRequest, result: object) -> models.Model | None:
    """Tells the clerk what happened, and picks the record to show."""
    if isinstance(result, Refusal):
        # The operation kept something on record while refusing, so nothing is rolled back.
        messages.error(request, capfirst(str(result)))
        return None
    if isinstance(result, Approval) and result.state == Approval.State.WAITING:
        messages.info(request, _("Entered. It takes effect when a second person approves it."))
        return result
    if isinstance(result, Approval):
        result = unpack(result.result)
    if not isinstance(result, Job | Import):  # their work has only begun, and their pages follow it
        messages.success(request, _("Done."))
    return result if isinstance(result, models.Model) else None
