"""The button that enters a period's announced rate or stated income."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.fields import DecimalInput
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import ActionForm
from depository.core.pages.records import button_on
from issues.announcements import can_announce
from issues.models import Issue, PrintedPeriod
from payments.corrections.announcements import announce_income

ANNOUNCE = _("Enter an announced rate or income")


class AnnouncementForm(ActionForm):
    period = forms.TypedChoiceField(label=_("period"), coerce=int)
    rate = DecimalInput(
        label=_("rate, % a year"),
        required=False,
        min_value=0,
        max_value=1000,
        decimal_places=10,
    )
    amount = DecimalInput(
        label=_("stated income per bond"),
        required=False,
        min_value=0,
        max_digits=15,
        decimal_places=2,
        help_text=_(
            "Only if the issuer published a sum. It governs over any formula. Leave out the rise"
            " of an indexed nominal, which is added to it."
        ),
    )
    is_removed = forms.BooleanField(label=_("remove what was announced"), required=False)
    ground = forms.CharField(
        label=_("ground"), max_length=300, help_text=_("The issuer's letter or publication.")
    )

    def prepare(self) -> None:
        periods = list(self.subject.periods.all())
        field: Any = self.fields["period"]
        field.choices = [(each.number, _in_words(each)) for each in periods]
        if self.subject.coupon_type == Issue.CouponType.ANNOUNCED:
            likely = [each for each in periods if each.rate is None and each.amount is None]
        else:
            likely = [each for each in periods if each.end >= self.actor.today]
            del self.fields["rate"]
        self.initial = {"period": (likely or periods[-1:])[0].number, **self.initial}

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        is_given = any(values.get(name) is not None for name in ("rate", "amount"))
        if is_given == values.pop("is_removed", False) and not self.errors:
            raise forms.ValidationError(_("Enter a figure, or tick its removal: one of the two."))
        return values


def _in_words(period: PrintedPeriod) -> str:
    parts = [f"{period.number}: {show(period.start)} – {show(period.end)}"]
    if period.rate is not None:
        parts.append(f"{show(period.rate)}%")
    if period.amount is not None:
        parts.append(_("%(amount)s a bond") % {"amount": show(period.amount)})
    return " · ".join(parts)


@button_on(
    Issue,
    Action(
        ANNOUNCE,
        "issues.change_issue",
        group=OPERATIONS,
        form=AnnouncementForm,
        when=can_announce,
        consequence=_(
            "It replaces what was announced for the period before. Lists that used the old figure"
            " follow, as after a corrected rate. The approver sees the effect on each list."
        ),
    ),
)
def announce_rate(actor: Actor, issue: Issue, **values: Any) -> Approval:
    return announce_income.submit(actor, issue=issue, **values)
