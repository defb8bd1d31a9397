from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, GroundForm
from depository.core.pages.panels import Panel, Rows
from depository.core.pages.records import RecordAdmin, column
from depository.core.tables.table import Column, Table
from holders.bank_accounts import set_bank_account
from holders.closing import close_account, reopen_account
from holders.models import Account, Balance, BankAccount, Encumbrance, Section, Transfer
from holders.models.encumbrances import with_counts
from holders.models.journal import ISSUE
from holders.tables import ACCOUNT_LINK, ENCUMBRANCE_COLUMNS, journal_table

ACCOUNT = Column("account", _("depo account"), "account__number", link=ACCOUNT_LINK)
HOLDING_COLUMNS = [
    Column("issue", ISSUE, "issue__code", link=("issues.issue", "issue_id")),
    ACCOUNT,
    Column("section", _("section"), choices=Section),
    Column("quantity", _("bonds"), numeric=True),
]
BANK_COLUMNS = [
    ACCOUNT,
    Column("currency", _("account currency")),
    Column("iban", "IBAN"),
    Column("bic", "BIC"),
    Column("form", _("check"), choices=BankAccount.Form),
]


class BankAccountForm(ActionForm):
    currency = forms.CharField(label=_("account currency"), max_length=3, initial="BYN")
    iban = forms.CharField(
        label="IBAN",
        max_length=60,
        required=False,
        help_text=_("Leave it empty to remove the bank account in this currency."),
    )
    bic = forms.CharField(label="BIC", max_length=20, required=False)

    def clean_currency(self) -> str:
        return self.cleaned_data["currency"].upper()


def account_panels(request: HttpRequest, ids: list[int]) -> Iterator[Panel]:
    """What a holder's page and an account's page both show."""
    held = Balance.objects.filter(account__in=ids, quantity__gt=0).order_by(
        "issue__code", "section"
    )
    yield Rows(request, Table(_("Bonds held now"), HOLDING_COLUMNS, held), "held", _("No bonds."))
    charges = with_counts(Encumbrance.objects.filter(account__in=ids))
    if (standing := charges.filter(Q(left__gt=0) | Q(arrested__gt=0))).exists():
        yield Rows(request, Table(_("Encumbrances"), ENCUMBRANCE_COLUMNS, standing), "encumbrances")
    banks = BankAccount.objects.filter(account__in=ids).order_by("account", "currency")
    none = _("None on file, so payments will be held.")
    yield Rows(request, Table(_("Bank details"), BANK_COLUMNS, banks), "banks", none)
    entries = Transfer.objects.filter(Q(from_account__in=ids) | Q(to_account__in=ids))
    yield Rows(request, journal_table(entries.order_by("-date", "-id")), "journal", per_page=15)


@admin.register(Account)
class AccountAdmin(RecordAdmin):
    list_display = ["number", column("owner", _("owner")), "kind", "opened_on", "closed_on"]
    list_filter = ["kind"]
    search_fields = ["number", "holder__name", "holder__unp", "issuer__name"]
    ordering = ["number"]
    facts = ["number", "kind", "holder", "issuer", "opened_on", "closed_on"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Account]:
        return super().get_queryset(request).select_related("holder", "issuer")

    def panels(self, request: HttpRequest, record: Account) -> Iterable[Panel]:
        yield from super().panels(request, record)
        for panel in account_panels(request, [record.pk]):
            if record.holder or getattr(panel, "name", "") != "banks":
                yield panel

    @Action(
        _("Change bank details"),
        "holders.change_bankaccount",
        when=lambda account: account.holder_id,
        form=BankAccountForm,
        consequence=_("Registers formed from now on will send this holder's money there."),
    )
    def bank_details(self, actor: Actor, account: Account, **values: Any) -> Approval:
        return set_bank_account.submit(actor, account=account, **values)

    @Action(
        _("Close the account"),
        "holders.change_account",
        when=lambda account: account.takes_orders,
        form=GroundForm,
        consequence=_("It must hold no bonds and be owed no money."),
    )
    def close(self, actor: Actor, account: Account, ground: str) -> Approval:
        return close_account.submit(actor, account=account, ground=ground)

    @Action(
        _("Reopen the account"),
        "holders.change_account",
        when=lambda account: account.closed_on,
        form=GroundForm,
        consequence=_("It takes entries and corrections again, and its bank details are used."),
    )
    def reopen(self, actor: Actor, account: Account, ground: str) -> Approval:
        return reopen_account.submit(actor, account=account, ground=ground)
