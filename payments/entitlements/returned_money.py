"""Money that a bank has sent back to the depositary. It is kept for its own lines."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from django.db.models import Case, F, Q, When
from django.utils.timezone import localdate

from depository.core.money import ZERO
from payments.entitlements.issuers_money import returns_to_us
from payments.entitlements.totals import UNSENT
from payments.models import LineEvent, Payment, PayoutLine


class Reserve(NamedTuple):
    """A returned payment, and the days on which shares of it were sent again or rescheduled."""

    payment: Payment
    freed: list[tuple[date, Fraction]]

    def on(self, day: date) -> Fraction:
        """What is kept at the close of the day."""
        assert self.payment.returned_on
        if day < self.payment.returned_on:
            return Fraction(0)
        return Fraction(self.payment.amount) * (1 - sum(x for on, x in self.freed if on <= day))


class Returns:
    """An issue's returned payments, and the lines that have taken them over. They are few."""

    def __init__(self, issue_id: int) -> None:
        self.events = returns_to_us().filter(payment__dispatch__payout__issue=issue_id)

    @cached_property
    def payments(self) -> dict[int, Payment]:
        found = Payment.objects.filter(pk__in=self.events.values("payment"))
        return {each.pk: each for each in found.select_related("dispatch", "line")}

    @cached_property
    def _by_line(self) -> dict[int | None, list[Payment]]:
        found: dict[int | None, list[Payment]] = defaultdict(list)
        for line, payment in self.events.order_by("payment").values_list("line", "payment"):
            found[line].append(self.payments[payment])
        return found

    def last_of(self, line_id: int | None, due: date, before: int | None = None) -> int | None:
        """The line's last payment that had come back by a due date, and before another payment."""
        earlier = [
            each.pk
            for each in self._by_line.get(line_id, ())
            if each.returned_on and each.returned_on <= due and (not before or each.pk < before)
        ]
        return max(earlier, default=None)

    def if_returned(self, line: str, value: str) -> Case:
        """A key for grouping, which sets apart only the rows of lines that have come back."""
        return Case(When(Q(**{f"{line}__in": self.events.values("line")}), then=F(value)))

    def reserves(self, list_id: int, currency: str) -> Iterator[Reserve]:
        for payment in self.payments.values():
            if (payment.dispatch.payout_id, payment.currency) != (list_id, currency):
                continue
            again = self._sent_again[payment.pk]
            if any(x.dispatch.payout_id != list_id and x.currency == currency for x in again):
                continue  # it was moved to that list as of its return
            standing = [each for each in again if each.state != Payment.State.CANCELLED]
            freed = [(localdate(each.dispatch.made_at), each.line.due) for each in standing]
            whole = self._unsent[payment.pk] + sum(amount for _day, amount in freed)
            if (day := self._rescheduled.get(payment.pk)) and whole < payment.line.due:
                freed.append((day, payment.line.due - whole))
                whole = payment.line.due
            if whole:
                yield Reserve(payment, [(on, Fraction(x) / Fraction(whole)) for on, x in freed])

    @cached_property
    def _sent_again(self) -> dict[int | None, list[Payment]]:
        found: dict[int | None, list[Payment]] = defaultdict(list)
        made = Payment.objects.filter(line__in=self.events.values("line"))
        for each in made.select_related("dispatch", "line"):
            found[self.last_of(each.line_id, date.max, each.pk)].append(each)
        return found

    @cached_property
    def _unsent(self) -> dict[int | None, Decimal]:
        found: dict[int | None, Decimal] = defaultdict(lambda: ZERO)
        for line in PayoutLine.objects.filter(pk__in=self.events.values("line"), status__in=UNSENT):
            found[self.last_of(line.pk, date.max)] += line.due
        return found

    @cached_property
    def _rescheduled(self) -> dict[int | None, date]:
        events = LineEvent.objects.filter(
            line__in=self.events.values("line"), kind=LineEvent.Kind.RESCHEDULED
        )
        return {self.last_of(line, day): day for line, day in events.values_list("line", "date")}
