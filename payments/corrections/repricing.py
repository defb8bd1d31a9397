"""Brings a list's lines to its corrected rates: those unsent, those gone, and those come back."""

from collections.abc import Sequence
from copy import copy
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import sql
from depository.core.actors import Actor
from depository.core.money import BYN, ZERO
from payments.corrections import adjustments, differences
from payments.corrections.adjustments import Sums, right_sums
from payments.corrections.shortfalls import ShortfallList
from payments.entitlements import payees
from payments.entitlements.amounts import HAS_OFFSETS, OFFSETS, amounts_of
from payments.entitlements.lists import note_change, recompute
from payments.entitlements.totals import GONE, UNSENT
from payments.models import Adjustment, Difference, Payout, PayoutLine


def reprice(actor: Actor, payout: Payout, basis: dict[str, Any], cause: str) -> None:
    """Gives a list the new values of `basis`, under its issue's lock."""
    kind = Payout.Kind.LATER_INCOME if "awaits_income" in basis else Payout.Kind.SHORTFALL
    corrected = copy(payout)
    vars(corrected).update(basis)
    changed = _drop_adjustments(payout, payout.lines.filter(status__in=UNSENT))
    gone = payout.lines.filter(status__in=GONE).values_list("id", flat=True)
    for ids in sql.batches(list(gone), 1000):
        changed += _keep_as_sent(list(payout.lines.filter(pk__in=ids)), corrected)
    if not payout.is_frozen:
        payout.awaits_rate = corrected.awaits_rate  # or computing it would refuse a missing rate
    recompute(actor, payout, is_correction=True, basis=basis)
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


def _keep_as_sent(lines: list[PayoutLine], corrected: Payout) -> list[int]:
    earlier, changed, new = adjustments.adjustments_of(lines), [], []
    for line in lines:
        old = earlier.get(line.pk)
        currency = old.currency if old else line.pay_currency or corrected.issue.currency
        if not corrected.per_bond(currency):
            continue  # a line of nothing, for which no payment was made
        sent = Sums(*amounts_of(line, currency))
        if old:
            adjustments.take_back(line, old)
        line.payout = corrected
        if (adjustment := adjustments.keep_amounts(line, currency, sent)) or old:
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
