"""A file of transfers. The ledger holds the rules; this only reads the file for it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.identifiers import compact
from depository.core.imports.resources import (
    NEW,
    UNCHANGED,
    Change,
    Plan,
    register,
)
from depository.core.refusals import Problem, Refusal
from depository.core.repeats import Repeats
from depository.core.spool import Spool
from depository.core.sql import batches
from depository.core.tables.reading import Answer, Record
from holders import references
from holders.account_numbers import NumberIndex, StoredNumbers
from holders.imports import reopening
from holders.imports.numbering import Years
from holders.imports.transfer_columns import TYPES, TransferColumns
from holders.ledger import planning
from holders.ledger.planning import Entry
from holders.ledger.routes import Movement
from holders.models import Transfer
from issues.imports.naming import IssueNames
from issues.models import Issue
from issues.pricing import find_issue

__all__ = ["TYPES", "TransferResource"]

SIDES = ("from_account", "to_account")


def _code(typed: str) -> str:
    return re.sub("[‐-―−]", "-", compact(typed))


@register
class TransferResource(TransferColumns):
    kind_name = "transfers"
    title = _("list of transfers")
    permission = "holders.add_transfer"
    view_permission = "holders.view_transfer"
    touches = "holders.transfer"
    is_spooled = True

    def __init__(self, actor: Actor) -> None:
        super().__init__(actor)
        self.movements: Sequence[Movement] = []

    def compare(self, plan: Plan) -> None:
        sound = Spool(record for record in plan.reading.records if record.sound)
        _check_statuses(plan, sound)
        issues = _issues(plan, sound)
        for issue in sorted(set(issues.values()), key=lambda each: each.pk):
            issue.lock()
        years, index = Years(sound), NumberIndex(is_asked_often=len(sound) > planning.BATCH)
        records, movements = Spool[Record](), Spool[Movement]()
        for batch in batches(
            (each for each in sound if each.values["issue"] in issues), planning.BATCH
        ):
            typed = {each.values[side] for each in batch for side in SIDES if side in each.values}
            numbers = StoredNumbers(typed, index.near(typed))
            years.add_to(batch)
            reopening.renew_references(batch)
            records += batch
            movements += (_movement(record, issues, numbers) for record in batch)
        self.movements = movements
        checked = reopening.check(plan, movements, self.actor.today)
        checked.positions.clear()  # the one part of the ledger's plan that is in memory
        _report(plan, checked.problems)
        _check_references(plan, checked.new)
        years.offer(plan)
        for row, warning in planning.reserved_in_words(checked).items():
            plan.warn("takes_reserved", warning, row, "quantity")
        _add_changes(plan, records, checked)
        plan.needs_approval = True
        plan.link(_entry_ids(plan.changes))

    def write(self, plan: Plan) -> None:
        reopening.post_imported(self.actor, self.movements)
        plan.link(_entry_ids(plan.changes))


def _add_changes(plan: Plan, records: Sequence[Record], checked: planning.Plan) -> None:
    new = {movement.row for movement, _entry in checked.new}
    repeated = {movement.row for movement in checked.repeated}
    repeats = Repeats(record.values["reference"] for record in records)
    first_rows: dict[str, int] = {}
    for row, values, _sound in records:
        reference = values["reference"]
        first = first_rows.setdefault(reference, row) if reference in repeats else row
        if row in repeated and first != row:
            message = _("the row repeats row %(row)s, and is posted once") % {"row": first}
            plan.warn("duplicate_row", message, row, "reference")
        if row in new or row in repeated:
            plan.add(Change(row, NEW if row in new else UNCHANGED, reference, values))


def _check_statuses(plan: Plan, records: Sequence[Record]) -> None:
    """Where other rows are marked as carried out, one with no mark may not have been."""
    blank = [record.row for record in records if "status" not in record.values]
    if 0 < len(blank) < len(records) and "status" not in plan.reading.choices.ignored:
        message = _("the row has no status, though others have; rows like this: %(count)s")
        answers = (
            Answer(str(_("Leave these rows out")), "skip", f"{plan.reading.titles['status']}="),
            Answer.ignoring("status", str(_("Read them like the others"))),
        )
        plan.ask("doubtful_row", message % {"count": len(blank)}, blank[0], "status", *answers)


def _report(plan: Plan, problems: Sequence[Problem]) -> None:
    """Leaves out overdrafts that an unreadable row would have covered: that row has its error."""
    records = plan.reading.records if problems else []
    uncredited = {record.values.get("to_account") for record in records if not record.sound} - {
        None
    }
    doubtful = {record.row for record in records if record.values.get("from_account") in uncredited}
    for problem in problems:
        if problem.code != "insufficient_bonds" or problem.row not in doubtful:
            plan.error(problem.code, problem.message, problem.row, problem.field)


def _check_references(plan: Plan, new: Sequence[tuple[Movement, Entry]]) -> None:
    """A file that was saved again, or retyped, must not post its transfers twice."""
    days = {(entry.issue_id, entry.date) for _movement, entry in new}
    same_days = Transfer.objects.filter(
        issue__in={issue_id for issue_id, _day in days}, date__in={day for _issue_id, day in days}
    )
    rows = same_days.values_list("reference", "date", *Entry._fields)
    posted = Spool(
        ((_spelling(reference, day.year), *content), reference)
        for reference, day, *content in rows.iterator()
    )
    keys = Spool((_spelling(each.reference, each.date.year), *entry) for each, entry in new)
    repeats = Repeats(chain((key for key, _reference in posted), keys))
    alike = {key: reference for key, reference in posted if key in repeats}
    in_file: dict[tuple[object, ...], int | None] = {}
    for (movement, _entry), key in zip(new, keys, strict=True):
        if references.is_own(movement.reference):
            message = _("references like this are kept for the system's own entries")
            plan.error("bad_value", str(message), movement.row, "reference")
        elif twin := alike.get(key):
            message = _("this transfer is already posted as %(twin)s")
            answer = Answer.skipping(movement.row or 0)
            plan.ask(
                "reference_reused", message % {"twin": twin}, movement.row, "reference", answer
            )
        elif key in repeats and (row := in_file.setdefault(key, movement.row)) != movement.row:
            message = _("row %(row)s has the same transfer, under nearly the same reference")
            plan.error("reference_reused", message % {"row": row}, movement.row, "reference")


def _spelling(reference: str, year: int) -> str:
    reference = reference.removesuffix(f"/{year}")
    return _code(re.sub(r"^(\d+)[.,]00?$", r"\1", reference)).lstrip("0")


def _issues(plan: Plan, records: Sequence[Record]) -> dict[str, Issue]:
    """Issues by how the file names them: code, registration number, ISIN, or issuer and number."""
    names = IssueNames()
    known = names.issues
    found, unknown = {}, {}
    for typed in {record.values["issue"] for record in records}:
        fits = [issue for issue in known if issue.code == typed] or [
            issue
            for issue in known
            if _code(typed) in map(_code, (issue.code, issue.registration_number, issue.isin))
        ]
        fits = fits or [each for each in known if names.named_in(f"выпуск {typed}") == [each.code]]
        try:
            found[typed] = fits[0] if len(fits) == 1 else find_issue(typed)
        except Refusal as refusal:
            unknown[typed] = refusal.problems[0]
    for record in records if unknown else ():
        if problem := unknown.get(record.values["issue"]):
            answers = Answer.matching("issue", record.values["issue"])
            if not any(each.key == "issue" for each in plan.reading.headings):
                answers = (Answer.ignoring("issue"),)
            plan.ask(problem.code, problem.message, record.row, "issue", *answers)
    return found


def _movement(record: Record, issues: Mapping[str, Issue], numbers: StoredNumbers) -> Movement:
    given = record.values
    sender, receiver = (numbers.find(given.get(side, "")) or given.get(side, "") for side in SIDES)
    return Movement(
        issues[given["issue"]],
        given["type"],
        given["date"],
        given["quantity"],
        given["reference"],
        sender,
        receiver,
        ground=given.get("ground", ""),
        row=record.row,
    )


def _entry_ids(changes: Iterable[Change]) -> Iterator[int | None]:
    for batch in batches(change.subject for change in changes):
        ids = dict(Transfer.objects.filter(reference__in=batch).values_list("reference", "id"))
        yield from map(ids.get, batch)
