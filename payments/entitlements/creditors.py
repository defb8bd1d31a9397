"""Who is owed money, since a change of their identity takes a second person."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q

from depository.core.imports.bulk import among
from holders.models import Account, Register, RegisterLine
from issues.models import Issue
from payments.entitlements.scheduled import periods_to_list
from payments.entitlements.totals import SETTLED
from payments.models import Claim, Payout, PayoutLine, Penalty


def owed_money(holder_ids: Collection[int]) -> set[int]:
    """Those with an unpaid line or penalty, or with a place on a list not yet computed."""
    if not holder_ids:
        return set()
    own = {"account": OuterRef("pk")}
    listed = Payout.objects.filter(issue=OuterRef("issue"), period=OuterRef("period"))
    debts = [
        PayoutLine.objects.exclude(status__in=SETTLED),
        Penalty.objects.filter(debtor=Penalty.Debtor.ISSUER, state=Penalty.State.DUE),
        Claim.objects.filter(~Exists(listed), Q(quantity__gt=0) | Q(redeemed__gt=0), payout=None),
        RegisterLine.objects.filter(register__in=_registers_without_lists()),
    ]
    return {
        holder_id
        for batch in among(holder_ids)
        for each in debts
        for holder_id in Account.objects.filter(
            Exists(each.filter(**own)), holder__in=batch
        ).values_list("holder", flat=True)
    }


def _registers_without_lists() -> list[int]:
    """A list waits for its rate, and a holder may sell their bonds meanwhile."""
    unused = Register.objects.filter(is_current=True, payouts=None, issue__closed_on=None)
    return [
        register_id
        for issue in Issue.objects.filter(pk__in=unused.values("issue"))
        for register_id in unused.filter(
            issue=issue, date__in=[period.record_date for period in periods_to_list(issue)]
        ).values_list("id", flat=True)
    ]
