"""A shortfall on redeemed bonds is an unpaid claim on their nominal, so it goes to their heirs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from fractions import Fraction

from django.db.models import F

from payments.corrections.adjustments import Sums
from payments.models import BondReturn, Difference


def divided(shortfalls: list[Difference]) -> list[Difference]:
    """Each unsaved shortfall, or in its place one for each account that has its line's bonds."""
    lines = [each.line_id for each in shortfalls if each.line.redeemed]
    passed: dict[int, Counter[int]] = defaultdict(Counter)
    # A disclosed owner's bonds stand on the correspondent account, which has not inherited them.
    duties = BondReturn.objects.filter(line__in=lines).exclude(line__account__kind="disclosed")
    for duty in duties.exclude(account=F("line__account")).order_by("id"):
        passed[duty.line_id or 0][duty.account_id] += duty.quantity
    return [
        part
        for each in shortfalls
        for part in (_parts(each, passed[each.line_id]) if each.line_id in passed else [each])
    ]


def _parts(whole: Difference, bonds: Counter[int]) -> Iterator[Difference]:
    line = whole.line
    bonds[line.account_id] = max(0, line.redeemed - bonds.total())
    # One heir's share may have been sent already, so each gets what they still lack.
    had = Counter[int]()
    for each in line.differences.filter(state=Difference.State.LISTED, is_deducted=False):
        had[each.account_id] += int(each.amount * 100)
    total = had.total() + int(whole.amount * 100)
    lacking = {pk: Fraction(total * count, bonds.total()) - had[pk] for pk, count in bonds.items()}
    lacking = {pk: units for pk, units in lacking.items() if units > 0}
    left, weight = Sums(whole.principal, whole.income), sum(lacking.values())
    for account_id, units in lacking.items():
        sums = left.times(units / weight)
        left, weight = left.less(sums), weight - units
        if sums.total:
            part = copy(whole)
            part.pk, part.account_id = None, account_id
            part.principal, part.income = sums
            yield part
