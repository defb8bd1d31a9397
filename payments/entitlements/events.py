"""How an event off the schedule pays: by a list of its own, and by changing a period's list.

Each bond's nominal and each day of its income is paid once, so an event that pays either must
take it off the period's list in the same transaction, under the issue's lock.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from depository.core import approvals, audit
from depository.core.actors import Actor
from depository.core.language import in_office_language
from depository.core.models import Approval
from depository.core.money import ZERO
from depository.core.refusals import Problem, refuse_if_any
from depository.core.sql import batches
from issues.decrees import current_calendar
from issues.models import Issue
from payments.entitlements.lists import recompute
from payments.entitlements.totals import sum_up
from payments.models import Claim, Payout, PayoutLine, Penalty


class Share(NamedTuple):
    """An account's bonds on a list. On a period's list they may be negative."""

    account_id: int
    quantity: int  # whose income is paid
    redeemed: int  # whose nominal or price is paid
    part: str = ""  # a `Hold`, if the money must wait


def open_list(
    actor: Actor,
    issue: Issue,
    kind: str,
    scheduled_on: date,
    principal_per_bond: Decimal,
    cause: str,
    shares: Iterable[Share],
    **more: Any,
) -> Payout:
    """A list for an event. `more` are other fields of `Payout`.

    With `earns_through`, the income is that of its period through that day. With a `register`,
    money goes to the bank details frozen there.
    """
    values = {
        "payment_date": current_calendar().following(scheduled_on),
        "currencies": issue.currencies,
        "income_per_bond": ZERO,
        "computed_at": actor.now,
    }
    payout = Payout.objects.create(
        issue=issue,
        kind=kind,
        scheduled_on=scheduled_on,
        principal_per_bond=principal_per_bond,
        **values | more,
    )
    set_shares(actor, payout, cause, shares)
    return payout


def set_shares(actor: Actor, payout: Payout, cause: str, shares: Iterable[Share]) -> None:
    """Replaces what `cause` put on an event's list, and recomputes it."""
    replace_claims(payout.issue, cause, shares, payout=payout)
    recompute(actor, payout)


def adjust_period(
    actor: Actor, issue: Issue, period: int, cause: str, shares: Iterable[Share]
) -> None:
    """Replaces what `cause` does to a period's list, whether or not that list exists yet.

    An approved list needs approving again, and money that was sent is refused as `already_paid`.
    """
    replace_claims(issue, cause, shares, period=period)
    if payout := issue.payouts.filter(period=period).first():
        recompute(actor, payout)


def discarding_problems(payout: Payout) -> Iterator[Problem]:
    if payout.is_frozen:
        message = _(
            "“%(list)s” is approved; to call it off, cancel any batch that the bank did not pay,"
            " and take the approval back"
        )
        yield Problem("already_approved", message % {"list": payout})


def discard(actor: Actor, payout: Payout) -> None:
    """Removes the list of an event that is called off."""
    refuse_if_any(discarding_problems(payout))
    with in_office_language():
        reason = str(_("List discarded"))
    for request in approvals.waiting(payout):
        approvals.reject(actor, request, reason)
    audit.record(actor, _("List discarded"), payout)
    fined = Penalty.objects.filter(late_line__payout=payout)
    if not (payout.dispatches.exists() or payout.receipts.exists() or fined.exists()):
        payout.delete()
        return
    # Its cancelled batches, receipts and penalties stay on record, so the list stays, empty.
    payout.claims.all().delete()
    payout.lines.update(status=PayoutLine.Status.CANCELLED)
    payout.period, payout.superseded_on, payout.is_frozen = None, actor.today, True
    sum_up(payout)


def lock_as_discard_does(request: Approval) -> None:
    if request.subject_type == Payout._meta.label_lower:
        for issue in Issue.objects.filter(payouts=request.subject_id):
            issue.lock()


def replace_claims(issue: Issue, cause: str, shares: Iterable[Share], **target: Any) -> None:
    """Recomputes nothing: the caller sees to the `payout` or `period` that it names."""
    issue.claims.filter(cause=cause, **target).delete()
    for batch in batches(shares):
        Claim.objects.bulk_create(
            Claim(issue=issue, cause=cause, **share._asdict(), **target)
            for share in batch
            if share.quantity or share.redeemed
        )
