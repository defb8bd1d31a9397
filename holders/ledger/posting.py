"""The one way that bonds move."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date
from hashlib import blake2b
from itertools import chain as joined
from operator import attrgetter

from django.db import IntegrityError, transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.jobs import report_progress
from depository.core.language import in_office_language
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.spool import gathered
from depository.core.sql import batches
from holders.ledger import encumbrances
from holders.ledger.planning import Entry, Plan, Shortfall, plan
from holders.ledger.routes import Movement
from holders.models import Balance, Ledger, Transfer
from holders.references import name_of
from issues.models import Issue

# Follows the posting of an issue's new entries.
posted: Hook[[Actor, Issue, Sequence[Entry]]] = Hook()
# An entry by law needs so many reserved bonds, by account, to be free on that day.
takes_reserved: Hook[[Actor, Issue, date, Mapping[int, int]]] = Hook()

# Stored checksums depend on these lists and their order.
CONTENT_FIELDS = (*Entry._fields, "reference", "ground")
CHAINED_FIELDS = (*CONTENT_FIELDS, "reverses_id", "recorded_by", "recorded_at")


def chain(previous: str, values: Iterable[object]) -> str:
    """A row's checksum. It covers the one before, so no row can change or vanish unnoticed."""
    text = "\x1f".join(map(str, (previous, *values)))
    return blake2b(text.encode(), digest_size=16).hexdigest()


@transaction.atomic
def post(actor: Actor, movements: Sequence[Movement], *, behind_seal: bool = False) -> Plan:
    """Posts all the movements or none. One that is already posted is skipped.

    Only an approved correction, which also replaces the registers, goes `behind_seal`.
    """
    for issue in sorted({movement.issue for movement in movements}, key=lambda each: each.pk):
        issue.lock()
    result = plan(movements, actor.today, behind_seal=behind_seal)
    while result.shortfalls and not result.problems:
        _free_reserved(actor, result.shortfalls)
        result = plan(movements, actor.today, behind_seal=behind_seal)
    refuse_if_any(result.problems)
    for issue, positions in result.positions.items():
        own = gathered(x for x in joined(result.earlier_ends, result.new) if x[0].issue == issue)
        if not own:
            continue
        _append(actor, issue, own)
        for places in batches(sorted(positions.changed)):
            Balance.objects.bulk_create(
                [
                    Balance(
                        issue=issue,
                        account_id=account,
                        section=section,
                        quantity=positions.balances[account, section],
                    )
                    for account, section in places
                ],
                update_conflicts=True,
                unique_fields=["issue", "account", "section"],
                update_fields=["quantity"],
            )
        _audit(actor, issue, own)
        posted(actor, issue, gathered(entry for _movement, entry in own))
    return result


def post_one(actor: Actor, movement: Movement, *, behind_seal: bool = False) -> Transfer:
    post(actor, [movement], behind_seal=behind_seal)
    return Transfer.objects.get(reference=movement.reference)


def rows_of(entries: Sequence[Entry]) -> list[Transfer]:
    """The journal's rows for entries that have just been posted."""
    rows: list[Transfer] = []
    for entry in reversed(entries):
        earlier = {"pk__lt": rows[-1].pk} if rows else {}
        rows.append(Transfer.objects.filter(**entry._asdict(), **earlier).latest("id"))
    return rows[::-1]


def _free_reserved(actor: Actor, shortfalls: Sequence[Shortfall]) -> None:
    """Only the earliest day's: their owners may free more than is asked, so the rest may change."""
    first = min(shortfalls, key=attrgetter("day"))
    issue, bonds = first.movement.issue, Counter[int]()
    for each in shortfalls:
        if (each.movement.issue, each.day) == (issue, first.day):
            bonds[each.account_id] += each.quantity
    ledger = Ledger.objects.get(issue=issue)
    takes_reserved(actor, issue, first.day, bonds)
    if Ledger.objects.get(issue=issue).checksum == ledger.checksum:
        message = _(
            "no application or consent that still stands held the reserved bonds of account"
            " %(number)s on %(day)s; use a later date"
        )
        facts = {"number": first.movement.from_account, "day": show(first.day)}
        row = first.movement.row
        refuse_if_any([Problem("insufficient_bonds", message % facts, row=row, field="date")])


def _append(actor: Actor, issue: Issue, planned: Sequence[tuple[Movement, Entry]]) -> None:
    checksum, done = Ledger.objects.get(issue=issue).checksum, 0
    chained = attrgetter(*CHAINED_FIELDS)
    for batch in batches(planned):
        rows = [
            Transfer(
                **entry._asdict(),
                reference=movement.reference,
                ground=movement.ground[:300],
                reverses=movement.reverses,
                recorded_at=actor.now.astimezone(UTC),  # as the database will give it back
                recorded_by=actor.name,
            )
            for movement, entry in batch
        ]
        for row in rows:
            row.checksum = checksum = chain(checksum, chained(row))
        try:
            Transfer.objects.bulk_create(rows)
        except IntegrityError as error:
            # Another issue's posting, under its own lock, took a reference meanwhile.
            message = _("another entry has just taken this reference; try again")
            raise Refusal("reference_reused", str(message), field="reference") from error
        encumbrances.follow(rows)
        for row, (movement, _entry) in zip(rows, batch, strict=True):
            if movement.draws_on:
                encumbrances.draw(movement.draws_on, row)
        done += len(batch)
        report_progress(done, len(planned))
    Ledger.objects.filter(issue=issue).update(checksum=checksum)


def _audit(actor: Actor, issue: Issue, planned: Sequence[tuple[Movement, Entry]]) -> None:
    references = dict.fromkeys(movement.reference for movement, _entry in (planned[0], planned[-1]))
    with in_office_language():
        names = " … ".join(map(name_of, references))
    figures = [
        Figure(_("entries"), len(planned)),
        Figure(_("bonds"), sum(entry.quantity for _movement, entry in planned)),
        Figure(_("reference"), names),
    ]
    audit.record(actor, _("Entries posted"), issue, figures)
