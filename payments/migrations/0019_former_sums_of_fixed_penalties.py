"""A penalty that a hold had fixed was the only record of its line's days in the queue."""

from typing import Any

from django.db import migrations
from django.db.models import Max


def fill(apps: Any, schema_editor: Any) -> None:
    penalty, former, dispatch = (
        apps.get_model("payments", name) for name in ("Penalty", "FormerSum", "Dispatch")
    )
    stopped = penalty.objects.filter(
        stopped_on__isnull=False, funded_with__isnull=False, pay_amount__isnull=False
    )
    for each in stopped.select_related("late_line").iterator():
        returns = each.late_line.events.filter(
            kind="returned", payment__returned_on__lte=each.due_on
        )
        batches = dispatch.objects.filter(made_at__date__lte=each.stopped_on)
        former.objects.create(
            payout_id=each.funded_with_id,
            source_id=each.late_line.payout_id,
            account_id=each.account_id,
            returned_payment_id=returns.aggregate(last=Max("payment"))["last"],
            currency=each.pay_currency,
            amount=each.pay_amount,
            due_on=each.due_on,
            until=each.stopped_on,
            last_batch=batches.aggregate(last=Max("id", default=0))["last"],
        )


class Migration(migrations.Migration):
    dependencies = [("payments", "0018_sums_that_left_the_queue")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
