"""Gives stored lines the events that their state implies, and penalties their late lines."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Q, Subquery


def fill(apps: Any, schema_editor: Any) -> None:
    event, line, payment, penalty = (
        apps.get_model("payments", name)
        for name in ("LineEvent", "PayoutLine", "Payment", "Penalty")
    )
    late = payment.objects.filter(pk=OuterRef("payment")).values("line")
    penalty.objects.exclude(payment=None).update(late_line=Subquery(late))

    event.objects.bulk_create(
        (
            event(
                line_id=each.line_id,
                date=each.returned_on,
                kind="returned",
                hold=each.line.part if each.line.part in ("arrest", "pledge") else "returned",
                payment=each,
                ground=each.reason,
            )
            for each in payment.objects.filter(state="returned")
            .select_related("line")
            .order_by("id")
        ),
        batch_size=500,
    )

    # Only a release set a due date. A penalty was to go where its late line had been released to.
    named = Q(due_on__isnull=False) | Q(
        penalty__late_line__due_on__isnull=False, penalty__late_line__carried_by=None
    )
    events = []
    for each in line.objects.filter(named).exclude(iban="").select_related("payout").order_by("id"):
        shared = {"line": each, "date": each.due_on or each.payout.payment_date}
        bank = {"currency": each.pay_currency, "iban": each.iban, "bic": each.bic}
        if each.carried_by_id:
            events.append(event(kind="hold_ended", hold="no_account", due_on=each.due_on, **shared))
            events.append(event(kind="new_details", **shared, **bank))
        else:
            events.append(
                event(kind="released", payee=each.payee, due_on=each.due_on, **shared, **bank)
            )
    event.objects.bulk_create(events, batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("payments", "0003_line_history")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
