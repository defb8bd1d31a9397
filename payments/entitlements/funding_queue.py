"""When the issuer's money reached the depositary for each sum of a list."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from django.db.models import Case, F, Q, Sum, When
from django.db.models.functions import Coalesce
from django.utils.timezone import localdate

from depository.core.money import ZERO
from payments.entitlements.issuers_money import kept_elsewhere, returns_to_us
from payments.entitlements.totals import lines_paid_with
from payments.models import Payer, Payment, Payout, PayoutLine

# A place in the queue for the issuer's money: the due date, and the batch if it is an instalment.
Place = tuple[date, float]
WHOLE = float("inf")
Inflows = list[tuple[date, Decimal]]


class Origin(NamedTuple):
    """The list under which a sum's own money would be, and whether it came back there."""

    list_id: int
    came_back: bool = False


class Slice(NamedTuple):
    """A share of a sum that was unfunded after `since`, through `funded_on`."""

    share: Fraction
    since: date
    funded_on: date = date.max


class _Sum(NamedTuple):
    origin: Origin
    place: Place
    amount: Decimal
    until: date = date.max  # a line that is held leaves the queue


class Origins:
    """Finds the origin of an issue's sums. Few of them have ever come back."""

    def __init__(self, issue_id: int) -> None:
        self.events = returns_to_us().filter(payment__dispatch__payout__issue=issue_id)

    @cached_property
    def _by_line(self) -> dict[int | None, list[tuple[int, date]]]:
        found: dict[int | None, list[tuple[int, date]]] = defaultdict(list)
        rows = self.events.order_by("payment").values_list(
            "line", "payment", "payment__returned_on"
        )
        for line, payment, day in rows:
            assert day
            found[line].append((payment, day))
        return found

    @cached_property
    def _lists(self) -> dict[int | None, int]:
        return dict(self.events.values_list("payment", "payment__dispatch__payout"))

    def of(self, list_id: int, line_id: int | None, due: date, payment_id: int | None) -> Origin:
        """Only a return that came before this payment, and by this due date, bears on it."""
        earlier = [
            pk
            for pk, day in self._by_line.get(line_id, ())
            if day <= due and (payment_id is None or pk < payment_id)
        ]
        return self.after(earlier[-1] if earlier else None, list_id)

    def after(self, returned_payment: int | None, list_id: int) -> Origin:
        source = self._lists.get(returned_payment)
        return Origin(source, came_back=True) if source else Origin(list_id)

    def if_returned(self, line: str, value: str) -> Case:
        """A key for grouping, which sets apart only the rows of lines that have come back."""
        return Case(When(Q(**{f"{line}__in": self.events.values("line")}), then=F(value)))


class Cover:
    """The queue for one list's money in one currency.

    Sums in one place share each receipt in proportion. Money that came back, or that another list
    keeps for a line, covers only the lines that it belongs to; they queue for what it leaves.
    """

    def __init__(self, payout: Payout, currency: str, origins: Origins) -> None:
        self.payout, self.currency, self.plain = payout, currency, Origin(payout.pk)
        self.payments = Payment.objects.filter(
            dispatch__payout=payout, dispatch__payer=Payer.DEPOSITARY, currency=currency
        ).exclude(state=Payment.State.CANCELLED)
        in_part = payout.dispatches.filter(is_partial=True).values_list("id", "made_at")
        self.shared_on: dict[float | None, date] = {pk: localdate(at) for pk, at in in_part}
        self.sent: Inflows = []  # of the money that no line owns
        self.sums = [*self._sent(origins), *self._unsent(origins)]
        self.inflows = self._inflows()

    def place_of(self, due: date, dispatch_id: int | None = None) -> Place:
        return due, dispatch_id if dispatch_id and dispatch_id in self.shared_on else WHOLE

    def _place_on(self, day: date, place: Place) -> Place:
        """An instalment leads the sums of its due date. Once its batch is made, it leads all."""
        batch = place[1]
        return (date.min, batch) if self.shared_on.get(batch, date.max) <= day else place

    def shares(
        self, origin: Origin, place: Place, due: date, amount: Decimal | None = None
    ) -> Iterator[Slice]:
        """The parts of a sum that were unfunded. A part payment can take funds from a sum again.

        `amount` stands in the place if the sum itself has since left it.
        """
        sums = self.sums
        if amount and not any((each.origin, each.place) == (origin, place) for each in sums):
            sums = [*sums, _Sum(origin, place, amount)]
        days = {day for some in self.inflows.values() for day, _amount in some}
        days |= {each.until for each in sums} - {date.max}
        days |= {due, *self.shared_on.values()}
        unfunded: list[Slice] = []
        for day in sorted({max(day, due) for day in days}):
            queue = [
                each._replace(place=self._place_on(day, each.place))
                for each in sums
                if each.until > day
            ]
            funded = self._funded_by(day, queue, origin, self._place_on(day, place))
            change = 1 - funded - sum(each.share for each in unfunded)
            while change < 0:
                last = unfunded.pop()
                yield last._replace(share=min(last.share, -change), funded_on=day)
                if (change := change + last.share) > 0:
                    unfunded.append(last._replace(share=change))
                    change = Fraction(0)
            if change:
                unfunded.append(Slice(change, day))
        yield from unfunded

    def _funded_by(self, day: date, queue: list[_Sum], origin: Origin, place: Place) -> Fraction:
        money = defaultdict(Fraction, {key: _by(day, some) for key, some in self.inflows.items()})
        received = money.pop(self.plain, Fraction(0))
        # Owned money that was spent on other lines is missing until the issuer makes it up.
        spent = _by(day, self.sent) - received
        for key in money:
            taken = min(max(spent, Fraction(0)), money[key])
            money[key], spent = money[key] - taken, spent - taken
        owed: dict[tuple[Place, Origin], Fraction] = defaultdict(Fraction)
        for each in queue:
            owed[each.place, each.origin] += Fraction(each.amount)
        own, lacking = Fraction(0), defaultdict[Place, Fraction](Fraction)
        for (where, whose), amount in sorted(owed.items()):
            taken = min(money[whose], amount)
            money[whose] -= taken
            lacking[where] += amount - taken
            if amount and (where, whose) == (place, origin):
                own = taken / amount
        if not lacking[place]:
            return own
        left = received - sum(amount for where, amount in lacking.items() if where < place)
        return own + (1 - own) * min(max(left / lacking[place], Fraction(0)), Fraction(1))

    def _sent(self, origins: Origins) -> Iterator[_Sum]:
        alike = self.payments.values_list(
            *("dispatch", "dispatch__execute_on", "due_on", "line__payout"),
            origins.if_returned("line", "line_id"),
            origins.if_returned("line", "id"),
        )
        for dispatch, day, due, list_id, line_id, pk, amount in alike.annotate(Sum("amount")):
            origin = origins.of(list_id, line_id, due, pk)
            if origin == self.plain:
                self.sent.append((day, amount))
            yield _Sum(origin, self.place_of(due, dispatch), amount)

    def _unsent(self, origins: Origins) -> Iterator[_Sum]:
        ready = lines_paid_with(self.payout).filter(
            status=PayoutLine.Status.READY, pay_currency=self.currency
        )
        alike = ready.values_list(
            "payout", origins.if_returned("id", "id"), Coalesce("due_on", F("payout__payment_date"))
        )
        for list_id, line_id, due, amount in alike.annotate(Sum("pay_amount")):
            yield _Sum(origins.of(list_id, line_id, due, None), self.place_of(due), amount)
        stopped = self.payout.issue.penalties.filter(
            Q(funded_with=self.payout) | Q(funded_with=None, late_line__payout=self.payout),
            pay_currency=self.currency,
            stopped_on__isnull=False,
        ).order_by()
        held = stopped.values_list(
            "late_line__payout",
            origins.if_returned("late_line", "late_line_id"),
            *("due_on", "stopped_on"),
        )
        for list_id, line_id, due, until, amount in held.annotate(Sum("pay_amount")):
            yield _Sum(origins.of(list_id, line_id, due, None), self.place_of(due), amount, until)

    def _inflows(self) -> dict[Origin, Inflows]:
        """Each origin's money, net of what has gone back to the issuer or on to another list."""
        returned = Origin(self.payout.pk, came_back=True)
        inflows: dict[Origin, Inflows] = {returned: [], self.plain: []}
        came_back = self.payments.filter(state=Payment.State.RETURNED)
        owned = returns_to_us().exclude(line__status=PayoutLine.Status.CANCELLED).values("payment")
        for origin, some in (
            (returned, came_back.filter(pk__in=owned)),
            (self.plain, came_back.exclude(pk__in=owned)),
        ):
            inflows[origin] += some.values_list("returned_on").annotate(Sum("amount"))
        for kept in kept_elsewhere(self.payout):
            if kept.currency == self.currency:
                origin = self._owner(kept.source.pk, kept.came_back)
                inflows.setdefault(origin, []).append((kept.since, kept.amount))
        receipts = list(self.payout.receipts.filter(currency=self.currency))
        for each in (each for each in receipts if each.amount > 0):
            origin = self._owner(each.other_list_id, each.came_back)
            inflows.setdefault(origin, []).append((each.date, each.amount))
        for each in (each for each in receipts if each.amount < 0):
            rest, sources = -each.amount, list(inflows)
            if each.came_back is False:
                sources = [self.plain]
            elif each.other_list_id and each.came_back is None:
                sources = [key for key in inflows if key.list_id == each.other_list_id]
            for origin in sources:
                rest = _take_back(inflows[origin], each.date, rest)
        return inflows

    def _owner(self, list_id: int | None, came_back: bool | None) -> Origin:
        return Origin(list_id, came_back) if list_id and came_back is not None else self.plain


def _by(day: date, sums: Inflows) -> Fraction:
    return Fraction(sum((amount for on, amount in sums if on <= day), ZERO))


def _take_back(inflows: Inflows, day: date, amount: Decimal) -> Decimal:
    """Money that leaves is the last that had come. It returns what these inflows cannot give."""
    inflows.sort(reverse=True)
    for index, (on, came) in enumerate(inflows):
        if on <= day:
            taken = min(came, amount)
            inflows[index], amount = (on, came - taken), amount - taken
    return amount
