"""How much of each overdue sum the issuer's money covered, day by day, where the depositary pays.

At the close of a day we hold what has come less what has been sent. Money that came back, or that
another list keeps for a line, covers only its own lines. The rest goes to the unsent sums in the
order of their due dates, and in proportion among those of one date. What is left uncovered is late
on the next day.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Case, F, Q, QuerySet, Sum, When
from django.db.models.functions import Coalesce
from django.utils.timezone import localdate

from depository.core.money import ZERO
from payments.entitlements.issuers_money import kept_elsewhere
from payments.entitlements.returned_money import Returns
from payments.entitlements.totals import lines_paid_with
from payments.models import Payer, Payment, Payout, PayoutLine

Inflows = list[tuple[date, Decimal]]
# Sums leave the queue in turn: with a batch, whose id is the turn, or between two batches.
Turn = float
UNSENT = float("inf")


class Owner(NamedTuple):
    """Whose money is a sum's own. A payment is named only if it came back to this list."""

    list_id: int
    came_back: bool = False
    payment_id: int | None = None


class Place(NamedTuple):
    """Sums that are covered alike. An account stands apart if it missed a part payment."""

    owner: Owner
    due_on: date
    account_id: int | None


class Slice(NamedTuple):
    """A share of a sum that was unfunded after `since`, through `funded_on`."""

    share: Fraction
    since: date
    funded_on: date = date.max


class _Sum(NamedTuple):
    place: Place
    amount: Decimal
    turn: Turn = UNSENT
    until: date = date.max


def _left_out(issue_id: int) -> QuerySet[Payment]:
    """Instalments that were cancelled one by one, and not with their batch."""
    instalments = Payment.objects.filter(
        dispatch__payout__issue=issue_id, dispatch__is_partial=True
    )
    standing = instalments.exclude(state=Payment.State.CANCELLED).values("dispatch")
    return instalments.filter(state=Payment.State.CANCELLED, dispatch__in=standing)


def if_apart(issue_id: int, account: str) -> Case:
    """A key for grouping, which sets apart only the accounts that have missed a part payment."""
    accounts = _left_out(issue_id).values("line__account")
    return Case(When(Q(**{f"{account}__in": accounts}), then=F(f"{account}__id")))


class Cover:
    """The queue for one list's money in one currency."""

    def __init__(self, payout: Payout, currency: str, returns: Returns) -> None:
        self.payout, self.currency, self.returns = payout, currency, returns
        self.common = Owner(payout.pk)
        self.payments = Payment.objects.filter(
            dispatch__payout=payout, dispatch__payer=Payer.DEPOSITARY, currency=currency
        ).exclude(state=Payment.State.CANCELLED)
        batches = list(payout.dispatches.values_list("id", "made_at", "is_partial"))
        self.made_on: dict[Turn, date] = {pk: localdate(at) for pk, at, _part in batches}
        self.in_part: set[Turn] = {pk for pk, _at, is_partial in batches if is_partial}
        apart = _left_out(payout.issue_id).values_list("line__account", flat=True)
        self.apart = set(apart) if self.in_part else set()
        self.sent = list(self._sent())
        self.sums = [*self.sent, *self._former(), *self._ready()]
        self.inflows = self._inflows()
        self.reserves = list(returns.reserves(payout.pk, currency))
        self._slices: dict[tuple[Place, Turn, date], list[Slice]] = {}

    def place_of(
        self, list_id: int, account_id: int | None, due: date, returned_payment: int | None
    ) -> Place:
        owner, payment = Owner(list_id), self.returns.payments.get(returned_payment or 0)
        if payment and payment.currency == self.currency:
            source = payment.dispatch.payout_id
            owner = Owner(source, True, payment.pk if source == self.payout.pk else None)
        return Place(owner, due, account_id if account_id in self.apart else None)

    def turn_on(self, day: date, place: Place) -> Turn:
        """That of a sum whose penalty was fixed on that day, while it was unsent."""
        own = [x.turn for x in self.sums if (x.place, x.until) == (place, day) and x.turn % 1]
        earlier = [pk + 0.5 for pk, made_on in self.made_on.items() if made_on <= day]
        return max(own or earlier, default=0.5)

    def shares(
        self, place: Place, turn: Turn, since: date, amount: Decimal | None = None
    ) -> list[Slice]:
        """The parts of a sum that were unfunded. `amount` stands for it if the queue lacks it."""
        if amount and all(each.place != place for each in self.sums):
            return list(self._unfunded([*self.sums, _Sum(place, amount)], place, turn, since))
        if (place, turn, since) not in self._slices:
            self._slices[place, turn, since] = list(self._unfunded(self.sums, place, turn, since))
        return self._slices[place, turn, since]

    def _unfunded(self, sums: list[_Sum], place: Place, turn: Turn, since: date) -> Iterator[Slice]:
        """Only the days on which something changed are looked at. Cover can also shrink."""
        days = {day for some in self.inflows.values() for day, _amount in some}
        days |= {day for each in self.reserves for day, _share in each.freed}
        days |= {since, *(each.until for each in sums)} - {date.max}
        unfunded: list[Slice] = []
        for day in sorted({max(day, since) for day in days}):
            funded = Fraction(1)  # nothing is sent without its money
            if day < self.made_on.get(turn, date.max):
                queue = [each for each in sums if each.until > day]
                funded = self._in_turn(self._covered(day, queue, place), queue, place, turn)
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

    def _covered(self, day: date, queue: list[_Sum], place: Place) -> Fraction:
        """The share of the place that our money covers at the close of the day."""
        spent: dict[Owner, Fraction] = defaultdict(Fraction)
        for each in self.sent:
            spent[each.place.owner] += Fraction(each.amount) * (each.until <= day)
        held = sum(_by(day, some) for some in self.inflows.values()) - sum(spent.values())
        kept = {
            Owner(self.payout.pk, True, each.payment.pk): each.on(day) for each in self.reserves
        }
        for owner, inflows in self.inflows.items():
            if owner.list_id != self.payout.pk:
                kept[owner] = max(_by(day, inflows) - spent[owner], Fraction(0))
        asked: dict[Owner, Fraction] = defaultdict(Fraction)
        for each in queue:
            asked[each.place.owner] += Fraction(each.amount)
        # If kept money was spent on other lines, all its owners lack it alike.
        left, in_hand = held - sum(kept.values()), _share(held, sum(kept.values()))
        own = defaultdict(Fraction, {key: in_hand * _share(kept[key], asked[key]) for key in kept})
        lacking: dict[date, Fraction] = defaultdict(Fraction)
        for each in queue:
            lacking[each.place.due_on] += Fraction(each.amount) * (1 - own[each.place.owner])
        left -= sum(amount for due, amount in lacking.items() if due < place.due_on)
        shared = _share(left, lacking[place.due_on]) if lacking[place.due_on] else 0
        return own[place.owner] + (1 - own[place.owner]) * shared

    def _in_turn(self, covered: Fraction, queue: list[_Sum], place: Place, turn: Turn) -> Fraction:
        """An instalment takes first what had come for its line, and the rest has what it leaves."""
        amounts: dict[Turn, Fraction] = defaultdict(Fraction)
        for each in queue:
            if each.place == place:
                amounts[each.turn] += Fraction(each.amount)
        left = sum(amounts.values(), Fraction(0))
        for when, amount in sorted(amounts.items()):
            if when in self.in_part and when == turn:
                return _share(covered * left, amount)
            if when in self.in_part and when < turn:
                covered = _share(covered * left - amount, left - amount)
            left -= amount
        return covered

    def _if_apart(self, account: str) -> Case:
        return if_apart(self.payout.issue_id, account)

    def _sent(self) -> Iterator[_Sum]:
        alike = self.payments.values_list(
            *("dispatch", "due_on", "line__payout", self._if_apart("line__account")),
            self.returns.if_returned("line", "line_id"),
            self.returns.if_returned("line", "id"),
        )
        for batch, due, list_id, account, line_id, pk, amount in alike.annotate(Sum("amount")):
            place = self.place_of(list_id, account, due, self.returns.last_of(line_id, due, pk))
            yield _Sum(place, amount, batch, self.made_on[batch])

    def _former(self) -> Iterator[_Sum]:
        alike = self.payout.former_sums.filter(currency=self.currency).values_list(
            "source", self._if_apart("account"), "due_on", "returned_payment", "last_batch", "until"
        )
        for list_id, account, due, returned, batch, until, amount in alike.annotate(Sum("amount")):
            yield _Sum(self.place_of(list_id, account, due, returned), amount, batch + 0.5, until)

    def _ready(self) -> Iterator[_Sum]:
        ready = lines_paid_with(self.payout).filter(
            status=PayoutLine.Status.READY, pay_currency=self.currency
        )
        alike = ready.values_list(
            *("payout", self._if_apart("account"), self.returns.if_returned("id", "id")),
            Coalesce("due_on", F("payout__payment_date")),
        )
        for list_id, account, line_id, due, amount in alike.annotate(Sum("pay_amount")):
            returned = self.returns.last_of(line_id, due)
            yield _Sum(self.place_of(list_id, account, due, returned), amount)

    def _inflows(self) -> dict[Owner, Inflows]:
        """The money that came, net of what has gone back to the issuer or on to another list."""
        came_back = self.payments.filter(state=Payment.State.RETURNED).values_list("returned_on")
        inflows: dict[Owner, Inflows] = {
            Owner(self.payout.pk, came_back=True): list(came_back.annotate(Sum("amount"))),
            self.common: [],
        }
        for kept in kept_elsewhere(self.payout):
            if kept.currency == self.currency:
                owner = self._owner(kept.source.pk, kept.came_back)
                inflows.setdefault(owner, []).append((kept.since, kept.amount))
        receipts = list(self.payout.receipts.filter(currency=self.currency))
        for each in (each for each in receipts if each.amount > 0):
            owner = self._owner(each.other_list_id, each.came_back)
            inflows.setdefault(owner, []).append((each.date, each.amount))
        for each in (each for each in receipts if each.amount < 0):
            rest, sources = -each.amount, list(inflows)
            if each.came_back is False:
                sources = [self.common]
            elif each.other_list_id and each.came_back is None:
                sources = [key for key in inflows if key.list_id == each.other_list_id]
            for owner in sources:
                rest = _take_back(inflows[owner], each.date, rest)
        return inflows

    def _owner(self, list_id: int | None, came_back: bool | None) -> Owner:
        return Owner(list_id, came_back) if list_id and came_back is not None else self.common


def _share(money: Fraction | int, wanted: Fraction | int) -> Fraction:
    """How much of the wanted sum the money covers."""
    return (
        min(max(Fraction(money, wanted), Fraction(0)), Fraction(1)) if wanted > 0 else Fraction(1)
    )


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
