"""What a list's approver is shown of its holders' changes of identity and bank details."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core.figures import Figure
from depository.core.imports.bulk import among
from holders.changes import last_change_id
from holders.models import Account, DetailsChange
from issues.models import HolderKind
from payments.entitlements.totals import UNSENT, lines_paid_with
from payments.models import Payout
from payments.settlement import held

Detail = DetailsChange.Detail

MOST_IN_APPROVAL = 50


def changes_to_review(payout: Payout) -> QuerySet[DetailsChange]:
    """Those since the issue's last list was approved, for holders with unsent money on this one.

    Only a period's list counts as the last one: an event's list may name just a few holders.
    """
    earlier = payout.issue.payouts.filter(period__isnull=False).exclude(pk=payout.pk)
    earlier = earlier.filter(scheduled_on__lte=payout.scheduled_on)
    seen = earlier.aggregate(last=Max("last_change_id", default=0))["last"]
    wanted = Q(pk__in=[])
    if seen < last_change_id():
        owed = lines_paid_with(payout).filter(status__in=UNSENT)
        wanted = Q(pk__gt=seen, holder__in=owed.values("account__holder"))
    # The holder of an earlier held line may have been on no list since that line's.
    picked_up = defaultdict(set)
    for line, _bank in held.payable_earlier_lines(payout):
        picked_up[line.payout.last_change_id or 0].add(line.account_id)
    for since, account_ids in picked_up.items():
        for batch in among(account_ids):
            holders = Account.objects.filter(pk__in=batch).values("holder")
            wanted |= Q(pk__gt=since, holder__in=holders)
    return DetailsChange.objects.filter(wanted).order_by("-id")


def review_figures(payout: Payout) -> Iterator[Figure]:
    """Nothing if there are no changes, as in the requests that were stored without them."""
    changes = changes_to_review(payout)
    if count := changes.count():
        yield Figure(_("changes of holders' details since the last list"), count)
        for change in changes.select_related("holder")[:MOST_IN_APPROVAL]:
            label = f"{change.holder}, {change.get_detail_display()}"
            yield Figure(label, shown(change, change.new), shown(change, change.old))
        if count > MOST_IN_APPROVAL:
            yield Figure(_("more of them, on the list's page"), count - MOST_IN_APPROVAL)


def shown(change: DetailsChange, value: str) -> Any:
    return HolderKind(value).label if change.detail == Detail.KIND else value
