"""Importing a bank statement: all of it or none, and nothing that is already on record."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql, storage
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports.files import copy_of
from depository.core.jobs import background, report_progress
from depository.core.models import Job
from depository.core.refusals import Problem, about_file, refuse_if_any
from issues.models import Issue
from payments.banks.camt053 import is_iso_20022, read_camt053
from payments.banks.entries import Contents, Entry, Kind
from payments.banks.spreadsheet import read_spreadsheet
from payments.models import BankStatement, Booking, Dispatch, Doubt
from payments.settlement.statements.matching import Effect, Matcher

FOLDER = "bank-statements"
AT_A_TIME = 2000
_IMPORT_LOCK = 53  # any number that no other advisory lock uses


class Imported(NamedTuple):
    statement: BankStatement
    is_new: bool


class Upload(NamedTuple):
    """A file, with what the clerk said of it."""

    sha256: str
    name: str
    currency: str
    unsigned: str

    @property
    def stored_as(self) -> str:
        return f"{FOLDER}/{self.sha256}"

    @property
    def job_key(self) -> str:
        return f"{self.name[:150]} ({self.sha256[:10]})"

    def imported_as(self) -> BankStatement | None:
        same = BankStatement.objects.filter(sha256=self.sha256)
        return (same.filter(currency=self.currency) if self.currency else same).first()


def import_statement(
    actor: Actor, file: IO[bytes], name: str, currency: str = "", unsigned: str = ""
) -> Imported:
    """Imports it with no second person.

    `currency` and `unsigned` are for a spreadsheet that names no currency, or no direction.
    """
    with copy_of(file, name) as copy:
        upload = Upload(copy.sha256, copy.name, currency, unsigned)
        if known := upload.imported_as():
            return Imported(known, False)
        contents = read(actor, copy.path, upload)
        with transaction.atomic():
            _wait_for_other_imports()
            if known := upload.imported_as():
                return Imported(known, False)
            statement, _effects = record(actor, upload, contents, actor.name)
            copy.keep_as(upload.stored_as)
    return Imported(statement, True)


def import_later(actor: Actor, file: IO[bytes], name: str, currency: str, unsigned: str) -> Job:
    with copy_of(file, name) as copy:
        upload = Upload(copy.sha256, copy.name, currency, unsigned)
        copy.keep_as(upload.stored_as)
    return _import_kept.enqueue(actor, upload.job_key, **upload._asdict())


@background("statement.import", _("Importing a bank statement"))
def _import_kept(
    actor: Actor, *, sha256: str, name: str, currency: str, unsigned: str
) -> BankStatement:
    with default_storage.open(f"{FOLDER}/{sha256}") as file:
        return import_statement(actor, file, name, currency, unsigned).statement


def read_kept(actor: Actor, upload: Upload) -> Contents:
    with storage.local_copy(upload.stored_as) as path:
        return read(actor, path, upload)


def read(actor: Actor, path: Path, upload: Upload) -> Contents:
    with about_file(upload.name):
        if is_iso_20022(path):
            contents = read_camt053(path)
        else:
            contents = read_spreadsheet(path, upload.name, upload.currency, upload.unsigned)
        message = _("%(day)s has not come yet")
        refuse_if_any(
            Problem("future_date", message % {"day": show(entry.day)}, row=entry.row)
            for entry in contents.entries
            if entry.day > actor.today
        )
    return contents


def lock_for(contents: Contents) -> None:
    _wait_for_other_imports()
    _lock_batches(_batch_references(contents.entries))


def _wait_for_other_imports() -> None:
    """Two statements may overlap in bookings that belong to no issue. SQLite has its one lock."""
    if connection.vendor == "postgresql":
        sql.execute("SELECT pg_advisory_xact_lock(%(lock)s)", {"lock": _IMPORT_LOCK})


def record(
    actor: Actor, upload: Upload, contents: Contents, uploader: str
) -> tuple[BankStatement, list[Effect]]:
    """Stores the file's new bookings and settles their payments, under the statements' lock."""
    entries = sorted(contents.entries, key=lambda entry: entry.day)
    statement = BankStatement.objects.create(
        name=upload.name,
        file=upload.stored_as,
        sha256=upload.sha256,
        currency=upload.currency,
        imported_at=actor.now,
        imported_by=uploader,
        first_day=entries[0].day if entries else None,
        last_day=entries[-1].day if entries else None,
        booked=len(entries),
        pending=contents.pending,
    )
    # Issues before bookings, as a clerk who resolves a booking takes them.
    locked = _lock_batches(_batch_references(entries))
    new = list(_not_on_record(entries))
    named = _batch_references(new)
    dispatches = [each for each in locked if each.reference in named]
    done, effects = 0, []
    # Debits first: a return undoes a payment, and must not be taken for one of two debits.
    for is_debit in (True, False):
        matcher = Matcher(dispatches)
        if not is_debit:
            for waiting in sql.batches(_waiting_for_a_debit(dispatches), AT_A_TIME):
                matcher.match(waiting)
        side = (entry for entry in new if (entry.kind == Kind.DEBIT) == is_debit)
        for batch in sql.batches(side, AT_A_TIME):
            matcher.match([entry.as_booking(statement) for entry in batch])
            done += len(batch)
            report_progress(len(new) + done, 3 * len(new))
        matcher.outcomes.carry_out(actor)
        effects += matcher.outcomes.effects
    figures = [Figure("SHA-256", upload.sha256), Figure(_("new bookings"), len(new))]
    audit.record(actor, _("Bank statement imported"), statement, figures)
    return statement, effects


def _not_on_record(entries: list[Entry]) -> Iterator[Entry]:
    """A stored booking answers for one entry like it, unless the bank numbers them differently."""
    stored: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for batch in sql.batches({entry.fingerprint for entry in entries}):
        rows = Booking.objects.filter(fingerprint__in=batch)
        for fingerprint, pk, number in rows.values_list("fingerprint", "id", "bank_reference"):
            stored[fingerprint].append((pk, number))
    numbered = []
    for entry in entries:
        fingerprint, number = entry.fingerprint, entry.bank_reference
        alike = stored.get(fingerprint, [])
        twin = next((each for each in alike if each[1] == number), None) or next(
            (each for each in alike if not (each[1] and number)), None
        )
        if twin:
            alike.remove(twin)
            if number and not twin[1]:
                numbered.append((number, twin[0]))
        else:
            yield entry
    sql.execute_many("UPDATE payments_booking SET bank_reference = %s WHERE id = %s", numbered)


def _batch_references(entries: list[Entry]) -> set[str]:
    return {entry.reference.partition("-")[0] for entry in entries}


def _lock_batches(references: set[str]) -> list[Dispatch]:
    dispatches = [
        dispatch
        for batch in sql.batches(references)
        for dispatch in Dispatch.objects.filter(reference__in=batch).select_related("payout__issue")
    ]
    issues = Issue.objects.filter(pk__in={each.payout.issue_id for each in dispatches})
    for issue in issues.order_by("id"):
        issue.lock()
    return dispatches


def _waiting_for_a_debit(dispatches: list[Dispatch]) -> list[Booking]:
    """Credits whose statement came before that of their debit."""
    waiting = list(
        Booking.objects.filter(
            state=Booking.State.OPEN, doubt=Doubt.NOT_DEBITED, dispatch__in=dispatches
        ).order_by("day", "id")
    )
    for booking in waiting:
        booking.doubt = ""
    return waiting
