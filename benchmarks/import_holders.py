"""Imports made-up holders, beside a stock ModelResource that does the same work.

    python -m benchmarks.import_holders [--rows 100000] [--format csv|xlsx]

Each measurement runs in a process of its own, so its peak memory is its own. The database is a
scratch SQLite file, or a scratch database on the server of DATABASE_URL.
"""

import argparse
import csv
import multiprocessing
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import django
import xlsxwriter
from stdnum import iban
from stdnum.by import unp
from stdnum.exceptions import ValidationError

from benchmarks.harness import peak_megabytes, scratch_database, seconds

HEADER = [
    "account", "name", "kind", "unp", "personal_id", "document", "country", "address", "phone",
    "email", "iban", "bic", "currency",
]  # fmt: skip
WANTED_RATIO, WANTED_MEGABYTES = 8, 600

Work = Callable[[Path], int]  # imports a file, and says how many rows it wrote


class Measure(NamedTuple):
    rows: int
    seconds: float
    megabytes: int

    @property
    def speed(self) -> float:
        return self.rows / self.seconds


def made_up_rows(count: int, edition: int) -> Iterator[list[str]]:
    """Every fifth holder is a company. Another edition has other addresses and bank accounts."""
    for number in range(count):
        bank = f"ALFA3014{edition:04}{number:012}"
        yield [
            f"{number:07}",
            *(_company(number) if number % 5 == 0 else _person(number)),
            "BY",
            f"г. Минск, ул. Примерная, д. {edition}, кв. {number}",
            f"+37517{number:07}",
            f"holder{number}@example.org",
            f"BY{iban.calc_check_digits(f'BY00{bank}')}{bank}",
            "ALFABY2X",
            "BYN",
        ]


def _company(number: int) -> list[str]:
    try:
        check = unp.calc_check_digit(f"1{number:07}")
    except ValidationError:  # no digit fits this number, so the company goes without
        return [f"ООО «Пример-{number}»", "company", "", "", ""]
    return [f"ООО «Пример-{number}»", "company", f"1{number:07}{check}", "", ""]


def _person(number: int) -> list[str]:
    body = f"{number:07}A001PB"
    check = sum(int(char, 36) * (7, 3, 1)[place % 3] for place, char in enumerate(body)) % 10
    return [f"Примеров Иван {number}-й", "individual", "", f"{body}{check}", f"MP{number:07}"]


def write_list(path: Path, count: int, edition: int) -> Path:
    if path.suffix == ".csv":
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerow(HEADER)
            csv.writer(file).writerows(made_up_rows(count, edition))
    else:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for line, row in enumerate(made_up_rows(count, edition), 1):
                sheet.write_row(line, 0, row)
    return path


def ours(path: Path) -> int:
    from depository.core.actors import Actor
    from depository.core.imports.flow import import_file
    from holders.imports import HolderResource

    plan = import_file(Actor.command(), HolderResource, path)
    assert not plan.warnings
    return plan.totals["new"] + plan.totals["update"]


def stock(path: Path) -> int:
    from benchmarks.stock_resource import import_with_stock_resource

    return import_with_stock_resource(path)


def _timed(work: Work, path: Path, database: str) -> Measure:
    django.setup()
    from django.db import connection

    connection.settings_dict["NAME"] = database
    counts = []
    elapsed = seconds(lambda: counts.append(work(path)))
    return Measure(counts[0], elapsed, peak_megabytes())


def _new_then_changed(work: Work, count: int, suffix: str) -> list[Measure]:
    with scratch_database(), tempfile.TemporaryDirectory() as folder:
        from django.db import connection

        paths = (write_list(Path(folder, f"holders.{suffix}"), count, each) for each in (1, 2))
        return [
            _in_own_process(_timed, work, path, connection.settings_dict["NAME"]) for path in paths
        ]


def _in_own_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def measure(work: Work, count: int, suffix: str) -> list[Measure]:
    measures = _in_own_process(_new_then_changed, work, count, suffix)
    for what, each in zip(("new", "changed"), measures, strict=True):
        assert each.rows == count
        print(
            f"{work.__name__:6}{count:>9,} {what:8}{each.seconds:7.1f} s"
            f"{each.speed:>9,.0f} rows/s{each.megabytes:6} MB"
        )
    return measures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--stock-rows", type=int, default=5000)
    parser.add_argument("--format", choices=["csv", "xlsx"], default="csv")
    options = parser.parse_args()
    theirs = measure(stock, options.stock_rows, options.format)
    tenth = measure(ours, options.rows // 10, options.format)
    full = measure(ours, options.rows, options.format)
    ratios = [our.speed / their.speed for our, their in zip(full, theirs, strict=True)]
    print(f"Against stock: {ratios[0]:.1f} times for new rows, {ratios[1]:.1f} for changed ones")
    print(f"Changed rows go at {full[1].speed / full[0].speed:.2f} of the speed of new ones")
    print(f"Ten times the rows cost {full[0].seconds / tenth[0].seconds:.1f} times the time")
    peak = max(each.megabytes for each in full)
    return int(min(ratios) < WANTED_RATIO or peak >= WANTED_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
