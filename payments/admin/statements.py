"""Bank statements, and the bookings on them that wait for the clerk."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Case, Count, Q, QuerySet, When
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.models import Approval, Job
from depository.core.pages.buttons import Action, Button, Download, send_file
from depository.core.pages.forms import ActionForm, ReasonForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.refusals import Refusal
from depository.core.tables.table import Table
from payments.models import BankStatement, Booking, Dispatch, Doubt, Payment, Payout, PayoutLine
from payments.models.statements import ALARMS
from payments.statements import importing, resolving
from payments.statements.spreadsheet_columns import CURRENCIES
from payments.statements.tables import bookings_table, summary_table

# A larger file is imported in the background, with a progress bar.
MOST_BYTES_AT_ONCE = 200_000
CANDIDATES_SHOWN = 10
SEARCHED = ["reference", "party", "purpose"]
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
        label=_("amounts are"),
        choices=[
            ("", _("as the file says")),
            ("debit", _("all debits")),
            ("credit", _("all credits")),
        ],
        required=False,
        help_text=_(
            "Only for a spreadsheet with one column of amounts and no minus in it, or with a minus"
            " before most debits."
        ),
    )


class MatchForm(ReasonForm):
    payment = forms.TypedChoiceField(
        label=_("payment"), coerce=int, widget=forms.RadioSelect, required=False, empty_value=None
    )
    reference = forms.CharField(
        label=_("payment's reference"),
        max_length=35,
        required=False,
        help_text=_("For a payment that is not offered here. It is on the batch's page."),
    )
    field_order = ["payment", "reference"]

    def prepare(self) -> None:
        booking = self.subject
        likeliest = Case(
            When(pk=booking.payment_id or 0, then=0),
            When(Q(iban=booking.party_account) | Q(payee=booking.party), then=1),
            default=2,
        )
        offered = resolving.candidates(booking).order_by(likeliest, "-id")[:CANDIDATES_SHOWN]
        field: Any = self.fields["payment"]
        field.choices = [
            (each.pk, f"{each.payee} · {show_money(each.amount, each.currency)} · {each}")
            for each in offered
        ]
        if not field.choices:
            del self.fields["payment"]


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


def alarm_notices(*conditions: Q) -> Iterator[Notice]:
    """A warning of the possible double payments among those bookings, if there are any."""
    alarms = resolving.alarms().filter(*conditions)
    if first := alarms.order_by("id").first():
        text = _("Possible double payment! Debits to check with the bank: %(count)s.")
        yield Notice(text % {"count": show(alarms.count())}, "bad", url_of(first))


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
            "Payments whose reference, amount and currency agree are marked as paid or returned."
            " The rest is left for you to resolve. What was imported before is skipped."
        ),
    )
    def add(
        self, actor: Actor, _subject: None, file: UploadedFile, currency: str, unsigned: str
    ) -> BankStatement | Job:
        name = file.name or ""
        if (file.size or 0) > MOST_BYTES_AT_ONCE:
            return importing.import_later(actor, file, name, currency, unsigned)
        statement, is_new = importing.import_statement(actor, file, name, currency, unsigned)
        if not is_new:
            message = _("this file was imported on %(day)s as “%(name)s”; nothing has changed")
            facts = {"day": show(statement.imported_at), "name": statement}
            raise Refusal("already_imported", message % facts, field="file")
        return statement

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


@admin.register(Booking)
class BookingAdmin(RecordAdmin):
    list_display = ["day", "kind", "amount", "currency", "party", "state", "doubt"]
    list_filter = ["state", "doubt"]
    search_fields = SEARCHED
    facts = [
        *("state", "doubt", "reason", "day", "kind", "amount", "currency", "charges", "party"),
        *("party_account", "purpose", "reference", "payment", "dispatch", "statement", "row"),
        *("account", "bank_reference"),
    ]

    def panels(self, request: HttpRequest, record: Booking) -> Iterable[Panel]:
        if record.state == record.State.OPEN and record.doubt in ALARMS:
            text = _(
                "Possible double payment: %(doubt)s. Check with the bank, and do not send or"
                " release this money again until you know."
            )
            yield Notice(text % {"doubt": record.get_doubt_display()}, "bad")
        yield from super().panels(request, record)
        if record.payment:
            yield from _other_bookings(request, record.payment, but=record.pk)

    @Action(
        _("Match to a payment"),
        "payments.change_booking",
        when=lambda booking: (
            booking.state != booking.State.MATCHED and not booking.matches.exists()
        ),
        primary=True,
        form=MatchForm,
        consequence=lambda booking: (
            _("The payment is marked as paid on this date, unless it already is.")
            if booking.is_debit
            else _("The payment is marked as returned, and all its money is held for the holder.")
        ),
    )
    def match(
        self,
        actor: Actor,
        booking: Booking,
        reference: str,
        reason: str,
        payment: int | None = None,
    ) -> Approval:
        named = Q(reference=reference.upper()) if reference else Q(pk=payment)
        if not (found := Payment.objects.filter(named).first()):
            message = _("choose a payment, or type the reference of one that exists")
            raise Refusal("bad_value", str(message), field="reference")
        return resolving.match_by_hand.submit(actor, booking=booking, payment=found, reason=reason)

    @Action(
        _("Set aside"),
        "payments.change_booking",
        when=lambda booking: booking.state == booking.State.OPEN,
        form=ReasonForm,
        consequence=_("No payment changes. A possible double payment needs a second person."),
    )
    def set_aside(self, actor: Actor, booking: Booking, reason: str) -> object:
        return resolving.set_aside(actor, booking, booking.doubt, reason)


@button_on(
    Dispatch, Button(IMPORT, "payments.add_bankstatement", when=lambda each: not each.cancelled_on)
)
def import_bank_statement(request: HttpRequest, dispatch: Dispatch) -> HttpResponseBase:
    return HttpResponseRedirect(reverse("admin:payments_bankstatement_add"))


def _other_bookings(request: HttpRequest, payment: Payment, but: int = 0) -> Iterator[Panel]:
    ids = {*payment.bookings.values_list("id", flat=True)}
    ids |= {*payment.matches.values_list("booking", flat=True)}
    if ids := ids - {but}:
        bookings = Booking.objects.filter(pk__in=ids)
        table = bookings_table(_("This payment on bank statements"), bookings, in_doubt=False)
        yield Rows(request, table, "bookings")


panels_on(Payment)(_other_bookings)


@panels_on(Payout, first=True)
@panels_on(PayoutLine, first=True)
@panels_on(Dispatch, first=True)
@panels_on(Payment, first=True)
def double_payments(request: HttpRequest, record: Any) -> Iterator[Panel]:
    """Wherever the same money could be sent once more."""
    if isinstance(record, Payout):
        return alarm_notices(Q(dispatch__payout=record) | Q(payment__line__payout=record))
    if isinstance(record, Dispatch):
        return alarm_notices(Q(dispatch=record))
    payments = Payment.objects.filter(
        line=record.line_id if isinstance(record, Payment) else record
    )
    in_block = Q(payment=None, dispatch__in=payments.values("dispatch"))
    return alarm_notices(Q(payment__in=payments) | in_block)
