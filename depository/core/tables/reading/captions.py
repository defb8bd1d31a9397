"""What a file's titles, captions and notes say of the rows below them."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal

from .columns import Column
from .layout import Heading
from .result import Answer, Reading, quoted
from .topics import Topic, Values, lowered


class Said(NamedTuple):
    topic: Topic
    text: str
    row: int | None


class Captions:
    """Keeps what is in force as the sheet is read downwards. What it cannot honour, it asks."""

    def __init__(
        self,
        reading: Reading,
        columns: Mapping[str, Column],
        topics: Sequence[Topic],
        constants: Values,
    ) -> None:
        self.reading, self.columns, self.constants = reading, columns, constants
        self.topics = [topic for topic in topics if topic.name not in reading.choices.ignored]
        self.hints = {topic.key for topic in self.topics if topic.is_hint}
        self.keys_read: Collection[str] = ()  # of the table at hand
        self.in_force: dict[str, Any] = dict(constants)
        self.defaults: dict[str, Any] = dict(constants)  # the part that goes into records
        self.sources: dict[str, Said] = {}
        self.unused: dict[str, Said] = {}  # what no record has followed yet
        self.unknown: tuple[str, int] | None = None  # likewise, a caption that said nothing
        self.asked: set[tuple[str, str]] = set()

    def read(self, text: str, row: int | None, *, is_caption: bool = False) -> bool:
        """Takes a title or a caption. Returns whether it was understood."""
        understood = False
        for topic in self.topics:
            said = Said(topic, text, row)
            if stated := self._stated(said, topic.states):
                self._take(said, stated, is_caption=is_caption)
                understood, self.unknown = True, None
            else:
                self._listen(said)
        return understood

    def read_headings(self, headings: Sequence[Heading], row: int, *, is_first: bool) -> None:
        for topic in self.topics:
            for heading in headings:
                if topic.heads and (states := topic.heads.get(heading.key)):
                    said = Said(topic, heading.title, row)
                    if stated := self._stated(said, states):
                        self._take(said, stated, is_caption=not is_first)

    def read_afterword(self, text: str, row: int, *, follows_kept_row: bool) -> None:
        """A total or a remark speaks of the rows above it, which have been read by now."""
        for topic in self.topics:
            said = Said(topic, text, row)
            stated = self._stated(said, topic.states)
            if stated and topic.agrees(self.in_force) and stated.items() <= self.in_force.items():
                continue  # the total of the caption in force
            if not stated or not topic.excludes:
                self._listen(said)
            elif follows_kept_row:
                self._check_afterword(said, stated.get(topic.key))

    def begin_rows(self) -> None:
        """Call before a record that follows any other kind of row."""
        self.unused.clear()
        if not self.unknown:
            return
        (text, row), self.unknown = self.unknown, None
        for key, said in list(self.sources.items()):
            if said.topic.is_hint:
                self._set(key, None, said)
            elif not said.topic.excludes and said.topic.agrees(self.in_force):
                message = _("it is not clear whether %(caption)s still applies below this row")
                self.ask(Said(said.topic, text, row), message % {"caption": quoted([said.text])})

    def finish(self, *, follows_kept_row: bool) -> None:
        for key, said in self.unused.items():
            if follows_kept_row and key == said.topic.key and said.topic.excludes:
                self._check_afterword(said, self.in_force.get(key))
            elif not said.topic.excludes:
                self._listen(said)

    def ask(self, said: Said, message: str, *answers: Answer) -> None:
        if (said.topic.name, said.text) not in self.asked:
            self.asked.add((said.topic.name, said.text))
            problem = self.problem("doubtful_title", said, message)
            self.reading.ask(problem, *answers, Answer.ignoring(said.topic.name))

    def problem(self, code: str, said: Said, message: str) -> Problem:
        return self.reading.problem(code, f"{quoted([said.text])}: {message}", said.row)

    def _has_column(self, topic: Topic) -> bool:
        return any(key in self.keys_read for key in (topic.key, *topic.also))

    def _stated(self, said: Said, states: Callable[[str], Values]) -> Values:
        try:
            return states(said.text)
        except Refusal as refusal:
            if not self._has_column(said.topic):
                self.ask(said, refusal.problems[0].message)
            return {}

    def _listen(self, said: Said) -> None:
        if not self._has_column(said.topic) and said.topic.is_in(lowered(said.text)):
            message = _("this may change what the rows mean (%(topic)s), and it is not read")
            self.ask(said, message % {"topic": said.topic.label})

    def _check_afterword(self, said: Said, value: Any) -> None:
        topic = said.topic
        reason = topic.excludes(value) if topic.excludes and value is not None else ""
        if reason and not self._has_column(topic):
            self.ask(said, reason)

    def _take(self, said: Said, stated: Values, *, is_caption: bool) -> None:
        for key, value in stated.items():
            if value is None and not is_caption:
                continue
            # A caption replaces the one before it, but a file's titles must agree.
            other = self.constants.get(key, None if is_caption else self.in_force.get(key))
            if value is not None and other not in (None, value) and not said.topic.is_hint:
                message = _("this says %(value)s, but %(other)s is given too")
                shown = {"value": self._shown(key, value), "other": self._shown(key, other)}
                if self._has_column(said.topic):
                    self._set(key, self.constants.get(key), said)  # each row must tell
                else:
                    self.ask(said, message % shown)
            elif key not in self.constants:
                self._set(key, value, said)

    def _set(self, key: str, value: Any, said: Said) -> None:
        if value is None:
            for known in (self.in_force, self.defaults, self.sources, self.unused):
                known.pop(key, None)
            return
        if self.in_force.get(key) != value:
            label = self.columns[key].title if key in self.columns else said.topic.label
            meaning = f"{label} — {self._shown(key, value)}"
            self.reading.understood.append(self.problem("title_read", said, meaning))
        self.in_force[key] = value
        self.sources[key] = self.unused[key] = said
        if key in self.columns or key in self.hints:
            self.defaults[key] = value

    def _shown(self, key: str, value: Any) -> str:
        column = self.columns.get(key)
        labels = column.offers() if column and column.offers else {}
        return str(labels.get(str(value)) or getattr(value, "label", value))


def sentence_of(texts: Sequence[str]) -> str:
    """A row's cells as one text, so that «Выпуск:» and its value are read together."""
    return re.sub(r"\s+", " ", " ".join(texts))[:1000]
