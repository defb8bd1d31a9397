"""A statement uploaded in the pages settles nothing until a second person approves the file.

What it would do is found by importing it and rolling back. A small file is tried again on
approval. A large one is tried by a job, and the job that imports it checks that it does the same.
A table in no layout that we know takes the way of other imports instead: see `other_tables`.
"""

from collections.abc import Iterator
from typing import IO, Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.approvals import controlled, is_required
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports import flow
from depository.core.jobs import background
from depository.core.models import Approval, Channel, Import, Job, User
from depository.core.packing import pack, unpack
from depository.core.refusals import Refusal
from payments.banks.readers.statements import has_other_table
from payments.models import BankStatement
from payments.settlement.statements import importing
from payments.settlement.statements.importing import Upload
from payments.settlement.statements.other_tables import StatementResource
from payments.settlement.statements.previews import Preview, preview_figures


def ask_to_import(
    actor: Actor,
    file: IO[bytes],
    name: str,
    currency: str,
    unsigned: str,
    *,
    is_large: bool,
    confirms: bool = True,
) -> Approval | Job | Import:
    """With `confirms`, whoever is shown the file's proposals confirms them with it."""
    with importing.received(file, name) as copy:
        upload = Upload(copy.sha256, copy.name, currency, unsigned)
        if known := upload.imported_as():
            message = _("this file was imported on %(day)s as “%(name)s”; nothing has changed")
            facts = {"day": show(known.imported_at), "name": known}
            raise Refusal("already_imported", message % facts, field="file")
        if has_other_table(copy.path, copy.name):
            said: dict[str, Any] = {
                "currency": currency,
                "unsigned": unsigned,
                "confirms": confirms,
            }
            with copy.path.open("rb") as table:
                return flow.upload(actor, StatementResource, table, name, **said)
        if not is_large:
            importing.read(actor, copy.path, upload)  # a file that is refused is not kept
        copy.keep_as(upload.stored_as)
    confirms = confirms and is_required(actor)  # otherwise nobody sees them before the import
    if is_large:
        return _check_large.enqueue(actor, upload.job_key, file=upload._asdict(), confirms=confirms)
    return _ask(actor, upload, confirms)


@transaction.atomic
def check_with_options(
    actor: Actor, record: Import, currency: str, unsigned: str, *, confirms: bool
) -> None:
    """Makes a new preview of a table, with what the clerk now says of it."""
    flow.check_again(actor, record)
    options = {"currency": currency, "unsigned": unsigned, "confirms": confirms}
    Import.objects.filter(pk=record.pk).update(options=pack(options))


def upload_of(request: Approval) -> Upload | None:
    return Upload(**request.arguments["file"]) if request.kind == _import.kind else None


def _ask(actor: Actor, upload: Upload, confirms: bool, preview: Preview | None = None) -> Approval:
    return _import.submit(
        actor,
        name=upload.name,
        file=upload._asdict(),
        uploader=actor.user,
        preview=preview,
        confirms=confirms,
    )


def _rehearse(actor: Actor, upload: Upload, confirms: bool) -> Preview | None:
    return importing.rehearse(actor, upload, importing.read_kept(actor, upload), confirms)


def _figures(
    file: dict[str, str], preview: Preview | None, confirms: bool = False, **_more: Any
) -> Iterator[Figure]:
    upload = Upload(**file)
    yield Figure(_("file"), upload.name)
    preview = preview or _rehearse(Actor.command(), upload, confirms)
    if preview and not upload.imported_as():
        yield from preview_figures(preview)
    yield Figure("SHA-256", upload.sha256)


@controlled(
    "statement.import",
    _("Import of a bank statement"),
    figures=_figures,
    subject="name",
    trial=False,
)
def _import(
    actor: Actor,
    *,
    name: str,
    file: dict[str, str],
    uploader: User | None,
    preview: Preview | None,
    confirms: bool = False,
) -> BankStatement | Job:
    upload = Upload(**file)
    if preview:
        return _import_large.enqueue(
            actor, upload.job_key, file=file, uploader=uploader, preview=preview, confirms=confirms
        )
    contents, uploader_name = (
        importing.read_kept(actor, upload),
        uploader.username if uploader else "",
    )
    return importing.record(actor, upload, contents, uploader_name, confirms=confirms).statement


@background("statement.check", _("Checking a bank statement"))
def _check_large(actor: Actor, *, file: dict[str, str], confirms: bool = False) -> object:
    upload, confirms = Upload(**file), confirms and is_required(actor)
    if preview := _rehearse(actor, upload, confirms):
        request = _ask(actor, upload, confirms, preview)
        return unpack(request.result) or request
    return upload.imported_as()


@background("statement.settle", _("Importing a bank statement"))
def _import_large(
    actor: Actor,
    *,
    file: dict[str, str],
    uploader: User | None,
    preview: Preview,
    confirms: bool = False,
) -> BankStatement | Approval:
    upload, maker = Upload(**file), Actor(Channel.ADMIN, uploader) if uploader else actor
    contents = importing.read_kept(actor, upload)
    with transaction.atomic():
        importing.lock_for(contents)
        if known := upload.imported_as():
            return known
        recorded = importing.record(actor, upload, contents, maker.name, confirms=confirms)
        found = recorded.preview()
        if pack(found) == pack(preview) or not is_required(maker):
            return recorded.statement
        transaction.set_rollback(True)
    # It would no longer do what was approved, so it goes back to the approver.
    return _ask(maker, upload, confirms, found)
