"""A list of holders imported, then again with new addresses and IBANs, beside a stock resource."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import EMPTY
from benchmarks.harness import Bench, Cost, cost_of, print_ratio
from benchmarks.holder_lists import write_list
from benchmarks.stock_resource import import_with_stock_resource
from depository.core.actors import Actor
from depository.core.imports.flow import import_file
from depository.core.tables.reading import limits
from holders.imports import HolderResource

MOST_STOCK_ROWS = 2000

Importer = Callable[[Path], int]  # says how many rows it wrote


def run(bench: Bench, size: int) -> None:
    count = size // 10
    ours = _new_then_changed(bench, "holders", _import, count)
    stock = _new_then_changed(
        bench, "stock", import_with_stock_resource, min(count, MOST_STOCK_ROWS)
    )
    print_ratio("stock / ours, new", stock[0], ours[0], "at least 30")
    print_ratio("stock / ours, changed", stock[1], ours[1])
    print_ratio("changed / new", ours[1], ours[0])


def import_new(count: int) -> Cost:
    return _cost(_import, 1, count)


def _new_then_changed(bench: Bench, name: str, importer: Importer, count: int) -> list[Cost]:
    with bench.databases.copy_of(EMPTY, 0):
        return [
            bench.step(f"{name}, {what}", partial(_cost, importer, edition), count)
            for edition, what in enumerate(("new", "changed"), 1)
        ]


def _cost(importer: Importer, edition: int, count: int) -> Cost:
    written = []
    with TemporaryDirectory() as folder:
        path = write_list(Path(folder, "holders.csv"), count, edition)
        cost = cost_of(count, lambda: written.append(importer(path)))
    assert written == [count]
    return cost


def _import(path: Path) -> int:
    # A million rows as full as these take more room than a file may.
    limits.FILE_BYTES = max(limits.FILE_BYTES, path.stat().st_size)
    plan = import_file(Actor.command(), HolderResource, path)
    assert not plan.warnings
    return plan.totals["new"] + plan.totals["update"]
