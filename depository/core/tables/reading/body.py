"""One pass over a sheet: every row becomes a record, or is left out for a stated reason."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from hashlib import blake2b
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

from . import wrapping
from .captions import Captions, sentence_of
from .cells import Row, as_text
from .choices import HIDDEN, REPEATED, STRUCK, WRAPPED, RowSet
from .columns import Matcher
from .layout import DEEPEST_HEADER, Layout, could_be_header, next_layout
from .leftovers import ColumnWatch, RowGroup
from .records import UNWANTED, RowReader, constants_of
from .result import Answer, Reading
from .surroundings import CAPTION, SIGNATURE, Aside, Surroundings
from .topics import Topic
from .totals import Total, check_totals, stated_totals
from .verdicts import report_missing, report_rows

PROGRESS_ROWS = 5000
ROWS_AHEAD = DEEPEST_HEADER + 5


class Body:
    def __init__(
        self, reading: Reading, layout: Layout, matcher: Matcher, topics: Sequence[Topic]
    ) -> None:
        self.reading, self.matcher, self.topics = reading, matcher, topics
        constants = constants_of(reading, matcher.columns)
        self.captions = Captions(reading, matcher.columns, topics, constants)
        self.excluding = [(topic.key, topic.excludes) for topic in topics if topic.excludes]
        self.skip_rows = RowSet(reading.choices.skip_rows)
        self.join_rows = RowSet(reading.choices.join_rows)
        self.rows: Iterator[Row] = layout.sheet.rows()
        self.ahead: deque[Row] = deque()
        self.tables: dict[tuple[Any, ...], tuple[RowReader, ColumnWatch]] = {}
        self.summed = next((key for key in layout.matched if matcher.columns[key].summed), "")
        self.totals: list[Total] = []
        self.left_out: dict[tuple[str, str], RowGroup] = defaultdict(RowGroup)  # by key and reason
        self.doubted: dict[str, RowGroup] = defaultdict(RowGroup)  # by mark
        self.left_rows = self.left_sum = 0
        self.digests: set[bytes] = set()  # of the rows so far, if repeated ones are left out
        self.last_kept = 0  # the row, unless one was left out since
        self.is_signed = False  # a signature has come, and no record after it
        self._open(layout)

    def _open(self, layout: Layout) -> None:
        self.layout, self.header_rows = layout, layout.header_rows
        self.surroundings = Surroundings(layout, self.matcher.columns)
        shape = tuple((each.index, each.title) for each in layout.headings)
        if shape not in self.tables:
            reader = RowReader(self.reading, layout, self.matcher.columns)
            self.tables[shape] = (
                reader,
                ColumnWatch(self.reading, layout, self.topics, [*reader.only]),
            )
        self.reader, self.watch = self.tables[shape]
        self.captions.keys_read = layout.matched.keys()

    def read(self, on_progress: Callable[[int], None]) -> None:
        self.captions.read(self.layout.sheet.name, None)
        last, count = self.header_rows.stop - 1, 0
        while row := self.ahead.popleft() if self.ahead else next(self.rows, None):
            if row.number >= self.header_rows.stop:
                if row.number > last + 1:
                    self._skip_blank(last + 1, row.number - 1)
                self._take(row)
            elif row.number < self.header_rows.start:
                self._take_title(row)
            if row.number == self.header_rows.stop - 1:
                is_first = len(self.tables) == 1
                self.captions.read_headings(self.layout.headings, row.number, is_first=is_first)
            last, count = max(last, row.number), count + 1
            if count % PROGRESS_ROWS == 0:
                on_progress(count)
        self._finish()

    def _take_title(self, row: Row) -> None:
        self._skip(row, Aside.TITLE)
        if row.number in self.skip_rows:
            return
        if self.topics and self.surroundings.is_stray_record(row):
            self.doubted[str(row.number)].add(row)
        else:
            self.captions.read(_sentence(row), row.number)

    def _take(self, typed: Row) -> None:
        if (remarks := self.reading.remarks_column) is not None and typed.at(remarks):
            typed.cells[remarks] = ""
        row = self.reader.unmerged(typed) if typed.spans or self.reader.merged else typed
        if not any(row.cells):  # it held only our own remark, or a value that a merge covers
            return
        if typed.at(self.surroundings.anchor) == "" and self._is_wrapped(typed):
            return
        is_plain = self.surroundings.is_plain_record(row)
        if not is_plain and self._starts_table(row):
            return
        follows_aside = self.surroundings.previous is not None
        if aside := self.surroundings.judge(row, is_plain=is_plain):
            self._take_aside(row, aside)
            return
        if follows_aside:
            self.captions.begin_rows()
            self.is_signed = False
        self._take_record(row)

    def _take_record(self, row: Row) -> None:
        reader, reading = self.reader, self.reading
        self.watch.sample(row.cells)
        values, problems = reader.parsed(row)
        if self._is_unwanted(row) or UNWANTED in values:
            self._leave_out(row, values, "", _("left out by your choice"))
            return
        for key, excludes in self.excluding:
            value = values.get(key) or self.captions.in_force.get(key)
            if (
                value
                and (reason := excludes(value))
                and all(each.field != key for each in problems)
            ):
                self._leave_out(row, values, key, _("left out (%(reason)s)") % {"reason": reason})
                return
        if self.captions.defaults:
            values = self.captions.defaults | values
        reading.records.append(reader.record(row, values, problems))
        self.last_kept = row.number
        self.watch.listen(row, values)
        if self._is_struck(row) and STRUCK not in reading.choices.ignored:
            self.doubted[STRUCK].add(row)
        if row.hidden:
            message = _("the row is hidden in the file, and is read like the others")
            reading.warnings.append(reading.problem("hidden_row", message, row.number))

    def _is_struck(self, row: Row) -> bool:
        return bool(row.struck) and any(index in self.reader.columns for index in row.struck)

    def _is_unwanted(self, row: Row) -> bool:
        listed, reader = self.skip_rows, self.reader
        return bool(
            (listed.spans and row.number in listed)
            or (row.hidden and HIDDEN in listed.marks)
            or (STRUCK in listed.marks and self._is_struck(row))
            or ((reader.only or reader.skip) and not reader.is_selected(row))
            or (REPEATED in listed.marks and self._is_repeated(row))
        )

    def _is_repeated(self, row: Row) -> bool:
        texts = [(each.key, row.at(each.index)) for each in self.reader.matched.values()]
        digest, before = blake2b(repr(texts).encode(), digest_size=12).digest(), len(self.digests)
        self.digests.add(digest)
        return len(self.digests) == before

    def _leave_out(self, row: Row, values: dict[str, Any], key: str, reason: str) -> None:
        self.left_out[key, reason].add(row)
        self.left_rows, self.last_kept = self.left_rows + 1, 0
        self.left_sum += values.get(self.summed, 0)

    def _is_wrapped(self, row: Row) -> bool:
        """Joins the row to the record above it, or asks whether to."""
        if self.last_kept != row.number - 1 or not self.last_kept or row.number in self.skip_rows:
            return False
        above, texts = self.reading.records[-1], wrapping.run_on(row, self.reader.columns)
        is_listed = row.number in self.join_rows
        if not texts or not (is_listed or wrapping.seems_wrapped(texts, above)):
            return False
        self.last_kept = row.number
        if is_listed or WRAPPED in self.join_rows.marks:
            for key, text in texts.items():
                whole = wrapping.joined(above.values.get(key, ""), text)
                try:
                    value = self.matcher.columns[key].parse(whole)
                    above.values.update(value if isinstance(value, dict) else {key: value})
                except Refusal as refusal:
                    (each,) = refusal.problems
                    problem = self.reading.problem(each.code, each.message, row.number, key)
                    self.reading.errors.append(problem)
        elif WRAPPED in self.skip_rows.marks:
            self.left_out["", _("left out by your choice")].add(row)
        else:
            self.doubted[WRAPPED].add(row)
        return True

    def _starts_table(self, row: Row) -> bool:
        if (
            not could_be_header(row)
            or len(row.filled()) < 2
            or row.number in self.skip_rows
            or self.surroundings.repeats_the_top(row)
        ):
            return False
        self.ahead.extend(islice(self.rows, max(0, ROWS_AHEAD - len(self.ahead))))
        rows, choices = [row, *self.ahead], self.reading.choices
        if not (layout := next_layout(self.layout.sheet, rows, self.matcher, choices)):
            return False
        if not layout.complete or layout.rivals:
            report_missing(self.reading, layout, self.matcher)
        if any(self.matcher.columns[key].anchor for key in layout.matched):
            self._open(layout)
        return True

    def _take_aside(self, row: Row, aside: Aside) -> None:
        self._skip(row, aside)
        self.reader.merged.clear()
        if aside is Aside.HEADER:
            self.captions.read_headings(self.layout.headings, row.number, is_first=False)
        if row.number in self.skip_rows or aside in (Aside.HEADER, Aside.NUMBERING):
            return
        text, start = _sentence(row), row.filled()[0][0]
        # A caption begins where the rows do. Text under a later, unread column is a remark.
        is_remark = start not in self.reader.columns and start > self.surroundings.anchor
        if aside is Aside.TOTAL or (is_remark and aside is not Aside.TITLE):
            self.captions.read_afterword(text, row.number, follows_kept_row=bool(self.last_kept))
        elif self.captions.read(text, row.number, is_caption=True) or aside is Aside.TITLE:
            return
        if aside is Aside.TOTAL:
            summed = self.layout.matched.get(self.summed)
            self.totals += (
                replace(total, left_rows=self.left_rows, left_sum=self.left_sum)
                for total in stated_totals(row, self.layout.headings, summed, len(self.reading))
            )
            return
        self.is_signed = self.is_signed or bool(SIGNATURE.match(text))
        if is_remark or not (self.is_signed or CAPTION.match(text) or text.isdecimal()):
            self.captions.unknown = self.captions.unknown if is_remark else (text, row.number)
            self.reading.unconfirmed += [] if self.is_signed else self.reading.skipped[-1:]

    def _skip(self, row: Row, aside: Aside) -> None:
        shown = " | ".join(as_text(cell) for _index, cell in row.filled())
        message = _("skipped (%(what)s): %(text)s") % {"what": aside.value, "text": shown[:120]}
        self.reading.skipped.append(self.reading.problem("skipped_row", message, row.number))

    def _skip_blank(self, first: int, last: int) -> None:
        if first == last:
            message = _("an empty row is skipped")
        else:
            message = _("empty rows are skipped, through row %(last)s") % {"last": last}
        self.reading.skipped.append(self.reading.problem("skipped_row", message, first))

    def _finish(self) -> None:
        reading = self.reading
        self.captions.finish(follows_kept_row=bool(self.last_kept))
        reading.headings = [
            each for _reader, watch in self.tables.values() for each in watch.report()
        ]
        # A key goes by its title in the first table that has it.
        reading.titles |= {each.key: each.title for each in reversed(reading.headings) if each.key}
        for title in (*reading.choices.only, *reading.choices.skip):
            if not any(reader.heading_called(title) for reader, _watch in self.tables.values()):
                message = _("the file has no column “%(title)s” to select rows by")
                reading.errors.append(reading.problem("missing_column", message % {"title": title}))
        report_rows(reading, self.captions, self.left_out, self.doubted)
        # A faulty cell would spoil the sum, and has its own error.
        if not any(problem.field == self.summed for problem in reading.errors if self.summed):
            values = (record.values for record in reading.records)
            identities = [column.key for column in self.reader.required]
            for problem in check_totals(self.totals, values, self.summed, identities):
                answer = Answer(_("Do not check this total"), "skip-rows", str(problem.row))
                reading.ask(replace(problem, source=reading.source), answer)


def _sentence(row: Row) -> str:
    return sentence_of([as_text(cell) for _index, cell in row.filled()])
