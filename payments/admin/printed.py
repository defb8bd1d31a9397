"""The buttons that print the forms of payments."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.dates import EARLIEST_DATE
from depository.core.pages.buttons import Download, Print
from depository.core.pages.forms import ActionForm
from depository.core.pages.records import button_on
from depository.core.printing.form import Form
from depository.core.tables.table import Table
from holders.models import Account, Holder
from issues.models import Issue
from payments.models import Payer, Payout
from payments.printed import income, lists, notices
from payments.settlement.funding import funding_of
from payments.settlement.payers import payer_of

SEES_PAYMENTS = "payments.view_payment"


class IncomePeriodForm(ActionForm):
    first = forms.DateField(label=_("first day"))
    last = forms.DateField(label=_("last day"))

    def prepare(self) -> None:
        self.initial = {"first": self.actor.today.replace(month=1, day=1), "last": self.actor.today}


class YearForm(ActionForm):
    year = forms.IntegerField(label=_("year"), min_value=EARLIEST_DATE.year)

    def prepare(self) -> None:
        self.initial = {"year": self.actor.today.year - 1}


def _awaits_funding(payout: Payout) -> bool:
    is_ours = payer_of(payout.issue) == Payer.DEPOSITARY
    return is_ours and any(each.shortfall for each in funding_of(payout).values())


def _has_holder(subject: Account | Holder) -> bool:
    return isinstance(subject, Holder) or bool(subject.holder_id)


def _holder(subject: Account | Holder) -> Holder:
    return subject if isinstance(subject, Holder) else Holder.objects.get(accounts=subject)


@button_on(Payout, Print(_("Payout list")))
def print_list(actor: Actor, payout: Payout) -> Form:
    return lists.payout_form(payout)


@button_on(Payout, Print(_("Funding notice"), when=_awaits_funding))
def funding_notice(actor: Actor, payout: Payout) -> Form:
    return notices.funding_form(actor, payout)


@button_on(Payout, Print(_("Report of payments made"), when=lambda each: each.dispatches.exists()))
def payments_report(actor: Actor, payout: Payout) -> Form:
    return lists.report_form(payout)


@button_on(
    Issue,
    Print(
        _("Notice of closing"),
        SEES_PAYMENTS,
        when=lambda each: each.closed_on and not each.ledger.is_handed_over,
    ),
)
def closure_notice(actor: Actor, issue: Issue) -> Form:
    return notices.closure_form(issue)


INCOME = Print(_("Income statement"), SEES_PAYMENTS, when=_has_holder, form=IncomePeriodForm)
TAX = Print(_("Income and tax for a year"), SEES_PAYMENTS, when=_has_holder, form=YearForm)
ALL_TAX = Download(_("All holders' income and tax"), SEES_PAYMENTS, on_list=True, form=YearForm)


@button_on(Account, INCOME)
@button_on(Holder, INCOME)
def income_statement(actor: Actor, subject: Account | Holder, first: date, last: date) -> Form:
    return income.income_form(actor, _holder(subject), first, last)


@button_on(Account, TAX)
@button_on(Holder, TAX)
def tax_report(actor: Actor, subject: Account | Holder, year: int) -> Form:
    return income.tax_form(actor, _holder(subject), year)


@button_on(Holder, ALL_TAX)
def all_tax(actor: Actor, _subject: None, year: int) -> Table:
    return income.tax_table(actor, year)
