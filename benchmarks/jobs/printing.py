"""python -m benchmarks.printing [XLSX_LINES [PDF_LINES]]: a made-up register's digest and forms."""

import resource
import sys
import tempfile
from typing import Any

from benchmarks.harness import peak_megabytes, scratch_database, seconds


def made_up_register(issue: Any, size: int, version: int) -> Any:
    """Its lines are written directly, so that making them adds nothing to the peak of memory."""
    from depository.core.sql import batches
    from holders.models import Register, RegisterLine
    from tests.builders import at, day

    register = Register.objects.create(
        issue=issue,
        date=day("2024-04-10"),
        version=version,
        is_current=False,
        formed_at=at().now,
        last_transfer_id=0,
        holders=size,
        quantity=size * 7,
    )
    alike = {"kind": "individual", "is_undisclosed": False, "is_payable": True, "quantity": 7}
    alike |= dict.fromkeys(["pledged", "arrested", "blocked", "reserved"], 0)
    for numbers in batches(range(size)):
        RegisterLine.objects.bulk_create(
            RegisterLine(
                register=register,
                account_id=n,
                number=f"{n:013}",
                name=f"Владелец Пробный {n}",
                address=f"220000, г. Минск, ул. Примерная, д. {n}",
                iban=f"BY00ALFA3014{n:016}",
                **alike,
            )
            for n in numbers
        )
    return register


def main(xlsx_lines: int = 1_000_000, pdf_lines: int = 20_000) -> None:
    from depository.core.printing.pdf import write_pdf
    from depository.core.printing.xlsx import write_form_xlsx
    from holders.digests import digest_of
    from holders.printed.registers import register_form
    from tests.builders import new_issue

    issue = new_issue()

    def measure(name: str, write: Any, size: int, version: int) -> None:
        register = made_up_register(issue, size, version)
        digest = seconds(lambda: digest_of(register))
        with tempfile.TemporaryFile() as file:
            taken = seconds(lambda: write(register_form(register), file))
            print(
                f"{name}, {size:,} lines: digest {digest:.1f} s, form {taken:.1f} s,"
                f" file {file.tell() / 2**20:.0f} MB, peak {peak_megabytes()} MB"
            )

    measure("PDF", write_pdf, pdf_lines, 1)
    print(f"typesetter's peak {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024} MB")
    measure("XLSX", write_form_xlsx, xlsx_lines, 2)


if __name__ == "__main__":
    with scratch_database() as database:
        print(database)
        main(*map(int, sys.argv[1:]))
