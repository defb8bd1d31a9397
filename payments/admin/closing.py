"""On an issue's page: who pays, and the steps from redemption to its close."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import ActionForm, DayForm, ReasonForm
from depository.core.pages.panels import Notice, Panel
from depository.core.pages.records import button_on, panels_on
from holders.models import Section
from issues.models import Issue
from payments.entitlements import return_duties
from payments.models import Payer
from payments.settlement import closing, penalties, returns
from payments.settlement.payers import payer_of, set_payer


class PayerForm(ActionForm):
    payer = forms.ChoiceField(label=_("who pays"), choices=Payer.choices, widget=forms.RadioSelect)

    def prepare(self) -> None:
        self.initial = {"payer": payer_of(self.subject)}


def _can_close(issue: Issue) -> bool:
    return not issue.closed_on and not next(closing.obstacles(issue, timezone.localdate()), None)


@button_on(
    Issue,
    Action(
        _("Who pays the holders"),
        "payments.change_payeraccount",
        group=OPERATIONS,
        form=PayerForm,
        consequence=_(
            "If the depositary pays, a list can be sent only after the issuer has funded it."
        ),
    ),
)
def choose_payer(actor: Actor, issue: Issue, payer: str) -> Approval:
    return set_payer.submit(actor, issue=issue, payer=payer)


@button_on(
    Issue,
    Action(
        _("All bonds are returned"),
        "payments.change_bondreturn",
        when=lambda issue: return_duties.returnable(issue).exists(),
        group=OPERATIONS,
        form=DayForm,
        consequence=_("The bonds move to the issuer. A late holder owes a penalty."),
    ),
)
def return_all_bonds(actor: Actor, issue: Issue, day: date) -> Approval:
    return returns.return_bonds.submit(actor, issue=issue, day=day)


@button_on(
    Issue,
    Action(
        _("Annul the returned bonds"),
        "issues.change_issue",
        when=lambda issue: closing.issuers_bonds(issue, [Section.REDEEMED]),
        group=OPERATIONS,
        form=DayForm,
        consequence=_("The bonds that holders have given back cease to exist."),
    ),
)
def annul_returned(actor: Actor, issue: Issue, day: date) -> Approval:
    return closing.annul_returned.submit(actor, issue=issue, day=day)


@button_on(
    Issue,
    Action(
        _("Close the issue"),
        "issues.change_issue",
        when=_can_close,
        group=OPERATIONS,
        form=DayForm,
        consequence=_(
            "All the issuer's bonds are annulled, and nothing more can be entered on this issue."
            " Held money stays owed."
        ),
    ),
)
def close(actor: Actor, issue: Issue, day: date) -> Approval:
    return closing.close_issue.submit(actor, issue=issue, day=day)


@button_on(
    Issue,
    Action(
        _("Reopen the issue"),
        "issues.change_issue",
        when=lambda issue: issue.closed_on and not issue.ledger.is_handed_over,
        group=OPERATIONS,
        form=ReasonForm,
        consequence=_("Its journal can then be corrected. Close the issue again afterwards."),
    ),
)
def reopen(actor: Actor, issue: Issue, reason: str) -> Approval:
    return closing.reopen_issue.submit(actor, issue=issue, ground=reason)


@panels_on(Issue)
def way_to_closure(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if return_duties.outstanding(issue).exists():
        url = reverse("admin:payments_bondreturn_changelist")
        yield Notice(
            _("Some bonds await return."),
            "plain",
            f"{url}?progress=awaited&issue__id__exact={issue.pk}",
        )
    today = Actor.of(request).today
    if issue.maturity <= today and not issue.closed_on:
        reasons = "; ".join(
            problem.message for problem in islice(closing.obstacles(issue, today), 3)
        )
        if reasons:
            yield Notice(
                _("The issue cannot be closed yet: %(reasons)s.") % {"reasons": reasons}, "plain"
            )
        elif penalties.unpaid(issue).exists():
            yield Notice(
                _("The issue can be closed. Its unpaid penalties will stay owed."), "plain"
            )
        else:
            yield Notice(_("All is paid and returned. The issue can be closed."), "good")
