"""Agreeing our books with the central depositary, which holds every issue for all depositaries.

Our account there should hold all the bonds on our accounts, the issuer's included, except those
on other depositaries' correspondent accounts.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet, Subquery
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.imports import bulk
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Table
from depository.core.texts import required_text
from holders.models import Account, Reconciliation, ReconciliationLine
from holders.models.journal import ISSUE
from issues.models import Issue

CENTRAL, CORRESPONDENTS = "central", "correspondents"

COLUMNS = [
    Column("issue", ISSUE, "name", link=("issues.issue", "issue_id"), width=20),
    Column("ours", _("in our books"), numeric=True),
    Column("theirs", _("in the statement"), numeric=True),
    Column("difference", _("difference"), numeric=True),
    Column("explanation", _("explanation"), width=50),
]


def balancing_turnover(
    first: date, last: date, issue: Issue | None = None
) -> Iterator[dict[str, Any]]:
    """For each issue, the bonds at the central depositary, and those of our correspondents.

    An entry counts only if it takes bonds into or out of one of those two places.
    """

    def place(account: str) -> str:
        return f"""CASE WHEN {account} IS NULL THEN '' WHEN {account} IN (
            SELECT id FROM holders_account WHERE kind = '{Account.Kind.CORRESPONDENT}'
        ) THEN '{CORRESPONDENTS}' ELSE '{CENTRAL}' END"""

    chosen = "issue_id = %(issue)s" if issue else "TRUE"
    query = f"""
        WITH moved AS (
            SELECT issue_id, {place("from_account_id")} AS source,
                {place("to_account_id")} AS target, quantity,
                CASE WHEN date > %(last)s THEN quantity ELSE 0 END AS later
            FROM holders_transfer WHERE {chosen} AND date >= %(first)s
        )
        SELECT issue_id, issue.code, issue.registration_number, issue.isin, place,
            CAST(SUM(closing + debit - credit) AS BIGINT) AS opening,
            CAST(SUM(debit) AS BIGINT) AS debit, CAST(SUM(credit) AS BIGINT) AS credit,
            CAST(SUM(closing) AS BIGINT) AS closing
        FROM (
            SELECT issue_id, {place("account_id")} AS place, quantity AS closing,
                0 AS debit, 0 AS credit
            FROM holders_balance WHERE {chosen} AND quantity > 0
            UNION ALL
            SELECT issue_id, source, later, quantity - later, 0 FROM moved WHERE source <> target
            UNION ALL
            SELECT issue_id, target, -later, 0, quantity - later FROM moved WHERE source <> target
        ) part JOIN issues_issue issue ON issue.id = part.issue_id
        WHERE place <> ''
        GROUP BY issue_id, issue.code, issue.registration_number, issue.isin, place
        HAVING SUM(closing) <> 0 OR SUM(debit) <> 0 OR SUM(credit) <> 0
        ORDER BY issue.code, place
    """
    return sql.select(query, {"first": first, "last": last, "issue": issue and issue.pk})


def our_bonds(day: date) -> dict[int, int]:
    """What the central depositary should show at the close of `day`, by the issue's id."""
    rows = balancing_turnover(day, day)
    return {
        row["issue_id"]: row["closing"]
        for row in rows
        if row["place"] == CENTRAL and row["closing"]
    }


def lock() -> None:
    bulk.lock(Reconciliation)


def in_force(day: date) -> Reconciliation | None:
    return Reconciliation.objects.filter(date=day, is_current=True).first()


def keep(
    actor: Actor, day: date, source: str, lines: Sequence[ReconciliationLine]
) -> Reconciliation:
    """Call it under `lock`. It replaces one for that day, keeping explanations that still fit."""
    explained = {}
    if old := in_force(day):
        explained = {(line.name, line.difference): line for line in old.lines.all()}
        audit.save(actor, _("Replaced by a new version"), old, {"is_current": False})
    new = Reconciliation.objects.create(
        date=day, source=source[:255], made_at=actor.now, made_by=actor.name
    )
    for line in lines:
        line.reconciliation = new
        if same := explained.get((line.name, line.difference)):
            line.explanation, line.explained_by = same.explanation, same.explained_by
    ReconciliationLine.objects.bulk_create(lines)
    found = [Figure(line.name, line.difference) for line in lines if line.difference]
    audit.record(actor, _("Books reconciled"), new, [Figure(_("file"), new.source), *found])
    return new


@transaction.atomic
def explain(actor: Actor, line: ReconciliationLine, explanation: str) -> Reconciliation:
    """It also serves the same difference where earlier reconciliations left it open."""
    explanation = required_text(explanation, "explanation", 500)
    lock()
    line.refresh_from_db()
    if not line.difference or not line.reconciliation.is_current:
        message = _("there is no such difference in the reconciliation now in force for this date")
        raise Refusal("wrong_state", str(message))
    earlier = open_differences().filter(
        name=line.name,
        ours=F("theirs") + line.difference,
        reconciliation__date__lt=line.reconciliation.date,
    )
    for each in (line, *earlier):
        figures = [
            Figure(each.name, each.difference),
            Figure(_("explanation"), explanation, each.explanation or None),
        ]
        each.explanation, each.explained_by = explanation, actor.name
        each.save()
        audit.record(actor, _("Difference explained"), each.reconciliation, figures)
    return line.reconciliation


def differences() -> QuerySet[ReconciliationLine]:
    """Those of the reconciliations in force, the newest first."""
    lines = ReconciliationLine.objects.filter(reconciliation__is_current=True)
    differing = lines.exclude(ours=F("theirs")).select_related("reconciliation")
    return differing.order_by("-reconciliation__date", "id")


def open_differences() -> QuerySet[ReconciliationLine]:
    return differences().filter(explanation="")


def without_repeats(lines: QuerySet[ReconciliationLine]) -> list[ReconciliationLine]:
    """A difference that has stood through several reconciliations is given by its newest line."""
    newest: dict[tuple[str, int], ReconciliationLine] = {}
    for line in lines:
        newest.setdefault((line.name, line.difference), line)
    return list(newest.values())


def differences_to_review(issue: Issue) -> list[ReconciliationLine]:
    """What a list's approver is shown: open ones, and explained ones of the last statement."""
    last = Subquery(Reconciliation.objects.filter(is_current=True).values("pk")[:1])
    own = differences().filter(Q(explanation="") | Q(reconciliation=last), issue=issue)
    return without_repeats(own)


def review_figures(issue: Issue) -> Iterator[Figure]:
    """Nothing if the books agree, as in the requests that were stored without these."""
    for line in differences_to_review(issue):
        yield Figure(_("difference with the central depositary"), verdict_on(line))


def verdict_on(line: ReconciliationLine) -> str:
    facts = {"date": show(line.reconciliation.date), "line": line, "why": line.explanation}
    if line.explanation:
        return _("As of %(date)s, %(line)s. Explained: %(why)s") % facts
    return _("As of %(date)s, %(line)s. The difference is not explained.") % facts


def reconciliation_table(reconciliation: Reconciliation) -> Table:
    rows = [vars(line) | {"difference": line.difference} for line in reconciliation.lines.all()]
    return Table(str(reconciliation), COLUMNS, rows)
