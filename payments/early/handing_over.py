"""Withdrawn bonds that pass by law take their unpaid claim along. Paid ones pass first."""

from django.db.models import Q, Sum

from depository.core.actors import Actor
from holders.ledger.planning import Entry
from holders.models import Section
from issues.models import Issue
from payments.early.execution import make_list
from payments.entitlements import events
from payments.entitlements.totals import live_lines
from payments.models import BondReturn, EarlyRedemption, Payout, PayoutLine
from payments.models.early import in_force

Status = PayoutLine.Status


def hand_over(actor: Actor, issue: Issue, entry: Entry) -> None:
    """The account's bonds may come from several redemptions, so all are counted together."""
    source, target = entry.from_account_id, entry.to_account_id
    assert source and target  # noqa: PT018
    unpaid: dict[Payout, int] = {}
    for redemption in in_force(issue).filter(state=EarlyRedemption.State.DONE):
        make_list(actor, redemption)
        assert redemption.payout
        unpaid[redemption.payout] = _unpaid_bonds(redemption.payout, source)
    left = issue.balances.get(account=source, section=Section.AWAITING_RETURN).quantity
    passing = min(entry.quantity, sum(unpaid.values()) - left)
    # Money on its way cannot change hands, so lists with none of that come first.
    on_its_way = Q(account=source, status=Status.SENT)
    for payout in sorted(unpaid, key=lambda each: each.lines.filter(on_its_way).exists()):
        if (bonds := min(passing, unpaid[payout])) > 0:
            _move_claim(actor, payout, source, target, bonds)
            passing -= bonds


def _unpaid_bonds(payout: Payout, account_id: int) -> int:
    claims = payout.claims.filter(account=account_id)
    duties = BondReturn.objects.filter(line__payout=payout, line__account=account_id)
    claimed = claims.aggregate(bonds=Sum("redeemed", default=0))["bonds"]
    return max(claimed - duties.aggregate(bonds=Sum("quantity", default=0))["bonds"], 0)


def _move_claim(actor: Actor, payout: Payout, source: int, target: int, bonds: int) -> None:
    lines = live_lines(payout).filter(account=source, returns=None).exclude(status=Status.PAID)
    shares, incomes, nominals = [], bonds, bonds
    for line in lines.alias(is_sent=Q(status=Status.SENT)).order_by("is_sent", "part", "id"):
        income, nominal = min(line.quantity, incomes), min(line.redeemed, nominals)
        incomes, nominals = incomes - income, nominals - nominal
        shares += [
            events.Share(source, -income, -nominal, line.part),
            events.Share(target, income, nominal, line.part),
        ]
    cause = f"{payout.early_redemption.cause}:passed:{payout.claims.count()}"
    events.set_shares(actor, payout, cause, shares)
