"""An approved list sent to the bank, and the statement that answers it."""

from pathlib import Path

from django.conf import settings

from benchmarks.data import LISTED, the_issue
from benchmarks.harness import Bench, Cost, cost_of
from payments.models import Payment, Payout
from payments.settlement.sending import send
from payments.settlement.statements.importing import import_statement
from tests.builders import at
from tests.payments.bank import came_back, camt, debit
from tests.payments.steps import approved, depositary_pays, fund

STATEMENT = Path(settings.HOME, "statement.xml")


def run(bench: Bench, size: int) -> None:
    count = size // 10
    with bench.databases.copy_of(LISTED, count):
        bench.databases.run(_approve_and_fund)
        bench.step("payments and their pain.001", _send, count)
        bench.databases.run(_write_statement)
        bench.step("import of the camt.053", _read_statement, count)


def _approve_and_fund() -> None:
    depositary_pays(the_issue())
    fund(approved(the_issue()))


def _send(count: int) -> Cost:
    payout = Payout.objects.get()
    cost = cost_of(count, lambda: send(at(payout.payment_date), payout))
    assert payout.dispatches.get().count == count
    return cost


def _write_statement() -> None:
    """An entry for each payment, and a return for one in a hundred."""
    payments = list(Payment.objects.all())
    debits = (debit(each, number=f"B-{each.pk}") for each in payments)
    STATEMENT.write_text(camt(*debits, *map(came_back, payments[::100])), "utf-8")


def _read_statement(count: int) -> Cost:
    with STATEMENT.open("rb") as file:
        cost = cost_of(count, lambda: import_statement(at(), file, STATEMENT.name))
    assert Payment.objects.filter(state="paid").count() == count - len(range(0, count, 100))
    return cost
