"""Tax withheld from the income on a line, in the currency of payment, rounded once a line."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache

from django.db.models import Q, QuerySet

from depository.core import sql
from depository.core.money import ZERO, round_half_up, to_units
from payments.entitlements.amounts import amounts_of, offset_of
from payments.models import Payout, PayoutLine, TaxRule


def tax_on(income: Decimal, rate: Decimal) -> Decimal:
    return round_half_up(Fraction(income) * Fraction(rate) / 100)


def income_paid(line: PayoutLine) -> Decimal:
    """What instalments have paid of the line's income. Its tax is rounded together with theirs."""
    return max(-offset_of(line, "income", line.pay_currency), ZERO)


def rules_on(day: date) -> QuerySet[TaxRule]:
    return TaxRule.objects.filter(Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day)


def withhold(payout: Payout, lines: QuerySet[PayoutLine], day: date) -> None:
    """Takes the tax of `day` off those of the lines that are ready and still gross."""
    in_force = rules_on(day).filter(Q(issue=None) | Q(issue=payout.issue_id))
    rules = {(bool(x.issue_id), x.holder_id, x.holder_kind, x.residence): x for x in in_force}
    if not rules or payout.kind in Payout.PENALTIES:
        return
    earning = Q(quantity__gt=0) | Q(income__gt=0)
    taxable = lines.filter(earning, status=PayoutLine.Status.READY, tax=None).order_by("id")
    holder = [f"account__holder__{name}" for name in ("id", "kind", "country")]
    offsets = ["income_offset", "income_offset_byn"]

    @cache
    def units(rate: Decimal, quantity: int, currency: str, *offsets: Decimal | None) -> int:
        line = PayoutLine(payout=payout, quantity=quantity, redeemed=0, pay_currency=currency)
        line.income_offset, line.income_offset_byn = offsets
        income, paid = amounts_of(line, currency)[1], income_paid(line)
        return to_units(tax_on(paid + income, rate) - tax_on(paid, rate))

    def changes() -> Iterator[tuple[int, ...]]:
        last = 0
        rows = taxable.values_list("id", "quantity", "pay_currency", *holder, *offsets)
        while batch := list(rows.filter(pk__gt=last)[:5000]):
            for last, quantity, currency, holder_id, kind, country, *shifts in batch:
                keys = _most_particular_first(holder_id, kind, country)
                if rule := next((rules[key] for key in keys if key in rules), None):
                    amount = units(rule.rate, quantity, currency, *shifts)
                    yield rule.pk, amount, amount, last

    sql.execute_many(
        "UPDATE payments_payoutline SET tax_rule_id = %s, tax = %s, pay_amount = pay_amount - %s"
        " WHERE id = %s",
        changes(),
    )


def _most_particular_first(
    holder_id: int, kind: str, country: str
) -> list[tuple[bool, int | None, str, str]]:
    """Keys of rules: whether it is for this issue alone, its holder, kind and residence."""
    residence = TaxRule.Residence.RESIDENT if country == "BY" else TaxRule.Residence.NON_RESIDENT
    classes = [(kind, residence), (kind, ""), ("", residence), ("", "")]
    own = [(for_issue, holder_id, "", "") for for_issue in (True, False)]
    return [*own, *((for_issue, None, *each) for for_issue in (True, False) for each in classes)]
