"""Importing a bank statement: all of it or none, and nothing that is already on record."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from django.core.files.storage import default_storage
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql, storage
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports.files import Copy, copy_of
from depository.core.jobs import background, report_progress
from depository.core.models import Job
from depository.core.refusals import Problem, about_file, refuse_if_any
from depository.core.tables.reading import Choices, Reading
from payments.banks.entries import Contents, Kind
from payments.banks.readers.hints import Hints
from payments.banks.readers.statements import read_statement
from payments.banks.readers.unreadable import keeping_evidence
from payments.models import BankStatement, Dispatch, PayerAccount
from payments.settlement.statements import confirmation, incoming, locks, proposals
from payments.settlement.statements.issuers import KnownIssuer
from payments.settlement.statements.matching import AT_A_TIME, Matcher
from payments.settlement.statements.outcomes import Effect
from payments.settlement.statements.previews import Preview, preview_of, proposals_preview
from payments.settlement.statements.references import restore_references
from payments.settlement.statements.repeats import News, not_on_record
from payments.settlement.statements.second_debits import raise_alarms

FOLDER = "bank-statements"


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


class Recorded(NamedTuple):
    statement: BankStatement
    effects: list[Effect]
    confirmed: Preview  # of its proposals

    def preview(self) -> Preview:
        return preview_of(self.statement, self.effects) | self.confirmed


class _Scope(NamedTuple):
    """What a file's bookings may be about."""

    dispatches: list[Dispatch]
    alike: dict[proposals.Key, list[proposals.Alike]]
    issuers: dict[int, KnownIssuer]


def import_statement(
    actor: Actor,
    file: IO[bytes],
    name: str,
    currency: str = "",
    unsigned: str = "",
    choices: Choices | None = None,
) -> Imported:
    """Imports it with no second person, and so leaves its proposals unconfirmed.

    `currency` and `unsigned` are for a file that names no currency, or no direction.
    """
    with received(file, name) as copy:
        upload = Upload(copy.sha256, copy.name, currency, unsigned)
        if known := upload.imported_as():
            return Imported(known, False)
        contents = read(actor, copy.path, upload, choices)
        with transaction.atomic():
            locks.wait_for_other_imports()
            if known := upload.imported_as():
                return Imported(known, False)
            statement = record(actor, upload, contents, actor.name).statement
            copy.keep_as(upload.stored_as)
    return Imported(statement, True)


@contextmanager
def received(file: IO[bytes], name: str) -> Iterator[Copy]:
    with ExitStack() as copies:
        with keeping_evidence():
            copy = copies.enter_context(copy_of(file, name))
        yield copy


def import_later(actor: Actor, file: IO[bytes], name: str, currency: str, unsigned: str) -> Job:
    with received(file, name) as copy:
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


def read(
    actor: Actor,
    path: Path,
    upload: Upload,
    choices: Choices | None = None,
    on_table: Callable[[Reading], None] = lambda reading: None,
) -> Contents:
    hints = Hints(upload.currency, upload.unsigned, choices or Choices(), _currencies(), on_table)
    contents = read_statement(path, upload.name, hints)
    with about_file(upload.name):
        message = _("%(day)s has not come yet")
        refuse_if_any(
            Problem("future_date", message % {"day": show(entry.day)}, row=entry.row)
            for entry in contents.entries
            if entry.day > actor.today
        )
    restore_references(contents.entries)
    return contents


def _currencies() -> dict[str, str]:
    """Of the payers' accounts that are on record in one currency."""
    found: dict[str, str] = {}
    for iban, currency in PayerAccount.objects.values_list("iban", "currency"):
        found[iban] = currency if found.get(iban, currency) == currency else ""
    return found


def lock_for(contents: Contents) -> _Scope:
    """Issues are locked before bookings, as a clerk who resolves a booking takes them."""
    locks.wait_for_other_imports()
    entries = contents.entries
    named = locks.batches_with("reference", (each.reference.partition("-")[0] for each in entries))
    prefixes = {f"{each.reference}-" for each in named}
    loose = [each for each in entries if "".join(each.reference.partition("-")[:2]) not in prefixes]
    alike = proposals.payments_like(loose)
    others = {each.dispatch_id for payments in alike.values() for each in payments}
    dispatches = named + locks.batches_with("pk", others - {each.pk for each in named})
    issuers = incoming.issues_funded_by([each for each in loose if each.kind != Kind.DEBIT])
    locks.lock_issues(dispatches, issuers)
    return _Scope(dispatches, alike, issuers)


def record(
    actor: Actor, upload: Upload, contents: Contents, uploader: str, *, confirms: bool = False
) -> Recorded:
    """Stores the file's new bookings and settles their payments.

    `confirms` is for a file whose proposals a person has been shown.
    """
    scope = lock_for(contents)
    days = [entry.day for entry in contents.entries]
    statement = BankStatement.objects.create(
        name=upload.name,
        file=upload.stored_as,
        sha256=upload.sha256,
        currency=upload.currency,
        imported_at=actor.now,
        imported_by=uploader,
        first_day=min(days, default=None),
        last_day=max(days, default=None),
        booked=len(days),
        pending=contents.pending,
    )
    news = not_on_record(contents.entries)
    effects = _settle(actor, statement, contents, news, scope)
    figures = [Figure("SHA-256", upload.sha256), Figure(_("new bookings"), len(news.entries))]
    audit.record(actor, _("Bank statement imported"), statement, figures)
    proposed = list(confirmation.proposed_in(statement)) if confirms else []
    confirmed = proposals_preview(proposed)
    if proposed:
        effects += confirmation.carry_out(actor, statement, proposed)
    return Recorded(statement, effects, confirmed)


def _settle(
    actor: Actor, statement: BankStatement, contents: Contents, news: News, scope: _Scope
) -> list[Effect]:
    entries, done, effects = news.entries, 0, []
    shown = {(each.member, each.fingerprint) for each in contents.entries}
    debits = statement.bookings.filter(kind=Kind.DEBIT)
    credits = statement.bookings.exclude(kind=Kind.DEBIT)
    # Debits first: a return undoes a payment, and must not be taken for one of two debits.
    for is_debit, stored in ((True, debits), (False, credits)):
        matcher = Matcher(scope.dispatches, shown)
        if not is_debit:
            matcher.match_waiting_credits()
        for named in sql.batches((x for x in news.named if x.is_debit == is_debit), AT_A_TIME):
            matcher.match(named)
        side = (entry for entry in entries if (entry.kind == Kind.DEBIT) == is_debit)
        for batch in sql.batches(side, AT_A_TIME):
            matcher.match([entry.as_booking(statement) for entry in batch])
            done += len(batch)
            report_progress(len(entries) + done, 3 * len(entries))
        matcher.outcomes.carry_out(actor)
        effects += matcher.outcomes.effects
        if scope.alike:
            proposals.propose(list(proposals.unnamed(stored)), scope.alike, matcher)
        if is_debit:
            raise_alarms(matcher)
    if scope.issuers:
        incoming.propose_funding(proposals.unnamed(credits), scope.issuers)
    return effects


@transaction.atomic
def rehearse(
    actor: Actor,
    upload: Upload,
    contents: Contents,
    confirms: bool,
    look: Callable[[BankStatement], None] = lambda statement: None,
) -> Preview | None:
    """What an import would do, or None if the file is imported. The locks outlast the rollback."""
    lock_for(contents)
    if upload.imported_as():
        return None
    with transaction.atomic():
        recorded = record(actor, upload, contents, actor.name, confirms=confirms)
        look(recorded.statement)
        preview = recorded.preview()
        transaction.set_rollback(True)
    return preview
