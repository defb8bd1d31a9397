"""What accounts held on a date, and what moved through them in a period."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Q

from depository.core import sql
from depository.core.actors import Actor
from depository.core.dates import check_day
from holders.ledger.positions import holdings
from holders.models import Account, Balance, Section, Transfer
from issues.models import Issue

TURNOVERS = ("opening", "debit", "credit", "closing")
_SECTION_ORDER = "CASE section {} END".format(
    " ".join(f"WHEN '{section}' THEN {rank}" for rank, section in enumerate(Section.values))
)


def statement(actor: Actor, account: Account, day: date) -> list[dict[str, Any]]:
    """A row for each issue and section with bonds at the close of `day`."""
    check_day(actor, day)
    held = holdings(account, day)
    issues = Issue.objects.select_related("issuer").in_bulk(
        {code for code, _section in held}, field_name="code"
    )
    return [
        {
            "issue": code,
            "section": section,
            "quantity": quantity,
            "issuer": issues[code].issuer.name,
            "registration_number": issues[code].registration_number,
            "isin": issues[code].isin,
            "currency": issues[code].currency,
            "nominal": issues[code].nominal,
            "total_nominal": issues[code].nominal * quantity,
        }
        for code in sorted(issues)
        for section in Section.values
        if (quantity := held.get((code, section)))
    ]


class Tally:
    """Rows to read once, which add themselves up. So a total cannot disagree with its rows."""

    def __init__(self, rows: Iterable[dict[str, Any]], keys: Sequence[str]) -> None:
        self.rows, self.keys = rows, keys
        self.totals = Counter(dict.fromkeys(keys, 0))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in self.rows:
            for key in self.keys:
                self.totals[key] += row[key] or 0
            yield row


def turnover(
    first: date, last: date, issue: Issue | None = None, account: Account | None = None
) -> Iterator[dict[str, Any]]:
    """A row for each issue, account and section that had bonds or entries in the period.

    It goes back from today's balances, so it reads no entry from before the period.
    """

    def chosen(account_column: str) -> str:
        of_issue = "issue_id = %(issue)s" if issue else "TRUE"
        return f"{of_issue} AND {account_column} {'= %(account)s' if account else 'IS NOT NULL'}"

    query = f"""
        SELECT issue.code AS issue, account.number AS account, section,
            COALESCE(holder.name, issuer.name) AS owner,
            closing + debit - credit AS opening, debit, credit, closing
        FROM (
            SELECT issue_id, account_id, section, SUM(closing) AS closing,
                SUM(debit) AS debit, SUM(credit) AS credit
            FROM (
                SELECT issue_id, account_id, section, quantity AS closing, 0 AS debit, 0 AS credit
                FROM holders_balance WHERE {chosen("account_id")}
                UNION ALL
                SELECT issue_id, from_account_id, from_section,
                    CASE WHEN date > %(last)s THEN quantity ELSE 0 END,
                    CASE WHEN date > %(last)s THEN 0 ELSE quantity END, 0
                FROM holders_transfer WHERE {chosen("from_account_id")} AND date >= %(first)s
                UNION ALL
                SELECT issue_id, to_account_id, to_section,
                    CASE WHEN date > %(last)s THEN -quantity ELSE 0 END,
                    0, CASE WHEN date > %(last)s THEN 0 ELSE quantity END
                FROM holders_transfer WHERE {chosen("to_account_id")} AND date >= %(first)s
            ) part GROUP BY issue_id, account_id, section
        ) place
        JOIN issues_issue issue ON issue.id = place.issue_id
        JOIN holders_account account ON account.id = place.account_id
        LEFT JOIN holders_holder holder ON holder.id = account.holder_id
        LEFT JOIN issues_issuer issuer ON issuer.id = account.issuer_id
        WHERE closing <> 0 OR debit <> 0 OR credit <> 0
        ORDER BY issue.code, account.number, {_SECTION_ORDER}
    """
    chosen_ids = {"issue": issue and issue.pk, "account": account and account.pk}
    return sql.select(query, {"first": first, "last": last, **chosen_ids})


def most_turnover_rows(issue: Issue | None) -> int:
    """Every section that ever held bonds keeps its balance's row."""
    return (issue.balances if issue else Balance.objects).count()


def operations(
    account: Account, first: date, last: date, issue: Issue | None = None
) -> Iterator[dict[str, Any]]:
    """The period's entries as the account sees them. One within it is a debit and a credit."""
    entries = (issue.transfers if issue else Transfer.objects).filter(
        Q(from_account=account) | Q(to_account=account), date__range=(first, last)
    )
    rows = entries.order_by("date", "id").values(
        *("date", "reference", "issue__code", "kind", "ground", "quantity"),
        *("from_account__number", "from_section", "to_account__number", "to_section"),
    )
    row: Any
    for row in rows.iterator(chunk_size=5000):
        numbers = {side: row[f"{side}_account__number"] for side in ("from", "to")}
        own = [side for side, number in numbers.items() if number == account.number]
        yield row | {
            "section": " → ".join(str(Section(row[f"{side}_section"]).label) for side in own),
            "other_account": next((numbers[side] for side in numbers if side not in own), None),
            "debit": row["quantity"] if "from" in own else None,
            "credit": row["quantity"] if "to" in own else None,
        }
