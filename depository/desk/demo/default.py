"""A made-up issue in default: its redemption is overdue, and only part of it has been paid."""

from decimal import Decimal

from depository.core.actors import Actor
from depository.core.money import BYN
from depository.core.refusals import refuse_if_any
from depository.desk import due
from depository.desk.demo.live import live_issue
from depository.desk.demo.paying import pay_past_coupons
from depository.desk.demo.staff import on
from issues.decrees import current_calendar
from payments.models import Payer, Payout
from payments.settlement.approving import approve_payout
from payments.settlement.confirming import confirm
from payments.settlement.directions import hold_line
from payments.settlement.funding import record_receipt
from payments.settlement.part_payment import send_part
from payments.settlement.payers import set_payer

DEBTOR = {
    "name": "ООО «Макет-Торг» (вымышленный эмитент)",
    "short_name": "ООО «Макет-Торг»",
    "unp": "890000025",
}
PROVIDED = Decimal("100000.00")


def load_default(actor: Actor) -> None:
    due_on, paid, frozen = (
        on(current_calendar().working_days_before(actor.today, days), actor) for days in (15, 10, 5)
    )
    issue = live_issue(actor, "MAKET-1", due_on.today, past=1, left=0, issuer=DEBTOR)
    set_payer(actor, issue=issue, payer=Payer.DEPOSITARY)
    pay_past_coupons(actor, issue)
    payout = approve_payout(due_on, payout=issue.payouts.get(kind=Payout.Kind.REDEMPTION))
    document = "Платёжное поручение № 41 (вымышленное)"
    record_receipt(
        paid, payout=payout, day=paid.today, currency=BYN, amount=PROVIDED, document=document
    )
    confirm(paid, send_part(paid, payout, BYN, PROVIDED), None, paid.today, document)
    line = payout.lines.get(number="0200002", redeemed__gt=0)
    hold_line(frozen, line=line, ground="Определение суда № 12 (вымышленное)")
    refuse_if_any(due.service(actor, issue).problems)
