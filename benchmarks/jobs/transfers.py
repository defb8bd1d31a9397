"""A file of sales imported with every rule checked, beside posting them one by one."""

import csv
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import PLACED, account_number, the_issue
from benchmarks.harness import Bench, Cost, cost_of, print_ratio
from depository.core.imports.flow import import_file
from holders.imports import TransferResource
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Transfer
from tests.builders import at

DAY = date(2024, 5, 15)
MOST_ONE_BY_ONE = 300


def run(bench: Bench, size: int) -> None:
    count = size // 10
    ours, single = bench.measure(
        PLACED,
        count,
        ("transfers imported", imported, count),
        ("posted one by one", one_by_one, min(count, MOST_ONE_BY_ONE)),
    )
    print_ratio("one by one / ours", single, ours, "at least 10")


def imported(count: int) -> Cost:
    with TemporaryDirectory() as folder:
        path = Path(folder, "transfers.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerow(
                ["reference", "date", "issue", "type", "from_account", "to_account", "quantity"]
            )
            csv.writer(file).writerows(
                (it.reference, it.date, it.issue.code, it.kind, it.from_account, it.to_account, 1)
                for it in _sales(count)
            )
        return _checked(cost_of(count, lambda: import_file(at(), TransferResource, path)))


def one_by_one(count: int) -> Cost:
    return _checked(cost_of(count, lambda: [post(at(), [sale]) for sale in _sales(count)]))


def _sales(count: int) -> Iterator[Movement]:
    issue = the_issue()
    for n in range(count):
        sides = account_number(n), account_number((n + count // 2) % count)
        yield Movement(issue, Kind.SALE, DAY, 1, f"П-{n}", *sides)


def _checked(cost: Cost) -> Cost:
    assert Transfer.objects.filter(date=DAY).count() == cost.rows
    return cost
