from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.models import Job
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm
from depository.core.pages.records import button_on
from depository.desk import fetching
from issues.models import RateSeries


class FetchForm(ActionForm):
    day = forms.DateField(
        label=_("first day"),
        required=False,
        help_text=_("Leave it empty to go on from the last fetch."),
    )


@button_on(
    RateSeries,
    Action(
        _("Fetch from the National Bank"),
        "issues.change_rateseries",
        on_list=True,
        form=FetchForm,
        consequence=_(
            "Gets the refinancing rate and the currencies of open issues."
            " A rate that an approved list used is reported, and left for you to correct."
        ),
    ),
)
def fetch_from_bank(actor: Actor, _subject: None, day: date | None) -> Job:
    check_day(actor, day or actor.today)
    return fetching.fetch_rates.enqueue(actor, fetching.KEY, since=day)
