"""The demo's payments, each made on its own day. All bank accounts and documents are made up."""

from dataclasses import replace
from datetime import date, datetime, time

from django.utils import timezone
from stdnum import iban

from depository.core.actors import Actor
from holders.models import Account
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import schedule_of
from payments import closing, confirming, held, penalties, returns
from payments.approving import approve_payout
from payments.funding import funding_of, record_receipt
from payments.models import Payer, Payout, PayoutLine
from payments.payers import payer_of, set_payer, set_payer_account
from payments.scheduled import compute_payout
from payments.sending import send
from payments.totals import has_lines

PAID_BY_DEPOSITARY = ("DELMAR-3", "PRIMER-1", "PRIMER-2", "PRIMER-9")
PAID_LATE = {("DELMAR-3", 7): date(2023, 1, 9)}
NEVER_APPLIES = ("DELMAR-3", "0200008")  # so a few held lines stay open


def on(day: date, actor: Actor) -> Actor:
    """The actor on the evening of a past day."""
    return replace(actor, now=timezone.make_aware(datetime.combine(day, time(18))))


def made_up_iban(number: str, currency: str) -> str:
    account = f"DEMO3012{sum(map(ord, currency)):04}{number:0>12}"
    return f"BY{iban.calc_check_digits(f'BY00{account}')}{account}"


def set_up_payers(actor: Actor) -> None:
    for currency in ("BYN", "USD"):
        bank = {"currency": currency, "iban": made_up_iban("1", currency), "bic": "DEMOBY2X"}
        set_payer_account(actor, issuer=None, purpose_code="", category_code="", **bank)
    for issue in Issue.objects.filter(code__in=PAID_BY_DEPOSITARY):
        set_payer(actor, issue=issue, payer=Payer.DEPOSITARY)


def pay_past_periods(actor: Actor, issue: Issue) -> None:
    for period in schedule_of(issue):
        if period.payment_date >= actor.today:
            return
        payout = compute_payout(on(period.record_date, actor), issue, period.number)
        if payout.provisional or has_lines(payout, PayoutLine.Status.WAITING_RATE):
            return
        payday = on(PAID_LATE.get((issue.code, period.number), period.payment_date), actor)
        _pay(payday, approve_payout(payday, payout=payout))
        if penalties.unlisted(payout).exists():
            _pay(payday, approve_payout(payday, payout=penalties.list_penalties(payday, payout)))


def wind_up(actor: Actor, issue: Issue) -> None:
    """Holders apply for their held money and give the bonds back, and the issue closes."""
    redeemed_on = schedule_of(issue)[-1].payment_date
    applied, paid, closed = (
        on(current_calendar().working_days_after(redeemed_on, days), actor) for days in (1, 2, 3)
    )
    if returns.outstanding(issue).exists():
        returns.return_bonds(applied, issue=issue, day=applied.today)
    lines = held.held_lines().filter(payout__issue=issue)
    for account in Account.objects.filter(pk__in=lines.values("account")):
        if (issue.code, account.number) != NEVER_APPLIES:
            held.release(
                applied,
                account=account,
                line_ids=list(lines.filter(account=account).values_list("id", flat=True)),
                bank=[issue.currency, made_up_iban(account.number, issue.currency), "DEMOBY2X"],
                ground="Заявление владельца (вымышленное)",
                has_statement=True,
            )
    for payout in issue.payouts.exclude(state=Payout.State.PAID).order_by("id"):
        _pay(paid, payout)
    if returns.outstanding(issue).exists():
        returns.return_bonds(closed, issue=issue, day=closed.today)
    closing.close_issue(closed, issue=issue, day=closed.today)


def _pay(actor: Actor, payout: Payout) -> None:
    if not has_lines(payout, PayoutLine.Status.READY):
        return
    day, document = actor.today, f"Платёжное поручение № {payout.pk} (вымышленное)"
    if payer_of(payout.issue) == Payer.DEPOSITARY:
        for funding in funding_of(payout).values():
            if funding.shortfall:
                money = {"currency": funding.currency, "amount": funding.shortfall}
                record_receipt(actor, payout=payout, day=day, document=document, **money)
    confirming.confirm(actor, send(actor, payout), None, day, document)
