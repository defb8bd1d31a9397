from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.actors import Actor
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import ActionForm, DayForm, ReasonForm, autocomplete
from depository.core.pages.panels import Facts, Panel, Rows, fields_of, link, record_url, render
from depository.core.pages.records import RecordAdmin, panels_on
from depository.core.tables.table import Column, Table
from issues.admin import issues as _issue_page  # noqa: F401 - it must exist to be added to
from issues.duties import entering
from issues.models import Duty, Issue

WHAT = _("what is owed")
CONCERNS = pgettext_lazy("duty", "concerns")
COLUMNS = [
    Column("due_on", _("due on")),
    Column("title", WHAT, link=("issues.duty", "id"), width=70),
    Column("issue", Issue._meta.verbose_name or "", on_page=False),
    Column("party", _("owed by"), choices=Duty.Party),
    Column("subject_name", CONCERNS, width=40),
    Column("state", _("state")),
    Column("done_on", pgettext_lazy("duty", "done on"), on_page=False),
    Column("reference", _("supporting document"), width=40, on_page=False),
]


def duty_table(duties: models.QuerySet[Duty], today: date) -> Table:
    rows = [
        vars(duty) | {"title": duty.title, "issue": duty.issue, "state": duty.state_on(today)}
        for duty in duties.select_related("issue")
    ]
    return Table(_("Duties and deadlines"), COLUMNS, rows)


def duty_panels(request: HttpRequest, duties: models.QuerySet[Duty]) -> Iterator[Panel]:
    """The duties, on the page of what they are about."""
    if request.user.has_perm("issues.view_duty") and duties.exists():
        yield Rows(request, duty_table(duties, Actor.of(request).today), "duties")


class StateFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Duty.State.choices

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        conditions: dict[Any, models.Q] = {
            Duty.State.OPEN: models.Q(done_on=None),
            Duty.State.OVERDUE: models.Q(done_on=None, due_on__lt=Actor.of(request).today),
            Duty.State.DONE: models.Q(done_on__isnull=False),
        }
        return queryset.filter(conditions.get(self.value(), models.Q()))


class EventForm(ActionForm):
    issue = autocomplete(Duty, "issue")
    occasion = forms.ChoiceField(
        label=_("what happened"),
        choices=[(each.value, each.label) for each in entering.TOLD_BY_ISSUER],
        widget=forms.RadioSelect,
    )
    day = forms.DateField(label=_("date"))


class OwnDutyForm(ActionForm):
    issue = autocomplete(Duty, "issue")
    text = forms.CharField(label=WHAT, max_length=300)
    party = forms.ChoiceField(label=_("owed by"), choices=Duty.Party.choices)
    due_on = forms.DateField(label=_("due on"))


class DoneForm(DayForm):
    day = forms.DateField(label=pgettext_lazy("duty", "done on"))
    reference = forms.CharField(
        label=_("supporting document"),
        max_length=300,
        help_text=_("A letter's number and date, or the address of the publication."),
    )


@admin.register(Duty)
class DutyAdmin(RecordAdmin):
    list_display = ["what", "due_on", "state", "issue", "party", "done_on"]
    list_filter = [StateFilter, "party", "issue"]
    list_select_related = ["issue"]
    search_fields = ["issue__code", "subject_name", "reference"]
    ordering = [
        models.F("done_on").desc(nulls_first=True),
        models.F("due_on").asc(nulls_last=True),
    ]
    intro = _("Open duties come first, the most urgent leading.")

    @admin.display(description=WHAT)
    def what(self, duty: Duty) -> str:
        return duty.title

    @admin.display(description=_("state"))
    def state(self, duty: Duty) -> str:
        return render(duty.state_on(timezone.localdate()))

    def panels(self, request: HttpRequest, record: Duty) -> Iterable[Panel]:
        subject = link(record.subject_name, record_url(record.subject_type, record.subject_id))
        yield Facts(
            "",
            [
                (_("state"), record.state_on(Actor.of(request).today)),
                (_("due on"), record.due_on or _("the terms set no deadline")),
                *fields_of(record, ["counted_from", "party", "issue"]),
                (CONCERNS, None if record.subject_type == "issues.issue" else subject),
                *fields_of(record, ["done_on", "reference"]),
            ],
        )

    @Action(
        _("Record an event"),
        "issues.add_duty",
        on_list=True,
        primary=True,
        form=EventForm,
        consequence=_("The deadline is counted from this date by the issue's terms."),
    )
    def event(self, actor: Actor, _subject: None, **values: Any) -> Duty:
        return entering.record_event(actor, **values)

    @Action(_("Add a duty"), "issues.add_duty", on_list=True, form=OwnDutyForm)
    def add(self, actor: Actor, _subject: None, **values: Any) -> Duty:
        return entering.add_duty(actor, **values)

    @Download(_("Duties and deadlines"), on_list=True)
    def download(self, actor: Actor, _subject: None) -> Table:
        return duty_table(Duty.objects.all(), actor.today)

    @Action(
        _("Mark as done"),
        "issues.change_duty",
        when=lambda duty: not duty.done_on,
        primary=True,
        form=DoneForm,
    )
    def done(self, actor: Actor, duty: Duty, **values: Any) -> Duty:
        return entering.mark_done(actor, duty, **values)

    @Action(
        _("Take the mark back"),
        "issues.change_duty",
        when=lambda duty: duty.done_on,
        form=ReasonForm,
        consequence=_("The duty is open again, with its old deadline."),
    )
    def reopen(self, actor: Actor, duty: Duty, reason: str) -> Duty:
        return entering.reopen(actor, duty, reason)

    @Action(
        _("Remove from the calendar"),
        "issues.change_duty",
        when=lambda duty: not duty.done_on and entering.is_entered_by_hand(duty),
        consequence=_("For a duty entered by mistake. The audit trail keeps it."),
    )
    def remove(self, actor: Actor, duty: Duty) -> Issue:
        entering.remove(actor, duty)
        return duty.issue


@panels_on(Issue)
def open_duties(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    return duty_panels(request, issue.duties.filter(done_on=None))
