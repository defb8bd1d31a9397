"""The button that prints the answer to a person's request about their data."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.pages.buttons import Print
from depository.core.pages.forms import ActionForm
from depository.core.pages.records import button_on
from depository.core.printing.form import Form
from depository.desk.personal_data.form import PURPOSES, personal_data_form
from holders.models import Holder
from issues.models import HolderKind


class RequestForm(ActionForm):
    asked_on = forms.DateField(
        label=_("date of the request"),
        help_text=_("The form covers the year before this date, and the days since."),
    )
    purposes = forms.CharField(
        label=_("purposes and legal grounds of processing"),
        max_length=600,
        widget=forms.Textarea,
        help_text=_("Make this agree with the depositary's own policy on personal data."),
    )

    def prepare(self) -> None:
        self.initial = {"asked_on": self.actor.today, "purposes": PURPOSES}


@button_on(
    Holder,
    Print(
        _("Answer to a request about personal data"),
        "core.view_history",
        when=lambda holder: holder.kind != HolderKind.COMPANY,
        form=RequestForm,
    ),
)
def personal_data(actor: Actor, holder: Holder, asked_on: date, purposes: str) -> Form:
    check_day(actor, asked_on, field="asked_on")
    return personal_data_form(actor, holder, asked_on, purposes)
