"""Redeemed bonds: they leave circulation when paid for, and their holders give them back."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.db.models import Max, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from depository.core.sql import batches
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.ledger.rules import first_open_day
from holders.models import Section
from issues.models import Issue
from payments.entitlements import holds, withdrawn_holds
from payments.entitlements.return_duties import returnable, split_off
from payments.models import BondReturn, Payout
from payments.settlement import penalties

USUAL_ORDER = (Section.FREE, Section.BLOCKED, Section.RESERVED, Section.PLEDGED, Section.ARRESTED)


def withdrawal_day(issue: Issue) -> date | None:
    """When the bonds that are paid for, but still in circulation, can be set awaiting return."""
    pending = issue.returns.filter(is_withdrawn=False)
    # A line that its instalments paid in full has no payment of its own.
    last = Coalesce(Max("line__payments__paid_on"), Max("due_on"))
    paid_on = pending.aggregate(last=last)["last"]
    return paid_on and first_open_day(issue, paid_on)


def withdraw_paid(actor: Actor, issue: Issue) -> None:
    issue.lock()
    day = withdrawal_day(issue)
    if day is None or day > actor.today:
        return
    pending = issue.returns.filter(is_withdrawn=False).select_related("account", "line")
    for ids in batches(list(pending.order_by("id").values_list("id", flat=True))):
        duties = list(pending.filter(pk__in=ids))
        held: dict[tuple[int, str], int] = defaultdict(int)
        for balance in issue.balances.filter(account__in=[duty.account_id for duty in duties]):
            held[balance.account_id, balance.section] = balance.quantity
        withdrawn = [(duty, x) for duty in duties for x in _withdrawals(issue, duty, held, day)]
        post(actor, [movement for _duty, movement in withdrawn])
        withdrawn_holds.follow(withdrawn)
        pending.filter(pk__in=ids).update(is_withdrawn=True)
        # A holder who was paid for bonds that a correction has since moved has none to return.
        for duty in duties:
            if duty.quantity == 0:
                duty.delete()
        BondReturn.objects.bulk_update(
            [d for d in duties if d.pk and d.line and d.quantity != d.line.redeemed], ["quantity"]
        )


def _withdrawals(
    issue: Issue, duty: BondReturn, held: dict[tuple[int, str], int], day: date
) -> Iterator[Movement]:
    assert duty.line
    first, left = holds.section_held_for(duty.line.part), duty.quantity
    for section in dict.fromkeys((first, *USUAL_ORDER)):
        if quantity := min(left, held[duty.account_id, section]):
            held[duty.account_id, section] -= quantity
            left -= quantity
            reference = f"{issue.code}:redeemed:{duty.pk}:{section}"
            yield Movement(
                issue,
                Kind.REDEMPTION,
                day,
                quantity,
                reference,
                duty.account.number,
                from_section=section,
            )
    duty.quantity -= left


def _chosen(issue: Issue, duty: BondReturn | None, payout: Payout | None) -> QuerySet[BondReturn]:
    issue.lock()
    duties = returnable(issue)
    if duty:
        return duties.filter(pk=duty.pk)
    duties = duties.exclude(due_on=None)
    return duties.filter(line__payout=payout) if payout else duties


def _figures(
    issue: Issue,
    day: date,
    duty: BondReturn | None = None,
    quantity: int | None = None,
    payout: Payout | None = None,
) -> Iterator[Figure]:
    duties = _chosen(issue, duty, payout)
    yield Figure(_("date"), day)
    yield Figure(_("depo account"), duty.account) if duty else Figure(_("holders"), duties.count())
    yield Figure(_("bonds"), quantity or duties.aggregate(bonds=Sum("quantity"))["bonds"])


@controlled("bonds.return", _("Return of bonds to the issuer"), figures=_figures, subject="issue")
def return_bonds(
    actor: Actor,
    *,
    issue: Issue,
    day: date,
    duty: BondReturn | None = None,
    quantity: int | None = None,
    payout: Payout | None = None,
) -> Issue:
    """One holder's bonds or some of them, those of a whole list, or all that await return."""
    duties = list(_chosen(issue, duty, payout).select_related("account").order_by("id"))
    if not duties or (quantity is not None and not 0 < quantity <= duties[0].quantity):
        raise Refusal(
            "insufficient_bonds", str(_("that many bonds do not await return")), field="quantity"
        )
    if quantity:
        duties = [split_off(duties[0], quantity)]
    post(
        actor,
        [
            Movement(
                issue,
                Kind.RETURN,
                day,
                each.quantity,
                f"{issue.code}:returned:{each.pk}",
                each.account.number,
            )
            for each in duties
        ],
    )
    for batch in batches(duties):
        BondReturn.objects.filter(pk__in=[each.pk for each in batch]).update(returned_on=day)
        penalties.fix_holders(issue, batch, day)
    figures = [Figure(_("date"), day), Figure(_("bonds"), sum(each.quantity for each in duties))]
    audit.record(actor, _("Return of bonds to the issuer"), issue, figures)
    return issue
