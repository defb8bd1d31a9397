"""A corrected exchange rate, where a part payment went in BYN and its rest in the issue's currency.

A rest in BYN takes up the whole change. This one cannot, so the part payment gets the difference.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.actors import Actor
from depository.core.language import in_office_language
from depository.core.money import BYN, ZERO, round_half_up
from payments.corrections import adjustments, differences, rescheduled
from payments.corrections.adjustments import Sums
from payments.entitlements import amounts
from payments.entitlements.amounts import OFFSETS, SIDES, WITHOUT_BONDS
from payments.entitlements.totals import GONE, live_lines
from payments.models import LineEvent, Payout, PayoutLine

# By instalment and side: what it lacks in BYN. Below zero, it paid too much.
_Gains = dict[int, dict[str, Decimal]]


def pass_to_instalments(payout: Payout) -> list[int]:
    """It returns the lines whose differences the caller must settle."""
    rests, gains = _revalued(payout)
    PayoutLine.objects.bulk_update(rests, OFFSETS, batch_size=500)
    for ids in sql.batches(gains, 1000):
        lines, kept = list(payout.lines.filter(pk__in=ids)), []
        earlier = adjustments.adjustments_of(lines)
        for line in lines:
            sent = Sums(*amounts.amounts_of(line, BYN))
            if old := earlier.get(line.pk):
                adjustments.take_back(line, old)
            for side, gain in gains[line.pk].items():
                amounts.shift(line, side, ZERO, gain)
            kept.append(adjustments.keep_amounts(line, BYN, sent))
        adjustments.save(lines, kept)
    return list(gains)


def follow_payment(actor: Actor, payout: Payout) -> None:
    """The rest may have changed its currency only after the correction."""
    carried_from = Payout.objects.filter(pk__in=payout.carried_lines.values("payout"))
    for each in (payout, *carried_from):
        if changed := pass_to_instalments(each):
            with in_office_language():
                cause = _("Correction of a rate")
            differences.settle(actor, each, changed, cause)


def gain_in_all(corrected: Payout) -> Decimal:
    gains = _revalued(corrected)[1]
    return sum((gain for by_side in gains.values() for gain in by_side.values()), ZERO)


def _revalued(payout: Payout) -> tuple[list[PayoutLine], _Gains]:
    """The rests, unsaved, with what was paid on them converted at the list's rate."""
    changed: dict[int, PayoutLine] = {}
    gains: _Gains = defaultdict(lambda: defaultdict(Decimal))
    for rest, instalments in _rests(payout):
        adjustment = adjustments.adjustments_of([rest]).get(rest.pk)
        for side in set(SIDES) - set(rescheduled.sides_of(payout)):
            in_byn = getattr(rest, f"{side}_offset_byn")
            paid = {each: Fraction(getattr(each, side)) for each in instalments}
            if in_byn is None or not any(paid.values()):
                continue
            own = (getattr(rest, f"{side}_offset") or ZERO) + getattr(adjustment, side, ZERO)
            worth = round_half_up(Fraction(own) * rescheduled.rate_of(payout, side))
            if abs(in_byn - worth) <= rescheduled.rounding_of(payout, len(paid)):
                continue
            setattr(rest, f"{side}_offset_byn", worth)
            changed[rest.pk] = rest
            whole, done, given = sum(paid.values()), Fraction(0), ZERO
            for each in (x for x in paid if x.pay_currency == BYN and x.status in GONE):
                done += paid[each]
                share = round_half_up(Fraction(in_byn - worth) * done / whole) - given
                gains[each.pk][side] += share
                given += share
    return list(changed.values()), gains


def _rests(payout: Payout) -> Iterator[tuple[PayoutLine, list[PayoutLine]]]:
    """Part-paid lines in the issue's currency, each with its instalments."""
    currency = payout.issue.currency
    in_part = payout.dispatches.filter(is_partial=True)
    if currency == BYN or not payout.exchange_rate or not in_part.exists():
        return
    rests = live_lines(payout).filter(~WITHOUT_BONDS, pay_currency=currency)
    for rest in rests.exclude(principal_offset_byn=None, income_offset_byn=None).order_by("id"):
        rest.payout = payout
        parts = rest.events.filter(kind=LineEvent.Kind.PART_PAID).values("instalment")
        yield rest, list(live_lines(payout).filter(pk__in=parts).order_by("id"))
