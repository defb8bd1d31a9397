"""Each unpaid list's next step: approve, fund, send or confirm."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from django.db.models import Exists, Min, OuterRef, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from depository.core import approvals
from depository.core.display import show, show_money
from depository.core.pages.panels import admin_url, url_of
from depository.desk.today.items import Item, Remedy, Section
from issues.bonds.calendar import Calendar
from payments.debts.links import SEES_DEBTS, WHAT_IS_OWED, debts_url
from payments.debts.overdue import DUE_DAY
from payments.entitlements.totals import due_in_all, has_lines, totals_of
from payments.models import (
    Arrangement,
    Dispatch,
    LineEvent,
    Payer,
    Payment,
    Payout,
    PayoutLine,
    Receipt,
)
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import mark_paid
from payments.settlement.funding import funding_of, record_receipt

Status = PayoutLine.Status
Sums = defaultdict[int, defaultdict[str, Decimal]]  # by list and currency
# Waiting requests, by kind and subject. Their steps get no button, or they would be entered twice.
Asked = set[tuple[str, int | None]]

_to_do = partial(Item, Section.TO_DO, permission="payments.view_payout")


def items(today: date, calendar: Calendar) -> Iterator[Item]:
    unpaid = Payout.objects.exclude(state__in=Payout.ENDED).select_related("issue")
    asked = set(approvals.waiting().values_list("kind", "subject_id"))
    due_days = _due_days(unpaid, today)
    computed = Q(state=Payout.State.COMPUTED)
    yield from _to_approve(unpaid.filter(computed), asked, due_days, today)
    yield from _to_fund_or_send(unpaid.exclude(computed), asked, due_days, today, calendar)
    yield from _to_confirm(unpaid, asked, today, calendar)


def _debts(payout: Payout, due_on: date, today: date) -> Remedy | None:
    return Remedy(WHAT_IS_OWED, debts_url(payout.issue_id), SEES_DEBTS) if due_on < today else None


def _to_approve(
    computed: QuerySet[Payout], asked: Asked, due_days: dict[int, date], today: date
) -> Iterator[Item]:
    for payout in computed:
        remedy, due_on = None, due_days.get(payout.pk, payout.payment_date)
        if (approve_payout.kind, payout.pk) in asked:
            step = _("awaits approval")
        elif payout.provisional or has_lines(payout, Status.WAITING_RATE):
            step = _("awaits a rate")
        elif payout.awaits_income and today < payout.eve:
            continue  # the income may yet come in time, and the rate's own item says so
        else:
            step = _("to be approved, %(amount)s")
            step %= {"amount": show_money(due_in_all(payout), payout.issue.currency)}
            url = admin_url("payments_payout_approve", payout.pk)
            remedy = Remedy(_("Send for approval"), url, "payments.change_payout")
        # Until it is late, the request or the rate that it awaits speaks for it.
        if remedy or due_on < today:
            text, debts = f"{payout} — {step}", _debts(payout, due_on, today)
            yield _to_do(text, url_of(payout), remedy=remedy, due_on=due_on, see_also=debts)


def _to_fund_or_send(
    approved: QuerySet[Payout],
    asked: Asked,
    due_days: dict[int, date],
    today: date,
    calendar: Calendar,
) -> Iterator[Item]:
    ready = _ready(approved)
    unsent = [payout for payout in approved if any(ready[payout.pk].values())]
    arranged = Arrangement.objects.filter(payer=Payer.DEPOSITARY)
    we_pay = set(arranged.values_list("issue", flat=True))
    in_hand = _in_hand([payout for payout in unsent if payout.issue_id in we_pay])
    for payout in unsent:
        amounts, due_on = ready[payout.pk], due_days.get(payout.pk, payout.payment_date)
        debts = _debts(payout, due_on, today)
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
        yield _to_do(
            f"{payout} — {step}", url_of(payout), remedy=remedy, due_on=due_on, see_also=debts
        )


def _to_confirm(
    unpaid: QuerySet[Payout], asked: Asked, today: date, calendar: Calendar
) -> Iterator[Item]:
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
            see_also=_debts(batch.payout, batch.execute_on, today),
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
    # Money that another list keeps for these lines needs no second funding. Few lists have any.
    came_back = LineEvent.objects.filter(
        kind=LineEvent.Kind.RETURNED, line__status=Status.READY
    ).values_list(Coalesce("line__carried_by", "line__payout"), "payment__dispatch__payout")
    borrowing = {own for own, source in came_back.distinct() if own != source} if payouts else set()
    if payouts:
        carried = PayoutLine.objects.filter(carried_by__in=payouts, status=Status.READY)
        moved = Receipt.objects.filter(payout__in=payouts, other_list__isnull=False).order_by()
        borrowing |= {
            pk for (pk,) in carried.values_list("carried_by").union(moved.values_list("payout"))
        }
    for each in payouts:
        for funding in funding_of(each).values() if each.pk in borrowing else ():
            sums[each.pk][funding.currency] += funding.elsewhere
    return sums


def _due_days(unpaid: QuerySet[Payout], today: date) -> dict[int, date]:
    """Money released from a hold has a later day of its own, and may go with another list."""
    reached = unpaid.filter(Q(payment_date__lt=today) | Q(state=Payout.State.SENT)).values("pk")
    lines = PayoutLine.objects.filter(
        payout__in=reached, status__in=[Status.READY, Status.WAITING_RATE]
    )
    days: dict[int, date] = {}
    for own, carrier, day in lines.values_list("payout", "carried_by").annotate(day=Min(DUE_DAY)):
        days[carrier or own] = min(day, days.get(carrier or own, day))
    return days


def _show(amounts: dict[str, Decimal]) -> str:
    return show([show_money(amount, code) for code, amount in amounts.items() if amount > 0])
