"""The columns and rows that are left out: their samples, and whether that is safe."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext as _

from depository.core.names import in_cyrillic
from depository.core.refusals import Problem

from .cells import Cell, Row, as_text, column_letters
from .choices import SEEN, UNTITLED, Choices
from .columns import Fit, stems
from .layout import Heading, Layout
from .result import Answer, Reading, quoted
from .statuses import OTHER_THINGS, STATUS_TITLES
from .topics import Judge, Topic, Unclear, Values, lowered

SAMPLES = 3
FEW_VALUES = 30
CLEARED_VALUES = 1000
LISTED_SPANS = 12
# Free text is plainly harmless only in the clerk's eyes, so a remark is not on this list.
HARMLESS = re.compile(
    r"рожден|нарадж|birth|^пол$|^gender|^sex$|\bбанк[ау]?\b|\bbank\b|сумма|стоимост|кошт|\bцена|"
    r"номинал|\bдоля|удельный вес|голос|amount|price|nominal|share|адрес|адрас|address|телефон|"
    r"phone|факс|fax|e-?mail|индекс$|^(город|область|район|улица|дом|квартира|city)$|подпис|подпіс|"
    r"signature|менеджер|"
    r"исполнитель|оператор|выдан|выдачи|дата открытия|окпо|окэд|контакт|руководител|"
    r"^(изменение|change)|(продав|покупател|отправител|получател)\w* (наименование|фио)|"
    r"(наименование|фио) (продав|покупател|отправител|получател)"
)
FREE_TEXT = re.compile(r"примеч|коммент|отметк|статус|заўваг|note|comment|remark|status")
OF_ANOTHER_THING = re.compile(rf"({STATUS_TITLES}) ({OTHER_THINGS})")
# A name or a reference may be anything, so only what is set apart from it is a remark.
REMARK = re.compile(r"\([^)]*\)|(?:,| [-–—]) .*")
NAMING = ("name", "person_name", "reference")


def _is_harmless(title: str) -> bool:
    return bool(HARMLESS.search(title)) and not FREE_TEXT.search(title)


class Standing(StrEnum):
    """How safe it is to leave a column out."""

    HARMLESS = "harmless"
    CHOSEN = "chosen"  # the clerk has said so
    UNKNOWN = "unknown"  # the admin asks the clerk to say so, and a command warns
    DOUBTFUL = "doubtful"  # it speaks of one of the import's topics, so the file is refused


@dataclass
class _Watched:
    heading: Heading
    by_title: list[tuple[Topic, Callable[[str], object]]]
    by_words: list[Topic]
    is_read: bool = False
    by_contrast: list[tuple[Topic, Judge]] = field(default_factory=list)
    first_rows: dict[str, int] = field(default_factory=dict)  # of each value, for the contrasts
    unclear: list[str] = field(default_factory=list)
    cleared: set[Cell] = field(default_factory=set)
    doubt: tuple[Topic, int] | None = None  # with the first row
    doubtful: list[str] = field(default_factory=list)


class ColumnWatch:
    """Samples one table's columns, and listens for topics in those that are left out."""

    def __init__(
        self, reading: Reading, layout: Layout, topics: Sequence[Topic], selecting: Sequence[int]
    ) -> None:
        """The clerk keeps rows by the values in the columns `selecting`, and so has judged them."""
        self.reading, self.layout, self.selecting = reading, layout, selecting
        self.topics = [topic for topic in topics if topic.name not in reading.choices.ignored]
        self.headings = {heading.index: heading for heading in layout.headings}
        self.found: dict[int, dict[Cell, None]] = {}
        self.sampling: list[tuple[int, dict[Cell, None]]] = []
        self.watched: list[_Watched] = []
        self.width = 0
        self._widen(1 + max(self.headings))

    def _widen(self, width: int) -> None:
        choices: Choices = self.reading.choices
        for index in range(self.width, width):
            if index not in self.headings:
                heading = self.headings[index] = Heading(index, f"({column_letters(index)})")
                heading.seen = choices.own.get(stems(heading.title)) == SEEN
            self.found[index] = {}
            self.sampling.append((index, self.found[index]))
            watched = self._watch(self.headings[index], choices)
            if watched.by_title or watched.by_words or watched.by_contrast:
                self.watched.append(watched)
        self.width = width

    def _watch(self, heading: Heading, choices: Choices) -> _Watched:
        if heading.key:
            marked = [topic for topic in self.topics if heading.key in topic.marks]
            own = [each for each in self.topics if each.key == heading.key == "status"]
            return _Watched(heading, [], marked, True, _titled(own, "contrasts", heading.key))
        is_waived = choices.own.get(stems(heading.title)) == "" or heading.index in self.selecting
        if is_waived or heading.is_remarks or heading.is_row_numbers:
            return _Watched(heading, [], [])
        # An earlier file's choice vouches for the title, but not for what these cells say.
        title = "" if heading.fit == Fit.CHOSEN else lowered(heading.title)
        by_words = (
            []
            if _is_harmless(title) or OF_ANOTHER_THING.match(title)
            else [each for each in self.topics if each.words]
        )
        by_title, by_contrast = (_titled(self.topics, x, title) for x in ("titles", "contrasts"))
        return _Watched(heading, by_title, by_words, False, by_contrast)

    def sample(self, cells: list[Cell]) -> None:
        width, is_full = len(cells), False
        if width > self.width and any(cells[self.width :]):
            self._widen(width)
        for index, found in self.sampling:
            if (cell := cells[index] if index < width else "") not in found:
                found[cell] = None
                is_full = is_full or len(found) > FEW_VALUES
        if is_full:
            self.sampling = [each for each in self.sampling if len(each[1]) <= FEW_VALUES]

    def listen(self, row: Row, values: Values) -> None:
        for watched in self.watched:
            cell = row.at(watched.heading.index)
            if watched.heading.key in NAMING:
                if not isinstance(cell, str) or not (remarks := REMARK.findall(cell)):
                    continue
                cell = " ".join(remarks)
            if watched.by_contrast and len(watched.first_rows) <= FEW_VALUES:
                _note(watched, cell, row.number, values)
            if cell not in watched.cleared and len(watched.doubtful) < SAMPLES:
                self._hear(watched, cell, row.number, values)

    def _hear(self, watched: _Watched, cell: Cell, number: int, values: Values) -> None:
        typed = as_text(cell)
        text = lowered(typed)
        heard = [topic for topic, is_doubtful in watched.by_title if is_doubtful(text)]
        if isinstance(cell, str) and not cell.isdecimal():
            heard += [topic for topic in watched.by_words if topic.is_in(text)]
        against = (
            topic
            for topic in heard
            if not topic.agrees(values) and text != str(values.get(topic.repeats))
        )
        if topic := next(against, None):
            watched.doubt = watched.doubt or (topic, number)
            watched.doubtful.append(typed)
            watched.cleared.add(cell)
        elif not heard and len(watched.cleared) < CLEARED_VALUES:
            watched.cleared.add(cell)

    def report(self) -> list[Heading]:
        """Says what was left out. Returns the table's columns, with those found on the way."""
        for index, found in self.found.items():
            heading, texts = self.headings[index], [as_text(cell) for cell in found]
            heading.samples = [text[:80] for text in texts if text][:SAMPLES]
            heading.values = texts if len(texts) <= FEW_VALUES else []
        headings = [
            heading
            for _index, heading in sorted(self.headings.items())
            if not heading.is_remarks and (heading.samples or heading in self.layout.headings)
        ]
        for watched in self.watched:
            _weigh_contrasts(watched)
            if watched.doubt and watched.heading.samples:
                self._ask(watched, *watched.doubt)
            elif watched.unclear:
                self._tell_unclear(watched)
        tied = [heading for rivals in self.layout.rivals.values() for heading in rivals]
        for heading in headings:
            if not heading.key and not heading.standing and heading not in tied:
                self._tell(heading)
        return headings

    def _ask(self, watched: _Watched, topic: Topic, row: int) -> None:
        heading, facts = watched.heading, {"topic": topic.label, "values": quoted(watched.doubtful)}
        if watched.is_read:
            message = _("%(values)s may change what the row means (%(topic)s)")
            answers = [Answer.skipping(row), Answer.ignoring(topic.name)]
            if watched.unclear:
                answers[:1] = Answer.matching(heading.key, watched.doubtful[0])
        else:
            heading.standing = Standing.DOUBTFUL
            message = _(
                "the column is not read, but %(values)s may change what the rows mean (%(topic)s)"
            )
            answers = list(_answers(heading, watched.doubtful))
        problem = Problem(
            "doubtful_column", message % facts, self.reading.source, row, heading.title
        )
        self.reading.ask(problem, *answers)

    def _tell_unclear(self, watched: _Watched) -> None:
        message = _("%(values)s is not a known status; such rows are read like the others")
        message %= {"values": quoted(watched.unclear[:SAMPLES])}
        row, key = watched.first_rows[watched.unclear[0]], watched.heading.key
        self.reading.warnings.append(self.reading.problem("unknown_status", message, row, key))
        self.reading.unconfirmed.append(self.reading.warnings[-1])

    def _tell(self, heading: Heading) -> None:
        reading = self.reading
        is_selecting = heading.index in self.selecting or heading.title in reading.choices.skip
        if heading.fit == Fit.CHOSEN or is_selecting:
            heading.standing = Standing.CHOSEN
            return
        message = _("the column is not recognised and is not read")
        if heading.samples:
            message += "; " + _("it holds %(values)s") % {"values": quoted(heading.samples)}
        row = self.layout.header_rows.stop - 1 or None
        problem = Problem("unmatched_column", message, reading.source, row, heading.title)
        is_numbers = heading.is_row_numbers and not UNTITLED.fullmatch(heading.title)
        (reading.skipped if is_numbers else reading.warnings).append(problem)
        if is_numbers or not heading.samples or _is_harmless(lowered(heading.title)):
            heading.standing = Standing.HARMLESS
        elif heading.seen:
            heading.standing = Standing.CHOSEN
        else:
            heading.standing = Standing.UNKNOWN
            reading.unconfirmed.append(problem)


def _titled(topics: Sequence[Topic], tests: str, title: str) -> list[tuple[Topic, Any]]:
    """The topics' `titles` or `contrasts` for a column. DBF has Russian in Latin letters."""
    spellings = (title, in_cyrillic(title).replace("_", " ")) if title else ()
    return [
        (topic, test)
        for topic in topics
        for pattern, test in getattr(topic, tests)
        if any(re.search(pattern, each) for each in spellings)
    ]


def _note(watched: _Watched, cell: Cell, number: int, values: Values) -> None:
    text = as_text(cell)
    if text not in watched.first_rows and isinstance(values.get(watched.heading.key), Unclear):
        watched.unclear.append(text)
    if text not in watched.first_rows and not all(
        topic.agrees(values) for topic, _judge in watched.by_contrast
    ):
        watched.first_rows[text] = number


def _weigh_contrasts(watched: _Watched) -> None:
    typed = {lowered(text): text for text in watched.first_rows}
    for topic, judge in watched.by_contrast:
        odd = [typed[text] for text in judge(list(typed))]
        if watched.is_read:  # the others were understood, or matched by the clerk
            odd = [text for text in odd if text in watched.unclear]
        if odd and not watched.doubt:
            watched.doubt, watched.doubtful = (topic, watched.first_rows[odd[0]]), odd[:SAMPLES]


def _answers(heading: Heading, doubtful: Sequence[str]) -> Iterator[Answer]:
    title = heading.title
    others = [text for text in heading.values if text not in doubtful]
    if len(others) == 1 and others[0] and len(doubtful) > 1:
        label = _("Read only the rows with %(value)s") % {"value": quoted(others)}
        yield Answer(label, "only", f"{title}={others[0]}")
    for text in doubtful if others or not heading.values else ():
        label = _("Leave out the rows with %(value)s") % {"value": quoted([text])}
        yield Answer(label, "skip", f"{title}={text}")
    yield Answer.waiving(title)
    yield Answer(_("Read the column as"), "column", f"{title}=", is_open=True)


@dataclass
class RowGroup:
    """Rows that share a fate. It keeps their count, their first numbers and a few samples."""

    count: int = 0
    spans: list[list[int]] = field(default_factory=list)
    samples: list[str] = field(default_factory=list)

    def add(self, row: Row) -> None:
        self.count += 1
        if self.spans and self.spans[-1][1] == row.number - 1:
            self.spans[-1][1] = row.number
        elif len(self.spans) <= LISTED_SPANS:
            self.spans.append([row.number, row.number])
        if len(self.samples) < SAMPLES:
            self.samples.append(" | ".join(as_text(cell) for _index, cell in row.filled()))

    def problem(self, reading: Reading, code: str, what: str, key: str = "") -> Problem:
        spans = [f"{first}–{last}" if last > first else str(first) for first, last in self.spans]
        rows = ", ".join(spans[:LISTED_SPANS] + ["…"] * (len(spans) > LISTED_SPANS))
        if self.count > 1:
            many = _("%(what)s; rows %(rows)s, %(count)s in all")
            what = many % {"what": what, "rows": rows, "count": self.count}
        return reading.problem(code, f"{what}: {quoted(self.samples)}", self.spans[0][0], key)
