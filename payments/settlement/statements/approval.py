"""A statement uploaded in the pages settles nothing until a second person approves the file.

What it would do is found by importing it and rolling back. A small file is tried again on
approval. A large one is tried by a job, and the job that imports it checks that it does the same.
"""

from collections.abc import Iterator
from typing import IO, Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.approvals import controlled, is_required
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports.files import copy_of
from depository.core.jobs import background
from depository.core.models import Approval, Channel, Job, User
from depository.core.packing import pack, unpack
from depository.core.refusals import Refusal
from payments.banks.entries import Contents
from payments.models import BankStatement
from payments.settlement.statements import importing
from payments.settlement.statements.importing import Upload
from payments.settlement.statements.previews import Preview, preview_figures, preview_of


def ask_to_import(
    actor: Actor, file: IO[bytes], name: str, currency: str, unsigned: str, *, is_large: bool
) -> Approval | Job:
    with copy_of(file, name) as copy:
        upload = Upload(copy.sha256, copy.name, currency, unsigned)
        if known := upload.imported_as():
            message = _("this file was imported on %(day)s as “%(name)s”; nothing has changed")
            facts = {"day": show(known.imported_at), "name": known}
            raise Refusal("already_imported", message % facts, field="file")
        if not is_large:
            importing.read(actor, copy.path, upload)  # a file that is refused is not kept
        copy.keep_as(upload.stored_as)
    if is_large:
        return _check_large.enqueue(actor, upload.job_key, file=upload._asdict())
    return _ask(actor, upload)


def upload_of(request: Approval) -> Upload | None:
    return Upload(**request.arguments["file"]) if request.kind == _import.kind else None


def _ask(actor: Actor, upload: Upload, preview: Preview | None = None) -> Approval:
    return _import.submit(
        actor, name=upload.name, file=upload._asdict(), uploader=actor.user, preview=preview
    )


@transaction.atomic
def _rehearse(actor: Actor, upload: Upload, contents: Contents) -> Preview | None:
    """None if the file is already imported. The locks outlast the rollback."""
    importing.lock_for(contents)
    if upload.imported_as():
        return None
    with transaction.atomic():
        preview = preview_of(*importing.record(actor, upload, contents, actor.name))
        transaction.set_rollback(True)
    return preview


def _figures(file: dict[str, str], preview: Preview | None, **_more: Any) -> Iterator[Figure]:
    upload, actor = Upload(**file), Actor.command()
    yield Figure(_("file"), upload.name)
    preview = preview or _rehearse(actor, upload, importing.read_kept(actor, upload))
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
    actor: Actor, *, name: str, file: dict[str, str], uploader: User | None, preview: Preview | None
) -> BankStatement | Job:
    upload = Upload(**file)
    if preview:
        return _import_large.enqueue(
            actor, upload.job_key, file=file, uploader=uploader, preview=preview
        )
    contents = importing.read_kept(actor, upload)
    return importing.record(actor, upload, contents, uploader.username if uploader else "")[0]


@background("statement.check", _("Checking a bank statement"))
def _check_large(actor: Actor, *, file: dict[str, str]) -> object:
    upload = Upload(**file)
    if preview := _rehearse(actor, upload, importing.read_kept(actor, upload)):
        request = _ask(actor, upload, preview)
        return unpack(request.result) or request
    return upload.imported_as()


@background("statement.settle", _("Importing a bank statement"))
def _import_large(
    actor: Actor, *, file: dict[str, str], uploader: User | None, preview: Preview
) -> BankStatement | Approval:
    upload, maker = Upload(**file), Actor(Channel.ADMIN, uploader) if uploader else actor
    contents = importing.read_kept(actor, upload)
    with transaction.atomic():
        importing.lock_for(contents)
        if known := upload.imported_as():
            return known
        statement, effects = importing.record(actor, upload, contents, maker.name)
        found = preview_of(statement, effects)
        if pack(found) == pack(preview) or not is_required(maker):
            return statement
        transaction.set_rollback(True)
    # It would no longer do what was approved, so it goes back to the approver.
    return _ask(maker, upload, found)
