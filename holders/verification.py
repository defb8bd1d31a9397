"""Checks an issue's books against its journal, trusting nothing else."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Sum
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.refusals import Problem
from holders.ledger.disclosed import with_owners
from holders.ledger.posting import CHAINED_FIELDS, CONTENT_FIELDS, chain
from holders.ledger.routes import ROUTES
from holders.ledger.totals import supply_of
from holders.models import Account, Ledger, Register, Section
from holders.models.journal import ENCUMBERED_SECTIONS
from holders.registers import holdings_sql
from issues.models import Issue

MOST_SHOWN = 20


def _journal(condition: str = "TRUE") -> str:
    return f"""
        SELECT to_account_id AS account_id, to_section AS section, date, quantity
        FROM holders_transfer
        WHERE issue_id = %(issue)s AND to_account_id IS NOT NULL AND {condition}
        UNION ALL
        SELECT from_account_id, from_section, date, -quantity FROM holders_transfer
        WHERE issue_id = %(issue)s AND from_account_id IS NOT NULL AND {condition}
    """


def accounts_in(query: str, parameters: dict[str, Any]) -> str:
    """The numbers of the first accounts that a query of `account_id` finds."""
    ids = [row["account_id"] for row in sql.select(f"{query} LIMIT {MOST_SHOWN}", parameters)]
    numbers = dict(Account.objects.filter(pk__in=ids).values_list("pk", "number"))
    return ", ".join(sorted({numbers.get(pk, f"#{pk}") for pk in ids}))


def total_problems(issue: Issue) -> Iterator[Problem]:
    """The quick check: all sections add up to bonds issued less bonds annulled."""
    supply = supply_of(issue)
    expected = issue.quantity - supply.annulled + supply.restored
    held = issue.balances.aggregate(total=Sum("quantity", default=0))["total"]
    if held != expected or supply.issued != issue.quantity:
        message = _("the accounts hold %(held)s bonds where there should be %(expected)s")
        yield Problem("out_of_balance", message % {"held": held, "expected": expected}, issue.code)


def ledger_problems(issue: Issue) -> Iterator[Problem]:
    yield from total_problems(issue)
    yield from _chain_problems(issue)
    parameters = {"issue": issue.pk}
    if accounts := accounts_in(
        f"""
        SELECT account_id FROM (
            SELECT account_id, section, quantity FROM ({_journal()}) journal
            UNION ALL
            SELECT account_id, section, -quantity FROM holders_balance WHERE issue_id = %(issue)s
        ) difference GROUP BY account_id, section HAVING SUM(quantity) <> 0
        """,
        parameters,
    ):
        message = _("the balances differ from the journal on accounts %(accounts)s")
        yield Problem("out_of_balance", message % {"accounts": accounts}, issue.code)
    if accounts := accounts_in(
        f"""
        SELECT account_id FROM (
            SELECT account_id,
                SUM(SUM(quantity)) OVER (PARTITION BY account_id, section ORDER BY date) AS balance
            FROM ({_journal()}) journal GROUP BY account_id, section, date
        ) days WHERE balance < 0
        """,
        parameters,
    ):
        message = _("on some date the journal takes accounts %(accounts)s below zero")
        yield Problem("out_of_balance", message % {"accounts": accounts}, issue.code)


def register_problems(register: Register) -> Iterator[Problem]:
    names = ["quantity", *ENCUMBERED_SECTIONS]
    parameters = {
        "issue": register.issue_id,
        "day": register.date,
        "last": register.last_transfer_id,
        "register": register.pk,
    }
    disclosures = list(register.disclosures.all())
    seen = with_owners(_journal("date <= %(day)s AND id <= %(last)s"), disclosures)
    accounts = accounts_in(
        f"""
        SELECT account_id FROM (
            {holdings_sql(seen)}
            UNION ALL
            SELECT account_id, {", ".join(f"-{name}" for name in names)}
            FROM holders_registerline WHERE register_id = %(register)s
        ) difference
        GROUP BY account_id HAVING {" OR ".join(f"SUM({name}) <> 0" for name in names)}
        """,
        parameters,
    )
    if accounts:
        message = _("it differs from the journal on accounts %(accounts)s")
        yield Problem("register_differs", message % {"accounts": accounts}, str(register))
    # Its line would show a list that falls short; one that goes over leaves no line to compare.
    for disclosure in disclosures:
        rest = sql.select(
            f"""
            SELECT section FROM ({seen}) seen
            WHERE account_id = %(account)s AND section <> '{Section.AWAITING_RETURN}'
            GROUP BY section HAVING SUM(quantity) <> 0
            """,
            parameters | {"account": disclosure.correspondent_id},
        )
        if list(rest):
            message = _("the owners disclosed for account %(number)s do not add up to its bonds")
            facts = {"number": disclosure.correspondent.number}
            yield Problem("register_differs", message % facts, str(register))
    totals = register.lines.aggregate(holders=Count("id"), bonds=Sum("quantity", default=0))
    if tuple(totals.values()) != (register.holders, register.quantity):
        yield Problem("register_differs", _("its totals differ from its lines"), str(register))
    harmless = [kind for kind, route in ROUTES.items() if route.passes_same_day_seal]
    behind = register.issue.transfers.filter(
        date__lte=register.date, pk__gt=register.last_transfer_id
    ).exclude(kind__in=harmless, date=register.date)
    if register.is_current and (entry := behind.first()):
        message = _("entry %(reference)s was made behind it") % {"reference": entry.reference}
        yield Problem("register_differs", message, str(register))


def _chain_problems(issue: Issue) -> Iterator[Problem]:
    previous = ""
    rows = issue.transfers.order_by("id").values_list(*CHAINED_FIELDS, "checksum")
    for *values, checksum in rows.iterator(chunk_size=5000):
        # The oldest databases have checksums of the content alone.
        content = values[: len(CONTENT_FIELDS)]
        if chain(previous, values) != checksum and chain(previous, content) != checksum:
            reference = values[CHAINED_FIELDS.index("reference")]
            message = _("entry %(reference)s, or the one before it, was altered or removed")
            yield Problem("journal_altered", message % {"reference": reference}, issue.code)
            return
        previous = checksum
    if previous != Ledger.objects.get(issue=issue).checksum:
        yield Problem("journal_altered", _("the last entries were removed"), issue.code)
