"""A line's own page, and held money: where it stands and how it is released."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.models import Approval
from depository.core.pages.buttons import WITH_FACTS, Action, Download
from depository.core.pages.forms import ActionForm, GroundForm
from depository.core.pages.panels import Panel, Rows, link
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.tables.table import Column, Table
from holders.models import Account, Holder
from payments.admin.line_panels import line_facts, line_panels
from payments.debts.links import WHAT_IS_OWED, debts_url
from payments.debts.overdue import late_lists
from payments.entitlements.history import story_of
from payments.entitlements.totals import UNSENT
from payments.models import Hold, Payout, PayoutLine
from payments.settlement import directions, held
from payments.tables import held_table, holder_lines_table

LATE_COLUMNS = [
    Column("payout", _("payout list")),
    Column("amount", _("amount"), numeric=True),
    Column("unconfirmed", _("of it sent, and not confirmed"), numeric=True),
    Column("currency", _("currency")),
    Column("since", _("owed since")),
    Column("age", _("days"), numeric=True),
    Column("debts", _("by holder")),
]
RELEASE = _("The money becomes payable to this bank account. Send it from each line's list.")


class BankForm(ActionForm):
    currency = forms.ChoiceField(label=_("account currency"))
    iban = forms.CharField(label="IBAN", max_length=60)
    bic = forms.CharField(label="BIC", max_length=20, required=False)
    payee = forms.CharField(
        label=_("payee"),
        max_length=300,
        required=False,
        help_text=_("Only if it is not the holder: a pledgee, a bailiff or an heir."),
    )
    ground = forms.CharField(
        label=_("ground"),
        max_length=300,
        help_text=_("The holder's application, or the document that says where the money must go."),
    )
    has_statement = forms.BooleanField(
        label=_("the application is signed, and that day's account statement is attached"),
        required=False,
    )
    abroad = forms.BooleanField(label=_("pay to a bank abroad"), required=False)
    keep = forms.BooleanField(
        label=_("keep this bank account for the holder's later payments"),
        required=False,
        help_text=_("Otherwise only this money goes there, and the next may be held again."),
    )

    def offer_currencies(self, lines: Iterable[PayoutLine]) -> None:
        field: Any = self.fields["currency"]
        codes = dict.fromkeys(code for line in lines for code in line.payout.currencies)
        field.choices = [(code, code) for code in codes]


class LineGroundForm(GroundForm):
    def prepare(self) -> None:
        self.panels = [line_facts(self.subject)]


class LineReleaseForm(BankForm):
    def prepare(self) -> None:
        self.panels = [line_facts(self.subject)]
        self.offer_currencies([self.subject])
        # A payee who was named before the hold must not be dropped unnoticed.
        if named := story_of(self.subject.events.all()).bank:
            self.initial = named._asdict()


class RedirectionForm(LineReleaseForm):
    def prepare(self) -> None:
        super().prepare()
        del self.fields["has_statement"], self.fields["keep"]


class ApplicationForm(BankForm):
    line_ids = forms.TypedMultipleChoiceField(
        label=_("held money"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    field_order = ["line_ids"]

    def prepare(self) -> None:
        lines = list(
            _claimable(self.subject).select_related("payout__issue").order_by("payout__issue", "id")
        )
        field: Any = self.fields["line_ids"]
        field.choices = [
            (line.pk, f"{line.payout} — {show_money(line.due, line.payout.issue.currency)}")
            for line in lines
        ]
        self.initial = {"line_ids": [line.pk for line in lines]}
        self.offer_currencies(lines)


def _claimable(account: Account) -> Any:
    return held.releasable_lines().filter(account=account, hold__in=held.BY_APPLICATION, part="")


def _is_releasable(line: PayoutLine) -> bool:
    return held.releasable_lines().filter(pk=line.pk).exists()


def _submit(actor: Actor, account: Account, **values: Any) -> Approval:
    bank = [values.pop(name) for name in held.Bank._fields]
    return held.release.submit(actor, account=account, bank=bank, **values)


@admin.register(PayoutLine)
class PayoutLineAdmin(RecordAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        today = Actor.of(request).today
        nothing = _("No money is held.")
        panels = [
            Rows(request, _late_table(today), "late", _("No payment is overdue.")),
            Rows(request, held_table(today, by_holder=False), "issuers", nothing),
            Rows(
                request,
                held_table(today, by_holder=True),
                "holders",
                nothing,
                search=["number", "name"],
            ),
        ]
        return self.page(
            request,
            _("Owed and unpaid"),
            is_own=True,
            panels=panels,
            buttons=self.links(request, None),
        )

    def panels(self, request: HttpRequest, record: PayoutLine) -> Iterable[Panel]:
        return line_panels(request, record)

    @Action(
        _("Release the money"),
        "payments.change_payoutline",
        when=_is_releasable,
        primary=True,
        form=LineReleaseForm,
        template=WITH_FACTS,
        instead=["lift_hold"],
        consequence=RELEASE,
    )
    def release(self, actor: Actor, line: PayoutLine, **values: Any) -> Approval:
        return _submit(actor, line.account, line_ids=[line.pk], **values)

    @Action(
        _("Hold the money"),
        "payments.change_payoutline",
        when=lambda line: line.status in UNSENT and line.hold != Hold.BY_HAND,
        form=LineGroundForm,
        template=WITH_FACTS,
        consequence=_(
            "The money is not sent until you end the hold or release it. The issuer's penalty"
            " stops, and what has run stays owed."
        ),
    )
    def hold(self, actor: Actor, line: PayoutLine, ground: str) -> Approval:
        return directions.hold_line.submit(actor, line=line, ground=ground)

    @Action(
        _("End the hold"),
        "payments.change_payoutline",
        when=lambda line: line.status in UNSENT and line.hold == Hold.BY_HAND,
        form=LineGroundForm,
        template=WITH_FACTS,
        consequence=_("The money goes where it was to go, and falls due on the next working day."),
    )
    def lift_hold(self, actor: Actor, line: PayoutLine, ground: str) -> Approval:
        return directions.lift_hold.submit(actor, line=line, ground=ground)

    @Action(
        _("Pay to another payee or account"),
        "payments.change_payoutline",
        when=lambda line: line.status in UNSENT and not _is_releasable(line),
        form=RedirectionForm,
        template=WITH_FACTS,
        consequence=_(
            "This line goes to the account below, whatever the holder's details become."
            " If it is held, the hold ends."
        ),
    )
    def redirect(self, actor: Actor, line: PayoutLine, **values: Any) -> Approval:
        bank = [values.pop(name) for name in held.Bank._fields]
        return directions.redirect_line.submit(actor, line=line, bank=bank, **values)

    @Download(_("Held money by holder"), on_list=True)
    def download(self, actor: Actor, _subject: None) -> Table:
        return held_table(actor.today, by_holder=True)


def _late_table(today: date) -> Table:
    rows = [
        {
            "payout": late.payout,
            "amount": late.amount,
            "unconfirmed": late.unconfirmed or None,
            "currency": late.payout.issue.currency,
            "since": late.since,
            "age": (today - late.since).days,
            "debts": link(WHAT_IS_OWED, debts_url(late.payout.issue_id)),
        }
        for late in late_lists(Payout.objects.all(), today)
    ]
    return Table(_("Past the payment date, and not yet paid"), LATE_COLUMNS, rows)


@button_on(
    Account,
    Action(
        _("Application for held money"),
        "payments.change_payoutline",
        when=lambda account: _claimable(account).exists(),
        form=ApplicationForm,
        consequence=RELEASE,
    ),
)
def claim_held_money(actor: Actor, account: Account, **values: Any) -> Approval:
    return _submit(actor, account, **values)


@panels_on(Holder)
@panels_on(Account)
def payments(request: HttpRequest, record: Account | Holder) -> Iterator[Panel]:
    if isinstance(record, Holder):
        lines = PayoutLine.objects.filter(account__holder=record)
    elif record.holder_id:
        lines = record.payout_lines.all()
    else:
        return
    yield Rows(request, holder_lines_table(lines, _("Payments")), "payments", per_page=15)
