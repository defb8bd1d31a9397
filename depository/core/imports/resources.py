"""A kind of import is a django-import-export resource that works on the whole file at once.

The library's own loop makes queries for each row, so a resource here replaces that loop and keeps
the rest: declared fields, widgets, the result's totals, and one transaction that a dry run or an
error rolls back.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from django.db import models
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise
from import_export import fields, resources, results, widgets

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.jobs import report_progress
from depository.core.refusals import Problem, Refusal
from depository.core.spool import Spool, in_order
from depository.core.sql import rehearsal
from depository.core.tables.reading import Answer, Cell, Choices, Column, Reading, Topic, read_table

NEW: str = results.RowResult.IMPORT_TYPE_NEW
CHANGED: str = results.RowResult.IMPORT_TYPE_UPDATE
UNCHANGED: str = results.RowResult.IMPORT_TYPE_SKIP

Kind = TypeVar("Kind", bound=type["SheetResource"])
_KINDS: dict[str, type["SheetResource"]] = {}
_USUAL_THRESHOLDS = gc.get_threshold()


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """Rows form no cycles, yet each batch of them would set off a search of the whole heap."""
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*_USUAL_THRESHOLDS)


class CellWidget(widgets.Widget):
    def __init__(self, parse: Callable[[Cell], Any]) -> None:
        super().__init__(coerce_to_string=False)
        self.parse = parse

    def clean(self, value: Cell, row: object = None, **kwargs: Any) -> Any:
        return self.parse(value)


class SheetField(fields.Field):
    """A column of the file. `matching` are the further arguments of the reader's `Column`.

    A field with an `example` is in the blank template. `labels` name all its possible values.
    """

    def __init__(
        self,
        title: StrOrPromise,
        parse: Callable[[Cell], Any],
        synonyms: str = "",
        *,
        example: Any = None,
        choices: type[models.Choices] | None = None,
        labels: Mapping[str, StrOrPromise] | None = None,
        **matching: Any,
    ) -> None:
        super().__init__(widget=CellWidget(parse))
        self.title, self.example, self.choices = title, example, choices
        self.matching = {"synonyms": synonyms, **matching}
        self.labels = labels or {}
        if labels:
            self.matching["offers"] = lambda: labels

    def shown(self, value: Any) -> Any:
        choices = self.choices
        if self.labels:
            return self.labels.get(value, value)
        return choices(value).label if choices and value in choices.values else value

    def column(self) -> Column:
        parse = self.widget.parse if type(self.widget) is CellWidget else self.widget.clean
        return Column(self.column_name, self.title, parse, **self.matching)


@dataclass(slots=True)
class Change:
    """What one row does. `values` and `old` are by field; `old` holds only those that change."""

    row: int | None
    outcome: str
    subject: str
    values: Mapping[str, Any]
    old: Mapping[str, Any] = field(default_factory=dict)
    record_id: int | None = None  # of the resource's `touches`
    redirects_money: bool = False
    changes_identity: bool = False  # of a holder who has bonds or is owed money


class Plan(results.Result):
    """What an import does, or would do. Its problems are gathered with those of the reading."""

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self.reading = reading
        self.changes: list[Change] | Spool[Change] = (
            Spool() if isinstance(reading.records, Spool) else []
        )
        self.new_rows_keys: set[str] = set()
        self.needs_approval = False
        self.figures: list[Figure] = []  # what the rows bring about, for the clerk and the approver
        self.total_rows = len(reading)

    def link(self, record_ids: Iterable[int | None]) -> None:
        """Gives the changes these `record_id`s, in order. Any further changes keep theirs."""
        if isinstance(self.changes, Spool):
            self.changes.assign("record_id", record_ids)
            return
        for record_id, change in zip(record_ids, self.changes, strict=False):
            change.record_id = record_id

    def add(self, change: Change) -> None:
        self.changes.append(change)
        self.totals[change.outcome] += 1
        if change.outcome == NEW:
            self.new_rows_keys.update(change.values)

    def error(self, code: str, message: str, row: int | None = None, key: str = "") -> None:
        self.reading.errors.append(self.reading.problem(code, message, row, key))

    def offer_to_skip_duplicates(self) -> None:
        """Only the topmost duplicate is a question, or a hundred would crowd out all others."""
        duplicates = (each for each in self.reading.errors if each.code == "duplicate_row")
        if (first := min(duplicates, key=lambda each: each.row or 0, default=None)) and first.row:
            self.reading.offer(first, Answer.skipping(first.row), Answer.skipping_repeats())

    def ask(self, code: str, message: str, row: int | None, key: str, *answers: Answer) -> None:
        """An error that one of the `answers` settles."""
        self.reading.ask(self.reading.problem(code, message, row, key), *answers)

    def warn(self, code: str, message: str, row: int | None = None, key: str = "") -> None:
        self.reading.warnings.append(self.reading.problem(code, message, row, key))

    def has_errors(self) -> bool:
        return bool(self.reading.errors)

    @property
    def errors(self) -> Sequence[Problem]:
        return _in_file_order(self.reading.errors)

    @property
    def warnings(self) -> Sequence[Problem]:
        return _in_file_order(self.reading.warnings)

    @property
    def changes_nothing(self) -> bool:
        return not self.totals[NEW] and not self.totals[CHANGED]


def _in_file_order(problems: Iterable[Problem]) -> Sequence[Problem]:
    return in_order(problems, key=lambda problem: problem.row or 0)


class SheetResource(resources.Resource):
    """Declare `SheetField`s, one of them the anchor, then write `compare` and `write`."""

    kind_name: ClassVar[str]  # stored, so it never changes
    title: ClassVar[StrOrPromise]
    permission: ClassVar[str]  # to import
    view_permission: ClassVar[str]  # to see the file and its rows
    touches: ClassVar[str]  # the label of the model that a change's `record_id` belongs to
    # A constant or a selection of rows is remembered only while these options stay the same.
    subject_options: ClassVar[tuple[str, ...]] = ()
    is_evidence: ClassVar[bool] = False  # the file is somebody else's word, and is never corrected
    # Its records and changes are kept on disk, so a change made to one in place is lost.
    is_spooled: ClassVar[bool] = False

    def __init__(self, actor: Actor) -> None:
        """A subclass takes the import's options as further named arguments."""
        super().__init__()
        self.actor = actor

    def compare(self, plan: Plan) -> None:
        """Takes its locks, then adds to `plan` a change for each record, and every problem.

        Records with faulty cells are there too, so that all errors can be listed at once.
        """
        raise NotImplementedError

    def write(self, plan: Plan) -> None:
        """Carries out a plan that has no errors, audits it, and fills in the new `record_id`s."""
        raise NotImplementedError

    def rehearse(self, plan: Plan) -> None:
        """Writes what a dry run then rolls back, because other apps may refuse the write."""
        stored = Spool(change.record_id for change in plan.changes)
        self.write(plan)
        plan.link(stored)

    def writes_to_check(self) -> bool:
        """Whether `compare` or `rehearse` may write anything."""
        return True

    def described_options(self) -> list[Figure]:
        return []

    def columns(self) -> list[Column]:
        return [each.column() for each in self.fields.values()]

    def topics(self) -> list[Topic]:
        """What would change the rows' meaning if a title or an unread column spoke of it."""
        return []

    @_collecting_rarely()
    def read(self, path: Path, source: str, choices: Choices | None = None) -> Reading:
        def on_progress(rows: int) -> None:
            # The number of rows is not known yet, so the bar slows as it nears its first half.
            report_progress(rows, 2 * (rows + 50_000))

        return read_table(
            path,
            self.columns(),
            source=source,
            choices=choices,
            on_progress=on_progress,
            topics=self.topics(),
            is_spooled=self.is_spooled,
        )

    @_collecting_rarely()
    def import_data(
        self, dataset: Reading, dry_run: bool = False, *args: Any, **kwargs: Any
    ) -> Plan:
        writes = bool(dataset.records) and self.writes_to_check()
        with rehearsal(writes=writes) if dry_run else nullcontext():
            plan: Plan = super().import_data(dataset, dry_run, *args, **kwargs)
        return plan

    def import_data_inner(
        self,
        dataset: Reading,
        dry_run: bool,
        *args: Any,
        before_writing: Callable[[Plan], bool] = lambda plan: True,
        **kwargs: Any,
    ) -> Plan:
        plan = Plan(dataset)
        try:
            if dataset.records:
                self._warn_of_example(plan)
                self.compare(plan)
                plan.offer_to_skip_duplicates()
            report_progress(2, 3)
            if plan.has_errors() or plan.changes_nothing:
                return plan
            if dry_run:
                self.rehearse(plan)
            elif before_writing(plan):
                self.write(plan)
        except Refusal as refusal:
            dataset.errors += (replace(each, source=dataset.source) for each in refusal.problems)
        return plan

    def _warn_of_example(self, plan: Plan) -> None:
        first = plan.reading.records[0]
        if first.values == {key: each.example for key, each in self.fields.items() if each.example}:
            message = _("this is the template's made-up example; delete the row unless it is meant")
            plan.warn("example_row", message, first.row)


def register(resource: Kind) -> Kind:
    """Makes a resource known by its `kind_name`. It must be reachable from its app's `imports`."""
    _KINDS[resource.kind_name] = resource
    return resource


def kinds() -> Mapping[str, type[SheetResource]]:
    autodiscover_modules("imports")
    return _KINDS
