"""What tests of corrections, disclosures and races have in common."""

from holders import accounts
from holders.verification import ledger_problems, register_problems
from tests.builders import day


def back_dated(kind, on, quantity, source="", target=""):
    sides = {"from_account": source, "to_account": target}
    found = {side: accounts.find_account(each) if each else None for side, each in sides.items()}
    return {"kind": kind, "date": day(on), "quantity": quantity, **found}


def lines(register):
    return dict(register.lines.values_list("number", "quantity"))


def assert_books_hold(issue):
    assert list(ledger_problems(issue)) == []
    assert [
        each for register in issue.registers.all() for each in register_problems(register)
    ] == []
