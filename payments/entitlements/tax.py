"""Tax withheld from the income on a line, in the currency of payment, rounded once a line."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache

from django.db.models import Q, QuerySet

from depository.core import sql
from depository.core.money import round_half_up, to_units
from payments.models import Payout, PayoutLine, TaxRule


def tax_on(income: Decimal, rate: Decimal) -> Decimal:
    return round_half_up(Fraction(income) * Fraction(rate) / 100)


def rules_on(day: date) -> QuerySet[TaxRule]:
    return TaxRule.objects.filter(Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day)


def withhold(payout: Payout, lines: QuerySet[PayoutLine], day: date) -> None:
    """Takes the tax of `day` off those of the lines that are ready and still gross."""
    rules = {(rule.holder_id, rule.holder_kind, rule.residence): rule for rule in rules_on(day)}
    if not rules or payout.kind == Payout.Kind.PENALTY:
        return
    taxable = lines.filter(status=PayoutLine.Status.READY, quantity__gt=0, tax=None).order_by("id")
    holder = [f"account__holder__{name}" for name in ("id", "kind", "country")]

    @cache
    def units(rate: Decimal, quantity: int, currency: str) -> int:
        per_bond = payout.per_bond(currency)
        assert per_bond, "a ready line has its exchange rate"
        return to_units(tax_on(per_bond[1] * quantity, rate))

    def changes() -> Iterator[tuple[int, ...]]:
        last = 0
        rows = taxable.values_list("id", "quantity", "pay_currency", *holder)
        while batch := list(rows.filter(pk__gt=last)[:5000]):
            for last, quantity, currency, holder_id, kind, country in batch:
                keys = _most_particular_first(holder_id, kind, country)
                if rule := next((rules[key] for key in keys if key in rules), None):
                    amount = units(rule.rate, quantity, currency)
                    yield rule.pk, amount, amount, last

    sql.execute_many(
        "UPDATE payments_payoutline SET tax_rule_id = %s, tax = %s, pay_amount = pay_amount - %s"
        " WHERE id = %s",
        changes(),
    )


def _most_particular_first(
    holder_id: int, kind: str, country: str
) -> list[tuple[int | None, str, str]]:
    residence = TaxRule.Residence.RESIDENT if country == "BY" else TaxRule.Residence.NON_RESIDENT
    classes = [(kind, residence), (kind, ""), ("", residence), ("", "")]
    return [(holder_id, "", ""), *((None, *each) for each in classes)]
