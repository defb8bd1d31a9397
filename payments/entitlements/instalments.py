"""A part payment splits each line in two: an instalment with no bonds, and the rest with them."""

from decimal import Decimal
from fractions import Fraction

from django.db.models import Case, Exists, OuterRef, Q, TextChoices, Value, When
from django.utils.translation import gettext_lazy as _

from depository.core.money import ZERO, round_half_up, to_units
from payments.entitlements import amounts
from payments.entitlements.amounts import SIDES, amounts_of
from payments.entitlements.history import History, Kind
from payments.entitlements.tax import income_paid, tax_on
from payments.entitlements.totals import live_lines
from payments.models import Dispatch, LineEvent, Payout, PayoutLine

KOPECK = Decimal("0.01")


class Portion(TextChoices):
    """What a line is, where it does not come to its bonds times the amounts per bond."""

    INSTALMENT = "instalment", _("part payment")
    REST = "rest", _("the rest after a part payment")


_IN_PART = LineEvent.objects.filter(line=OuterRef("pk"), kind=Kind.PART_PAID)
# A corrected rate also leaves negative offsets, so the history is asked too.
_REDUCED = (Q(principal_offset__lt=0) | Q(income_offset__lt=0)) & Exists(
    LineEvent.objects.filter(line=OuterRef("pk"), kind__in=[Kind.PART_PAID, Kind.DEDUCTED])
)
# A line's `Portion`, or "", for a query.
PORTION = Case(
    When(Q(quantity=0, redeemed=0) & Exists(_IN_PART), then=Value(Portion.INSTALMENT.value)),
    When(_REDUCED, then=Value(Portion.REST.value)),
    default=Value(""),
)


def has_portions(payout: Payout) -> bool:
    """Its lines are read only if the issue has ever been paid in part."""
    if not Dispatch.objects.filter(payout__issue=payout.issue_id, is_partial=True).exists():
        return False
    return live_lines(payout).alias(portion=PORTION).exclude(portion="").exists()


def share_of(line: PayoutLine, provided: Decimal, total: Decimal) -> Decimal:
    """In proportion to the line's sum, rounded down."""
    return to_units(line.pay_amount or ZERO) * to_units(provided) // to_units(total) * KOPECK


def split_off(rest: History, net: Decimal) -> History:
    """Moves `net` of a ready line to a new line, income before nominal. Both keep its tax rule."""
    line, currency = rest.line, rest.line.pay_currency
    rate = line.tax_rule.rate if line.tax_rule else ZERO
    in_payment = dict(zip(SIDES, amounts_of(line, currency), strict=True))
    income, tax = in_payment["income"], line.tax or ZERO
    if net < income - tax:
        income = _before_tax(net, income_paid(line), rate)
        tax = income - net
    instalment = rest.fork()
    new = instalment.line
    instalment.add(Kind.PART_PAID)
    rest.add(Kind.PART_PAID, instalment=new)
    new.quantity = new.redeemed = 0
    amounts.clear_offsets(new)
    for side, paid in (("income", income), ("principal", net + tax - income)):
        if paid:
            share = Fraction(paid) / Fraction(in_payment[side])
            own = round_half_up(Fraction(getattr(line, side)) * share)
            is_converted = currency != line.payout.issue.currency
            amounts.shift(new, side, own, paid if is_converted else None)
            amounts.shift(line, side, -own, -paid if is_converted else None)
    for each in (line, new):
        each.principal, each.income = amounts_of(each, line.payout.issue.currency)
    assert line.pay_amount
    new.pay_amount, line.pay_amount = net, line.pay_amount - net
    if line.tax is not None:
        new.tax, line.tax = tax, line.tax - tax
    return instalment


def _before_tax(net: Decimal, paid: Decimal, rate: Decimal) -> Decimal:
    """The least income that leaves `net`, when its tax is rounded together with that on `paid`."""
    income = max(round_half_up(Fraction(net - KOPECK) * 100 / (100 - Fraction(rate))) - KOPECK, net)
    while income - (tax_on(paid + income, rate) - tax_on(paid, rate)) < net:
        income += KOPECK
    return income
