"""The buttons that print holders' forms."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.pages.buttons import Print
from depository.core.pages.forms import ActionForm, DayForm, autocomplete
from depository.core.pages.records import button_on
from depository.core.printing.form import Form
from holders.models import Account, Holder, Register, Transfer
from holders.printed.registers import register_form
from holders.printed.statements import operations_form, statement_form, turnover_form
from issues.models import Issue

SEES_ACCOUNTS, SEES_JOURNAL = "holders.view_account", "holders.view_transfer"


class AsOfForm(DayForm):
    day = forms.DateField(label=_("as of the close of"))


class PeriodForm(ActionForm):
    first = forms.DateField(label=_("first day"))
    last = forms.DateField(label=_("last day"))
    issue = autocomplete(
        Transfer, "issue", required=False, help_text=_("Leave it empty for all issues.")
    )

    def prepare(self) -> None:
        self.initial = {"first": self.actor.today.replace(day=1), "last": self.actor.today}
        if isinstance(self.subject, Issue):
            del self.fields["issue"]


def own_accounts(subject: Account | Holder) -> QuerySet[Account]:
    """A disclosed owner's bonds are kept elsewhere, so their statement is not ours to give."""
    key = "pk" if isinstance(subject, Account) else "holder"
    accounts = Account.objects.filter(**{key: subject.pk}).exclude(kind=Account.Kind.DISCLOSED)
    return accounts.select_related("holder", "issuer").order_by("number")


TODAYS_STATEMENT = Print(
    _("Today's statement"), SEES_ACCOUNTS, when=own_accounts, group="", linked_formats=["pdf"]
)
STATEMENT = Print(_("Statement on a date"), SEES_ACCOUNTS, when=own_accounts, form=AsOfForm)


@button_on(Account, TODAYS_STATEMENT)
@button_on(Holder, TODAYS_STATEMENT)
def todays_statement(actor: Actor, subject: Account | Holder) -> Form:
    return statement(actor, subject, actor.today)


@button_on(Account, STATEMENT)
@button_on(Holder, STATEMENT)
def statement(actor: Actor, subject: Account | Holder, day: date) -> Form:
    return statement_form(actor, list(own_accounts(subject)), day)


@button_on(
    Account, Print(_("Statement of operations"), SEES_JOURNAL, when=own_accounts, form=PeriodForm)
)
def operations(actor: Actor, account: Account, **period: Any) -> Form:
    return operations_form(actor, account, **period)


@button_on(Transfer, Print(_("Turnover sheet"), SEES_ACCOUNTS, on_list=True, form=PeriodForm))
@button_on(Issue, Print(_("Turnover sheet"), SEES_JOURNAL, form=PeriodForm))
def turnover(actor: Actor, subject: Issue | None, **period: Any) -> Form:
    return turnover_form(actor, **{"issue": subject} | period)


@button_on(Register, Print(_("Register")))
def print_register(actor: Actor, register: Register) -> Form:
    return register_form(register)
