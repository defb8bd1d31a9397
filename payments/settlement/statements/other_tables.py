"""A bank's table in no layout that we know, as an import with a preview and matching of columns."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core import storage
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.imports.files import Copy
from depository.core.imports.resources import (
    NEW,
    UNCHANGED,
    Change,
    Plan,
    SheetField,
    SheetResource,
    register,
)
from depository.core.models import Import
from depository.core.refusals import Problem, Refusal
from depository.core.spool import Spool
from depository.core.tables.reading import Choices, Column, Reading
from payments.banks.entries import Contents, Entry
from payments.banks.readers.spreadsheet_columns import COLUMNS
from payments.models import BankStatement, Booking
from payments.settlement.statements import importing
from payments.settlement.statements.previews import preview_figures

UNSIGNED = {"debit": _("money paid out"), "credit": _("money that came in")}


@register
class StatementResource(SheetResource):
    kind_name = "statement"
    title = _("bank statement")
    permission = "payments.add_bankstatement"
    view_permission = "payments.view_bankstatement"
    touches = "payments.booking"
    is_evidence = True

    def __init__(
        self, actor: Actor, currency: str = "", unsigned: str = "", confirms: bool = True
    ) -> None:
        super().__init__(actor)
        self.upload, self.confirms = importing.Upload("", "", currency, unsigned), confirms
        self.contents = Contents()

    def described_options(self) -> list[Figure]:
        said = [
            Figure(_("currency"), self.upload.currency),
            Figure(_("amounts in doubt are"), UNSIGNED.get(self.upload.unsigned)),
        ]
        return [each for each in said if each.new]

    def columns(self) -> list[Column]:
        return list(COLUMNS)

    def read(self, path: Path, source: str, choices: Choices | None = None) -> Reading:
        """Of an archive's tables, the preview shows the columns of the last that was read."""
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        self.upload = self.upload._replace(sha256=sha256, name=source)
        readings, problems = [Reading(source)], Spool[Problem]()
        try:
            self.contents = importing.read(self.actor, path, self.upload, choices, readings.append)
        except Refusal as refusal:
            problems += refusal.problems
        reading, told = readings[-1], {(each.code, each.row, each.field): each for each in problems}
        reading.errors = problems
        # What the reader asked about a balance or a total is no question for the clerk.
        reading.questions = [
            each._replace(problem=told[place])
            for each in reading.questions
            if (place := (each.problem.code, each.problem.row, each.problem.field)) in told
        ]
        return reading

    def compare(self, plan: Plan) -> None:
        if plan.has_errors():
            return

        def add_new(statement: BankStatement) -> None:
            for booking in _bookings(statement):
                plan.add(Change(booking.row, NEW, _outcome(booking), _values(booking)))
                new.add((booking.member, booking.row))

        new: set[tuple[str, int]] = set()
        if preview := importing.rehearse(
            self.actor, self.upload, self.contents, self.confirms, add_new
        ):
            plan.figures = list(preview_figures(preview))
        for entry in self.contents.entries:
            if (entry.member, entry.row) not in new:
                known = str(_("known from an earlier statement"))
                plan.add(Change(entry.row, UNCHANGED, known, _values(entry)))
        plan.needs_approval = True

    def rehearse(self, plan: Plan) -> None:
        """`compare` has done so."""

    def write(self, plan: Plan) -> None:
        statement = importing.record(
            self.actor, self.upload, self.contents, self.actor.name, confirms=self.confirms
        ).statement
        with storage.local_copy(Import(sha256=self.upload.sha256).stored_as) as path:
            Copy(path, self.upload.name, self.upload.sha256).keep_as(self.upload.stored_as)
        for change, booking in zip(plan.changes, _bookings(statement), strict=False):
            change.record_id = booking.pk


# The reader has the columns, with all their titles. These give the preview and its form the keys.
StatementResource.fields = {each.key: SheetField(each.title, each.parse) for each in COLUMNS}


def _bookings(statement: BankStatement) -> Iterator[Booking]:
    return statement.bookings.select_related("payment").order_by("member", "row", "id").iterator()


def _outcome(booking: Booking) -> str:
    if booking.doubt:
        return str(capfirst(booking.get_doubt_display()))
    if booking.receipt_id:
        return str(_("The issuer's money"))
    what = _("Payment to %(payee)s") if booking.is_debit else _("Return of a payment to %(payee)s")
    if booking.payment:
        return what % {"payee": booking.payment.payee}
    return f"{capfirst(_('batch of payments'))} {booking.reference}"


def _values(booking: Booking | Entry) -> dict[str, Any]:
    side = "debit" if booking.kind in (Booking.Kind.DEBIT, Booking.Kind.REJECTION) else "credit"
    values = {"day": booking.day, side: booking.amount, "currency": booking.currency}
    return values | {key: text for key in ("party", "purpose") if (text := getattr(booking, key))}
