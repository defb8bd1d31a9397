"""What a statement does to payments, in a form short enough to store and to approve."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from textwrap import shorten
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.language import stored_name
from payments.models import BankStatement, Booking, Doubt, Payment
from payments.settlement.statements.outcomes import Effect
from payments.settlement.statements.resolving import alarms_after, open_bookings

Preview = dict[str, Any]

MOST_NAMED = 30
SIDES = {
    "paid": (_("payments to be marked as paid"), _("will be marked as paid")),
    "returned": (_("payments to be marked as returned"), _("will be marked as returned")),
}


def preview_of(statement: BankStatement, effects: Sequence[Effect]) -> Preview:
    return {
        "paid": _side([each for each in effects if each.is_debit]),
        "returned": _side([each for each in effects if not each.is_debit]),
        "open": open_bookings().filter(statement=statement).count(),
        "alarms": alarms_after(statement).count(),
    }


def _side(effects: Sequence[Effect]) -> dict[str, Any]:
    """The totals of each batch and day, and the largest payments by name."""
    amounts: dict[tuple[Any, ...], list[Decimal]] = defaultdict(list)
    for each in effects:
        amounts[each.dispatch, each.day, each.currency].append(each.amount)
    largest = sorted(effects, key=lambda each: (-each.amount, each.payment_id))[:MOST_NAMED]
    payments = Payment.objects.in_bulk([each.payment_id for each in largest])
    return {
        "count": len(effects),
        "batches": sorted(
            [stored_name(batch.payout), batch.reference, day, currency, len(sums), sum(sums)]
            for (batch, day, currency), sums in amounts.items()
        ),
        "largest": [
            [payments[each.payment_id].payee, each.day, each.currency, each.amount]
            for each in largest
        ],
    }


def proposals_preview(bookings: Sequence[Booking]) -> Preview:
    """Empty if there are none, like a preview that was stored before anything was proposed."""
    funding = [
        [stored_name(each.payout), each.party, each.day, each.currency, each.amount]
        for each in bookings
        if each.doubt == Doubt.FUNDING
    ]
    matches = [each for each in bookings if each.doubt == Doubt.PROPOSED]
    largest = [
        [
            x.is_debit,
            x.payment.payee,
            x.party_account,
            _brief(x.purpose),
            x.day,
            x.currency,
            x.amount,
        ]
        for x in sorted(matches, key=lambda each: (-each.amount, each.row))[:MOST_NAMED]
        if x.payment
    ]
    proposed = {"count": len(matches), "largest": largest, "funding": funding}
    return {"proposed": proposed} if bookings else {}


def _brief(purpose: str) -> str:
    return shorten(purpose, 140, placeholder="…")


def proposal_figures(preview: Preview) -> Iterator[Figure]:
    if not (proposed := preview.get("proposed")):
        return
    for payout, party, day, currency, amount in proposed["funding"]:
        facts = [payout, party, show_money(amount, currency), show(day)]
        yield Figure(_("proposed as the issuer's money"), " · ".join(filter(None, facts)))
    if proposed["count"]:
        yield Figure(_("matches proposed by account, amount and currency"), proposed["count"])
    for is_debit, payee, account, purpose, day, currency, amount in proposed["largest"]:
        facts = [payee, account, show_money(amount, currency), show(day), purpose]
        label = _("proposed as paid") if is_debit else _("proposed as returned")
        yield Figure(label, " · ".join(filter(None, facts)))
    if more := proposed["count"] - len(proposed["largest"]):
        text = gettext("and smaller payments: %(count)s") % {"count": show(more)}
        yield Figure(_("proposed matches"), text)


def preview_figures(preview: Preview) -> Iterator[Figure]:
    if preview["alarms"]:
        yield Figure(_("possible double payments"), preview["alarms"])
    for key, (all_label, _label) in SIDES.items():
        yield Figure(all_label, preview[key]["count"])
        for payout, batch, day, currency, count, amount in preview[key]["batches"]:
            text = gettext("%(amount)s on %(day)s; batch %(batch)s, payments: %(count)s")
            facts = {"amount": show_money(amount, currency), "day": show(day)}
            yield Figure(payout, text % (facts | {"batch": batch, "count": show(count)}))
    yield Figure(_("left to resolve"), preview["open"])
    yield from proposal_figures(preview)
    for key, (_all_label, label) in SIDES.items():
        side = preview[key]
        for payee, day, currency, amount in side["largest"]:
            yield Figure(label, f"{payee} · {show_money(amount, currency)} · {show(day)}")
        if more := side["count"] - len(side["largest"]):
            yield Figure(label, gettext("and smaller payments: %(count)s") % {"count": show(more)})
