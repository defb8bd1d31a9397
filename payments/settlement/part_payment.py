"""Sending what the issuer can provide when that is less than the list needs."""

from dataclasses import replace
from decimal import Decimal

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.money import ZERO, round_half_up
from depository.core.refusals import Refusal
from payments.entitlements import history, instalments, payees
from payments.entitlements.totals import lines_paid_with
from payments.models import Dispatch, Payer, Payout, PayoutLine
from payments.settlement.funding import Funding
from payments.settlement.payers import payer_of
from payments.settlement.sending import make_batch, ready_to_send


@transaction.atomic
def send_part(actor: Actor, payout: Payout, currency: str, amount: Decimal) -> Dispatch:
    """Shares `amount` among the ready lines in that currency and sends it. The rest stays owed."""
    (funding,) = ready_to_send(payout, [currency])
    _check_amount(payout, funding, amount)
    first_id = PayoutLine.objects.aggregate(last=Max("id"))["last"] + 1
    ready = lines_paid_with(payout).filter(status=PayoutLine.Status.READY, pay_currency=currency)
    ready = ready.filter(pk__lt=first_id).select_related("tax_rule").order_by("id")
    shared = ZERO
    for own in Payout.objects.filter(pk__in=ready.values("payout")).order_by("id"):
        for ids in sql.batches(list(ready.filter(payout=own).values_list("id", flat=True)), 1000):
            split = []
            for each in history.load(own, ready.filter(pk__in=ids), actor.today):
                if share := instalments.share_of(each.line, amount, funding.unsent):
                    split += [each, instalments.split_off(each, share)]
                    shared += share
            payees.write(split)
    if not shared:
        message = _("this is too little to give any holder a kopeck")
        raise Refusal("bad_value", message, field="amount")
    return make_batch(actor, payout, [replace(funding, unsent=shared)], instalments_from=first_id)


def _check_amount(payout: Payout, funding: Funding, amount: Decimal) -> None:
    if payout.kind == Payout.Kind.PENALTY:
        message = _("a list of penalties is paid whole")
        raise Refusal("bad_value", message)
    if not 0 < amount < funding.unsent or amount != round_half_up(amount):
        message = _(
            "give an amount above zero and below %(amount)s; to pay it all, send the payments"
        )
        facts = {"amount": show_money(funding.unsent, funding.currency)}
        raise Refusal("bad_value", message % facts, field="amount")
    available = funding.remainder + funding.elsewhere
    if payer_of(payout.issue) == Payer.DEPOSITARY and amount > available:
        message = _("we hold only %(amount)s for this list; record the issuer's money first")
        facts = {"amount": show_money(available, funding.currency)}
        raise Refusal("not_funded", message % facts, field="amount")
