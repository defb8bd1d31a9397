"""From a file to imported rows: at once for a command, by way of a preview in the admin."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from depository.core import audit, storage
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, thaw
from depository.core.imports import choices as chosen
from depository.core.imports import files, reports
from depository.core.imports.resources import CHANGED, NEW, UNCHANGED, Plan, SheetResource, kinds
from depository.core.jobs import Background, background
from depository.core.models import Approval, Import
from depository.core.packing import pack, unpack
from depository.core.refusals import Refusal
from depository.core.tables.reading import Choices, Reading

State = Import.State
REDIRECTS_IN_APPROVAL = 50
COUNTS = {NEW: _("new rows"), CHANGED: _("changed rows"), UNCHANGED: _("unchanged rows")}


def import_file(
    actor: Actor,
    kind: type[SheetResource],
    path: Path,
    *,
    dry_run: bool = False,
    choices: Choices | None = None,
    **options: Any,
) -> Plan:
    """Imports all rows or refuses, with no second person. `options` go to the resource."""
    resource = kind(actor, **options)
    with files.opened(path) as file, files.copy_of(file, path.name) as copy:
        reading = resource.read(copy.path, copy.name, choices)
        with nullcontext() if dry_run else transaction.atomic():
            plan = resource.import_data(reading, dry_run=dry_run)
            if plan.has_errors():
                raise Refusal.of(
                    chosen.errors_with_options(plan.errors, reading, resource.columns())
                )
            if not dry_run and not plan.changes_nothing:
                record = _new_record(actor, kind, copy, options)
                _finish(actor, record, plan)
    return plan


@transaction.atomic
def upload(
    actor: Actor,
    kind: type[SheetResource],
    file: IO[bytes],
    name: str,
    *,
    choices: Choices | None = None,
    **options: Any,
) -> Import:
    kind(actor, **options)  # refuses options that cannot work
    with files.copy_of(file, name) as copy:
        record = _new_record(actor, kind, copy, options)
    if choices:
        chosen.put(record, choices)
    audit.record(actor, _("File uploaded"), record, [Figure("SHA-256", record.sha256)])
    _queue(actor, record, State.CHECKING, _check)
    return record


@transaction.atomic
def check_again(
    actor: Actor,
    record: Import,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    choices: Choices | None = None,
) -> None:
    """Makes a new preview, with the sheet, the columns or the other choices that are given."""
    record = _locked(record)
    if not record.can_be_checked:
        raise _moved_on()
    if sheet is not None:
        record.chosen_sheet, record.chosen_columns, record.chosen_settings = sheet, {}, {}
    if choices is not None:
        if choices.no_header != chosen.in_effect(record).no_header:
            choices = replace(choices, columns={}, only={}, skip={})  # the titles are other ones
        chosen.put(record, choices)
    if columns is not None:
        record.chosen_columns = dict(columns)
    record.remark = ""
    _queue(actor, record, State.CHECKING, _check)


@transaction.atomic
def confirm(actor: Actor, record: Import, fingerprint: str) -> Import | Approval:
    """`fingerprint` is that of the preview which the clerk has seen."""
    record = _locked(record)
    if record.state != State.CHECKED or record.fingerprint != fingerprint:
        raise _moved_on()
    record.state, record.imported_by, record.remark = State.WAITING, actor.user, ""
    record.save()
    if record.needs_approval:
        return _start.submit(actor, record=record)
    return _start(actor, record=record)


def resource_of(record: Import, actor: Actor) -> SheetResource:
    return kinds()[record.kind](actor, **unpack(record.options))


def summary(record: Import) -> list[Figure]:
    resource = resource_of(record, Actor.command())
    return [
        Figure(_("what is imported"), resource.title),
        *resource.described_options(),
        Figure(_("file"), record.name),
        Figure("SHA-256", record.sha256),
        *(Figure(label, record.counts.get(outcome)) for outcome, label in COUNTS.items()),
    ]


def _figures(record: Import) -> Iterator[Figure]:
    yield from summary(record)
    yield from thaw(record.layout.get("figures", []))
    yield from (Figure(*choice) for choice in record.layout.get("choices_in_words", ()))
    yield from (Figure(_("left out"), each) for each in reports.unconfirmed(record))
    yield Figure(_("warnings"), record.counts[reports.WARNINGS] or None)
    if count := record.counts[reports.REDIRECTS]:
        yield Figure(_("changes of bank details"), count)
    for line in reports.lines(record, reports.REDIRECTS, stop=REDIRECTS_IN_APPROVAL):
        old, new = (
            " ".join(str(side[key] or "") for key in line["old"])
            for side in (line["old"], line["values"])
        )
        yield Figure(line["subject"], new, old)
    if count := record.counts.get(reports.IDENTITIES):
        yield Figure(_("changes of identity"), count)
    fields = kinds()[record.kind].fields
    for line in reports.lines(record, reports.IDENTITIES, stop=REDIRECTS_IN_APPROVAL):
        for key, old in line["old"].items():
            label, shown = f"{line['subject']}, {fields[key].title}", fields[key].shown
            yield Figure(label, shown(line["values"][key]), shown(old))


def _hand_back(actor: Actor, reason: str, record: Import) -> None:
    remark = _("The import was not approved: %(reason)s") % {"reason": reason}
    Import.objects.filter(pk=record.pk).update(state=State.CHECKED, imported_by=None, remark=remark)


@controlled(
    "import",
    _("Import of a file"),
    figures=_figures,
    subject="record",
    trial=False,
    on_refusal=_hand_back,
)
def _start(actor: Actor, record: Import) -> Import:
    # In the preview's language rather than the approver's, or its rows would seem to have changed.
    with translation.override(record.job.language if record.job else settings.LANGUAGE_CODE):
        _queue(actor, record, State.APPLYING, _apply)
    return record


@background("import.check", _("Checking a file"))
def _check(actor: Actor, record: Import) -> Import:
    if record.state == State.CHECKING:
        resource = resource_of(record, actor)
        plan = resource.import_data(_read(record, resource), dry_run=True)
        fingerprint = reports.fingerprint(plan)
        with reports.drafted(plan, resource) as report, transaction.atomic():
            # A job that was taken for dead and sent again may end after the import has moved on.
            latest = _locked(record)
            if (latest.state, latest.round) == (State.CHECKING, record.round):
                _show_preview(record, report, fingerprint)
    return record


@background("import.apply", _("Importing a file"))
def _apply(actor: Actor, record: Import) -> Import:
    # The rows are the work of the clerk who confirmed them; the approval names the second person.
    actor = replace(actor, user=record.imported_by)
    resource = resource_of(record, actor)
    reading = _read(record, resource)
    previewed = False

    def is_as_previewed(plan: Plan) -> bool:
        nonlocal previewed
        # A holder whom the file renames may have got bonds since, and then it needs approval.
        is_allowed = record.needs_approval or not plan.needs_approval
        previewed = is_allowed and reports.fingerprint(plan) == record.fingerprint
        return previewed

    with transaction.atomic():
        record = _locked(record)
        if record.state != State.APPLYING:
            return record
        plan = resource.import_data(reading, before_writing=is_as_previewed)
        if previewed and not plan.has_errors():
            _finish(actor, record, plan)
        else:
            changed = _(
                "The data changed after the preview, so nothing was imported."
                " This is a new preview."
            )
            record.imported_by, record.remark = None, "" if previewed else str(changed)
            with reports.drafted(plan, resource) as report:
                _show_preview(record, report, reports.fingerprint(plan))
    return record


def _read(record: Import, resource: SheetResource) -> Reading:
    choices = chosen.with_memory(record, resource)
    with storage.local_copy(record.stored_as) as path:
        return resource.read(path, record.name, choices)


def _show_preview(record: Import, report: reports.Report, fingerprint: str) -> None:
    report.keep(record)
    plan, record.fingerprint = report.plan, fingerprint
    if plan.has_errors():
        record.state = State.FAULTY
    else:
        record.state = State.NEEDLESS if plan.changes_nothing else State.CHECKED
    record.save()


def _finish(actor: Actor, record: Import, plan: Plan) -> None:
    reports.keep(record, plan, resource_of(record, actor))
    record.state, record.imported_by, record.imported_at = State.DONE, actor.user, actor.now
    record.save()
    audit.record(actor, _("File imported"), record, summary(record))


def _new_record(
    actor: Actor, kind: type[SheetResource], copy: files.Copy, options: Mapping[str, Any]
) -> Import:
    record = Import(
        kind=kind.kind_name,
        name=copy.name,
        sha256=copy.sha256,
        options=pack(options),
        channel=actor.channel,
        uploaded_by=actor.user,
        uploaded_at=actor.now,
    )
    copy.keep_as(record.stored_as)
    record.save()
    return record


def _queue(actor: Actor, record: Import, state: Import.State, work: Background[...]) -> None:
    record.state, record.round = state, record.round + 1
    record.job = work.enqueue(actor, f"{record.pk}/{record.round} {record.name}", record=record)
    record.save()


def _locked(record: Import) -> Import:
    return Import.objects.select_for_update().get(pk=record.pk)


def _moved_on() -> Refusal:
    message = _("the import has moved on since this page was opened; look at it again")
    return Refusal("preview_changed", str(message))
