"""Builds made-up data, runs each job beside its baseline, and prints ratios and peak memory."""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

import django

from benchmarks.harness import Bench, in_own_process

# Each is a module of benchmarks.jobs. The cheapest and most important come first.
JOBS = [
    "register",
    "pages",
    "audit",
    "transfers",
    "holders",
    "printing",
    "bank_file",
    "conversion",
    "long_list",
]
DATABASES = ["sqlite", "postgresql"]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=JOBS)
    parser.add_argument(
        "--holders",
        nargs="+",
        type=int,
        default=[100_000, 1_000_000],
        help="sizes of the issue; the bank file, conversion and imports but long_list take a tenth",
    )
    parser.add_argument(
        "--database",
        nargs="+",
        choices=DATABASES,
        help="by default SQLite, and PostgreSQL too if DATABASE_URL names a server",
    )
    parser.add_argument("--rounds", type=int, default=1, help="repeats, of which the median stands")
    parser.add_argument("--keep", type=Path, help="a folder in which built data outlives the run")
    options = parser.parse_args()
    has_server = os.environ.get("DATABASE_URL", "").startswith("postgres")
    options.database = options.database or (DATABASES if has_server else ["sqlite"])
    if "postgresql" in options.database and not has_server:
        parser.error("set DATABASE_URL to a PostgreSQL server on which you may create databases")
    if min(options.holders) < 1000 or options.rounds < 1:
        parser.error("it takes at least 1,000 holders and one round")
    return options


def run_on(database: str, home: Path, options: argparse.Namespace) -> None:
    os.environ |= {"DEPOSITORY_HOME": str(home), "DJANGO_SETTINGS_MODULE": "depository.settings"}
    os.environ.pop("REDIS_URL", None)
    if database == "sqlite":
        os.environ.pop("DATABASE_URL", None)
    django.setup()
    from benchmarks.databases import Databases

    with Databases(home, keep=bool(options.keep)) as databases:
        bench = Bench(databases, options.rounds)
        for job in options.jobs:
            for size in sorted(options.holders):
                print(f"\n{database}, {job}, load {os.getloadavg()[0]:.1f}", flush=True)
                import_module(f"benchmarks.jobs.{job}").run(bench, size)


def main() -> None:
    options = parse_options()
    with tempfile.TemporaryDirectory() as scratch:
        for database in options.database:
            in_own_process(run_on, database, (options.keep or Path(scratch)).resolve(), options)


if __name__ == "__main__":
    main()
