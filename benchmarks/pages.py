"""python -m benchmarks.pages [HOLDERS]: the main pages, against adding up one issue's accounts."""

import sys
from typing import Any

from benchmarks.harness import scratch_database, seconds

AT_A_TIME = 50_000


def spread(issue: Any, size: int) -> None:
    """Made-up holders with balances and no journal, which these pages do not read."""
    from holders.models import Account, Balance, Holder

    for start in range(0, size, AT_A_TIME):
        numbers = range(start, min(start + AT_A_TIME, size))
        holders = Holder.objects.bulk_create(
            Holder(name=f"Владелец Пробный {n}", kind="individual") for n in numbers
        )
        accounts = Account.objects.bulk_create(
            Account(number=f"{n:07}", holder=holder, opened_on=issue.placement_start)
            for n, holder in zip(numbers, holders, strict=True)
        )
        Balance.objects.bulk_create(
            Balance(issue=issue, account=each, section="free", quantity=1 + each.pk % 997)
            for each in accounts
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
