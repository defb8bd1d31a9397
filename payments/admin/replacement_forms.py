from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from depository.core.fields import DecimalInput
from depository.core.pages.forms import ActionForm, GroundForm, autocomplete, form_for
from holders.models import Account
from issues.models import Collateral, CollateralItem
from issues.terms.keys import row_fields
from payments.collateral import objecting, replacing, standing
from payments.models import Answer

ITEM_FIELDS = row_fields(Collateral)


class PledgeForm(GroundForm, form_for(Collateral, ITEM_FIELDS)):  # type: ignore[misc]
    day = forms.DateField(label=_("date of the amendment's registration"))
    field_order = [*ITEM_FIELDS, "day", "ground"]

    def prepare(self) -> None:
        currency = getattr(self.subject, "issue", self.subject).currency
        self.fields["value"].label = f"{_('valuation')}, {currency}"


class CompletionForm(PledgeForm):
    field_order = ["day", "ground"]

    def prepare(self) -> None:
        super().prepare()
        if not replacing.needs_amendment(self.subject):
            self.fields.clear()
            return
        self.fields["inventory_number"].help_text = _(
            "Of the new property. Leave these four fields empty if it is already in the terms."
        )
        is_given = any(self.data.get(name, "").strip() for name in ITEM_FIELDS)
        for name in ITEM_FIELDS:
            self.fields[name].required = is_given


class AnnouncementForm(ActionForm):
    outgoing = forms.ModelMultipleChoiceField(
        CollateralItem.objects.none(),
        label=_("leaves the pledge"),
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
    )
    proposal = forms.CharField(
        label=_("offered in its place"), max_length=1000, widget=forms.Textarea
    )
    document = forms.CharField(label=_("document"), max_length=200)
    day = forms.DateField(label=_("notice published or sent on"))

    def prepare(self) -> None:
        field: Any = self.fields["outgoing"]
        field.queryset = replacing.replaceable(self.subject)


class ReceiptForm(ActionForm):
    account = autocomplete(
        Answer,
        "account",
        required=False,
        help_text=_("Leave it empty for all holders whose receipt is not yet recorded."),
    )
    day = forms.DateField(label=_("notice received on"))


class AnswerForm(ActionForm):
    account = autocomplete(Answer, "account")
    day = forms.DateField(label=_("answer received on"))
    document = forms.CharField(label=_("document"), max_length=200)


class ObjectionForm(AnswerForm):
    quantity = forms.IntegerField(
        label=_("bonds presented"), required=False, help_text=_("By default, all on the account.")
    )

    def prepare(self) -> None:
        if standing.redeems_objectors(self.subject.issue):
            del self.fields["quantity"]


class BuybackForm(ActionForm):
    account = forms.ModelChoiceField(
        Account.objects.none(), label=_("depo account"), empty_label=None
    )
    day = forms.DateField(label=_("buyback date"))
    price = DecimalInput(
        label=_("agreed price per bond"),
        required=False,
        max_digits=15,
        decimal_places=2,
        help_text=_("With the accrued income. By default, the current price."),
    )

    def prepare(self) -> None:
        owed = [answer.account_id for answer, _bonds in objecting.awaiting_remedy(self.subject)]
        field: Any = self.fields["account"]
        field.queryset = Account.objects.filter(pk__in=owed)
        if not self.subject.issue.objection_price_agreed:
            del self.fields["price"]


class RedemptionForm(ActionForm):
    document = forms.CharField(label=_("document"), max_length=200)
    decided_on = forms.DateField(label=_("date of the decision"))
    notified_on = forms.DateField(label=_("holders are notified on"))
    notice_days = forms.IntegerField(label=_("notice, working days before"))
    record_date = forms.DateField(label=_("record date"))
    day = forms.DateField(label=_("date of redemption"))
    whole_issue = forms.BooleanField(label=_("redeem the whole issue"), required=False)

    def prepare(self) -> None:
        issue = self.subject.issue
        if issue.early_notice_days is not None:
            del self.fields["notice_days"]
        if issue.early_record_days is not None:
            del self.fields["record_date"]
