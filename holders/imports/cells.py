"""Cells that several kinds of import read, and refuse, alike."""

import re
from collections.abc import Callable

from django.db import models
from django.utils.translation import gettext as _

from depository.core.imports.resources import Plan
from depository.core.tables.reading import Answer, Cell, values
from depository.core.tables.reading.cells import Number
from holders.account_numbers import ACCOUNT_NUMBER, LONGEST_NUMBER

IBAN = re.compile(r"BY\d\d[A-Z0-9]{24}")
PLAIN_NUMBER = re.compile(r"\d+([.,]00?)?")


def account_number(cell: Cell) -> str:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) <= LONGEST_NUMBER:
        return cell
    number, typed = values.identifier(cell), str(cell)
    if IBAN.fullmatch(number):
        message = _("%(value)s is a bank account; a depo account is needed here")
        raise values.bad_value(message, cell)
    if re.fullmatch(r"[\dOЗ]{5,}", number) and not number.isdigit():
        raise values.bad_value(
            _("%(value)s has a letter that looks like a digit; retype the number"), cell
        )
    if isinstance(cell, Number):
        is_plausible = cell.value >= 0 and cell.value == cell.value.to_integral_value()
    elif re.search(r"\d", typed):
        is_plausible = not re.search(r"[^\W\d]{3}.* | .*[^\W\d]{3}", typed)
    else:
        is_plausible = typed.isascii() and typed == number
    if not is_plausible or not ACCOUNT_NUMBER.fullmatch(number):
        raise values.bad_value(
            _("“%(value)s” is not a depo account's number; check the cell"), cell
        )
    return number


def document_number(cell: Cell) -> str:
    """Any text, but a plain number is the same however a program wrote it: 101.0 is 101."""
    typed = values.label(cell)
    return values.identifier(cell) if PLAIN_NUMBER.fullmatch(typed) else typed


def fitting(
    model: type[models.Model], name: str, parse: Callable[[Cell], str] = values.text
) -> Callable[[Cell], str]:
    """`parse`, refusing what the model's field has no room for."""
    return values.at_most(getattr(model._meta.get_field(name), "max_length"), parse)  # noqa: B009


def report_no_quantities(plan: Plan) -> None:
    message = _("the column was not found; say which column it is, if the file has it")
    unread = (each for each in plan.reading.headings if not each.key)
    answers = [Answer.reading(each.title, "quantity", each.example) for each in unread]
    plan.ask("missing_column", message, plan.reading.header_row, "quantity", *answers)


def report_lost_zeros(plan: Plan, row: int, number: str, twin: str) -> None:
    message = _(
        "%(number)s differs from account %(twin)s only in leading zeros;"
        " format the column as text and retype the number from the document"
    )
    plan.error("digits_lost", message % {"number": number, "twin": twin}, row, "account")
