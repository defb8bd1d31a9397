"""What the depositary enters once: payers' accounts and tax rules."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, autocomplete, form_for
from depository.core.pages.panels import Notice, Panel
from depository.core.pages.records import RecordAdmin, panels_on
from payments.entitlements.tax_rules import add_tax_rule, end_tax_rule
from payments.models import PayerAccount, TaxRule
from payments.settlement.payers import set_payer_account

BANK = ["iban", "bic", "purpose_code", "category_code"]
RULE = ["holder_kind", "residence", "rate", "first_day", "last_day", "ground"]
LISTS_FOLLOW = _(
    "Tax is worked out again on all money that is not yet sent. An approved list whose amounts"
    " change will need approving again."
)


class BankForm(form_for(PayerAccount, BANK)):  # type: ignore[misc]
    def prepare(self) -> None:
        super().prepare()
        self.fields["purpose_code"].help_text = _(
            "The general code, for any kind of payment that has none of its own. It may be empty."
        )


class PayerAccountForm(BankForm):
    currency = forms.CharField(label=_("account currency"), max_length=3)
    issuer = autocomplete(
        PayerAccount,
        "issuer",
        required=False,
        help_text=_("Leave it empty for the depositary's own account."),
    )
    field_order = ["issuer", "currency"]


class TaxRuleForm(form_for(TaxRule, RULE)):  # type: ignore[misc]
    holder = autocomplete(
        TaxRule,
        "holder",
        required=False,
        help_text=_("Leave it empty for a rule on a class of holders."),
    )
    issue = autocomplete(
        TaxRule, "issue", required=False, help_text=_("Leave it empty for a rule on all issues.")
    )
    field_order = ["issue", "holder"]

    def prepare(self) -> None:
        for name in ("holder_kind", "residence"):
            field: Any = self.fields[name]
            field.choices = [("", _("does not matter")), *list(field.choices)[1:]]
        self.fields["first_day"].help_text = _(
            "The rule covers money that is due from this day on."
        )


class EndForm(ActionForm):
    last_day = forms.DateField(
        label=_("last day"),
        help_text=_("To withdraw a mistaken rule, give the day before its first day."),
    )


@admin.display(description=_("who pays"))
def payer(account: PayerAccount) -> str:
    return str(account.issuer or _("Depositary"))


@admin.register(PayerAccount)
class PayerAccountAdmin(RecordAdmin):
    list_display = [payer, "currency", *BANK, "layout"]
    list_select_related = ["issuer", "layout"]
    facts = ["issuer", "currency", *BANK]
    intro = _(
        "A bank file needs the account that the money leaves, in each currency."
        " Open an account to enter the bank's purpose codes and the form of its file."
    )

    @Action(
        _("Add an account"),
        "payments.change_payeraccount",
        on_list=True,
        primary=True,
        form=PayerAccountForm,
    )
    def add(self, actor: Actor, _subject: None, **values: Any) -> Approval:
        return set_payer_account.submit(actor, **values)

    @Action(_("Edit"), "payments.change_payeraccount", form=BankForm)
    def edit(self, actor: Actor, account: PayerAccount, **values: Any) -> Approval:
        return set_payer_account.submit(
            actor, issuer=account.issuer, currency=account.currency, **values
        )


@admin.register(TaxRule)
class TaxRuleAdmin(RecordAdmin):
    list_display = [
        "ground",
        "rate",
        "issue",
        "holder",
        "holder_kind",
        "residence",
        "first_day",
        "last_day",
    ]
    list_select_related = ["issue", "holder"]
    facts = ["issue", "holder", *RULE]
    intro = _(
        "Nothing is withheld without a rule. A holder's own rule comes first, then a rule for the"
        " issue, then one for all issues. A rule for a kind of holder comes before one for a"
        " residence."
    )

    @Action(
        _("Add a rule"),
        "payments.change_taxrule",
        on_list=True,
        primary=True,
        form=TaxRuleForm,
        consequence=LISTS_FOLLOW,
    )
    def add(self, actor: Actor, _subject: None, **values: Any) -> Approval:
        return add_tax_rule.submit(actor, **values)

    @Action(_("End the rule"), "payments.change_taxrule", form=EndForm, consequence=LISTS_FOLLOW)
    def end(self, actor: Actor, rule: TaxRule, last_day: date) -> Approval:
        return end_tax_rule.submit(actor, rule=rule, last_day=last_day)


@panels_on(Approval, first=True)
def reach_of_tax_rule(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    """The request lists only what was filled in, and what was left empty matters as much."""
    if approval.kind != add_tax_rule.kind:
        return
    if not any(approval.arguments.get(name) for name in ("holder", "holder_kind", "residence")):
        yield Notice(_("This rule covers all holders, of any kind and residence."))
    if not approval.arguments.get("issue"):
        yield Notice(_("This rule covers all issues."))
