"""How the product says no: every problem has a stable code and a sentence for the clerk."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from django.utils.translation import gettext as _

from depository.core.names import without_controls
from depository.core.spool import Spool, gathered


@dataclass(frozen=True, slots=True)
class Problem:
    """One error or warning. `row` is numbered as the spreadsheet shows it."""

    code: str
    message: str
    source: str = ""
    row: int | None = None
    column: str = ""
    field: str = ""  # the argument at fault, so that a form can show the message beside it

    def __str__(self) -> str:
        row = _("row %(row)s") % {"row": self.row} if self.row else ""
        place = ", ".join(part for part in (self.source, row, self.column) if part)
        sentence = f"{self.message} [{self.code}]"
        return without_controls(f"{place}: {sentence}" if place else sentence)


class Refusal(Exception):
    """An operation was refused and changed nothing."""

    def __init__(self, code: str, message: str, *, field: str = "") -> None:
        super().__init__(code, message)
        self.problems: list[Problem] | Spool[Problem] = [Problem(code, message, field=field)]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        listed = gathered(problems)
        refusal = cls(listed[0].code, listed[0].message)
        refusal.problems = listed
        return refusal

    @property
    def codes(self) -> list[str]:
        return [problem.code for problem in self.problems]

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse_if_any(problems: Iterable[Problem]) -> None:
    if listed := gathered(problems):
        raise Refusal.of(listed)


@contextmanager
def about_file(name: str) -> Iterator[None]:
    """Names the file in whatever is refused meanwhile."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal.of(replace(each, source=name) for each in refusal.problems) from refusal
