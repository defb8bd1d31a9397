"""A file of transfers. The ledger holds the rules; this only reads the file for it."""

import re
from collections.abc import Mapping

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
from depository.core.sql import batches
from depository.core.tables.reading import Answer, Record
from holders import references
from holders.account_numbers import StoredNumbers
from holders.imports import reopening
from holders.imports.numbering import add_years, offer_years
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

    def __init__(self, actor: Actor) -> None:
        super().__init__(actor)
        self.movements: list[Movement] = []

    def compare(self, plan: Plan) -> None:
        records = [record for record in plan.reading.records if record.sound]
        _check_statuses(plan, records)
        issues = _issues(plan, records)
        numbers = StoredNumbers(
            {record.values[side] for record in records for side in SIDES if side in record.values}
        )
        records = [record for record in records if record.values["issue"] in issues]
        for issue in sorted(set(issues.values()), key=lambda each: each.pk):
            issue.lock()
        clashing = add_years(plan, records)
        reopening.renew_references(records)
        self.movements = [_movement(record, issues, numbers) for record in records]
        checked = reopening.check(plan, self.movements, self.actor.today)
        _report(plan, checked.problems)
        _check_references(plan, checked.new)
        offer_years(plan, clashing)
        for row, warning in planning.reserved_in_words(checked).items():
            plan.warn("takes_reserved", warning, row, "quantity")
        new = {movement.row for movement, _entry in checked.new}
        repeated = {movement.row for movement in checked.repeated}
        first_rows: dict[str, int] = {}
        for record in records:
            reference = record.values["reference"]
            first = first_rows.setdefault(reference, record.row)
            if record.row in repeated and first != record.row:
                message = _("the row repeats row %(row)s, and is posted once") % {"row": first}
                plan.warn("duplicate_row", message, record.row, "reference")
            if record.row in new or record.row in repeated:
                plan.add(
                    Change(
                        record.row,
                        NEW if record.row in new else UNCHANGED,
                        reference,
                        record.values,
                    )
                )
        plan.needs_approval = True
        _link(plan)

    def write(self, plan: Plan) -> None:
        reopening.post_imported(self.actor, self.movements)
        _link(plan)


def _check_statuses(plan: Plan, records: list[Record]) -> None:
    """Where other rows are marked as carried out, one with no mark may not have been."""
    blank = [record.row for record in records if "status" not in record.values]
    if 0 < len(blank) < len(records) and "status" not in plan.reading.choices.ignored:
        message = _("the row has no status, though others have; rows like this: %(count)s")
        answers = (
            Answer(str(_("Leave these rows out")), "skip", f"{plan.reading.titles['status']}="),
            Answer.ignoring("status", str(_("Read them like the others"))),
        )
        plan.ask("doubtful_row", message % {"count": len(blank)}, blank[0], "status", *answers)


def _report(plan: Plan, problems: list[Problem]) -> None:
    """Leaves out overdrafts that an unreadable row would have covered: that row has its error."""
    records = plan.reading.records
    uncredited = {record.values.get("to_account") for record in records if not record.sound} - {
        None
    }
    doubtful = {record.row for record in records if record.values.get("from_account") in uncredited}
    for problem in problems:
        if problem.code != "insufficient_bonds" or problem.row not in doubtful:
            plan.error(problem.code, problem.message, problem.row, problem.field)


def _check_references(plan: Plan, new: list[tuple[Movement, Entry]]) -> None:
    """A file that was saved again, or retyped, must not post its transfers twice."""
    posted = Transfer.objects.filter(
        issue__in={entry.issue_id for _movement, entry in new},
        date__in={entry.date for _movement, entry in new},
    )
    rows = posted.values_list("reference", "date", *Entry._fields)
    alike = {
        (_spelling(reference, day.year), *content): reference
        for reference, day, *content in rows.iterator()
    }
    in_file: dict[tuple[object, ...], int | None] = {}
    for movement, entry in new:
        key = (_spelling(movement.reference, movement.date.year), *entry)
        if references.is_own(movement.reference):
            message = _("references like this are kept for the system's own entries")
            plan.error("bad_value", str(message), movement.row, "reference")
        elif twin := alike.get(key):
            message = _("this transfer is already posted as %(twin)s; write its reference so")
            plan.error("reference_reused", message % {"twin": twin}, movement.row, "reference")
        elif (row := in_file.setdefault(key, movement.row)) != movement.row:
            message = _("row %(row)s has the same transfer, under nearly the same reference")
            plan.error("reference_reused", message % {"row": row}, movement.row, "reference")


def _spelling(reference: str, year: int) -> str:
    reference = reference.removesuffix(f"/{year}")
    return _code(re.sub(r"^(\d+)[.,]00?$", r"\1", reference)).lstrip("0")


def _issues(plan: Plan, records: list[Record]) -> dict[str, Issue]:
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
    for record in records:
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


def _link(plan: Plan) -> None:
    for changes in batches(plan.changes):
        entries = Transfer.objects.filter(reference__in=[change.subject for change in changes])
        ids = dict(entries.values_list("reference", "id"))
        for change in changes:
            change.record_id = ids.get(change.subject)
