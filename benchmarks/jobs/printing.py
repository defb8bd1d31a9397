"""A register as a workbook, and a register of a fiftieth of the size as a PDF."""

from collections.abc import Callable
from functools import partial
from tempfile import TemporaryFile
from typing import IO

from benchmarks.data import LISTED
from benchmarks.harness import Bench, Cost, cost_of
from depository.core.printing.form import Form
from depository.core.printing.pdf import write_pdf
from depository.core.printing.xlsx import write_form_xlsx
from holders.digests import digest_of
from holders.models import Register
from holders.printed.registers import register_form


def run(bench: Bench, size: int) -> None:
    with bench.databases.copy_of(LISTED, size):
        bench.step("digest of the register", _digest, size)
        bench.step("XLSX (target: under 300 MB)", partial(_form, write_form_xlsx), size)
    lines = max(size // 50, 100)
    with bench.databases.copy_of(LISTED, lines):
        bench.databases.run(_digest, lines)
        bench.step("PDF", partial(_form, write_pdf), lines)


def _digest(size: int) -> Cost:
    return cost_of(size, lambda: digest_of(Register.objects.get()))


def _form(write: Callable[[Form, IO[bytes]], None], size: int) -> Cost:
    with TemporaryFile() as file:
        return cost_of(size, lambda: write(register_form(Register.objects.get()), file))
