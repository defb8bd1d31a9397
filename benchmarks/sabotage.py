"""Breaks one rule at a time in a temporary copy, and shows that a test notices.

Run `python -m benchmarks.sabotage`, with DATABASE_URL for PostgreSQL.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RACE = "tests/holders/test_concurrency.py::test_a_pledge_waits_for_a_sale_of_the_same_bonds"

LIVES = (
    "tests/faults/lives/test_lives.py::test_bonds_are_conserved_and_each_day_of_income_is_paid_once"
)


class Sabotage(NamedTuple):
    rule: str
    file: str
    sound: str
    broken: str
    caught_by: str


ON_BOTH = [
    Sabotage(
        "rounding",
        "depository/core/money.py",
        "int(abs(Fraction(value)) * 10**places + Fraction(1, 2))",
        "round(abs(Fraction(value)) * 10**places)",
        "tests/issues/test_arithmetic.py::test_halves_round_away_from_zero",
    ),
    Sabotage(
        "seal",
        "holders/ledger/rules.py",
        "if not sealed or day > sealed or",
        "if not sealed or day >= sealed or",
        "tests/holders/test_ledger.py::test_a_register_seals_its_date_except_to_a_reservation",
    ),
    Sabotage(
        "four eyes",
        "depository/core/approvals.py",
        "if own and Office.get().four_eyes:",
        "if False:",
        "tests/core/test_approvals.py::test_the_maker_cannot_approve",
    ),
    Sabotage(
        "buyback",
        "payments/buybacks/money.py",
        "period.number: -application.quantity",
        "period.number: 0",
        LIVES,
    ),
    Sabotage(
        "early",
        "payments/early/shares.py",
        "quantity=-share.quantity, redeemed",
        "quantity=0, redeemed",
        LIVES,
    ),
    Sabotage(
        "conversion",
        "payments/conversion/periods.py",
        "-(is_shown and period.is_last))",
        "0)",
        LIVES,
    ),
]
LOCK_ON_SQLITE = Sabotage("lock", "depository/settings.py", '"IMMEDIATE"', '"DEFERRED"', RACE)
LOCK_ON_POSTGRESQL = Sabotage(
    "lock",
    "issues/models/issues.py",
    "Issue.objects.select_for_update(no_key=True)",
    "Issue.objects.all()",
    RACE,
)


def pytest(copy: Path, *tests: str) -> subprocess.CompletedProcess[str]:
    # No bytecode: Python could take a file that was changed within the second for the old one.
    command = [sys.executable, "-B", "-m", "pytest", "-qx", "-rf", "--tb=line", *tests]
    return subprocess.run(command, cwd=copy, capture_output=True, text=True)


def is_caught(copy: Path, sabotage: Sabotage) -> bool:
    path = copy / sabotage.file
    source = path.read_text("utf-8")
    if source.count(sabotage.sound) != 1:
        sys.exit(f"{sabotage.file} no longer has exactly one `{sabotage.sound}`")
    path.write_text(source.replace(sabotage.sound, sabotage.broken), "utf-8")
    report = pytest(copy, sabotage.caught_by).stdout
    path.write_text(source, "utf-8")
    # A test that could not even start is an ERROR, and proves nothing.
    return f"FAILED {sabotage.caught_by}" in report


def main() -> None:
    on_postgresql = os.environ.get("DATABASE_URL", "").startswith("postgres")
    sabotages = [*ON_BOTH, LOCK_ON_POSTGRESQL if on_postgresql else LOCK_ON_SQLITE]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        untouched = pytest(copy, *(each.caught_by for each in sabotages))
        if untouched.returncode:
            sys.exit(f"The tests fail with nothing broken:\n{untouched.stdout}{untouched.stderr}")
        missed = False
        for sabotage in sabotages:
            caught = is_caught(copy, sabotage)
            missed |= not caught
            verdict = "caught" if caught else "MISSED"
            print(f"{sabotage.rule:<10} {verdict} by {sabotage.caught_by}", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main()
