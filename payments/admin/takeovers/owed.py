"""Money owed from before a takeover: importing it later, releasing it, striking a sum off."""

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.admin.imports import offer_import
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import GroundForm
from depository.core.pages.records import button_on
from issues.models import Issue
from payments.admin import lines, payouts  # noqa: F401 - their pages must be registered first
from payments.entitlements.totals import UNSENT, has_lines
from payments.imports import OwedResource
from payments.models import Payout, PayoutLine
from payments.takeover.owed import lines_with_no_reason, release_unexplained, strike_off

STRIKING = {
    "permission": "payments.change_payout",
    "group": OPERATIONS,
    "form": GroundForm,
    "consequence": _("For a sum that came in wrong. Import the right one on the issue's page."),
}

offer_import(
    OwedResource,
    _("Import money owed before our service"),
    on=Issue,
    subject="issue",
    when=lambda issue: not issue.closed_on and issue.serviced_from > issue.placement_start,
)


@button_on(
    Payout,
    Action(
        _("Release the sums that have no reason to be held"),
        "payments.change_payout",
        when=lambda payout: (
            payout.kind in Payout.TAKEN_OVER
            and lines_with_no_reason().filter(payout=payout).exists()
        ),
        primary=True,
        form=GroundForm,
        consequence=_(
            "They become payable, from the next working day if their own day has passed. Lines that"
            " came with a reason or a note, or are under an arrest, stay held."
        ),
    ),
)
def release_list(actor: Actor, payout: Payout, ground: str) -> Approval:
    return release_unexplained.submit(actor, payout=payout, ground=ground)


@button_on(
    Payout,
    Action(
        _("Strike off the unsent sums"),
        when=lambda payout: payout.kind in Payout.TAKEN_OVER and has_lines(payout, *UNSENT),
        **STRIKING,  # type: ignore[arg-type]
    ),
)
def strike_list(actor: Actor, payout: Payout, ground: str) -> Approval:
    return strike_off.submit(actor, payout=payout, line=None, ground=ground)


@button_on(
    PayoutLine,
    Action(
        _("Strike off this sum"),
        when=lambda line: line.status in UNSENT and line.payout.kind in Payout.TAKEN_OVER,
        **STRIKING,  # type: ignore[arg-type]
    ),
)
def strike_line(actor: Actor, line: PayoutLine, ground: str) -> Approval:
    return strike_off.submit(actor, payout=line.payout, line=line, ground=ground)
