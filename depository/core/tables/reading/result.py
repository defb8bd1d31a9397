"""What is read from a file: its records, its problems, and the questions for the clerk."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from depository.core.refusals import Problem
from depository.core.spool import Spool

from .choices import REPEATED, Choices
from .layout import Heading

MOST_QUESTIONS = 60


class Record(NamedTuple):
    row: int
    values: dict[str, Any]  # by column key; an empty or faulty cell is absent
    sound: bool  # no cell of it is faulty


class Answer(NamedTuple):
    """A choice, written as the command's option. An open one still needs a value at its end."""

    label: str
    option: str
    argument: str
    is_open: bool = False

    @classmethod
    def constant(cls, key: str) -> "Answer":
        return cls(_("For all rows"), "set", f"{key}=", is_open=True)

    @classmethod
    def matching(cls, key: str, typed: str) -> tuple["Answer", ...]:
        return (
            cls(_("It means"), "value", f"{key}:{typed}=", is_open=True),
            cls(_("Leave out the rows with this value"), "value", f"{key}:{typed}="),
        )

    @classmethod
    def skipping(cls, row: int) -> "Answer":
        return cls(_("Leave out row %(row)s") % {"row": row}, "skip-rows", str(row))

    @classmethod
    def skipping_repeats(cls) -> "Answer":
        return cls(
            _("Leave out all rows that repeat an earlier one exactly"), "skip-rows", REPEATED
        )

    @classmethod
    def reading(cls, title: str, key: str, example: str) -> "Answer":
        label = _("It is the column “%(title)s”") % {"title": title}
        return cls(f"{label}: {example}" if example else label, "column", f"{title}={key}")

    @classmethod
    def waiving(cls, title: str) -> "Answer":
        return cls(_("The column does not matter: read all rows"), "column", f"{title}=")

    @classmethod
    def ignoring(cls, topic: str, label: str = "") -> "Answer":
        return cls(
            label or _("It does not concern these rows: read them as they are"), "ignore", topic
        )


class Question(NamedTuple):
    """An error that a choice settles, with no change to the file."""

    problem: Problem
    answers: Sequence[Answer]


@dataclass
class Reading:
    """What was read from a file, and all that was wrong with it."""

    source: str
    records: list[Record] | Spool[Record] = field(default_factory=list)
    errors: Spool[Problem] = field(default_factory=Spool)
    warnings: Spool[Problem] = field(default_factory=Spool)
    skipped: Spool[Problem] = field(default_factory=Spool)
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    header_row: int = 0
    headings: list[Heading] = field(default_factory=list)
    remarks_column: int | None = None
    is_readable: bool = False  # a table was found, and can be gone through to its end
    titles: dict[str, str] = field(default_factory=dict)  # the file's title for each key
    has_header: bool = True
    choices: Choices = field(default_factory=Choices)  # those in effect, remembered ones included
    questions: list[Question] = field(default_factory=list)  # each problem is in `errors` too
    understood: Spool[Problem] = field(default_factory=Spool)  # what titles and captions gave
    # What was left out and is not plainly harmless. The admin asks the clerk to vouch for it.
    unconfirmed: Spool[Problem] = field(default_factory=Spool)

    def __len__(self) -> int:
        return len(self.records)

    def has_column(self, key: str) -> bool:
        return key in self.choices.constants or any(each.key == key for each in self.headings)

    def problem(self, code: str, message: str, row: int | None = None, key: str = "") -> Problem:
        """A problem at a cell, named as the clerk sees it."""
        return Problem(code, message, self.source, row, self.titles.get(key, ""), key)

    def ask(self, problem: Problem, *answers: Answer) -> None:
        self.errors.append(problem)
        self.offer(problem, *answers)

    def offer(self, problem: Problem, *answers: Answer) -> None:
        """Adds answers to an error. Errors with the same answers make one question."""
        if len(self.questions) < MOST_QUESTIONS and all(
            answers != each.answers for each in self.questions
        ):
            self.questions.append(Question(problem, answers))


def quoted(texts: Sequence[str]) -> str:
    """Sample values for a message."""
    return ", ".join(_("“%(text)s”") % {"text": shortened(text)} for text in texts)


def shortened(text: str, length: int = 120) -> str:
    return text if len(text) <= length else text[:length] + "…"
