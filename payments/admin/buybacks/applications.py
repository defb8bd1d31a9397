from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core import approvals
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval
from depository.core.pages.buttons import WITH_FACTS, Action, Button, Print
from depository.core.pages.forms import ReasonForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.pages.records import RecordAdmin, column
from depository.core.printing.form import Form
from depository.core.tables.table import Column, Table
from issues.admin.duties import duty_panels
from issues.duties.calendar import duties_about
from payments.admin.buybacks import forms
from payments.buybacks import applications, contents, printed, settling
from payments.buybacks.arranging import arrange
from payments.buybacks.figures import sale_figures
from payments.buybacks.timetable import delivery_day, is_late, timetable_of
from payments.buybacks.undoing import undo_delivery
from payments.models import Application, Hold, PayoutLine

State = Application.State

ADDS, CHANGES = "payments.add_application", "payments.change_application"

LINE_COLUMNS = [
    Column("date", _("payment date"), "payout__payment_date", link=("payments.payout", "payout")),
    Column("quantity", _("bonds"), numeric=True),
    Column("pay_amount", _("to pay"), numeric=True),
    Column("pay_currency", _("paid in")),
    Column("iban", "IBAN"),
    Column("status", _("state"), choices=PayoutLine.Status),
    Column("hold", _("held because"), choices=Hold),
]


def is_open(application: Application) -> bool:
    return application.state in Application.OPEN


def is_on_listed_date(application: Application) -> bool:
    return application.basis == Application.Basis.TERMS


@admin.register(Application)
class ApplicationAdmin(RecordAdmin):
    intro = _("An application is received and accepted; the bonds are then delivered and paid for.")
    list_display = ["__str__", column("date", _("buyback date")), "quantity", "basis", "state"]
    list_filter = ["state", "basis", "buyback__issue"]
    search_fields = ["account__number", "account__holder__name", "buyback__issue__code"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Application]:
        return super().get_queryset(request).select_related("buyback__issue", "account__holder")

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        is_decision = name in ("accept", "refuse", "withdraw", "undo")
        return not (is_decision and approvals.waiting(subject).exists())

    def panels(self, request: HttpRequest, record: Application) -> Iterable[Panel]:
        yield from _notices(record)
        names = ["state", "buyback", "account", "basis", "contract", "late_decision"]
        steps = ["accepted_on", "reservation", "delivery", "ended_on"]
        yield Facts("", fields_of(record, names + steps))
        if record.ended_on:
            yield Facts("", fields_of(record, ["quantity", "reason"]))
        else:
            yield Facts(_("Settlement"), [(each.label, each.new) for each in sale_figures(record)])
        if is_on_listed_date(record):
            paper = ["received_on", "by_fax", "original_on", *contents.CONTENTS]
            yield Facts(_("The application as submitted"), fields_of(record, paper))
        if record.state in Application.SOLD:
            lines = record.account.payout_lines.filter(payout__applications=record)
            lines = lines.exclude(status=PayoutLine.Status.CANCELLED).order_by("id")
            yield Rows(request, Table(_("The holder's money on lists"), LINE_COLUMNS, lines))
        yield from duty_panels(request, duties_about(record).filter(done_on=None))

    @Button(_("Enter an application"), ADDS, on_list=True, primary=True)
    def add(self, request: HttpRequest, _subject: None) -> HttpResponseBase:
        data = request.POST or None
        form = forms.SellerForm(data, initial=request.GET.dict(), actor=Actor.of(request))
        if form.is_valid():
            chosen = form.cleaned_data | {"account": form.cleaned_data["account"].pk}
            return HttpResponseRedirect(f"{self.url('receive')}?{urlencode(chosen)}")
        hint = _("The next page shows the deadline, free bonds and price. Nothing is saved yet.")
        title = _("Enter an application")
        return self.page(request, title, template="admin/action.html", form=form, consequence=hint)

    @Action(
        _("Put the application on file"),
        ADDS,
        on_list=True,
        shown=False,
        form=forms.PaperForm,
        template=WITH_FACTS,
        consequence=_(
            "Compare each field with the paper, and clear what the paper lacks."
            " The bonds stay free until the application is accepted."
        ),
    )
    def receive(self, actor: Actor, _subject: None, **paper: Any) -> Application:
        return applications.receive(actor, **paper)

    @Action(
        _("Buyback by agreement"),
        ADDS,
        on_list=True,
        form=forms.DealForm,
        consequence=_(
            "Once approved, the bonds are reserved. On the buyback date they go to the issuer,"
            " and a payout list is made. It is a trade, so a trading stop refuses it."
        ),
    )
    def agree(self, actor: Actor, _subject: None, **deal: Any) -> Approval:
        return arrange.submit(actor, **deal)

    @Action(
        _("Accept the application"),
        CHANGES,
        when=lambda application: application.state == State.RECEIVED,
        primary=True,
        form=forms.AcceptanceForm,
        template=WITH_FACTS,
        consequence=_(
            "Once approved, the bonds are reserved and cannot be sold. On the day of delivery"
            " they go to the issuer by themselves."
        ),
    )
    def accept(self, actor: Actor, application: Application, **decision: Any) -> Approval:
        return applications.accept.submit(actor, application=application, **decision)

    @Action(
        _("The original has arrived"),
        CHANGES,
        when=lambda application: application.awaits_original,
        form=forms.OriginalForm,
        consequence=_("The bonds of an accepted application can then be delivered."),
    )
    def original(self, actor: Actor, application: Application, day: date) -> Application:
        return applications.record_original(actor, application, day)

    @Action(
        _("Refuse the buyback"),
        CHANGES,
        when=is_open,
        form=ReasonForm,
        consequence=_("Any reserved bonds are freed. The reason is printed in the refusal."),
    )
    def refuse(self, actor: Actor, application: Application, reason: str) -> Approval:
        return applications.refuse.submit(actor, application=application, reason=reason)

    @Action(
        _("Withdraw the application"),
        CHANGES,
        when=is_open,
        form=ReasonForm,
        consequence=_(
            "For a holder who takes it back, or an entry made by mistake. Any reserved bonds are"
            " freed, and it cannot be reopened."
        ),
    )
    def withdraw(self, actor: Actor, application: Application, reason: str) -> Approval:
        return applications.withdraw.submit(actor, application=application, reason=reason)

    @Action(
        _("Undo the buyback"),
        CHANGES,
        when=lambda application: application.state == State.DELIVERED,
        form=ReasonForm,
        consequence=_(
            "For a mistake. The bonds go back to the holder as of the day of delivery and leave"
            " the list, and later registers get new versions. It is refused once money is sent."
        ),
    )
    def undo(self, actor: Actor, application: Application, reason: str) -> Approval:
        return undo_delivery.submit(actor, application=application, reason=reason)

    @Print(_("Buyback application"), when=is_on_listed_date)
    def print_application(self, actor: Actor, application: Application) -> Form:
        return printed.application_form(application)

    @Print(_("Notice of acceptance"), when=lambda each: each.accepted_on and not each.ended_on)
    def print_acceptance(self, actor: Actor, application: Application) -> Form:
        return printed.acceptance_form(application)

    @Print(_("Notice of refusal"), when=lambda each: each.state in (State.REFUSED, State.LAPSED))
    def print_refusal(self, actor: Actor, application: Application) -> Form:
        return printed.refusal_form(application)


def _losses(application: Application) -> Iterator[Notice]:
    if application.redeemed:
        message = _("Bonds taken out of it for early redemption: %(lost)s of %(offered)s.")
        yield Notice(message % {"lost": application.redeemed, "offered": application.offered})
    if lost := application.taken_by_law:
        message = _(
            "Bonds taken out of it by an arrest, a court order or an inheritance:"
            " %(lost)s of %(offered)s."
        )
        yield Notice(message % {"lost": lost, "offered": application.offered})


def _notices(application: Application) -> Iterator[Notice]:
    """What happens next, and what stands in its way."""
    timetable = timetable_of(application)
    yield from _losses(application)
    issue, account = application.issue, application.account
    if is_open(application) and not contents.usable_bank(issue, account, application.date):
        message = _(
            "The holder has no usable bank account in %(codes)s, so the money will be held."
        )
        yield Notice(message % {"codes": show(issue.currencies)}, url=url_of(account))
    if application.awaits_original:
        message = _("It came by fax, and lapses unless the original arrives by %(day)s.")
        yield Notice(message % {"day": show(settling.last_day(application))})
    if application.state == State.RECEIVED:
        if is_late(application):
            message = _("It came after %(day)s, so it can be accepted only if the issuer decides.")
            yield Notice(message % {"day": show(timetable.apply_by)})
        if problem := contents.bank_problem(application):
            yield Notice(capfirst(problem.message), "bad", url_of(application.account))
        message = _("Accept or refuse it by %(day)s. Until then its bonds are not reserved.")
        yield Notice(message % {"day": show(timetable.deliver_by)}, "plain")
    elif application.state == State.ACCEPTED:
        message = _("The bonds are reserved, and go to the issuer on %(day)s.")
        yield Notice(message % {"day": show(delivery_day(application, timetable))}, "plain")
    elif application.state == State.DELIVERED:
        for payout in application.payouts.all():
            message = _("The issuer has the bonds. The money is paid by the list “%(list)s”.")
            yield Notice(message % {"list": payout}, "plain", url_of(payout))
