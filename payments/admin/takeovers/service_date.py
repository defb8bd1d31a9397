"""On an issue's page: the day from which we service it."""

from collections.abc import Iterator
from datetime import date

from django import forms
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice, Panel, admin_url
from depository.core.pages.records import button_on, panels_on
from depository.core.refusals import refuse_if_any
from holders import service
from holders.models import Register
from issues.admin.drafting.forms import paid_elsewhere_field
from issues.models import Issue
from payments.takeover.service_date import change_service_date, empty_register_problem, left_out


class ServiceDateForm(ActionForm):
    day = forms.DateField(
        label=_("serviced from"),
        help_text=_("Registers and lists are formed by themselves for record dates from this day."),
    )
    is_paid_elsewhere = paid_elsewhere_field()
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        self.initial.setdefault("day", self.subject.serviced_from)
        if not self.is_bound:  # the clerk reads the question before answering it
            self.fields["is_paid_elsewhere"].widget = forms.HiddenInput()


@button_on(
    Issue,
    Action(
        _("Change the service date"),
        "issues.change_issue",
        when=lambda issue: not issue.closed_on,
        group=OPERATIONS,
        form=ServiceDateForm,
        consequence=_(
            "Lists that have holders stay. You are asked about any other payment that is left out."
        ),
    ),
)
def service_date(
    actor: Actor, issue: Issue, day: date, is_paid_elsewhere: bool, ground: str
) -> Approval:
    periods = left_out(issue, day)
    refuse_if_any(() if is_paid_elsewhere else service.questions_about(periods))
    numbers = [period.number for period in periods]
    return change_service_date.submit(
        actor, issue=issue, day=day, ground=ground, passed_over=numbers
    )


@panels_on(Register, first=True)
def missed_holders(request: HttpRequest, register: Register) -> Iterator[Panel]:
    is_empty = register.is_current and not register.quantity
    if is_empty and (problem := empty_register_problem(register)):
        url = admin_url("core_import_changelist")
        yield Notice(f"{capfirst(problem.message)}.", "bad", url)
