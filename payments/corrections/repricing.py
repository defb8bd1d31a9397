"""Brings a list's lines to its corrected rates: those unsent, those gone, and those come back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import sql
from depository.core.actors import Actor
from depository.core.money import BYN, ZERO
from payments.corrections import adjustments, differences, other_currency, rescheduled
from payments.corrections.adjustments import Sums, right_sums
from payments.corrections.shortfalls import ShortfallList
from payments.entitlements import payees
from payments.entitlements.amounts import HAS_OFFSETS, OFFSETS, amounts_of, has_offsets
from payments.entitlements.lists import note_change, recompute
from payments.entitlements.totals import GONE, UNSENT
from payments.models import Adjustment, Difference, Payout, PayoutLine


def reprice(actor: Actor, payout: Payout, basis: dict[str, Any], cause: str) -> None:
    """Gives a list the new values of `basis`, under its issue's lock."""
    kind = Payout.Kind.SHORTFALL
    if payout.awaits_income and "awaits_income" in basis:
        kind = Payout.Kind.LATER_INCOME
        _reopen_empty_lines(actor, payout)
    corrected = copy(payout)
    vars(corrected).update(basis)
    changed = _drop_adjustments(payout, payout.lines.filter(status__in=UNSENT))
    for lines, sent in _with_right_offsets(payout, corrected):
        changed += _keep_as_sent(lines, sent)
    if not payout.is_frozen:
        payout.awaits_rate = corrected.awaits_rate  # or computing it would refuse a missing rate
    recompute(actor, payout, is_correction=True, basis=basis)
    changed += other_currency.pass_to_instalments(payout)
    changed += _close_overpaid_rests(actor, payout)
    differences.settle(actor, payout, changed, cause, kind=kind)


def follow_unsent_again(actor: Actor, lines: QuerySet[PayoutLine]) -> None:
    """After a cancellation or a return, a line has its right amounts and no difference."""
    unsent = lines.filter(status__in=UNSENT)
    for payout in Payout.objects.filter(pk__in=lines.values("payout")).order_by("id"):
        # A cancelled instalment has gone back to another line of the same account.
        own = payout.lines.filter(status__in=UNSENT, account__in=lines.values("account"))
        if changed := _drop_adjustments(payout, own):
            _deduct_paid_shortfalls(actor, payout, changed)
            payees.follow(payout, changed, actor.today)
            note_change(actor, payout, _("Corrected rate taken"))
            _close_overpaid_rests(actor, payout)
            differences.settle(actor, payout, changed)
    # A shortfall that was on its way during a second correction can now be netted with it.
    netted = Difference.objects.filter(paid_by__in=unsent)
    for payout in Payout.objects.filter(pk__in=netted.values("payout")).order_by("id"):
        line_ids = netted.filter(payout=payout).values_list("line", flat=True)
        differences.settle(actor, payout, line_ids)


def follow_undone_return(actor: Actor, as_held: PayoutLine, sent: Sequence[Decimal]) -> None:
    """The line stands as it was sent, though its list's rates may have been corrected since."""
    line = PayoutLine.objects.select_related("payout__issue").get(pk=as_held.pk)
    for name in OFFSETS:
        setattr(line, name, getattr(as_held, name))
    adjustments.save([line], [adjustments.keep_amounts(line, line.pay_currency, Sums(*sent))])
    differences.settle(actor, line.payout, [line.pk])


def gains_on_gone(payout: Payout, corrected: Payout) -> dict[str, Decimal]:
    """By currency: what the correction adds to the right sums of the money that has gone."""
    gains: dict[str, Decimal] = defaultdict(Decimal)
    for sign, basis in ((-1, payout), (1, corrected)):
        for lines, sent in _with_right_offsets(payout, basis):
            for line in (each for each in lines if each.pk in sent):
                currency = sent[line.pk].currency
                gains[currency] += sign * right_sums(line, currency).total
    return gains


class _Sent(NamedTuple):
    currency: str
    sums: Sums
    offsets: tuple[Decimal | None, ...]
    was_adjusted: bool


def _with_right_offsets(
    payout: Payout, corrected: Payout
) -> Iterator[tuple[list[PayoutLine], dict[int, _Sent]]]:
    """Lines on the corrected list, unsaved, and what was sent on those that have gone."""
    sides = rescheduled.sides_of(payout)
    concerned = payout.lines.filter(status__in=[*GONE, *(UNSENT if sides else ())])
    for ids in sql.batches(sorted(set(concerned.values_list("account", flat=True))), 1000):
        lines, sent = list(concerned.filter(account__in=ids).order_by("id")), {}
        earlier = adjustments.adjustments_of(lines)
        for line in lines:
            old = earlier.get(line.pk)
            currency = old.currency if old else line.pay_currency or corrected.issue.currency
            # Without a rate it is a line of nothing, for which no payment was made.
            if line.status in GONE and corrected.per_bond(currency) and payout.per_bond(currency):
                sums = Sums(*amounts_of(line, currency)) if line.due else Sums()
                sent[line.pk] = _Sent(currency, sums, _offsets(line), bool(old))
                if old:
                    adjustments.take_back(line, old)
            line.payout = corrected
        if sides:
            rescheduled.follow(payout, sides, lines, {pk: each.sums for pk, each in sent.items()})
        yield lines, sent


def _offsets(line: PayoutLine) -> tuple[Decimal | None, ...]:
    return tuple(getattr(line, name) for name in OFFSETS)


def _reopen_empty_lines(actor: Actor, payout: Payout) -> None:
    """Approval closed the lines that had only the unknown income. Nothing was sent on them."""
    empty = payout.lines.filter(status=PayoutLine.Status.PAID, redeemed=0, payments=None)
    for ids in sql.batches(list(empty.values_list("id", flat=True))):
        payout.lines.filter(pk__in=ids).update(status=PayoutLine.Status.HELD)
        payees.follow(payout, ids, actor.today)


def _keep_as_sent(lines: list[PayoutLine], sent: dict[int, _Sent]) -> list[int]:
    changed, new = [line for line in lines if line.status in UNSENT and has_offsets(line)], []
    for line in lines:
        if was := sent.get(line.pk):
            adjustment = adjustments.keep_amounts(line, was.currency, was.sums)
            if adjustment or was.was_adjusted or _offsets(line) != was.offsets:
                changed.append(line)
                new.append(adjustment)
    adjustments.save(changed, new)
    return [line.pk for line in changed]


def _drop_adjustments(payout: Payout, unsent: QuerySet[PayoutLine]) -> list[int]:
    found = list(Adjustment.objects.filter(line__in=unsent).values_list("line", flat=True))
    for ids in sql.batches(found, 1000):
        lines = list(payout.lines.filter(pk__in=ids))
        adjusted = adjustments.adjustments_of(lines)
        for line in lines:
            adjustments.take_back(line, adjusted[line.pk])
        adjustments.save(lines, [])
    return found


def _deduct_paid_shortfalls(actor: Actor, payout: Payout, line_ids: list[int]) -> None:
    """A shortfall that is not yet sent is withdrawn. One that was sent is not paid again."""
    on_list = ShortfallList(actor, payout)
    for ids in sql.batches(line_ids, 1000):
        listed = payout.differences.filter(line__in=ids, is_deducted=False).exclude(paid_by=None)
        on_list.withdraw(listed.all())
        # A corrected register is about to replace the lines of its accounts.
        paid = listed.exclude(account__in=payout.overpayments.values("account"))
        lines = payout.lines.filter(pk__in=paid.values("line")).in_bulk()
        for each in paid:
            sums = Sums(-each.principal, -each.income)
            adjustments.add(lines[each.line_id], sums, each.currency)
        adjustments.save(list(lines.values()), [])
        paid.update(is_deducted=True)
    on_list.finish()


def _close_overpaid_rests(actor: Actor, payout: Payout) -> list[int]:
    """Where instalments have paid more than is now owed, the rest comes to nothing."""
    lines, new = [], []
    for line in payout.lines.filter(HAS_OFFSETS, status__in=UNSENT):
        is_in_byn = line.principal_offset_byn is not None or line.income_offset_byn is not None
        currency = BYN if is_in_byn else payout.issue.currency
        if payout.per_bond(currency) and right_sums(line, currency).total <= 0:
            line.principal = line.income = ZERO
            if adjustment := adjustments.keep_amounts(line, currency, Sums()):
                lines.append(line)
                new.append(adjustment)
    if ids := [line.pk for line in lines]:
        adjustments.save(lines, new)
        payees.follow(payout, ids, actor.today)
        payout.state = Payout.State.COMPUTED  # its approval marks lines of nothing as paid
        note_change(actor, payout, _("Corrected rate taken"))
    return ids
