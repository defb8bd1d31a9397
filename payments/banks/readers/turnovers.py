"""The sums and counts that a statement states, by which a missing booking shows."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal


@dataclass
class Turnovers:
    """Of the bookings read so far."""

    debit: Decimal = ZERO
    credit: Decimal = ZERO
    count: int = 0
    debits: int = 0
    credits: int = 0

    @property
    def both(self) -> Decimal:
        return self.debit + self.credit

    def add(self, debit: Decimal, credit: Decimal) -> None:
        self.debit += debit
        self.credit += credit
        self.count += 1
        self.debits += bool(debit)
        self.credits += bool(credit)

    def check(self, row: int, **stated: Decimal | int | None) -> None:
        """`stated` are named as the fields. None is a figure that the statement does not give."""
        for name, figure in stated.items():
            if figure is not None and figure != getattr(self, name):
                raise disagreement(name, figure, getattr(self, name), row)


def disagreement(name: str, stated: Decimal | int, found: Decimal | int, row: int) -> Refusal:
    what = {
        "debit": _("debit turnover"),
        "credit": _("credit turnover"),
        "both": _("sum of all bookings"),
        "count": _("number of bookings"),
        "debits": _("number of debits"),
        "credits": _("number of credits"),
    }[name]
    if name in ("count", "debits", "credits"):
        stated, found = int(stated), int(found)
    message = _(
        "the statement gives its %(what)s as %(stated)s, but its bookings make %(found)s, so it is"
        " cut short or altered; download it from the bank again"
    )
    facts = {"what": what, "stated": show(stated), "found": show(found)}
    return Refusal.of([Problem("bad_value", message % facts, row=row)])
