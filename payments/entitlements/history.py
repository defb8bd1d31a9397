"""A line's history, and what follows from it: why its money is held and where it must go."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef

from depository.core import sql
from holders.changes import last_change_id
from holders.models import RegisterLine
from payments.entitlements import instructions
from payments.models import Hold, LineEvent, Payout, PayoutLine

Kind = LineEvent.Kind

# These belong to the money, not to the bonds, so they outlast an arrest or a pledge.
OWN_HOLDS = (Hold.NO_ACCOUNT, Hold.RETURNED, Hold.CORRECTION)


class Bank(NamedTuple):
    currency: str
    iban: str
    bic: str
    payee: str = ""  # if it is not the holder


@dataclass(frozen=True)
class Story:
    """Where a line's events leave it. Only lines with the same story may be merged."""

    own_hold: str = ""
    is_held_by_hand: bool = False
    is_released: bool = False  # from the hold on its bonds
    bank: Bank | None = None  # named by a person; otherwise the holder's newest details apply
    returned_payment: int | None = None
    is_deducted: bool = False
    instalments: frozenset[int] = frozenset()
    before_passing: "Story | None" = None  # the hold and payee that a reversal would bring back

    def after(self, event: LineEvent) -> "Story":
        named = Bank(event.currency, event.iban, event.bic, event.payee)
        match event.kind:
            case Kind.HELD | Kind.HOLD_ENDED:
                return self._with_hold(event.hold, begins=event.kind == Kind.HELD)
            case Kind.RELEASED:
                return replace(
                    self, own_hold="", is_held_by_hand=False, is_released=True, bank=named
                )
            case Kind.DIRECTED:
                return replace(self, bank=named)
            case Kind.RETURNED:
                held = self._with_hold(event.hold, begins=True)
                return replace(
                    held, is_released=False, bank=None, returned_payment=event.payment_id
                )
            case Kind.PASSED:
                return self._passed()
            case Kind.PASSED_BACK if earlier := self.before_passing:
                return replace(
                    earlier, is_held_by_hand=self.is_held_by_hand, instalments=self.instalments
                )
            case Kind.PASSED_BACK:
                return replace(self._passed(), before_passing=None)
            case Kind.PART_PAID if event.instalment_id:
                return replace(self, instalments=self.instalments | {event.instalment_id})
            case Kind.DEDUCTED:
                return replace(self, is_deducted=True)
        return self

    def _passed(self) -> "Story":
        """An heir is paid by their own details. An overpayment still holds the money."""
        hold = self.own_hold if self.own_hold == Hold.CORRECTION else ""
        had_own = self.bank or self.own_hold in (Hold.RETURNED, Hold.NO_ACCOUNT)
        earlier = self if had_own else None
        return replace(self, own_hold=hold, is_released=False, bank=None, before_passing=earlier)

    def _with_hold(self, hold: str, *, begins: bool) -> "Story":
        if hold == Hold.BY_HAND:
            return replace(self, is_held_by_hand=begins)
        if hold in OWN_HOLDS:
            return replace(self, own_hold=hold if begins else "")
        return replace(self, is_released=False)

    def hold_of(self, part: str) -> str:
        """Why a line of this part is held, or "" if it may be paid."""
        if self.is_held_by_hand:
            return Hold.BY_HAND
        return part if part and not self.is_released else self.own_hold


def story_of(events: Iterable[LineEvent]) -> Story:
    story, before_return = Story(), {}
    for event in events:
        if event.kind == Kind.RETURNED:
            before_return[event.payment_id] = story
        if event.kind == Kind.RETURN_UNDONE:
            story = before_return.get(event.payment_id, story)
        story = story.after(event)
    return story


@dataclass(eq=False)
class History:
    """A line and its events while an operation works on them. Nothing here is saved by itself."""

    line: PayoutLine
    events: list[LineEvent] = field(default_factory=list)
    day: date = date.min  # on which the operation's change takes effect

    @property
    def story(self) -> Story:
        return story_of(self.events)

    def add(self, kind: str, **values: Any) -> LineEvent:
        self.events.append(event := LineEvent(kind=kind, **{"date": self.day} | values))
        return event

    def instruct(self, line: PayoutLine, day: date, heir: int | None = None) -> "History":
        """The start of a new line for money that arose on this one, with its hold and its payee.

        A payee or account that has lapsed is left out, and an heir takes only a hold by hand.
        """
        line.account_id, line.status = heir or self.line.account_id, PayoutLine.Status.HELD
        line.part = self.line.part if self.line.part == Hold.ARREST and not heir else ""
        new, story = History(line, day=day), self.story
        if heir:
            new.add(Kind.PASSED, ground=str(self.line)[:500])
            story = Story(is_held_by_hand=story.is_held_by_hand)
        if story.bank:
            naming = self._naming(story.bank)
            if not instructions.has_lapsed(self.line, naming):
                new.add(
                    Kind.RELEASED if story.is_released else Kind.DIRECTED,
                    date=naming.date,
                    hold=instructions.hold_released(self.line, naming),
                    ground=naming.ground,
                    **story.bank._asdict(),
                )
            elif story.is_released:
                line.part = ""  # revising its list holds it under any arrest that stands now
        if hold := story.hold_of(line.part):
            new.add(Kind.HELD, hold=hold)
        return new

    def name_account(self, kind: str, bank: Bank, ground: str) -> None:
        """A person's word on where the money must go."""
        seen = {"hold": self.line.hold, "last_change_id": last_change_id()}
        self.add(kind, ground=ground[:500], **seen, **bank._asdict())

    def take_instructions(self, story: Story) -> None:
        """Follows what people have said of other money: its named account and its hold by hand."""
        if story.bank:
            self.add(Kind.RELEASED if story.is_released else Kind.DIRECTED, **story.bank._asdict())
        if story.is_held_by_hand:
            self.add(Kind.HELD, hold=Hold.BY_HAND)

    def move_to(self, account_id: int, part: str, *, is_reversal: bool = False) -> None:
        line = self.line
        if line.account_id != account_id:
            self.add(Kind.PASSED_BACK if is_reversal else Kind.PASSED, ground=str(line)[:500])
        if line.part and line.part != part:
            self.add(Kind.HOLD_ENDED, hold=line.part)
        if part and (line.account_id, line.part) != (account_id, part):
            self.add(Kind.HELD, hold=part)
        line.account_id, line.part = account_id, part

    def _naming(self, bank: Bank) -> LineEvent:
        namings = [each for each in self.events if each.kind in (Kind.RELEASED, Kind.DIRECTED)]
        return next(x for x in reversed(namings) if (x.iban, x.payee) == (bank.iban, bank.payee))

    def fork(self) -> "History":
        """The start of a line that takes over some of this one's money."""
        line, events = copy(self.line), [copy(event) for event in self.events]
        for record in (line, *events):
            record.pk, record._state.adding = None, True
        return History(line, events, self.day)


def load(payout: Payout, lines: Iterable[PayoutLine], day: date) -> list[History]:
    lines, events = list(lines), defaultdict(list)
    for batch in sql.batches(lines):
        for event in LineEvent.objects.filter(line__in=batch):
            events[event.line_id].append(event)
    found = [History(line, events[line.pk], day) for line in lines]
    for each in found:
        each.line.payout = payout
        # A list is filled in one statement, which writes no events.
        if each.line.hold in OWN_HOLDS and each.line.hold != each.story.own_hold:
            each.add(Kind.HELD, hold=each.line.hold, date=min(day, payout.payment_date))
    return found


def save_events(histories: Sequence[History]) -> None:
    new: list[LineEvent] = []
    for each in histories:
        for event in each.events:
            if event.pk is None:
                event.line = each.line
                new.append(event)
    LineEvent.objects.bulk_create(new, batch_size=500)


def has_history(payout: Payout) -> bool:
    """Whether its lines know anything that filling the list afresh would lose."""
    unpayable = RegisterLine.objects.filter(
        register=payout.register_id or 0, account=OuterRef("account"), is_payable=False
    )
    held = payout.lines.filter(status=PayoutLine.Status.HELD, hold=Hold.NO_ACCOUNT)
    return (
        LineEvent.objects.filter(line__payout=payout).exists()
        or payout.dispatches.exists()
        or payout.issue.penalties.filter(late_line__payout=payout).exists()
        or held.exclude(Exists(unpayable)).exists()
    )
