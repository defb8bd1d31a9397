"""python -m benchmarks.pages [HOLDERS]: the main pages, against adding up one issue's accounts."""

import sys
from typing import Any

from benchmarks.harness import scratch_database, seconds


def spread(issue: Any, size: int) -> None:
    """Made-up holders with balances and no journal, which these pages do not read."""
    from django.db import connection

    numbers = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %s)"
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO holders_holder"
            " (name, kind, unp, personal_id, document, country, address, phone, email)"
            f" {numbers} SELECT 'Владелец Пробный ' || i, 'individual', '', '', '', 'BY',"
            " '', '', '' FROM n",
            [size],
        )
        cursor.execute(
            "INSERT INTO holders_account (number, kind, holder_id, opened_on)"
            " SELECT 'A' || id, 'holder', id, %s FROM holders_holder",
            [issue.placement_start],
        )
        cursor.execute(
            "INSERT INTO holders_balance (issue_id, account_id, section, quantity)"
            " SELECT %s, id, 'free', 1 + id %% 997 FROM holders_account WHERE kind = 'holder'",
            [issue.pk],
        )


def main(size: int) -> None:
    from django.db import connection
    from django.db.models import Sum
    from django.test import Client, RequestFactory

    from depository.desk.pages.issue import largest_holders
    from tests.builders import new_issue, new_user

    issue = new_issue(quantity=size * 1000)
    spread(issue, size)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
    client, request = Client(headers={"host": "localhost"}), RequestFactory().get("/")
    request.user = new_user("controller")
    client.force_login(request.user)

    def visit(page: str) -> None:
        assert client.get(f"/admin/{page}").status_code == 200

    sums = issue.balances.values("account").annotate(bonds=Sum("quantity")).order_by("-bonds")
    work = {
        "adding up every account": lambda: list(sums[:10]),
        "largest holders": lambda: list(largest_holders(request, issue)),
        "home page": lambda: visit(""),
        "issue's page": lambda: visit(f"issues/issue/{issue.pk}/change/"),
        "search, many found": lambda: visit("find/?q=владелец"),
        "search, none found": lambda: visit("find/?q=ковалев"),
    }
    for name, step in work.items():
        print(f"{name}: {min(seconds(step) for _ in range(3)):.3f} s")


if __name__ == "__main__":
    with scratch_database() as database:
        holders = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
        print(f"{database}, {holders:,} holders")
        main(holders)
