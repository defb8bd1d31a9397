"""How a line's amount comes about, step by step."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.display import show, show_money
from issues.workings import Step, steps_of
from payments.entitlements.amounts import has_offsets, offset_of
from payments.entitlements.lateness import Delay, delays_of
from payments.models import Adjustment, Payout, PayoutLine, Penalty


def steps_per_bond(payout: Payout) -> Iterator[Step]:
    currency = payout.issue.currency
    if payout.awaits_income:
        yield _("income"), _("not yet known; it follows once the rate is entered")
    elif payout.stretches or payout.workings:
        yield from steps_of(payout.due_per_bond, currency)
    elif payout.income_per_bond:
        yield _("income per bond, rounded"), show_money(payout.income_per_bond, currency)


def explain(line: PayoutLine) -> Iterator[Step]:
    payout, currency = line.payout, line.payout.issue.currency
    if payout.kind == Payout.Kind.PENALTY:
        yield _("penalty"), explain_penalty(line.penalty)
    else:
        if line.quantity or (line.redeemed and payout.is_discounted):
            yield from steps_per_bond(payout)
        if line.quantity and payout.income_per_bond:
            yield _("income"), _times(payout.income_per_bond, line.quantity, currency)
        if line.redeemed and payout.principal_per_bond:
            yield _principal(payout), _times(payout.principal_per_bond, line.redeemed, currency)
        yield from _offsets(line, currency)
    if line.gross is None or line.pay_amount is None:
        return
    if line.pay_currency != currency:
        yield from _conversion(line)
    if line.tax_rule and line.tax is not None:
        yield _("before tax"), show_money(line.gross, line.pay_currency)
        tax = show_money(line.tax, line.pay_currency)
        facts = {"rate": show(line.tax_rule.rate), "tax": tax, "ground": line.tax_rule.ground}
        yield _("tax"), _("%(rate)s percent of the income = %(tax)s (%(ground)s)") % facts
    yield _("to pay"), show_money(line.pay_amount, line.pay_currency)


def explain_penalty(penalty: Penalty) -> str:
    amount = show_money(penalty.amount, penalty.issue.currency)
    return explain_delays(delays_of(penalty), penalty.rate, amount)


def explain_delays(delays: list[Delay], percent: Decimal | None, amount: str) -> str:
    formula = " + ".join(
        f"{show(each.base)} × {show(percent)}% × {each.days}" for each in delays if each.base
    )
    return f"{formula} = {amount}"


def _offsets(line: PayoutLine, currency: str) -> Iterator[Step]:
    is_corrected = has_offsets(line) and Adjustment.objects.filter(line=line).exists()
    for side, name in (("income", _("income")), ("principal", _("nominal"))):
        if offset := offset_of(line, side, currency):
            what = _("%(what)s: less what stands on other lines or was paid before")
            if is_corrected:
                what = _("%(what)s: what was sent, less this sum at the corrected rate")
            elif line.payout.kind == Payout.Kind.SHORTFALL:
                what = _("%(what)s: underpaid before a correction")
            elif line.payout.kind == Payout.Kind.LATER_INCOME:
                what = _("%(what)s: not yet known when the nominal was paid")
            elif line.payout.kind in Payout.TAKEN_OVER and offset > 0:
                what = _("%(what)s: as the previous depositary stated it")
            elif offset > 0:
                what = _("%(what)s: a fixed sum, not worked out from the bonds")
            yield what % {"what": name}, show_money(offset, currency)


def _conversion(line: PayoutLine) -> Iterator[Step]:
    payout, currency = line.payout, line.pay_currency
    rate = show(payout.exchange_rate)
    yield _("the National Bank's rate on %(day)s") % {"day": show(payout.converts_on)}, rate
    per_bond = payout.per_bond(currency)
    if payout.kind == Payout.Kind.PENALTY or not per_bond:
        return
    own = (payout.principal_per_bond, payout.income_per_bond)
    parts = [
        (_principal(payout), own[0], per_bond[0], line.redeemed),
        (_("income"), own[1], per_bond[1], line.quantity),
    ]
    if payout.is_price and line.redeemed == line.quantity:
        parts = [(_("current price"), own[0] + own[1], per_bond[0] + per_bond[1], line.redeemed)]
    for name, amount, converted, bonds in parts:
        if amount and bonds:
            one = f"{show(amount)} × {rate} ≈ {show(converted)}"
            yield f"{name}, {currency}", f"{one}; {_times(converted, bonds, currency)}"
    yield from _offsets(line, currency)


def _principal(payout: Payout) -> str:
    return _("current price") if payout.is_discounted else _("nominal")


def _times(per_bond: Decimal, bonds: int, currency: str) -> str:
    return f"{show(per_bond)} × {show(bonds)} = {show_money(per_bond * bonds, currency)}"
