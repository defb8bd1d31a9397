"""Bank statements: their import and their pages."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval, Import, Job
from depository.core.packing import unpack
from depository.core.pages.buttons import Action, Button, Download, send_file
from depository.core.pages.forms import ActionForm, ReasonForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.tables.table import Table
from payments.admin.bookings import SEARCHED, alarm_notices
from payments.banks.readers.spreadsheet_columns import CURRENCIES
from payments.models import BankStatement, Booking, Dispatch, Doubt
from payments.models.statements import PROPOSALS
from payments.settlement.statements import resolving
from payments.settlement.statements.approval import ask_to_import, check_with_options, upload_of
from payments.settlement.statements.confirmation import confirm_proposed, proposed_in
from payments.settlement.statements.other_tables import UNSIGNED, StatementResource
from payments.settlement.statements.tables import bookings_table, proposals_table, summary_table

# A larger file is imported in the background, with a progress bar.
MOST_BYTES_AT_ONCE = 200_000
IMPORT = _("Import a bank statement")


class OptionsForm(ActionForm):
    """What a file may leave unsaid."""

    currency = forms.ChoiceField(
        label=_("currency"),
        choices=[("", _("as the file says")), *((code, code) for code in CURRENCIES)],
        required=False,
        help_text=_("Only for a file that names none, as one for 1C does not."),
    )
    unsigned = forms.ChoiceField(
        label=_("amounts in doubt are"),
        choices=[("", _("as the file says")), *UNSIGNED.items()],
        required=False,
        help_text=_(
            "Only for a spreadsheet with one column of amounts and no minus in it, or with a minus"
            " before debits."
        ),
    )
    defers = forms.BooleanField(
        label=_("leave proposed matches for later"),
        required=False,
        help_text=_(
            "A booking with no reference may fit one payment by account, amount and currency."
            " Unless this is ticked, such matches are confirmed when the file is approved."
        ),
    )

    def prepare(self) -> None:
        if isinstance(self.subject, Import):
            options = unpack(self.subject.options)
            self.initial = options | {"defers": not options["confirms"]}


class StatementForm(OptionsForm):
    file = forms.FileField(
        label=_("file"),
        help_text=_(
            "As the bank gives it: text, a file for 1C, a table or camt XML, also in a ZIP; up to"
            " 100 MB. Do not edit it."
        ),
    )
    field_order = ["file"]


class SetAsideForm(ReasonForm):
    doubt = forms.ChoiceField(label=_("which bookings"), widget=forms.RadioSelect)
    field_order = ["doubt"]

    def prepare(self) -> None:
        doubts = _open_in(self.subject).values_list("doubt").order_by("doubt")
        field: Any = self.fields["doubt"]
        field.choices = [
            (doubt, f"{capfirst(Doubt(doubt).label)} ({show(count)})")
            for doubt, count in doubts.annotate(Count("id"))
        ]


def _open_in(statement: BankStatement) -> QuerySet[Booking]:
    return resolving.open_bookings().filter(statement=statement)


@admin.display(description=_("left to resolve"))
def left_to_resolve(statement: BankStatement) -> str:
    return show(_open_in(statement).count() or None)


@admin.register(BankStatement)
class BankStatementAdmin(RecordAdmin):
    list_display = ["name", "first_day", "last_day", "booked", left_to_resolve, "imported_at"]
    search_fields = ["name", "sha256"]

    def panels(self, request: HttpRequest, record: BankStatement) -> Iterable[Panel]:
        yield from alarm_notices(Q(statement=record))
        if has_proposals := (proposed := proposed_in(record)).exists():
            text = _(
                "The proposed matches have settled nothing yet. Set aside any that is wrong, and"
                " confirm the rest together."
            )
            yield Notice(text, url="#proposed")
        count = record.bookings.count()
        facts = [
            *fields_of(record, ["first_day", "last_day", "booked"]),
            (_("of them, known from earlier statements"), record.booked - count or None),
            (_("not yet booked by the bank"), record.pending or None),
            *fields_of(record, ["imported_at", "imported_by", "sha256"]),
        ]
        yield Facts("", facts)
        yield Rows(request, summary_table(record), "totals", _("The file brought nothing new."))
        if has_proposals:
            yield Rows(request, proposals_table(proposed), "proposed")
        others = _open_in(record).exclude(doubt__in=PROPOSALS)
        left = bookings_table(capfirst(_("left to resolve")), others, in_doubt=True)
        if not has_proposals or others.exists():
            yield Rows(request, left, "open", _("Nothing is left to resolve."))
        everything = bookings_table(_("All bookings"), record.bookings.all(), in_doubt=False)
        yield Rows(request, everything, search=SEARCHED, count=count)

    @Action(
        IMPORT,
        "payments.add_bankstatement",
        on_list=True,
        primary=True,
        form=StatementForm,
        consequence=_(
            "Once a second person approves the file, payments whose reference, amount and currency"
            " agree are marked as paid or returned. The rest is left for you to resolve. What was"
            " imported before is skipped."
        ),
    )
    def add(
        self, actor: Actor, _subject: None, file: UploadedFile, defers: bool, **said: str
    ) -> Approval | Job | Import:
        is_large = (file.size or 0) > MOST_BYTES_AT_ONCE
        return ask_to_import(
            actor, file, file.name or "", **said, is_large=is_large, confirms=not defers
        )

    @Action(
        _("Confirm the proposed matches"),
        "payments.change_booking",
        when=lambda statement: proposed_in(statement).exists(),
        primary=True,
        consequence=_(
            "The payments are marked as paid or returned, and the issuer's money is recorded, as"
            " the statement's page proposes."
        ),
    )
    def confirm(self, actor: Actor, statement: BankStatement) -> Approval:
        return confirm_proposed.submit(actor, statement=statement)

    @Action(
        _("Set bookings aside"),
        "payments.change_booking",
        when=lambda statement: _open_in(statement).exists(),
        form=SetAsideForm,
        consequence=_("No payment changes. A possible double payment needs a second person."),
    )
    def set_aside(self, actor: Actor, statement: BankStatement, doubt: str, reason: str) -> object:
        return resolving.set_aside(actor, statement, doubt, reason)

    @Button(_("Download the original file"))
    def original(self, request: HttpRequest, statement: BankStatement) -> HttpResponseBase:
        return send_file(Actor.of(request), statement.file.open("rb"), statement.name, statement)

    @Download(_("All bookings"))
    def download(self, actor: Actor, statement: BankStatement) -> Table:
        return bookings_table(str(statement), statement.bookings.all(), in_doubt=True)


@button_on(
    Dispatch, Button(IMPORT, "payments.add_bankstatement", when=lambda each: not each.cancelled_on)
)
def import_bank_statement(request: HttpRequest, dispatch: Dispatch) -> HttpResponseBase:
    return HttpResponseRedirect(reverse("admin:payments_bankstatement_add"))


@button_on(
    Approval, Button(_("Download the original file"), "payments.view_bankstatement", when=upload_of)
)
def statement_file(request: HttpRequest, approval: Approval) -> HttpResponseBase:
    upload = upload_of(approval)
    assert upload
    file = default_storage.open(upload.stored_as)
    return send_file(Actor.of(request), file, upload.name, approval)


def _is_table(record: Import) -> bool:
    return record.kind == StatementResource.kind_name


@button_on(
    Import,
    Action(
        _("Give the currency or direction"),
        "core.change_import",
        when=lambda record: _is_table(record) and record.can_be_checked,
        form=OptionsForm,
        consequence=_("The same file is compared with today's data. Nothing is written."),
    ),
)
def statement_options(actor: Actor, record: Import, defers: bool, **said: str) -> None:
    check_with_options(actor, record, **said, confirms=not defers)


@panels_on(Import, first=True)
def imported_statement(request: HttpRequest, record: Import) -> Iterable[Panel]:
    if _is_table(record) and record.state in (Import.State.DONE, Import.State.NEEDLESS):
        yield from alarm_notices(Q(statement__sha256=record.sha256))
        if statement := BankStatement.objects.filter(sha256=record.sha256).first():
            text = _("Open the statement, to see what is matched and what is left to resolve.")
            yield Notice(text, "plain", url_of(statement))
