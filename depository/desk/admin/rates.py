from collections.abc import Iterator
from datetime import date

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.display import show
from depository.core.models import Approval, Job
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, GroundForm
from depository.core.pages.panels import Notice, admin_url
from depository.core.pages.records import button_on, panels_on
from depository.desk import fetching
from issues.models import Rate, RateSeries
from issues.rate_differences import keep_unlisted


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


class KeepingForm(GroundForm):
    day = forms.TypedChoiceField(label=_("change of the rate"), coerce=date.fromisoformat)
    field_order = ["day"]

    def prepare(self) -> None:
        self.fields["day"].choices = [  # type: ignore[attr-defined]
            (each.date.isoformat(), f"{show(each.date)}: {show(each.value)}%")
            for each in self.subject.differences()
        ]


@button_on(
    RateSeries,
    Action(
        _("Keep our change"),
        "issues.change_rateseries",
        when=lambda series: series.differences().exists(),
        form=KeepingForm,
        consequence=_(
            "Keep it only if a document of the National Bank proves it. Income is then worked out"
            " with this change, and the next fetch confirms the rate."
        ),
    ),
)
def keep_change(actor: Actor, series: RateSeries, day: date, ground: str) -> Approval:
    return keep_unlisted.submit(actor, series=series, day=day, ground=ground)


@panels_on(RateSeries, first=True)
def difference_notices(request: HttpRequest, series: RateSeries) -> Iterator[Notice]:
    for rate in series.rates.exclude(standing="").order_by("date"):
        facts = {"rate": show(rate.value), "day": show(rate.date)}
        if rate.standing == Rate.Standing.KEPT:
            text = _(
                "The change to %(rate)s%% on %(day)s is kept by our decision."
                " The National Bank does not list it."
            )
            yield Notice(text % facts, "plain")
            continue
        text = _(
            "We hold a change to %(rate)s%% on %(day)s that the National Bank does not list."
            " Income from that day stays provisional until you remove the change or keep it."
        )
        yield Notice(text % facts, "bad")
        if request.user.has_perm("issues.change_rateseries"):
            url = admin_url(
                "issues_rateseries_correct_own", series.pk, day=facts["day"], is_removed=True
            )
            yield Notice(_("Remove the change of %(day)s →") % facts, "plain", url)
