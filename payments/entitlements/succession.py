"""Replaces unsent lines by lines for other bonds, each of which inherits its money's history.

An arrest of 30 bonds out of 100 turns one line into two. Both start with the old line's hold,
due date and named account, and the one for the 30 is then held under the arrest.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from depository.core import sql
from holders.ledger.routes import Kind as EntryKind
from holders.models import Transfer
from payments.entitlements import (
    amounts,
    carriers,
    former_sums,
    history,
    holds,
    lateness,
    payees,
    return_duties,
)
from payments.entitlements.claims import CLAIM_MOVING
from payments.entitlements.correspondents import correspondents_of
from payments.entitlements.history import History, Kind
from payments.entitlements.totals import GONE
from payments.models import Hold, Payout, PayoutLine, Penalty

Status = PayoutLine.Status
Place = tuple[int, str]  # an account, and a part of its money
Bonds = tuple[int, int]  # those whose income is paid, and those whose nominal is


@dataclass(frozen=True)
class Cause:
    """Why a list's lines change."""

    day: date  # for a change that no journal entry dates
    through: date = date.max  # later entries are not yet followed
    is_rescheduling: bool = False  # money that leaves the list was due, and has earned a penalty
    is_correction: bool = False
    holds_new_money: bool = False  # somebody else has already been paid for these bonds


@dataclass(eq=False)
class _Piece:
    """Some bonds of an old line, on their way to a new one."""

    draft: History
    old: History | None
    is_corrected: bool = False  # it changed accounts with no entry: the old one never had its bonds


def replace_lines(
    payout: Payout, wanted: dict[Place, Bonds], unsent: Iterable[PayoutLine], cause: Cause
) -> None:
    """Makes the unsent lines of each place add up to the wanted bonds."""
    by_place: dict[Place, list[History]] = defaultdict(list)
    for each in history.load(payout, unsent, cause.day):
        by_place[each.line.account_id, each.line.part].append(each)
    pieces, spare, missing = [], defaultdict(list), {}
    for place, bonds in wanted.items():
        left = list(bonds)
        for old in sorted(by_place[place], key=_first_to_keep):
            rest = _Piece(old.fork(), old)
            pieces.append(_cut(rest, left))
            spare[place[0]].append(rest)
        missing[place] = left
    pieces += _hand_out(payout, spare, missing, cause)
    dropped = [each for some in spare.values() for each in some if _has_bonds(each)]
    wrongly_held = [each for each in pieces if each.is_corrected and cause.is_correction]
    wrongly_held += [] if cause.is_rescheduling else dropped
    own = [(each.draft, each.old.line.account_id) for each in wrongly_held if each.old]
    for draft in carriers.disown(payout, own):
        draft.add(Kind.HELD, hold=Hold.CORRECTION)
    _write(payout, [each for each in pieces if _has_bonds(each)], dropped, cause)


def _first_to_keep(each: History) -> tuple[bool, bool]:
    """Inherited money is the first to be given up, and what a person has directed is the last."""
    story = each.story
    return story.bank is None, story.before_passing is not None


def _cut(source: _Piece, wanted: list[int]) -> _Piece:
    """Takes as many of the wanted bonds as the piece has, and lowers `wanted` by them."""
    piece = _Piece(source.draft.fork(), source.old)
    whole, line = source.draft.line, piece.draft.line
    amounts.clear_offsets(line)
    for index, (side, bonds) in enumerate(reversed(amounts.BONDS.items())):  # as in `Bonds`
        had = getattr(whole, bonds)
        taken = min(had, wanted[index])
        wanted[index] -= taken
        setattr(line, bonds, taken)
        setattr(whole, bonds, had - taken)
        if taken:
            amounts.move_offset(whole, line, side, Fraction(taken, had))
    return piece


def _has_bonds(piece: _Piece) -> bool:
    return bool(piece.draft.line.quantity or piece.draft.line.redeemed)


def _hand_out(
    payout: Payout, spare: dict[int, list[_Piece]], missing: dict[Place, list[int]], cause: Cause
) -> Iterator[_Piece]:
    """Fills each place from its own account, then from those that it inherited from, then any."""
    missing = {place: left for place, left in missing.items() if any(left)}
    journal = _Journal(payout, {account for account, _part in missing}, cause)

    for place, left in missing.items():
        yield from _take(spare[place[0]], place, left, journal)
    for place, left in missing.items():
        for source in journal.sources(place[0]):
            yield from _take(spare[source], place, left, journal)
    others = [each for some in spare.values() for each in some if _has_bonds(each)]
    for place, left in missing.items():
        while others and not _has_bonds(others[-1]):
            others.pop()
        yield from _take(reversed(others), place, left, journal)
        if any(left):
            yield _Piece(_new_money(payout, place, left, cause), None)


def _take(
    sources: Iterable[_Piece], place: Place, wanted: list[int], journal: "_Journal"
) -> Iterator[_Piece]:
    for source in sources:
        if not any(wanted):
            return
        if _has_bonds(piece := _cut(source, wanted)):
            _move(piece, place, journal)
            yield piece


class _Journal:
    """The entries that brought bonds or holds to some accounts. They date what happens to money."""

    def __init__(self, payout: Payout, accounts: set[int], cause: Cause) -> None:
        self.record_date = payout.register.date if payout.register else date.min
        self.entries: dict[int | None, list[Transfer]] = defaultdict(list)
        moving = payout.issue.transfers.filter(
            kind__in=[*CLAIM_MOVING, EntryKind.REVERSAL], date__lte=cause.through
        )
        for ids in sql.batches(accounts):
            for entry in moving.filter(to_account__in=ids).order_by("-id"):
                self.entries[entry.to_account_id].append(entry)
        # An owner's holds begin and end with the entries on the correspondent account.
        behind = correspondents_of(accounts)
        for pk in set(behind.values()):
            own = list(moving.filter(from_account=pk, to_account=pk).order_by("-id"))
            self.entries.update({owner: own for owner in behind if behind[owner] == pk})

    def sources(self, account: int) -> list[int]:
        return [each.from_account_id for each in self.entries[account] if each.from_account_id]

    def cause_of(self, source: Place, target: Place) -> Transfer | None:
        for entry in self.entries[target[0]]:
            if source[0] != target[0]:
                if (entry.from_account_id, entry.to_account_id) == (source[0], target[0]):
                    return entry
            elif _holds(target[1], entry.to_section) or _holds(source[1], entry.from_section):
                return entry
        return None


def _holds(part: str, section: str) -> bool:
    return part in holds.PARTS and section == holds.section_held_for(part)


def _move(piece: _Piece, place: Place, journal: _Journal) -> None:
    draft, line = piece.draft, piece.draft.line
    entry = journal.cause_of((line.account_id, line.part), place)
    is_later = entry is not None and entry.date > journal.record_date
    # A correction behind the register holds money from its entry's date, but frees it only now.
    if entry and (is_later or _holds(place[1], entry.to_section)):
        draft.day = entry.date
    is_passed = line.account_id != place[0]
    piece.is_corrected = (
        is_passed and not is_later and line.part not in (Hold.UNDISCLOSED, Hold.UNNAMED)
    )
    draft.move_to(*place, is_reversal=bool(entry and entry.reverses_id))


def _new_money(payout: Payout, place: Place, bonds: list[int], cause: Cause) -> History:
    """Bonds that no line had. Nobody could have paid for them until now."""
    line = PayoutLine(payout=payout, account_id=place[0], part=place[1], status=Status.HELD)
    line.quantity, line.redeemed = bonds
    # An event's list is opened empty, and its bonds are due on its date whenever they are added.
    draft = History(line, day=cause.day if payout.period else min(cause.day, payout.eve))
    if cause.holds_new_money and not line.part:
        draft.add(Kind.HELD, hold=Hold.CORRECTION)
    elif payout.period:
        # The nominal of a consent that has ended, say, goes as the account's other money does.
        same = payout.lines.filter(~amounts.WITHOUT_BONDS, account=place[0], part=place[1])
        if last := same.exclude(status__in=GONE).order_by("id").last():
            draft.take_instructions(history.story_of(last.events.all()))
    return draft


def _write(payout: Payout, pieces: list[_Piece], dropped: list[_Piece], cause: Cause) -> None:
    for piece in (*pieces, *dropped):
        line = piece.draft.line  # a penalty is fixed on the piece's own sums
        line.principal, line.income = amounts.amounts_of(line, payout.issue.currency)
    stopped = _stop_dropped(payout, dropped) if cause.is_rescheduling else []
    stopped += payees.restate(payout, [each.draft for each in pieces])
    groups: dict[Any, list[_Piece]] = defaultdict(list)
    for piece in pieces:
        line = piece.draft.line
        due = (line.hold, line.due_on, line.carried_by_id)
        groups[line.number, line.part, due, piece.draft.story].append(piece)
    touched = {each.old for each in dropped}
    touched |= {each.old for each in pieces if not _is_whole(each)}
    changed = [
        groups[key]
        for key in sorted(groups, key=lambda key: key[:2])
        if any(each.old is None or each.old in touched for each in groups[key])
    ]
    redeemed = {piece: piece.draft.line.redeemed for some in changed for piece in some}
    inherited = [(x.draft.line, copy(x.draft.line), x.draft.day) for x in _queued(payout, pieces)]
    merged = [_merge(some) for some in changed]
    successors: dict[History, list[tuple[PayoutLine, int]]] = defaultdict(list)
    final = {}
    for some, new in zip(changed, merged, strict=True):
        for piece in some:
            final[id(piece.draft.line)] = new.line
            if piece.old:
                successors[piece.old].append((new.line, redeemed[piece]))
    for penalty in stopped:
        penalty.late_line = final.get(id(penalty.late_line), penalty.late_line)
    payees.save(payout, merged)
    _retire({*successors, *filter(None, touched)}, successors)
    lateness.fix(stopped)
    former_sums.record_new_tax([(was, final[id(line)], day) for line, was, day in inherited])


def _queued(payout: Payout, pieces: list[_Piece]) -> Iterator[_Piece]:
    """Those that pass to an heir while they are overdue, and keep their place in the queue."""
    late = lateness.Lateness(payout.issue)
    for piece in pieces:
        old, new = piece.old and piece.old.line, piece.draft.line
        is_inherited = old and old.account_id != new.account_id and not piece.is_corrected
        stays = old and (old.status, old.due_on) == (new.status, new.due_on)
        is_ready = new.status == Status.READY
        if is_inherited and stays and is_ready and late.is_queued(new, piece.draft.day):
            yield piece


def _stop_dropped(payout: Payout, dropped: Sequence[_Piece]) -> list[Penalty]:
    late, stopped = lateness.Lateness(payout.issue), []
    for piece in dropped:
        assert piece.old
        piece.old.add(Kind.RESCHEDULED)
        if piece.old.line.status != Status.HELD and (
            penalty := late.stop(
                piece.draft.line, piece.draft.day, piece.draft.story.returned_payment
            )
        ):
            penalty.late_line = piece.old.line
            stopped.append(penalty)
    history.save_events([piece.old for piece in dropped if piece.old])
    return stopped


def _is_whole(piece: _Piece) -> bool:
    names = ("account_id", "part", "quantity", "redeemed", "hold")
    old, new = piece.old and piece.old.line, piece.draft.line
    return all(getattr(old, name, None) == getattr(new, name) for name in names)


def _merge(pieces: list[_Piece]) -> History:
    first = pieces[0].draft
    for other in (each.draft for each in pieces[1:]):
        first.line.quantity += other.line.quantity
        first.line.redeemed += other.line.redeemed
        amounts.move_offsets(other.line, first.line)
        known = {_content(event) for event in first.events}
        both = first.events + [event for event in other.events if _content(event) not in known]
        if history.story_of(both) == first.story:
            first.events = both
    return first


def _content(event: Any) -> tuple[Any, ...]:
    return (
        event.date,
        event.kind,
        event.hold,
        event.iban,
        event.ground,
        event.payment_id,
        event.instalment_id,
    )


def _retire(old: set[History], successors: dict[History, list[tuple[PayoutLine, int]]]) -> None:
    """Cancels the old lines. Their penalties and duties to return bonds go to the new ones."""
    heirs = {each.line.pk: (each.line, successors.get(each, [])) for each in old}
    for ids in sql.batches(heirs):
        lines = PayoutLine.objects.filter(pk__in=ids)
        lines.update(status=Status.CANCELLED)
        for pk in set(lines.filter(returns__isnull=False).values_list("id", flat=True)):
            return_duties.follow_line(*heirs[pk])
        for penalty in Penalty.objects.filter(late_line__in=ids):
            line, new = heirs[penalty.late_line_id or 0]
            if own := [each for each, _bonds in new if each.account_id == line.account_id]:
                # An arrest holds the penalty too, so the held line is the one to follow.
                penalty.late_line = max(own, key=lambda each: each.part == Hold.ARREST)
                penalty.save(update_fields=["late_line"])
