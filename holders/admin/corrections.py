"""Reversals and corrections, on the pages of an entry and of an issue."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.panels import Notice, Panel, url_of
from depository.core.pages.records import button_on, panels_on
from holders import corrections
from holders.admin import journal  # noqa: F401 - its page must be registered first
from holders.ledger.rules import sealed_through
from holders.models import Order, Transfer
from issues.models import Issue

PERMISSION = "holders.correct_transfer"
NEW_VERSIONS = _(
    "Every register from that date on gets a new version, and the old ones are kept."
    " Payout lists follow the new versions."
)
_ISSUERS_SIDE = _("Leave the issuer's side empty.")


class ReversalForm(ActionForm):
    day = forms.DateField(label=_("date of the reversal"))
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        entry = self.subject
        is_sealed = entry.date <= (sealed_through(entry.issue) or date.min)
        self.initial = {"day": self.actor.today if is_sealed else entry.date}


class CorrectionForm(ActionForm):
    """Cleans to `right`, the entry to make, and `ground`. From an entry's page, it is a copy."""

    kind = forms.ChoiceField(
        label=_("entry to make"), choices=[(kind, kind.label) for kind in corrections.BACK_DATED]
    )
    date = forms.DateField(label=_("date"))
    from_account = autocomplete(Order, "from_account", required=False, help_text=_ISSUERS_SIDE)
    to_account = autocomplete(Order, "to_account", required=False, help_text=_ISSUERS_SIDE)
    quantity = forms.IntegerField(label=_("number of bonds"), min_value=1)
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        if not isinstance(entry := self.subject, Transfer):
            return
        kind: Any = self.fields["kind"]
        kind.choices, kind.required = [("", _("None: only reverse it")), *kind.choices], False
        self.initial = {name: getattr(entry, name) for name in ("kind", "date", "quantity")}
        for side in ("from_account", "to_account"):
            if (account := getattr(entry, side)) and account.holder_id:
                self.initial[side] = account.pk

    def clean(self) -> dict[str, Any]:
        right = dict(self.cleaned_data)
        ground = right.pop("ground", "")
        return {"ground": ground, "right": right if right.get("kind") else None}


def _is_reversible(entry: Transfer) -> bool:
    return not corrections.reversal_problem(entry)


@button_on(
    Transfer,
    Action(
        _("Reverse"),
        PERMISSION,
        when=_is_reversible,
        form=ReversalForm,
        consequence=_(
            "A new entry moves the bonds back. Registers already formed stay as they are;"
            " to change them, make a correction instead."
        ),
    ),
)
def reverse(actor: Actor, entry: Transfer, day: date, ground: str) -> Approval:
    return corrections.reverse_entry.submit(actor, entry=entry, day=day, ground=ground)


@button_on(
    Transfer,
    Action(
        _("Correct"),
        PERMISSION,
        when=_is_reversible,
        form=CorrectionForm,
        consequence=lambda entry: " ".join(
            map(str, (_("The wrong entry is reversed on its own date."), NEW_VERSIONS))
        ),
    ),
)
def correct(actor: Actor, entry: Transfer, **values: Any) -> Approval:
    return corrections.correct.submit(actor, issue=entry.issue, wrong=entry, **values)


@button_on(
    Issue,
    Action(
        _("Enter a missed entry behind a register"),
        PERMISSION,
        when=lambda issue: not issue.closed_on and sealed_through(issue),
        group=OPERATIONS,
        form=CorrectionForm,
        consequence=NEW_VERSIONS,
    ),
)
def missed_entry(actor: Actor, issue: Issue, **values: Any) -> Approval:
    return corrections.correct.submit(actor, issue=issue, wrong=None, **values)


@panels_on(Transfer)
def origin_and_fate(request: HttpRequest, entry: Transfer) -> Iterator[Panel]:
    for reversal in Transfer.objects.filter(reverses=entry):
        yield Notice(_("This entry has been reversed."), url=url_of(reversal))
    for order in Order.objects.filter(transfer=entry):
        yield Notice(order, "plain", url_of(order))
