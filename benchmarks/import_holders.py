"""Imports made-up holders, beside a stock ModelResource that does the same work.

    python -m benchmarks.import_holders [--rows 100000] [--format csv|xlsx]

Each measurement runs in a process of its own, so its peak memory is its own. The database is a
scratch SQLite file, or a scratch database on the server of DATABASE_URL.
"""

import argparse
import csv
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import django
import xlsxwriter
from stdnum import iban
from stdnum.by import unp
from stdnum.exceptions import ValidationError

HEADER = [
    "account", "name", "kind", "unp", "personal_id", "document", "country", "address", "phone",
    "email", "iban", "bic", "currency",
]  # fmt: skip
WANTED_RATIO, WANTED_MEGABYTES = 8, 600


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


def _timed(work: Callable[[Path], int], path: Path, database: str) -> tuple[int, float, int]:
    django.setup()
    from django.db import connection

    connection.settings_dict["NAME"] = database
    started = time.perf_counter()
    rows = work(path)
    seconds = time.perf_counter() - started
    return rows, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def measure(
    name: str, work: Callable[[Path], int], count: int, suffix: str, folder: Path
) -> list[tuple[float, int]]:
    """Rows a second and peak megabytes, for new rows and then for the same rows changed."""
    from django.db import connection

    real = connection.settings_dict["NAME"]
    scratch = (
        str(folder / "scratch.sqlite3") if connection.vendor == "sqlite" else f"benchmark_{real}"
    )
    connection.settings_dict["TEST"]["NAME"] = scratch
    connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
    results = []
    try:
        for edition, what in enumerate(("new", "changed"), 1):
            path = write_list(folder / f"holders.{suffix}", count, edition)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                rows, seconds, megabytes = process.submit(_timed, work, path, scratch).result()
            assert rows == count
            print(
                f"{name:6}{rows:>9,} {what:8}{seconds:7.1f} s{rows / seconds:>9,.0f} "
                f"rows/s{megabytes:6} MB"
            )
            results.append((rows / seconds, megabytes))
    finally:
        connection.creation.destroy_test_db(real, verbosity=0)
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument(
        "--stock-rows", type=int, default=3000, help="its speed does not rise with more"
    )
    parser.add_argument("--format", choices=["csv", "xlsx"], default="csv")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"DEPOSITORY_HOME": home, "DJANGO_SETTINGS_MODULE": "depository.settings"}
        django.setup()
        theirs, tenth, full = (
            measure(name, work, count, options.format, Path(home))
            for name, work, count in (
                ("stock", stock, options.stock_rows),
                ("ours", ours, options.rows // 10),
                ("ours", ours, options.rows),
            )
        )
    ratios = [our[0] / their[0] for our, their in zip(full, theirs, strict=True)]
    peak = max(megabytes for _speed, megabytes in full)
    print(f"Against stock: {ratios[0]:.1f}× for new rows, {ratios[1]:.1f}× for changed ones")
    print(f"Changed rows go at {full[1][0] / full[0][0]:.2f} of the speed of new ones")
    print(f"Ten times the rows cost {10 * tenth[0][0] / full[0][0]:.1f} times the time")
    return int(min(ratios) < WANTED_RATIO or peak >= WANTED_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
