"""What a clerk enters for an early redemption or a refund."""

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.fields import DecimalInput
from depository.core.pages.forms import ActionForm, autocomplete
from holders.ledger.planning import MOST_BONDS
from payments.early.checks import grounds_of
from payments.models import EarlyRedemption, PayoutLine


def _wanted() -> forms.IntegerField:
    return forms.IntegerField(
        label=_("bonds to redeem"),
        required=False,
        max_value=MOST_BONDS,
        help_text=_("They are divided among holders pro rata. Leave it empty for the whole issue."),
    )


def _document() -> forms.CharField:
    return forms.CharField(
        label=_("document"), max_length=200, help_text=_("The decision's title and number.")
    )


class EstimateForm(ActionForm):
    issue = autocomplete(EarlyRedemption, "issue")
    day = forms.DateField(label=_("date of redemption"))
    wanted = _wanted()
    record_date = forms.DateField(
        label=_("record date"), required=False, help_text=_("Needed only if the terms set none.")
    )


class AnnouncementForm(ActionForm):
    """Its subject is the issue. It asks only for what the terms leave open."""

    ground = forms.ChoiceField(label=_("ground"), widget=forms.RadioSelect)
    document = _document()
    decided_on = forms.DateField(label=_("date of the decision"))
    notified_on = forms.DateField(label=_("holders are notified on"))
    day = forms.DateField(label=_("date of redemption"))
    wanted = _wanted()
    record_date = forms.DateField(label=_("record date"))
    notice_days = forms.IntegerField(label=_("notice, working days before"))

    def prepare(self) -> None:
        issue, grounds, today = self.subject, grounds_of(self.subject), self.actor.today
        self.fields["ground"].choices = [(each.value, each.label) for each in grounds]  # type: ignore[attr-defined]
        self.initial = {"ground": grounds[0], "decided_on": today, "notified_on": today} | {
            **self.initial
        }
        if issue.early_record_days is not None:
            del self.fields["record_date"]
        if issue.early_notice_days is not None:
            del self.fields["notice_days"]
            text = _("Working days of notice by the terms: %(days)s.")
            self.fields["notified_on"].help_text = text % {"days": issue.early_notice_days}


class BoughtBackForm(ActionForm):
    issue = autocomplete(EarlyRedemption, "issue")
    document = _document()
    decided_on = forms.DateField(label=_("date of the decision"))
    day = forms.DateField(label=_("date of redemption"))
    quantity = forms.IntegerField(label=_("bonds to redeem"), max_value=MOST_BONDS)


class RefundForm(ActionForm):
    issue = autocomplete(EarlyRedemption, "issue")
    ground = forms.ChoiceField(
        label=_("ground"),
        choices=[(each.value, each.label) for each in EarlyRedemption.RULINGS],
        widget=forms.RadioSelect,
    )
    document = _document()
    decided_on = forms.DateField(label=_("date of the decision"))
    received_on = forms.DateField(label=_("the issuer received the ruling on"))
    day = forms.DateField(
        label=_("date of the refund"),
        required=False,
        help_text=_("By default, the last working day that the terms allow."),
    )
    record_date = forms.DateField(
        label=_("record date"),
        required=False,
        help_text=_("By default, as many working days before it as for other payments."),
    )
    paid_per_bond = DecimalInput(
        label=_("paid for one bond"),
        required=False,
        max_digits=15,
        decimal_places=2,
        help_text=_(
            "In the issue's currency. By default, the nominal, or a discount bond's price."
        ),
    )


class NoticeForm(ActionForm):
    account = autocomplete(
        PayoutLine,
        "account",
        required=False,
        help_text=_("For a letter to one holder. Leave it empty for a notice to all."),
    )
