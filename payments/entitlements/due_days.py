"""How due days, and the penalties counted from them, follow a change of the calendar."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from django.db.models import Exists, Min, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from issues.bonds.calendar import Calendar
from issues.decrees import MovedDue, current_calendar
from payments.entitlements import fixed_penalties, lateness
from payments.entitlements.lateness import Lateness
from payments.entitlements.tax_rules import tax_again
from payments.entitlements.totals import UNPAID, has_lines, live_lines
from payments.models import (
    FormerSum,
    Hold,
    LineEvent,
    Payment,
    Payout,
    PayoutLine,
    Penalty,
    TaxRule,
)

# No run of days off is longer, so a decree moves no due day that is further from its own days.
_REACH = timedelta(days=14)


class _Move(NamedTuple):
    lines: QuerySet[PayoutLine]
    old: date
    new: date

    def payments(self) -> QuerySet[Payment]:
        made = Payment.objects.filter(line__in=self.lines, due_on=self.old)
        return made.exclude(state=Payment.State.CANCELLED)

    def newly_late(self) -> QuerySet[Payment]:
        """Payments that were made on time only by the old day."""
        since = Q(paid_on__gt=self.new) | Q(paid_on=None, returned_on__gt=self.new)
        late = self.payments().filter(since, penalty=None)
        return late if self.new < self.old else late.none()


class _Shift:
    """What a change of the calendar does to one list."""

    def __init__(self, payout: Payout, before: Calendar, after: Calendar) -> None:
        self.payout, self.before, self.after = payout, before, after
        self.old, self.new = self._days_of(payout)
        changed = [day for day, _worked in before.decreed.items() ^ after.decreed.items()]
        self.window = (min(changed) - _REACH, max(changed) + _REACH)

    def _days_of(self, payout: Payout) -> tuple[date, date]:
        """A paid list keeps the date that it shows, so its day is worked out by both calendars."""
        calendars, shown = (self.before, self.after), payout.payment_date
        is_scheduled = shown in [each.following(payout.scheduled_on) for each in calendars]
        old, new = (
            each.following(payout.scheduled_on if is_scheduled else shown) for each in calendars
        )
        return old if payout.state in Payout.ENDED else shown, new

    @cached_property
    def moves(self) -> list[_Move]:
        """In an order in which no day is moved twice."""
        if self.new == self.old and self.payout.payment_date > self.window[1]:
            return []
        moves = [each for each in self._moves() if each.new != each.old]
        return sorted(moves, key=lambda m: m.old.toordinal() * (-1 if m.new > m.old else 1))

    def _moves(self) -> Iterator[_Move]:
        released = LineEvent.objects.filter(line__payout=self.payout, due_on__range=self.window)
        others = self.payout.lines.all()
        days = set()
        if self.payout.state not in Payout.ENDED:
            days = set(others.filter(status__in=UNPAID).values_list("due_on", flat=True).distinct())
        amended = set(self.payout.issue.versions.values_list("date", flat=True)) if days else set()
        for due in filter(None, days | {self.old}):
            if due == self.old:
                day = self.new
            else:
                # A new percent runs from its amendment's date, be that a working day or not.
                day = max(self.new, due if due in amended else self.after.following(due))
            yield _Move(others.exclude(pk__in=released.filter(due_on=due).values("line")), due, day)
        alike = released.order_by().values_list("date", "kind", "hold", "due_on").distinct()
        for ended_on, kind, hold, stated in alike:
            assert stated
            due = stated
            day = max(self.new, self.after.working_days_after(ended_on, 1))
            if kind == LineEvent.Kind.HOLD_ENDED and hold in (Hold.NO_ACCOUNT, Hold.RETURNED):
                day = max([day, *(new for old, new in self._carriers if old == due)])
            events = released.filter(date=ended_on, kind=kind, hold=hold, due_on=due)
            yield _Move(others.filter(pk__in=list(events.values_list("line", flat=True))), due, day)

    @cached_property
    def _carriers(self) -> list[tuple[date, date]]:
        """Money that a redemption has picked up is not due before the redemption."""
        kinds = [Payout.Kind.REDEMPTION, Payout.Kind.EARLY_REDEMPTION]
        return [self._days_of(each) for each in self.payout.issue.payouts.filter(kind__in=kinds)]

    def unpaid(self, move: _Move) -> QuerySet[PayoutLine]:
        on_day = Q(due_on=move.old) | Q(due_on=None) if move.old == self.old else Q(due_on=move.old)
        return move.lines.filter(on_day, status__in=UNPAID)

    def penalties(self, move: _Move) -> QuerySet[Penalty]:
        fixed = fixed_penalties.restatable(self.payout.issue)
        return fixed.filter(late_line__in=move.lines, due_on=move.old)

    def newly_stopped(self) -> Iterator[tuple[PayoutLine, date]]:
        """Lines whose first hold began on time only by the old day, each with that hold's date."""
        events = LineEvent.objects.filter(line__in=live_lines(self.payout))
        first = events.order_by().values("line").annotate(first=Min("id")).values("first")
        on_payable = Q(hold__in=[Hold.ARREST, Hold.PLEDGE]) | Q(hold=Hold.BY_HAND, line__part="")
        # A penalty that was waived or sent has outlived the decree, and is not owed twice.
        fined = Penalty.objects.filter(late_line=OuterRef("line"), stopped_on=OuterRef("date"))
        began = events.filter(on_payable, ~Exists(fined), pk__in=first, kind=LineEvent.Kind.HELD)
        if self.new < self.old:
            for event in began.filter(date__gt=self.new, date__lte=self.old).select_related("line"):
                yield event.line, event.date

    def carry_out(self, actor: Actor) -> None:
        payout, changed, newly_late = self.payout, [], []
        if payout.state not in Payout.ENDED:
            audit.save(actor, _("Payment day moved"), payout, {"payment_date": self.new})
        planned = [
            (move, list(self.penalties(move)), list(move.newly_late())) for move in self.moves
        ]
        for move, penalties, payments in planned:
            unpaid = self.unpaid(move)
            # A line with no day of its own goes by the list's.
            (unpaid.exclude(due_on=None) if move.new == self.new else unpaid).update(
                due_on=move.new
            )
            move.payments().update(due_on=move.new)
            FormerSum.objects.filter(
                source=payout, account__in=move.lines.values("account"), due_on=move.old
            ).update(due_on=move.new)
            for penalty in penalties:
                penalty.due_on = move.new
            for payment in payments:
                payment.due_on = move.new
            Penalty.objects.bulk_update(penalties, ["due_on"], batch_size=500)
            changed += penalties
            newly_late += payments
        for move in self.moves:
            LineEvent.objects.filter(line__in=move.lines, due_on=move.old).update(due_on=move.new)
        late = Lateness(payout.issue)
        fixed_penalties.restate(actor, payout.issue, [(x, late.of_fixed(x)) for x in changed])
        lateness.fix(late.pay(x, x.paid_on or x.returned_on or self.new) for x in newly_late)
        lateness.fix(late.stop(self._as_it_was(line), day) for line, day in self.newly_stopped())
        if has_lines(payout, PayoutLine.Status.READY) and TaxRule.objects.exists():
            tax_again(actor, payout)  # the new day may fall under another rule

    def _as_it_was(self, line: PayoutLine) -> PayoutLine:
        """Before its first hold the line was due on the list's day. It is not saved."""
        line.payout, line.due_on, line.carried_by = self.payout, self.new, None
        if not line.pay_amount and self.payout.issue.currency in self.payout.currencies:
            line.pay_currency, line.pay_amount = self.payout.issue.currency, line.due
        return line


def _shifts(before: Calendar, after: Calendar) -> list[_Shift]:
    """Locks the issues concerned, in order, and plans every move before any list changes."""
    shifts = []
    for payout in Payout.objects.select_related("issue").order_by("issue_id", "id"):
        if payout.state not in Payout.ENDED or _Shift(payout, before, after).moves:
            payout.lock()
            if (shift := _Shift(payout, before, after)).moves:
                shifts.append(shift)
    return shifts


def follow_calendar(actor: Actor, before: Calendar) -> None:
    for shift in _shifts(before, current_calendar()):
        shift.payout.refresh_from_db()
        shift.carry_out(actor)


def moved_dues(before: Calendar, after: Calendar) -> Iterator[MovedDue]:
    """The due days that would move for money that is unpaid, or whose penalty would change."""
    for shift in _shifts(before, after):
        for move in shift.moves:
            concerned = (shift.unpaid(move), shift.penalties(move), move.newly_late())
            if any(each.exists() for each in concerned) or any(shift.newly_stopped()):
                yield MovedDue(shift.payout, move.old, move.new)
