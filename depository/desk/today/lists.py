"""Each unpaid list's next step: approve, fund, send or confirm."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from django.db.models import Exists, Min, OuterRef, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from depository.core import approvals
from depository.core.display import show, show_money
from depository.core.pages.panels import admin_url, url_of
from depository.desk.today.items import Item, Remedy, Section
from issues.bonds.calendar import Calendar
from payments.entitlements.totals import due_in_all, has_lines, totals_of
from payments.models import Arrangement, Dispatch, Payer, Payment, Payout, PayoutLine, Receipt
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import mark_paid
from payments.settlement.funding import record_receipt

Status = PayoutLine.Status
Sums = defaultdict[int, defaultdict[str, Decimal]]  # by list and currency
# Waiting requests, by kind and subject. Their steps get no button, or they would be entered twice.
Asked = set[tuple[str, int | None]]

_to_do = partial(Item, Section.TO_DO, permission="payments.view_payout")


def items(today: date, calendar: Calendar) -> Iterator[Item]:
    unpaid = Payout.objects.exclude(state__in=Payout.ENDED).select_related("issue")
    asked = set(approvals.waiting().values_list("kind", "subject_id"))
    yield from _to_approve(unpaid.filter(state=Payout.State.COMPUTED), asked, today)
    yield from _to_fund_or_send(unpaid.exclude(state=Payout.State.COMPUTED), asked, calendar)
    yield from _to_confirm(unpaid, asked, calendar)


def _to_approve(computed: QuerySet[Payout], asked: Asked, today: date) -> Iterator[Item]:
    for payout in computed:
        remedy = None
        if (approve_payout.kind, payout.pk) in asked:
            step = _("awaits approval")
        elif payout.provisional or has_lines(payout, Status.WAITING_RATE):
            step = _("awaits a rate")
        else:
            step = _("to be approved, %(amount)s")
            step %= {"amount": show_money(due_in_all(payout), payout.issue.currency)}
            url = admin_url("payments_payout_approve", payout.pk)
            remedy = Remedy(_("Send for approval"), url, "payments.change_payout")
        # Until it is late, the request or the rate that it awaits speaks for it.
        if remedy or payout.payment_date < today:
            text = f"{payout} — {step}"
            yield _to_do(text, url_of(payout), remedy=remedy, due_on=payout.payment_date)


def _to_fund_or_send(
    approved: QuerySet[Payout], asked: Asked, calendar: Calendar
) -> Iterator[Item]:
    ready = _ready(approved)
    unsent = [payout for payout in approved if any(ready[payout.pk].values())]
    arranged = Arrangement.objects.filter(payer=Payer.DEPOSITARY)
    we_pay = set(arranged.values_list("issue", flat=True))
    in_hand = _in_hand([payout for payout in unsent if payout.issue_id in we_pay])
    due_days = _due_days([payout for payout in unsent if payout.state == Payout.State.SENT])
    for payout in unsent:
        amounts, due_on = ready[payout.pk], due_days.get(payout.pk, payout.payment_date)
        short = {code: amount - in_hand[payout.pk][code] for code, amount in amounts.items()}
        missing = payout.issue_id in we_pay and _show(short)
        if missing and (record_receipt.kind, payout.pk) in asked:
            step, remedy = _("the issuer's money is entered, and awaits approval"), None
        elif missing:
            step = _("awaits the issuer's money, %(amount)s") % {"amount": missing}
            url = admin_url("payments_payout_receipt", payout.pk)
            remedy = Remedy(_("Record the issuer's money"), url, "payments.change_payout")
            due_on = calendar.working_days_before(due_on, 1)
        else:
            step = _("to be sent, %(amount)s") % {"amount": _show(amounts)}
            url = admin_url("payments_payout_send", payout.pk)
            remedy = Remedy(_("Send the payments"), url, "payments.add_dispatch")
        yield _to_do(f"{payout} — {step}", url_of(payout), remedy=remedy, due_on=due_on)


def _to_confirm(unpaid: QuerySet[Payout], asked: Asked, calendar: Calendar) -> Iterator[Item]:
    out = Payment.objects.filter(dispatch=OuterRef("pk"), state=Payment.State.SENT)
    batches = Dispatch.objects.filter(Exists(out), payout__in=unpaid)
    for batch in batches.select_related("payout__issue"):
        step = _("batch %(number)s is sent, and not confirmed") % {"number": batch.reference}
        url = admin_url("payments_dispatch_mark_paid", batch.pk)
        remedy: Remedy | None = Remedy(_("Confirm the payment"), url, "payments.change_payment")
        if (mark_paid.kind, batch.pk) in asked:
            step = _("a payment of batch %(number)s is marked, and awaits approval")
            step, remedy = step % {"number": batch.reference}, None
        yield _to_do(
            f"{batch.payout} — {step}",
            url_of(batch),
            remedy=remedy,
            # The bank's statement for a day comes on the next.
            due_on=calendar.working_days_after(batch.execute_on, 1),
        )


def _ready(approved: QuerySet[Payout]) -> Sums:
    """From the stored totals, so that a million lines are not added up."""
    sums: Sums = defaultdict(lambda: defaultdict(Decimal))
    for payout in approved:
        for total in totals_of(payout):
            if total.status == Status.READY and total.pay_amount:
                sums[payout.pk][total.pay_currency] += total.pay_amount
    carried = PayoutLine.objects.filter(carried_by__in=approved, status=Status.READY)
    groups = carried.values_list("payout", "carried_by", "pay_currency")
    for own, carrier, currency, amount in groups.annotate(Sum("pay_amount")):
        sums[own][currency] -= amount
        sums[carrier][currency] += amount
    return sums


def _in_hand(payouts: list[Payout]) -> Sums:
    sums: Sums = defaultdict(lambda: defaultdict(Decimal))
    received = Receipt.objects.filter(payout__in=payouts).order_by()
    sent = Payment.objects.filter(
        dispatch__payout__in=payouts,
        dispatch__payer=Payer.DEPOSITARY,
        state__in=[Payment.State.SENT, Payment.State.PAID],
    )
    for sign, rows in (
        (1, received.values_list("payout", "currency").annotate(Sum("amount"))),
        (-1, sent.values_list("dispatch__payout", "currency").annotate(Sum("amount"))),
    ):
        for payout, currency, amount in rows:
            sums[payout][currency] += sign * amount
    return sums


def _due_days(partly_sent: list[Payout]) -> dict[int, date]:
    """Money released from a hold has a later day of its own."""
    lines = PayoutLine.objects.filter(payout__in=partly_sent, status=Status.READY)
    first = Min(Coalesce("due_on", "payout__payment_date"))
    return dict(lines.values_list("payout").annotate(day=first))


def _show(amounts: dict[str, Decimal]) -> str:
    return show([show_money(amount, code) for code, amount in amounts.items() if amount > 0])
