"""Which lists are late. A line falls due on its own day if it has one, or else on its list's."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Min, QuerySet
from django.db.models.functions import Coalesce

from depository.core.money import ZERO
from payments.entitlements.totals import UNPAID, has_lines
from payments.models import Payout, PayoutLine
from payments.tables import DUE

DUE_DAY = Coalesce("due_on", "payout__payment_date")


@dataclass(frozen=True)
class LateList:
    """Amounts are in the issue's currency, before tax."""

    payout: Payout
    since: date
    amount: Decimal
    unconfirmed: Decimal  # the part of it that is sent


def overdue(lines: QuerySet[PayoutLine], today: date) -> QuerySet[PayoutLine]:
    return lines.alias(day=DUE_DAY).filter(status__in=UNPAID, day__lt=today)


def late_lists(payouts: QuerySet[Payout], today: date) -> list[LateList]:
    """The oldest first. Only the lines of lists that may be late are read."""
    past = payouts.filter(payment_date__lt=today).exclude(state__in=Payout.ENDED)
    unpaid = {each.pk: each for each in past.select_related("issue") if has_lines(each, *UNPAID)}
    groups = overdue(PayoutLine.objects.filter(payout__in=unpaid), today)
    amounts: dict[int, dict[str, Decimal]] = defaultdict(dict)
    since: dict[int, date] = {}
    for pk, status, day, amount in groups.values_list("payout", "status").annotate(
        first=Min(DUE_DAY), amount=DUE
    ):
        amounts[pk][status], since[pk] = amount, min(day, since.get(pk, day))
    found = [
        LateList(
            unpaid[pk], since[pk], sum(own.values(), ZERO), own.get(PayoutLine.Status.SENT, ZERO)
        )
        for pk, own in amounts.items()
    ]
    return sorted(found, key=lambda each: (each.since, each.payout.pk))
