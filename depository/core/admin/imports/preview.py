"""The panels of an import's page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import jobs
from depository.core.actors import Actor
from depository.core.admin.imports.choice_forms import samples_of
from depository.core.display import show
from depository.core.imports import reports
from depository.core.imports.flow import COUNTS, resource_of
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, SheetField, SheetResource
from depository.core.models import Import
from depository.core.pages.panels import (
    Facts,
    Notice,
    Panel,
    Rows,
    fields_of,
    figure_rows,
    progress_panel,
)
from depository.core.tables.reading.cells import column_letters
from depository.core.tables.reading.columns import Fit
from depository.core.tables.reading.leftovers import Standing
from depository.core.tables.reading.result import quoted
from depository.core.tables.table import Column, Table

State = Import.State
Line = dict[str, Any]
ROW = Column("row", _("row of the file"))
VERDICTS: dict[str, tuple[StrOrPromise, str]] = {
    State.FAULTY: (
        _("The file has errors, so no row is imported. Correct them and upload it again."),
        "bad",
    ),
    State.CHECKED: (_("This is a preview: nothing is written until you confirm it."), "plain"),
    State.NEEDLESS: (_("Nothing changed: all of this is already on record."), "good"),
    State.DONE: (_("The file is imported."), "good"),
}
ASKING = _(
    "No row is imported until the questions below are answered. The file need not be edited."
)
STANDINGS: dict[str, tuple[str, StrOrPromise]] = {
    Standing.HARMLESS: ("plain", _("not read")),
    Standing.CHOSEN: ("plain", _("not read, by a clerk's choice")),
    Standing.DOUBTFUL: ("bad", _("needs a decision")),
}
NOT_UNDERSTOOD = _(
    "The file was not understood, so no row is imported. Do not edit it: see the errors below."
)


def panels(request: HttpRequest, record: Import) -> Iterator[Panel]:
    resource = resource_of(record, Actor.of(request))
    is_busy = record.state in (State.CHECKING, State.APPLYING)
    if record.job and is_busy:
        if record.job.is_under_way:
            yield progress_panel(record.job)
        yield from (
            Notice(capfirst(str(problem)), "bad") for problem in jobs.problems_of(record.job)
        )
    if record.remark:
        yield Notice(record.remark)
    yield from _verdict(record, resource)
    counts = {} if is_busy else record.counts
    if redirects := counts.get(reports.REDIRECTS):
        warning = _(
            "Bank details change: %(count)s. Check each against the holder's own application."
        )
        yield Notice(warning % {"count": redirects}, url=f"#{reports.REDIRECTS}")
    if identities := counts.get(reports.IDENTITIES):
        warning = _(
            "Name, kind, country or identity changes for holders who have bonds or are owed"
            " money: %(count)s. Check each against the holder's documents."
        )
        yield Notice(warning % {"count": identities}, url=f"#{reports.IDENTITIES}")
    yield Facts(
        "",
        [
            (_("what is imported"), resource.title),
            *((figure.label, figure.new) for figure in resource.described_options()),
            *((label, counts.get(outcome)) for outcome, label in COUNTS.items()),
            (_("sheet"), record.layout.get("sheet")),
            *fields_of(
                record,
                ["state", "uploaded_by", "uploaded_at", "imported_by", "imported_at", "sha256"],
            ),
        ],
    )
    if not is_busy:
        if figures := record.layout.get("figures"):
            yield figure_rows(request, _("What the import does"), figures)
        yield from _Sections(request, record, resource).panels()


def _verdict(record: Import, resource: SheetResource) -> Iterator[Notice]:
    if record.has_questions:
        yield Notice(ASKING, "bad")
    elif record.state == State.FAULTY and resource.is_evidence:
        yield Notice(NOT_UNDERSTOOD, "bad")
    elif verdict := VERDICTS.get(record.state):
        yield Notice(*verdict)
    if record.state == State.CHECKED and record.layout.get("unconfirmed"):
        warning = _("Some filled columns or rows are left out. Look at them before you confirm.")
        yield Notice(warning, url="#unconfirmed")


@dataclass
class _StoredLines(Sequence[Line]):
    """A section of the report, of which only the page on show is read."""

    record: Import
    section: str
    shown: Callable[[Line], Line]

    def __len__(self) -> int:
        return self.record.counts.get(self.section, 0)

    def __getitem__(self, page: Any) -> Any:
        return list(
            map(self.shown, reports.lines(self.record, self.section, page.start, page.stop))
        )


@dataclass
class _Sections:
    request: HttpRequest
    record: Import
    resource: SheetResource

    def panels(self) -> Iterator[Panel]:
        problem = [
            ROW,
            Column("column", _("column")),
            Column("message", _("what is wrong")),
            Column("code", _("code")),
        ]
        subject = Column("subject", _("record"), link=(self.resource.touches, "id"))
        read = [Column(key, each.title) for key, each in self._fields_read().items()]
        difference = [ROW, subject, Column("difference", _("before and after"))]
        errors = _("Questions and errors") if self.record.has_questions else _("Errors")
        yield from self._rows(reports.ERRORS, errors, problem, self._problem)
        yield from self._rows(
            reports.REDIRECTS, _("Changes of bank details"), difference, self._difference
        )
        yield from self._rows(
            reports.IDENTITIES, capfirst(_("changes of identity")), difference, self._difference
        )
        skipped = [*problem[:2], Column("message", _("reason"))]
        layout = self.record.layout
        if self.record.state != State.FAULTY:
            yield from self._listed(
                "unconfirmed", _("Left out"), skipped, layout.get("unconfirmed")
            )
        if chosen := layout.get("choices_in_words"):
            is_recalled = layout["choices"]["recalled"]
            yield Facts(
                _("Choices, as for an earlier file") if is_recalled else _("Choices"), chosen
            )
        said = [ROW, Column("message", _("is read as"))]
        yield from self._listed(
            "understood", _("Titles and captions"), said, layout.get("understood")
        )
        yield from self._rows(reports.WARNINGS, _("Warnings"), problem, self._problem)
        if self.record.layout["headings"]:
            yield self._matching()
        yield from self._rows(CHANGED, _("Changed"), difference, self._difference)
        yield from self._rows(NEW, _("New"), [ROW, subject, *read], self._values)
        yield from self._rows(UNCHANGED, _("Unchanged"), [ROW, subject], self._values)
        yield from self._rows(reports.SKIPPED, _("Not read"), skipped, self._problem)

    def _listed(
        self, name: str, title: StrOrPromise, columns: list[Column], lines: list[Line] | None
    ) -> Iterator[Rows]:
        if lines:
            yield Rows(
                self.request, Table(title, columns, list(map(self._problem, lines))), name=name
            )

    def _rows(
        self,
        section: str,
        title: StrOrPromise,
        columns: list[Column],
        shown: Callable[[Line], Line],
    ) -> Iterator[Rows]:
        if lines := _StoredLines(self.record, section, shown):
            yield Rows(
                self.request,
                Table(f"{title}: {len(lines)}", columns, lines),
                name=section,
                per_page=25,
            )

    def _fields_read(self) -> dict[str, SheetField]:
        keys = self.record.layout["shown_fields"]
        return {key: each for key, each in self.resource.fields.items() if key in keys}

    def _matching(self) -> Rows:
        columns = [
            Column("letter", _("column")),
            Column("title", _("title in the file")),
            Column("meaning", _("is read as")),
            Column("samples", _("first values")),
        ]
        rows = [
            heading
            | {
                "letter": column_letters(heading["index"]),
                "meaning": self._meaning(heading),
                "samples": quoted(samples_of(heading)),
            }
            for heading in self.record.layout["headings"]
        ]
        return Rows(self.request, Table(_("Columns"), columns, rows), name="columns")

    def _meaning(self, heading: Line) -> str:
        if not heading["key"]:
            tone, text = STANDINGS.get(heading.get("standing", ""), ("warn", _("not read")))
            return format_html('<span class="badge {}">{}</span>', tone, text)
        title = str(capfirst(self.resource.fields[heading["key"]].title))
        if heading["fit"] in (Fit.LEARNED, Fit.CHOSEN):
            return format_html(
                '{} <span class="badge plain">{}</span>', title, _("chosen by a clerk")
            )
        return title

    def _problem(self, line: Line) -> Line:
        return line | {"message": capfirst(line["message"])}

    def _value(self, key: str, value: Any) -> Any:
        return self.resource.fields[key].shown(value)

    def _values(self, line: Line) -> Line:
        return {key: self._value(key, value) for key, value in line["values"].items()} | line

    def _difference(self, line: Line) -> Line:
        items = (
            (
                capfirst(self.resource.fields[key].title),
                show(self._value(key, old)) or "—",
                show(self._value(key, line["values"][key])) or "—",
            )
            for key, old in line["old"].items()
        )
        listed = format_html_join("", "<li>{}: <del>{}</del> → <b>{}</b></li>", items)
        return line | {"difference": format_html('<ul class="figures">{}</ul>', listed)}
