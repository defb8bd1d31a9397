"""Lets stored overpayments be recovered, and stored returns be undone after a corrected rate."""

from decimal import Decimal
from typing import Any

from django.db import migrations

from depository.core.money import ZERO, convert, round_half_up
from depository.core.packing import pack


def sums(payout: Any, currency: str, redeemed: int, quantity: int) -> tuple[Decimal, Decimal]:
    principal, income = payout.principal_per_bond, payout.income_per_bond
    if currency != payout.issue.currency:
        rate = payout.exchange_rate
        whole, principal = convert(principal + income, rate), convert(principal, rate)
        income = whole - principal if payout.is_price else convert(income, rate)
    return principal * redeemed, income * quantity


def record_overpayments(apps: Any, schema_editor: Any) -> None:
    for each in apps.get_model("payments", "Overpayment").objects.order_by("id"):
        gone = each.payout.lines.filter(account=each.account_id, status__in=["sent", "paid"])
        if not (line := gone.order_by("id").first()):
            continue
        currency = line.pay_currency or each.payout.issue.currency
        principal, income = sums(each.payout, currency, each.redeemed, each.quantity)
        tax = ZERO
        if line.tax_rule:
            right = sums(each.payout, currency, 0, line.quantity - each.quantity)[1]
            tax = round_half_up(right * line.tax_rule.rate / 100) - line.tax
        if principal or income:
            line.differences.create(
                payout=each.payout,
                account_id=each.account_id,
                payment=line.payments.filter(state__in=["sent", "paid"]).first(),
                currency=currency,
                principal=-principal,
                income=-income,
                tax=tax,
            )


def note_returned_sums(apps: Any, schema_editor: Any) -> None:
    for event in apps.get_model("payments", "LineEvent").objects.filter(kind="returned"):
        line, payment = event.payment.line, event.payment
        if not event.as_sent:
            sent = sums(line.payout, payment.currency, line.redeemed, line.quantity)
            if line.payout.kind == "penalty":
                sent = (ZERO, payment.amount)
            event.as_sent = pack({"principal": line.principal, "income": line.income, "sums": sent})
            event.save()


class Migration(migrations.Migration):
    dependencies = [("payments", "0006_corrections_and_tax_by_issue")]
    operations = [
        migrations.RunPython(record_overpayments, migrations.RunPython.noop),
        migrations.RunPython(note_returned_sums, migrations.RunPython.noop),
    ]
