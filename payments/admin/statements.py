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
from depository.core.models import Approval, Job
from depository.core.pages.buttons import Action, Button, Download, send_file
from depository.core.pages.forms import ActionForm, ReasonForm
from depository.core.pages.panels import Facts, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin, button_on
from depository.core.tables.table import Table
from payments.admin.bookings import SEARCHED, alarm_notices
from payments.banks.spreadsheet_columns import CURRENCIES
from payments.models import BankStatement, Booking, Dispatch, Doubt
from payments.settlement.statements import resolving
from payments.settlement.statements.approval import ask_to_import, upload_of
from payments.settlement.statements.tables import bookings_table, summary_table

# A larger file is imported in the background, with a progress bar.
MOST_BYTES_AT_ONCE = 200_000
IMPORT = _("Import a bank statement")


class StatementForm(ActionForm):
    file = forms.FileField(
        label=_("file"), help_text=_("camt.053 XML or the bank's spreadsheet, up to 100 MB.")
    )
    currency = forms.ChoiceField(
        label=_("currency"),
        choices=[("", _("as the file says")), *((code, code) for code in CURRENCIES)],
        required=False,
        help_text=_("Only for a spreadsheet that names none."),
    )
    unsigned = forms.ChoiceField(
        label=_("amounts in doubt are"),
        choices=[
            ("", _("as the file says")),
            ("debit", _("money paid out")),
            ("credit", _("money that came in")),
        ],
        required=False,
        help_text=_(
            "Only for a spreadsheet with one column of amounts and no minus in it, or with a minus"
            " before debits."
        ),
    )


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
        count = record.bookings.count()
        facts = [
            *fields_of(record, ["first_day", "last_day", "booked"]),
            (_("of them, known from earlier statements"), record.booked - count or None),
            (_("not yet booked by the bank"), record.pending or None),
            *fields_of(record, ["imported_at", "imported_by", "sha256"]),
        ]
        yield Facts("", facts)
        yield Rows(request, summary_table(record), "totals", _("The file brought nothing new."))
        left = bookings_table(capfirst(_("left to resolve")), _open_in(record), in_doubt=True)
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
        self, actor: Actor, _subject: None, file: UploadedFile, currency: str, unsigned: str
    ) -> Approval | Job:
        is_large = (file.size or 0) > MOST_BYTES_AT_ONCE
        return ask_to_import(actor, file, file.name or "", currency, unsigned, is_large=is_large)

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
