"""Work on upgraded data. It runs in a process of its own, and prints what came of it as JSON."""

import json

import time_machine

from depository.core import approvals
from depository.core.models import Approval, Job, User
from payments.models import Dispatch, Payment, Payout, Penalty
from payments.settlement.confirming import confirm
from payments.settlement.sending import send
from tests.builders import at, run_queued_jobs


def approve_what_waits(moment):
    controller = at(moment, User.objects.get(username="controller"))
    waiting = list(approvals.waiting().order_by("id"))
    with time_machine.travel(controller.now):
        for request in waiting:
            approvals.approve(controller, request)
    decided = Approval.objects.filter(pk__in=[each.pk for each in waiting]).order_by("id")
    _report(requests=decided.values_list("kind", "state", "checker__username"))


def pay_what_is_owed(moment):
    actor = at(moment)
    settled = list(Payment.objects.exclude(state="sent").values_list("pk", flat=True))
    fixed = list(Penalty.objects.values_list("pk", flat=True))
    with time_machine.travel(actor.now):
        run_queued_jobs()
        for payout in Payout.objects.filter(lines__status="ready").distinct().order_by("id"):
            send(actor, payout)
        for batch in Dispatch.objects.filter(payments__state="sent").distinct().order_by("id"):
            confirm(actor, batch, None, actor.today, "п/п 2")
    line = ("line__payout__issue__code", "line__payout__period", "line__number")
    payments = Payment.objects.exclude(pk__in=settled).order_by(*line)
    penalties = Penalty.objects.exclude(pk__in=fixed).order_by("issue__code", "account__number")
    _report(
        jobs=Job.objects.filter(kind="payout.send").values_list("state"),
        payments=payments.values_list(*line, "amount", "state"),
        penalties=penalties.values_list("issue__code", "account__number", "amount"),
    )


def _report(**found):
    lines = {name: [" ".join(map(str, row)) for row in rows] for name, rows in found.items()}
    print(json.dumps(lines))
