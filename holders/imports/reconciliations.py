"""Importing the central depositary's statement of our account, which makes a reconciliation."""

import datetime
import re
from collections import defaultdict
from collections.abc import Container, Mapping

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.figures import Figure
from depository.core.identifiers import compact
from depository.core.imports.resources import (
    NEW,
    UNCHANGED,
    Change,
    Plan,
    SheetField,
    SheetResource,
    register,
)
from depository.core.tables.reading import Record, Topic, values
from depository.core.tables.reading.topics import BONDS_BY_THE_PIECE
from holders import reconciliation
from holders.imports.cells import fitting
from holders.imports.holder_topics import balance_ranking, balance_topic
from holders.models import ReconciliationLine
from holders.models.journal import ISSUE
from issues.models import Issue

NAMING = ("issue", "registration_number", "isin")
SECURITIES = "облигаций ценных бумаг ЦБ аблігацый bond"

_name = fitting(ReconciliationLine, "name", values.label)


@register
class ReconciliationResource(SheetResource):
    kind_name = "reconciliation"
    title = _("statement of the central depositary")
    permission = "holders.add_reconciliation"
    view_permission = "holders.view_reconciliation"
    touches = "holders.reconciliation"

    issue = SheetField(
        ISSUE,
        _name,
        "выпуск|код выпуска|issue code",
        vague="облигация|ценная бумага|наименование ценной бумаги|код ценной бумаги|bond|security",
        qualifiers=SECURITIES,
        required=True,
        replaced_by=NAMING[1:],
        anchor=True,
        example="EXAMPLE-1",
    )
    registration_number = SheetField(
        _("registration number"),
        _name,
        "рег. номер|номер государственной регистрации|номер гос. регистрации|регистрационный код",
        qualifiers=f"выпуска государственный гос issue {SECURITIES}",
        anchor=True,
    )
    isin = SheetField("ISIN", _name, qualifiers=f"код выпуска code {SECURITIES}", anchor=True)
    quantity = SheetField(
        _("number of bonds"),
        values.whole,
        "количество|кол-во|к-во|колькасць|остаток на конец|исходящий остаток|qty|closing balance",
        vague="остаток|облигаций, шт.|штук|balance",
        qualifiers=f"шт штук pcs счете дня периода {SECURITIES}",
        unless="начало входящий руб сумма BYN USD EUR opening",
        required=True,
        summed=True,
        example=1000,
    )

    def __init__(self, actor: Actor, day: datetime.date) -> None:
        super().__init__(actor)
        check_day(actor, day)
        self.day = day
        self.lines: list[ReconciliationLine] = []
        self.fields["quantity"].matching["prefers"] = balance_ranking(day)

    def topics(self) -> list[Topic]:
        return [
            balance_topic(self.day, dated="^(отчетная )?дата$|^date$|операционный день"),
            BONDS_BY_THE_PIECE,
        ]

    def described_options(self) -> list[Figure]:
        return [Figure(_("as of the close of"), self.day)]

    def compare(self, plan: Plan) -> None:
        reconciliation.lock()
        issues, ours = Issue.objects.in_bulk(), reconciliation.our_bonds(self.day)
        lines, rows = _stated(plan, issues, ours)
        for pk in ours.keys() - lines.keys():
            lines[pk] = ReconciliationLine(issue=issues[pk], name=issues[pk].code, theirs=0)
        for line in lines.values():
            line.ours = ours.get(line.issue_id or 0, 0)
        self.lines = sorted(lines.values(), key=lambda line: line.name)
        old = reconciliation.in_force(self.day)
        is_same = old and list(map(_figures, old.lines.all())) == list(map(_figures, self.lines))
        for line in self.lines:
            row = rows.get(line.name)
            outcome, kept = (UNCHANGED, old.pk) if old and is_same else (NEW, None)
            plan.add(Change(row, outcome, str(line), {"quantity": line.theirs}, record_id=kept))
            if not line.issue:
                message = _("we keep no issue with the code, registration number or ISIN %(name)s")
                plan.warn("books_differ", message % {"name": line.name}, row)
            elif line.difference:
                plan.warn("books_differ", str(line), row)

    def rehearse(self, plan: Plan) -> None:
        """Nothing can refuse a reconciliation."""

    def write(self, plan: Plan) -> None:
        kept = reconciliation.keep(self.actor, self.day, plan.reading.source, self.lines)
        for change in plan.changes:
            change.record_id = kept.pk


def _figures(line: ReconciliationLine) -> tuple[str, int, int]:
    return line.name, line.ours, line.theirs


def _stated(
    plan: Plan, issues: Mapping[int, Issue], ours: Container[int]
) -> tuple[dict[int | str, ReconciliationLine], dict[str, int]]:
    """The statement's lines, by the issue's id or unknown name, and the first row of each name."""
    known = defaultdict(set)
    for issue in issues.values():
        for name in filter(None, (issue.code, issue.registration_number, issue.isin)):
            known[_spelling(name)].add(issue)
    lines: dict[int | str, ReconciliationLine] = {}
    rows: dict[str, int] = {}
    for record in plan.reading.records:
        names = [record.values[key] for key in NAMING if key in record.values]
        fits = _fitting(plan, record, names, known, ours)
        if fits is None or "quantity" not in record.values:
            continue
        own = next(iter(fits), None)
        name = own.code if own else " ".join(names)[:200]
        line = lines.setdefault(
            own.pk if own else _spelling(name), ReconciliationLine(issue=own, name=name, theirs=0)
        )
        line.theirs += record.values["quantity"]
        if (first := rows.setdefault(line.name, record.row)) != record.row:
            message = _("row %(row)s is of the same issue; their bonds are added up")
            plan.warn("rows_added", message % {"row": first}, record.row)
    return lines, rows


def _fitting(
    plan: Plan,
    record: Record,
    names: list[str],
    known: Mapping[str, set[Issue]],
    ours: Container[int],
) -> set[Issue] | None:
    """The one issue of ours that the row names, or none. None after an error."""
    if not names:
        if not any(problem.row == record.row for problem in plan.reading.errors):
            plan.error("missing_value", str(_("the row names no issue")), record.row)
        return None
    fits = {issue for name in names for issue in known.get(_spelling(name), ())}
    if len(names) == 1:
        fits = {issue for issue in fits if issue.code == names[0]} or fits
    # An issue that was handed on and has come back is on file twice.
    if len(fits) > 1 and len({issue.registration_number for issue in fits}) == 1:
        fits = {issue for issue in fits if issue.pk in ours} or fits
    if len(fits) > 1:
        message = _("the row fits several issues: %(codes)s; check their numbers in the terms")
        codes = ", ".join(sorted(issue.code for issue in fits))
        plan.error("bad_value", message % {"codes": codes}, record.row)
        return None
    return fits


def _spelling(name: str) -> str:
    return re.sub("[‐-―−]", "-", compact(name)).lstrip("№")
