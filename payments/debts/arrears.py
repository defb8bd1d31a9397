"""What the issuer owes on an issue today, to all its holders or to one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import Min, Model, Q, QuerySet, Sum

from depository.core import sql
from depository.core.money import ZERO
from holders.models import Holder
from issues.models import Issue
from payments.debts.overdue import DUE_DAY, overdue
from payments.entitlements.lateness import Lateness
from payments.entitlements.totals import UNPAID, has_lines
from payments.models import Payment, Payout, PayoutLine, Penalty, Receipt
from payments.settlement import penalties
from payments.settlement.funding import funding_of
from payments.tables import DUE

Status = PayoutLine.Status
Record = TypeVar("Record", bound=Model)


@dataclass(frozen=True)
class Summary:
    """Amounts are in the issue's currency, before tax."""

    overdue: Decimal
    unconfirmed: Decimal  # the part of it that is sent
    since: date | None
    running: Decimal
    fixed: Decimal
    held: Decimal
    released: Decimal
    part_paid: Decimal

    @property
    def total(self) -> Decimal:
        """Held money and money that is not yet due stand apart."""
        return self.overdue + self.running + self.fixed


class Arrears:
    def __init__(self, issue: Issue, today: date, holder: Holder | None = None) -> None:
        self.issue, self.today, self.holder = issue, today, holder
        self.lists = issue.payouts.in_bulk()
        # A penalty is counted by its own record, whether or not it is on a list.
        self.unsettled = [
            each
            for each in self.lists.values()
            if each.payment_date < today
            and each.kind != Payout.Kind.PENALTY
            and has_lines(each, *UNPAID, Status.HELD)
        ]

    def overdue(self) -> QuerySet[PayoutLine]:
        return overdue(self._lines(), self.today)

    def held(self) -> QuerySet[PayoutLine]:
        return self._lines().filter(status=Status.HELD)

    def released(self) -> QuerySet[PayoutLine]:
        """Lines whose hold has ended, and whose own due date has not passed."""
        return self._lines().filter(status__in=UNPAID, due_on__gte=self.today)

    def fixed(self) -> QuerySet[Penalty]:
        return self._own(penalties.unpaid(self.issue), "account")

    def part_payments(self) -> QuerySet[Payment]:
        """Those made on money that is still owed, or that was rescheduled since."""
        batches = self.issue.payouts.filter(dispatches__is_partial=True).values("dispatches")
        unpaid = [each for each in self.lists.values() if has_lines(each, *UNPAID)]
        made = Payment.objects.filter(
            Q(line__payout__in=unpaid + self.unsettled)
            | Q(line__payout__in=self.issue.prepayments.values("source")),
            dispatch__in=batches,
            state=Payment.State.PAID,
        )
        return self._own(made, "line__account")

    def with_penalties(self, lines: QuerySet[PayoutLine]) -> Iterator[tuple[PayoutLine, Decimal]]:
        """Each line with the penalty that is running on it."""
        late = Lateness(self.issue)
        for batch in sql.batches(lines.iterator()):
            for line in batch:
                line.payout = self.lists[line.payout_id]
                line.carried_by = self.lists.get(line.carried_by_id)
            yield from zip(batch, penalties.running_on_lines(late, batch, self.today), strict=True)

    def in_hand(self) -> dict[str, Decimal]:
        """The issuer's money that we hold for these lists and have not sent, by currency."""
        sums: dict[str, Decimal] = {}
        funded = self.issue.payouts.filter(pk__in=[each.pk for each in self.unsettled])
        for payout in funded.exclude(receipts=None):
            for code, each in funding_of(payout, with_others=False).items():
                sums[code] = sums.get(code, ZERO) + each.remainder
        return {code: amount for code, amount in sorted(sums.items()) if amount}

    @property
    def is_part_funded(self) -> bool:
        """Whether receipts may make a penalty less than its base times its days."""
        fined = self.fixed().values("late_line__payout")
        own = Q(payout__in=self.unsettled) | Q(payout__in=fined)
        return bool(self.issue.issuer_penalty) and Receipt.objects.filter(own).exists()

    @cached_property
    def summary(self) -> Summary:
        late = self.overdue().aggregate(amount=DUE, since=Min(DUE_DAY))
        paid = PayoutLine.objects.filter(pk__in=self.part_payments().values("line"))
        return Summary(
            overdue=late["amount"] or ZERO,
            unconfirmed=_sum(self.overdue().filter(status=Status.SENT), DUE),
            since=late["since"],
            running=self._running(),
            fixed=_sum(self.fixed(), Sum("amount")),
            held=_sum(self.held(), DUE),
            released=_sum(self.released(), DUE),
            part_paid=_sum(paid, DUE),
        )

    def _running(self) -> Decimal:
        if self.holder:
            return sum((amount for _line, amount in self.with_penalties(self.overdue())), ZERO)
        return sum((penalties.running_on_list(each, self.today) for each in self.unsettled), ZERO)

    def _lines(self) -> QuerySet[PayoutLine]:
        return self._own(PayoutLine.objects.filter(payout__in=self.unsettled), "account")

    def _own(self, records: QuerySet[Record], account: str) -> QuerySet[Record]:
        return records.filter(**{f"{account}__holder": self.holder}) if self.holder else records


def _sum(records: QuerySet[Any], total: Sum) -> Decimal:
    return records.aggregate(total=total)["total"] or ZERO
