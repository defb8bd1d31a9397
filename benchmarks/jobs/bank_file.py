"""python -m benchmarks.bank_file [PAYMENTS]: a made-up list's bank file, and its statement.

Each step has a process of its own, so that its peak of memory owes nothing to the step before.
"""

import multiprocessing
import os
import sys
from collections.abc import Callable
from pathlib import Path

import django

from benchmarks.harness import peak_megabytes, scratch_database, seconds

PAYDAY = "2024-04-15"


def statement_path() -> Path:
    return Path(os.environ["DEPOSITORY_HOME"]) / "statement.xml"


def build(size: int) -> None:
    from benchmarks.register import place_widely
    from tests.builders import new_issue
    from tests.payments.steps import approved, depositary_pays, fund

    issue = new_issue(quantity=size * 10)
    place_widely(issue, size)
    depositary_pays(issue)
    fund(approved(issue))


def write_bank_file(size: int) -> None:
    from payments.models import Payout
    from payments.sending import send
    from tests.builders import at

    payout = Payout.objects.get()
    taken = seconds(lambda: send(at(PAYDAY), payout))
    dispatch = payout.dispatches.get()
    assert dispatch.count == size
    report("bank file", taken, dispatch.file.size)


def make_statement(_size: int) -> None:
    """An entry for each payment, and a return for one in a hundred."""
    from payments.models import Payment
    from tests.payments.bank import came_back, camt, debit

    payments = list(Payment.objects.all())
    debits = (debit(each, number=f"B-{each.pk}") for each in payments)
    statement_path().write_text(camt(*debits, *map(came_back, payments[::100])), "utf-8")


def read_statement(size: int) -> None:
    from payments.models import Payment
    from payments.statements.importing import import_statement
    from tests.builders import at

    with statement_path().open("rb") as file:
        taken = seconds(lambda: import_statement(at(), file, "statement.xml"))
    assert Payment.objects.filter(state="paid").count() == size - len(range(0, size, 100))
    report("statement", taken, statement_path().stat().st_size)


def report(name: str, taken: float, size: int) -> None:
    print(f"{name}: {taken:.1f} s, file {size / 2**20:.0f} MB, peak {peak_megabytes()} MB")


def run(step: Callable[[int], None], database_name: str, size: int) -> None:
    django.setup()
    from django.db import connection

    connection.close()
    connection.settings_dict["NAME"] = database_name
    step(size)


def main(size: int) -> None:
    from django.db import connection

    for step in (build, write_bank_file, make_statement, read_statement):
        arguments = (step, connection.settings_dict["NAME"], size)
        process = multiprocessing.get_context("spawn").Process(target=run, args=arguments)
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(process.exitcode)


if __name__ == "__main__":
    with scratch_database() as database:
        payments = int(sys.argv[1]) if sys.argv[1:] else 100_000
        print(f"{database}, {payments:,} payments", flush=True)
        main(payments)
