"""Undoing a whole import of opening balances or transfers, by reversing entries."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.imports import reports
from depository.core.imports.resources import NEW
from depository.core.models import Import
from depository.core.packing import unpack
from depository.core.refusals import Problem, Refusal
from depository.core.sql import batches
from holders import corrections, references, service
from holders.imports.openings import opening_entries
from holders.imports.reopening import registers_since, replace_registers
from holders.ledger.posting import post
from holders.ledger.routes import Movement, reversal_of
from holders.models import Transfer
from holders.models.journal import ISSUE
from issues.models import Issue


def entries_of(record: Import) -> Iterator[QuerySet[Transfer]]:
    """What the import posted, reversed or not, in batches."""
    if not record.imported_at:
        return
    if record.kind == "transfers":
        for ids in batches(line["id"] for line in reports.lines(record, NEW)):
            yield Transfer.objects.filter(pk__in=ids)
    elif record.kind == "holders" and (options := unpack(record.options)).get("issue"):
        yield opening_entries(options["issue"]).filter(
            date=options["day"], ground=record.name, recorded_at=record.imported_at
        )


def can_undo(record: Import) -> bool:
    return any(batch.filter(reversal=None).exists() for batch in entries_of(record))


def reversals_of(entries: Iterable[Transfer], ground: str) -> list[Movement]:
    """Each on its entry's own date, the latest first: it may have brought what the next takes."""
    return [
        replace(
            reversal_of(entry, entry.date, ground),
            reference=f"correction:{entry.issue.code}{references.UNDOING}{entry.pk}",
        )
        for entry in sorted(entries, key=attrgetter("date", "id"), reverse=True)
    ]


def post_reversals(actor: Actor, movements: list[Movement]) -> None:
    """Under the issues' locks. Every register since the earliest gets a new version."""
    for issue in _issues(movements):
        corrections.before_correcting(actor, issue, [x for x in movements if x.issue == issue])
    for _day, of_day in groupby(movements, attrgetter("date")):
        post(actor, list(of_day), behind_seal=True)
    replace_registers(actor, registers_since(movements))


def _issues(movements: list[Movement]) -> list[Issue]:
    return sorted({each.issue for each in movements}, key=attrgetter("pk"))


def _reversals(record: Import, ground: str) -> list[Movement]:
    ids = {pk for batch in entries_of(record) for pk in batch.values_list("issue", flat=True)}
    issues = Issue.objects.in_bulk(ids)
    for pk in sorted(ids):
        issues[pk].lock()
    entries = [
        entry
        for batch in entries_of(record)
        for entry in batch.filter(reversal=None).select_related("from_account", "to_account")
    ]
    for entry in entries:
        entry.issue = issues[entry.issue_id]
    return reversals_of(entries, ground)


def _figures_of(movements: list[Movement], ground: str) -> Iterator[Figure]:
    yield from (Figure(ISSUE, issue) for issue in _issues(movements))
    yield Figure(_("entries to reverse"), len(movements))
    yield Figure(_("bonds"), sum(each.quantity for each in movements))
    yield Figure(_("ground"), ground)
    for register in registers_since(movements):
        yield Figure(_("register that gets a new version"), register)


def _figures(record: Import, ground: str) -> Iterator[Figure]:
    return _figures_of(_reversals(record, ground), ground)


@controlled("import.undo", _("Undoing of an import"), figures=_figures, subject="record")
def undo_import(actor: Actor, *, record: Import, ground: str) -> Import:
    """Holders and bank details that the file brought stay on record."""
    movements = _reversals(record, ground)
    if not movements:
        message = _("this import posted no entries, or they have all been reversed")
        raise Refusal("not_reversible", str(message))
    for issue in _issues(movements):
        service.check_is_not_handed_over(issue)
    audit.record(actor, _("Undoing of an import"), record, _figures_of(movements, ground))
    try:
        post_reversals(actor, movements)
    except Refusal as refusal:
        if "insufficient_bonds" not in refusal.codes:
            raise
        message = _(
            "some of these bonds have moved on since; first undo the later import, or press"
            " “Correct” on the later entries"
        )
        advice = Problem("not_reversible", str(message))
        raise Refusal.of([advice, *refusal.problems]) from refusal
    return record
