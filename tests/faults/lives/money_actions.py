"""Paying the lists, with what goes wrong on the way, and seeing the issue to its end."""

from payments.entitlements import return_duties
from payments.models import Dispatch, Payment
from payments.settlement import approving, closing, confirming, held, returns, sending
from tests.builders import made_up_iban
from tests.faults.lives.ledger_actions import disclose
from tests.faults.lives.model import DAY, following

REASON = "Письмо"


def _payments(life, *states):
    return Payment.objects.filter(line__payout__issue=life.issue, state__in=states)


def _batches_on_their_way(life):
    return Dispatch.objects.filter(pk__in=_payments(life, "sent").values("dispatch"))


def approve(life):
    life.do(approving.approve_payout, payout=life.pick(life.issue.payouts.filter(state="computed")))


def reopen(life):
    life.do(approving.reopen, life.pick(life.issue.payouts.filter(state="approved")), REASON)


def send(life):
    life.do(sending.send, life.pick(life.issue.payouts.filter(state__in=["approved", "sent"])))


def confirm(life):
    dispatch = life.pick(_batches_on_their_way(life))
    ids = life.pick([None, None, [life.pick(dispatch.payments).pk]])
    life.do(confirming.confirm, dispatch, ids, life.today, REASON)
    assert confirming.confirm(life.actor, dispatch, ids, life.today, REASON) == 0


def cancel_batch(life):
    life.do(sending.cancel_dispatch, dispatch=life.pick(_batches_on_their_way(life)), reason=REASON)


def come_back(life):
    payment = life.pick(_payments(life, "sent", "paid"))
    life.note(f"{payment.line.number} on list {payment.line.payout_id}:")
    life.do(confirming.record_return, payment, life.today, REASON)


def release(life):
    _release(life, life.pick(held.releasable_lines()))


def give_back(life):
    life.do(returns.return_bonds, issue=life.issue, day=life.today)


def _release(life, line):
    bank = ["BYN", made_up_iban("999"), "ALFABY2X"]
    life.note(f"release {line.number} {line.hold} on list {line.payout_id}")
    held.release(
        life.actor,
        account=line.account,
        line_ids=[line.pk],
        bank=bank,
        ground=REASON,
        has_statement=True,
    )


def wind_up(life):
    """Pays all that is owed and closes the issue. A refusal here means that clerks are stuck."""
    issue, life.hour = life.issue, 11
    for _round in range(2):
        life.today = following(life.today + DAY)
        life.run_scheduler()
        while issue.registers.filter(is_current=True, undisclosed__gt=0).exists():
            disclose(life)
        for payout in issue.payouts.filter(state="computed").order_by("id"):
            life.do(approving.approve_payout, payout=payout)
        for line in held.releasable_lines().order_by("id"):
            _release(life, line)
        for payout in issue.payouts.filter(state__in=["approved", "sent"]).order_by("id"):
            if payout.carried_lines.filter(status="ready") or payout.lines.filter(
                status="ready", carried_by=None
            ):
                life.do(sending.send, payout)
        for dispatch in _batches_on_their_way(life).order_by("id"):
            life.do(confirming.confirm, dispatch, None, life.today, REASON)
    if return_duties.outstanding(issue).exists():
        give_back(life)
    life.do(closing.close_issue, issue=issue, day=life.today)
