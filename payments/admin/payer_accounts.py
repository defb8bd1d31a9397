"""How the files for a payer's account are written: conventions, purpose codes and layout."""

import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, form_for
from depository.core.pages.panels import Facts, Panel, fields_of
from depository.core.pages.records import button_on, panels_on
from payments.admin import settings  # noqa: F401 - it registers the page that these join
from payments.models import PayeeLayout, PayerAccount, Payout
from payments.settlement import payers

CHANGE = "payments.change_payeraccount"


class ConventionsForm(form_for(PayerAccount, ["follows_conventions", "is_bank"])):  # type: ignore[misc]
    bank_unps = forms.CharField(
        label=_("UNPs of payees that are banks"),
        required=False,
        max_length=2000,
        help_text=_("Separate them with commas. Other companies get the status of a company."),
    )

    def prepare(self) -> None:
        super().prepare()
        self.initial["bank_unps"] = show(self.subject.bank_unps)

    def clean_bank_unps(self) -> list[str]:
        return re.findall(r"[^\s,;]+", self.cleaned_data["bank_unps"])


class CodesForm(ActionForm):
    def prepare(self) -> None:
        for kind in Payout.Kind:
            self.fields[kind.value] = forms.CharField(
                label=kind.label, required=False, max_length=30
            )
        self.fields[Payout.Kind.COUPON].help_text = _(
            "The category and the code, in the form ABCD 123456.12. Leave out the point and the"
            " last two digits if the bank gives none."
        )
        self.initial = dict(self.subject.purpose_codes)


class LayoutChoiceForm(ActionForm):
    layout = forms.ModelChoiceField(
        PayeeLayout.objects.all(),
        label=payers.FILE_FORM,
        required=False,
        empty_label=payers.PAIN_001,
        help_text=_("The administrator describes banks' layouts under Reference data."),
    )

    def prepare(self) -> None:
        self.initial = {"layout": self.subject.layout_id}


@panels_on(PayerAccount)
def file_settings(request: HttpRequest, account: PayerAccount) -> Iterator[Panel]:
    names = ["follows_conventions"]
    names += ["is_bank", "bank_unps"] if account.follows_conventions else []
    form = (payers.FILE_FORM, account.layout or payers.PAIN_001)
    yield Facts(_("Bank file"), [form, *fields_of(account, names)])
    codes = [(kind.label, account.purpose_codes.get(kind)) for kind in Payout.Kind]
    yield Facts(_("Purpose codes"), codes)


@button_on(
    PayerAccount,
    Action(
        _("Set the Belarusian conventions"),
        CHANGE,
        form=ConventionsForm,
        consequence=_(
            "A pain.001 then gives each party's status and country, and an end-to-end id in the"
            " Belarusian form. Payments in BYN will need a purpose code. This is not checked"
            " against the national standard, so try a file with your bank first."
        ),
    ),
)
def conventions(actor: Actor, account: PayerAccount, **values: Any) -> Approval:
    return payers.set_conventions.submit(actor, account=account, **values)


@button_on(
    PayerAccount,
    Action(
        _("Enter purpose codes"),
        CHANGE,
        form=CodesForm,
        consequence=_(
            "Ask your bank for the codes: only their form is checked here. A kind of payment that"
            " is left empty takes the account's general code, if it has one."
        ),
    ),
)
def purpose_codes(actor: Actor, account: PayerAccount, **codes: str) -> Approval:
    return payers.set_purpose_codes.submit(actor, account=account, codes=codes)


@button_on(
    PayerAccount,
    Action(
        _("Choose the form of the file"),
        CHANGE,
        form=LayoutChoiceForm,
        consequence=_("New batches take this form. Files that are already made stay as they are."),
    ),
)
def choose_layout(actor: Actor, account: PayerAccount, layout: PayeeLayout | None) -> Approval:
    return payers.choose_layout.submit(actor, account=account, layout=layout)
