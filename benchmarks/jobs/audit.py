"""Searches of an audit trail with a record for each holder, such as an import leaves."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from benchmarks.data import EMPTY, FIRST_ID, account_number, settle, surname
from benchmarks.databases import Stage
from benchmarks.harness import Bench
from benchmarks.jobs.pages import Address, measure_pages
from depository.core import search_index
from depository.core.imports import bulk
from holders.models import Account
from tests.builders import at

TRAIL = "core/auditrecord/"
PAGES: dict[str, Address] = {
    "the latest records": lambda n: TRAIL,
    "a common name": lambda n: f"{TRAIL}?q={surname(n)}",
    "an account's number": lambda n: f"{TRAIL}?q={account_number(n)}",
    "a name and an event": lambda n: f"{TRAIL}?q={surname(n)}+{n}-й+открыт",
    "a name that nobody has": lambda n: f"{TRAIL}?q=Небывалов",
    "the file of the oldest import": lambda n: f"{TRAIL}?q=список-0.csv",
}


def fill_trail(size: int) -> None:
    """Ten imports, one after another."""

    def opened(n: int) -> tuple[int, str, list[object]]:
        values = {"account currency": "BYN", "IBAN": f"BY00ALFA3014{n:016}", "BIC": "ALFABY2X"}
        values["file"] = f"список-{n * 10 // size}.csv"
        name = f"{account_number(n)} · {surname(n)} Иван {n}-й"
        return FIRST_ID + n, name, [(label, value, None) for label, value in values.items()]

    with transaction.atomic():
        search_index.lift()
        bulk.audit_each(at(), _("Account opened"), Account, map(opened, range(size)))
        search_index.install()
    settle()


def run(bench: Bench, size: int) -> None:
    measure_pages(bench, Stage(fill_trail, EMPTY), size, PAGES, "auditor")
