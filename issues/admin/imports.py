"""Import buttons on the list of rates and on an issue's page."""

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.admin.imports import UploadForm, offer_import
from issues.admin import issues  # noqa: F401 - its page must be registered first
from issues.admin.rates import series_choices
from issues.imports import RateResource, ScheduleResource
from issues.models import Issue, RateSeries


class RatesForm(UploadForm):
    code = forms.ChoiceField(label=_("rate series"), choices=lambda: [("", "—"), *series_choices()])
    known_until = forms.DateField(
        label=_("known through"),
        required=False,
        help_text=_("For an index: the day through which no change of it is missing."),
    )

    def prepare(self) -> None:
        self.initial["known_until"] = self.actor.today


class ScheduleForm(UploadForm):
    day = forms.DateField(label=_("date of the amendment"))
    ground = forms.CharField(label=_("ground"), max_length=300)


offer_import(RateResource, _("Import rates"), on=RateSeries, form=RatesForm)
offer_import(
    ScheduleResource,
    _("Import a new schedule"),
    on=Issue,
    form=ScheduleForm,
    subject="issue",
    when=lambda issue: not issue.closed_on,
)
