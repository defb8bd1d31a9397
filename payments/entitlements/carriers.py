"""Keeps instalments with their bonds.

An instalment has no bonds, but the history of the line that it was split from names it, and so
does that of every line which later carries those bonds. These lines are its carriers.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction

from depository.core import sql
from depository.core.money import BYN, ZERO, round_half_up
from payments.entitlements import amounts, history, payees
from payments.entitlements.amounts import (
    BONDS,
    SIDES,
    WITHOUT_BONDS,
    amounts_of,
    has_offsets,
)
from payments.entitlements.history import History, Kind
from payments.entitlements.totals import GONE, UNSENT, live_lines
from payments.models import Adjustment, Difference, LineEvent, Payout, PayoutLine, Penalty

_MOVES = (Kind.PASSED, Kind.PASSED_BACK, Kind.HELD, Kind.HOLD_ENDED)


def rejoin(payout: Payout, day: date, accounts: Container[int] | None = None) -> bool:
    """Puts each unsent instalment with its bonds, and says if any changed holder or hold.

    With `accounts`, only their instalments are looked at.
    """
    if not payout.has_bonds:
        return False
    loose = payout.lines.filter(WITHOUT_BONDS, status__in=UNSENT, adjustment=None).order_by("id")
    found = loose.values_list("id", "account")
    has_moved = False
    for ids in sql.batches([pk for pk, own in found if accounts is None or own in accounts], 1000):
        waiting = list(ids)
        while waiting:
            instalments = history.load(payout, loose.filter(pk__in=waiting), day)
            pairs, waiting = [], []
            busy: set[int] = set()
            for instalment, carriers in _with_carriers(payout, instalments, day):
                own = {each.line.account_id for each in (instalment, *carriers)}
                if own & busy:
                    waiting.append(instalment.line.pk)  # an earlier one may change its carriers
                elif carriers and [_place(each) for each in carriers] != [_place(instalment)]:
                    for pair in _divide(payout, instalment, carriers):
                        _join(payout, [pair])
                    has_moved = True
                else:
                    pairs += [(instalment, each) for each in carriers]
                busy |= own
            _join(payout, pairs)
    return has_moved


def _with_carriers(
    payout: Payout, instalments: list[History], day: date
) -> list[tuple[History, list[History]]]:
    named = LineEvent.objects.filter(instalment__in=[each.line.pk for each in instalments])
    lines = live_lines(payout).filter(~WITHOUT_BONDS, pk__in=named.values("line"))
    carriers = defaultdict(list)
    for carrier in history.load(payout, lines.order_by("id"), day):
        for pk in {event.instalment_id for event in carrier.events}:
            carriers[pk].append(carrier)
    return [(each, carriers[each.line.pk]) for each in instalments]


def _carriers(payout: Payout, instalment_id: int) -> list[PayoutLine]:
    named = LineEvent.objects.filter(instalment=instalment_id).values("line")
    return list(live_lines(payout).filter(~WITHOUT_BONDS, pk__in=named).order_by("id"))


def _place(each: History) -> tuple[int, str]:
    return each.line.account_id, each.line.part


def _weights(carriers: Sequence[PayoutLine], side: str) -> list[int]:
    weights = [getattr(each, BONDS[side]) for each in carriers]
    return weights if any(weights) else [each.quantity + each.redeemed for each in carriers]


def _divide(
    payout: Payout, instalment: History, carriers: list[History]
) -> list[tuple[History, History]]:
    """Replaces the instalment by one for each carrier, in proportion to their bonds."""
    left, pieces = instalment.fork().line, [instalment.fork() for _each in carriers]
    for piece in pieces:
        amounts.clear_offsets(piece.line)
    for side in SIDES:
        weights = _weights([each.line for each in carriers], side)
        for index, piece in enumerate(pieces):
            if weights[index]:
                share = Fraction(weights[index], sum(weights[index:]))
                amounts.move_offset(left, piece.line, side, share)
    pairs = [pair for pair in zip(pieces, carriers, strict=True) if has_offsets(pair[0].line)]
    for piece, carrier in pairs:
        moves = [event for event in carrier.events if event.kind in _MOVES]
        piece.day = moves[-1].date if moves else piece.day
        came_back = any(event.kind == Kind.PASSED_BACK for event in moves[-2:])
        piece.move_to(*_place(carrier), is_reversal=came_back)
    payees.update(payout, [piece for piece, _carrier in pairs])
    for piece, carrier in pairs:
        piece.line.refresh_from_db()
        piece.line.payout = payout
        carrier.add(Kind.PART_PAID, instalment=piece.line)
    history.save_events(carriers)
    _cancel(instalment.line, pairs[0][0].line if pairs else instalment.line)
    return pairs


def _join(payout: Payout, pairs: list[tuple[History, History]]) -> None:
    """Afterwards the bonds stand on unsent money, so that it follows an heir or an arrest."""
    merged = {}
    for piece, carrier in pairs:
        if carrier.line.status in UNSENT and _state(piece) == _state(carrier):
            amounts.move_offsets(piece.line, carrier.line)
            merged[piece.line.pk] = carrier
        else:
            _take_bonds(payout, piece, carrier)
    if merged:
        payees.update(payout, list(merged.values()))
        PayoutLine.objects.filter(pk__in=merged).update(status=PayoutLine.Status.CANCELLED)
        fined = Penalty.objects.filter(late_line__in=merged)
        for pk in set(fined.values_list("late_line", flat=True)):
            fined.filter(late_line=pk).update(late_line=merged[pk].line)


def _take_bonds(payout: Payout, piece: History, carrier: History) -> None:
    """An instalment takes over the bonds of a line that has nothing left to send."""
    line = carrier.line
    if not line.due:
        # Instalments had paid all of this line, or after a corrected rate more than all.
        amounts.move_offsets(line, piece.line)
        _hand_over_bonds(payout, carrier, piece)
        Adjustment.objects.filter(line=line).update(line=piece.line)
        Difference.objects.filter(line=line).update(line=piece.line)
        _cancel(line, piece.line)
    elif line.status in GONE:
        _fix_amounts(line, piece.line)
        piece.add(Kind.PART_PAID, instalment=line)
        _hand_over_bonds(payout, carrier, piece)
        line.quantity = line.redeemed = 0
        payees.write([carrier])


def _state(each: History) -> tuple[object, ...]:
    story = replace(each.story, instalments=frozenset(), before_passing=None)
    return each.line.hold, each.line.due_on, story


def _fix_amounts(giver: PayoutLine, taker: PayoutLine) -> None:
    """Offsets with which both lines keep their amounts when the bonds go from one to the other."""
    payout = giver.payout
    is_converted = payout.issue.currency != BYN and (
        giver.pay_currency == BYN
        or any(getattr(x, f"{side}_offset_byn") for x in (giver, taker) for side in SIDES)
    )
    own, in_byn = payout.per_bond(payout.issue.currency), payout.per_bond(BYN)
    assert own
    for index, side in enumerate(SIDES):
        for line, bonds in ((giver, 1), (taker, -1)):
            bonds *= getattr(giver, BONDS[side])
            converted = in_byn[index] * bonds if in_byn and is_converted else None
            amounts.shift(line, side, own[index] * bonds, converted)


def _hand_over_bonds(payout: Payout, old: History, new: History) -> None:
    new.line.quantity, new.line.redeemed = old.line.quantity, old.line.redeemed
    for pk in sorted(old.story.instalments - new.story.instalments - {new.line.pk}):
        new.add(Kind.PART_PAID, instalment_id=pk)
    payees.update(payout, [new])
    old.line.returns.filter(is_withdrawn=False).delete()
    old.line.returns.filter(returned_on=None).update(due_on=None)
    old.line.returns.update(line=new.line)


def _cancel(line: PayoutLine, successor: PayoutLine) -> None:
    PayoutLine.objects.filter(pk=line.pk).update(status=PayoutLine.Status.CANCELLED)
    line.penalties.update(late_line=successor)


def absorb(payout: Payout, sides: Sequence[str], day: date) -> None:
    """Before a rescheduling, unsent instalments give these sides back to their carriers."""
    for piece in history.load(payout, payout.lines.filter(WITHOUT_BONDS, status__in=UNSENT), day):
        for carrier in history.load(payout, _carriers(payout, piece.line.pk)[:1], day):
            if not carrier.line.returns.exists():
                amounts.move_offsets(piece.line, carrier.line, sides)
                piece.add(Kind.RESCHEDULED)
                payees.update(payout, [piece, carrier])
                if not piece.line.due:
                    _cancel(piece.line, carrier.line)


def disown(payout: Payout, drafts: Iterable[tuple[History, int]]) -> list[History]:
    """For bonds that a correction takes from an account: what it got for them was overpaid.

    Each draft comes with that account. It returns those that are now owed in full again.
    """
    by_instalment = defaultdict(list)
    for draft, account_id in drafts:
        for pk in draft.story.instalments:
            by_instalment[pk, account_id].append(draft)
    disowned = []
    for (pk, account_id), own in by_instalment.items():
        if paid := payout.lines.filter(pk=pk, account=account_id, status__in=GONE).first():
            _record_overpaid(paid, [each.line for each in own])
            for each in own:
                each.events = [event for event in each.events if event.instalment_id != pk]
            disowned += own
    return disowned


def _record_overpaid(paid: PayoutLine, leaving: list[PayoutLine]) -> None:
    is_converted = paid.pay_currency != paid.payout.issue.currency
    nothing = dict.fromkeys(["principal", "income"], ZERO)
    if is_converted:
        nothing |= dict.fromkeys(["principal_byn", "income_byn"], ZERO)
    adjustment = Adjustment.objects.get_or_create(
        line=paid, defaults={"currency": paid.pay_currency, **nothing}
    )[0]
    carriers, sent = _carriers(paid.payout, paid.pk), amounts_of(paid, paid.pay_currency)
    for index, side in enumerate(SIDES):
        sums = {side: getattr(paid, side)} | ({f"{side}_byn": sent[index]} if is_converted else {})
        left = {name: amount + getattr(adjustment, name) for name, amount in sums.items()}
        bonds = sum(getattr(each, BONDS[side]) for each in carriers)
        for line in leaving if bonds else ():
            share = Fraction(getattr(line, BONDS[side]), bonds)
            parts = {name: round_half_up(Fraction(left[name]) * share) for name in left}
            amounts.shift(line, side, *parts.values())
            for name, part in parts.items():
                setattr(adjustment, name, getattr(adjustment, name) - part)
    adjustment.save()
