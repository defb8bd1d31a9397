"""An overpayment stays on record until it is recovered or written off, with a second person."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.money import round_half_up
from depository.core.refusals import Refusal
from depository.core.sql import batches
from depository.core.texts import required_text
from payments.corrections.differences import open_overpayments
from payments.models import Difference, Payout

State = Difference.State
TITLE = _("Overpayment recovered or written off")


def _figures(
    payout: Payout,
    difference_ids: list[int],
    state: str,
    ground: str,
    amount: Decimal | None = None,
) -> Iterator[Figure]:
    if state not in (State.RECOVERED, State.WRITTEN_OFF):
        raise _wrong_state()
    chosen, totals = _locked(payout, difference_ids), defaultdict[str, Decimal](Decimal)
    yield Figure(_("state"), State(state), State.OPEN)
    if len(chosen) == 1:
        yield Figure(_("depo account"), chosen[0].account)
    else:
        yield Figure(_("overpayments"), len(chosen))
    for each in chosen:
        totals[each.currency] += each.received
    for currency, total in sorted(totals.items()):
        yield Figure(_("received in excess"), show_money(total, currency))
        yield Figure(_("amount"), show_money(total if amount is None else amount, currency))
    yield Figure(_("ground"), ground)


@controlled("overpayment.close", TITLE, figures=_figures, subject="payout")
def close_overpayments(
    actor: Actor,
    *,
    payout: Payout,
    difference_ids: list[int],
    state: str,
    ground: str,
    amount: Decimal | None = None,
) -> Payout | Difference:
    """`amount` closes only that much of what one payee received in excess."""
    chosen, ground = _locked(payout, difference_ids), required_text(ground, "ground")
    if state not in (State.RECOVERED, State.WRITTEN_OFF):
        raise _wrong_state()
    if not chosen or len(chosen) != len(set(difference_ids)):
        raise Refusal("wrong_state", str(_("this overpayment is no longer open")))
    rest = None if amount is None else _split(chosen, amount)
    for each in chosen:
        values = {"state": state, "ground": ground, "closed_on": actor.today}
        audit.save(actor, TITLE, each, values)
    if rest:
        chosen[0].save()
        rest.save()
    return rest or (chosen[0] if len(chosen) == 1 else payout)


def _wrong_state() -> Refusal:
    message = _("an overpayment is either recovered or written off")
    return Refusal("bad_value", str(message), field="state")


def _locked(payout: Payout, ids: list[int]) -> list[Difference]:
    payout.lock()
    own = open_overpayments().filter(payout=payout).order_by("id")
    return [each for batch in batches(sorted(set(ids))) for each in own.filter(pk__in=batch)]


def _split(chosen: list[Difference], amount: Decimal) -> Difference | None:
    """Cuts the overpayment down to `amount`, and returns the rest of it, unsaved."""
    part = chosen[0]
    if len(chosen) > 1 or not 0 < amount <= part.received or amount != round_half_up(amount):
        message = _("give an amount above zero and up to %(amount)s, for one overpayment")
        facts = {"amount": show_money(part.received, part.currency)}
        raise Refusal("bad_value", message % facts, field="amount")
    if amount == part.received:
        return None
    rest, share = copy(part), Fraction(amount) / Fraction(part.received)
    rest.pk = None
    part.principal = round_half_up(Fraction(part.principal) * share)
    part.tax = round_half_up(Fraction(part.tax) * share)
    part.income = part.tax - amount - part.principal
    for name in ("principal", "income", "tax"):
        setattr(rest, name, getattr(rest, name) - getattr(part, name))
    return rest
