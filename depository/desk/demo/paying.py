"""The demo's payments, each made on its own day. All bank accounts and documents are made up."""

from datetime import date

from stdnum import iban

from depository.core.actors import Actor
from depository.desk.demo.staff import on
from holders.bank_accounts import set_bank_account
from holders.models import Account
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import schedule_of
from payments.entitlements import return_duties
from payments.entitlements.scheduled import compute_payout
from payments.entitlements.totals import has_lines, lines_paid_with
from payments.models import Payer, Payout, PayoutLine
from payments.settlement import closing, confirming, held, penalties, returns
from payments.settlement.approving import approve_payout
from payments.settlement.funding import funding_of, record_receipt
from payments.settlement.payers import payer_of, set_payer, set_payer_account
from payments.settlement.sending import send

PAID_BY_DEPOSITARY = ("DELMAR-3", "PRIMER-1", "PRIMER-2", "PRIMER-9")
PAID_LATE = {("DELMAR-3", 7): date(2023, 1, 9)}
NEVER_GIVES_DETAILS = "0200008"  # so a few held lines stay open
BIC = "DEMOBY2X"


def made_up_iban(number: str, currency: str) -> str:
    account = f"DEMO3012{sum(map(ord, currency)):04}{number:0>12}"
    return f"BY{iban.calc_check_digits(f'BY00{account}')}{account}"


def set_up_payers(actor: Actor) -> None:
    for currency in ("BYN", "USD"):
        bank = {"currency": currency, "iban": made_up_iban("1", currency), "bic": BIC}
        set_payer_account(actor, issuer=None, purpose_code="", category_code="", **bank)
    for issue in Issue.objects.filter(code__in=PAID_BY_DEPOSITARY):
        set_payer(actor, issue=issue, payer=Payer.DEPOSITARY)


def pay_past_coupons(actor: Actor, issue: Issue) -> None:
    """It also computes the redemption list, which `wind_up` pays."""
    for period in schedule_of(issue):
        if period.payment_date >= actor.today:
            return
        payout = compute_payout(on(period.record_date, actor), issue, period.number)
        if (
            period.is_last
            or payout.provisional
            or has_lines(payout, PayoutLine.Status.WAITING_RATE)
        ):
            return
        late_on = PAID_LATE.get((issue.code, period.number))
        payday = on(late_on or period.payment_date, actor)
        _pay(payday, approve_payout(payday, payout=payout))
        if late_on:
            _pay(payday, approve_payout(payday, payout=penalties.list_penalties(payday, payout)))


def wind_up(actor: Actor, issue: Issue) -> None:
    """Holders give their bank details, are paid, and give the bonds back; the issue closes."""
    redemption = issue.payouts.get(kind=Payout.Kind.REDEMPTION)
    redeemed, applied, paid, closed = (
        on(current_calendar().working_days_after(redemption.payment_date, days), actor)
        for days in range(4)
    )
    lines = held.held_lines().filter(payout__issue=issue)
    banks = {
        account: held.Bank(issue.currency, made_up_iban(account.number, issue.currency), BIC)
        for account in Account.objects.filter(pk__in=lines.values("account"))
    }
    for account, bank in banks.items():
        if account.number != NEVER_GIVES_DETAILS:
            set_bank_account(
                redeemed, account=account, currency=bank.currency, iban=bank.iban, bic=BIC
            )
    _pay(redeemed, approve_payout(redeemed, payout=redemption))
    if return_duties.outstanding(issue).exists():
        returns.return_bonds(applied, issue=issue, day=applied.today)
    for line in lines.filter(payout=redemption):
        held.release(
            applied,
            account=line.account,
            line_ids=[line.pk],
            bank=banks[line.account],
            ground="Заявление (вымышленное)",
            has_statement=True,
        )
    redemption.refresh_from_db()
    _pay(paid, redemption)
    if return_duties.outstanding(issue).exists():
        returns.return_bonds(closed, issue=issue, day=closed.today)
    closing.close_issue(closed, issue=issue, day=closed.today)


def _pay(actor: Actor, payout: Payout) -> None:
    if not lines_paid_with(payout).filter(status=PayoutLine.Status.READY).exists():
        return
    day, document = actor.today, f"Платёжное поручение № {payout.pk} (вымышленное)"
    if payer_of(payout.issue) == Payer.DEPOSITARY:
        for funding in funding_of(payout).values():
            if funding.shortfall:
                record_receipt(
                    actor,
                    payout=payout,
                    day=day,
                    currency=funding.currency,
                    amount=funding.shortfall,
                    document=document,
                )
    confirming.confirm(actor, send(actor, payout), None, day, document)
